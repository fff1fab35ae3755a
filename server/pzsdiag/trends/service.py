"""Keeps the trends of a running server up to date, and reports each drift as an alarm."""

import asyncio
import sqlite3
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TypeVar

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.model import Trouble
from pzsdiag.core.clock import Clock
from pzsdiag.core.damage import damage_in, is_damage
from pzsdiag.core.database import Worker
from pzsdiag.core.times import DAY, MINUTE
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON, JOURNAL_FILE
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.trends.figures import SeriesKey, day_of, start_of_day
from pzsdiag.trends.follower import Follower
from pzsdiag.trends.health import DRIFT_RULE, RECENT_DAYS, Visit, mended_violations, rank_visits
from pzsdiag.trends.month.summary import PeriodSums, Summary, period_before, summarise_period
from pzsdiag.trends.month.totals import period_totals
from pzsdiag.trends.series import TESTED_DAYS, Drift, Series, find_drifts, series_of
from pzsdiag.trends.store import TrendStore

T = TypeVar("T")

_ROUND_S = 20
_SUMMARY_WAITS_S = 1
_DRIFT_PRIORITY = 3
# An ended passage may still be judged again, but not a day later.
_LAST_VERSION_WITHIN = DAY
# The thread shares the interpreter lock with polling, so it works in short turns and rests between them.
_TURN_S = 0.005
_REST_FOR_WORK = 2


