"""What following the journal and searching for drifts costs a server of the whole network."""

import asyncio
import random
import time
from collections.abc import Awaitable
from contextlib import AsyncExitStack, closing
from pathlib import Path

from bench.fleet import write_site
from pzsdiag.core.events import Event
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.runtime.stores import open_stores
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from pzsdiag.trends.figures import Sample, day_of
from pzsdiag.trends.series import TESTED_DAYS
from pzsdiag.trends.store import TRENDS_FILE, Harvest, Progress, TrendStore
from tests.support.records import at, finding, passage
from tests.support.waiting import ManualClock

_CROSSINGS = 4000
_TRAINS_A_DAY = 30
_DAY_S = 86_400


async def trends(folder: Path) -> None:
    """4,000 crossings, each with 90 days of three series, and 30 trains a day."""
    site, clock = load_site(write_site(folder, _CROSSINGS, 250)), ManualClock()
    _store_past(folder, site)
    print(f"{TRENDS_FILE}: {(folder / TRENDS_FILE).stat().st_size / 1e6:.0f} MB")
    async with AsyncExitStack() as stack:
        stores = await open_stores(stack, folder, site, clock)
        journal = stores.recording.journal
        points = [point for source in site.source for point in source.points]
        journal.append([Event(0, point, 1, at(0), 0, True, at(0)) for point in points], [], {HORIZON: at(0)})
        await _measure(f"a start: {len(points):,} baselines, and the search", stores.trends.update(site))
        for crossing in site.crossings:
            trains = [
                passage(f"{crossing}/{n}", n * 600, crossing, end=at(n * 600 + 60), margin_s=5, closure_s=60)
                for n in range(_TRAINS_A_DAY)
            ]
            journal.append([], [*trains, finding(crossing, 0, crossing)], {HORIZON: at(_DAY_S)})
        clock.advance(_DAY_S)
        await _measure("a whole day's work at once", stores.trends.update(site))
        await _measure("the health list with every crossing on it", stores.trends.visits(site))
        await _measure("one crossing's trends", stores.trends.series(site, site.crossing[0], TESTED_DAYS))


def _store_past(folder: Path, site: Site) -> None:
    today, chance = day_of(at(0), site.zone), random.Random(0)
    with closing(TrendStore(folder)) as store:
        for crossing in site.crossings:
            samples = [
                Sample(crossing, day, metric, "", "", chance.gauss(27, 0.3))
                for day in range(today - TESTED_DAYS, today)
                for metric in ("margin", "closure", "battery")
            ]
            store.add(Harvest(samples), Progress())
            store.close_days(crossing, today)


async def _measure(what: str, work: Awaitable[object]) -> None:
    began, used, stall = time.perf_counter(), time.process_time(), 0.0
    task = asyncio.ensure_future(work)
    while not task.done():
        before = time.perf_counter()
        await asyncio.wait([task], timeout=0.01)
        stall = max(stall, time.perf_counter() - before - 0.01)
    task.result()
    print(
        f"{what}: {time.perf_counter() - began:.3f} s, {time.process_time() - used:.3f} s of CPU;"
        f" the event loop was late by at most {stall * 1000:.0f} ms"
    )
