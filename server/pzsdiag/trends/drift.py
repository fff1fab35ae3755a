"""Tells a steady movement toward a limit from noise, outliers and steps. Pure statistics on daily figures.

The Mann-Kendall test decides whether there is a trend, and the Theil-Sen line says where it leads.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations
from math import factorial
from statistics import median

Point = tuple[int, float]
"""The number of a day, and its figure."""

# Short windows catch a quick drift early; long ones find a slow drift under more noise.
WINDOWS = (10, 14, 21, 28, 42, 60)
_RECENT = 3
# Of the windows that agree on the date, the longest tells the most.
_SAME_DATE_DAYS = 2


@dataclass(frozen=True, slots=True)
class Strictness:
    chance: float
    """How often pure noise may pass the rank test of one window."""
    horizon_days: int
    """The limit must be expected this soon."""
    clarity: float
    """The change must be this many times the scatter about the line. Weather makes days alike, which the
    rank test does not expect."""
    pace_in_each_half: float
    """The share of the whole slope that both halves of the window must show. A step has none in one."""


# A whole network tests some 20,000 series every day, hence the small chance.
TO_RAISE = Strictness(chance=5e-7, horizon_days=60, clarity=10, pace_in_each_half=0.4)
# A drift that is reported already needs less to stay so, or its alarm would come and go.
TO_KEEP = Strictness(chance=1e-3, horizon_days=120, clarity=4, pace_in_each_half=0.1)


@dataclass(frozen=True, slots=True)
class FittedLine:
    first_day: int
    last_day: int
    level: float
    """On the last day."""
    slope: float
    """For each day."""

    def at(self, day: float) -> float:
        return self.level + self.slope * (day - self.last_day)

    def day_of(self, value: float) -> float:
        return self.last_day + (value - self.level) / self.slope


def find_drift(
    points: Sequence[Point], limit: float, *, rising: bool, least_change: float, strictness: Strictness
) -> FittedLine | None:
    """`points` are in order of days, and `rising` is the way to the limit. Gives the most pressing line."""
    sign = 1 if rising else -1
    worsening = [(day, sign * value) for day, value in points[-WINDOWS[-1] :]]
    lines = [
        line
        for window in _trending_windows(worsening, strictness.chance)
        if (line := _steady_line(window, least_change, strictness))
        and line.at(line.last_day + strictness.horizon_days) >= sign * limit
    ]
    if not lines:
        return None
    soonest = min(line.day_of(sign * limit) for line in lines)
    line = next(line for line in reversed(lines) if line.day_of(sign * limit) <= soonest + _SAME_DATE_DAYS)
    return FittedLine(line.first_day, line.last_day, sign * line.level, sign * line.slope)


def _trending_windows(points: Sequence[Point], chance: float) -> Iterator[Sequence[Point]]:
    """Counts the pairs out of order from the newest day back, so one pass serves every window."""
    later: list[float] = []
    disorder = 0.0
    for size, (_, value) in enumerate(reversed(points), start=1):
        # A tie counts as half a pair.
        disorder += (bisect_left(later, value) + bisect_right(later, value)) / 2
        insort(later, value)
        if (size in WINDOWS or size == len(points) > WINDOWS[0]) and disorder <= _most_disorder(size, chance):
            yield points[-size:]


@cache
def _most_disorder(size: int, chance: float) -> int:
    """The exact critical value; the usual normal approximation is far off this deep in the tail."""
    allowed = chance * factorial(size)
    return sum(orders <= allowed for orders in accumulate(_orders_by_disorder(size))) - 1


@cache
def _orders_by_disorder(size: int) -> list[int]:
    """How many orders of `size` things have 0, 1, 2… pairs out of order."""
    if size == 1:
        return [1]
    sums = list(accumulate([*_orders_by_disorder(size - 1), *[0] * (size - 1)]))
    return [total - (sums[count - size] if count >= size else 0) for count, total in enumerate(sums)]


def _steady_line(window: Sequence[Point], least_change: float, strictness: Strictness) -> FittedLine | None:
    first_day, last_day = window[0][0], window[-1][0]
    slope = _slope(window)
    change = slope * (last_day - first_day)
    middle = len(window) // 2
    slower_half = min(_slope(window[:middle]), _slope(window[middle:]))
    if change < least_change or slower_half < strictness.pace_in_each_half * slope:
        return None
    line = FittedLine(
        first_day, last_day, median(value + slope * (last_day - day) for day, value in window), slope
    )
    misses = [line.at(day) - value for day, value in window]
    is_clear = change >= strictness.clarity * median(map(abs, misses))
    is_repaired = median(misses[-_RECENT:]) > change / 2
    return line if is_clear and not is_repaired else None


def _slope(points: Sequence[Point]) -> float:
    return median((b - a) / (day_b - day_a) for (day_a, a), (day_b, b) in combinations(points, 2))
