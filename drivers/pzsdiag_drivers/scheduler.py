"""One timer for all polls and all deadlines, so that a poll needs no timer of its own.

Deadlines run on `awake`, a clock that nearly stops while the event loop is stalled. Our own delay is
therefore never taken for a device's silence.
"""

import asyncio
import heapq
import math
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Protocol

NEVER = math.inf

_PHASE_MS = 5
_SWEEP_S = 0.025
_LONGEST_STEP_S = 0.05
# Scans of the deadlines lie this much further apart for each deadline, which bounds their cost.
_SCAN_GAP_A_DEADLINE_S = 25e-6
# Connections are opened a few at a time, so that the sources that are up stay on time meanwhile.
_STARTS_A_SECOND = 2500
_MOST_STARTS_AT_ONCE = 100


@dataclass(frozen=True, slots=True)
class PollTick:
    """One moment at which polls begin. They share its times, which spares each a look at the clocks."""

    time: int
    """On the owner's clock."""
    monotonic: float
    late_after: float
    """On `time.monotonic`."""
    missed: int
    """Periods that have passed with no tick."""


class Polled(Protocol):
    def poll(self, tick: PollTick) -> None: ...


class Watched(Protocol):
    deadline: float
    """On `Scheduler.awake`. Until it is moved, `expire` is called at every scan."""

    def expire(self) -> None: ...


@dataclass(order=True, slots=True)
class _Phase:
    """All that is polled at the same moments."""

    due: float
    period: float = field(compare=False)
    members: list[Polled] = field(compare=False, default_factory=list)


@dataclass(eq=False, slots=True)
class _AwakeTimeout:
    deadline: float
    timeout: asyncio.Timeout

    def expire(self) -> None:
        self.deadline = NEVER
        self.timeout.reschedule(0)


class Scheduler:
    def __init__(self, now: Callable[[], int], crowded: Callable[[], bool] = lambda: False) -> None:
        """No source is started while `crowded` says so, because its first readings would
        add to the backlog."""
        self._now = now
        self._crowded = crowded
        self.awake = 0.0
        self.watched: set[Watched] = set()
        self._heap: list[_Phase] = []
        self._phases: dict[tuple[int, int], _Phase] = {}
        self._phase_of: dict[Polled, _Phase] = {}
        self._joined = 0
        self._next_scan = 0.0
        self._starts: deque[Callable[[], None]] = deque()

    def add(self, polled: Polled, period_ms: int) -> None:
        """Members take the phases of their period in turn, which spreads the load evenly."""
        self._joined += 1
        offset_ms = self._joined % max(1, min(period_ms, 1000) // _PHASE_MS) * _PHASE_MS
        phase = self._phases.get((period_ms, offset_ms))
        if phase is None:
            now, period = time.monotonic(), period_ms / 1000
            phase = self._phases[period_ms, offset_ms] = _Phase(
                now + (offset_ms / 1000 - now) % period, period
            )
            heapq.heappush(self._heap, phase)
        phase.members.append(polled)
        self._phase_of[polled] = phase

    def remove(self, polled: Polled) -> None:
        self._phase_of.pop(polled).members.remove(polled)

    def start_soon(self, start: Callable[[], None]) -> None:
        self._starts.append(start)

    @asynccontextmanager
    async def timeout(self, seconds: float) -> AsyncIterator[None]:
        """Like `asyncio.timeout`, but counting only the time that we were awake."""
        async with asyncio.timeout(None) as timeout:
            watched = _AwakeTimeout(self.awake + seconds, timeout)
            self.watched.add(watched)
            try:
                yield
            finally:
                self.watched.discard(watched)

    async def run(self) -> None:
        swept = time.monotonic()
        while True:
            now = time.monotonic()
            self._poll_due(now)
            if now >= swept + _SWEEP_S:
                self._sweep(now - swept)
                swept = now
            wake = min(swept + _SWEEP_S, self._heap[0].due if self._heap else NEVER)
            # Event loops count whole milliseconds, and would spin through the last fraction of one.
            await asyncio.sleep(max(wake - time.monotonic(), 0.001))

    def _poll_due(self, now: float) -> None:
        heap = self._heap
        while heap and heap[0].due <= now:
            phase = heap[0]
            missed = int((now - phase.due) / phase.period)
            late_after = phase.due + (missed + 0.5) * phase.period
            phase.due += (missed + 1) * phase.period
            heapq.heapreplace(heap, phase)
            tick = PollTick(self._now(), time.monotonic(), late_after, missed)
            for member in phase.members:
                member.poll(tick)

    def _sweep(self, elapsed: float) -> None:
        # A deadline may have been set just before this sweep, and is judged only at the next one:
        # by then the event loop has read whatever was waiting in the sockets.
        overdue = self.awake - _SWEEP_S
        self.awake += min(elapsed, _LONGEST_STEP_S)
        if self.awake >= self._next_scan:
            self._next_scan = self.awake + _SCAN_GAP_A_DEADLINE_S * len(self.watched)
            self._expire(overdue)
        if self._starts and not self._crowded():
            for _ in range(min(len(self._starts), round(elapsed * _STARTS_A_SECOND), _MOST_STARTS_AT_ONCE)):
                self._starts.popleft()()

    def _expire(self, overdue: float) -> None:
        for watched in [watched for watched in self.watched if watched.deadline < overdue]:
            # The expiry of an earlier one may have withdrawn this one.
            if watched in self.watched:
                watched.expire()
