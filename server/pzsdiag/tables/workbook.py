"""The sheets of an XLSX, XLS or ODS workbook as rows of text, so that every later step is shared with CSV."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import IO, NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, quotation
from pzsdiag.tables.cells import clean, shown
from pzsdiag.tables.remarks import Remarks, placed
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, ROWS_IN_BATCH, TIME_OF_RECORD, FindHeader, Rows, Table
from pzsdiag.tables.workbook_xml import Patches, inspect_book, inspect_sheet

_RECORDS_ONLY = Text(
    "the sheet {title} holds records with no header; copy the header to it, or hide it",
    "list {title} obsahuje záznamy bez záhlaví; zkopírujte do něj záhlaví, nebo jej skryjte",
)
_NO_HEADER = Text(
    "the sheet {title} has no such header and is not read", "list {title} takové záhlaví nemá a nečte se"
)
_NO_SUCH_SHEET = Text(
    "no sheet is called {title}; it has {titles}", "žádný list se nejmenuje {title}; sešit má listy {titles}"
)
_HIDDEN = Text("the hidden sheet {title} is not read", "skrytý list {title} se nečte")


class _OpenSheet(NamedTuple):
    title: str
    place: Text
    head: list[list[str]]
    rest: Iterator[list[list[str]]]


class Workbook:
    def __init__(self, file: IO[bytes], name: str, only: str | None, remarks: Remarks) -> None:
        """`only` names the one sheet to look at, in place of all the visible ones."""
        self._file, self._name, self._remarks = file, name, remarks
        with _library(Text(name, name)):
            self._parts = inspect_book(file, Text(name, name))
            file.seek(0)
            self._book = CalamineWorkbook.from_filelike(file)
        self._worksheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        titles = self._visible_titles() if only is None else [self._title_called(only)]
        self._sheets = [self._open(title) for title in titles]

    def close(self) -> None:
        self._book.close()

    def heads(self) -> list[Rows]:
        return [_cleaned(sheet.head) for sheet in self._sheets]

    def tables(self, find_header: FindHeader) -> list[Table]:
        """One for each sheet that has the header."""
        found = {sheet.title: _table_in(sheet, find_header) for sheet in self._sheets}
        tables = [table for table in found.values() if table]
        for sheet in self._sheets:
            first = next(filter(any, sheet.head), None)
            if not tables or found[sheet.title] or not first:
                continue
            is_as_wide = any(len(first) == len(table.header) for table in tables)
            if is_as_wide and TIME_OF_RECORD.search(" ".join(first)):
                self._remarks.error(self._name, _RECORDS_ONLY.format(title=shown(sheet.title)))
            else:
                self._remarks.warn(self._name, _NO_HEADER.format(title=shown(sheet.title)))
        return tables

    def _title_called(self, name: str) -> str:
        for sheet in self._worksheets:
            if sheet.name.strip().casefold() == name.strip().casefold():
                return sheet.name
        cause = _NO_SUCH_SHEET.format(title=shown(name), titles=", ".join(self._book.sheet_names))
        raise InputError(placed(self._name, cause))

    def _visible_titles(self) -> Iterator[str]:
        for sheet in self._worksheets:
            if sheet.visible == SheetVisibleEnum.Visible:
                yield sheet.name
            else:
                self._remarks.warn(self._name, _HIDDEN.format(title=shown(sheet.name)))

    def _open(self, title: str) -> _OpenSheet:
        place = Text(self._name, self._name)
        if len(self._book.sheet_names) > 1:
            place = Text(f"{self._name}, sheet {shown(title)}", f"{self._name}, list {shown(title)}")
        with _library(place):
            part = self._parts.get(title, {})
            patches = inspect_sheet(self._file, part, place) if isinstance(part, str) else part
            body = _body(self._book.get_sheet_by_name(title), patches, place)
        return _OpenSheet(title, place, next(body, []), body)


@contextmanager
def _library(place: Text) -> Iterator[None]:
    """A damaged file may end in any exception, and a panic of the library is not even an `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        said = shown(str(error))
        cause = Text(
            f"cannot be read as a workbook: {said}",
            f"soubor nelze přečíst jako sešit; {quotation(said[1:-1]).cs}",
        )
        raise InputError(placed(place, cause)) from None


def _body(sheet: CalamineSheet, patches: Patches, place: Text) -> Iterator[list[list[str]]]:
    rows = _rows(sheet, patches)
    while True:
        with _library(place):
            batch = list(islice(rows, ROWS_IN_BATCH))
        if not batch:
            return
        yield batch


def _rows(sheet: CalamineSheet, patches: Patches) -> Iterator[list[str]]:
    """A cell that is merged downward counts in each of its rows, as it does for a person."""
    if sheet.start is None:
        return
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merged.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[int, str]] = {}
    indent = [""] * sheet.start[1]
    for index, values in enumerate(sheet.iter_rows()):
        cells = indent + list(map(_as_text, values)) if values.count("") < len(values) else []
        inherited = {
            column: text for column, (bottom, text) in carried.items() if index <= bottom and any(cells)
        }
        for column, text in (inherited | patches.get(index, {})).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        carried |= {
            left: (bottom, cells[left]) for left, bottom in merged.get(index, ()) if left < len(cells)
        }
        yield cells


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e19 else repr(value)
    if isinstance(value, timedelta):
        return str(value).zfill(len("00:00:00"))
    if isinstance(value, datetime | time):
        # With no zeros to pad them, the decimals show the resolution.
        return value.isoformat().rstrip("0") if value.microsecond else value.isoformat()
    return f"{value}T00:00:00" if isinstance(value, date) else str(value)


def _cleaned(head: list[list[str]]) -> list[list[str]]:
    return [list(map(clean, cells)) for cells in head[:HEADER_WITHIN_ROWS]]


def _table_in(sheet: _OpenSheet, find_header: FindHeader) -> Table | None:
    rows = _cleaned(sheet.head)
    for index in range(len(rows)):
        if header := find_header(rows, index):
            first = index if header.is_record else index + 1
            return Table(
                name=sheet.place,
                above=rows[:index],
                header=header.titles,
                first_row=first + 1,
                body=chain([sheet.head[first:]], sheet.rest),
                find_header=find_header,
            )
    return None
