"""Who may write to a data folder, and where its damaged files go."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from pzsdiag.core.errors import InputError, UnavailableError
from pzsdiag.core.times import to_datetime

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
        kind = UnavailableError if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO) else InputError
        raise kind(f"{data_dir}: cannot be used as the data folder: {error.strerror}") from None
    try:
        _set_aside_foreign_logs(data_dir)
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


def settle_restored_files(data_dir: Path) -> None:
    """A command calls this before it reads a folder. A server does the same when it claims the folder."""
    if any(data_dir.glob("*.sqlite-wal")) and not is_in_use(data_dir):
        _set_aside_foreign_logs(data_dir)


def _set_aside_foreign_logs(data_dir: Path) -> None:
    """A backup that is copied over a crashed server's files lies beside their write-ahead logs.

    SQLite would write those into it. A backup's header says that it has no such log.
    """
    for log in data_dir.glob("*.sqlite-wal"):
        with suppress(OSError):
            with log.with_suffix(".sqlite").open("rb") as store:
                header = store.read(20)
            if header.startswith(b"SQLite format 3") and header.endswith(b"\1\1"):
                log.replace(log.with_name(f"{log.name}.before-restore"))


def set_aside(file: Path, now: int) -> str:
    """Moves a store and its write-ahead log into a new folder, and returns its name if they held anything."""
    parts = [part for end in ("", "-wal") if (part := file.with_name(file.name + end)).exists()]
    kept_in = ""
    try:
        file.with_name(f"{file.name}-shm").unlink(missing_ok=True)
        if any(part.stat().st_size for part in parts):
            stem = f"damaged-{to_datetime(now):%Y-%m-%d-%H%M%S}"
            names = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
            kept_in = next(name for name in names if not any((file.parent / name).glob(f"{file.name}*")))
            (file.parent / kept_in).mkdir(mode=0o700, exist_ok=True)
        for part in parts:
            if kept_in:
                part.replace(file.parent / kept_in / part.name)
            else:
                part.unlink()
    except OSError as error:
        raise UnavailableError(f"{file}: cannot be set aside: {error.strerror}") from None
    return kept_in
