"""The recent history of each point that a rule reads, and the questions that rules ask of it."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple, Protocol

from pzsdiag.analysis.moments import NEVER, Moment, Sight, Truth, moment_of
from pzsdiag.core.events import Event

TIME = attrgetter("time")
_ALWAYS_KEPT = 4


def taken_until(events: list[Event], time: int) -> list[Event]:
    """Remove the events up to a time from a list in time order."""
    due = bisect_right(events, time, key=TIME)
    taken = events[:due]
    del events[:due]
    return taken


class TraceReader(Protocol):
    def reads_from(self) -> int:
        """The earliest time that it may still ask about."""


class ContactStretch(NamedTuple):
    """A contact holding one value. Where the data begins or ends, that side of the moment is open."""

    start: Moment
    end: Moment
    running: bool
    """It still held when last seen, as opposed to changing or being lost from sight."""


class Trace:
    __slots__ = ("_kept", "blur", "events", "first", "least_blur", "readers", "times")

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.times: list[int] = []
        self._kept = _ALWAYS_KEPT
        self.first = NEVER
        """A point exists from its first event."""
        self.blur = 0
        """How late its next change may be read: the uncertainty of its last."""
        self.least_blur = 0
        """Its poll period, and the spread of its lag."""
        self.readers: tuple[TraceReader, ...] = ()

    def extend(self, events: list[Event]) -> None:
        """In time order, and each different from the one before."""
        if not self.events:
            self.first = events[0].time
        self.events += events
        self.times += map(TIME, events)
        last = events[-1]
        if last.value is not None and (last.uncertainty or not last.baseline):
            self.blur = max(last.uncertainty, self.least_blur)

    def add(self, event: Event) -> None:
        self.events.append(event)
        self.times.append(event.time)

    def forget(self) -> None:
        """Drop what no reader needs any longer."""
        if len(self.events) > self._kept + _ALWAYS_KEPT:
            needed = min([reader.reads_from() for reader in self.readers], default=NEVER)
            in_force = bisect_right(self.times, needed) - 1
            old = max(0, min(in_force, len(self.events) - _ALWAYS_KEPT))
            del self.events[:old], self.times[:old]
            self._kept = len(self.events) * 3 // 2

    def value_at(self, time: int) -> float | None:
        index = bisect_right(self.times, time)
        return self.events[index - 1].value if index else None

    def window(self, start: int, until: int) -> list[Event]:
        """The event in force at `start`, and those after it."""
        first = bisect_right(self.times, start)
        return self.events[first - 1 if first else 0 : bisect_right(self.times, until, first)]

    def stretches(self, value: bool, start: int, sight: Sight) -> list[ContactStretch]:
        """Each time that the contact held `value`, from the one in force at `start` on."""
        found = []
        begun: Moment | None = None
        for event in self.window(start, sight.until):
            holds = event.value is not None and bool(event.value) is value
            if holds and begun is None:
                begun = moment_of(event)
            elif not holds and begun is not None:
                latest = NEVER if event.value is None else event.time
                found.append(ContactStretch(begun, Moment(event.time - event.uncertainty, latest), False))
                begun = None
        if begun is not None:
            found.append(ContactStretch(begun, Moment(sight.known, NEVER), True))
        return found

    def values(self, start: int, end: int, sight: Sight) -> set[Truth]:
        """All that the contact may have shown between two times; None stands for missing data."""
        events = self.window(start, sight.until)
        found = {
            None if event.value is None else bool(event.value)
            for event in events
            if (event.time if event.baseline else event.time - event.uncertainty) <= end
        }
        if not events or events[0].time > start:
            found.add(None)
        return found

    def first_gap(self, start: int, sight: Sight) -> int:
        """When the point was first out of sight, from `start` on."""
        events = self.window(start, sight.until)
        if not events or events[0].time > start:
            return start
        for event in events:
            if event.value is None:
                return event.time - event.uncertainty
        return NEVER

    def first_after(self, time: int) -> int:
        """When the point first changed after a time."""
        index = bisect_right(self.times, time)
        return self.times[index] if index < len(self.times) else NEVER

    def exists(self, sight: Sight) -> bool:
        return self.first <= sight.until


class PointTraces(dict[str, Trace]):
    """By point. One that has had no event yet is empty."""

    def __missing__(self, point: str) -> Trace:
        trace = self[point] = Trace()
        return trace

    def keep(self, points: Iterable[str], reader: TraceReader) -> None:
        for point in points:
            self[point].readers += (reader,)

    def of(self, point: str) -> Trace:
        """For a mere look, which leaves nothing behind."""
        return self.get(point, _EMPTY)


_EMPTY = Trace()
_MOST_AXLES = 1000


def axles_between(before: float, after: float, wrap: int) -> int | None:
    """Counters wrap. None if it has moved further than any train could move it, or backwards."""
    axles = int(after - before) % wrap
    return axles if axles <= min(_MOST_AXLES, wrap * 3 // 4) else None


def axles_counted(counter: Trace, wrap: int, start: int, end: int) -> int | None:
    """None if the counter was out of sight or jumped."""
    events = counter.window(start, end)
    counts = [event.value for event in events if event.value is not None]
    if not counts or len(counts) < len(events) or events[0].time > start:
        return None
    return axles_between(counts[0], counts[-1], wrap)
