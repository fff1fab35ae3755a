"""The analysis as others use it: events and time in, passages and findings out."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count, islice

import pzsdiag.analysis.rules  # noqa: F401  (rules register themselves)
from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, is_open
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.analysis.rule import RULES
from pzsdiag.analysis.traces import TIME
from pzsdiag.analysis.watches.base import TICK, Watcher
from pzsdiag.analysis.watches.crossing import CrossingWatcher
from pzsdiag.analysis.watches.lasting import Lasting
from pzsdiag.analysis.wiring import Wiring
from pzsdiag.core.events import Event
from pzsdiag.site.model import Site

_SLICE = 4096


class Analyzer:
    """The final version of every result depends only on the events, not on how they were fed.

    Versions in between do: one that a single `advance` would at once replace is left out.
    """

    def __init__(self, site: Site) -> None:
        self._desk = Desk(site)
        self._wiring = Wiring(self._desk)
        self._waiting: list[Event] = []
        self._unsorted = False
        self._alarms: list[tuple[int, int, Watcher]] = []
        self._order = count()

    def feed(self, events: Iterable[Event]) -> None:
        """In any order, but all later than the last `advance`."""
        before = len(self._waiting)
        self._waiting += events
        self._unsorted |= len(self._waiting) > before

    def advance(self, time: int) -> Results:
        """No event up to this time is still to come. Returns what is new or has changed."""
        tick = time - time % TICK
        # Stopping at the tick makes what is reported by a given time the same however it was reached.
        if self._desk.before < tick < time:
            self._work(tick, last=False)
        self._work(time, last=False)
        return self._collect()

    def finish(self) -> Results:
        """Observation ends at the last event, or at the last `advance` if that is later."""
        self._work(max(map(TIME, self._waiting), default=self._desk.before), last=True)
        return self._collect()

    def _collect(self) -> Results:
        results, self._desk.results = self._desk.results, Results()
        return results

    def busy_since(self) -> int | None:
        """The start of the oldest passage that is still open."""
        watchers = {watcher for _, _, watcher in self._alarms if isinstance(watcher, CrossingWatcher)}
        return min(filter(None, (watcher.busy_since() for watcher in watchers)), default=None)

    def _work(self, now: int, last: bool) -> None:
        desk = self._desk
        now = max(now, desk.before)
        woken: dict[Watcher, None] = {}
        self._wiring.deliver(self._take(now), woken)
        while self._alarms and (last or self._alarms[0][0] <= now):
            due, _, watcher = heappop(self._alarms)
            if due == watcher.alarm:
                watcher.alarm, woken[watcher] = NEVER, None
        # Trains first, so that other findings can be tied to them; their reports last, to list those.
        crossings = {watcher: None for watcher in woken if isinstance(watcher, CrossingWatcher)}
        for crossing in crossings:
            crossing.track(now)
        self._review([watcher for watcher in woken if not isinstance(watcher, CrossingWatcher)], now, last)
        crossings |= {self._wiring.crossings[name]: None for name in desk.amended}
        self._review(crossings, now, last)
        desk.amended.clear()
        desk.before = now

    def _take(self, now: int) -> list[Event]:
        if self._unsorted:
            self._waiting.sort(key=TIME)
            self._unsorted = False
        due = bisect_right(self._waiting, now, key=TIME)
        events = self._waiting[:due]
        del self._waiting[:due]
        return events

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
        analyzer.advance(until)
        analyzer._adopt(standing, until)
        return analyzer

    def _adopt(self, standing: list[Finding], now: int) -> None:
        desk, watchers = self._desk, [each for each in self._wiring.watchers if isinstance(each, Lasting)]
        sources = {source.id for source in desk.site.source}
        by_key = {(each.rule.id, each.subject, each.detail): each for each in watchers}
        replayed = {each: each.finding for each in watchers if each.finding}
        for finding in standing:
            watcher = by_key.pop((finding.rule, finding.subject, finding.detail), None)
            in_site = finding.subject in self._wiring.kinds or finding.subject in sources
            if watcher and (raised := replayed.pop(watcher, None)):
                desk.retract(raised)
            if watcher and in_site and finding.rule in RULES:
                desk.note(finding)
                watcher.adopt(finding, now)
            else:
                desk.results.findings.append(replace(finding, ended=max(now, finding.time)))
        # What only the new site or the new rules find has not been stored yet.
        for watcher, finding in replayed.items():
            if watcher.subject in self._wiring.kinds or watcher.subject in sources:
                desk.results.findings.append(finding)
        self._review(watchers, now, last=False)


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
        if len(batch) == _SLICE:
            keep(analyzer.advance(batch[-1].time - 1))
    keep(analyzer.finish())
    return Results(
        sorted(passages.values(), key=lambda passage: (passage.time, passage.crossing, passage.id)),
        sorted(findings.values(), key=lambda finding: (finding.time, RULES[finding.rule].stage, finding.id)),
    )
