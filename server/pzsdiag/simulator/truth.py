"""What really happened, to hold an analysis against. Times are UTC nanoseconds."""

from dataclasses import dataclass, field, fields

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
    routed: bool = True
    """False if it passed a signal with no route, and no approach announced it."""
    speed_kmh: float = 0
    """At the road."""
    timed_kmh: float | None = None
    """The mean between the last two sections that it entered."""

    @property
    def short(self) -> bool:
        return self.warning_s < self.owed_s


@dataclass(slots=True)
class TrueCall:
    """One train near one crossing, whether or not it gets there. A moment that never came is 0."""

    crossing: str
    train: int
    sections: tuple[str, ...]
    """Of its approaches, and over the road."""
    lead_in_m: float
    """From the start of the arrival section to the road."""
    lead_out_m: float
    """From the road to the end of the section over it."""
    start: int = 0
    """It enters an approach, or else first calls for the warning."""
    called: int = 0
    """The deferral has run, and the warning is to start."""
    needed: list[int] = field(default_factory=list)
    """When a train at the permitted speed needs the warning, by each approach that saw it enter."""
    paces: list[float] = field(default_factory=list)
    """Its mean speed from trigger to arrival as a share of the permitted, by each approach."""
    passage: TruePassage | None = None
    beyond: int = 0
    """The head enters the first section that begins past the road."""
    off_road: int = 0
    """The tail leaves the road."""
    cleared: int = 0
    """The tail leaves the section over the road."""
    released: int = 0
    """It stops calling for the warning."""
    end: int = 0
    """It has left the opposite approach, or turned round."""


@dataclass(frozen=True, slots=True)
class Dropout:
    """A section showed free with a train in it."""

    section: str
    train: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Overrun:
    """A movement passed a signal at stop. That includes shunting with no route, which staff allow by hand."""

    signal: str
    train: int
    time: int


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
    instead: frozenset[str] = frozenset()
    """Rules that describe it as well as `rule` does, depending on what the sections can show."""


@dataclass(frozen=True, slots=True)
class TrueEpisode:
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
    episodes: list[TrueEpisode] = field(default_factory=list)
    calls: list[TrueCall] = field(default_factory=list)
    dropouts: list[Dropout] = field(default_factory=list)
    overruns: list[Overrun] = field(default_factory=list)
    begun: list[tuple[int, str, str]] = field(default_factory=list)
    """The time, rule and subject of each fault as it is planted. It joins `faults` once it is over."""
    episodes_begun: list[tuple[int, str, tuple[str, ...]]] = field(default_factory=list)
    """The time, kind and crossings of each episode as it begins."""

    def forget(self) -> None:
        """A live run has no end, so it must not keep its past."""
        for past in fields(self):
            if past.name != "trains":
                getattr(self, past.name).clear()
