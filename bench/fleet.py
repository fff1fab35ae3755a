"""The devices of a simulated network of crossings, and a server watching them."""

import asyncio
import signal
import subprocess
import time
from collections.abc import AsyncIterator, Awaitable, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
from aiohttp import ClientWebSocketResponse

from bench.network import FIRST_PORT, INPUTS
from bench.versions import TODAY, Version
from tests.support.process import ServerProcess
from tests.support.server import Api, api_at

SETTLE_S = 5
# As in devices.c.
TICK_MS, TICK_STAGGER_MS = 1013, 37
ARRIVES_MS, FAILS_MS = 57_700, 103_000
TICK_ROLE = f"input{INPUTS - 1}"


@contextmanager
def devices(
    folder: Path,
    count: int,
    *,
    train_every_s: int = 600,
    ticking: int = 0,
    noisy: int = 0,
    faulty: int = 0,
    dark: int = 0,
) -> Iterator[psutil.Process]:
    program = folder / "devices"
    subprocess.run(["cc", "-O2", "-o", program, Path(__file__).with_name("devices.c")], check=True)
    arguments = [FIRST_PORT, count, train_every_s * 1000, ticking, noisy, faulty, dark, 2 * 3600]
    with subprocess.Popen([program, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        try:
            if not (process.stdout and process.stdout.readline()):
                raise RuntimeError("the devices did not start")
            yield psutil.Process(process.pid)
        finally:
            process.kill()


@dataclass(frozen=True)
class Load:
    """What a polling process did over an interval."""

    seconds: float
    polls: float
    late: float
    cpu_s: float
    skipped: float = 0
    """Polls that were due and never made, where `polls` leaves them out."""

    @property
    def on_time(self) -> float:
        return 1 - self.late / max(self.polls + self.skipped, 1)

    def __str__(self) -> str:
        return (
            f"{self.polls / self.seconds:,.0f} polls/s, {100 * self.on_time:.3f} % on time,"
            f" {1e6 * self.cpu_s / max(self.polls, 1):.1f} µs CPU a poll,"
            f" {self.cpu_s / self.seconds:.0%} of a core"
        )


@dataclass(frozen=True)
class Watched:
    api: Api
    process: psutil.Process
    ready_s: float

    def megabytes(self) -> float:
        return float(self.process.memory_info().rss / 1e6)

    async def stream(self, **scope: str) -> ClientWebSocketResponse:
        return await self.api.session.ws_connect(
            f"{self.api.url}/api/v1/stream", params=scope, max_msg_size=0
        )

    async def reload(self) -> None:
        """Returns once the new site is in force, which ends every stream."""
        socket = await self.stream(crossing="P0")
        self.process.send_signal(signal.SIGHUP)
        async with asyncio.timeout(300):
            async for _ in socket:
                pass

    async def load_over(self, seconds: float) -> Load:
        return await self.load_during(asyncio.sleep(seconds))

    async def load_during(self, work: Awaitable[object]) -> Load:
        before = await self._counters()
        await work
        return Load(*(later - earlier for earlier, later in zip(before, await self._counters(), strict=True)))

    async def _counters(self) -> tuple[float, ...]:
        metrics = await self.api.metrics()
        names = ("pzsdiag_polls_total", "pzsdiag_late_polls_total", "process_cpu_seconds_total")
        return time.monotonic(), *(metrics[name] for name in names)


@asynccontextmanager
async def watching(
    site: Path, data_dir: Path, crossings: int, version: Version = TODAY
) -> AsyncIterator[Watched]:
    """Ready means that every source answers, every first value is recorded, and every crossing is judged."""
    started = time.monotonic()
    async with (
        ServerProcess("serve", site, "--data", data_dir, env=version.environment) as server,
        api_at(server.url) as api,
    ):
        async with asyncio.timeout(300):
            # The metrics of thousands of sources are too dear to ask for all the time.
            while not await _last_is_read(api, crossings):
                await asyncio.sleep(0.2)
            while not _is_ready(await api.metrics(), crossings, started):
                await asyncio.sleep(0.2 + crossings / 2000)
        yield Watched(api, psutil.Process(server.pid), time.monotonic() - started)


async def _last_is_read(api: Api, crossings: int) -> bool:
    state = await api.get("state", crossing=f"P{crossings - 1}")
    return all(point["quality"] == "good" for point in state["points"].values())


def _is_ready(metrics: dict[str, float], crossings: int, started: float) -> bool:
    up = sum(value for name, value in metrics.items() if name.startswith("pzsdiag_source_up"))
    judged = metrics["pzsdiag_analysis_lag_seconds"] < time.monotonic() - started
    return judged and up == crossings and metrics["pzsdiag_events_total"] >= crossings * INPUTS
