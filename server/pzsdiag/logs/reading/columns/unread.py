"""The columns that the reader has no job for. One that may change what a row means stops the run."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from pzsdiag.core.text import Text
from pzsdiag.logs.reading import vocabulary
from pzsdiag.logs.reading.columns.layouts import Context
from pzsdiag.site.recorder import toml_value
from pzsdiag.tables.cells import clean, fold, shown
from pzsdiag.tables.table import RowBatch, Table

# Only the words that no input has for a value.
_QUALITY_WORDS = ("good", "bad", "uncertain", "valid", "invalid", "platn", "neplatn", "192")
_GOOD_CODES = ("192", "0xc0", "0x00c0", "c0")
_BAD_QUALITY = re.compile(r"(?i:bad|uncertain)(?:[_A-Z]\w*)?|(?i:invalid|neplatn\w)")
_NUMBER = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)
QUALITY = Text("the quality", "kvalitu")
_SOMETHING = Text("something that changes what a row means", "něco, co mění význam řádku")
_CLEAR = {"", "0", "false", "ne", "no"}


@dataclass(slots=True)
class _Watched:
    """One column, and what its rows have shown so far."""

    index: int
    suggested: str
    """The field that its title suggests."""
    fields: Mapping[str, int]
    """The columns that are read."""
    has_content: bool = False
    words: set[str] = field(default_factory=set)
    by_point: dict[tuple[str, ...], str] = field(default_factory=dict)


class UnreadColumns:
    """Judges them by their titles and by every row, since a column may be empty until it matters."""

    def __init__(self, table: Table, first: RowBatch, context: Context) -> None:
        self._table, self._first, self._context = table, first, context
        self._watched: list[_Watched] = []
        self._unexpected: list[tuple[int, Callable[[str], bool], Text]] = []
        self._refused: set[int] = set()

    def cells(self, index: int) -> set[str]:
        return _cells(self._first, index)

    def refuse_if_telling(self, index: int, suggested: str, fields: Mapping[str, int]) -> bool:
        """By the first rows; `watch` goes on with the rest."""
        self._watched.append(_Watched(index, suggested, fields))
        self._judge(self._watched[-1], self._first)
        return index in self._refused

    def expect_no(self, index: int, is_telling: Callable[[str], bool], what: Text) -> None:
        """The column is left out for what its first rows hold. A telling cell shows that it holds `what`."""
        self._unexpected.append((index, is_telling, what))

    def watch(self, batch: RowBatch) -> None:
        if batch is self._first:
            return
        for column in self._watched:
            self._judge(column, batch)
        for index, is_telling, what in self._unexpected:
            if any(map(is_telling, _cells(batch, index))):
                self.refuse(index, what)

    def refuse(self, index: int, what: Text, field: str = "") -> None:
        if index in self._refused:
            return
        self._refused.add(index)
        title = self._table.header[index]
        self._context.unknown.count(title, 0)
        line, ignore = (
            f"columns = {{ {field} = {toml_value(title)} }}",
            f"{toml_value(title)} = {{ ignore = true }}",
        )
        as_field = (
            Text(
                f"If so, add to [recorder]: {line}. ",
                f"Pokud ano, doplňte v konfiguraci do [recorder]: {line}. ",
            )
            if field
            else Text("", "")
        )
        self._context.remarks.error(
            self._table.header_place,
            Text(
                f"the column {shown(title)} is not read, and may hold {what.en}. {as_field.en}If it "
                f"does not matter, add to [recorder_names]: {ignore}",
                f"sloupec {shown(title)} se nečte a může obsahovat {what.cs}. "
                f"{as_field.cs}Nezáleží-li na něm, doplňte v konfiguraci do [recorder_names]: {ignore}",
            ),
        )

    def _judge(self, column: _Watched, batch: RowBatch) -> None:
        index, fields = column.index, column.fields
        cells = _cells(batch, index) - {"0"}
        is_first_content = bool(cells) and not column.has_content
        column.has_content |= bool(cells)
        if self._shows_meaning(column, batch):
            self.refuse(index, _SOMETHING)
        elif "quality" not in fields and _holds_quality(column, batch, is_first_content):
            self.refuse(index, QUALITY, "quality")
        elif "ms" not in fields and is_first_content and _may_be_milliseconds(column, batch):
            self.refuse(index, Text("milliseconds", "milisekundy"), "ms")
        elif column.suggested == "value" and "value" in fields and _fills_in(column, batch):
            self.refuse(index, Text("the values of some rows", "hodnoty některých řádků"), "value")
        elif column.suggested == "state" and _changes_without_value(column, batch):
            self.refuse(index, Text("the values", "hodnoty"), "value")
        elif column.suggested in ("point", "owner") and _tells_rows_apart(column, batch):
            self.refuse(index, Text("the device that each row is about", "zařízení, kterého se řádek týká"))

    def _shows_meaning(self, column: _Watched, batch: RowBatch) -> bool:
        title = f"^{fold(self._table.header[column.index])}"
        is_telling = any(stem in title for stem in vocabulary.TELLING_STEMS)
        if column.index in self._refused or not (
            is_telling or any(stem in title for stem in vocabulary.FLAG_STEMS)
        ):
            return False
        column.words.update(map(fold, set(batch.columns[column.index])))
        return bool(column.words - _CLEAR) and (is_telling or bool(column.words & _CLEAR))


def _cells(batch: RowBatch, index: int) -> set[str]:
    return set(map(clean, set(batch.columns[index]))) - {""}


def _holds_quality(column: _Watched, batch: RowBatch, is_first_content: bool) -> bool:
    """Among the columns of points, a lone `bad` is more likely the value of an unknown one."""
    cells, every = _cells(batch, column.index) - {"0"}, batch.columns[column.index]
    if is_first_content and sum(fold(cell) in _GOOD_CODES for cell in every) > len(every) / 2:
        return True
    if is_first_content and all(fold(cell).startswith(_QUALITY_WORDS) for cell in cells):
        return True
    return bool(column.fields.keys() & {"point", "event"}) and any(map(_BAD_QUALITY.fullmatch, cells))


def _may_be_milliseconds(column: _Watched, batch: RowBatch) -> bool:
    """Numbers of three digits in no order, beside times in whole seconds."""
    index, fields = column.index, column.fields
    time = fields.get("time", fields.get("date"))
    # Among the columns of points, only the next after the time can be told from a measurement.
    if time is None or not (_tells_rows_apart(column, batch) if "point" in fields else index == time + 1):
        return False
    cells = [cell for cell in map(clean, batch.columns[index]) if cell]
    if not all(cell.isascii() and cell.isdigit() and len(cell) <= len("999") for cell in cells):
        return False
    numbers = list(map(int, cells))
    is_whole = all(clean(cell)[-3:-2] == ":" for cell in batch.columns[time][:20])
    is_count = sorted(numbers) in (numbers, numbers[::-1])
    return is_whole and not is_count and max(numbers) > 100


def _fills_in(column: _Watched, batch: RowBatch) -> bool:
    """Databases keep whole and decimal values in two columns. A note beside a missing value is no value."""
    pairs = set(zip(batch.columns[column.fields["value"]], batch.columns[column.index], strict=True))
    return any(_is_empty(read) and _is_value(other) for read, other in pairs)


def _changes_without_value(column: _Watched, batch: RowBatch) -> bool:
    """A list of alarms repeats the value that raised one, and says in words that it came or went."""
    if not column.fields.keys() >= {"point", "value"}:
        return False
    keys = (batch.columns[column.fields[each]] for each in ("point", "value"))
    states = {
        (vocabulary.STATES[fold(word)], *key)
        for word, *key in set(zip(batch.columns[column.index], *keys, strict=True))
        if fold(word) in vocabulary.STATES
    }
    return len(states) > len({state[1:] for state in states})


def _tells_rows_apart(column: _Watched, batch: RowBatch) -> bool:
    """Whether it differs between rows that are taken for the same point."""
    names = [batch.columns[column.fields[each]] for each in ("owner", "point") if each in column.fields]
    rows = {row for row in zip(batch.columns[column.index], *names, strict=True) if row[0].strip()}
    return any(column.by_point.setdefault(row[1:], row[0]) != row[0] for row in rows)


def _is_empty(cell: str) -> bool:
    return not (text := clean(cell).lower()) or text in vocabulary.NO_VALUE


def _is_value(cell: str) -> bool:
    return _NUMBER.fullmatch(clean(cell)) is not None or fold(cell) in vocabulary.STATES
