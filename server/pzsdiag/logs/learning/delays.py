"""Relays and timers keep their delays from train to train, while whatever the train drives varies."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from math import sqrt
from statistics import StatisticsError, correlation, fmean
from typing import NamedTuple, TypeVar

from pzsdiag.core.times import SECOND

T = TypeVar("T")

# More trains than this tell nothing new about an input, and only take time.
_SAMPLE = 60


class Habit(NamedTuple):
    """The largest group of delays that are alike."""

    times: int = 0
    mean: float = 0
    low: int = 0
    high: int = 0

    @property
    def seconds(self) -> float:
        return self.mean / SECOND


def habit_of(delays: Iterable[int | None], spread: int) -> Habit:
    """None stands for an edge that never came. Of groups of one size, the shortest delay wins."""
    found = sorted(delay for delay in delays if delay is not None)
    if not found:
        return Habit()
    stops = [bisect_right(found, delay + spread) for delay in found]
    first = max(range(len(found)), key=lambda index: stops[index] - index)
    group = found[first : stops[first]]
    return Habit(len(group), sum(group) / len(group), group[0], group[-1])


def usual(delays: Iterable[int]) -> float:
    """The mean of the middle half. Unlike a median, it sees tenths in a record of whole seconds."""
    found = sorted(delays)
    return fmean(found[len(found) // 4 : len(found) - len(found) // 4])


def leeway(resolution: int, count: int) -> float:
    """By how much the mean of so many delays may be wrong, in a record of this resolution."""
    return resolution / sqrt(max(count, 1))


def delay_to(edges: Sequence[int], time: int, least: int, most: int) -> int | None:
    """From `time` to the first of the edges within these bounds."""
    index = bisect_left(edges, time + least)
    return edges[index] - time if index < len(edges) and edges[index] <= time + most else None


def has_edge(edges: Sequence[int], time: int, least: int, most: int) -> bool:
    """Whether one of the edges comes between `least` and `most` after `time`."""
    return delay_to(edges, time, least, most) is not None


def sample(items: Sequence[T]) -> Sequence[T]:
    """Evenly from the whole log, so that one bad day does not decide."""
    if len(items) <= _SAMPLE:
        return items
    return [items[index * len(items) // _SAMPLE] for index in range(_SAMPLE)]


def agreement(pairs: Sequence[tuple[int, int]]) -> float:
    """Their correlation, in standard deviations of what chance gives.

    Ranks keep one faulty train from deciding, and make use of the order of rows within a second.
    """
    try:
        first, second = _ranks([pair[0] for pair in pairs]), _ranks([pair[1] for pair in pairs])
        return correlation(first, second) * sqrt(len(pairs))
    except StatisticsError:
        return 0


def _ranks(values: Sequence[int]) -> list[int]:
    """Rows with one time stand nanoseconds apart. Such a delay shows an order, so only its sign counts."""
    plain = [round(value, -3) or max(-1, min(1, value)) for value in values]
    ordered = sorted(plain)
    return [bisect_left(ordered, value) + bisect_right(ordered, value) for value in plain]