class Trends:
    def __init__(self, data_dir: Path, alarms: AlarmBook, clock: Clock) -> None:
        self._alarms, self._clock = alarms, clock
        self._store = TrendStore(data_dir)
        self._journal = JournalReader(data_dir)
        self._worker = Worker("trends")
        self._follower: Follower | None = None
        self._following = asyncio.Lock()
        self.counted_until = 0
        self._open_day = 0
        self._reviewed: tuple[int, str] | None = None
        self._drifts: dict[str, dict[SeriesKey, Drift]] = {}

    def close(self) -> None:
        self._worker.close()
        self._journal.connection.close()
        self._store.close()

    @property
    def tested_until(self) -> date | None:
        """The last day that the search for drifts has seen; None until the first search is done."""
        return date.fromordinal(self._reviewed[0] - 1) if self._reviewed else None

    def drifts_of(self, crossing_id: str) -> Mapping[SeriesKey, Drift]:
        return self._drifts.get(crossing_id, {})

    async def run(self, site: Callable[[], Site]) -> None:
        while True:
            # A full disk has an alarm of its own, and the journal keeps what could not be stored here.
            with suppress(sqlite3.OperationalError):
                await self.update(site())
            await self._clock.sleep(_ROUND_S)

    async def update(self, site: Site) -> None:
        """Read what is new. Once a day, and for a changed site, search every crossing for drifts."""
        await self._follow(site)
        if self._reviewed != (due := (self._open_day, site.version)):
            reported: dict[str, set[str]] = {}
            for alarm in self._alarms.current():
                if alarm.rule == DRIFT_RULE and alarm.active:
                    reported.setdefault(alarm.subject, set()).add(alarm.detail)
            drifts: dict[str, dict[SeriesKey, Drift]] = {}
            await self._in_turns(self._review(site, reported, drifts))
            await self._report(drifts)
            self._drifts, self._reviewed = drifts, due

    async def series(self, site: Site, crossing: Crossing, days: int) -> list[Series]:
        """The last `days` days, the unfinished one included."""
        first_day = day_of(self._clock.now(), site.zone) - days
        return await self._in_worker(self._read_series, crossing, first_day)

    async def violation_days(self, site: Site, crossing: Crossing, days: int) -> list[date]:
        """A train counts on the day of its end, so a violation near midnight marks the next day too."""
        since = self._clock.now() - (days + 1) * DAY
        times = await self._in_worker(self._store.violation_times, crossing.id, since)
        found = {day_of(time + later, site.zone) for time in times for later in (0, 10 * MINUTE)}
        return [date.fromordinal(day) for day in sorted(found)]

    async def visits(self, site: Site) -> list[Visit]:
        now = self._clock.now()
        since = now - RECENT_DAYS * DAY
        mended = await mended_violations(self._alarms.store, since)
        tallies = await self._in_worker(self._store.tallies, since, mended)
        today = date.fromordinal(day_of(now, site.zone))
        facts = (
            site.crossings,
            self._alarms.current(),
            self._alarms.open_faults(),
            self._drifts,
            tallies,
            today,
        )
        return await self._in_worker(rank_visits, *facts)

    async def summary(self, site: Site, crossings: Sequence[Crossing], start: int, end: int) -> Summary:
        """Sums what has been counted after a short wait, since a long journal takes minutes to read."""
        if end > self.counted_until:
            with suppress(TimeoutError, sqlite3.OperationalError):
                async with asyncio.timeout(_SUMMARY_WAITS_S):
                    await self._follow(site)
        until, names, sums = self.counted_until, {crossing.id for crossing in crossings}, []
        for period in ((start, end), period_before(start, end, site.zone)):
            totals, responses = await asyncio.gather(
                self._in_worker(
                    period_totals, self._store.connection, self._journal, names, site.zone, period, until
                ),
                self._alarms.store.response_times(*period),
            )
            sums.append(await self._in_worker(PeriodSums, crossings, period, until, totals, responses))
        return await self._in_worker(summarise_period, crossings, *sums, until, site.zone)

    async def start_afresh(self, set_aside: Callable[[], object]) -> None:
        """Closes the damaged file for `set_aside` to move, and reads the journal into a new one."""

        def renew() -> None:
            self._store.close()
            try:
                set_aside()
            finally:
                self._store.open()

        async with self._following:
            await self._worker.run(renew)
            self._follower, self._reviewed = None, None
            self.counted_until = self._open_day = 0

    async def _in_worker(self, call: Callable[..., T], *arguments: object) -> T:
        """The calls read two files, and SQLite does not say in which of them it has met damage."""
        try:
            return await self._worker.run(call, *arguments)
        except sqlite3.Error as error:
            if not is_damage(error):
                raise
            is_ours = await self._worker.run(self._store.is_damaged)
            file = self._store.file if is_ours else self._journal.data_dir / JOURNAL_FILE
            raise damage_in(file, error) from None

    async def _follow(self, site: Site) -> None:
        async with self._following:
            await self._in_turns(self._catch_up(site))

    async def _in_turns(self, steps: Iterator[None]) -> None:
        while (worked := await self._in_worker(_take_turn, steps)) is not None:
            await asyncio.sleep(worked * _REST_FOR_WORK)

    async def _report(self, drifts: Mapping[str, Mapping[SeriesKey, Drift]]) -> None:
        troubles = (
            Trouble(DRIFT_RULE, crossing, _DRIFT_PRIORITY, drift.message, key.label)
            for crossing, found in drifts.items()
            for key, drift in found.items()
        )
        await self._alarms.report_standing([DRIFT_RULE], troubles)

    # The rest runs in the worker's thread.

    def _catch_up(self, site: Site) -> Iterator[None]:
        follower = self._follower or Follower(self._journal, self._store)
        # It is put back only at the end, so that one which has met an error is not used again.
        self._follower = None
        for reach in follower.read_until(self._journal.meta(HORIZON), site):
            self.counted_until = max(self.counted_until, reach)
            if (today := day_of(reach, site.zone)) > self._open_day:
                kept_from = self._store.first_day_kept()
                for crossing in self._store.crossings_to_close(today):
                    self._store.close_days(crossing, today, kept_from)
                    yield
                self._store.settle_passages(reach - _LAST_VERSION_WITHIN)
                self._store.forget_before(start_of_day(kept_from, site.zone), kept_from)
                self._open_day = today
            yield
        self._follower = follower

    def _review(
        self, site: Site, reported: Mapping[str, set[str]], drifts: dict[str, dict[SeriesKey, Drift]]
    ) -> Iterator[None]:
        for crossing in self._store.crossings_with_figures(site.crossings):
            figures = self._store.figures(crossing, self._open_day - TESTED_DAYS)
            if found := find_drifts(
                site.crossings[crossing], figures, self._open_day, reported.get(crossing, ())
            ):
                drifts[crossing] = found
            yield

    def _read_series(self, crossing: Crossing, first_day: int) -> list[Series]:
        figures = self._store.figures(crossing.id, first_day)
        for key, figure in self._store.open_figures(crossing.id):
            days = figures.setdefault(key, [])
            if not days or days[-1].day < figure.day:
                days.append(figure)
        return series_of(crossing, figures, self.drifts_of(crossing.id))


def _take_turn(steps: Iterator[None]) -> float | None:
    """The processor time that the turn took; None once there are no more steps."""
    began = time.thread_time()
    for _ in steps:
        if (worked := time.thread_time() - began) >= _TURN_S:
            return worked
    return None
