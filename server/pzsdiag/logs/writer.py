"""Writes events as a log that reads back to exactly the same events."""

import csv
from collections.abc import Iterable
from datetime import UTC, tzinfo
from typing import TextIO

from pzsdiag.core.events import Event
from pzsdiag.core.times import MILLISECOND, format_time

_HEADER = ("time", "point", "value", "quality", "uncertainty_ms")


def write_log(events: Iterable[Event], target: TextIO, zone: tzinfo = UTC) -> None:
    """Open `target` with `encoding="utf-8", newline=""`."""
    writer = csv.writer(target, lineterminator="\n")
    writer.writerow(_HEADER)
    writer.writerows(
        (
            format_time(event.time, zone),
            _as_text(event.point),
            _value_text(event.value),
            event.quality,
            _milliseconds_text(event.uncertainty),
        )
        for event in events
    )


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that begins like a formula. The reader takes the apostrophe off."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "'")) else name


def _value_text(value: float | None) -> str:
    return "" if value is None else repr(float(value)).removesuffix(".0")


def _milliseconds_text(nanoseconds: int) -> str:
    whole, rest = divmod(nanoseconds, MILLISECOND)
    return f"{whole}.{rest:06d}".rstrip("0") if rest else str(whole)
