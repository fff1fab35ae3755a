"""The columns that are not read. One stops the run if its title and its cells show that it matters.

A title alone is never enough, and one line of the site file settles each doubt.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from pzsdiag.core.text import Text, joined_texts
from pzsdiag.logs.reading import vocabulary as words
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.header import holds_time
from pzsdiag.logs.reading.rows.long import RowForEachChange
from pzsdiag.logs.reading.rows.series import Series
from pzsdiag.site.toml import toml_value
from pzsdiag.tables.cells import TRUTHS, clean, fold, shown
from pzsdiag.tables.table import RowBatch, Table

# A column with more kinds of cells than this holds notes or measurements, and is followed no further.
_MOST_KINDS = 2000
_MOST_COMBINATIONS = 50_000
_FEW_CODES = 4
_NUMBER = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)
_CROSSING_NUMBER = re.compile(r"P ?\d{1,5}")
_MAY_HOLD = Text(
    "the column {title} is not read, and may hold {what}.",
    "sloupec {title} se nečte a může obsahovat {what}.",
)
_UNDER_BOTH = Text(
    "{name} stands under both {one} and {other}; to tell them apart, list it in [recorder_names] as {whole}.",
    "{name} se vyskytuje u {one} i u {other}; rozlišíte je tak, že jej v [recorder_names] uvedete jako "
    "{whole}.",
)
_IF_SO = Text("If so, add to [recorder]: {line}.", "Pokud ano, doplňte v konfiguraci do [recorder]: {line}.")
_IF_NOT = Text(
    "If it does not matter, add to [recorder_names]: {title} = {{ ignore = true }}",
    "Nezáleží-li na něm, doplňte v konfiguraci do [recorder_names]: {title} = {{ ignore = true }}",
)
_MAYBE_MILLISECONDS = Text(
    "the column {title} is not read; if it holds milliseconds, add to [recorder]: {line}",
    "sloupec {title} se nečte; obsahuje-li milisekundy, doplňte v konfiguraci do [recorder]: {line}",
)

_Records = tuple[Sequence[str], Sequence[str]]
"""The name and the value of each row of a batch. A name that stands for no point is empty."""


class _Course:
    """How a column's cells go with the values of each point, row after row."""

    def __init__(self) -> None:
        self.repeats_across = False
        """Two rows in a row give a point the same value, beside different cells."""
        self.repeats_within = False
        """A point has the same value as in its last row with the same cell."""
        self.stays_set = False
        """A point that is set is set again, beside a cell that is not clear."""
        self.comes_and_goes = False
        """A point has changed twice."""
        self._last: dict[str, tuple[str, str]] = {}
        self._last_beside: dict[tuple[str, str], str] = {}
        self._changed: set[str] = set()

    def add(self, name: str, value: str, cell: str) -> None:
        was, cell_was = self._last.get(name, (None, ""))
        if cell and cell_was and cell != cell_was:
            self.repeats_across |= value == was
        if value == was:
            self.stays_set |= not _is_clear(cell) and not _is_clear(value)
        elif was is not None:
            self.comes_and_goes |= name in self._changed
            self._changed.add(name)
        self._last[name] = value, cell or cell_was
        if cell and len(self._last_beside) < _MOST_KINDS:
            self.repeats_within |= self._last_beside.get((name, cell)) == value
            self._last_beside[name, cell] = value


class _Column:
    """One unread column, and what its rows have shown."""

    def __init__(self, position: int, title: str, suggested: str, series: Sequence[Series]) -> None:
        self.position, self.title = position, title
        self.suggested = suggested
        """The field that its title suggests."""
        self.fields: Container[str] = series[0].layout.fields if series else ()
        self.is_in_wide_log = not series or series[0].is_wide
        self.has_whole_seconds = bool(series) and not series[0].dating.decimals and "ms" not in self.fields
        places = [at for each in series for at in each.positions_of_points()]
        self.stands_between_points = bool(places) and min(places) < position < max(places)
        self.counts: Counter[str] = Counter()
        self.beside: set[tuple[str, str, str]] = set()
        """Each name, value and own cell that share a row."""
        self.shared: tuple[str, str, str] | None = None
        """A name, and two different cells that stand beside it."""
        self.course = _Course()
        self._first_cells: dict[str, str] = {}
        self._is_duration, self._is_value = words.DURATION.is_in(title), words.VALUE.is_all_of(title)

    @property
    def cells(self) -> set[str]:
        return set(map(clean, self.counts)) - {""}

    @property
    def is_set_and_clear(self) -> bool:
        return len(set(map(_is_clear, self.counts))) > 1

    def see(self, cells: Sequence[str], records: Callable[[], _Records]) -> None:
        if len(self.counts) < _MOST_KINDS:
            self.counts.update(cells)
        may_name_a_device = self.suggested in ("point", "owner")
        if self._is_duration or (may_name_a_device and self._splits_a_name(cells, records)):
            for name, value, cell in zip(*records(), cells, strict=True):
                if name:
                    self.course.add(name, value.strip(), cell.strip())
        elif (self.suggested == "state" or self._is_value) and len(self.beside) < _MOST_COMBINATIONS:
            rows = set(zip(*records(), cells, strict=True))
            self.beside |= {
                row for row in rows if row[0] and (_is_empty(row[1]) or fold(row[2]) in words.STATES)
            }

    def _splits_a_name(self, cells: Sequence[str], records: Callable[[], _Records]) -> bool:
        for name, cell in dict.fromkeys(zip(records()[0], map(str.strip, cells), strict=True)):
            if name and cell and (first := self._first_cells.setdefault(name, cell)) != cell:
                self.shared = self.shared or (name, first, cell)
        return self.shared is not None


