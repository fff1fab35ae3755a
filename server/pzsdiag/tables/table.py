"""A table as its readers see it, whether it came from CSV or XLSX: a header, and numbered rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pzsdiag.tables.cells import clean, shown
from pzsdiag.tables.remarks import Remarks

HEADER_WITHIN_ROWS = 200
ROWS_IN_BATCH = 500

IsHeader = Callable[[list[str]], bool]
"""Says whether a row, with its cells cleaned, is the header that the caller looks for."""


class Batch(NamedTuple):
    """Rows held by column, which lets `map` convert a long file without a Python loop."""

    numbers: Sequence[int]
    columns: Sequence[Sequence[str]]

    def split(self) -> Iterator["Batch"]:
        for index, number in enumerate(self.numbers):
            yield Batch((number,), [column[index : index + 1] for column in self.columns])


@dataclass(slots=True, kw_only=True)
class Table:
    name: str
    above: list[list[str]]
    """Every row above the header: a title, as a rule."""
    header: list[str]
    body: Iterator[list[list[str]]]
    """The rows below it, blank ones too, some hundreds at a time."""
    comma_separated: bool = False

    def __post_init__(self) -> None:
        while not self.header[-1]:
            self.header.pop()

    @property
    def header_row(self) -> int:
        return len(self.above) + 1

    def place(self, row: int) -> str:
        """Rows are numbered as a spreadsheet shows them."""
        return f"{self.name}, row {row}"

    def batches(self, remarks: Remarks) -> Iterator[Batch]:
        """The rows that are not blank, each as wide as the header. Cells are not cleaned."""
        first = self.header_row + 1
        key = next(index for index, title in enumerate(self.header) if title)
        for rows in self.body:
            numbers: Sequence[int] = range(first, first + len(rows))
            first += len(rows)
            columns = list(zip(*rows, strict=True)) if set(map(len, rows)) == {len(self.header)} else []
            if not columns or not all(map(str.strip, columns[key])):
                tidy = dict(self._tidy(numbers, rows, remarks))
                numbers, columns = list(tidy), list(zip(*tidy.values(), strict=True))
            if numbers:
                self._mention_untitled(numbers, columns, remarks)
                yield Batch(numbers, columns)

    def rows(self, remarks: Remarks) -> Iterator[tuple[int, list[str]]]:
        """The same one by one, with cleaned cells."""
        for numbers, columns in self.batches(remarks):
            for number, *cells in zip(numbers, *columns, strict=True):
                yield number, list(map(clean, cells))

    def _tidy(
        self, numbers: Sequence[int], rows: list[list[str]], remarks: Remarks
    ) -> Iterator[tuple[int, list[str]]]:
        width = len(self.header)
        for number, cells in zip(numbers, rows, strict=True):
            surplus = next(filter(None, map(clean, cells[width:])), "")
            if surplus and self.comma_separated:
                cause = f"{shown(surplus)} stands past the header's last column"
                remarks.error(self.place(number), f"{cause}; a cell with a comma in it needs quotes")
                continue
            if surplus:
                remarks.warn(self.place(number), "cells past the header's last column are not read")
            if any(map(str.strip, cells[:width])):
                yield number, cells[:width] + [""] * (width - len(cells))

    def _mention_untitled(
        self, numbers: Sequence[int], columns: Sequence[Sequence[str]], remarks: Remarks
    ) -> None:
        for index, title in enumerate(self.header):
            if title:
                continue
            filled = [number for number, cell in zip(numbers, columns[index], strict=True) if cell.strip()]
            if filled:
                cause = f"column {index + 1} has no title and is not read"
                remarks.warn(self.place(filled[0]), cause, len(filled))
