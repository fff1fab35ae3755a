"""A timing diagram in time and words, before it has a size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pzsdiag.analysis.results import Finding, Passage, Verdict
from pzsdiag.core.timeline import Timeline
from pzsdiag.reports.differences import Difference
from pzsdiag.site.model import Site
from pzsdiag.site.roles import PointRole


@dataclass(frozen=True, slots=True)
class Scene:
    """All that a diagram is made from."""

    site: Site
    subject: str
    """A crossing; or a section, route or source that belongs to none."""
    timeline: Timeline
    passages: list[Passage]
    findings: list[Finding]
    focus: Passage | None = None
    """The passage that the diagram is about; any other is marked as another train."""
    differences: Sequence[Difference] = ()
    """The first differences of that passage."""


@dataclass(frozen=True, slots=True)
class Comparison:
    """Another passage, to be drawn under the one in focus."""

    passage: Passage
    timeline: Timeline
    shift: int
    """How much later its timeline lies than the scene's."""


class HeldValue(NamedTuple):
    """One value of a point, for as long as it held."""

    start: int
    end: int
    value: float | None
    """None where nothing is known."""
    uncertainty: int | None = None
    """How long before `start` the change may have come. None if nobody saw it begin."""


@dataclass(frozen=True, slots=True)
class Measure:
    """A time that the analysis measured, with the designed limit laid over it."""

    text: str
    verdict: Verdict
    start: int
    end: int
    limit: tuple[int, int] | None
    limit_text: str
    is_other: bool = False
    """It belongs to another train than the one in focus."""


class Mark(NamedTuple):
    """Where a contact departed from its normal passages."""

    time: int
    name: str
    message: str


@dataclass(slots=True)
class Lane:
    point: str
    label: str
    role: PointRole
    stretches: list[HeldValue]
    measures: list[Measure] = field(default_factory=list)
    compared: list[HeldValue] | None = None
    """The same contact during the passage that is compared, moved onto this one's time."""
    mark: Mark | None = None


@dataclass(frozen=True, slots=True)
class Train:
    """From the head's arrival at the road until the tail has cleared it."""

    arrival: int
    cleared: int | None
    surely: tuple[int, int] | None
    """The part in which it surely stood on the road; less than all where a long section leaves that open."""
    moments: list[tuple[int, str]]
    """Its arrival and its clearing, or the ends of their intervals, each with its name."""

    @property
    def is_open(self) -> bool:
        return self.surely != (self.arrival, self.cleared or self.arrival)


@dataclass(frozen=True, slots=True)
class Flag:
    """A finding."""

    text: str
    verdict: Verdict
    start: int
    end: int
    is_other: bool = False


@dataclass(frozen=True, slots=True)
class Diagram:
    start: int
    end: int
    lanes: list[Lane]
    trains: list[Train]
    flags: list[Flag]
    hidden: int
    """How many recorded points have no lane."""
    compared: Passage | None = None
