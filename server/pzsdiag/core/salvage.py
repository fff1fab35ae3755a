"""Reads what can still be read of a damaged SQLite file, which is never written to. Calls block."""

import shutil
import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pzsdiag.core.database import format_of, open_database, transaction

Row = dict[str, Any]

_ROWS_A_READ = 2000
_BEFORE_ALL, _AFTER_ALL = -2, 2**62
_PAGE_BYTES = 4096
_PAGE_COUNT = slice(28, 32)


def open_remains(file: Path, migrations: Sequence[str], scratch: Path) -> sqlite3.Connection:
    """If nothing can be read, it has no tables and format 0. `scratch` is a folder for a working copy."""
    if remains := _open(file):
        return remains
    # The first page, which lists the tables, is lost. They begin on the same pages in every new file.
    copy = Path(shutil.copyfile(file, scratch / f"remains of {file.name}"))
    for version in range(len(migrations), 0, -1):
        with copy.open("r+b") as content:
            content.write(_first_page(scratch / f"format {version} of {file.name}", migrations[:version]))
        if remains := _open(copy, "immutable=1"):
            return remains
    return sqlite3.connect(":memory:")


def readable_rows(remains: sqlite3.Connection, table: str) -> Iterator[Row]:
    """In the order of their numbers, leaping over what is damaged."""
    (definition,) = remains.execute("SELECT max(sql) FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    if definition is None:
        return
    if "WITHOUT ROWID" in definition:
        # Such a table has no numbers to leap by, so it is read from both ends.
        yield from rows_until_damage(remains, f"SELECT * FROM {table} ORDER BY 1")
        yield from rows_until_damage(remains, f"SELECT * FROM {table} ORDER BY 1 DESC")
        return
    after, size = _BEFORE_ALL, _ROWS_A_READ
    while (rows := _rows_after(remains, table, after, size)) != []:
        if rows:
            yield from (row for _, row in rows)
            after, size = rows[-1][0], min(2 * size, _ROWS_A_READ)
        elif size > 1:
            size //= 2
        elif (after := _end_of_damage(remains, table, after)) >= _AFTER_ALL:
            return


def rows_until_damage(remains: sqlite3.Connection, statement: str) -> Iterator[Row]:
    with suppress(sqlite3.DatabaseError):
        cursor = remains.execute(statement)
        for values in cursor:
            yield dict(zip((column[0] for column in cursor.description), values, strict=True))


def copy_table(
    remains: sqlite3.Connection,
    new: sqlite3.Connection,
    table: str,
    is_sound: Callable[[Row], bool] = lambda row: True,
) -> int:
    """Returns how many rows the new table then holds."""
    with transaction(new):
        for row in filter(is_sound, readable_rows(remains, table)):
            columns, places = ", ".join(row), ", ".join("?" * len(row))
            with suppress(sqlite3.IntegrityError):
                new.execute(f"REPLACE INTO {table} ({columns}) VALUES ({places})", list(row.values()))
    return int(new.execute(f"SELECT count(*) FROM {table}").fetchone()[0])


def open_like(remains: sqlite3.Connection, file: Path, migrations: Sequence[str]) -> sqlite3.Connection:
    """A new file in the damaged one's format, so that the usual steps migrate what is saved."""
    return open_database(file, migrations[: format_of(remains) or None])


def tables_of(connection: sqlite3.Connection) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]


def _open(file: Path, options: str = "mode=ro") -> sqlite3.Connection | None:
    remains = sqlite3.connect(f"{file.absolute().as_uri()}?{options}", uri=True, isolation_level=None)
    try:
        # With this SQLite also reads a file that is shorter than its header says.
        remains.executescript("PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON")
        if format_of(remains) and remains.execute("SELECT * FROM sqlite_master").fetchall():
            return remains
    except sqlite3.DatabaseError:
        pass
    remains.close()
    return None


def _first_page(sample: Path, migrations: Sequence[str]) -> bytearray:
    open_database(sample, migrations).close()
    page = bytearray(sample.read_bytes()[:_PAGE_BYTES])
    # With no count of pages, SQLite goes by the size of the file.
    page[_PAGE_COUNT] = bytes(4)
    return page


def _rows_after(
    remains: sqlite3.Connection, table: str, after: int, most: int
) -> list[tuple[int, Row]] | None:
    """None if they cannot be read."""
    statement = f"SELECT rowid, * FROM {table} NOT INDEXED WHERE rowid > ? ORDER BY rowid LIMIT ?"
    try:
        cursor = remains.execute(statement, (after, most))
        rows = cursor.fetchall()
    except sqlite3.DatabaseError:
        return None
    numbers = [row[0] for row in rows]
    if rows and (numbers[0] <= after or numbers != sorted(numbers)):
        return None
    columns = [column[0] for column in cursor.description[1:]]
    return [(row[0], dict(zip(columns, row[1:], strict=True))) for row in rows]


def _end_of_damage(remains: sqlite3.Connection, table: str, start: int) -> int:
    """The first number after which a row can be read again. Leaps grow slowly, to miss few sound pages."""

    def is_readable(after: int) -> bool:
        return after >= _AFTER_ALL or _rows_after(remains, table, after, 1) is not None

    low = high = start
    while not is_readable(high):
        low, high = high, high + 1 + (high - start) // 8
    return low + bisect_left(range(low, high), True, key=is_readable)
