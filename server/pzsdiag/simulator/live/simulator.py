"""Runs a world against the clock, and keeps its servers showing it."""

import asyncio
import os
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from pzsdiag.core.clock import Clock, SteadyClock
from pzsdiag.core.errors import InputError
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.live.endpoints import LOOPBACK, Device, endpoints_of, moved_to, try_out
from pzsdiag.simulator.live.modbus import ModbusDevice
from pzsdiag.simulator.live.opcua import OpcUaDevice
from pzsdiag.simulator.timetable import send_fault, send_train
from pzsdiag.simulator.world import World
from pzsdiag.site.model import Site, with_tables
from pzsdiag_drivers.addresses import OPC_UA, Endpoint
from pzsdiag_drivers.settings import SourceSettings

_TICK_S = 0.05


class Simulator:
    """Everything rests until it is given something to do."""

    def __init__(self, world: World, clock: Clock) -> None:
        self.site = world.site
        """With the addresses that the servers really have."""
        self._world, self._clock = world, clock
        self._devices: list[Device] = []

    @property
    def world(self) -> World:
        """The world, brought up to this moment."""
        self._world.run_until(self._clock.now())
        return self._world

    def set(self, point: str, value: float) -> None:
        """Hold a point at a value until `release`. `<source>.link` at 0 takes that source off the air."""
        if point not in self._world.board.shown:
            raise InputError(f"no source maps the point {point!r}")
        self.world.board.stick(point, value)

    def release(self, point: str) -> None:
        self.world.board.unstick(point)

    def send_train(self, *names: str, pace: float | None = None) -> asyncio.Event:
        return self._begin(send_train(self.world, *names, pace=pace))

    def send_fault(self, fault: str) -> asyncio.Event:
        return self._begin(send_fault(self.world, Fault.parse(fault)))

    def _begin(self, steps: Steps) -> asyncio.Event:
        """The event is set when the line has come to rest again."""
        done = asyncio.Event()

        def then_tell() -> Steps:
            yield from steps
            done.set()

        self._world.spawn(then_tell())
        return done

    async def open(self, stack: AsyncExitStack, *, free_ports: bool) -> None:
        self._world.board.changes.clear()
        moved: dict[str, SourceSettings] = {}
        for endpoint, sources in endpoints_of(self.site.source, free_ports=free_ports).items():
            device = self._device(Endpoint(endpoint.scheme, LOOPBACK, 0) if free_ports else endpoint, sources)
            stack.push_async_callback(device.stop)
            try:
                try_out(device.endpoint)
                await device.start()
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno else error
                raise InputError(f"source {sources[0].id!r}: cannot listen on {endpoint}: {cause}") from None
            self._devices.append(device)
            moved |= {source.id: moved_to(source, device.endpoint) for source in sources}
        if free_ports:
            self.site = with_tables(self.site, source=tuple(moved[source.id] for source in self.site.source))

    def _device(self, endpoint: Endpoint, sources: list[SourceSettings]) -> Device:
        if endpoint.scheme == OPC_UA:
            return OpcUaDevice(endpoint, sources, self._present, self._clock)
        return ModbusDevice(endpoint, sources, self._present)

    def _present(self) -> dict[str, float]:
        return self.world.board.shown

    async def _publish(self) -> None:
        board = self.world.board
        changes, board.changes = board.changes, []
        for change in changes:
            for device in self._devices:
                await device.show(change)

    async def keep_up(self) -> None:
        while True:
            await asyncio.sleep(_TICK_S)
            await self._publish()


@asynccontextmanager
async def run_simulator(
    site: Site,
    *,
    free_ports: bool = False,
    seed: int = 0,
    counts: Mapping[str, float] | None = None,
    clock: Clock | None = None,
) -> AsyncIterator[Simulator]:
    """The servers listen from entry to exit. `counts` continues the axle counters of an earlier run."""
    clock = clock or SteadyClock()
    simulator = Simulator(World(site, clock.now(), seed, counts), clock)
    async with AsyncExitStack() as stack:
        await simulator.open(stack, free_ports=free_ports)
        owner = asyncio.current_task()
        ticking = asyncio.create_task(simulator.keep_up(), name="simulator")

        def stop_the_owner(task: asyncio.Task[None]) -> None:
            """A world that has stopped must not go on looking like a quiet railway."""
            if owner and not task.cancelled():
                owner.cancel()

        ticking.add_done_callback(stop_the_owner)
        try:
            yield simulator
        finally:
            ticking.cancel()
            with suppress(asyncio.CancelledError):
                await ticking
