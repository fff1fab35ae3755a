"""Time stamps as recorders and spreadsheets write them, read a column at a time."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import repeat
from operator import add, floordiv, mul, sub
from typing import Literal, NamedTuple

from pzsdiag.core.times import SECOND, from_datetime
from pzsdiag.tables.cells import clean, shown

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_YEARS = range(1971, 2250)
_EARLIEST, _LATEST = (from_datetime(datetime(year, 1, 1, tzinfo=UTC)) for year in (_YEARS[0], _YEARS[-1]))
_LENGTHS_WITH_NANOSECONDS = (
    len("2026-03-02T06:10:00.123456789Z"),
    len("2026-03-02T06:10:00.123456789+01:00"),
)

_STAMP = re.compile(r"([^:]{1,40}:\d\d?)(?::([0-5]?\d)(?:[.,:](\d+))?)?([^:\d].{0,12})?", re.ASCII)
_MINUTE = re.compile(
    r"(\d{1,4}) ?([-./]) ?(\d\d?) ?\2 ?(\d{1,4})(?:T|[.,]? +|_)(\d\d?):(\d\d?)", re.IGNORECASE
)
_SUFFIX = re.compile(r"(AM|PM)?(Z|UTC|GMT|CES?T|SEL?Č|)(?:([+-])([01]?\d)(?::?([0-5]\d))?)?")
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "SEČ": 1, "CEST": 2, "SELČ": 2}
_MIDNIGHT = re.compile(r"[T ]+0?0:00(:00([.,]0+)?)?$")
_EXCEL_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-0[01])T")
_STARTS_WITH_DATE = re.compile(r"\d+ ?[-./] ?\d+ ?[-./]")
_DAY_NUMBER = re.compile(r"\d{5}([.,]\d+)?( .*)?")
_UNFORMATTED = "is a spreadsheet's number of days; format the column as a date and time, and save it as XLSX"
_NOT_A_TIME = "is not a date and time such as 2026-03-02T06:10:00.600+01:00 or 2.3.2026 6:10:00,600"


DateOrder = Literal["dmy", "mdy"]


class Calendar(NamedTuple):
    """What a time stamp may leave unsaid."""

    zone: tzinfo
    date_order: DateOrder | None = None


class Repeated(int):
    """A local time that occurs twice as the clocks go back. The int is its first occurrence."""

    shift: int
    """How much later the second one is."""


def read_times(texts: Sequence[str], calendar: Calendar) -> list[int]:
    """Raises ValueError, with a cause fit for a user, at the first that cannot be read."""
    try:
        return _read_rfc3339(texts)
    except (ValueError, TypeError):
        return [_read_time(clean(text), calendar) for text in texts]


def starts_with_date(text: str) -> bool:
    return _STARTS_WITH_DATE.match(text) is not None


def join_date(date: str, time: str) -> str:
    """A workbook gives a date a midnight, and may give a time of day a date."""
    date, time = _MIDNIGHT.sub("", clean(date)), _EXCEL_DAY_ZERO.sub("", clean(time))
    if not date or starts_with_date(time):
        return time
    return f"{date} {time}"


def add_milliseconds(time: str, milliseconds: str) -> str:
    """From a column of their own, where 60 means .060."""
    digits = clean(milliseconds)
    if not re.fullmatch(r"[0-9]{0,3}", digits):
        raise ValueError(f"{shown(digits)} is not a number of milliseconds from 0 to 999")
    return f"{clean(time)}.{digits:0>3}"


def _read_rfc3339(texts: Sequence[str]) -> list[int]:
    """What `core.times.parse_time` gives for each, several times faster. No offset is a TypeError."""
    since_epoch = map(sub, map(datetime.fromisoformat, texts), repeat(_EPOCH))
    times = list(map(mul, map(floordiv, since_epoch, repeat(_MICROSECOND)), repeat(1000)))
    if not _EARLIEST <= min(times) <= max(times) < _LATEST:
        raise ValueError
    if max(map(len, texts)) < min(_LENGTHS_WITH_NANOSECONDS):
        return times
    nanoseconds = [int(text[26:29]) if len(text) in _LENGTHS_WITH_NANOSECONDS else 0 for text in texts]
    return list(map(add, times, nanoseconds))


def _read_time(text: str, calendar: Calendar) -> int:
    found = _STAMP.fullmatch(text)
    try:
        if not found:
            raise ValueError(_UNFORMATTED if _DAY_NUMBER.fullmatch(text) else _NOT_A_TIME)
        minute, seconds, fraction, suffix = found.groups("")
        first, second = _read_minute(minute, suffix, calendar)
        if not seconds:
            raise ValueError("has no seconds; Excel drops them from a CSV file that it saves again")
    except ValueError as error:
        raise ValueError(f"{shown(text)} {error}" if text else "the time is missing") from None
    time = first + int(seconds) * SECOND + int(fraction[:9].ljust(9, "0"))
    if first == second:
        return time
    repeated = Repeated(time)
    repeated.shift = second - first
    return repeated


@lru_cache(maxsize=1024)
def _read_minute(text: str, suffix: str, calendar: Calendar) -> tuple[int, int]:
    """Its first and its last occurrence, which differ only in the hour that is repeated."""
    found, tail = _MINUTE.fullmatch(text), _SUFFIX.fullmatch(suffix.upper().replace(" ", ""))
    if not found or not tail:
        raise ValueError(_NOT_A_TIME)
    year, month, day = _read_date(found, calendar.date_order)
    hour = int(found[5])
    if tail[1] and hour <= 12:
        hour = hour % 12 + (12 if tail[1] == "PM" else 0)
    if year not in _YEARS:
        raise ValueError(f"is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    try:
        moment = datetime(year, month, day, hour, int(found[6]), tzinfo=_stated_zone(tail) or calendar.zone)
    except ValueError:
        raise ValueError("is not in the calendar") from None
    first, second = from_datetime(moment), from_datetime(moment.replace(fold=1))
    if second < first:
        raise ValueError(
            f"does not exist in {calendar.zone}, where the clocks go forward then; "
            "for a recorder that keeps winter time all year, pass --timezone +01:00"
        )
    return first, second


def _read_date(found: re.Match[str], order: DateOrder | None) -> tuple[int, int, int]:
    left, separator, middle, right = found.group(1, 2, 3, 4)
    first, second, third = int(left), int(middle), int(right)
    if len(left) == 4:
        return first, second, third
    if (order or separator == ".") and len(right) in (2, 4):
        year = third if len(right) == 4 else 2000 + third
        return (year, first, second) if order == "mdy" else (year, second, first)
    if len(right) != 4 or (first != second and max(first, second) <= 12):
        raise ValueError("does not show which number is the day; pass --date-order dmy or mdy")
    return third, min(first, second), max(first, second)


def _stated_zone(tail: re.Match[str]) -> tzinfo | None:
    _, name, sign, hours, minutes = tail.groups("")
    if sign:
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + (minutes or "0"))))
    return timezone(timedelta(hours=_ZONE_HOURS[name])) if name else None
