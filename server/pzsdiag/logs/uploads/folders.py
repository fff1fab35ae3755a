"""An upload's temporary folder, locked so that one which a killed server left can be told and removed."""

import shutil
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "pzsdiag-upload-"
_LOCK = "lock"
# Made once the lock is held, so that a folder is never taken for abandoned just before that.
_READY = "ready"
# Trying a folder's lock makes the folder again, so a sweep and a removal must take turns.
_removing = threading.Lock()


class UploadFolder:
    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix=_PREFIX))
        self._lock = FileLock(self.path / _LOCK, thread_local=False)
        self._lock.acquire()
        (self.path / _READY).touch()

    def remove(self) -> None:
        with _removing:
            self._lock.release()
            shutil.rmtree(self.path, ignore_errors=True)


def remove_abandoned() -> None:
    """Leaves the folders of any server that is running."""
    with _removing:
        for ready in list(Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_READY}")):
            if ready.parent.is_symlink():
                continue
            # A lock that is held raises Timeout, which is an OSError.
            with suppress(OSError):
                with FileLock(ready.with_name(_LOCK), blocking=False):
                    # Another server may have removed its own folder just now.
                    ready.unlink(missing_ok=True)
                shutil.rmtree(ready.parent, ignore_errors=True)
