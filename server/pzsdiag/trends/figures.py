"""Samples, and the daily figures that they are boiled down to."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from statistics import fmean
from typing import Literal, NamedTuple

from pzsdiag.core.times import from_datetime, to_datetime

MetricId = Literal["margin", "lowering", "raising", "closure", "battery", "dropouts", "dropout", "relay"]


class SeriesKey(NamedTuple):
    metric: MetricId
    barrier: str = ""
    """Which barrier, section or relay, where a crossing has several series of one metric."""

    @property
    def label(self) -> str:
        """As an alarm's `detail` holds it."""
        return f"{self.barrier} {self.metric}".strip()


class Sample(NamedTuple):
    crossing: str
    day: int
    metric: MetricId
    barrier: str
    origin: str
    """The passage or the hour that gave it. A later sample of the same origin replaces this one."""
    value: float


class Violation(NamedTuple):
    finding: str
    crossing: str
    rule: str
    priority: int
    time: int


class DayFigure(NamedTuple):
    day: int
    samples: int
    low: float
    typical: float
    """The mean of the middle half: as robust as a median, but not stuck to the steps of the poll period."""
    high: float


def day_of(time: int, zone: tzinfo) -> int:
    """The calendar day in `zone`, numbered as `date.toordinal` does."""
    return to_datetime(time, zone).toordinal()


def start_of_day(day: int, zone: tzinfo) -> int:
    return from_datetime(datetime.fromordinal(day).replace(tzinfo=zone))


def figure_of(day: int, values: Sequence[float]) -> DayFigure:
    ordered = sorted(values)
    quarter = (len(ordered) + 1) // 4
    typical = fmean(ordered[quarter : len(ordered) - quarter])
    return DayFigure(day, len(ordered), round(ordered[0], 3), round(typical, 3), round(ordered[-1], 3))
