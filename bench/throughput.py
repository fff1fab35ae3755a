"""How fast a server takes events that are all part of trains.

`python -m bench.throughput FOLDER` measures whichever version is on the path, so this module uses only what
the release has too.
"""

import asyncio
import gc
import json
import sqlite3
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

from bench.network import change_crossing, scaled, trains, write_site
from bench.versions import both_versions
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.schema import JOURNAL_FILE
from pzsdiag.runtime.process import freeze_what_is_built
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.site.loader import load_site

_CROSSINGS = scaled(4000)
_TRAIN_EVERY_S = 120
_TRAINS_COMPARED, _TRAINS_AN_HOUR = 4, 30
# One commit for each 500 events is one every 25 ms at 20,000 a second.
_EVENTS_A_TURN = 500


class _Taken(NamedTuple):
    events: int
    cpu_s: float
    findings: int
    bytes_a_train: float

    def __str__(self) -> str:
        return (
            f"{self.events:,} events, {self.findings} findings: {self.events / self.cpu_s:,.0f} events"
            f" a second of CPU; the journal takes {self.bytes_a_train:.0f} bytes a train"
        )


class _DrivenClock(SteadyClock):
    time = time.time_ns() // 1000 * 1000

    def now(self) -> int:
        return self.time

    def host_lead(self) -> float:
        return 0


async def throughput(folder: Path) -> None:
    """Four trains at each of 4,000 crossings, as fast as a server takes them, against the release."""
    runs = []
    for version in both_versions(folder):
        command = [sys.executable, "-m", "bench.throughput", str(folder / f"run of {version.name}")]
        answer = subprocess.run(command, env=version.environment, stdout=subprocess.PIPE, check=True)
        runs.append(_Taken(*json.loads(answer.stdout)))
        print(f"{version.name}: {runs[-1]}")
    today, release = runs
    print(f"{release.cpu_s / today.cpu_s:.2f}× the release's rate")


async def hour(folder: Path) -> None:
    """An hour of nothing but trains at 4,000 crossings, with ten reloads, as fast as a server takes it."""
    megabytes = []

    async def reload(server: Server, site: Path, period: int) -> None:
        if period % 3 == 2:
            change_crossing(site, period // 3)
            if (await server.reload(partial(load_site, site), in_process=True)).kind == "refused":
                raise RuntimeError(server.reload_failure)
            megabytes.append(round(psutil.Process().memory_info().rss / 1e6))

    print(await _run_trains(folder, _TRAINS_AN_HOUR, reload))
    print(f"memory after each reload: {megabytes} MB")


async def _run_trains(
    folder: Path, count: int, after_period: Callable[[Server, Path, int], Awaitable[None]] | None = None
) -> _Taken:
    """The first values, which set the analysis up, belong to a start and are not counted."""
    site, clock = write_site(folder, _CROSSINGS, 250), _DrivenClock()
    gc.disable()
    # The sources are never started: the readings are handed to the server.
    async with open_server(load_site(site), Options(folder / "data", clock=clock)) as server:
        await server.pipeline.replay_waiting()
        periods = trains(_CROSSINGS, clock.now(), _TRAIN_EVERY_S, count)
        await _take(server, clock, [*next(periods), Event(0, "P0.input8", 1, clock.now() + SECOND // 2)])
        freeze_what_is_built()
        taken, cpu_s = 0, 0.0
        for period, events in enumerate(periods):
            started = time.process_time()
            await _take(server, clock, events)
            taken, cpu_s = taken + len(events), cpu_s + time.process_time() - started
            if after_period:
                await after_period(server, site, period)
        await _take(server, clock, [Event(0, "P0.input9", 1, clock.now() + MINUTE)])
        findings = len((await server.stores.history.findings(Query())).items)
    with closing(sqlite3.connect(folder / "data" / JOURNAL_FILE)) as journal:
        (size,) = journal.execute("SELECT sum(pgsize) FROM dbstat WHERE name NOT LIKE '%site%'").fetchone()
    return _Taken(taken, cpu_s, findings, size / _CROSSINGS / count)


async def _take(server: Server, clock: _DrivenClock, events: list[Event]) -> None:
    for number, event in enumerate(events, start=1):
        while event.time - clock.time > SECOND:
            clock.time += SECOND
            server.timekeeper.tick(None, trains_running=True)
        # A reading reaches the intake some microseconds after its stamp.
        clock.time = event.time + 20_000
        if number % 4 == 0:
            server.timekeeper.tick(None, trains_running=True)
        server.listener.readings([(event.point, event.value, event.time, event.uncertainty)])
        if number % _EVENTS_A_TURN == 0 or number == len(events):
            await server.pipeline.turn()


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir()
    print(json.dumps(asyncio.run(_run_trains(Path(sys.argv[1]), _TRAINS_COMPARED))))
