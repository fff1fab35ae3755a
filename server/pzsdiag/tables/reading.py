"""Finds the tables in a file, which is text or a workbook by what it holds rather than by its name."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.tables.packing import Content
from pzsdiag.tables.remarks import Remarks, at_row, placed
from pzsdiag.tables.table import TIME_OF_RECORD, Table, TableKind
from pzsdiag.tables.text_file import TextFile

if TYPE_CHECKING:
    from pzsdiag.tables.workbook import Workbook

_PICTURE = Text("the file is a picture", "soubor je obrázek")
_OTHER_FORMATS = {
    b"%PDF": Text(
        "the file is a PDF; save the table as XLSX or CSV", "soubor je PDF; uložte tabulku jako XLSX nebo CSV"
    ),
    b"\x89PNG": _PICTURE,
    b"\xff\xd8\xff": _PICTURE,
    b"7z\xbc\xaf": Text(
        "the file is packed with 7-Zip; unpack it first", "soubor je archiv 7-Zip; nejprve jej rozbalte"
    ),
    b"Rar!": Text(
        "the file is packed with RAR; unpack it first", "soubor je archiv RAR; nejprve jej rozbalte"
    ),
    b"SQLite format": Text(
        "the file is a database; export its table as CSV",
        "soubor je databáze; exportujte její tabulku do CSV",
    ),
}
_NO_SHEETS = Text(
    "a sheet is asked for, but this is a CSV file, which has none",
    "je zadán list, ale soubor CSV žádné listy nemá",
)
_FEWEST_RECORDS = 3


class NoTableError(InputError):
    """The file is something else, such as the note or the picture that a ZIP holds beside its tables."""


@contextmanager
def open_tables(
    content: Content, kind: TableKind, remarks: Remarks, sheet: str | None = None
) -> Iterator[list[Table]]:
    """Never an empty list."""
    with closing(_open(content, kind, remarks, sheet)) as file:
        for find_header in kind.finders:
            if tables := file.tables(find_header):
                yield tables
                return
        heads = file.heads()
        records = max(
            (sum(bool(TIME_OF_RECORD.search(" ".join(row))) for row in head) for head in heads), default=0
        )
        error = InputError if records >= _FEWEST_RECORDS else NoTableError
        raise error(placed(at_row(content.name, kind.nearest_row(heads)), kind.explain(heads)))


def _open(content: Content, kind: TableKind, remarks: Remarks, sheet: str | None) -> "TextFile | Workbook":
    if content.is_workbook:
        from pzsdiag.tables.workbook import Workbook  # slow to import, and text does not need it

        return Workbook(content.file, content.name, sheet, remarks)
    start = content.file.read(max(map(len, _OTHER_FORMATS)))
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise NoTableError(placed(content.name, what))
    if sheet is not None:
        raise InputError(placed(content.name, _NO_SHEETS))
    try:
        return TextFile(content.file, content.name, kind.is_appended, remarks)
    except InputError as error:
        if b"\0\0" in start:
            raise NoTableError(*error.texts) from None
        raise
