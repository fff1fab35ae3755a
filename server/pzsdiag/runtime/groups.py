"""The live analysis: one `Analyzer` for each part of the site, so that no crossing holds up another.

A group is judged up to a horizon of its own, which only its own sources hold back, and only when it has
something due. A reload replaces just the groups that it changes, and an exception stops just one.
"""

import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.analysis.results import Finding, Results
from pzsdiag.core.events import Event
from pzsdiag.core.slices import in_slices
from pzsdiag.core.times import DAY, END_OF_TIME, MINUTE, SECOND
from pzsdiag.recorder.schema import BUSY, HORIZON, JUDGED, RESUME_FROM, is_open
from pzsdiag.runtime.parts import Part, cut_site, entries_of, tables_of
from pzsdiag.site.model import Site

_log = logging.getLogger(__name__)

# Finding the open passages costs a pass over all groups; an old answer only lengthens a replay.
_SURVEY_EVERY = MINUTE
# How long before its oldest open passage a group's replay begins. After a restart every point is unknown
# for a moment, so less of the past still counts, and all the groups have to be replayed at once.
_RELOAD_MARGIN = 15 * MINUTE
_RESTART_MARGIN = 2 * MINUTE
# The first sign of a train may have come, and still be waiting out the bounce or the lag of its contact.
_SIGN_DELAY = 15 * SECOND
_REPLAY_AT_MOST = DAY


@dataclass(eq=False, slots=True)
class Group:
    part: Part
    site: Site
    horizon: int = 0
    """It has been judged up to here, so none of its later events may be stamped earlier."""
    due: int = END_OF_TIME
    analyzer: Analyzer | None = None
    inbox: list[Event] = field(default_factory=list)
    replay_from: int = 0
    failed_at: int = 0
    """The time up to which it was being judged when its analysis raised."""
    unjudged: tuple[str, ...] = ()
    """The crossings that are left out for now, because their rules raise."""
    retry_at: int = 0

    @property
    def name(self) -> str:
        return self.part.owners[0]

    def busy_since(self) -> int | None:
        return self.analyzer.busy_since() if self.analyzer else None


class Stored(NamedTuple):
    """The last checkpoint in the journal."""

    horizon: int = 0
    judged: Mapping[str, int] = {}
    resume_from: int = 0
    busy: Mapping[str, int] = {}


class Change(NamedTuple):
    """What a new site does to the groups."""

    site: Site
    dropped: list[Group]
    added: list[Group]


