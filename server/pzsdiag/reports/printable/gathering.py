"""Keeps, from one pass over any number of events, the little that a report needs.

The events of one point must come in time order; those of different points need not.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from pzsdiag.core.events import Event, in_time_order
from pzsdiag.core.timeline import Timeline
from pzsdiag.core.times import MINUTE

Interval = tuple[int, int]

LONGEST_WATCHED = 2 * MINUTE
"""A change that is more uncertain than this was not watched for: it fell between two files, say."""


class Excerpts:
    """Cuts out the timelines of some intervals, which are given in the order of their starts."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        self._intervals = intervals
        self._starts = [start for start, _ in intervals]
        self._furthest_ends = list(accumulate((end for _, end in intervals), max))
        self._events: list[list[Event]] = [[] for _ in intervals]
        # The last event of each point between one start and the next.
        self._last_before: list[dict[str, Event]] = [{} for _ in range(len(intervals) + 1)]

    def add(self, event: Event) -> None:
        begun = bisect_right(self._starts, event.time)
        self._last_before[begun][event.point] = event
        while begun and event.time < self._furthest_ends[begun - 1]:
            begun -= 1
            if event.time < self._intervals[begun][1]:
                self._events[begun].append(event)

    def timelines(self, observed_until: int) -> Iterator[Timeline]:
        initial: dict[str, Event] = {}
        for (start, end), events, before in zip(
            self._intervals, self._events, self._last_before, strict=False
        ):
            initial = initial | before
            yield Timeline(start, end, initial, in_time_order(events), min(end, observed_until))


@dataclass(frozen=True, slots=True)
class Observation:
    length: int
    gaps: list[Interval]
    points: list[tuple[str, ...]]
    """For each gap, those that were unknown in it."""

    @property
    def missed(self) -> int:
        return sum(end - start for start, end in self.gaps)

    @property
    def percent(self) -> float:
        """Rounded down, so that 100 means all of it."""
        return (self.length - self.missed) * 10_000 // max(self.length, 1) / 100


class Gaps:
    """Finds when `needed` had no value, or any of `others` that is recorded at all."""

    def __init__(self, needed: str, others: Collection[str]) -> None:
        self._points = {needed, *others}
        self._unknown_since: dict[str, int | None] = {needed: 0}
        self._closed: list[tuple[int, int, str]] = []

    def add(self, event: Event) -> None:
        if event.point not in self._points:
            return
        since = self._unknown_since.setdefault(event.point, 0)
        if event.value is None:
            self._unknown_since[event.point] = event.time if since is None else since
        elif since is not None:
            self._closed.append((since, event.time, event.point))
            self._unknown_since[event.point] = None
        elif event.uncertainty > LONGEST_WATCHED:
            self._closed.append((event.time - event.uncertainty, event.time, event.point))

    def within(self, start: int, end: int, observed_until: int) -> Observation:
        unknown = list(self._closed)
        unknown += [(since, end, point) for point, since in self._unknown_since.items() if since is not None]
        unknown += [(observed_until, end, point) for point in self._unknown_since]
        gaps: list[Interval] = []
        points: list[set[str]] = []
        for first, last, point in sorted(unknown):
            first, last = max(first, start), min(last, end)
            if first >= last:
                continue
            if gaps and first <= gaps[-1][1]:
                gaps[-1] = (gaps[-1][0], max(last, gaps[-1][1]))
                points[-1].add(point)
            else:
                gaps.append((first, last))
                points.append({point})
        return Observation(end - start, gaps, [tuple(sorted(each)) for each in points])