def _marks_rows(column: _Column) -> bool:
    """`Forced` or `Negace`, set in some row; `Error` or `Online`, set in some rows and clear in others."""
    if words.FLAG.is_all_of(column.title):
        return column.is_set_and_clear
    if not (words.MARK.is_in(column.title) or words.VAGUE_MARK.is_all_of(column.title)):
        return False
    marks = [cell for cell in column.cells if not _is_clear(cell)]
    return bool(marks) and all(
        len(cell) == 1 or fold(cell) in TRUTHS or words.MARK.is_in(cell) for cell in marks
    )


def _holds_quality(column: _Column) -> bool:
    cells = column.cells
    folded = set(map(fold, cells))
    is_titled_so = column.suggested == "quality" or words.QUALITY.is_all_of(column.title)
    if is_titled_so and not any(map(holds_time, cells)):
        is_bad = any(word.startswith(words.BAD_QUALITY_STEMS) for word in folded)
        if is_bad or column.is_set_and_clear or 1 < len(cells) <= _FEW_CODES:
            return True
    if "quality" in column.fields:
        return False
    if column.suggested == "state":
        return not folded <= words.PLAIN_STATUSES
    if folded & words.GOOD_CODES and folded & words.BAD_CODES:
        good = sum(rows for cell, rows in column.counts.items() if fold(cell) in words.GOOD_CODES)
        return good > column.counts.total() / 2
    # Among the columns of points, a lone `bad` is more likely the value of an unknown one.
    has_good = any(word.startswith(words.GOOD_QUALITY_STEMS) for word in folded)
    return (has_good or not column.is_in_wide_log) and any(map(words.SURELY_BAD.fullmatch, cells))


def _holds_fraction(column: _Column) -> bool:
    numbers = [
        cell for cell in column.cells if len(cell) > 2 and _NUMBER.fullmatch(cell) and not _is_clear(cell)
    ]
    return column.has_whole_seconds and bool(numbers) and words.FRACTION.is_all_of(column.title)


def _holds_zone(column: _Column) -> bool:
    cells = [cell for cell in column.cells if not _is_clear(cell) and fold(cell) not in words.CZECH_ZONES]
    if words.ZONE.is_all_of(column.title):
        return any(_NUMBER.match(cell) or words.ZONE_CELL.fullmatch(cell) for cell in cells)
    return words.VAGUE_ZONE.is_all_of(column.title) and any(map(words.ZONE_CELL.fullmatch, cells))


def _fills_in(column: _Column) -> bool:
    """Databases keep whole and decimal values in two columns."""
    cells = (cell for _, value, cell in column.beside if _is_empty(value))
    is_value = (_NUMBER.fullmatch(clean(cell)) or fold(cell) in words.STATES for cell in cells)
    return column.suggested != "state" and any(is_value)


def _overrules_value(column: _Column) -> bool:
    """A list of alarms repeats the value that raised one, and says in words that it came or went."""
    states = {(name, value, words.STATES.get(fold(cell))) for name, value, cell in column.beside}
    has_both = any(state == 1 and (name, value, 0) in states for name, value, state in states)
    return column.suggested == "state" and has_both


def _holds_ends(column: _Column) -> bool:
    """A list of alarms may have one row for each, with its duration, so that no point ever goes back."""
    return words.DURATION.is_in(column.title) and column.course.stays_set and not column.course.comes_and_goes


def _holds_other_times(column: _Column) -> bool:
    return column.stands_between_points and any(map(holds_time, column.cells))


