"""The product's own drivers read back what the simulator holds, on all the shipped wiring."""

import asyncio
from contextlib import asynccontextmanager, suppress

import pytest

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.secrets import read_secret
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import with_tables
from pzsdiag_drivers.field import Field
from pzsdiag_drivers.settings import SourceSettings
from tests.support.commands import DATA
from tests.support.simulated import shipped_site
from tests.support.waiting import eventually


class Seen:
    def __init__(self):
        self.values, self.conditions = {}, {}

    def readings(self, readings):
        self.values |= {reading.point: reading.value for reading in readings}

    def condition(self, condition):
        self.conditions[condition.source, condition.kind] = condition.ok


@asynccontextmanager
async def watching(site):
    clock, seen = SteadyClock(), Seen()
    async with run_simulator(site, free_ports=True, clock=clock) as simulator:
        field = Field(seen, clock.now, read_secret)
        running = asyncio.create_task(field.run())
        await field.apply(simulator.site.source)
        try:
            yield simulator, seen
        finally:
            running.cancel()
            with suppress(asyncio.CancelledError):
                await running


async def test_udp_and_wide_registers():
    points = {"P3376.battery_v": {"holding_register": 4, "type": "float64", "order": "CDAB"}}
    relays = SourceSettings(id="relays", url="modbus+udp://127.0.0.1:5020", poll_ms=20, points=points)
    async with watching(with_tables(load_site(DATA / "p3376.toml"), source=[relays])) as (simulator, seen):
        simulator.set("P3376.battery_v", 23.456)
        await eventually(lambda: seen.values.get("P3376.battery_v") == 23.456)


@pytest.fixture
async def watched():
    async with watching(shipped_site()) as both:
        yield both


def as_simulated(simulator):
    points = (point for source in simulator.site.source for point in source.points)
    return pytest.approx({point: simulator.world.board.shown[point] for point in points}, abs=0.051)


async def test_every_point_then_a_wrong_clock_and_lost_links(watched):
    simulator, seen = watched
    await eventually(lambda: seen.values == as_simulated(simulator))

    simulator.set("counters.clock_ok", 0)
    await eventually(lambda: seen.conditions.get(("counters", "clock")) is False)

    for source, point in (("relays", "P3376.warning"), ("interlocking", "L.proceed")):
        simulator.set(f"{source}.link", 0)
        await eventually(lambda point=point: seen.values[point] is None)
        simulator.set(point, 1)
        simulator.release(f"{source}.link")
        await eventually(lambda point=point: seen.values[point] == 1)


UP, DOWN = {"true": [3], "false": [1, 2]}, {"true": [1], "false": [2, 3]}
WORDS = {"true": ["Obsazen"], "false": ["Volný"]}


async def test_codes_offsets_and_arrays_read_back():
    relays = {
        "P7152.barrier.A.up": {"input_register": 0, "states": UP},
        "P7152.barrier.A.down": {"input_register": 0, "states": DOWN},
        "P7152.temperature_c": {"input_register": 1, "scale": 0.1, "add": -40, "unknown_when": [0x8000]},
    }
    plc = {
        "P7152.barrier.B.up": {"node": "ns=1;s=B", "states": UP},
        "P7152.barrier.B.down": {"node": "ns=1;s=B", "states": DOWN},
        "CE-T1.occupied": {"node": "ns=1;s=T1", "states": WORDS},
        "P7152.warning": {"node": "ns=1;s=Inputs", "index": 2, "invert": True},
        "P7152.mains": {"node": "ns=1;s=Inputs", "index": 0},
        "P7152.battery_v": {"node": "ns=1;s=Volts", "add": 20},
    }
    sources = (
        SourceSettings(id="relays", url="modbus+tcp://127.0.0.1:5020", points=relays),
        SourceSettings(id="plc", url="opc.tcp://127.0.0.1:4840", points=plc),
    )
    async with watching(with_tables(shipped_site(), source=sources)) as (simulator, seen):
        await eventually(lambda: seen.values == as_simulated(simulator))
        for point in ("P7152.barrier.A.up", "P7152.barrier.B.up", "P7152.mains"):
            simulator.set(point, 0)
        for point in ("CE-T1.occupied", "P7152.warning"):
            simulator.set(point, 1)
        await eventually(lambda: seen.values == as_simulated(simulator))
