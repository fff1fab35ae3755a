"""Accounts as the commands change them, with or without a running server, audit log included."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pzsdiag.accounts.directory import ACCOUNTS_FILE, Directory
from pzsdiag.alarms.audit import COMMAND_LINE, AccountActionName, audit_entry
from pzsdiag.alarms.model import Action
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.alarms.storage.database import AlarmDatabase
from pzsdiag.alarms.storage.schema import ALARMS_FILE
from pzsdiag.core.damage import naming_damage
from pzsdiag.core.errors import InputError


@contextmanager
def open_directory(data_dir: Path, *, create: bool = False) -> Iterator[Directory]:
    if not (create or data_dir.is_dir()):
        raise InputError(f"{data_dir}: no such folder")
    try:
        with closing(Directory(data_dir)) as directory, naming_damage(data_dir / ACCOUNTS_FILE):
            yield directory
    except InputError:
        raise
    except sqlite3.Error as error:
        raise InputError(f"{data_dir}: cannot be read or written: {error}") from None


def record(data_dir: Path, name: AccountActionName, target: str, detail: str = "") -> None:
    entry = audit_entry(name, Action(COMMAND_LINE, time.time_ns()), target, detail)
    with closing(AlarmDatabase(data_dir)) as store, naming_damage(data_dir / ALARMS_FILE):
        store.write(Changes(audit={entry.id: entry}))
