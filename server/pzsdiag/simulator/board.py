"""The relay board: the true value of every point, and simulated time in seconds from the start."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple

import simpy

Steps = Generator[simpy.Event, Any, None]
"""Something that takes simulated time: it yields what it waits for."""


class RelayChange(NamedTuple):
    time: int
    point: str
    value: float


class Board:
    def __init__(self, start: int, wired: Iterable[str]) -> None:
        self.env = simpy.Environment()
        self.start = start
        self.changes: list[RelayChange] = []
        self.shown: dict[str, float] = {}
        """What a recorder would read now, for the wired points only."""
        self._wired = frozenset(wired)
        self._driven: dict[str, float] = {}
        self._stuck: set[str] = set()
        self._watchers: dict[str, Callable[[bool], None]] = {}

    @property
    def now(self) -> float:
        return self.env.now

    @property
    def time(self) -> int:
        """Now in UTC nanoseconds, to the microsecond as OPC UA libraries keep it."""
        return self.start + round(self.env.now * 1e6) * 1000

    def __getitem__(self, point: str) -> float:
        """What the equipment drives, whatever a stuck contact shows."""
        return self._driven[point]

    def records(self, *points: str) -> bool:
        """Whether a recorder would see all of these points."""
        return self._wired.issuperset(points)

    def set(self, point: str, value: float) -> None:
        self._driven[point] = value
        if point not in self._stuck:
            self._show(point, value)
        if point in self._watchers:
            self._watchers[point](bool(value))

    def watch(self, point: str, watcher: Callable[[bool], None]) -> None:
        """Tell one watcher whenever the equipment drives this contact."""
        self._watchers[point] = watcher

    def stick(self, point: str, value: float) -> None:
        """Hold a point at a value, whatever the equipment does."""
        self._stuck.add(point)
        self._show(point, value)

    def unstick(self, point: str) -> None:
        self._stuck.discard(point)
        self._show(point, self._driven[point])

    def stuck_for(self, point: str, value: float, seconds: float) -> Steps:
        self.stick(point, value)
        yield self.wait(seconds)
        self.unstick(point)

    def wait(self, seconds: float) -> simpy.Event:
        return self.env.timeout(max(seconds, 0))

    def wait_until(self, holds: Callable[[], bool]) -> Steps:
        """Looks again every second or two, as a driver or a dispatcher does."""
        while not holds():
            yield self.env.timeout(1.5)

    def later(self, seconds: float, action: Callable[[], object]) -> None:
        self.env.timeout(seconds).callbacks.append(lambda _: action())  # type: ignore[arg-type]

    def _show(self, point: str, value: float) -> None:
        if self.shown.get(point) != value and point in self._wired:
            self.shown[point] = value
            self.changes.append(RelayChange(self.time, point, value))
