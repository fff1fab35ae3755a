"""Opens a file of tables, CSV or XLSX by what it holds rather than by its name, within a size limit."""

import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from pzsdiag.core.errors import InputError
from pzsdiag.tables import csv_file, xlsx_file
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, IsHeader, Table

MEBIBYTE = 2**20
STANDARD_INPUT = Path("-")

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as XLSX or CSV",
    b"\x1f\x8b": "packed with gzip; unpack it first",
    b"%PDF": "a PDF; save the table as XLSX or CSV",
}


class TableKind(NamedTuple):
    is_header: IsHeader
    header_hint: str
    """Tells a user what header was looked for."""
    most_bytes: int
    most_unpacked_bytes: int


class TableFile(NamedTuple):
    name: str
    tables: list[Table]
    """Never empty."""
    fraction_read: Callable[[], float]


@contextmanager
def open_tables(
    path: Path, kind: TableKind, remarks: Remarks, sheet: str | None = None
) -> Iterator[TableFile]:
    name = "standard input" if path == STANDARD_INPUT else str(path).encode(errors="replace").decode()
    try:
        with ExitStack() as cleanup:
            file = _open_seekable(path, kind.most_bytes, cleanup)
            size = file.seek(0, os.SEEK_END)
            if not size:
                raise InputError(f"{name}: the file is empty")
            _check_size(f"{name}: the file is", size, kind.most_bytes)
            tables = _find_tables(file, name, kind, sheet, remarks, cleanup)
            if not tables:
                where = f"in its first {HEADER_WITHIN_ROWS} rows"
                raise InputError(f"{name}, row 1: the file has no header {where}; {kind.header_hint}")
            yield TableFile(name, tables, lambda: file.tell() / size)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    except UnicodeError:
        raise InputError(f"{name}: the file changed while it was read") from None


def _open_seekable(path: Path, most_bytes: int, cleanup: ExitStack) -> IO[bytes]:
    """A pipe is copied, as far as shows that it is too long: its encoding takes a pass of its own."""
    if path == STANDARD_INPUT:
        source: IO[bytes] = sys.stdin.buffer
    else:
        source = cleanup.enter_context(path.open("rb"))
        if stat.S_ISREG(os.fstat(source.fileno()).st_mode):
            return source
    copy = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while copy.tell() <= most_bytes and (chunk := source.read(MEBIBYTE)):
        copy.write(chunk)
    return copy


def _check_size(subject: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"{subject} {size / MEBIBYTE:,.0f} MiB, over the size limit of {most // MEBIBYTE:,} MiB; split it"
        )


def _find_tables(
    file: IO[bytes], name: str, kind: TableKind, sheet: str | None, remarks: Remarks, cleanup: ExitStack
) -> list[Table]:
    file.seek(0)
    start = file.read(len(_ZIP))
    if start == _ZIP:
        unpacked = xlsx_file.unpacked_size(file, name)
        _check_size(f"{name}: the workbook unpacks to", unpacked, kind.most_unpacked_bytes)
        return xlsx_file.find_tables(file, name, kind.is_header, sheet, remarks, cleanup)
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{name}: the file is {what}")
    if sheet is not None:
        raise InputError(f"{name}: a sheet is asked for, but this is a CSV file, which has none")
    table = csv_file.find_table(cleanup.enter_context(csv_file.open_text(file, name)), name, kind.is_header)
    return [table] if table else []
