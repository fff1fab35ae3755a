"""The recent history of each point that a rule reads, and the questions that rules ask of it."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple, Protocol

from pzsdiag.analysis.moments import NEVER, Moment, Sight, moment_of
from pzsdiag.core.events import Event

TIME = attrgetter("time")
_ALWAYS_KEPT = 4


class Reader(Protocol):
    def reads_from(self) -> int:
        """The earliest time that it may still ask about."""


class Stretch(NamedTuple):
    """A contact holding one value. Where the data begins or ends, that side of the moment is open."""

    start: Moment
    end: Moment
    running: bool
    """It still held when last seen, as opposed to changing or being lost from sight."""


class Trace:
    __slots__ = ("blur", "events", "first", "readers")

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.first = NEVER
        """A point exists from its first event."""
        self.blur = 0
        """The uncertainty of its last change."""
        self.readers: tuple[Reader, ...] = ()

    def extend(self, events: Iterable[Event]) -> list[Event]:
        """Add events in time order. Returns those that say something new, with baselines marked."""
        fresh = []
        last = self.events[-1] if self.events else None
        for event in events:
            if last is None or last.value is None:
                if event.value is None and last is not None:
                    continue
                if event.baseline == (event.value is None):
                    event = event._replace(baseline=event.value is not None)
            elif event.baseline and event.value is not None:
                # Nobody said when the outage began, so nothing is known since the event before.
                fresh.append(Event(0, event.point, None, event.time, event.time - last.time))
            elif event.value == last.value:
                continue
            fresh.append(last := event)
        if fresh and last is not None:
            self.first = min(self.first, fresh[0].time)
            self.events += fresh
            if last.value is not None and (last.uncertainty or not last.baseline):
                self.blur = last.uncertainty
        return fresh

    def forget(self) -> None:
        """Drop what no reader needs any longer."""
        if len(self.events) > 2 * _ALWAYS_KEPT:
            needed = min([reader.reads_from() for reader in self.readers], default=NEVER)
            in_force = bisect_right(self.events, needed, key=TIME) - 1
            del self.events[: max(0, min(in_force, len(self.events) - _ALWAYS_KEPT))]

    def value_at(self, time: int) -> float | None:
        index = bisect_right(self.events, time, key=TIME)
        return self.events[index - 1].value if index else None

    def window(self, start: int, until: int) -> list[Event]:
        """The event in force at `start`, and those after it."""
        first = bisect_right(self.events, start, key=TIME)
        return self.events[first - 1 if first else 0 : bisect_right(self.events, until, first, key=TIME)]

    def stretches(self, value: bool, start: int, sight: Sight) -> list[Stretch]:
        """Each time that the contact held `value`, from the one in force at `start` on."""
        found = []
        begun: Moment | None = None
        for event in self.window(start, sight.until):
            holds = event.value is not None and bool(event.value) is value
            if holds and begun is None:
                begun = moment_of(event)
            elif not holds and begun is not None:
                latest = NEVER if event.value is None else event.time
                found.append(Stretch(begun, Moment(event.time - event.uncertainty, latest), False))
                begun = None
        if begun is not None:
            found.append(Stretch(begun, Moment(sight.known, NEVER), True))
        return found

    def values(self, start: int, end: int, sight: Sight) -> set[bool | None]:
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

    def exists(self, sight: Sight) -> bool:
        return self.first <= sight.until


class Traces(dict[str, Trace]):
    """By point. One that has had no event yet is empty."""

    def __missing__(self, point: str) -> Trace:
        trace = self[point] = Trace()
        return trace

    def keep(self, points: Iterable[str], reader: Reader) -> None:
        for point in points:
            self[point].readers += (reader,)

    def of(self, point: str) -> Trace:
        """For a mere look, which leaves nothing behind."""
        return self.get(point, _EMPTY)


_EMPTY = Trace()
