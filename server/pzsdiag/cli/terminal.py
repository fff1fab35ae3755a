"""What a command needs of its terminal: an output that takes any letter, messages, and a line of progress."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from pzsdiag.core.text import Language, Text

ERROR, WARNING = Text("error", "chyba"), Text("warning", "upozornění")
LANGUAGE: ContextVar[Language] = ContextVar("language", default="en")
"""The language of errors and warnings. `--lang` sets it."""

_QUIET_S = 1.0
_REDRAW_S = 0.2
_BAR = 30


def set_up_output(encoding: str | None = None) -> None:
    """Programs get a stated `encoding`; people get their console's, with ? for a letter that it lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=encoding, errors="replace")


def tell(kind: Text, messages: Iterable[Text]) -> None:
    sys.stdout.flush()
    language = LANGUAGE.get()
    for message in messages:
        print(f"{kind[language]}: {message[language]}", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str, float], None]]:
    """Shown only once a run proves long, and wiped at the end, so that results start on a clean line."""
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
