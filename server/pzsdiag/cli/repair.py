import time

from pzsdiag.cli.options import DataOption
from pzsdiag.runtime.repair import repair


def command(data: DataOption) -> None:
    """Mend a damaged data folder, and accept what is lost.

    Each damaged file is kept, and a new one is made of what can still be read.
    For that the server must be stopped, and the disk needs room for a copy.
    The loss stays on record, and `verify` lists it.
    """
    losses = repair(data, time.time_ns())
    for loss in losses:
        print(loss.message(data).en)
    print("The folder can be served." if losses else "Nothing is damaged or lost, and nothing was changed.")
