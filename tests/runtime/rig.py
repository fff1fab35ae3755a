"""A real server whose clock and field a test moves by hand, so that hours take no time."""

import asyncio
import socket
from contextlib import AsyncExitStack, asynccontextmanager

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.times import SECOND, parse_time, to_ns
from pzsdiag.recorder.query import Query
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.site.model import Site

AT_REST = {"warning": 0, "mains": 1, "failure": 0, "battery_v": 26, "barrier.A.up": 1, "barrier.A.down": 0}
ROLES = tuple(AT_REST)


def site_of(crossings, *, port=1, one_source=False, **tables):
    """`crossings` gives by number its `roles` that are mapped, and its `limits`. They lie 5 km apart."""
    sections, described, sources = [], [], {}
    for n, choices in crossings.items():
        km = 5.0 * n
        sections += [
            {"id": f"J{n}a", "km": (km - 1.1, km + 0.008)},
            {"id": f"J{n}b", "km": (km - 0.008, km + 1.1)},
        ]
        odd = {"id": "odd", "start_km": km - 1.1, "speeds": "60", "trigger": f"J{n}a", "arrival": f"J{n}b"}
        described.append(
            {"id": f"P{n}", "type": "PZS 3ZNI", "line": "L", "km": km, "edges": (km - 0.002, km + 0.002)}
            | {
                "design": {"dp": 12.6, "tr": 1, "tu": 10, "d8": 1, "d9": 1, "d10": 1, "d11": 5},
                "barriers": {"entry": ("A",)},
                "approach": (odd,),
            }
            | {"limits": choices.get("limits", {})}
        )
        names = [
            f"J{n}a.occupied",
            f"J{n}b.occupied",
            *(f"P{n}.{role}" for role in choices.get("roles", ROLES)),
        ]
        points = sources.setdefault("relays" if one_source else f"relays{n}", {})
        for name in names:
            points[name] = {"input_register": len(points)}
    url = f"modbus+tcp://127.0.0.1:{port}"
    source = tuple(
        {"id": key, "url": url, "unit": n, "points": each} for n, (key, each) in enumerate(sources.items(), 1)
    )
    return Site.model_validate(
        {"format": 1, "section": tuple(sections), "crossing": tuple(described), "source": source, **tables}
    )


def train(n, late=0.0):
    """Seconds, point and value, of a train at 54 km/h whose warning comes `late`."""
    changes = [(0, f"J{n}a.occupied", 1), (72.8, f"J{n}b.occupied", 1), (78, f"J{n}a.occupied", 0)]
    own = [(0.4 + late, "warning", 1), (22 + late, "barrier.A.up", 0), (30 + late, "barrier.A.down", 1)]
    own += [(79, "barrier.A.down", 0), (86, "barrier.A.up", 1), (86.5, "warning", 0)]
    return sorted(
        [*changes, *((at, f"P{n}.{role}", value) for at, role, value in own), (151, f"J{n}b.occupied", 0)]
    )


class HandClock(SteadyClock):
    def __init__(self, rig):
        self._rig, self._offset = rig, rig.host_error

    def now(self):
        return self._rig.true_time + self._offset

    def host_lead(self):
        return (self._rig.host_error - self._offset) / SECOND


class Rig:
    def __init__(self, folder, port):
        self.folder, self.port = folder, port
        self.true_time = parse_time("2026-03-02T06:00:00Z")
        self.host_error = 0
        self.world = {}
        """The points that are not at rest."""
        self.slow = {}
        """The sources that have confirmed nothing since this time."""
        self.server = self.site = None
        self._stack = AsyncExitStack()

    async def start(self, crossings=None, *, trust_clock=False, **options):
        self.site = site_of(crossings, port=self.port, **options) if crossings else self.site
        opened = open_server(self.site, Options(self.folder, clock=HandClock(self), trust_clock=trust_clock))
        self.server = await self._stack.enter_async_context(opened)
        self.server.pipeline._confirmed = self._confirmed
        self.read_all()
        await self.wait(1)

    async def stop(self):
        stopped = asyncio.Event()
        stopped.set()
        self.server.field.run = stopped.wait
        await self.server.run(stopped)
        await self.kill()

    async def kill(self):
        await self._stack.aclose()
        self.true_time += SECOND

    async def reload(self, crossings, **options):
        site = site_of(crossings, port=self.port, **options)
        if accepted := (await self.server.reload(lambda: site)).kind == "reload":
            self.site = site
        await self.wait(0.2)
        self.read_all()
        await self.wait(1)
        return accepted

    def value_of(self, point):
        return self.world.get(point, AT_REST.get(point.partition(".")[2], 0))

    def read_all(self):
        now = self.server.clock.now()
        readings = [(point, self.value_of(point), now, 0) for point in self.server.live.points]
        self.server.listener.readings(
            readings + [(f"{source.id}.link", 1, now, 0) for source in self.site.source]
        )

    def set(self, point, value):
        self.world[point] = value
        if point in self.server.live.points:
            self.server.listener.readings([(point, value, self.server.clock.now(), 0)])

    async def wait(self, seconds):
        timekeeper, end = self.server.timekeeper, self.true_time + to_ns(seconds)
        while self.true_time < end:
            self.true_time = min(end, self.true_time + 5 * SECOND)
            timekeeper.tick(self._confirmed(self.slow), trains_running=False)
            if timekeeper.interrupted:
                timekeeper.interrupted = False
                self.read_all()
        await self.server.pipeline.turn()

    async def play(self, changes, start=0):
        for at, point, value in changes:
            await self.wait(at - start)
            self.set(point, value)
            start = at

    async def run_train(self, n, late=0.0):
        """Its passage."""
        began = self.server.clock.now()
        await self.play(train(n, late))
        await self.wait(60)
        (passage,) = await self.passages(n, began)
        return passage

    async def passages(self, n, since=0):
        query = Query(crossing=f"P{n}", start=since, end=self.server.clock.now())
        return (await self.server.stores.history.passages(query)).items

    def active(self):
        """Rule and subject of each lasting alarm that is active and comes from the analysis."""
        return {
            (a.rule, a.subject)
            for a in self.server.stores.alarms.current()
            if a.lasting and a.active and a.finding
        }

    def _confirmed(self, sources):
        return min((self.slow[source] for source in sources if source in self.slow), default=None)


@asynccontextmanager
async def rig_in(folder):
    # The sources are never started. Their address is held, so that it can be nobody else's.
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        rig = Rig(folder, unused.getsockname()[1])
        try:
            yield rig
        finally:
            await rig.kill()
