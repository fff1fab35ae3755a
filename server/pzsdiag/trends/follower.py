"""Reads on in the journal from where it stopped, a short stretch at a time, and stores what trends need."""

import math
from collections.abc import Iterator
from datetime import tzinfo

from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.events import split_point
from pzsdiag.core.times import END_OF_TIME, HOUR
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import EVENT_COLUMNS, event_of
from pzsdiag.site.model import Site
from pzsdiag.trends import supply
from pzsdiag.trends.dropouts import DropOuts
from pzsdiag.trends.figures import MetricId, Sample, Violation, day_of
from pzsdiag.trends.month.counting import OBSERVED_ROLES, passage_row
from pzsdiag.trends.relays import RelayTimer
from pzsdiag.trends.store import Bookmark, Harvest, TrendStore

_RESULTS_A_STRETCH = 200
_EVENTS_A_STRETCH = 1000
_MOVEMENTS: tuple[MetricId, ...] = ("lowering", "raising")

# Most events are of no use here, and SQLite drops them without taking the interpreter lock.
_ROLE = "substr(p.name, instr(p.name, '.') + 1)"
_USEFUL_EVENTS = (
    f"SELECT {EVENT_COLUMNS} FROM event e CROSS JOIN point p ON p.id = e.point WHERE e.seq > ? AND e.seq <= ?"
    f" AND ({_ROLE} IN {(*supply.ROLES, 'occupied')}"
    f" OR (e.baseline OR e.value IS NULL) AND {_ROLE} IN {OBSERVED_ROLES})"
    " ORDER BY e.seq LIMIT ?"
)


class Follower:
    """Blocking. After an error it is thrown away, and a new one starts from what was stored."""

    def __init__(self, journal: JournalReader, store: TrendStore) -> None:
        self._journal, self._store = journal, store
        self._progress = store.progress()
        if self._progress.journal != (identity := journal.meta("journal_id")):
            self._progress = Bookmark(journal=identity)
            store.forget_open_observation()
        # A journal restored from a backup may be shorter than the one that was read.
        self._progress.result = min(self._progress.result, journal.head("result"))
        self._progress.event = min(self._progress.event, journal.head("event"))
        self._lookout = store.lookout()
        self._drop_outs, self._relays = DropOuts(), RelayTimer(journal, store.relay_series)

    def read_until(self, horizon: int, site: Site) -> Iterator[int]:
        """After each stretch, yields the time up to which all has been read."""
        zone = site.zone
        results_reach = events_reach = 0
        while min(results_reach, events_reach) < END_OF_TIME:
            harvest = Harvest()
            if results_reach <= events_reach:
                results_reach = max(results_reach, self._read_results(harvest, horizon, site))
            else:
                events_reach = self._read_events(harvest, horizon, site)
            if harvest:
                self._store.add(harvest, self._progress)
            yield min(results_reach, events_reach, horizon)
        if self._progress.times_undone != (undone := self._journal.meta("times_undone")):
            self._store.forget_after(horizon, day_of(horizon, zone))
            self._lookout = self._store.lookout()
            self._progress.supplies.next_hour = horizon - horizon % HOUR
            self._progress.times_undone = undone
            self._store.add(Harvest(), self._progress)

    def _read_results(self, harvest: Harvest, horizon: int, site: Site) -> int:
        reach, zone = 0, site.zone
        rows = self._journal.results_after(self._progress.result, _RESULTS_A_STRETCH)
        for seq, result in rows:
            self._progress.result, reach = seq, max(reach, result.time)
            if isinstance(result, Finding):
                harvest.violations[result.id] = _violations_of(result)
            elif result.end is not None:
                harvest.samples += samples_of(result, zone)
                harvest.samples += self._relays.samples(result, site, horizon)
                harvest.passages.append(passage_row(result, zone))
        return END_OF_TIME if len(rows) < _RESULTS_A_STRETCH else reach

    def _read_events(self, harvest: Harvest, horizon: int, site: Site) -> int:
        head, supplies, zone = self._journal.head("event"), self._progress.supplies, site.zone
        stretch = (self._progress.event, head, _EVENTS_A_STRETCH)
        events = [event_of(row) for row in self._journal.connection.execute(_USEFUL_EVENTS, stretch)]
        for event in events:
            harvest.samples += supplies.sample_until(event.time, zone)
            role = split_point(event.point)[1]
            if role == "occupied":
                harvest.samples += self._drop_outs.apply(event, site)
            if role in supply.ROLES:
                supplies.apply(event)
            elif event.baseline or event.value is None:
                self._lookout.apply(event, site, harvest.sight)
        if len(events) == _EVENTS_A_STRETCH:
            self._progress.event = events[-1].seq
            return events[-1].time
        self._progress.event = head
        harvest.samples += supplies.sample_until(horizon, zone)
        return END_OF_TIME


def samples_of(passage: Passage, zone: tzinfo) -> list[Sample]:
    """A passage counts on the day of its end, so it never comes for a day that is closed."""
    values: list[tuple[MetricId, str, float | None]] = []
    # With an operator's command in force, the times of the warning are not the equipment's own.
    if not passage.commands:
        values += [("margin", "", passage.margin_s), ("closure", "", passage.closure_s)]
    for check in passage.checks:
        barrier, _, movement = check.detail.rpartition(" ")
        # With no upper bound the movement was not seen to end.
        if check.rule == "slow-barrier" and check.high is not None:
            values += [(metric, barrier, check.measured) for metric in _MOVEMENTS if metric == movement]
    day = day_of(passage.end or passage.time, zone)
    return [
        Sample(passage.crossing, day, metric, barrier, passage.id, value)
        for metric, barrier, value in values
        if value is not None and math.isfinite(value)
    ]


def _violations_of(finding: Finding) -> list[Violation]:
    if finding.verdict != "violation":
        return []
    return [
        Violation(finding.id, each, finding.rule, finding.priority, finding.time)
        for each in finding.crossings
    ]
