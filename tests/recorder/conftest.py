from contextlib import closing

import pytest

from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.reader import JournalReader


@pytest.fixture
def journal(tmp_path):
    with closing(Journal(tmp_path)) as opened:
        yield opened


@pytest.fixture
def reader(journal, tmp_path):
    with JournalReader(tmp_path) as opened:
        yield opened
