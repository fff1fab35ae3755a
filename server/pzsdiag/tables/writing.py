"""CSV and XLSX that open rightly in Czech Excel: numbers are numbers, times are times, text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import IO, Any

from pzsdiag.core.times import offset_if_repeated

Cell = str | int | float | bool | datetime | None
"""A datetime is written as its own zone's clock shows it, to the millisecond.

In the hour that occurs twice it is text with its offset, since a spreadsheet's times have none.
"""
Row = Sequence[Cell]

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_ROWS_IN_CHUNK = 500
_ROWS_IN_SHEET = 1_048_575
_TIME_FORMAT = "d.m.yyyy h:mm:ss.000"
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r#]")
# What Excel would turn into a number, a date or a truth value: 1-2, 007, 1E5, 3/4, I-1, TRUE.
_CONVERTIBLE = re.compile(
    r"[ (]*\d[\d .,:/%()+eE-]*|[IVX]{1,4}[ ./-]\d+|\d+[ ./-]+[IVX]{1,4}|(?i:true|false|pravda|nepravda)"
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/*?:\[\]]")


def csv_chunks(header: Sequence[str], rows: Iterable[Row]) -> Iterator[bytes]:
    """The file in pieces, so that a long one can be sent while it is made."""
    yield "\ufeff".encode()
    remaining = chain([header], rows)
    while batch := list(islice(remaining, _ROWS_IN_CHUNK)):
        text = io.StringIO()
        csv.writer(text, delimiter=";").writerows(map(_csv_cell, row) for row in batch)
        yield text.getvalue().encode(errors="replace")


def _csv_cell(cell: Cell) -> str:
    match cell:
        case str():
            return _csv_text(cell)
        case bool():
            return "PRAVDA" if cell else "NEPRAVDA"
        case datetime():
            return f"{cell:%d.%m.%Y %H:%M:%S},{cell.microsecond // 1000:03d}{offset_if_repeated(cell)}"
        case int() | float() if math.isfinite(cell):
            return repr(cell).replace(".", ",")
        case _:
            return ""


def _csv_text(text: str) -> str:
    """CSV has no types and Excel ignores quotes, so text that it would run or convert needs a disguise."""
    if _FORMULA.match(text):
        return f"'{text}"
    return f'="{text}"' if _CONVERTIBLE.fullmatch(text) else text


def write_xlsx(target: IO[bytes], header: Sequence[str], rows: Iterable[Row], title: str = "pzsdiag") -> None:
    """Rows past the capacity of a sheet continue on another."""
    from openpyxl import Workbook  # slow to import, and most commands never need it

    book = Workbook(write_only=True)
    remaining = iter(rows)
    first = list(islice(remaining, _ROWS_IN_CHUNK))
    while first or not book.worksheets:
        sheet = book.create_sheet(_NOT_IN_SHEET_NAME.sub(" ", title)[:28])
        _lay_out(sheet, header, first)
        _fill(sheet, header, islice(chain(first, remaining), _ROWS_IN_SHEET))
        first = list(islice(remaining, _ROWS_IN_CHUNK))
    book.save(target)


def _lay_out(sheet: Any, header: Sequence[str], sample: list[Row]) -> None:
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for index, cells in enumerate(zip(header, *sample, strict=True), 1):
        # Excel shows #### for a time that does not fit.
        widest = max(len(_csv_cell(cell)) for cell in cells)
        sheet.column_dimensions[get_column_letter(index)].width = min(widest, 80) + 3


def _fill(sheet: Any, header: Sequence[str], rows: Iterable[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    def typed(value: Cell) -> Any:
        if isinstance(value, datetime) and offset_if_repeated(value):
            value = _csv_cell(value)
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
            cell.data_type = "s"  # openpyxl takes a leading = for a formula
            cell.number_format = "@"
            return cell
        if isinstance(value, datetime):
            cell = WriteOnlyCell(sheet, value.replace(tzinfo=None))
            cell.number_format = _TIME_FORMAT
            return cell
        return value if value is not None and math.isfinite(value) else None

    titles = [typed(title) for title in header]
    for cell in titles:
        cell.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([typed(value) for value in row])
