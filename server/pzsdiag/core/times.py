"""Times are integer nanoseconds in UTC. This module turns them into text and back."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BeforeValidator, PlainSerializer, SerializationInfo, WithJsonSchema

MILLISECOND = 1_000_000
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
END_OF_TIME = 2**63 - 1

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_SECONDS_IN_DAY = DAY // SECOND
_TWO_DIGITS = [f"{number:02d}" for number in range(60)]
_MINUTES_OF_DAY = [f"{hour}:{minute}:" for hour in _TWO_DIGITS[:24] for minute in _TWO_DIGITS]
_BELOW_MICROSECONDS = re.compile(r"[.,]\d{6}(\d{1,3})")
_OFFSET = re.compile(r"([+−-]?) ?(?:(?:(\d{1,5}):)?(\d{1,5}):)?(\d{1,9}(?:[.,]\d{1,9})?) ?s?", re.ASCII)


def to_ns(seconds: float) -> int:
    return round(seconds * SECOND)


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND * 1000


def to_datetime(time: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=time // 1000)).astimezone(zone)


def offset_if_repeated(moment: datetime) -> str:
    """Such as " +02:00" in the hour that occurs twice as the clocks go back, and otherwise nothing."""
    if moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset():
        return ""
    return f" {moment.isoformat(timespec='seconds')[19:]}"


# A passage names a few times again and again.
@lru_cache(maxsize=64)
def format_time(time: int, zone: tzinfo = UTC) -> str:
    """RFC 3339 with 3, 6 or 9 decimals: as few as lose nothing."""
    seconds, fraction = divmod(time, SECOND)
    shift, offset = _offset_all_day(seconds // _SECONDS_IN_DAY, zone) or _offset_at(seconds, zone)
    day, second = divmod(seconds + shift, _SECONDS_IN_DAY)
    digits = str(SECOND + fraction)[1:].removesuffix("000").removesuffix("000")
    return f"{_day_text(day)}{_MINUTES_OF_DAY[second // 60]}{_TWO_DIGITS[second % 60]}.{digits}{offset}"


def _offset_at(seconds: int, zone: tzinfo) -> tuple[int, str]:
    moment = datetime.fromtimestamp(seconds, zone)
    return round((moment.utcoffset() or timedelta()).total_seconds()), moment.isoformat()[19:]


@lru_cache(maxsize=64)
def _offset_all_day(day: int, zone: tzinfo) -> tuple[int, str] | None:
    """None on a day when the clocks change."""
    first, last = (_offset_at(each * _SECONDS_IN_DAY, zone) for each in (day, day + 1))
    return first if first == last else None


@lru_cache(maxsize=64)
def _day_text(day: int) -> str:
    return f"{_EPOCH + timedelta(days=day):%Y-%m-%d}T"


def parse_time(text: str) -> int:
    """Read RFC 3339 to the nanosecond. Raises ValueError."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a time such as 2026-03-02T06:10:00+01:00") from None
    if moment.tzinfo is None:
        raise ValueError(f"{text!r} has no offset; add one such as +01:00 or Z")
    if not 1970 <= moment.year <= 2250:
        raise ValueError(f"{text!r} is outside the years 1970 to 2250")
    rest = _BELOW_MICROSECONDS.search(text)
    return from_datetime(moment) + (int(rest[1].ljust(3, "0")) if rest else 0)


def parse_zone(text: str) -> tzinfo:
    """A zone's name or a fixed offset. Raises ValueError."""
    try:
        offset = datetime.strptime(text, "%z").tzinfo if text.startswith(("+", "-")) else None
        return offset or ZoneInfo(text)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise ValueError("not a zone such as Europe/Prague, UTC or +01:00") from None


def parse_offset(text: str) -> int:
    """What to add to a clock's times, as seconds, M:SS or H:MM:SS. Raises ValueError."""
    if not (found := _OFFSET.fullmatch(text.strip())):
        raise ValueError("not an offset such as 12, -2.5 (seconds), -59:00 or +1:00:00")
    sign, hours, minutes, seconds = found.groups("0")
    size = int(hours) * HOUR + int(minutes) * MINUTE + to_ns(float(seconds.replace(",", ".")))
    if size > 3660 * DAY:
        raise ValueError("an offset cannot be over ten years")
    return -size if sign in ("-", "−") else size


def _read_instant(value: object) -> object:
    return parse_time(value) if isinstance(value, str) else value


def _write_instant(time: int, info: SerializationInfo) -> str:
    return format_time(time, info.context or UTC)


Instant = Annotated[
    int,
    BeforeValidator(_read_instant),
    PlainSerializer(_write_instant, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
"""Nanoseconds in Python, RFC 3339 in JSON."""
