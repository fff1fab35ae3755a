"""The data folder as a whole: who may write to it, and consistent copies of it."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from pzsdiag.core.errors import InputError
from pzsdiag.recorder.schema import JOURNAL_FILE

_LOCK_FILE = "server.lock"


@contextmanager
def claim(data_dir: Path) -> Iterator[None]:
    """Become the folder's one server. The system frees the lock however the process ends."""
    lock = FileLock(data_dir / _LOCK_FILE)
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Long enough to outlast another command's `is_in_use`.
        lock.acquire(timeout=0.5)
    except Timeout:
        raise InputError(f"{data_dir}: another pzsdiag server is using this data folder") from None
    except FileExistsError:
        raise InputError(f"{data_dir}: is a file, and the data needs a folder") from None
    except OSError as error:
        raise InputError(f"{data_dir}: cannot be used as the data folder: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def is_in_use(data_dir: Path) -> bool:
    try:
        with FileLock(data_dir / _LOCK_FILE, blocking=False):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def back_up(data_dir: Path, target: Path) -> list[Path]:
    """Copy every database, each as of one instant. `target` appears whole or not at all."""
    if not (data_dir / JOURNAL_FILE).is_file():
        raise InputError(f"{data_dir}: holds no {JOURNAL_FILE}; is it a data folder of pzsdiag?")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target}: exists and is not an empty folder; nothing was overwritten")
    # The journal goes first, so that no store in the copy lacks what its journal has handed on.
    files = sorted(data_dir.glob("*.sqlite"), key=lambda file: file.name != JOURNAL_FILE)
    partial = target.absolute().with_name(f"{target.absolute().name}.partial")
    try:
        partial.mkdir(mode=0o700, parents=True)
    except OSError as error:
        raise InputError(f"{partial}: cannot be created: {error.strerror}") from None
    try:
        for file in files:
            _copy_database(file, partial / file.name)
        partial.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{target}: the backup failed: {error}") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return [target / file.name for file in files]


def _copy_database(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)
    shutil.copymode(source, target)
