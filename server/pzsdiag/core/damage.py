"""Tells a damaged SQLite file from one that merely cannot be used just now, and names the way back."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text, quotation

_DAMAGED = Text(
    "{file}: {cause}. The file is damaged. Stop the server. Then restore a backup of the whole data folder,"
    " or run `pzsdiag repair --data {folder}`, which keeps the damaged file, saves what it can and records"
    " the gap",
    "Soubor {file} je poškozen ({cause}). Zastavte server. Potom obnovte celou složku s daty ze zálohy, nebo"
    " spusťte `pzsdiag repair --data {folder}`, který poškozený soubor uchová, zachrání, co lze, a mezeru"
    " zaznamená",
)
# SQLite checks the structure of a page and not its text, so these come from the reader of that text.
_GARBLED_TEXT = ("Could not decode to UTF-8", "malformed JSON")


class UnreadableRecordError(sqlite3.DatabaseError):
    """SQLite gave the row, but it does not hold what was written."""


class DamagedStoreError(InputError, sqlite3.DatabaseError):
    def __init__(self, file: Path, cause: str) -> None:
        self.text = quotation(cause)
        """The cause alone, for a message that names the file itself."""
        self.message = _DAMAGED.format(file=str(file), folder=str(file.parent), cause=self.text)
        super().__init__(self.message)


damage_met: dict[Path, DamagedStoreError] = {}
"""The first damage that any part of this process has met in each file. The server alarms it."""


def primary_code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_damage(error: Exception) -> bool:
    return (
        isinstance(error, UnreadableRecordError)
        or primary_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        or str(error).startswith(_GARBLED_TEXT)
    )


def damage_in(file: Path, error: Exception | str) -> DamagedStoreError:
    # The rest of SQLite's words would be the garbled text itself.
    damage = DamagedStoreError(file, str(error).partition(" with text ")[0])
    damage_met.setdefault(file, damage)
    return damage


@contextmanager
def naming_damage(file: Path) -> Iterator[None]:
    """SQLite's own errors do not say which file they are about."""
    try:
        yield
    except sqlite3.Error as error:
        if is_damage(error):
            raise damage_in(file, error) from None
        raise


def check_pages(connection: sqlite3.Connection, *, with_indexes: bool = False) -> None:
    """Reads the whole file, and raises UnreadableRecordError for the first page that is out of order."""
    (verdict,) = connection.execute(f"PRAGMA {'integrity' if with_indexes else 'quick'}_check(1)").fetchone()
    if verdict != "ok":
        raise UnreadableRecordError(verdict.splitlines()[-1])
