import sys

import pytest

from pzsdiag.logs.uploads import service

_NEVER_NICE = (
    "import os, runpy; os.nice = lambda step: 0; "
    "runpy.run_module('pzsdiag.logs.uploads.worker', run_name='__main__')"
)


@pytest.fixture(autouse=True)
def worker_command(monkeypatch):
    """Gives the true command. Its low priority would let other tests starve an analysis past its limit."""
    command = service._WORKER
    monkeypatch.setattr(service, "_WORKER", (sys.executable, "-P", "-c", _NEVER_NICE))
    return command
