"""What following the journal, searching for drifts and summing up a month cost for the whole network."""

import asyncio
import gc
import random
import time
from collections.abc import Awaitable
from contextlib import AsyncExitStack, closing
from dataclasses import replace
from pathlib import Path

from bench.network import write_site
from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.desk import Desk
from pzsdiag.analysis.catalogue import RULES
from pzsdiag.core.codec import to_json
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, HOUR, SECOND
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.runtime.stores import open_stores
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from pzsdiag.trends.figures import Sample, Violation, day_of
from pzsdiag.trends.month.summary import month_start
from pzsdiag.trends.series import TESTED_DAYS
from pzsdiag.trends.store import TRENDS_FILE, Bookmark, Harvest, TrendStore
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


async def month(folder: Path) -> None:
    """The monthly page's answer for 4,000 crossings, with two full months in store."""
    site, clock = load_site(write_site(folder, _CROSSINGS, 250)), ManualClock("2026-03-31T23:00:00+02:00")
    start = month_start(clock.now(), site.zone, -1)
    _store_months(folder, site, start, clock.now())
    async with AsyncExitStack() as stack:
        stores = await open_stores(stack, folder, site, clock)
        await _raise_alarms(stores.alarms, site, start, clock.now())
        stores.recording.journal.append([], [], {HORIZON: clock.now()})
        await stores.trends.update(site)
        period = month_start(clock.now(), site.zone), month_start(clock.now(), site.zone, 1)

        async def answer() -> None:
            summary = await stores.trends.summary(site, site.crossing, *period)
            total, size = summary.total, len(to_json(summary, site.zone))
            print(
                f"{total.trains:,} trains, {total.violations:,} violations, {total.alarms:,} alarms;"
                f" {size / 1e6:.1f} MB"
            )

        gc.freeze()  # as a server does once it has started
        stack.callback(gc.unfreeze)
        await _measure("the summary as JSON", answer())


def _store_months(folder: Path, site: Site, start: int, end: int) -> None:
    """For each crossing, a day holds 30 trains and an outage, and a month 10 violations."""
    days, chance = range(day_of(start, site.zone), day_of(end, site.zone) + 1), random.Random(0)
    with closing(TrendStore(folder)) as store:
        store.add(Harvest(), Bookmark(journal=_journal_id(folder)))
        for crossing in site.crossings:
            harvest = Harvest()
            for day in days[:-2]:
                harvest.passages.append(
                    (crossing, f"{day}", 0, day, _TRAINS_A_DAY, 0, 0, _TRAINS_A_DAY, 1500, 90)
                )
            # The last two days' passages still stand one by one.
            harvest.passages += [
                (crossing, f"{day}/{n}", end, day, 1, 0, 0, 1, 50, 50)
                for day in days[-2:]
                for n in range(_TRAINS_A_DAY)
            ]
            harvest.sight.spans = {(crossing, since): since + DAY - HOUR for since in range(start, end, DAY)}
            for n in range(20):
                found = Violation(
                    f"{crossing}/{n}", crossing, chance.choice(list(RULES)), 2, chance.randrange(start, end)
                )
                harvest.violations[found.finding] = [found]
            store.add(harvest, store.progress())


def _journal_id(folder: Path) -> str:
    with closing(Journal(folder)), JournalReader(folder) as reader:
        return str(reader.meta("journal_id"))


async def _raise_alarms(alarms: AlarmBook, site: Site, start: int, end: int) -> None:
    """Five a month at each crossing, all acknowledged."""
    for time_ in range(start, end, 6 * DAY):
        seconds = (time_ - at(0)) / SECOND
        await alarms.observe(
            [replace(finding(f"{name}/{time_}", seconds, name), priority=2) for name in site.crossings]
        )
        await Desk(alarms).acknowledge([alarm.id for alarm in alarms.current()], "bench")


def _store_past(folder: Path, site: Site) -> None:
    today, chance = day_of(at(0), site.zone), random.Random(0)
    with closing(TrendStore(folder)) as store:
        for crossing in site.crossings:
            samples = [
                Sample(crossing, day, metric, "", "", chance.gauss(27, 0.3))
                for day in range(today - TESTED_DAYS, today)
                for metric in ("margin", "closure", "battery")
            ]
            store.add(Harvest(samples), Bookmark())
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
