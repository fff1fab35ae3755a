"""The times of a table's rows, from its columns and from whatever else states the date or the zone."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date, timedelta, tzinfo
from functools import cached_property
from operator import gt, lt
from typing import Literal, NamedTuple

from pzsdiag.core.errors import InputError
from pzsdiag.core.refusals import invalid
from pzsdiag.core.text import Text
from pzsdiag.logs.reading.times import stamps
from pzsdiag.logs.reading.times.dates import (
    ShortDates,
    about,
    date_order_shown,
    dates_in,
    doubt_of_year,
    has_short_year,
    read_date,
)
from pzsdiag.logs.reading.times.stamps import Calendar
from pzsdiag.logs.reading.times.zones import stated_zone
from pzsdiag.logs.reading.vocabulary import DECIMALS_OF_FRACTION, OF_PRINTING
from pzsdiag.tables.cells import clean, fold, shown
from pzsdiag.tables.remarks import placed
from pzsdiag.tables.table import RowBatch, Table
from pzsdiag.tables.titles import without_brackets

_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d?)(?:[.,:](\d+))?(?![.,:]? *\d)(.*)")
_ANY_CLOCK = re.compile(r"(?<=\d:\d\d:\d\d)(?:[.,:](\d+))?")
_AFTER_COLON = re.compile(r"(?<=\d:\d\d:\d\d:)\d{1,3}(?!\d)")
_PLAIN_DATE = re.compile(r"\d+[-./] ?\d+[-./] ?\d+")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00([.,]0+)?)?$")
_EXCEL_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-0[01])T|^(?i:L?TOD|TIME_OF_DAY)#|^(?i:D|DATE)#")
_HOURS_BACK_AT_MIDNIGHT = 12
_HOURS_OF_DISORDER = 0.1
_NO_DAY = Text(
    "{time} is not a date and time, and the file's name and title give {dates}; name the file for its day, "
    "as in 2026-03-02.csv, or add a column of dates",
    "{time} není datum a čas a název souboru a jeho nadpis {dates}; pojmenujte soubor podle dne, "
    "například 2026-03-02.csv, nebo přidejte sloupec s datem",
)
_SEVERAL_DATES, _NO_DATE = Text("several dates", "uvádějí více dat"), Text("no date", "žádné datum neuvádějí")


class _DayReached(NamedTuple):
    """Where the rows stand, for those that give only a time of day."""

    day: date | None
    hour: float | None = None


class Dating:
    def __init__(
        self,
        table: Table,
        fields: Mapping[str, int],
        first: RowBatch,
        calendar: Calendar,
        short_dates: ShortDates,
        runs_on: bool,
    ) -> None:
        """`runs_on` says that the rows follow the clock, so that a large step back is the next day."""
        self._table, self._runs_on = table, runs_on
        self.fields = _refined(fields, first)
        self._sample = sample = [clean(cell) for cell in first.columns[self.fields["time"]]]
        self._date_column = self.fields.get("date", self.fields["time"])
        dates = first.columns[self._date_column]
        titles = [table.header[at] for at in fields.values()]
        zone = stated_zone(titles, table.above, calendar, table.header_place)
        order = calendar.date_order or date_order_shown(dates)
        self.calendar = Calendar(zone, order, counts_days=stamps.counts_days(sample))
        self.doubt = None if calendar.date_order else next(filter(None, map(doubt_of_year, dates)), None)
        """Of the dates, unless the user has stated their order."""
        may_be_misread = calendar.date_order in (None, "dmy") and any(map(has_short_year, set(dates)))
        self._short_dates = short_dates if may_be_misread else None
        hours = [_hour_of(found) for found in map(_CLOCK.match, map(_bare, sample)) if found]
        self._needs_date = "date" in self.fields or bool(hours)
        """The column of times gives only the time of day."""
        is_newest_first = sum(map(gt, hours, hours[1:])) > sum(map(lt, hours, hours[1:]))
        self._direction = -1 if is_newest_first else 1
        # A fourth field of varying width counts milliseconds, so that :50 is not half a second.
        self._lacks_zeros = len({len(found[0]) for found in map(_AFTER_COLON.search, sample) if found}) > 1
        self.date_from: Literal["rows", "name", "title"] = "rows"
        self._at = self._reached = _DayReached(None)

    @property
    def zone(self) -> tzinfo | None:
        """None where the times state their own."""
        dated = (f"2000-01-01 {text}" if _CLOCK.match(text) else text for text in self._sample[:5])
        stated = "zone" in self.fields or any(map(stamps.has_zone, dated))
        return None if stated else self.calendar.zone

    @property
    def decimals(self) -> int | None:
        """How many the seconds are printed with; None where the times are numbers."""
        if "ms" in self.fields:
            return self._fraction_decimals
        printed = [len(found[1] or "") for found in map(_ANY_CLOCK.search, self._sample) if found]
        return max(printed, default=None)

    def decimals_in(self, batch: RowBatch, row: int) -> int | None:
        at = bisect_left(batch.numbers, row)
        if "ms" in self.fields:
            return self._fraction_decimals if clean(batch.columns[self.fields["ms"]][at]) else 0
        found = _ANY_CLOCK.search(batch.columns[self.fields["time"]][at])
        return len(found[1] or "") if found else None

    def times(self, batch: RowBatch) -> list[int]:
        """Raises ValueError. The batch may be asked for again until `accept` is called."""
        texts = batch.columns[self.fields["time"]]
        if self._lacks_zeros:
            texts = [_AFTER_COLON.sub(lambda found: found[0].zfill(3), text) for text in texts]
        if self._needs_date:
            texts = self._with_dates(batch, texts)
        if "ms" in self.fields:
            texts = list(map(self._with_fraction, texts, batch.columns[self.fields["ms"]]))
        if "zone" in self.fields:
            texts = [
                f"{text} {clean(zone)}".strip()
                for text, zone in zip(texts, batch.columns[self.fields["zone"]], strict=True)
            ]
        return stamps.read_times(texts, self.calendar)

    def accept(self, batch: RowBatch) -> None:
        self._at = self._reached
        if self._short_dates:
            # Rows that begin alike have the same date, so only the first of them is looked at.
            seen: set[str] = set()
            for row, cell in zip(batch.numbers, batch.columns[self._date_column], strict=True):
                if (start := cell.partition(":")[0]) not in seen:
                    seen.add(start)
                    self._short_dates.add(cell, self._table.place(row))

    def take_heading(self, cells: list[str]) -> bool:
        """A row that holds nothing but a date dates the times of day below it."""
        filled = [cell for cell in cells if cell]
        days = dates_in(filled[0]) if self._needs_date and len(filled) == 1 else set()
        if len(days) == 1:
            self._at = _DayReached(days.pop())
            return True
        return False

    def take_subtitles(self, titles: list[str]) -> bool:
        """The row of units under the header may state the zone."""
        zone = stated_zone(titles, (), self.calendar, self._table.header_place)
        is_news = zone != self.calendar.zone
        self.calendar = self.calendar._replace(zone=zone)
        return is_news

    def carry_on_from(self, earlier: "Dating") -> None:
        self._at = earlier._at

    def states_other_zone(self, cells: list[str]) -> bool:
        return (
            bool(self.zone) and stated_zone((), [cells], self.calendar, self._table.header_place) != self.zone
        )

    def is_contradicted_by(self, cells: list[str]) -> bool:
        """Whether a row that is no record states another zone or day than the times are read in."""
        if list(filter(None, cells)) in (list(filter(None, above)) for above in self._table.above):
            return False
        if self.states_other_zone(cells):
            return True
        days = {day for cell in cells for day in dates_in(cell)}
        return self._needs_date and "date" not in self.fields and bool(days - {self._at.day})

    def _with_dates(self, batch: RowBatch, times: Sequence[str]) -> list[str]:
        dates = batch.columns[self.fields["date"]] if "date" in self.fields else [""] * len(times)
        self._reached = self._at
        if not all(map(_PLAIN_DATE.fullmatch, set(dates))) or not all(map(_CLOCK.match, times)):
            return list(map(self._with_date, dates, times))
        self._with_date(dates[-1], times[-1])
        return list(map(" ".join, zip(dates, times, strict=True)))

    def _with_date(self, day: str, time: str) -> str:
        """A workbook gives a date a midnight, and may give a time of day a date."""
        day, time = _MIDNIGHT.sub("", _bare(day)), _bare(time)
        if not (clock := _CLOCK.match(time)):
            if time and not _ANY_CLOCK.search(time) and not day and dates_in(time):
                raise invalid(f"{shown(time)} has no time of day", f"{shown(time)} neobsahuje čas")
            if time and (days := dates_in(time)) and (clock := _CLOCK.search(time.replace("T", " "))):
                self._reached = _DayReached(days.pop(), _hour_of(clock))
            return time or day
        try:
            stated = read_date(day, self.calendar.date_order) if day else None
        except ValueError as error:
            raise about(f"{day} {time}", error) from None
        hour = _hour_of(clock)
        self._reached = _DayReached(stated or self._carried_day(hour, time), hour)
        return f"{self._reached.day} {time}"

    def _carried_day(self, hour: float, time: str) -> date:
        day, before = self._reached
        if day is None:
            return self._first_day(time)
        back = 0 if before is None or not self._runs_on else (before - hour) * self._direction
        if back > _HOURS_BACK_AT_MIDNIGHT:
            return day + timedelta(days=self._direction)
        if back < _HOURS_OF_DISORDER - 24:
            return day - timedelta(days=self._direction)
        if back > 1 + _HOURS_OF_DISORDER:  # the clocks go back by one
            raise invalid(
                f"{shown(time)} is hours out of order; if a new day begins here, give its date",
                f"{shown(time)} je o hodiny mimo pořadí; začíná-li zde nový den, uveďte jeho datum",
            )
        return day

    def _first_day(self, time: str) -> date:
        in_name = dates_in(re.split(r"[/\\]", self._table.name.en)[-1])
        titles = (OF_PRINTING.split(" | ".join(cells))[0] for cells in self._table.above)
        in_title = {day for title in titles for day in dates_in(title)}
        if len(days := in_name | in_title) != 1:
            cause = _NO_DAY.format(time=shown(time), dates=_SEVERAL_DATES if days else _NO_DATE)
            raise InputError(placed(self._table.place(self._table.first_row), cause))
        self.date_from = "name" if in_name else "title"
        return days.pop()

    def _with_fraction(self, time: str, cell: str) -> str:
        """From a column of its own, where 60 ms means .060."""
        digits, decimals, time = clean(cell).removesuffix(".0"), self._fraction_decimals, clean(time)
        if len(digits) > decimals or (digits and not (digits.isascii() and digits.isdigit())):
            raise invalid(
                f"{shown(digits)} is not a part of a second from 0 to {'9' * decimals}",
                f"{shown(digits)} není zlomek sekundy od 0 do {'9' * decimals}",
            )
        digits = digits.zfill(decimals)
        if not (found := _ANY_CLOCK.search(time)):
            return f"{time}.{digits}" if time else ""
        if (own := (found[1] or "").rstrip("0")) and own != digits.rstrip("0"):
            raise invalid(
                f"{shown(time)} has its own decimals, and they differ from {shown(cell)}",
                f"{shown(time)} má vlastní desetinná místa a ta se liší od {shown(cell)}",
            )
        return f"{time[: found.start()]}.{digits}{time[found.end() :]}"

    @cached_property
    def _fraction_decimals(self) -> int:
        title = self._table.header[self.fields["ms"]]
        known = (DECIMALS_OF_FRACTION.get(fold(each)) for each in (title, without_brackets(title)))
        return next(filter(None, known), 3)


def _refined(fields: Mapping[str, int], first: RowBatch) -> dict[str, int]:
    """A column such as WinCC's `Time_ms` holds the whole time, and more exactly than the one for people."""
    if "ms" in fields:
        cells = map(clean, first.columns[fields["ms"]])
        is_whole_time = any(stamps.is_number(cell) and len(cell) > 10 for cell in cells)
        if is_whole_time or not fields.keys() & {"date", "time"}:
            return {"time": fields["ms"]}
    refined = dict(fields)
    if "time" not in refined:
        refined["time"] = refined.pop("date")
    elif "date" in refined and _holds_only_words(first.columns[refined["date"]]):
        del refined["date"]  # days of the week
    return refined


def _holds_only_words(cells: Sequence[str]) -> bool:
    text = "".join(cells).strip()
    return bool(text) and not any(map(str.isdigit, text))


def _bare(cell: str) -> str:
    return _EXCEL_DAY_ZERO.sub("", clean(cell)[:100])


def _hour_of(clock: re.Match[str]) -> float:
    hour, half = int(clock[1]), clock[5].strip().upper()[:2]
    if half in ("AM", "PM"):
        hour = hour % 12 + (12 if half == "PM" else 0)
    return hour + int(clock[2]) / 60 + int(clock[3]) / 3600
