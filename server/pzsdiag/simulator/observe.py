"""Turns true changes into the events that a recorder would have made of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from random import Random
from typing import NamedTuple

from pzsdiag.core.events import LINK_ROLE, Event
from pzsdiag.core.times import DAY, MILLISECOND, SECOND, to_ns
from pzsdiag.simulator.board import RelayChange
from pzsdiag.simulator.contacts import MICROSECOND, at_the_inputs
from pzsdiag.simulator.virtual import Record
from pzsdiag.simulator.wiring import is_opcua
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.values import has_moved


@dataclass(frozen=True)
class Observer:
    """By default a perfect one, which sees every change at the instant that it reaches the input."""

    polling: bool = False
    """Modbus sources are read every `poll_ms`; OPC UA sources keep their own exact times."""
    jitter: float = 0.4
    """A poll is late by up to this share of its period."""
    disorder_s: float = 0
    """An event is received up to this long after its time; each source's stay in order."""
    outages_per_day: float = 0
    """Of each source."""
    outage_s: tuple[float, float] = (3, 300)
    seed: int = 0
    bounce: float = 0
    """The share of a contact's changes that rebound."""
    resolution_s: float = 0
    """The recorder's times are multiples of this; the order of its rows stays true."""


class Outage(NamedTuple):
    source: str
    start: int
    end: int


class Observed(NamedTuple):
    events: list[Event]
    """In time order; `seq` numbers them in the order of receipt."""
    outages: list[Outage]
    """Planted `link-lost` faults included."""


class _Sample(NamedTuple):
    time: int
    uncertainty: int
    values: dict[str, float]


def observe(record: Record, observer: Observer | None = None) -> Observed:
    observer = observer or Observer()
    rng = Random(observer.seed)
    sources = {source.id: source for source in record.site.source}
    source_of = {point: source.id for source in record.site.source for point in source.points}
    changes: dict[str, list[RelayChange]] = defaultdict(list)
    for change in at_the_inputs(record, observer.bounce, Random(f"contacts {observer.seed}")):
        # A source's own points, such as its link, bear its id. A site with no sources has one nameless one.
        source_id = source_of.get(change.point) or change.point.partition(".")[0]
        changes[source_id if sources else ""].append(change)

    events: list[Event] = []
    outages: list[Outage] = []
    for name, own in changes.items():
        watch = _SourceView(record, sources.get(name), observer, rng)
        events += watch.events(own)
        outages += watch.outages
    if observer.resolution_s:
        events = list(_coarse(sorted(events, key=attrgetter("time")), to_ns(observer.resolution_s)))
    events.sort(key=attrgetter("received"))
    numbered = [Event(seq, *event[1:]) for seq, event in enumerate(events, 1)]
    return Observed(sorted(numbered, key=attrgetter("time")), outages)


def _coarse(events: list[Event], resolution: int) -> Iterator[Event]:
    """As a log's reader gives them: the time as printed, and rows with one stamp a nanosecond apart."""
    time = 0
    for event in events:
        time = max(time + 1, -(-event.time // resolution) * resolution)
        is_change = event.value is not None and not event.baseline
        uncertainty = event.uncertainty + resolution if is_change else 0
        yield event._replace(time=time, uncertainty=uncertainty, received=max(time, event.received))


class _SourceView:
    """One source, as its driver and the recorder see it."""

    def __init__(
        self, record: Record, source: SourceSettings | None, observer: Observer, rng: Random
    ) -> None:
        self._record, self._observer, self._rng = record, observer, rng
        self._id = source.id if source else ""
        self._link = f"{self._id}.{LINK_ROLE}"
        self._period = 0
        if source and observer.polling and not is_opcua(source):
            self._period = source.poll_ms * MILLISECOND
        self._deadbands = {point: how.deadband for point, how in source.points.items()} if source else {}
        self._time = self._received = 0
        self.outages: list[Outage] = []

    def events(self, changes: list[RelayChange]) -> Iterator[Event]:
        changes = self._with_outages(changes)
        true: dict[str, float] = {}
        known: dict[str, float] = {}
        readings = self._polls(changes) if self._period else _reports(changes)
        for reading in readings:
            true.update(reading.values)
            if true.get(self._link, 1) == 0:
                # Nothing is known from the last good read on.
                lost = reading.time - reading.uncertainty + (MICROSECOND if reading.uncertainty else 0)
                lost = max(lost, self._time + MICROSECOND)
                for point in known:
                    yield self._event(point, 0 if point == self._link else None, lost)
                known = {}
            elif not known:
                known = dict(true)
                for point, value in true.items():
                    first = point != self._link or reading.time == self._record.start
                    yield self._event(point, value, reading.time, baseline=first)
            else:
                for point, value in reading.values.items():
                    if has_moved(known[point], value, self._deadbands.get(point, 0)):
                        known[point] = value
                        yield self._event(point, value, reading.time, reading.uncertainty)

    def _event(
        self, point: str, value: float | None, time: int, uncertainty: int = 0, baseline: bool = False
    ) -> Event:
        if time != self._time:
            self._time = time
            delay = self._rng.random() * self._observer.disorder_s
            self._received = max(self._received, time + round(delay * 1e6) * MICROSECOND)
        return Event(0, point, value, time, uncertainty, baseline, self._received)

    def _with_outages(self, changes: list[RelayChange]) -> list[RelayChange]:
        drops = [change.time for change in changes if change.point == self._link][1:]
        spans = list(zip(drops[::2], [*drops[1::2], self._record.end], strict=False))
        time = self._record.start
        while self._id and self._observer.outages_per_day:
            pause = _to_microsecond(self._rng.expovariate(self._observer.outages_per_day) * DAY)
            start = time + pause + 5 * SECOND
            time = start + _to_microsecond(to_ns(self._rng.uniform(*self._observer.outage_s)))
            if time >= self._record.end:
                break
            spans.append((start, time))
        for start, end in sorted(spans):
            if self.outages and start <= self.outages[-1].end:
                earlier = self.outages.pop()
                start, end = earlier.start, max(end, earlier.end)
            self.outages.append(Outage(self._id, start, end))
        kept = [
            change for change in changes if change.point != self._link or change.time == self._record.start
        ]
        for outage in self.outages:
            kept += [RelayChange(outage.start, self._link, 0), RelayChange(outage.end, self._link, 1)]
        return sorted(kept, key=attrgetter("time"))

    def _polls(self, changes: list[RelayChange]) -> Iterator[_Sample]:
        """Only the polls that find something changed; a pulse between two of them is never seen."""
        start, phase = self._record.start, _to_microsecond(self._rng.random() * self._period)
        lateness: dict[int, int] = {}

        def instant(poll: int) -> int:
            if poll not in lateness:
                lateness[poll] = _to_microsecond(self._rng.random() * self._observer.jitter * self._period)
            return start + phase + poll * self._period + lateness[poll] if poll >= 0 else start

        def poll_of(change: RelayChange) -> int:
            if change.time == start:
                return -1
            poll = (change.time - start - phase) // self._period
            return poll + 1 if instant(poll) < change.time else poll

        for poll, same in groupby(changes, key=poll_of):
            values = {change.point: change.value for change in same}
            yield _Sample(instant(poll), instant(poll) - instant(poll - 1), values)


def _to_microsecond(nanoseconds: float) -> int:
    return round(nanoseconds / MICROSECOND) * MICROSECOND


def _reports(changes: list[RelayChange]) -> Iterator[_Sample]:
    for time, same in groupby(changes, key=attrgetter("time")):
        yield _Sample(time, 0, {change.point: change.value for change in same})
