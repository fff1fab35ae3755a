"""Dates as recorders and spreadsheets write them, in English or Czech."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from pzsdiag.core.causes import cause_of
from pzsdiag.core.text import Text, date_text
from pzsdiag.logs.reading.remedies import GIVE_DATE_ORDER
from pzsdiag.site.recorder import DateOrder
from pzsdiag.tables.cells import CellError, fold, shown

YEARS = range(1971, 2250)
NOT_A_TIME = Text(
    "is not a date and time such as 2026-03-02T06:10:00.600+01:00 or 2.3.2026 6:10:00,600",
    "není datum a čas jako 2026-03-02T06:10:00.600+01:00 nebo 2.3.2026 6:10:00,600",
)
NOT_IN_CALENDAR = Text("is not in the calendar", "v kalendáři neexistuje")

_DATE = re.compile(r"(\d{1,4}) ?([-./]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_SHORT_DOTTED = re.compile(r"(\d\d)\.(\d\d)\.(\d\d)(?![\d.])", re.ASCII)
_DAY_FIRST = Text(
    "{text} is read with the day first, as {day}; if the year comes first, write it with four digits",
    "{text} se čte jako {day}, nejprve den; je-li první rok, zapište jej čtyřmi číslicemi",
)
_WORD_OR_NUMBER = re.compile(r"[0-9]+|[^\W\d_]+")
_WEEKDAY = re.compile(r"^([^\W\d_]+)[.,]? +|,? +([^\W\d_]+)$")
_WEEKDAYS = (
    "mo mon monday po pondeli",
    "tu tue tuesday ut utery",
    "we wed wednesday st streda",
    "th thu thursday ct ctvrtek",
    "fr fri friday pa patek",
    "sa sat saturday so sobota",
    "su sun sunday ne nedele",
)
_MONTHS = (
    "jan january led leden ledna",
    "feb february uno unor unora",
    "mar march bre brezen brezna",
    "apr april dub duben dubna",
    "may kve kveten kvetna",
    "jun june cvn cerven cervna",
    "jul july cvc cervenec cervence",
    "aug august srp srpen srpna",
    "sep sept september zar zari",
    "oct october rij rijen rijna",
    "nov november lis listopad listopadu",
    "dec december pro prosinec prosince",
)
_DAY_OF_WEEK = {word: index for index, words in enumerate(_WEEKDAYS) for word in words.split()}
_MONTH = {word: index for index, words in enumerate(_MONTHS, 1) for word in words.split()}


def about(text: str, error: ValueError) -> CellError:
    """The causes here are the rest of a sentence that begins with the cell."""
    return CellError(Text("{cell} {cause}", "{cell} {cause}").format(cell=shown(text), cause=cause_of(error)))


def date_order_shown(texts: Iterable[str]) -> DateOrder | None:
    """The order of day and month, if one of these dates can only be read one way."""
    for found in filter(None, (_DATE.search(text[:80]) for text in texts)):
        first, second = int(found[1]), int(found[3])
        if found[2] != "." and len(found[4]) == 4 and (first > 12) != (second > 12):
            return "dmy" if first > 12 else "mdy"
    return None


def doubt_of_year(text: str) -> Text | None:
    """A warning for a date such as 26.03.02, which would be another day if its year came first."""
    if not (found := _SHORT_DOTTED.match(text.strip("[ "))):
        return None
    first, month, last = map(int, found.groups())
    day, other = _in_calendar(2000 + last, month, first), _in_calendar(2000 + first, month, last)
    return (
        _DAY_FIRST.format(text=shown(found[0]), day=date_text(day))
        if day and other and day != other
        else None
    )


@lru_cache(maxsize=1024)
def read_date(text: str, order: DateOrder | None) -> date:
    """A day of the week beside it settles an order that is in doubt. Raises ValueError."""
    named = next((found for found in _WEEKDAY.finditer(text) if fold(found[0]) in _DAY_OF_WEEK), None)
    readings = _readings(text.replace(named[0], "", 1) if named else text, order)
    if readings[0][0] not in YEARS:
        raise CellError(
            Text(
                f"is outside the years {YEARS[0]} to {YEARS[-1]}", f"leží mimo roky {YEARS[0]} až {YEARS[-1]}"
            )
        )
    days = {day for reading in readings if (day := _in_calendar(*reading))}
    if not days:
        raise CellError(NOT_IN_CALENDAR)
    if named:
        days = {day for day in days if day.weekday() == _DAY_OF_WEEK[fold(named[0])]} or days
    if len(days) > 1:
        raise CellError(
            Text(
                f"does not show which number is the day; {GIVE_DATE_ORDER.en}, or set date_order = "
                '"dmy" in [recorder]',
                f"neukazuje, které číslo je den; {GIVE_DATE_ORDER.cs}, nebo v konfiguraci v "
                '[recorder] nastavte date_order = "dmy"',
            )
        )
    return days.pop()


def _readings(text: str, order: DateOrder | None) -> list[tuple[int, int, int]]:
    """Each year, month and day that the text may stand for."""
    if text.isascii() and text.isdigit() and len(text) == len("20260302"):
        return [(int(text[:4]), int(text[4:6]), int(text[6:]))]
    if not (found := _DATE.fullmatch(text)):
        return [_read_with_month_name(text)]
    left, separator, middle, right = found.groups()
    first, second, third = int(left), int(middle), int(right)
    if len(left) == 4:
        return [(first, second, third)]
    if len(right) not in (2, 4):
        raise CellError(NOT_A_TIME)
    year = third if len(right) == 4 else 2000 + third
    if order or separator == ".":
        return [(year, first, second) if order == "mdy" else (year, second, first)]
    year_first = [(2000 + first, second, third)] if len(right) == 2 else []
    return [(year, second, first), (year, first, second), *year_first]


def _read_with_month_name(text: str) -> tuple[int, int, int]:
    parts = _WORD_OR_NUMBER.findall(text)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    months = [_MONTH[fold(part)] for part in parts if fold(part) in _MONTH]
    if (len(parts), len(numbers), len(months)) != (3, 2, 1):
        raise CellError(NOT_A_TIME)
    day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    return year if year > 99 else 2000 + year, months[0], day


def _in_calendar(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        return None