class Groups:
    def __init__(
        self, site: Site, parts: Iterable[Part], standing: Iterable[Finding], stored: Stored
    ) -> None:
        """Each group starts out waiting for its replay."""
        self._version = site.version
        self.by_name: dict[str, Group] = {}
        self.of_point: dict[str, Group] = {}
        self.waiting: dict[Group, None] = {}
        """Those with no analyzer until they have been replayed. Their events wait in their inboxes."""
        self.waiting_with_train: dict[Group, None] = {}
        """Those of them in which a section has been read as occupied meanwhile."""
        self.impaired: set[Group] = set()
        self.standing = {finding.id: finding for finding in standing}
        self.judged_until = stored.horizon
        """Every group has been judged at least this far."""
        self.replaced = 0
        self._timers: list[tuple[int, int, Group]] = []
        self._order = count()
        self._ripe: dict[Group, None] = {}
        self._results = Results()
        self._reported: dict[str, int] = {}
        self._surveyed_at = 0
        entries = entries_of(site)
        for part in parts:
            group = Group(part, cut_site(site, tables_of(site, entries, part.owners)))
            group.horizon = max(stored.horizon, *(stored.judged.get(owner, 0) for owner in part.owners))
            busy = [stored.busy[owner] for owner in part.owners if owner in stored.busy]
            group.replay_from = min(
                [
                    stored.resume_from,
                    *(_replay_start(since, stored.horizon, _RESTART_MARGIN) for since in busy),
                ]
            )
            self._add(group)
        self._end_findings_outside(entries, stored.horizon)

    def feed(self, events: Iterable[Event]) -> None:
        of_point = self.of_point
        for event in events:
            if group := of_point.get(event.point):
                group.inbox.append(event)
                self._ripe[group] = None
                if group in self.waiting and event.value and event.point.endswith(".occupied"):
                    self.waiting_with_train[group] = None

    async def judge(self, now: int, horizon: int, horizon_of: Callable[[Sequence[str]], int]) -> None:
        """`horizon` holds for the whole site, and `horizon_of` gives that of some sources, which is later."""
        while self._timers and self._timers[0][0] <= now:
            due, _, group = heappop(self._timers)
            if due == group.due:
                self._ripe[group] = None
        # The horizons are set before the first await, after which new readings come in behind them.
        steps, held_at = [], [group.horizon for group in self.waiting]
        for group in self._ripe:
            if group.analyzer:
                due = min([group.due, *(event.time for event in group.inbox)]) if group.inbox else group.due
                if due <= (until := max(group.horizon, horizon_of(group.part.sources))):
                    steps.append((group, group.horizon, until))
                    group.horizon = until
        async for group, judged, until in in_slices(steps):
            self._advance(group, judged, until, now)
        self._let_idle_groups_rest()
        held_at += [group.horizon for group in self.waiting]
        self.judged_until = max(self.judged_until, min([horizon, *held_at]))

    def finish(self) -> None:
        for group in self.by_name.values():
            self._keep(group, self._finished(group))

    def take_results(self) -> Results:
        results, self._results = self._results, Results()
        return results

    def checkpoint(self) -> dict[str, Any]:
        """What a restart needs to carry on from the results taken so far. `Stored` reads it back."""
        horizon = self.judged_until
        meta: dict[str, Any] = {HORIZON: horizon}
        meta |= {f"{JUDGED}{name}": until for name, until in self._reported.items() if until > horizon}
        self._reported = {}
        if horizon - self._surveyed_at >= _SURVEY_EVERY and not self.waiting:
            self._surveyed_at = horizon
            busy = {name: since for name, group in self.by_name.items() if (since := group.busy_since())}
            meta |= {RESUME_FROM: horizon - _SIGN_DELAY, BUSY: json.dumps(busy)}
        return meta

    def any_busy(self) -> bool:
        return any(group.busy_since() is not None for group in self.by_name.values())

    def standing_by_subject(self) -> dict[str, list[Finding]]:
        found: dict[str, list[Finding]] = {}
        for finding in self.standing.values():
            found.setdefault(finding.subject, []).append(finding)
        return found

    def resume(
        self, group: Group, analyzer: Analyzer | None, unjudged: tuple[str, ...], retry_at: int
    ) -> None:
        """Ends the group's wait. The next `judge` reports what the replay has changed."""
        if group in self.waiting:
            self._end_wait(group)
            group.analyzer, group.unjudged, group.retry_at, group.failed_at = analyzer, unjudged, retry_at, 0
            (self.impaired.add if unjudged else self.impaired.discard)(group)
            group.due, self._ripe[group] = group.horizon, None

    def try_whole_again(self, group: Group) -> None:
        """From the present state alone, since a replay would raise again."""
        group.horizon = max(group.horizon, self.judged_until)
        self._wait(group, group.horizon)

    async def plan(self, site: Site, parts: Sequence[Part]) -> Change:
        entries, kept, added = entries_of(site), set(), []
        async for part in in_slices(parts):
            tables, old = tables_of(site, entries, part.owners), self.by_name.get(part.owners[0])
            if old and old.part == part and self._is_unchanged(old, site, tables):
                kept.add(old)
            else:
                added.append(Group(part, cut_site(site, tables)))
        return Change(site, [group for group in self.by_name.values() if group not in kept], added)

    def apply(self, change: Change, now: int) -> None:
        """Needs every event so far to have been fed. The new groups go on from where the old ones stop."""
        until = max([self.judged_until, *(group.horizon for group in change.dropped)])
        busy_since: dict[str, int] = {}
        for group in change.dropped:
            if group.analyzer and (group.inbox or group.due <= until):
                judged, group.horizon = group.horizon, until
                self._advance(group, judged, until, now)
            since = group.replay_from if group in self.waiting else group.busy_since()
            busy_since |= dict.fromkeys(group.part.owners, since or until)
            self._end_passages_outside(group, change.site)
            self._remove(group)
        for group in change.added:
            group.horizon = until
            group.replay_from = _replay_start(
                min(busy_since.get(owner, until) for owner in group.part.owners), until
            )
            self._add(group)
            self._reported[group.name] = until
        self._version = change.site.version
        self.replaced += len(change.dropped)
        self._surveyed_at = 0
        if change.dropped:
            self._end_findings_outside(entries_of(change.site), until)

    def _is_unchanged(self, group: Group, site: Site, tables: Mapping[str, Any]) -> bool:
        return (
            site.timezone == group.site.timezone
            and all(getattr(group.site, name) == table for name, table in tables.items())
            and all(group.site.contact(point) == site.contact(point) for point in group.part.points)
        )

    def _add(self, group: Group) -> None:
        self.by_name[group.name] = group
        self.of_point |= dict.fromkeys(group.part.points, group)
        self.waiting[group] = None

    def _remove(self, group: Group) -> None:
        del self.by_name[group.name]
        for point in group.part.points:
            self.of_point.pop(point, None)
        self._end_wait(group)
        self.impaired.discard(group)
        group.analyzer, group.due = None, END_OF_TIME

    def _wait(self, group: Group, replay_from: int) -> None:
        group.analyzer, group.due, group.replay_from = None, END_OF_TIME, replay_from
        self.waiting[group] = None

    def _end_wait(self, group: Group) -> None:
        self.waiting.pop(group, None)
        self.waiting_with_train.pop(group, None)

    def _advance(self, group: Group, judged: int, until: int, now: int) -> None:
        if not (analyzer := group.analyzer):
            return
        events, group.inbox = group.inbox, []
        try:
            analyzer.feed(events)
            results = analyzer.advance(until)
            group.due = analyzer.next_due()
        except Exception:
            _log.exception("the analysis of %s failed; the other crossings go on", group.name)
            group.horizon, group.failed_at = max(judged, self.judged_until), until
            busy_since = None
            with suppress(Exception):
                busy_since = analyzer.busy_since()
            self._wait(group, _replay_start(busy_since or END_OF_TIME, group.horizon))
            return
        self._keep(group, results)
        if group.due > now:
            self._ripe.pop(group, None)
            heappush(self._timers, (group.due, next(self._order), group))

    def _let_idle_groups_rest(self) -> None:
        for group in [group for group in self._ripe if not group.analyzer]:
            del self._ripe[group]
            if group not in self.waiting:
                group.inbox.clear()
        # A timer that was replaced by an earlier one stays in the heap, which could be for days.
        if len(self._timers) > 4 * len(self.by_name) + 64:
            groups = (group for group in self.by_name.values() if group.analyzer)
            self._timers = sorted((group.due, next(self._order), group) for group in groups)

    def _finished(self, group: Group) -> Results:
        try:
            if group.analyzer:
                group.analyzer.feed(group.inbox)
                return group.analyzer.finish()
        except Exception:
            _log.exception("the analysis of %s failed as it was ended", group.name)
        return Results()

    def _keep(self, group: Group, results: Results) -> None:
        if not (results.passages or results.findings):
            return
        self._reported[group.name] = group.horizon
        if group.site.version != self._version:
            # The group was kept over a reload, and its part is the same in the site now in force.
            results = Results(
                [replace(passage, site_version=self._version) for passage in results.passages],
                [
                    each if each.ended else replace(each, site_version=self._version)
                    for each in results.findings
                ],
            )
        self._results.passages += results.passages
        self._note_findings(results.findings)

    def _note_findings(self, findings: Sequence[Finding]) -> None:
        self._results.findings += findings
        for finding in findings:
            if is_open(finding):
                self.standing[finding.id] = finding
            else:
                self.standing.pop(finding.id, None)

    def _end_passages_outside(self, group: Group, site: Site) -> None:
        if gone := group.site.crossings.keys() - site.crossings.keys():
            last = self._finished(group)
            self._results.passages += [passage for passage in last.passages if passage.crossing in gone]
            self._note_findings([finding for finding in last.findings if finding.subject in gone])

    def _end_findings_outside(self, owners: Mapping[str, object], time: int) -> None:
        orphans = [finding for finding in self.standing.values() if finding.subject not in owners]
        self._note_findings([replace(finding, ended=max(time, finding.time)) for finding in orphans])


def _replay_start(busy_since: int, until: int, margin: int = _RELOAD_MARGIN) -> int:
    return max(min(busy_since, until) - margin, until - _REPLAY_AT_MOST)
