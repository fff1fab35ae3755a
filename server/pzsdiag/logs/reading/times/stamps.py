"""Time stamps as recorders and spreadsheets write them, read a column at a time."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from operator import add, floordiv, mul, sub
from typing import NamedTuple

from pzsdiag.core.refusals import RefusalError, invalid
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, HOUR, MILLISECOND, SECOND, from_datetime, to_datetime
from pzsdiag.logs.reading.remedies import GIVE_ZONE
from pzsdiag.logs.reading.times.dates import NOT_A_TIME, NOT_IN_CALENDAR, YEARS, about, read_date
from pzsdiag.logs.reading.vocabulary import ZONE_HOURS
from pzsdiag.site.recorder import DateOrder
from pzsdiag.tables.cells import clean

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_EARLIEST, _LATEST = (from_datetime(datetime(year, 1, 1, tzinfo=UTC)) for year in (YEARS[0], YEARS[-1]))
_LONGEST = 80
_SHORTEST_WITH_SECONDS = len("2026-03-02T06:10:00")
_FINER_THAN_MICROSECONDS = re.compile(r"\.[0-9]{7}")

_STAMP = re.compile(
    r"(?P<date>[^:]*?)(?:T|[.,]? +|[-_])(?P<hour>\d\d?):(?P<minute>\d\d?)"
    r"(?::(?P<second>[0-5]?\d)(?:[.,:](?P<fraction>\d+))?)?(?P<suffix>[^:\d].{0,16})?",
    re.ASCII | re.IGNORECASE,
)
_REWRITES = (
    # [2026-03-02 06:00:00]
    (r"^\[(.*)\]$", r"\1"),
    # 06:00:00 +0000 UTC, and 06:00:00+01:00[Europe/Prague]
    (r"(?<=[+-]\d\d)(:?\d\d)(?: [A-Z]{3,4}|\[[\w/]+\])$", r"\1"),
    # 2.3.2026 (po) 6:00:00
    (r"\(([^\W\d_]+)\)(?= +\d)", r"\1"),
    # 2026-03-02-06.00.00
    (r"^([-./ \d]{7,11}\d[ _T-]\d\d?)([.-])(\d\d)\2(\d\d)(?!\d)", r"\1:\3:\4"),
    # 06:00:00 125
    (r"(?<=\d:\d\d:\d\d) (\d{3})$", r".\1"),
    # 20260302060000125
    (r"^(20\d{12})(\d{3})$", r"\1.\2"),
    # GMT+0200 (CEST)
    (r"(?<=\d\d\d\d) \([^()]*\)$", ""),
    # DT#2026-03-02-06:00:00
    (r"(?i)^(?:L?DTL?|DATE_AND_TIME)#", ""),
    # 20260302T060000
    (r"^((?:19|20)\d\d)(\d\d)(\d\d)[T _-]?(\d\d):?(\d\d):?(\d\d)(?!\d)", r"\1-\2-\3 \4:\5:\6"),
    # Mon Mar 2 06:00:00 CET 2026
    (r"^(\w+ \w+ +\d\d?) (\d\d:\S+(?: [A-Z]+)?) (\d{4})$", r"\1 \3 \2"),
    # 6:00:00,125 2.3.2026
    (r"^(\d\d?:\d\d:[\d.,]+) +(\d\d?\. ?\d\d?\. ?\d{4}|\d{4}-\d\d-\d\d)$", r"\2 \1"),
)
"""Other arrangements of a date and a time, each with what makes it the usual one."""
_COMPILED_REWRITES = [(re.compile(pattern), usual) for pattern, usual in _REWRITES]
_SUFFIX = re.compile(
    r"(AM|PM|DOP\.|ODP\.)?(Z|UTC|GMT|CES?T|SEL?Č|MES?Z|)(?:([+-])([01]?\d)(?::?([0-5]\d))?)?"
)

_NUMBER = re.compile(r"[0-9]{5,19}([.,][0-9]+)?")
_UNIT_BY_DIGITS = {10: SECOND, 13: MILLISECOND, 16: 1000, 19: 1}
_UNIX_TIMES = range(10**18, 4 * 10**18)
_SPREADSHEET_DAY_OF_EPOCH = 25569
_DAYS_TO_THE_MILLISECOND = "46083.25694444"
_UNFORMATTED = Text(
    "is a spreadsheet's number of days; format the column as a date and time, and save it as XLSX",
    "je počet dní z tabulkového procesoru; naformátujte sloupec jako datum a čas a uložte soubor jako XLSX",
)


class Calendar(NamedTuple):
    """What a time stamp may leave unsaid."""

    zone: tzinfo
    date_order: DateOrder | None = None
    zone_is_given: bool = False
    """The user named the zone, so it is more than the site's default."""
    counts_days: bool = False
    """Numbers of days have enough decimals to be times."""


