"""Finds the encoding, the separator and the header of a CSV file, and streams its rows."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

from pzsdiag.core.errors import InputError
from pzsdiag.tables.cells import clean
from pzsdiag.tables.decoding import detect_encoding
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, ROWS_IN_BATCH, IsHeader, Table

_SEPARATORS = ";\t,|"
_CHUNK_BYTES = 2**20
_LINES_IN_HEADER = 20
_DIGIT = re.compile(r"\d")


def open_text(file: IO[bytes], name: str) -> IO[str]:
    encoding = detect_encoding(lambda: _chunks(file, name), name)
    file.seek(0)
    return io.TextIOWrapper(file, encoding, newline="")


def _chunks(file: IO[bytes], name: str) -> Iterator[bytes]:
    file.seek(0)
    while chunk := file.read(_CHUNK_BYTES):
        if len(chunk) == _CHUNK_BYTES and b"\n" not in chunk and b"\r" not in chunk:
            raise InputError(f"{name}: a line is over a megabyte long, so this is not a table")
        yield chunk


def find_table(text: IO[str], name: str, is_header: IsHeader) -> Table | None:
    """The separator is the one that makes a header of the earliest line; titles cannot mislead that."""
    head = list(islice(text, HEADER_WITHIN_ROWS))
    for start in range(len(head)):
        for separator in _SEPARATORS:
            header, length = _first_row(head[start : start + _LINES_IN_HEADER], separator)
            if is_header(header):
                return Table(
                    name=name,
                    above=[_first_row([line], separator)[0] for line in head[:start]],
                    header=header,
                    body=_body(chain(head[start + length :], text), separator, name, start + 2, len(header)),
                    comma_separated=separator == ",",
                )
    return None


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


def _body(lines: Iterator[str], separator: str, name: str, row: int, width: int) -> Iterator[list[list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    while True:
        rows: list[list[str]] = []
        lines_before = reader.line_num
        try:
            rows.extend(islice(reader, ROWS_IN_BATCH))
        except csv.Error:
            raise InputError(
                f"{name}, row {row + len(rows)}: a cell is too long; is a quote not closed?"
            ) from None
        if not rows:
            return
        if reader.line_num - lines_before > len(rows):
            for number, cells in enumerate(rows, row):
                if any(_holds_rows(cell, separator, width) for cell in cells):
                    raise InputError(f"{name}, row {number}: a quote is not closed, and hides the rows below")
        yield rows
        row += len(rows)


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """A note may have several lines, but not ones that look like rows of the table."""
    least = min(width - 1, 2)
    return any(line.count(separator) >= least and _DIGIT.search(line) for line in cell.splitlines()[1:])
