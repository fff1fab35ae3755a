import pytest

from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from pzsdiag_drivers.field import Field
from tests.support.browser import open_browser
from tests.support.server import running_server, set_points

_AT_REST = {"up": 1, "ok": 1, "plus": 1, "mains": 1, "charger_ok": 1, "battery_v": 27.2, "temperature_c": 18}


@pytest.fixture
async def browser():
    async with open_browser() as opened:
        yield opened


@pytest.fixture
def no_drivers(monkeypatch):
    """The server connects to nothing; the test gives it readings with `set_points`."""

    async def connect_nothing(self, sources):
        pass

    monkeypatch.setattr(Field, "apply", connect_nothing)


@pytest.fixture
async def server(tmp_path, no_drivers):
    """All the shipped sites, at rest."""
    async with running_server(load_site(EXAMPLES_FOLDER), tmp_path) as running:
        set_points(running, {p: _AT_REST.get(p.rpartition(".")[2], 0) for p in running.live.points})
        yield running
