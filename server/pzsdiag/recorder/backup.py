"""Consistent copies of a data folder, also beside a running server."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from pzsdiag.core.damage import naming_damage
from pzsdiag.core.database import connect_to_read, format_of, transaction
from pzsdiag.core.errors import InputError
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.folder import is_in_use, settle_restored_files
from pzsdiag.recorder.roll import put_back_marks, read_roll
from pzsdiag.recorder.schema import JOURNAL_FILE, TABLES

_ROWS_A_STEP = 50_000


def back_up(data_dir: Path, target: Path) -> list[Path]:
    """Copy every database, each as of one instant. `target` appears whole or not at all."""
    if not (data_dir / JOURNAL_FILE).is_file():
        raise InputError(f"{data_dir}: holds no {JOURNAL_FILE}; is it a data folder of pzsdiag?")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target}: exists and is not an empty folder; nothing was overwritten")
    settle_restored_files(data_dir)
    # The journal goes first, so that no store in the copy lacks what its journal has handed on.
    files = sorted(data_dir.glob("*.sqlite"), key=lambda file: file.name != JOURNAL_FILE)
    partial = target.absolute().with_name(f"{target.absolute().name}.partial")
    try:
        partial.mkdir(mode=0o700, parents=True)
    except OSError as error:
        raise InputError(f"{partial}: cannot be created: {error.strerror}") from None
    try:
        roll = read_roll(data_dir, 0)
        for file in files:
            growing = file.name == JOURNAL_FILE and is_in_use(data_dir)
            with naming_damage(file):
                (_copy_growing_journal if growing else _copy_at_once)(file, partial / file.name)
            (partial / file.name).chmod(file.stat().st_mode & 0o777 | 0o600)
        put_back_marks(partial, roll)
        partial.replace(target)
    except InputError:
        raise
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{target}: the backup failed: {error}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return [target / file.name for file in files]


def _copy_at_once(source: Path, target: Path) -> None:
    with closing(connect_to_read(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)
        # Without a write-ahead log the copy is one file, which any SQLite reads on read-only media.
        copy.execute("PRAGMA journal_mode = DELETE")


def _copy_growing_journal(source: Path, target: Path) -> None:
    """In short steps, since the server's write-ahead log grows for as long as one read lasts.

    The chains change only at their ends. So the last step adds their tails, drops what has been pruned
    meanwhile, and copies the small tables, all as of one instant.
    """
    with closing(sqlite3.connect(source, isolation_level=None, timeout=10)) as connection:
        schema = connection.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL").fetchall()
        version = format_of(connection)
        with closing(sqlite3.connect(target)) as copy:
            copy.executescript(";".join([*(sql for *_, sql in schema), f"PRAGMA user_version = {version}"]))
        connection.execute("ATTACH ? AS copy", (str(target),))
        small = {name for kind, name, _ in schema if kind == "table"} - {*TABLES, "listing"}
        while True:
            with transaction(connection, "DEFERRED"):
                if _copy_step(connection):
                    _finish_copy(connection, small)
                    return


def _copy_step(connection: sqlite3.Connection) -> bool:
    """Whether the ends of both chains have been reached."""
    (copied,) = connection.execute("SELECT ifnull(max(seq), 0) FROM copy.result").fetchone()
    added = [
        connection.execute(
            f"INSERT INTO copy.{table} SELECT * FROM main.{table}"
            f" WHERE seq > (SELECT ifnull(max(seq), 0) FROM copy.{table}) ORDER BY seq LIMIT {_ROWS_A_STEP}"
        ).rowcount
        for table in TABLES
    ]
    # A result's rows in the listing change only when a new version of it is chained.
    for statement in ("DELETE FROM copy.listing", "INSERT INTO copy.listing SELECT * FROM main.listing"):
        connection.execute(f"{statement} WHERE id IN (SELECT id FROM copy.result WHERE seq > ?)", (copied,))
    return max(added) < _ROWS_A_STEP


def _finish_copy(connection: sqlite3.Connection, small_tables: set[str]) -> None:
    for name in small_tables:
        connection.execute(f"INSERT INTO copy.{name} SELECT * FROM main.{name}")
    pruned: dict[str, int] = {table: read_link(connection, table, "pruned").seq for table in TABLES}
    gone = "SELECT id FROM copy.result WHERE seq <= :result"
    connection.execute(f"DELETE FROM copy.listing WHERE id IN ({gone})", pruned)
    connection.execute(f"INSERT INTO copy.listing SELECT * FROM main.listing WHERE id IN ({gone})", pruned)
    for table in TABLES:
        connection.execute(f"DELETE FROM copy.{table} WHERE seq <= ?", (pruned[table],))
