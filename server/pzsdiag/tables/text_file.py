"""Finds the encoding, the separator and the header of CSV or of aligned text, and streams its rows."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import chain, islice
from typing import IO

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.tables.aligned import PATTERNS, row_splitter
from pzsdiag.tables.cells import clean
from pzsdiag.tables.decoding import detect_encoding
from pzsdiag.tables.remarks import Remarks, at_line, at_row, placed
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, ROWS_IN_BATCH, FindHeader, Header, Rows, Table

_SEPARATORS = ";\t,|"
_CHUNK_BYTES = 2**20
_LINES_IN_HEADER = 20
# A few zeros at the end of a cell only fill it to a fixed width.
_FILLING = re.compile(r'(?<!\0)\0{1,64}(?=[;\t,|"\r\n])')
_KEY_CELL = re.compile(r"\d:\d\d:\d\d|\d{10}|\w\.[a-z]{3}", re.IGNORECASE)
_LONG_CELL = Text(
    "a cell is too long; is a quote not closed?", "buňka je příliš dlouhá; nechybí koncová uvozovka?"
)
_OPEN_QUOTE = Text(
    "a quote is not closed, and hides the rows below",
    "chybí koncová uvozovka, takže další řádky nelze přečíst",
)
_LONG_LINE = Text(
    "a line is over a megabyte long, so this is not a table",
    "jeden řádek má přes megabajt, takže nejde o tabulku",
)
_ZEROS = Text(
    "the file holds zero bytes, as after a power cut, so rows may be lost here; every point counts as "
    "unknown until its next row",
    "soubor obsahuje nulové bajty jako po výpadku napájení, takže zde mohou chybět řádky; každý bod se až do "
    "svého dalšího řádku považuje za neznámý",
)
_CUT_ROW = Text(
    "the file ends in mid-row, and this row is not read",
    "soubor končí uprostřed řádku a tento řádek se nečte",
)
# Stands among the lines where rows were lost; no real line keeps a zero.
_HOLE = "\0"

_Body = Iterator[list[list[str]]]


class TextFile:
    def __init__(self, file: IO[bytes], name: str, is_appended: bool, remarks: Remarks) -> None:
        self._file, self._name, self._remarks = file, name, remarks
        self._has_padding = False
        self._lines_after_holes: set[int] = set()
        encoding = detect_encoding(self._chunks, name, allow_padding=is_appended)
        file.seek(max(0, file.seek(0, os.SEEK_END) - 4))
        self._may_be_cut = is_appended and not file.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
        file.seek(0)
        self._text = io.TextIOWrapper(file, encoding, newline="")
        self._lines: Iterator[str] = self._unpadded() if self._has_padding else self._text
        self._head = list(islice(self._lines, HEADER_WITHIN_ROWS))

    def close(self) -> None:
        self._text.close()

    def heads(self) -> list[Rows]:
        """The first rows, split in every way that is tried."""
        return [*self._separated.values(), *self._aligned.values()]

    def tables(self, find_header: FindHeader) -> list[Table]:
        """The separator is the one that makes a header of the earliest line; titles cannot mislead that."""
        for start in range(len(self._head)):
            for separator, rows in self._separated.items():
                if header := find_header(rows, start):
                    length = _first_row(self._head[start : start + _LINES_IN_HEADER], separator)[1]
                    split = partial(_separated_rows, separator=separator, name=self._name)
                    table = self._table(rows[:start], header, length, split, find_header)
                    table.comma_separated = separator == ","
                    return [table]
        for start, line in enumerate(self._head):
            for pattern, rows in self._aligned.items():
                if header := find_header(rows, start):
                    split_line = row_splitter(line, pattern, header.is_record)
                    split = partial(_aligned_rows, split=split_line)
                    return [self._table(rows[:start], header, 1, split, find_header)]
        return []

    def _table(
        self,
        above: list[list[str]],
        header: Header,
        header_lines: int,
        split: Callable[[Iterator[str], int], _Body],
        find_header: FindHeader,
    ) -> Table:
        first_row = len(above) + (1 if header.is_record else 2)
        skipped = len(above) + (0 if header.is_record else header_lines)
        lines = chain(self._head[skipped:], self._lines)
        holes: list[int] = []
        if self._has_padding:
            body = _without_holes(split(self._with_holes(lines, skipped + 1), first_row), first_row, holes)
        else:
            body = split(lines, first_row)
        return Table(
            name=Text(self._name, self._name),
            above=above,
            header=header.titles,
            first_row=first_row,
            body=self._without_cut_row(body, first_row) if self._may_be_cut else body,
            find_header=find_header,
            holes=holes,
        )

    @cached_property
    def _separated(self) -> dict[str, list[list[str]]]:
        starts = [self._head[start : start + _LINES_IN_HEADER] for start in range(len(self._head))]
        return {
            separator: [_first_row(lines, separator)[0] for lines in starts]
            for separator in _SEPARATORS
            if any(separator in line for line in self._head)
        }

    @cached_property
    def _aligned(self) -> dict[re.Pattern[str], list[list[str]]]:
        return {cell: [list(map(clean, cell.findall(line))) for line in self._head] for cell in PATTERNS}

    def _chunks(self) -> Iterator[bytes]:
        self._file.seek(0)
        while chunk := self._file.read(_CHUNK_BYTES):
            self._has_padding |= b"\0" in chunk or chunk.endswith(b"\x1a")
            is_one_line = b"\n" not in chunk and b"\r" not in chunk
            if len(chunk) == _CHUNK_BYTES and is_one_line and chunk.strip(b"\0"):
                raise InputError(placed(self._name, _LONG_LINE))
            yield chunk

    def _unpadded(self) -> Iterator[str]:
        """A power cut leaves zeros where rows were to be written, and the row before them unfinished."""
        number = 1
        for line in iter(partial(self._text.readline, 2 * _CHUNK_BYTES), ""):
            text = line.rstrip("\x1a")
            if "\0" in text:
                lost, zero, text = _FILLING.sub("", text).rpartition("\0")
                if zero:
                    self._remarks.warn(at_line(self._name, number), _ZEROS)
                    self._lines_after_holes.add(number)
                    text = text or lost.partition("\0")[0]
            if text:
                number += 1
                yield text

    def _with_holes(self, lines: Iterator[str], first: int) -> Iterator[str]:
        for number, line in enumerate(lines, first):
            if number in self._lines_after_holes:
                yield f"{_HOLE}\n"
            yield line

    def _without_cut_row(self, body: _Body, row: int) -> _Body:
        held: list[list[str]] = []
        earlier: list[list[str]] = []
        for rows in body:
            if held:
                yield held
            row, earlier, held = row + len(held), held, rows
        if held and _is_cut(held[-1], [cells for cells in (earlier + held)[-50:-1] if cells]):
            self._remarks.warn(at_row(self._name, row + len(held) - 1), _CUT_ROW)
            held.pop()
        yield held


def _without_holes(body: _Body, row: int, holes: list[int]) -> _Body:
    """Notes in `holes` the row after each. A cell may span lines, so only now is its number known."""
    for rows in body:
        kept: list[list[str]] = []
        for cells in rows:
            text = "".join(cells)
            if _HOLE in text:
                holes.append(row + len(kept))
            if text != _HOLE:
                kept.append(cells)
        row += len(kept)
        if kept:
            yield kept


def _is_cut(last: list[str], others: list[list[str]]) -> bool:
    """Whether a last row with no line ending stops short of what all the rows before it hold."""
    if not others or not any(last):
        return False
    if len(last) < min(map(len, others)):
        return True
    endings = {cells[-1].strip() for cells in others if len(cells) == len(last)}
    ending = last[-1].strip()
    is_part_of_word = ending.isalpha() and any(other.startswith(ending) for other in endings)
    return bool(endings) and ending not in endings and (not ending or is_part_of_word)


def _first_row(lines: list[str], separator: str) -> tuple[list[str], int]:
    """Its cells and how many lines it takes: a title typed in Excel may hold a line break."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return [], 1
    # A stray quote in a title would otherwise swallow the lines below it.
    if reader.line_num > 1 and any(separator in cell for cell in cells if "\n" in cell or "\r" in cell):
        return _first_row(lines[:1], separator)
    return list(map(clean, cells)), reader.line_num


