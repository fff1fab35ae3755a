"""What tracking believes: which trains are where, and what each has done. Everything here is immutable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import NEVER, Moment, Truth, moment_of
from pzsdiag.analysis.results import Movement
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.ways import Way
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, SECOND


class Phase(Enum):
    STANDING = "its heading is unknown"
    WAITING = "it heads for the road, and no approach applies to it"
    APPROACHING = "it is announced, and is owed a warning"
    LOST = "it is announced, and no section shows it"
    ON_ROAD = "it has entered the arrival section, and has not cleared the road"
    LEAVING = "it heads away from the road"
    GONE = "it has left the plan"

    # Members are looked up in the table at every edge, and the inherited hash is slow.
    __hash__ = object.__hash__


class Move(Enum):
    HEAD_IN = "heads for the road"
    HEAD_OUT = "heads away"
    ANNOUNCE = "an approach applies"
    WITHDRAW = "loses its route"
    ARRIVE = "arrives"
    CLEAR = "clears the road"
    VANISH = "drops out"
    REAPPEAR = "shows again"
    EXIT = "leaves the plan"

    __hash__ = object.__hash__


TRANSITIONS: dict[Phase, dict[Move, Phase]] = {
    Phase.STANDING: {Move.HEAD_IN: Phase.WAITING, Move.HEAD_OUT: Phase.LEAVING},
    Phase.WAITING: {
        Move.ANNOUNCE: Phase.APPROACHING,
        Move.ARRIVE: Phase.ON_ROAD,
        Move.HEAD_OUT: Phase.LEAVING,
        Move.EXIT: Phase.GONE,
    },
    Phase.APPROACHING: {
        Move.ARRIVE: Phase.ON_ROAD,
        Move.WITHDRAW: Phase.WAITING,
        Move.HEAD_OUT: Phase.LEAVING,
        Move.VANISH: Phase.LOST,
    },
    Phase.LOST: {Move.REAPPEAR: Phase.APPROACHING, Move.EXIT: Phase.GONE},
    Phase.ON_ROAD: {Move.CLEAR: Phase.LEAVING},
    Phase.LEAVING: {Move.HEAD_IN: Phase.WAITING, Move.REAPPEAR: Phase.ON_ROAD, Move.EXIT: Phase.GONE},
    Phase.GONE: {Move.REAPPEAR: Phase.LEAVING},
}
"""Every change of phase. Any other move leaves the phase as it is."""

RECENT = 15 * SECOND
"""A loss of shunt, or a slow pick-up, is over within this time."""
PATIENCE = 5 * MINUTE
"""How long a train that cannot have left is still expected to show again."""


class Oddity(IntEnum):
    """An unusual event. A reading that needs fewer is simpler; among equals, the first here is likeliest."""

    DROP_OUT = auto()
    SLOW_RELEASE = auto()
    SECOND_TRAIN = auto()
    REVERSAL = auto()
    DIVISION = auto()
    HEAD_DROP_OUT = auto()
    JOINED = auto()
    OVERDUE = auto()
    NO_ROUTE = auto()
    MISSED = auto()
    OUT_OF_NOWHERE = auto()
    FALSE_OCCUPATION = auto()
    TOO_FAST = auto()


Unusual = tuple[tuple[Oddity, str], ...]
"""Each with the section in which it happened."""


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


class Gap(Fact, frozen=True):
    """A time in which no section showed a train that had to be in one."""

    section: str
    lost: Moment
    found: Moment | None = None
    counted: bool = False
    """The axle counts prove that the train is still there."""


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


class TrackedTrain(Fact, frozen=True):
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
    if_unhealed: int = 2
    """How many more unusual events its drop-out counts for, if it does not heal."""
    behind_stranger: bool = False
    """It entered beside a train of unknown heading. That there are two counts as unusual once it moves on."""
    plain: bool = True
    """It has done nothing that the crossing's own logic could take for another train."""
    due: int = NEVER
    """When it must have shown something new."""

    def after(self, move: Move) -> Phase:
        return TRANSITIONS[self.phase].get(move, self.phase)

    @property
    def open_run(self) -> Run | None:
        return self.run if self.run and not self.run.ending else None


Trains = tuple[TrackedTrain, ...]


class TrackReading(Fact, frozen=True):
    """One answer to the question which trains are where."""

    trains: Trains = ()
    unusual: Unusual = ()

    @property
    def has_long_lost_train(self) -> bool:
        return any(each.phase is Phase.LOST and not each.dropped for each in self.trains)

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
            (self.locked_routes.add if event.value else self.locked_routes.discard)(owner)

    def locked(self, route: str) -> Truth:
        return self.contacts.get(f"{route}.locked")

    def hides(self, section: str) -> bool:
        return section in self.unknown or section in self.plan.dark


def state_diagram() -> str:
    """`TRANSITIONS` in Mermaid, for the manual."""
    arrows = (
        f"{old.name} --> {new.name}: {move.value}"
        for old, moves in TRANSITIONS.items()
        for move, new in moves.items()
    )
    return "".join(f"{line}\n" for line in ("stateDiagram-v2", *arrows))
