"""How fast events are recorded, analysed and found again."""

import asyncio
import csv
import random
import statistics
import subprocess
import time
from contextlib import AsyncExitStack, closing
from datetime import datetime
from pathlib import Path

from bench.fleet import write_site
from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, SECOND, format_time
from pzsdiag.recorder.intake import Intake
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, JOURNAL_FILE, RESUME_FROM
from pzsdiag.runtime.pipeline import Pipeline
from pzsdiag.runtime.stores import open_stores
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.virtual import simulate
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from pzsdiag.web.live import Live
from tests.support.commands import PZSDIAG
from tests.support.server import running_server
from tests.support.waiting import ManualClock


async def throughput(folder: Path) -> None:
    """The five crossings' traffic through intake, analysis, journal and alarms, as fast as it goes."""
    site = load_site(EXAMPLES_FOLDER)
    events = observe(simulate(site, 200), Observer(polling=True)).events
    clock = ManualClock()
    clock.time = events[0].time
    async with AsyncExitStack() as stack:
        stores = await open_stores(stack, folder, site, clock)
        intake = Intake(clock.now, {}, 0)
        live = Live(site, clock.now(), {})
        pipeline = Pipeline(
            clock=clock,
            intake=intake,
            analyzer=Analyzer(site),
            recording=stores.recording,
            live=live,
            alarms=stores.alarms,
        )
        started = time.perf_counter()
        for number, event in enumerate(events, start=1):
            clock.time = event.time
            intake.add([(event.point, event.value, event.time, event.uncertainty)])
            # One commit for each 500 events is one every 25 ms at 20,000 a second.
            if number % 500 == 0:
                intake.promise(None)
                await pipeline.turn()
        seconds = time.perf_counter() - started
        taken, results = pipeline.events_taken, stores.recording.journal.last_result
    print(f"{taken:,} events and {results:,} passage records: {taken / seconds:,.0f} events/s")
    print(f"the journal takes {(folder / JOURNAL_FILE).stat().st_size / taken:.0f} bytes an event with them")


async def analyze(folder: Path) -> None:
    """All of `analyze --json`, against csv.DictReader and datetime.fromisoformat. Best of three."""
    for days in (60, 600):
        log = folder / f"{days}.csv"
        subprocess.run(
            [*PZSDIAG, "simulate", EXAMPLES_FOLDER, "--days", str(days), "--log", log],
            capture_output=True,
            check=True,
        )
        reading, rows = min(_time_plain_reading(log) for _ in range(3))
        command = min(_time_command(log) for _ in range(3))
        print(
            f"{rows:,} rows: plain reading {reading:.2f} s, analyze {command:.2f} s,"
            f" {command / reading:.1f}×, {1e6 * command / rows:.1f} µs a row"
        )


def _time_plain_reading(log: Path) -> tuple[float, int]:
    started = time.perf_counter()
    with log.open(encoding="utf-8", newline="") as file:
        rows = sum(1 for row in csv.DictReader(file) if datetime.fromisoformat(row["time"]))
    return time.perf_counter() - started, rows


def _time_command(log: Path) -> float:
    started = time.perf_counter()
    subprocess.run(
        [*PZSDIAG, "analyze", EXAMPLES_FOLDER, log, "--json"], stdout=subprocess.DEVNULL, check=True
    )
    return time.perf_counter() - started


async def query(folder: Path) -> None:
    """One crossing's day over HTTP, out of 10 million events of 100 crossings over 100 days."""
    crossings, days, dice = 100, 100, random.Random(0)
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
    print(f"the journal takes {(folder / JOURNAL_FILE).stat().st_size / 1e7:.0f} bytes an event")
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
