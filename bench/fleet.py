"""A simulated network of crossings: its site file, its devices, and a server watching them."""

import asyncio
import subprocess
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.support.process import ServerProcess
from tests.support.server import Api, api_at

FIRST_PORT = 11_000
INPUTS = 64
TRAIN_EVERY_S = 600
TICK_MS, TICK_STAGGER_MS = 1013, 37  # as in devices.c
TICK_ROLE = f"input{INPUTS - 1}"

_CROSSING = """
[[section]]
id = "J{n}a"
km = [{start:.3f}, {far:.3f}]

[[section]]
id = "J{n}b"
km = [{near:.3f}, {end:.3f}]

[[crossing]]
id = "P{n}"
type = "PZS 3SBI"
line = "Line {line}"
km = {km:.3f}
edges = [{low:.3f}, {high:.3f}]
design = {{ dp = 12.6, tr = 1 }}
approach = [
    {{ id = "odd", start_km = {start:.3f}, speeds = "60", trigger = "J{n}a", arrival = "J{n}b" }},
    {{ id = "even", start_km = {end:.3f}, speeds = "60", trigger = "J{n}b", arrival = "J{n}a" }},
]

[[source]]
id = "relays{n}"
url = "modbus+tcp://127.0.0.1:{port}"
poll_ms = {poll_ms}

[source.points]
"P{n}.warning" = {{ discrete_input = 0 }}
"P{n}.positive" = {{ discrete_input = 1 }}
"P{n}.mains" = {{ discrete_input = 2 }}
"P{n}.charger_ok" = {{ discrete_input = 3 }}
"J{n}a.occupied" = {{ discrete_input = 4 }}
"J{n}b.occupied" = {{ discrete_input = 5 }}
"""
_OFFSETS = {
    "km": 0,
    "start": -0.867,
    "near": -0.008,
    "low": -0.002,
    "high": 0.002,
    "far": 0.008,
    "end": 0.584,
}


def write_site(folder: Path, crossings: int, poll_ms: int, influxdb: str | None = None) -> Path:
    parts = ["format = 1\n"]
    for n in range(crossings):
        places = {name: 2 + n % 20 * 2 + offset for name, offset in _OFFSETS.items()}
        parts.append(_CROSSING.format(n=n, line=n // 20, port=FIRST_PORT + n, poll_ms=poll_ms, **places))
        parts += [
            f'"P{n}.input{i}" = {{ discrete_input = {i}, label = "Input {i}" }}\n' for i in range(6, INPUTS)
        ]
    if influxdb:
        parts.append(f'[influxdb]\nurl = "{influxdb}"\ndatabase = "bench"\n')
    site = folder / "site.toml"
    site.write_text("".join(parts))
    return site


@contextmanager
def devices(folder: Path, count: int, ticking: int = 0, noisy: int = 0) -> Iterator[psutil.Process]:
    program = folder / "devices"
    subprocess.run(["cc", "-O2", "-o", program, Path(__file__).with_name("devices.c")], check=True)
    arguments = [FIRST_PORT, count, TRAIN_EVERY_S * 1000, ticking, noisy, 3600]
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

    async def load_over(self, seconds: float) -> Load:
        before = await self._counters()
        await asyncio.sleep(seconds)
        return Load(*(later - earlier for earlier, later in zip(before, await self._counters(), strict=True)))

    async def _counters(self) -> tuple[float, ...]:
        metrics = await self.api.metrics()
        names = ("pzsdiag_polls_total", "pzsdiag_late_polls_total", "process_cpu_seconds_total")
        return time.monotonic(), *(metrics[name] for name in names)


@asynccontextmanager
async def watching(site: Path, data_dir: Path, crossings: int) -> AsyncIterator[Watched]:
    """Ready means that every source answers, and the first value of every point is recorded."""
    started = time.monotonic()
    async with ServerProcess("serve", site, "--data", data_dir) as server, api_at(server.url) as api:
        async with asyncio.timeout(300):
            # The metrics of thousands of sources are too dear to ask for all the time.
            while not (await _last_is_read(api, crossings) and _is_ready(await api.metrics(), crossings)):
                await asyncio.sleep(0.2)
        yield Watched(api, psutil.Process(server.pid), time.monotonic() - started)


async def _last_is_read(api: Api, crossings: int) -> bool:
    state = await api.get("state", crossing=f"P{crossings - 1}")
    return all(point["quality"] == "good" for point in state["points"].values())


def _is_ready(metrics: dict[str, float], crossings: int) -> bool:
    up = sum(value for name, value in metrics.items() if name.startswith("pzsdiag_source_up"))
    return up == crossings and metrics["pzsdiag_events_total"] >= crossings * INPUTS
