"""What really happened, to hold an analysis against. Times are UTC nanoseconds."""

from dataclasses import dataclass, field

from pzsdiag.site.base import Direction


@dataclass(frozen=True, slots=True)
class TruePassage:
    crossing: str
    approaches: tuple[str, ...]
    """Those that announced the train; none for shunting that only the section over the road detects."""
    train: int
    direction: Direction
    axles: int
    arrival: int
    """The head enters the arrival section."""
    at_road: int
    warning_s: float
    """The unbroken warning before the head reaches the road."""
    provable_s: float
    """The same if the train had run its last metres at the permitted speed; relays cannot show more."""
    owed_s: float
    """tL − tr; 0 for shunting with no route."""

    @property
    def short(self) -> bool:
        return self.warning_s < self.owed_s


@dataclass(frozen=True, slots=True)
class PlantedFault:
    rule: str
    subject: str
    related: frozenset[str]
    """The subject, and the other ids that a finding on this fault may fairly name."""
    start: int
    end: int
    also: frozenset[str]
    """Rules that it necessarily breaks too."""
    maybe: frozenset[str]
    """Rules that it may break, anywhere on its line."""
    line: frozenset[str]
    """The ids on its line."""


@dataclass(frozen=True, slots=True)
class Episode:
    """One piece of traffic or one fault, alone on its line."""

    name: str
    start: int
    end: int
    line: frozenset[str]


@dataclass(slots=True)
class Truth:
    trains: int = 0
    passages: list[TruePassage] = field(default_factory=list)
    faults: list[PlantedFault] = field(default_factory=list)
    episodes: list[Episode] = field(default_factory=list)