def _aligned_rows(lines: Iterator[str], _: int, split: Callable[[str], list[str]]) -> _Body:
    while rows := list(map(split, islice(lines, ROWS_IN_BATCH))):
        yield rows


def _separated_rows(lines: Iterator[str], row: int, separator: str, name: str) -> _Body:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    while True:
        rows: list[list[str]] = []
        lines_before = reader.line_num
        try:
            rows.extend(islice(reader, ROWS_IN_BATCH))
        except csv.Error:
            raise InputError(placed(at_row(name, row + len(rows)), _LONG_CELL)) from None
        if not rows:
            return
        if reader.line_num - lines_before > len(rows):
            for number, cells in enumerate(rows, row):
                if _hides_rows(cells, separator):
                    raise InputError(placed(at_row(name, number), _OPEN_QUOTE))
        yield rows
        row += len(rows)


def _hides_rows(cells: list[str], separator: str) -> bool:
    """A note may have several lines, but none with a time or a point's name where its row has one."""
    own, *others = (line.split(separator) for line in separator.join(cells).splitlines() or [""])
    keys = [index for index, cell in enumerate(own) if _KEY_CELL.search(cell)]
    return any(
        len(other) > max(1, index)
        and _KEY_CELL.search(other[index])
        and other[index][:1].isdigit() == own[index][:1].isdigit()
        and other[index].count(" ") == own[index].count(" ")
        for other in others
        for index in keys
    )
