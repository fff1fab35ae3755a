"""How fast events are recorded, analysed and found again."""

import asyncio
import csv
import gc
import random
import sqlite3
import statistics
import subprocess
import time
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path

import psutil

from bench.fleet import change_crossing, scaled, trains, write_site
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, MINUTE, SECOND, format_time
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.schema import HORIZON, JOURNAL_FILE, RESUME_FROM
from pzsdiag.runtime.process import freeze_what_is_built
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from tests.support.commands import DATA, PZSDIAG
from tests.support.server import running_server

_TRAINS_AN_HOUR = 30
# One commit for each 500 events is one every 25 ms at 20,000 a second.
_EVENTS_A_TURN = 500


class _DrivenClock(SteadyClock):
    time = time.time_ns() // 1000 * 1000

    def now(self) -> int:
        return self.time

    def host_lead(self) -> float:
        return 0


async def throughput(folder: Path) -> None:
    """An hour of nothing but trains at 4,000 crossings, with ten reloads, as fast as a server takes it."""
    crossings, clock = scaled(4000), _DrivenClock()
    site = write_site(folder, crossings, 250)
    gc.disable()
    # The sources are never started: the readings are handed to the server.
    async with open_server(load_site(site), Options(folder / "data", clock=clock)) as server:
        seconds, cpu_s, megabytes = 0.0, 0.0, []
        for period, events in enumerate(trains(crossings, clock.now(), 120, _TRAINS_AN_HOUR)):
            if period == 2:
                freeze_what_is_built()
            seconds, cpu_s = seconds - time.perf_counter(), cpu_s - time.process_time()
            await _take(server, clock, events)
            seconds, cpu_s = seconds + time.perf_counter(), cpu_s + time.process_time()
            if period % 3 == 2:
                change_crossing(site, period // 3)
                if (await server.reload(partial(load_site, site), in_process=True)).kind == "refused":
                    raise RuntimeError(server.reload_failure)
                megabytes.append(round(psutil.Process().memory_info().rss / 1e6))
        await _take(server, clock, [Event(0, "P0.input9", 1, clock.now() + MINUTE)])
        taken, records = server.pipeline.events_taken, server.stores.recording.journal.last_result
        unlawful = len((await server.stores.history.findings(Query())).items)
    print(f"{taken:,} events, {records:,} records, {unlawful} findings:", end=" ")
    print(f"{taken / seconds:,.0f} events/s, {1e6 * cpu_s / taken:.0f} µs CPU an event")
    print(f"memory after each reload: {megabytes} MB")
    with closing(sqlite3.connect(folder / "data" / JOURNAL_FILE)) as journal:
        (size,) = journal.execute("SELECT sum(pgsize) FROM dbstat WHERE name NOT LIKE '%site%'").fetchone()
    print(f"the journal takes {size / crossings / _TRAINS_AN_HOUR:.0f} bytes a train")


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


async def analyze(folder: Path) -> None:
    """All of `analyze --json`, against csv.DictReader and datetime.fromisoformat. Best of two."""
    for name, site, sizes in (
        ("five crossings", EXAMPLES_FOLDER, (scaled(10), scaled(100))),
        ("P3376, six points", DATA / "p3376.toml", (scaled(300),)),
    ):
        for days in sizes:
            log = folder / "log.csv"
            log.unlink(missing_ok=True)
            simulation = [*PZSDIAG, "simulate", site, "--days", str(days), "--log", log]
            subprocess.run(simulation, capture_output=True, check=True)
            reading, rows = min(_time_plain_reading(log) for _ in range(2))
            command = min(_time_command(site, log) for _ in range(2))
            print(
                f"{name}, {rows:,} rows: plain reading {reading:.2f} s, analyze {command:.2f} s,"
                f" {command / reading:.1f}×, {1e6 * command / rows:.1f} µs a row"
            )


def _time_plain_reading(log: Path) -> tuple[float, int]:
    started = time.perf_counter()
    with log.open(encoding="utf-8", newline="") as file:
        rows = sum(1 for row in csv.DictReader(file) if datetime.fromisoformat(row["time"]))
    return time.perf_counter() - started, rows


def _time_command(site: Path, log: Path) -> float:
    started = time.perf_counter()
    subprocess.run([*PZSDIAG, "analyze", site, log, "--json"], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


async def query(folder: Path) -> None:
    """One crossing's day over HTTP, out of 3 million events of 100 crossings over 30 days."""
    crossings, days, dice = 100, scaled(30), random.Random(0)
    start = time.time_ns() - (days + 1) * DAY
    site = load_site(write_site(folder, crossings, 250)).model_copy(update={"source": ()})
    points = [
        name for n in range(crossings) for name in (f"P{n}.warning", f"J{n}a.occupied", f"J{n}b.occupied")
    ]
    with closing(Journal(folder)) as journal:
        for day in range(days):
            times = range(start + day * DAY, start + (day + 1) * DAY, DAY // 100_000)
            events = [
                Event(0, dice.choice(points), dice.getrandbits(1), at, SECOND // 4, False, at) for at in times
            ]
            journal.append(events, meta={HORIZON: times[-1], RESUME_FROM: times[-1]})
    print(f"the journal takes {(folder / JOURNAL_FILE).stat().st_size / days / 100_000:.0f} bytes an event")
    async with running_server(site, folder) as server:
        await asyncio.sleep(2)
        spent, sizes = [], []
        for _ in range(50):
            day = start + dice.randrange(days) * DAY
            scope = {
                "crossing": f"P{dice.randrange(crossings)}",
                "from": format_time(day),
                "to": format_time(day + DAY),
            }
            asked = time.perf_counter()
            sizes.append(len(await server.api.all("events", limit=10_000, **scope)))
            spent.append(1000 * (time.perf_counter() - asked))
    print(
        f"{statistics.mean(sizes):.0f} events a day:"
        f" median {statistics.median(spent):.0f} ms, most {max(spent):.0f} ms"
    )