class Repeated(int):
    """A local time that occurs twice as the clocks go back. The int is its first occurrence."""

    shift: int
    """How much later the second one is."""


def read_times(texts: Sequence[str], calendar: Calendar) -> list[int]:
    """Raises ValueError, with a cause fit for a user, at the first that cannot be read."""
    try:
        return _read_alike(texts, calendar)
    except (ValueError, TypeError, IndexError):
        return [_read_time(clean(text), calendar) for text in texts]


def has_zone(text: str) -> bool:
    """Whether a time stamp needs none from elsewhere."""
    if _NUMBER.fullmatch(text):
        return len(re.split("[.,]", text)[0]) in _UNIT_BY_DIGITS
    found = _STAMP.fullmatch(_rewritten(text))
    return bool(found and zone_called(found["suffix"] or ""))


def is_number(text: str) -> bool:
    """Whether a cell can be a time that is counted from an epoch."""
    return _NUMBER.fullmatch(text) is not None


def counts_days(texts: Iterable[str]) -> bool:
    return any(is_number(text) and len(text) >= len(_DAYS_TO_THE_MILLISECOND) for text in texts)


def _read_alike(texts: Sequence[str], calendar: Calendar) -> list[int]:
    """What `_read_time` gives for each, many times faster, where they are all of one common form."""
    if texts[0].isdigit() and len(texts[0]) in _UNIT_BY_DIGITS:
        times = list(map(mul, map(int, texts), repeat(_UNIT_BY_DIGITS[len(texts[0])])))
        if min(times) not in _UNIX_TIMES or max(times) not in _UNIX_TIMES:
            raise ValueError
        return times
    if texts[0][4:5] != "-" or texts[0][12:13] == ":":
        parts = map(str.rpartition, texts, repeat(" "))
        order = calendar.date_order
        texts = [
            _iso_date(day, order) + (f"0{clock}" if clock[1] == ":" else clock) for day, _, clock in parts
        ]
    if _FINER_THAN_MICROSECONDS.search(" ".join(texts)):
        return _read_with_nanoseconds(texts)
    moments = list(map(datetime.fromisoformat, texts))
    epoch = _EPOCH if moments[0].tzinfo else _EPOCH.replace(tzinfo=None)
    times = _since(epoch, moments)
    if epoch.tzinfo:
        return times
    if min(map(len, texts)) < _SHORTEST_WITH_SECONDS:
        raise ValueError
    offsets = map(_offset_in_hour, map(floordiv, times, repeat(HOUR)), repeat(calendar.zone))
    return list(map(sub, times, offsets))


def _since(epoch: datetime, moments: Iterable[datetime]) -> list[int]:
    microseconds = map(floordiv, map(sub, moments, repeat(epoch)), repeat(_MICROSECOND))
    times = list(map(mul, microseconds, repeat(1000)))
    if not _EARLIEST <= min(times) <= max(times) < _LATEST:
        raise ValueError
    return times


def _read_with_nanoseconds(texts: Sequence[str]) -> list[int]:
    """The server's own log gives nine decimals, or else no more than `datetime` holds."""
    rests = [text[26:29] if text[19:20] == "." and text[20:27].isdigit() else "0" for text in texts]
    if any(len(rest) == 2 or not rest.isdigit() for rest in set(rests)):
        raise ValueError
    return list(map(add, _since(_EPOCH, map(datetime.fromisoformat, texts)), map(int, rests)))


@lru_cache(maxsize=1024)
def _iso_date(text: str, order: DateOrder | None) -> str:
    return f"{read_date(text[:_LONGEST], order)}T"


