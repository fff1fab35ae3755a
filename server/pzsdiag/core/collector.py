"""Keeps Python's garbage collector from searching, again and again, among objects that all stay."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """For a whole process. Its modules and results pile up, and the default pace costs a fifth of a run."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Otherwise the interpreter frees them one by one as it exits.
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes a great many objects and no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
