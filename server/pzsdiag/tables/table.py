"""A table as its readers see it, whether it came from text or a workbook: a header and numbered rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.tables.cells import clean, fold, shown
from pzsdiag.tables.remarks import Remarks, at_row

HEADER_WITHIN_ROWS = 200
ROWS_IN_BATCH = 500

Rows = Sequence[list[str]]

TIME_OF_RECORD = re.compile(r"\d:\d\d:\d\d|\d{10}")
_RULE = re.compile(r"[-=_+|: ]*(---|===|___)[-=_+|: ]*")
_NEEDS_QUOTES = Text(
    "{cell} stands past the header's last column; a cell with a comma in it needs quotes",
    "{cell} stojí za posledním sloupcem záhlaví; buňka s čárkou musí být v uvozovkách",
)
_SURPLUS = Text(
    "cells past the header's last column are not read", "buňky za posledním sloupcem záhlaví se nečtou"
)
_UNTITLED = Text("column {number} has no title and is not read", "sloupec {number} nemá název a nečte se")


class Header(NamedTuple):
    titles: list[str]
    is_record: bool = False
    """The table has no header of its own: the titles are supplied, and the row is its first record."""


FindHeader = Callable[[Rows, int], Header | None]
"""Says whether a table starts at this index of the cleaned rows. Its neighbours may add to the titles."""


class RowBatch(NamedTuple):
    """Rows held by column, which lets `map` convert a long file without a Python loop."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]

    def pick(self, indexes: Sequence[int]) -> "RowBatch":
        numbers = [self.numbers[index] for index in indexes]
        return RowBatch(numbers, [[column[index] for index in indexes] for column in self.columns])


@dataclass(slots=True, kw_only=True)
class Table:
    name: Text
    """The file's, and the sheet's where there are several."""
    above: list[list[str]]
    """Every row above the header: a title, as a rule."""
    header: list[str]
    first_row: int
    body: Iterator[list[list[str]]]
    """The rows from `first_row` on, blank ones too, some hundreds at a time."""
    find_header: FindHeader
    comma_separated: bool = False
    holes: list[int] = field(default_factory=list)
    """The rows before which others were lost, as far as the file has been read."""
    sequel: "Table | None" = None
    """Once all batches are taken: the table under a different header further down, as in joined files."""

    def __post_init__(self) -> None:
        self.header = _trimmed(self.header)

    @property
    def header_place(self) -> Text:
        return self.place(max(1, self.first_row - 1))

    def place(self, row: int) -> Text:
        return at_row(self.name, row)

    def with_sequels(self) -> Iterator["Table"]:
        """Each must be read to its end before the next is asked for."""
        table: Table | None = self
        while table:
            yield table
            table = table.sequel

    def batches(self, remarks: Remarks) -> Iterator[RowBatch]:
        """The rows that are not blank, each as wide as the header. Cells are not cleaned."""
        first = self.first_row
        for rows in self.body:
            numbers: Sequence[int] = range(first, first + len(rows))
            first += len(rows)
            columns = self._regular_columns(rows)
            if not columns:
                tidy = dict(self._tidy(numbers, rows, remarks))
                numbers, columns = list(tidy), list(zip(*tidy.values(), strict=True))
            if numbers:
                self._mention_untitled(numbers, columns, remarks)
                yield RowBatch(numbers, columns)
            if self.sequel:
                return

    def rows(self, remarks: Remarks) -> Iterator[tuple[int, list[str]]]:
        """The same one by one, with cleaned cells."""
        for numbers, columns in self.batches(remarks):
            for number, *cells in zip(numbers, *columns, strict=True):
                yield number, list(map(clean, cells))

    def _regular_columns(self, rows: list[list[str]]) -> list[tuple[str, ...]]:
        """Where one column starts with a digit in every row, no row is blank, a rule or a header."""
        try:
            columns = list(zip(*rows, strict=True))
        except ValueError:
            return []
        width = len(self.header)
        if len(columns) < width or any(map(any, columns[width:])):
            return []
        has_digits = any(min(cells)[:1] >= "0" and max(cells)[:1] <= "9" for cells in columns)
        return columns[:width] if has_digits else []

    def _tidy(
        self, numbers: Sequence[int], rows: list[list[str]], remarks: Remarks
    ) -> Iterator[tuple[int, list[str]]]:
        width = len(self.header)
        for index, (number, cells) in enumerate(zip(numbers, rows, strict=True)):
            text = " ".join(cells)
            if not TIME_OF_RECORD.search(text):
                if not text.strip() or _RULE.fullmatch(text[:200]):
                    continue
                below = [list(map(clean, row)) for row in rows[index : index + 5]]
                if (header := self.find_header(below, 0)) and not header.is_record:
                    if list(map(fold, _trimmed(header.titles))) == list(map(fold, self.header)):
                        continue  # printed pages and joined files repeat the header
                    body = chain([rows[index + 1 :]], self.body)
                    self.sequel = replace(self, header=header.titles, first_row=number + 1, body=body)
                    return
            surplus = next(filter(None, map(clean, cells[width:])), "")
            if surplus and self.comma_separated and not cells[0].startswith("#"):
                remarks.error(self.place(number), _NEEDS_QUOTES.format(cell=shown(surplus)))
                continue
            if surplus:
                remarks.warn(self.place(number), _SURPLUS)
            if any(map(str.strip, cells[:width])):
                yield number, cells[:width] + [""] * (width - len(cells))

    def _mention_untitled(
        self, numbers: Sequence[int], columns: Sequence[Sequence[str]], remarks: Remarks
    ) -> None:
        for index, title in enumerate(self.header):
            if title:
                continue
            cells = zip(numbers, columns[index], strict=True)
            if filled := [number for number, cell in cells if cell.strip() and not cell.startswith("#")]:
                remarks.warn(self.place(filled[0]), _UNTITLED.format(number=index + 1), len(filled))


class TableKind(NamedTuple):
    """What a reader looks for in a file."""

    finders: Sequence[FindHeader]
    """The surest first. The next is tried only if one finds nothing in the whole file."""
    explain: Callable[[Sequence[Rows]], Text | str]
    """Why no header was found, from the first rows as each way of splitting them gives them."""
    is_appended: bool = False
    """A device writes the file row by row, so a power cut may have left a row unfinished."""
    nearest_row: Callable[[Sequence[Rows]], int] = lambda heads: 1
    """The row that `explain` speaks of."""


def _trimmed(titles: list[str]) -> list[str]:
    return titles[: max(index for index, title in enumerate(titles) if title) + 1]