def _tells_devices_apart(column: _Column) -> bool:
    """Two crossings in one file may call their inputs alike, and their rows must not be mixed."""
    course = column.course
    if column.suggested not in ("point", "owner") or not column.shared:
        return False
    if fold(column.title) in words.VAGUE_TITLES and not all(map(_CROSSING_NUMBER.match, column.shared[1:])):
        return False
    # One contact alternates from row to row. If it does so only across the devices, they are one device.
    return column.is_in_wide_log or course.repeats_across or not course.repeats_within


class _Doubt(NamedTuple):
    is_shown_by: Callable[[_Column], bool]
    what: Text
    field: str = ""
    """The key of `columns` that would have it read."""


_DOUBTS = (
    _Doubt(_holds_quality, Text("the quality", "kvalitu"), "quality"),
    _Doubt(_marks_rows, Text("something that changes what a row means", "něco, co mění význam řádku")),
    _Doubt(_holds_fraction, Text("milliseconds", "milisekundy"), "ms"),
    _Doubt(_holds_zone, Text("a correction of the time", "opravu času")),
    _Doubt(_fills_in, Text("the values of some rows", "hodnoty některých řádků"), "value"),
    _Doubt(_overrules_value, Text("the values", "hodnoty"), "value"),
    _Doubt(_holds_ends, Text("the end of each state", "konec každého stavu")),
    _Doubt(_holds_other_times, Text("the times of the columns after it", "časy sloupců za ním")),
    _Doubt(
        _tells_devices_apart, Text("the device that each row is about", "zařízení, kterého se řádek týká")
    ),
)


class UnreadColumns:
    """Watches every row of a table, since a column may be empty until it matters."""

    def __init__(
        self, table: Table, unread: Mapping[int, str], series: list[Series], context: Context
    ) -> None:
        self._table, self._context = table, context
        self._layout = series[0].layout if series else None
        self._columns = [_Column(at, table.header[at], field, series) for at, field in unread.items()]

    def watch(self, batch: RowBatch) -> None:
        for column in self._columns:
            column.see(batch.columns[column.position], lambda: self._records(batch))

    def refusals(self) -> Iterator[Text]:
        place = self._table.header_place
        for column in self._columns:
            if doubt := next((each for each in _DOUBTS if each.is_shown_by(column)), None):
                self._context.unknown.count(column.title, 0)  # so that the upload page offers to ignore it
                yield joined_texts([place, self._explain(column, doubt)], ": ")
            elif _looks_like_milliseconds(column):
                cause = _MAYBE_MILLISECONDS.format(title=shown(column.title), line=self._line(column, "ms"))
                self._context.remarks.warn(place, cause)

    def _records(self, batch: RowBatch) -> _Records:
        """Each row of a wide log is about all of its points."""
        if not isinstance(self._layout, RowForEachChange):
            return ["*"] * len(batch.numbers), [""] * len(batch.numbers)
        names, values = self._layout.names_and_values(batch)
        known = {name: clean(name) if self._context.names.channels(name) else "" for name in set(names)}
        return list(map(known.__getitem__, names)), values

    def _explain(self, column: _Column, doubt: _Doubt) -> Text:
        sentences = [_MAY_HOLD.format(title=shown(column.title), what=doubt.what)]
        if doubt.field:
            sentences.append(_IF_SO.format(line=self._line(column, doubt.field)))
        if column.shared and column.suggested == "owner" and not column.is_in_wide_log:
            name, one, other = column.shared
            whole = shown(f"{other}.{name}")
            sentences.append(
                _UNDER_BOTH.format(name=shown(name), one=shown(one), other=shown(other), whole=whole)
            )
        return joined_texts([*sentences, _IF_NOT.format(title=toml_value(column.title))], " ")

    def _line(self, column: _Column, field: str) -> str:
        """It holds the columns that the site names already, since TOML takes a key only once."""
        columns = self._context.settings.columns.model_dump(exclude_none=True) | {field: column.title}
        return f"columns = {toml_value(columns)}"


def _looks_like_milliseconds(column: _Column) -> bool:
    """Numbers of three digits that seldom repeat. Without them the times are only coarser, so it warns."""
    cells = [cell for cell in map(clean, column.counts) if cell]
    if not column.has_whole_seconds or not all(re.fullmatch("[0-9]{1,3}", cell) for cell in cells):
        return False
    numbers = list(map(int, cells))
    is_count = sorted(numbers) in (numbers, numbers[::-1])
    is_varied = 2 * len(numbers) > min(column.counts.total(), 1000)
    return is_varied and not is_count and max(numbers) > 100 and not column.is_in_wide_log


def _is_clear(cell: str) -> bool:
    return _is_empty(cell) or not fold(cell).strip("0") or TRUTHS.get(fold(cell)) == 0 or fold(cell) == "n"


def _is_empty(cell: str) -> bool:
    return not (text := clean(cell).lower()) or text in words.NO_VALUE
