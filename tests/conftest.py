import asyncio
import gc
import inspect
import uuid

import pytest
from hypothesis import HealthCheck, settings

from pzsdiag.cli.main import main
from tests.support.commands import Outcome
from tests.support.influx import Influx
from tests.support.waiting import reserved_ports

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# These folders hold the longest files, and one of those begun last would leave the other processes idle.
_RUN_FIRST = ("deploy", "workbench", "browser", "campaign", "enumeration", "runtime")


def pytest_collection_modifyitems(items):
    places = {folder: place for place, folder in enumerate(_RUN_FIRST)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(places)))


def pytest_collection_finish():
    """The modules stay to the end, and each full collection of garbage would scan them again."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def cli(capsys):
    """Runs `pzsdiag ...` in this process. An unexpected exception fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
async def no_leaked_tasks():
    before = asyncio.all_tasks()
    yield
    await asyncio.sleep(0)
    leaked = asyncio.all_tasks() - before - {asyncio.current_task()}
    assert not leaked, f"tasks left running: {leaked}"


@pytest.fixture(autouse=True)
def _check_every_async_test_for_tasks(request):
    """A plain test has no loop to leave a task in, and may need to start a loop of its own."""
    if inspect.iscoroutinefunction(request.function):
        request.getfixturevalue("no_leaked_tasks")


@pytest.fixture(autouse=True)
def _release_ports():
    with reserved_ports:
        yield


@pytest.fixture(scope="session")
def influx(tmp_path_factory):
    with Influx(tmp_path_factory.mktemp("influxdb")) as server:
        yield server


@pytest.fixture
def database():
    """A name of this test's own in the shared InfluxDB."""
    return f"test_{uuid.uuid4().hex}"
