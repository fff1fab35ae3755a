"""What tracking believes: which trains are where, and what each has done. Everything here is immutable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.moments import NEVER, Moment, Truth, moment_of
from pzsdiag.analysis.results import Movement
from pzsdiag.analysis.tracking.constants import LONG_LOST_MARGIN
from pzsdiag.analysis.tracking.costs import Oddity, Unusual, cost_of
from pzsdiag.analysis.tracking.phases import Move, Phase, phase_after
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.ways import Way
from pzsdiag.core.events import Event


class Ending(Enum):
    CLEARED = auto()
    SET_BACK = auto()
    """It left the road the way that it came."""
    BACKED_OUT = auto()
    WITHDRAWN = auto()
    VANISHED = auto()
    """It left the approach, and nothing shows that it backed out."""
    LOST = auto()
    """It left the approach, and cannot have backed out."""
    UNSEEN = auto()


class Loss(Enum):
    """How the sections failed to show a train."""

    WHOLE = auto()
    """None showed it, in the approach or with its axles still counted in."""
    AT_ROAD = auto()
    """None showed it after it had arrived, so it may have run on into one that was slow to show it."""
    UNPROVED = auto()
    """None showed it in the approach for a while, but it may have backed out and come again."""
    HEAD = auto()
    """The one under its head freed, while another still showed it."""
    ORDER = auto()
    """The one over the road freed before the one behind it did."""


class Gap(Fact, frozen=True):
    """A time in which a section did not show a train that may have been in it."""

    section: str
    lost: Moment
    found: Moment | None = None
    counted: bool = False
    """The axle counts prove that the train is still there."""
    kind: Loss = Loss.WHOLE

    @property
    def is_partial(self) -> bool:
        """Some other section still showed the train."""
        return self.kind in (Loss.HEAD, Loss.ORDER)


class Run(Fact, frozen=True):
    """The facts of one passage."""

    id: str
    opened: int
    movement: Movement
    way: Way
    terms: Way
    """Whose limits apply: the way itself, or its call-on."""
    called: Moment | None
    """The trigger, or the route's locking if that came later; None if nothing announced the train."""
    entered: dict[str, Moment]
    """When its head was seen to enter each section."""
    left: dict[str, Moment]
    """When each section became free behind it."""
    route: str | None = None
    passed_signal: Moment | None = None
    arrived: Moment | None = None
    """When it entered the arrival section. `PassageScene.arrival` says when it reached the road."""
    arrival_seen: bool = True
    """False if no section showed that, so that `arrived` is only when it was known to have happened."""
    routes_unknown: bool = False
    """It entered a shunting section with the routes out of sight, so it may have been lawful shunting."""
    gaps: tuple[Gap, ...] = ()
    reversed: bool = False
    """It changed its direction on the road."""
    blind: int = NEVER
    """From this time on the sections do not tell the whole story."""
    outage: bool = False
    """That is because a section or a route was out of sight, or was first seen with the train there."""
    ending: Ending | None = None
    gone: Moment | None = None
    """When it stopped calling for the warning."""
    ended: int = NEVER

    @property
    def open_gap(self) -> Gap | None:
        return self.gaps[-1] if self.gaps and not self.gaps[-1].found else None


