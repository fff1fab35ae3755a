"""Opens the SQLite files of the data folder: durable, versioned, and used off the event loop."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pzsdiag.core.errors import InputError

T = TypeVar("T")


def open_database(path: Path, migrations: Sequence[str], *, read_only: bool = False) -> sqlite3.Connection:
    """`migrations[n]` takes the file from format n to n + 1. Released steps are never edited."""
    if read_only and not path.is_file():
        raise InputError(f"{path}: no such file; is {path.parent} a data folder of pzsdiag?")
    connection = None
    try:
        connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False, timeout=10)
        _prepare(connection, path, migrations, read_only)
    except (sqlite3.Error, InputError) as error:
        if connection:
            connection.close()
        raise InputError(f"{path}: cannot be opened: {error}") from None
    return connection


def _prepare(connection: sqlite3.Connection, path: Path, migrations: Sequence[str], read_only: bool) -> None:
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(migrations):
        raise InputError(f"it has format {version}, from a newer pzsdiag; this one reads {len(migrations)}")
    if version == 0 and (read_only or connection.execute("SELECT 1 FROM sqlite_master").fetchone()):
        raise InputError(f"it is not a {path.stem} file of pzsdiag")
    if not read_only:
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    for number, script in enumerate(migrations[version:], start=version + 1):
        connection.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {number}; COMMIT")
    connection.execute(f"PRAGMA query_only = {int(read_only)}")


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

    def __init__(self, name: str) -> None:
        self._executor = ThreadPoolExecutor(1, thread_name_prefix=name)

    async def run(self, call: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._executor, call, *arguments)

    def close(self) -> None:
        self._executor.shutdown()
