"""Picks up from the journal: after a restart, under a reloaded site, or after a rule has raised."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import Event, in_time_order, split_point
from pzsdiag.core.slices import in_slices
from pzsdiag.core.times import SECOND
from pzsdiag.recorder.history import History
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import ALARMED, BUSY, HORIZON, MOST_AFTER_RECEIPT, RESUME_FROM
from pzsdiag.runtime.groups import Group, Groups, Stored
from pzsdiag.runtime.parts import with_crossings
from pzsdiag.site.model import Site

_log = logging.getLogger(__name__)

RETRY_AFTER = 30 * SECOND
_PAGE = 5000
_GROUPS_A_READ = 50
# A busy thread slows every poll, so only a replay that would itself make polls late gets one.
_EVENTS_ON_THE_LOOP = 1000


@dataclass(frozen=True, slots=True)
class Recovered:
    state: dict[str, Event]
    stored: Stored
    standing: list[Finding]


def recover(reader: JournalReader, site: Site) -> Recovered:
    busy = json.loads(reader.meta(BUSY) or "{}")
    stored = Stored(reader.meta(HORIZON), reader.judged_until(), reader.meta(RESUME_FROM), busy)
    # Not the end of time: what a wrong clock stamped beyond this is no part of the present.
    end = max([stored.horizon, *(watch.ended for watch in reader.watches())]) + MOST_AFTER_RECEIPT + 1
    points = (point for source in site.source for point in source.points)
    return Recovered(reader.last_values(end, points), stored, reader.standing_findings())


def findings_not_yet_alarmed(reader: JournalReader) -> list[Finding]:
    """A crash can fall between recording a finding and raising its alarm."""
    findings: list[Finding] = []
    seq = reader.meta(ALARMED)
    while page := reader.results_after(seq, _PAGE):
        seq = page[-1][0]
        findings += [result for _, result in page if isinstance(result, Finding)]
    return findings


async def replay(
    groups: Groups,
    waiting: Sequence[Group],
    history: History,
    last_seq: int,
    unwritten: Sequence[Event],
    now: int,
    give_way: Callable[[], Awaitable[None]],
) -> None:
    """Gives each waiting group an analyzer. Its inbox holds what came after `last_seq` and `unwritten`."""
    standing = groups.standing_by_subject()
    left = dict.fromkeys(sorted(waiting, key=lambda group: group.replay_from))
    while left:
        await give_way()
        batch = _next_batch(groups, left)
        events: dict[Group, list[Event]] = {group: [] for group in batch}
        group_of = {point: group for group in batch for point in group.part.points}
        start = min(group.replay_from for group in batch)
        recorded = await history.read(JournalReader.replay, start, group_of, last_seq)
        for event in [*recorded, *unwritten]:
            if event.point in group_of:
                events[group_of[event.point]].append(event)
        async for group in in_slices(batch):
            findings = [finding for owner in group.part.owners for finding in standing.get(owner, ())]
            past = _Past(_from(events[group], group.replay_from), group.horizon, findings)
            if len(past.events) > _EVENTS_ON_THE_LOOP:
                analyzer, unjudged = await asyncio.to_thread(_revive, group, past)
            else:
                analyzer, unjudged = _revive(group, past)
            groups.resume(group, analyzer, unjudged, now + RETRY_AFTER)


def _next_batch(groups: Groups, left: dict[Group, None]) -> list[Group]:
    """Takes it out of `left`. Groups with a train come first."""
    with_train = [group for group in groups.waiting_with_train if group in left]
    batch = list(islice(with_train or left, _GROUPS_A_READ))
    for group in batch:
        del left[group]
    return batch


def _from(events: list[Event], start: int) -> list[Event]:
    """The last event of each point before `start`, and all since."""
    events = in_time_order(events)
    before = {event.point: event for event in events if event.time < start}
    return [event for event in events if event.time >= start or before[event.point] is event]


class _Past(NamedTuple):
    events: list[Event]
    until: int
    standing: list[Finding]

    def resume(self, site: Site) -> Analyzer:
        return Analyzer.resume(site, self.events, self.until, self.standing)

    def without(self, owners: set[str]) -> "_Past":
        events = [event for event in self.events if split_point(event.point)[0] not in owners]
        return _Past(events, self.until, [each for each in self.standing if each.subject not in owners])


def _revive(group: Group, past: _Past) -> tuple[Analyzer | None, tuple[str, ...]]:
    """The analyzer, and the crossings that it has to leave out because their rules raise."""
    site, failed_at = group.site, group.failed_at
    if not failed_at:
        try:
            return past.resume(site), ()
        except Exception:
            _log.exception("the analysis of %s failed on what the journal holds", group.name)

    def resumed(crossings: list[str]) -> Analyzer:
        return past.without(site.crossings.keys() - set(crossings)).resume(with_crossings(site, crossings))

    def is_sound(crossings: list[str]) -> bool:
        try:
            resumed(crossings).advance(max(failed_at, past.until))
        except Exception:
            return False
        return True

    sound = [crossing for crossing in site.crossings if is_sound([crossing])]
    if len(sound) < len(site.crossings) and is_sound(sound):
        return resumed(sound), tuple(crossing for crossing in site.crossings if crossing not in sound)
    return None, tuple(site.crossings) or (group.name,)
