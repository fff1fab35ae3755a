"""The single trains behind the daily figures, for a chart that is zoomed in."""

from dataclasses import dataclass
from datetime import tzinfo

from pzsdiag.analysis.results import Passage, Verdict
from pzsdiag.core.times import Instant
from pzsdiag.trends.figures import MetricId
from pzsdiag.trends.follower import samples_of


@dataclass(frozen=True, slots=True)
class TrainValue:
    metric: MetricId
    barrier: str
    value: float


@dataclass(frozen=True, slots=True)
class TrainValues:
    passage: str
    time: Instant
    verdict: Verdict
    """Of the whole passage."""
    values: list[TrainValue]


def values_of(passage: Passage, zone: tzinfo) -> TrainValues:
    values = [TrainValue(each.metric, each.barrier, each.value) for each in samples_of(passage, zone)]
    return TrainValues(passage.id, passage.time, passage.verdict, values)
