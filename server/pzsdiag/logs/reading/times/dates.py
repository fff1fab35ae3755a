"""Dates as recorders and spreadsheets write them, in English or Czech."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from pzsdiag.core.causes import cause_of
from pzsdiag.core.refusals import RefusalError, invalid
from pzsdiag.core.text import Text, date_text
from pzsdiag.logs.reading.remedies import GIVE_DATE_ORDER, GIVE_YEAR_FIRST
from pzsdiag.logs.reading.vocabulary import MONTHS, WEEKDAYS
from pzsdiag.site.recorder import DateOrder
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.remarks import placed

YEARS = range(1971, 2250)
NOT_A_TIME = Text(
    "is not a date and time such as 2026-03-02T06:10:00.600+01:00 or 2.3.2026 6:10:00,600",
    "není datum a čas jako 2026-03-02T06:10:00.600+01:00 nebo 2.3.2026 6:10:00,600",
)
NOT_IN_CALENDAR = Text("is not in the calendar", "v kalendáři neexistuje")

_DATE = re.compile(r"(\d{1,4}) ?([-./]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_SHORT = re.compile(r"(?<![\d.:/-])(\d\d)([-./]) ?(\d\d?)\2 ?(\d\d)(?![\d:]|\.\d)", re.ASCII)
_DAY_FIRST = Text(
    "{text} is read with the day first, as {day}; if the year comes first, {remedy}",
    "{text} se čte jako {day}, nejprve den; je-li první rok, {remedy}",
)
_YEAR_STEPS = Text(
    "with the day first, {text} is {day}, but {other_text} is {other_day}; if the year comes first, {remedy}",
    "je-li první den, znamená {text} datum {day}, ale {other_text} datum {other_day}; je-li první rok, "
    "{remedy}",
)
_NEARLY_A_YEAR = timedelta(days=300)
_WORD_OR_NUMBER = re.compile(r"[0-9]+|[^\W\d_]+")
_WEEKDAY = re.compile(r"^([^\W\d_]+)[.,]? +|,? +([^\W\d_]+)$")
_DATE_IN_TEXT = re.compile(
    r"(?<!\d)(?:(20\d\d)[-_./]?(\d\d)[-_./]?(\d\d)|(\d\d?)[._] ?(\d\d?)[._] ?(20\d\d))(?!\d)", re.ASCII
)


def about(text: str, error: ValueError) -> RefusalError:
    """The causes here are the rest of a sentence that begins with the cell."""
    return RefusalError(
        Text("{cell} {cause}", "{cell} {cause}").format(cell=shown(text), cause=cause_of(error))
    )


def date_order_shown(texts: Iterable[str]) -> DateOrder | None:
    """The order of day and month, if one of these dates can only be read one way."""
    for found in filter(None, (_DATE.search(text[:80]) for text in texts)):
        first, second = int(found[1]), int(found[3])
        if found[2] != "." and len(found[4]) == 4 and (first > 12) != (second > 12):
            return "dmy" if first > 12 else "mdy"
    return None


class _ShortDate(NamedTuple):
    day_first: date
    year_first: date
    text: str


def _short_date(text: str) -> _ShortDate | None:
    """A date such as 26.03.02, which is a day of the calendar whichever end its year is at."""
    if not (found := _SHORT.search(text[:80])):
        return None
    first, month, last = map(int, found.group(1, 3, 4))
    day_first, year_first = _in_calendar(2000 + last, month, first), _in_calendar(2000 + first, month, last)
    return _ShortDate(day_first, year_first, found[0]) if day_first and year_first else None


def has_short_year(text: str) -> bool:
    return _SHORT.search(text[:80]) is not None


def doubt_of_year(text: str) -> Text | None:
    short = _short_date(text)
    if not short or short.day_first == short.year_first or "." not in short.text:
        return None
    return _DAY_FIRST.format(text=shown(short.text), day=date_text(short.day_first), remedy=GIVE_YEAR_FIRST)


class ShortDates:
    """The dates of a whole log that were read with the day first, and may have the year first."""

    def __init__(self) -> None:
        self._places: dict[_ShortDate, Text] = {}

    def add(self, text: str, place: Text) -> None:
        if short := _short_date(text):
            self._places.setdefault(short, place)

    def step_of_year(self) -> Text | None:
        """Dates that lie a year apart as they were read, and closer the other way, were read wrongly."""
        if not self._places:
            return None
        as_read = [each.day_first for each in self._places]
        other_way = [each.year_first for each in self._places]
        span = max(as_read) - min(as_read)
        if span < _NEARLY_A_YEAR or span <= max(other_way) - min(other_way):
            return None
        first, *others = self._places
        step = next((each for each in others if each.day_first.year != first.day_first.year), None)
        if step is None:
            return None
        cause = _YEAR_STEPS.format(
            text=shown(first.text),
            day=date_text(first.day_first),
            other_text=shown(step.text),
            other_day=date_text(step.day_first),
            remedy=GIVE_YEAR_FIRST,
        )
        return placed(self._places[step], cause)


def dates_in(text: str) -> set[date]:
    """Those in a title or a file's name, where only a year of four digits shows that a number is a date."""
    readings = (
        each.group(1, 2, 3) if each[1] else each.group(6, 5, 4) for each in _DATE_IN_TEXT.finditer(text)
    )
    return {day for reading in readings if (day := _in_calendar(*map(int, reading)))}