@lru_cache(maxsize=1024)
def _offset_in_hour(hour: int, zone: tzinfo) -> int:
    """Raises ValueError for a local hour in which the clocks change."""
    edges = (to_datetime(hour * HOUR + rest).replace(tzinfo=zone) for rest in (0, HOUR - SECOND))
    (offset,) = {edge.replace(fold=fold).utcoffset() for edge in edges for fold in (0, 1)}
    return (offset or timedelta()) // _MICROSECOND * 1000


def _rewritten(text: str) -> str:
    text = text[: _LONGEST + 1]
    for pattern, replacement in _COMPILED_REWRITES:
        text = pattern.sub(replacement, text)
    return text


def _read_time(text: str, calendar: Calendar) -> int:
    if not text:
        raise invalid("the time is missing", "chybí čas")
    try:
        if len(text) > _LONGEST:
            raise RefusalError(NOT_A_TIME)
        if found := _STAMP.fullmatch(_rewritten(text)):
            return _read_stamp(found, calendar)
        if is_number(text):
            return _read_number(Decimal(text.replace(",", ".")), calendar)
        raise RefusalError(NOT_A_TIME)
    except ValueError as error:
        raise about(text, error) from None


def _read_stamp(found: re.Match[str], calendar: Calendar) -> int:
    day, hours, minutes, seconds, fraction, suffix = found.groups("")
    if not (tail := _SUFFIX.fullmatch(suffix.upper().replace(" ", ""))):
        raise RefusalError(NOT_A_TIME)
    hour, zone = int(hours), _stated_zone(tail)
    if tail[1] and hour <= 12:
        hour = hour % 12 + (12 if tail[1] in ("PM", "ODP.") else 0)
    midnight = (read_date(day, calendar.date_order) - _EPOCH.date()).days * DAY
    if hour > 23 or int(minutes) > 59:
        raise RefusalError(NOT_IN_CALENDAR)
    if not seconds and not (zone and "T" in found[0]):
        raise invalid(
            "has no seconds; Excel drops them from a CSV file that it saves again",
            "nemá sekundy; Excel je vypouští, když soubor CSV znovu uloží",
        )
    rest = (60 * int(minutes) + int(seconds or 0)) * SECOND + int(fraction[:9].ljust(9, "0"))
    return _from_local(midnight + hour * HOUR + rest, zone or calendar.zone)


def _read_number(number: Decimal, calendar: Calendar) -> int:
    """The size tells the unit: Unix seconds to nanoseconds, a spreadsheet's days, or WinCC's millionths."""
    for unit in _UNIT_BY_DIGITS.values():
        if (time := round(number * unit)) in _UNIX_TIMES:
            return time
    days = number if number < 10**6 else number / 10**6
    if not 30_000 < days < 100_000:
        raise RefusalError(NOT_A_TIME)
    if number < 10**6 and not calendar.counts_days:
        raise RefusalError(_UNFORMATTED)
    milliseconds = round((days - _SPREADSHEET_DAY_OF_EPOCH) * (DAY // MILLISECOND))
    return _from_local(milliseconds * MILLISECOND, calendar.zone)


def _from_local(local: int, zone: tzinfo) -> int:
    try:
        return local - _offset_in_hour(local // HOUR, zone)
    except ValueError:
        moment = to_datetime(local).replace(tzinfo=zone)
    first, second = (from_datetime(moment.replace(fold=fold)) + local % 1000 for fold in (0, 1))
    if second < first:
        raise invalid(
            f"does not exist in {zone}, where the clocks go forward then; "
            f"for a recorder that keeps winter time all year, {GIVE_ZONE.en} +01:00",
            f"v pásmu {zone} neexistuje, protože se tehdy přechází na letní čas; má-li zařízení "
            f"celý rok zimní čas, {GIVE_ZONE.cs} +01:00",
        )
    if first == second:
        return first
    repeated = Repeated(first)
    repeated.shift = second - first
    return repeated


def _stated_zone(tail: re.Match[str]) -> tzinfo | None:
    _, name, sign, hours, minutes = tail.groups("")
    if sign:
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + (minutes or "0"))))
    return timezone(timedelta(hours=ZONE_HOURS[name])) if name else None


def zone_called(text: str) -> tzinfo | None:
    """Of `UTC`, `SELČ`, `GMT+1` or `+01:00`."""
    tail = _SUFFIX.fullmatch(text.upper().replace(" ", ""))
    return _stated_zone(tail) if tail else None
