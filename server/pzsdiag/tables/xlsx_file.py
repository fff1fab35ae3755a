"""Streams the sheets of a workbook as rows of text, so that CSV and XLSX share every later step."""

import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, time
from itertools import chain, islice
from typing import IO, Any

from pzsdiag.core.errors import InputError
from pzsdiag.tables.cells import clean, shown
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, ROWS_IN_BATCH, IsHeader, Table

_LAST_ROW = 1_048_576


@contextmanager
def _library(place: str) -> Iterator[None]:
    """openpyxl lets any exception out of a damaged file, and warns about styles that do not matter here."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{place}: cannot be read as an XLSX workbook: {shown(str(error))}") from None


def unpacked_size(file: IO[bytes], name: str) -> int:
    """zipfile never yields more than a member declares, so the declared sizes can be trusted."""
    with _library(name), zipfile.ZipFile(file) as archive:
        return sum(member.file_size for member in archive.infolist())


def find_tables(
    file: IO[bytes], name: str, is_header: IsHeader, only: str | None, remarks: Remarks, cleanup: ExitStack
) -> list[Table]:
    """One for each visible sheet that has the header; `only` names the one sheet to look at."""
    with _library(name):
        from openpyxl import load_workbook  # slow to import, and CSV does not need it

        book = cleanup.enter_context(closing(load_workbook(file, read_only=True, data_only=True)))
    tables = []
    for sheet in book.worksheets if only is None else [_sheet_called(only, book, name)]:
        place = f"{name}, sheet {shown(sheet.title)}" if len(book.worksheets) > 1 else name
        if sheet.sheet_state != "visible" and only is None:
            remarks.warn(name, f"the hidden sheet {shown(sheet.title)} is not read")
            continue
        body = cleanup.enter_context(closing(_body(sheet, place)))
        head = next(body, [])
        if table := _table_in(head, body, place, is_header):
            tables.append(table)
        elif any(map(any, head)):
            remarks.warn(name, f"the sheet {shown(sheet.title)} has no such header and is not read")
    return tables


def _sheet_called(title: str, book: Any, name: str) -> Any:
    for sheet in book.worksheets:
        if sheet.title.strip().casefold() == title.strip().casefold():
            return sheet
    raise InputError(f"{name}: no sheet is called {shown(title)}; it has {', '.join(book.sheetnames)}")


def _table_in(
    head: list[list[str]], body: Iterator[list[list[str]]], place: str, is_header: IsHeader
) -> Table | None:
    cleaned = [list(map(clean, cells)) for cells in head[:HEADER_WITHIN_ROWS]]
    for index, header in enumerate(cleaned):
        if is_header(header):
            return Table(
                name=place, above=cleaned[:index], header=header, body=chain([head[index + 1 :]], body)
            )
    return None


def _body(sheet: Any, place: str) -> Generator[list[list[str]], None, None]:
    # Some programs state a wrong size, and openpyxl would stop there.
    sheet.reset_dimensions()
    count = 0
    with closing(sheet.iter_rows(values_only=True)) as source:
        while True:
            with _library(f"{place}, from row {count + 1}"):
                rows = [list(map(_as_text, row)) for row in islice(source, ROWS_IN_BATCH)]
            count += len(rows)
            if count > _LAST_ROW:
                raise InputError(f"{place}: the sheet goes on past row {_LAST_ROW:,}, so it is damaged")
            if not rows:
                return
            yield rows


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return value.isoformat() if isinstance(value, date | time) else str(value)
