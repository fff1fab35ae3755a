"""The product's own drivers read back what the simulator holds, on all the shipped wiring."""

import asyncio
from contextlib import suppress

import pytest

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.secrets import read_secret
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag_drivers.field import Field
from tests.support.simulated import shipped_site
from tests.support.waiting import eventually


class Seen:
    def __init__(self):
        self.values, self.conditions = {}, {}

    def readings(self, readings):
        self.values |= {reading.point: reading.value for reading in readings}

    def condition(self, condition):
        self.conditions[condition.source, condition.kind] = condition.ok


@pytest.fixture
async def watched(no_leaked_tasks):
    clock, seen = SteadyClock(), Seen()
    async with run_simulator(shipped_site(), free_ports=True, clock=clock) as simulator:
        field = Field(seen, clock.now, read_secret)
        running = asyncio.create_task(field.run())
        await field.apply(simulator.site.source)
        yield simulator, seen
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running


async def test_every_point_then_a_wrong_clock_and_lost_links(watched):
    simulator, seen = watched
    true = {
        point: simulator.world.board.shown[point]
        for source in simulator.site.source
        for point in source.points
    }
    await eventually(lambda: seen.values == pytest.approx(true, abs=0.051))

    simulator.set("counters.clock_ok", 0)
    await eventually(lambda: seen.conditions.get(("counters", "clock")) is False)

    for source, point in (("relays", "P3376.warning"), ("interlocking", "L.proceed")):
        simulator.set(f"{source}.link", 0)
        await eventually(lambda point=point: seen.values[point] is None)
        simulator.set(point, 1)
        simulator.release(f"{source}.link")
        await eventually(lambda point=point: seen.values[point] == 1)
