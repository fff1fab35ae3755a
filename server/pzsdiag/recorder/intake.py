"""Turns readings into events, and keeps the promises that the journal and the analysis rely on.

A point's times strictly rise. No event is at or before the horizon, up to which the analysis has
already judged. Where a time has to move to keep a promise, its uncertainty grows to cover the truth.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping

from pzsdiag.core.events import RUNNING_POINT, SERVER_OWNER, Event, split_point
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.recorder.schema import MOST_BEFORE_RECEIPT

QUEUE_LIMIT = 600_000
# The horizon trails the clock: long enough for sources to be out of order, and no longer than this
# however slow a source is, because every alarm waits for it.
LEAST_HOLD = 1200 * MILLISECOND
MOST_HOLD = 10 * SECOND

_SLICE = SECOND // 2
_LARGEST_EXACT = 2**53

Reading = tuple[str, float | None, int, int]


def gap_events(state: Mapping[str, Event], horizon: int, received: int, *, stopped: bool) -> list[Event]:
    """Events that make every known point unknown, from the last moment at which all was known."""
    events = []
    for point, last in state.items():
        own = split_point(point)[0] == SERVER_OWNER
        value = 0 if stopped and point == RUNNING_POINT else None
        if last.value not in (None, value) and (value is not None or not own):
            time = max(horizon, last.time) + 1
            events.append(Event(0, point, value, time, 0, False, received))
    return events


class Intake:
    def __init__(
        self,
        now: Callable[[], int],
        state: Mapping[str, Event],
        horizon: int,
        queue_limit: int = QUEUE_LIMIT,
    ) -> None:
        self._now = now
        self._last = dict(state)
        self._queue: deque[Event] = deque()
        self._queue_limit = queue_limit
        self._received = max((event.received for event in state.values()), default=0)
        self._floor = horizon
        self._promised: deque[tuple[int, int]] = deque()
        self._taken = 0
        self.horizon = horizon
        """Every event up to this time has been taken."""
        self.dropped = 0

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def is_crowded(self) -> bool:
        return len(self._queue) >= self._queue_limit // 2

    def add(self, readings: Iterable[Reading]) -> None:
        now = self._received = max(self._now(), self._received)
        floor = max(self._floor, now - MOST_BEFORE_RECEIPT) + 1
        full = len(self._queue) >= self._queue_limit
        for point, value, seen, uncertainty in readings:
            if type(value) is not int or not -_LARGEST_EXACT < value < _LARGEST_EXACT:
                value = _storable(value)
            last = self._last.get(point)
            if last is not None and last.value == value:
                continue
            if full:
                # At most one more event a point: the one that says it is no longer known.
                self.dropped += 1
                if last is None or last.value is None:
                    continue
                value, seen, uncertainty = None, seen - uncertainty, 0
            earliest = floor if last is None or last.time < floor else last.time + 1
            time = max(earliest, min(seen, now))
            baseline = value is not None and (last is None or last.value is None)
            uncertainty = max(0, time - seen + uncertainty)
            event = self._last[point] = Event(0, point, value, time, uncertainty, baseline, now)
            self._queue.append(event)

    def interrupt(self, *, stopped: bool, at: int | None = None) -> None:
        """Nothing is known from `at`, or else from the last promise, until the points are read again."""
        if at is not None:
            self._floor = max(self._floor, at)
        self._floor = max(self._floor, self._received - MOST_BEFORE_RECEIPT)
        self._received = max(self._received, self._floor)
        for event in gap_events(self._last, self._floor, self._received, stopped=stopped):
            self._last[event.point] = event
            self._queue.append(event)

    def promise(self, confirmed_until: int | None) -> None:
        """Move the horizon as far as the sources allow, once what is queued now has been taken."""
        now = self._now()
        wanted = now - LEAST_HOLD if confirmed_until is None else min(now - LEAST_HOLD, confirmed_until - 1)
        self._floor = max(self._floor, wanted, now - MOST_HOLD)
        self._promised.append((self._taken + len(self._queue), self._floor))

    def take(self, most: int) -> list[Event]:
        events = [self._queue.popleft() for _ in range(min(most, len(self._queue)))]
        self._taken += len(events)
        # A backlog reaches the analysis in slices, which must be longer than a turn or it never catches up.
        enough = self.horizon + _SLICE
        while self._promised and self._promised[0][0] <= self._taken:
            due, self.horizon = self._promised.popleft()
            if self.horizon >= enough and self._promised and self._promised[0][0] != due:
                break
        return events

    def seal(self) -> int:
        """Promise a horizon past every event so far, and return it."""
        self._floor = max([self._floor, *(event.time for event in self._last.values())])
        self._promised = deque([(self._taken + len(self._queue), self._floor)])
        return self._floor


def _storable(value: float | None) -> float | None:
    """One spelling for each number, so that it reads back the same from every store."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if value == int(value) and abs(value) < _LARGEST_EXACT else float(value)
