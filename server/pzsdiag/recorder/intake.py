"""Turns readings into events, and keeps the promises that the journal and the analysis rely on.

A point's times strictly rise. No event is at or before the horizon up to which the analysis has
already judged its point. Where a time has to move to keep a promise, its uncertainty grows to cover
the truth.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from operator import attrgetter
from typing import Protocol

from pzsdiag.core.events import RUNNING_POINT, SERVER_OWNER, Event, new_event
from pzsdiag.core.times import END_OF_TIME, MILLISECOND, SECOND
from pzsdiag.recorder.schema import MOST_BEFORE_RECEIPT

QUEUE_LIMIT = 600_000
_BEHIND = 12_000
_MOST_IN_A_HURRY = 50_000
# A horizon waits for what its sources have confirmed, but no longer than this however slow one is.
MOST_HOLD = 10 * SECOND
# Room for a reading that is stamped a moment before it is handed over.
LEAST_HOLD = 20 * MILLISECOND

_LARGEST_EXACT = 2**53

Reading = tuple[str, float | None, int, int]


class Judged(Protocol):
    @property
    def horizon(self) -> int: ...


def gap_events(
    state: Mapping[str, Event],
    horizon: int,
    received: int,
    *,
    stopped: bool,
    judged: Mapping[str, Judged] = {},
) -> list[Event]:
    """Events that make every known point unknown, from the last moment at which it was known."""
    events, own = [], f"{SERVER_OWNER}."
    for point, last in state.items():
        if last.value is None:
            continue
        value = None
        if point.startswith(own):
            if not (stopped and point == RUNNING_POINT and last.value):
                continue
            value = 0
        time = max(horizon, last.time, judged[point].horizon if point in judged else 0) + 1
        events.append(new_event((0, point, value, time, 0, False, received)))
    return events


class Intake:
    def __init__(
        self,
        now: Callable[[], int],
        state: Mapping[str, Event],
        horizon: int,
        judged: Mapping[str, Judged] = {},
        queue_limit: int = QUEUE_LIMIT,
    ) -> None:
        """`judged` has the points whose analysis may be further on than the horizon of the whole site."""
        self._now = now
        self._last = dict(state)
        self._judged = judged
        self._queue: deque[Event] = deque()
        self._queue_limit = queue_limit
        self._received = max((event.received for event in state.values()), default=0)
        self._floor = horizon
        self._taken = self._marked = 0
        self._marks: deque[tuple[int, int]] = deque()
        """For each run of waiting events, how many will have been taken at its end, and its earliest time."""
        self._taken_until = END_OF_TIME
        self.horizon = horizon
        """Every event up to this time has been taken."""
        self.dropped = 0

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def is_crowded(self) -> bool:
        return len(self._queue) >= self._queue_limit // 2

    @property
    def is_behind(self) -> bool:
        """While this holds no source is started, since its first readings would delay every change behind
        them."""
        return len(self._queue) >= _BEHIND

    def add(self, readings: Iterable[Reading]) -> None:
        now = self._received = max(self._now(), self._received)
        floor = max(self._floor, now - MOST_BEFORE_RECEIPT)
        full = len(self._queue) >= self._queue_limit
        lasts, judged, enqueue = self._last, self._judged, self._queue.append
        for point, value, seen, uncertainty in readings:
            if type(value) is not int or not -_LARGEST_EXACT < value < _LARGEST_EXACT:
                value = _storable(value)
            last = lasts.get(point)
            if last is not None and last.value == value:
                continue
            unknown = last is None or last.value is None
            if full:
                # At most one more event a point: the one that says it is no longer known.
                self.dropped += 1
                if unknown:
                    continue
                value, seen, uncertainty = None, seen - uncertainty, 0
            taken = floor if last is None or last.time < floor else last.time
            if point in judged:
                taken = max(taken, judged[point].horizon)
            time = seen if taken < seen <= now else max(taken + 1, min(seen, now))
            if time != seen:
                uncertainty = max(0, time - seen + uncertainty)
            event = lasts[point] = new_event(
                (0, point, value, time, uncertainty, unknown and value is not None, now)
            )
            enqueue(event)

    def interrupt(self, at: int | None = None, *, hurried: bool = False) -> None:
        """Nothing is known from `at`, or else from the last horizon, until the points are read again.

        In a hurry, a large site's points that no rule reads are left for the next start, as after a crash.
        """
        self._floor = max(self._floor, at or 0, self._received - MOST_BEFORE_RECEIPT)
        self._received = max(self._received, self._floor, *(each.horizon for each in self._judged.values()))
        known = self._last
        if hurried and len(known) > _MOST_IN_A_HURRY:
            known = {point: known[point] for point in (RUNNING_POINT, *self._judged) if point in known}
        events = gap_events(known, self._floor, self._received, stopped=True, judged=self._judged)
        self._last.update((event.point, event) for event in events)
        self._queue += events

    def begin_watch(self) -> None:
        """Must follow each `interrupt`, before any reading. The time between the two does not count toward
        retention."""
        self.add([(RUNNING_POINT, 1, self._now(), 0)])

    def promise(self, confirmed_until: int | None) -> None:
        """Move the horizon of the whole site as far as all its sources allow."""
        now = self._now()
        self._floor = max(self._floor, _allowed(confirmed_until, now), now - MOST_HOLD)

    def horizon_of(self, confirmed_until: int | None, now: int) -> int:
        """The horizon of sources that have confirmed this much. It holds from a `take` until the next
        reading."""
        return min(self._taken_until, max(self._floor, _allowed(confirmed_until, now)))

    def take(self, most: int) -> list[Event]:
        queue = self._queue
        if len(queue) <= most:
            events = list(queue)
            queue.clear()
        else:
            if unmarked := self._taken + len(queue) - max(self._marked, self._taken):
                self._marked = self._taken + len(queue)
                times = [event.time for event in islice(reversed(queue), unmarked)][::-1]
                first = self._marked - unmarked
                self._marks += [
                    (first + min(n + most, unmarked), min(times[n : n + most]))
                    for n in range(0, unmarked, most)
                ]
            events = [queue.popleft() for _ in range(most)]
        self._taken += len(events)
        while self._marks and self._marks[0][0] <= self._taken:
            self._marks.popleft()
        self._taken_until = min((time - 1 for _, time in self._marks), default=END_OF_TIME)
        self.horizon = min(self._floor, self._taken_until)
        return events

    def share(self, numbered: Iterable[Event]) -> None:
        """Keep the journal's copy of each last event, so that a large site does not hold two."""
        lasts = self._last
        for event in numbered:
            if lasts[event.point].time == event.time:
                lasts[event.point] = event

    def seal(self) -> None:
        """Move the horizon past every event so far."""
        self._floor = max(self._floor, max(map(attrgetter("time"), self._last.values()), default=0))


def _allowed(confirmed_until: int | None, now: int) -> int:
    return now - LEAST_HOLD if confirmed_until is None else min(now - LEAST_HOLD, confirmed_until - 1)


def _storable(value: float | None) -> float | None:
    """One spelling for each number, so that it reads back the same from every store."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if value == int(value) and abs(value) < _LARGEST_EXACT else float(value)
