"""Opens the SQLite files of the data folder: durable, versioned, and used off the event loop."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar

from pzsdiag.core.damage import damage_in, is_damage, naming_damage, primary_code
from pzsdiag.core.errors import InputError, UnavailableError

T = TypeVar("T")

# The oldest that the statements of the stores are written for.
_OLDEST_SQLITE = (3, 35)
# A write-ahead log that a long read has made grow is cut back to this.
_LOG_BYTES = 16 * 2**20
_PASSING_ERRORS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_BUSY)


def meta_table(store: str) -> str:
    """The migration that gives a store its table for the roll call. It is released, so it never changes."""
    return f"""
    CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
    INSERT INTO meta VALUES ('{store}_id', lower(hex(randomblob(4)))), ('changes', 0)"""


COUNT_CHANGE = "UPDATE meta SET value = value + 1 WHERE key = 'changes'"
"""By this count an older copy of a store is told from the present one."""


def open_database(path: Path, migrations: Sequence[str], *, read_only: bool = False) -> sqlite3.Connection:
    """`migrations[n]` takes the file from format n to n + 1. Released steps are never edited.

    A file that is only read is left in the format that it has.
    """
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        oldest = ".".join(map(str, _OLDEST_SQLITE))
        raise InputError(f"pzsdiag needs SQLite {oldest} or newer; this Python has {sqlite3.sqlite_version}")
    if read_only and not path.is_file():
        raise InputError(f"{path}: no such file; is {path.parent} a data folder of pzsdiag?")
    connection = None
    try:
        connection = connect_to_read(path) if read_only else _connect(path)
        _prepare(connection, path, migrations, read_only)
    except (sqlite3.Error, InputError) as error:
        if connection:
            connection.close()
        raise (error if isinstance(error, InputError) else unopened(path, error)) from None
    return connection


def unopened(path: Path, error: Exception) -> InputError:
    if is_damage(error):
        return damage_in(path, f"cannot be opened: {error}")
    return (UnavailableError if is_passing(error) else InputError)(f"{path}: cannot be opened: {error}")


def connect_to_read(path: Path) -> sqlite3.Connection:
    """Also on read-only media, where SQLite cannot make the side files of a write-ahead log."""
    connection = _connect(path)
    try:
        format_of(connection)
    except sqlite3.Error as error:
        connection.close()
        if primary_code(error) not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
            raise
        # No server is writing here, or the side files would exist. A crashed one may have left its log.
        has_log = path.with_name(f"{path.name}-wal").exists()
        connection = _connect(path, "mode=ro&vfs=unix-none" if has_log else "immutable=1")
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
    return connection


def format_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def check_format(path: Path, version: int, migrations: Sequence[str]) -> None:
    if version > len(migrations):
        raise InputError(
            f"{path}: cannot be opened: it has format {version}, from a newer pzsdiag;"
            f" this one reads {len(migrations)}"
        )


def _connect(path: Path, options: str = "") -> sqlite3.Connection:
    address = f"{path.absolute().as_uri()}?{options}"
    return sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False, timeout=10)


def is_passing(error: Exception) -> bool:
    """The disk is full, failing or busy, and the file may be used again later."""
    return primary_code(error) in _PASSING_ERRORS


def _prepare(connection: sqlite3.Connection, path: Path, migrations: Sequence[str], read_only: bool) -> None:
    version = format_of(connection)
    check_format(path, version, migrations)
    if version == 0 and (read_only or connection.execute("SELECT 1 FROM sqlite_master").fetchone()):
        raise InputError(f"{path}: cannot be opened: it is not a {path.stem} file of pzsdiag")
    if read_only:
        connection.execute("PRAGMA query_only = 1")
        return
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")
    connection.execute("PRAGMA synchronous = FULL")
    for number, script in enumerate(migrations[version:], start=version + 1):
        connection.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {number}; COMMIT")


@contextmanager
def transaction(connection: sqlite3.Connection, mode: str = "IMMEDIATE") -> Iterator[None]:
    connection.execute(f"BEGIN {mode}")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        # SQLite has already rolled back after some errors, such as a full disk.
        if connection.in_transaction:
            connection.execute("ROLLBACK")


class Worker:
    """One thread that runs blocking calls in the order given."""

    def __init__(self, name: str, file: Path | None = None) -> None:
        """`file` is the one that its calls use, and is named if they meet damage."""
        self._executor = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._file = file

    async def run(self, call: Callable[..., T], *arguments: object) -> T:
        with naming_damage(self._file) if self._file else nullcontext():
            return await asyncio.get_running_loop().run_in_executor(self._executor, call, *arguments)

    def close(self) -> None:
        self._executor.shutdown()