@lru_cache(maxsize=1024)
def read_date(text: str, order: DateOrder | None) -> date:
    """A day of the week beside it settles an order that is in doubt. Raises ValueError."""
    named = next((found for found in _WEEKDAY.finditer(text) if fold(found[0]) in WEEKDAYS), None)
    readings = _readings(text.replace(named[0], "", 1) if named else text, order)
    if readings[0][0] not in YEARS:
        raise invalid(
            f"is outside the years {YEARS[0]} to {YEARS[-1]}", f"leží mimo roky {YEARS[0]} až {YEARS[-1]}"
        )
    days = {day for reading in readings if (day := _in_calendar(*reading))}
    if not days:
        raise RefusalError(NOT_IN_CALENDAR)
    if named:
        days = {day for day in days if day.weekday() == WEEKDAYS[fold(named[0])]} or days
    if len(days) > 1:
        raise invalid(
            f"does not show which number is the day; {GIVE_DATE_ORDER.en}, or set date_order = "
            '"dmy" in [recorder]',
            f"neukazuje, které číslo je den; {GIVE_DATE_ORDER.cs}, nebo v konfiguraci v "
            '[recorder] nastavte date_order = "dmy"',
        )
    return days.pop()


def _readings(text: str, order: DateOrder | None) -> list[tuple[int, int, int]]:
    """Each year, month and day that the text may stand for."""
    if text.isascii() and text.isdigit() and len(text) == len("20260302"):
        return [(int(text[:4]), int(text[4:6]), int(text[6:]))]
    if text.isascii() and text.isdigit() and len(text) == len("260302") and order == "ymd":
        return [(2000 + int(text[:2]), int(text[2:4]), int(text[4:]))]
    if not (found := _DATE.fullmatch(text)):
        return [_read_with_month_name(text, order)]
    left, separator, middle, right = found.groups()
    first, second, third = int(left), int(middle), int(right)
    if len(left) == 4:
        return [(first, second, third)]
    if order == "ymd" and len(left) == 2 and len(right) <= 2:
        return [(2000 + first, second, third)]
    if len(right) not in (2, 4):
        raise RefusalError(NOT_A_TIME)
    year = third if len(right) == 4 else 2000 + third
    if order in ("dmy", "mdy") or separator == ".":
        return [(year, first, second) if order == "mdy" else (year, second, first)]
    year_first = [(2000 + first, second, third)] if len(right) == 2 else []
    return [(year, second, first), (year, first, second), *year_first]


def _read_with_month_name(text: str, order: DateOrder | None) -> tuple[int, int, int]:
    parts = _WORD_OR_NUMBER.findall(text)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [MONTHS[fold(part)] for part in parts if fold(part) in MONTHS]
    if (len(parts), len(numbers), len(months)) != (3, 2, 1):
        raise RefusalError(NOT_A_TIME)
    is_year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) <= 2)
    day, year = map(int, numbers[::-1] if is_year_first else numbers)
    return year if year > 99 else 2000 + year, months[0], day


def _in_calendar(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        return None
