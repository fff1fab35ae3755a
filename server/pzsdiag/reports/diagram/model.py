"""A timing diagram in time and words, before it has a size."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pzsdiag.analysis.results import Finding, Passage, Verdict
from pzsdiag.core.timeline import Timeline
from pzsdiag.site.model import Site


@dataclass(frozen=True, slots=True)
class Scene:
    """All that a diagram is made from."""

    site: Site
    subject: str
    """A crossing; or a section, route or source that belongs to none."""
    timeline: Timeline
    passages: list[Passage]
    findings: list[Finding]


class Stretch(NamedTuple):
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


@dataclass(slots=True)
class Lane:
    point: str
    label: str
    unit: str | None
    """None for a contact."""
    stretches: list[Stretch]
    measures: list[Measure] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Train:
    """From the head's arrival at the road until the tail has cleared it."""

    arrival: int
    cleared: int | None


@dataclass(frozen=True, slots=True)
class Flag:
    """A finding."""

    text: str
    verdict: Verdict
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Diagram:
    start: int
    end: int
    lanes: list[Lane]
    trains: list[Train]
    flags: list[Flag]
    hidden: int
    """How many recorded points have no lane."""
