"""P3376 behind one real Modbus device, for tests of the server as a whole."""

import asyncio
from contextlib import asynccontextmanager

from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.loader import load_site
from tests.support.commands import DATA
from tests.support.waiting import eventually, free_port

RAILWAY = (DATA / "p3376.toml").read_text().partition("[[source]]")[0]
WIRING = """
[[source]]
id = "relays"
url = "modbus+tcp://127.0.0.1:{port}"
poll_ms = 20
timeout_ms = 5000

[source.points]
"P3376.warning" = {{ discrete_input = 0, invert = true }}
"P3376.mains" = {{ discrete_input = 1 }}
"BC5-J1.occupied" = {{ discrete_input = 2 }}
"BC5-J2.occupied" = {{ discrete_input = 3 }}
"P3376.battery_v" = {{ input_register = 0, scale = 0.01 }}
"""
WARNING, FIRST, SECOND = "P3376.warning", "BC5-J1.occupied", "BC5-J2.occupied"


def write_site(folder, more="", port=None):
    path = folder / "site.toml"
    path.write_text(RAILWAY + WIRING.format(port=port or free_port()) + more)
    return path


@asynccontextmanager
async def crossing_in(folder, more=""):
    """The simulator at rest, with `.path` of its site file."""
    path = write_site(folder, more)
    async with run_simulator(load_site(path)) as simulator:
        simulator.path = path
        yield simulator


async def _polled_again(api):
    """On a busy machine a pause alone may hold no poll."""

    async def polls_made():
        metrics = await api.metrics()
        return metrics["pzsdiag_polls_total"] - metrics["pzsdiag_late_polls_total"]

    before = await polls_made()

    async def has_risen():
        return await polls_made() > before + 2

    await eventually(has_risen)


async def operate(simulator, api, *steps):
    """Each step is seen by the server before the next, and far enough from it to have an order."""
    for point, value in steps:
        await api.shows(point, simulator.world.board.shown[point])
        await asyncio.sleep(0.3)
        await _polled_again(api)
        simulator.set(point, value)
        await api.shows(point, value)


APPROACH = ((FIRST, 1), (WARNING, 1))
ARRIVE_AND_LEAVE = ((SECOND, 1), (FIRST, 0), (WARNING, 0), (SECOND, 0))
