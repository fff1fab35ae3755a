"""One line of progress on a terminal, shown only once a run proves to be long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

_QUIET_S = 1.0
_REDRAW_S = 0.2
_BAR = 30


@contextmanager
def progress_line() -> Iterator[Callable[[str, float], None]]:
    """The line is wiped at the end, so that results and errors start on a clean one."""
    due = monotonic() + _QUIET_S
    drawn = ""

    def draw(stage: str, fraction: float) -> None:
        nonlocal due, drawn
        if monotonic() < due or not sys.stderr.isatty():
            return
        due = monotonic() + _REDRAW_S
        drawn = f"{stage:<10} [{'#' * round(fraction * _BAR):<{_BAR}}] {fraction:4.0%}"
        print(f"\r{drawn}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        if drawn:
            print(f"\r{' ' * len(drawn)}\r", end="", file=sys.stderr, flush=True)
