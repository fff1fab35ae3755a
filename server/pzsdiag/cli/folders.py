"""The data folder, as the commands that may create it open it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.offline import open_directory
from pzsdiag.recorder.schema import JOURNAL_FILE


@contextmanager
def directory_to_add_to(data_dir: Path) -> Iterator[Directory]:
    """A mistyped folder would leave the real server open, with nobody the wiser."""
    with open_directory(data_dir, create=True) as directory:
        yield directory
    if not (data_dir / JOURNAL_FILE).exists():
        print(f"note: no server has used {data_dir.absolute()} yet; serve with this --data", file=sys.stderr)
