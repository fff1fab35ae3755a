"""Turns records of the journal into what a summary adds up: trains, and the time that a crossing was seen."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple

from pzsdiag.analysis.results import Passage
from pzsdiag.core.events import Event, split_point
from pzsdiag.site.model import Site
from pzsdiag.trends.figures import day_of

OBSERVED_ROLES = ("warning", "occupied")


class TrainCounts(NamedTuple):
    """Of one crossing on one day. The fields up to `longest_closure_s` add up."""

    trains: int = 0
    violating: int = 0
    undetermined: int = 0
    closures: int = 0
    closed_s: float = 0
    longest_closure_s: float = 0

    def plus(self, other: "TrainCounts") -> "TrainCounts":
        return TrainCounts(
            self.trains + other.trains,
            self.violating + other.violating,
            self.undetermined + other.undetermined,
            self.closures + other.closures,
            self.closed_s + other.closed_s,
            max(self.longest_closure_s, other.longest_closure_s),
        )


def traffic_of(passage: Passage) -> TrainCounts:
    """A lawful movement that never reached the road is no train, though it may have closed the road."""
    closure = passage.closure_s or 0
    return TrainCounts(
        trains=int(passage.arrival is not None or passage.verdict != "ok"),
        violating=int(passage.verdict == "violation"),
        undetermined=int(passage.verdict == "undetermined"),
        closures=int(closure > 0),
        closed_s=closure,
        longest_closure_s=closure,
    )


def passage_row(passage: Passage, zone: tzinfo) -> tuple[object, ...]:
    """As the table `passage` holds it. It counts on the day under which lists show it."""
    return passage.crossing, passage.id, passage.end, day_of(passage.time, zone), *traffic_of(passage)


@dataclass(slots=True)
class SightChanges:
    known: dict[str, bool] = field(default_factory=dict)
    """By point, whether it has a value."""
    spans: dict[tuple[str, int], int | None] = field(default_factory=dict)
    """By crossing and start, the end of a span in which it was observed; None while that lasts."""


@dataclass(slots=True)
class Lookout:
    """A crossing is observed while its warning is known, and none of its deciding sections is lost."""

    known: dict[str, bool]
    observed_since: dict[str, int]

    def apply(self, event: Event, site: Site, changes: SightChanges) -> None:
        has_value = event.value is not None
        if self.known.get(event.point) == has_value:
            return
        self.known[event.point] = changes.known[event.point] = has_value
        owner, role = split_point(event.point)
        concerned = (owner,) if role == "warning" else site.crossings_of_owner.get(owner, ())
        for name in concerned:
            sections = site.crossings[name].deciding_points if name in site.crossings else ()
            if self.known.get(f"{name}.warning") and all(self.known.get(each, True) for each in sections):
                changes.spans[name, self.observed_since.setdefault(name, event.time)] = None
            elif name in self.observed_since:
                since = self.observed_since.pop(name)
                changes.spans[name, since] = max(since, event.time)
