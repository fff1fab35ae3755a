"""The analysis as others use it: events and time in, passages and findings out."""

from collections.abc import Iterable
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count, islice

import pzsdiag.analysis.rules  # noqa: F401  (rules register themselves)
from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import LONGEST_SETTLING, NEVER, is_open
from pzsdiag.analysis.passages.watcher import CrossingWatcher
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.analysis.rule import RULES, stable_id
from pzsdiag.analysis.traces import TIME, taken_until
from pzsdiag.analysis.watches.base import Lasting, Watcher
from pzsdiag.analysis.wiring import Wiring
from pzsdiag.core.events import Event
from pzsdiag.core.times import MILLISECOND
from pzsdiag.site.model import Site

_SLICE = 4096
_LOOK_AHEAD = 64
_STEP_WHILE_HELD = 100 * MILLISECOND
"""A late poll holds the analysis back, and what is due then stays due until that poll's time."""


class Analyzer:
    """Its final results depend only on the events, not on how they are fed or how often time is advanced.

    Advanced often, it also shows versions on the way, and a finding that later evidence overturns stays as
    `undetermined`.
    """

    def __init__(self, site: Site) -> None:
        self._context = RuleContext(site)
        self._wiring = Wiring(self._context)
        self._waiting: list[Event] = []
        self._unsorted = False
        self._now = -NEVER
        self._alarms: list[tuple[int, int, Watcher]] = []
        self._order = count()

    def feed(self, events: Iterable[Event]) -> None:
        """In any order, but all later than the last `advance`."""
        before = len(self._waiting)
        self._waiting += events
        self._unsorted |= len(self._waiting) > before

    def advance(self, time: int) -> Results:
        """No event up to this time is still to come. Returns what is new or has changed, each once."""
        self._work(time, last=False)
        return self._collect()

    def leap(self, time: int) -> Results:
        """The same as `advance`. Programs that were written for an earlier release call it."""
        return self.advance(time)

    def next_due(self) -> int:
        """Until more is fed, advancing to an earlier time than this has nothing to report."""
        self._sort()
        event = self._waiting[0].time if self._waiting else NEVER
        return min(event, self._wiring.due(self._alarms[0][0] if self._alarms else NEVER))

    def finish(self) -> Results:
        """Observation ends at the last event, or at the last `advance` if that is later."""
        self._work(max(map(TIME, self._waiting), default=self._now), last=True)
        return self._collect()

    def _collect(self) -> Results:
        context = self._context
        results = Results(list(context.passages.values()), list(context.findings.values()))
        context.passages.clear()
        context.findings.clear()
        return results

    def busy_since(self) -> int | None:
        """The start of the oldest passage that is still open, or that may count toward `repeated-doubt`."""
        crossings = self._wiring.crossings.values()
        starts = [start for each in crossings for start in (each.busy_since(), each.doubts.since) if start]
        return min(starts, default=None)

    def _work(self, now: int, last: bool) -> None:
        context, self._now = self._context, max(now, self._now)
        woken: dict[Watcher, None] = {}
        events = self._take(self._now)
        ahead = self._waiting[:_LOOK_AHEAD]
        now = max(context.before, self._wiring.deliver(events, ahead, self._now, last, woken))
        if last:
            woken |= dict.fromkeys(self._wiring.crossings.values())
        while self._alarms and (last or self._alarms[0][0] <= now):
            due, _, watcher = heappop(self._alarms)
            if due == watcher.alarm:
                watcher.alarm, woken[watcher] = NEVER, None
        # Trains first, so that other findings can be tied to them; their reports last, to list those.
        crossings = {watcher: None for watcher in woken if isinstance(watcher, CrossingWatcher)}
        for crossing in crossings:
            crossing.track(now, last)
        self._review([watcher for watcher in woken if not isinstance(watcher, CrossingWatcher)], now, last)
        crossings |= {self._wiring.crossings[name]: None for name in context.amended}
        self._review(crossings, now, last)
        context.amended.clear()
        context.before = now

    def _sort(self) -> None:
        if self._unsorted:
            self._waiting.sort(key=TIME)
            self._unsorted = False

    def _take(self, now: int) -> list[Event]:
        self._sort()
        return taken_until(self._waiting, now)

    def _review(self, watchers: Iterable[Watcher], now: int, last: bool) -> None:
        for watcher in watchers:
            due = watcher.review(now, last)
            # A wake-up that has become too early does no harm, so the heap never fills with stale ones.
            if due < watcher.alarm and not is_open(due):
                watcher.alarm = due
                heappush(self._alarms, (due, next(self._order), watcher))

    @classmethod
    def resume(cls, site: Site, events: Iterable[Event], until: int, standing: list[Finding]) -> "Analyzer":
        """Carry on after a restart or a reload, from `until`, up to which the results are stored.

        `events` are the last of each point before a window that reaches back at least to `busy_since`,
        and all since. `standing` are the stored lasting findings that have not ended.
        """
        analyzer = cls(site)
        analyzer.feed(events)
        # The last minute is stepped through as it was live. One long step would also judge the edges that
        # were still being waited for, and their results would be thrown away here.
        time = until - LONGEST_SETTLING
        while time < until:
            analyzer.advance(time)
            due = analyzer.next_due()
            time = due if due > time else time + _STEP_WHILE_HELD
        analyzer.advance(until)
        analyzer._adopt(standing, until)
        return analyzer

    def _adopt(self, standing: list[Finding], now: int) -> None:
        context = self._context
        owners = self._wiring.kinds.keys() | {source.id for source in context.site.source}
        watchers = [
            each for each in self._wiring.watchers if isinstance(each, Lasting) and each.subject in owners
        ]
        by_key = {(each.rule.id, each.subject, each.detail): each for each in watchers}
        replayed = {each: each.finding for each in watchers if each.finding}
        for raised in replayed.values():
            for traffic in context.traffic_of(raised.subject):
                traffic.strike(raised)
        for finding in standing:
            if watcher := by_key.pop((finding.rule, finding.subject, finding.detail), None):
                for traffic in context.traffic_of(finding.subject):
                    traffic.note(finding)
                watcher.adopt(finding, now)
                if watcher.finding:
                    replayed.pop(watcher, None)
            else:
                context.findings[finding.id] = replace(finding, ended=max(now, finding.time))
        # Only the new site finds these. Under their own ids an earlier site may have raised and ended them.
        for watcher, finding in replayed.items():
            watcher.stand(replace(finding, id=stable_id(finding.id, now)))
        self._review(watchers, context.before, last=False)


def analyze(site: Site, events: Iterable[Event]) -> Results:
    """The final version of each result, in time order, for events that come in time order."""
    analyzer, stream = Analyzer(site), iter(events)
    passages: dict[str, Passage] = {}
    findings: dict[str, Finding] = {}

    def keep(results: Results) -> None:
        passages.update((passage.id, passage) for passage in results.passages)
        findings.update((finding.id, finding) for finding in results.findings)

    while batch := list(islice(stream, _SLICE)):
        analyzer.feed(batch)
        keep(analyzer.advance(batch[-1].time - 1))
    keep(analyzer.finish())
    return Results(
        sorted(passages.values(), key=lambda passage: (passage.time, passage.crossing, passage.id)),
        sorted(findings.values(), key=lambda finding: (finding.time, RULES[finding.rule].stage, finding.id)),
    )