class TrackedTrain(Fact, frozen=True):
    """Only the methods below set its phase, so that no change bypasses `TRANSITIONS`."""

    phase: Phase
    sign: int
    """+1 toward rising kilometres, -1 toward falling; 0 if unknown."""
    held: tuple[str, ...]
    """Its sections, by rising kilometres."""
    entered: dict[str, Moment]
    left: dict[str, Moment]
    """Both since it last changed its direction; `left` in the order of time."""
    run: Run | None = None
    """Its passage, open or ended."""
    past: tuple[Run, ...] = ()
    """Its earlier passages, until the tracker collects them."""
    route: tuple[str, int] | None = None
    """The route that announced it, and when that was locked: one locking serves one train."""
    axles_left: Truth = None
    """Whether the counts had axles left in the last section that became free."""
    dropped: bool = False
    """A section that it needs shows free, which is counted as unusual already."""
    if_unhealed: Oddity | None = Oddity.UNHEALED
    """What its drop-out costs besides, if it does not heal."""
    behind_stranger: bool = False
    """It entered beside a train of unknown heading. That there are two counts as unusual once it moves on."""
    plain: bool = True
    """It has done nothing that the crossing's own logic could take for another train."""
    due: int = NEVER
    """When it must have shown something new."""

    @staticmethod
    def new(move: Move, sign: int, held: tuple[str, ...]) -> "TrackedTrain":
        return TrackedTrain(phase_after(Phase.NEW, move), sign, held, {}, {})

    def after(self, move: Move) -> "TrackedTrain":
        return copy_with(self, phase=phase_after(self.phase, move))

    def afresh(self, move: Move, sign: int, held: tuple[str, ...], run: Run | None) -> "TrackedTrain":
        """The same, with nothing remembered of it but its passages."""
        return TrackedTrain(phase_after(self.phase, move), sign, held, {}, {}, run, self.past)

    def holding(self, held: tuple[str, ...], left: dict[str, Moment]) -> "TrackedTrain":
        """In these sections. A drop-out goes on for as long as one of them shows free."""
        return copy_with(
            self, held=held, left=left, dropped=self.dropped and not left.keys().isdisjoint(held)
        )

    @property
    def last_left(self) -> str | None:
        """The section that has most lately become free behind it, or under it."""
        return next(reversed(self.left), None)

    @property
    def open_run(self) -> Run | None:
        return self.run if self.run and not self.run.ending else None


Trains = tuple[TrackedTrain, ...]


class TrackReading(Fact, frozen=True):
    """One answer to the question which trains are where."""

    trains: Trains = ()
    unusual: Unusual = ()

    @property
    def cost(self) -> int:
        return cost_of(self.unusual)

    @property
    def handicap(self) -> int:
        """A train that has long been missing makes a reading less likely, but never excuses a violation."""
        long_lost = any(each.phase is Phase.LOST and not each.dropped for each in self.trains)
        return LONG_LOST_MARGIN if long_lost else 0

    @property
    def open_runs(self) -> list[Run]:
        return [each.run for each in self.trains if each.run and not each.run.ending]

    @property
    def runs(self) -> list[Run]:
        return [run for train in self.trains for run in (*train.past, train.run) if run]


class Explanation(Fact, frozen=True):
    """One way to account for a section's change."""

    unusual: Unusual
    at: int
    """Which train of the reading it is about; one past the last for a new train."""
    trains: Trains
    """What that train becomes."""
    expected: bool = False
    """Its approach or its route led there, so other trains are not thought of."""


class SectionChange(Fact, frozen=True):
    section: str
    occupied: bool
    moment: Moment
    outside: Mapping[int, Truth]
    """By direction in which the plan ends here: whether a section just outside shows a train."""
    axles_left: Truth = None


@dataclass(slots=True)
class Surroundings:
    """What is the same in every reading."""

    plan: TrackPlan
    unknown: frozenset[str] = frozenset()
    """Recorded sections that are out of sight now."""
    watched_since: int = -NEVER
    """When the sections last came into sight after a long outage, or for the first time."""
    contacts: dict[str, Truth] = field(default_factory=dict)
    """By point: routes, deciding switches and call-ons."""
    since: dict[str, Moment] = field(default_factory=dict)
    locked_routes: set[str] = field(default_factory=set)

    def note(self, event: Event) -> None:
        self.contacts[event.point] = None if event.value is None else bool(event.value)
        self.since[event.point] = moment_of(event)
        owner, _, role = event.point.partition(".")
        if role == "locked":
            if event.value:
                self.locked_routes.add(owner)
            else:
                self.locked_routes.discard(owner)

    def locked(self, route: str) -> Truth:
        return self.contacts.get(f"{route}.locked")

    def hides(self, section: str) -> bool:
        return section in self.unknown or section in self.plan.dark
