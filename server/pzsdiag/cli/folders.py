"""The data folder, as the commands that change its accounts open it."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.offline import open_directory
from pzsdiag.recorder.folder import settle_restored_files
from pzsdiag.recorder.roll import call_roll, read_roll


@contextmanager
def accounts_in(data_dir: Path, *, create: bool = False) -> Iterator[Directory]:
    """The roll is read first, since the command would make a new file in a lost one's place."""
    settle_restored_files(data_dir)
    before = read_roll(data_dir, time.time_ns())
    for loss in before.losses():
        if not loss.accepted:
            print(f"warning: {loss.message(data_dir).en}", file=sys.stderr)
    with open_directory(data_dir, create=create) as directory:
        try:
            yield directory
        finally:
            call_roll(data_dir, time.time_ns(), tuple(before.found))
    # A mistyped folder would leave the real server open, with nobody the wiser.
    if create and not before.was_served:
        print(f"note: no server has used {data_dir.absolute()} yet; serve with this --data", file=sys.stderr)
