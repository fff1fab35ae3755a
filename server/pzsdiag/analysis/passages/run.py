"""What the sections have shown of one train at one crossing. It holds facts; the rules judge them."""

from dataclasses import dataclass, field
from enum import Enum, auto

from pzsdiag.analysis.moments import NEVER, Moment, later
from pzsdiag.analysis.passages.paths import Path
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome
from pzsdiag.core.times import SECOND


class Timer(Enum):
    TOO_OLD = auto()
    BLIND_TOO_LONG = auto()
    VANISHED = auto()
    WITHDRAWN = auto()
    BACKED_OFF = auto()
    LEFT_BEHIND = auto()


@dataclass(slots=True)
class Gap:
    """A time in which no section showed the train, before it had arrived."""

    place: int
    lost: Moment
    dark: bool
    """No recorded section lies next, so this was to be expected."""
    found: Moment | None = None


@dataclass(slots=True, eq=False)
class Run:
    id: str
    path: Path
    terms: Path
    """Whose limits apply: the path itself, or its call-on."""
    opened: int
    certain: int
    """From when it has been clear that this is a train of its own."""
    called: Moment | None
    """The trigger, or the route's locking if that came later; None if nothing announced the train."""
    head: int
    held: set[str]
    entered: dict[str, Moment]
    moved: int
    """When the head last entered a section."""
    route: str | None = None
    passed_signal: Moment | None = None
    withdrawn: Moment | None = None
    """Its route was released with the train still before the signal."""
    gaps: list[Gap] = field(default_factory=list)
    arrived: Moment | None = None
    """The arrival section became occupied."""
    arrival_seen: bool = True
    backed_off: Moment | None = None
    cleared: Moment | None = None
    relieved: int = NEVER
    """When another train cleared the road during the same warning."""
    blind: int = NEVER
    """From this time on the sections do not tell the whole story."""
    ended: int | None = None
    blur: int = 0
    timers: dict[Timer, int] = field(default_factory=dict)

    # Its story so far.
    outcomes: list[Outcome] = field(default_factory=list)
    borrowed: dict[str, Outcome] = field(default_factory=dict)
    """Checks of barrier movements during it, by the id that a finding on them has."""
    awaited: int = 0
    """How many of those are still being timed."""
    findings: dict[str, Finding] = field(default_factory=dict)
    closure_s: float | None = None
    axles: int | None = None
    commands: tuple[str, ...] = ()
    judged_until: int = -NEVER
    judged: bool = False
    """For the last time."""
    amended: bool = False
    told: object = None
    """What made the last report of it worth storing."""

    @property
    def gap(self) -> Gap | None:
        """The gap that the train is in now."""
        return self.gaps[-1] if self.gaps and self.gaps[-1].found is None else None

    @property
    def announced(self) -> Moment | None:
        """When the approach whose terms apply was called; None while it has not been."""
        approach = self.terms.approach
        if (
            self.terms is self.path
            or not self.called
            or not approach
            or approach.trigger not in self.path.sections
        ):
            return self.called
        if self.head < self.path.sections.index(approach.trigger):
            return None
        return later(self.called, self.entered.get(approach.trigger, self.called))

    @property
    def triggered(self) -> Moment | None:
        """When it entered the trigger section, if it was seen to run from there through every section."""
        sections, approach = self.path.sections, self.terms.approach
        if not approach or approach.trigger not in self.entered:
            return None
        start = self.entered[approach.trigger]
        for name in sections[sections.index(approach.trigger) + 1 :]:
            entered = self.entered.get(name)
            # Otherwise it was another train that entered the trigger section, behind this one.
            if name not in self.path.short and (entered is None or entered.latest < start.earliest):
                return None
        return start

    @property
    def at_road(self) -> Moment | None:
        """When the head reached the road, had it run the last metres at the permitted speed."""
        if not self.arrived:
            return None
        at_road = self.arrived.shifted(self.terms.lead)
        if self.cleared and self.cleared.latest < at_road.latest and self.blind == NEVER:
            # It has gone sooner than it could have got there: it was far too fast, or turned back.
            return Moment(self.arrived.earliest, max(self.arrived.latest, self.cleared.earliest - SECOND))
        return at_road

    @property
    def gone(self) -> Moment | None:
        """When it stopped calling for the warning: it cleared the road, backed out, or lost its route."""
        if self.cleared or self.arrived:
            return self.cleared
        return self.withdrawn or (self.gaps[-1].lost if self.gap else None)
