"""What a child process does so that the server, which watches the crossings, comes first."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_NICENESS = 10


def give_way_to_the_server() -> None:
    """It gets the processor last, and is the first that the kernel kills when memory runs out."""
    if sys.platform != "win32":
        os.nice(_NICENESS)
    # Only Linux has this.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
