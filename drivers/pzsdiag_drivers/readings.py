"""What a driver tells its owner. Times are integer nanoseconds in UTC, from the owner's clock."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from pzsdiag_drivers.causes import Cause

MILLISECOND = 1_000_000
SECOND = 1_000_000_000

ConditionKind = Literal["link", "clock", "point", "overflow", "contact", "certificate"]
"""`contact` warns of a contact that reads neither 0 nor 1, if the field is told which are contacts.
`certificate` tells of one that is out of date, soon will be, or is no longer the server's."""


class Reading(NamedTuple):
    point: str
    value: float | None
    """A contact is the int 0 or 1. None: the point cannot be seen since `time`."""
    time: int
    uncertainty: int = 0
    """The change happened at most this long before `time`."""


@dataclass(frozen=True, slots=True)
class Condition:
    """Something about a source went wrong or came right. Reported on a change only."""

    source: str
    kind: ConditionKind
    ok: bool
    time: int
    point: str = ""
    reason: Cause | None = None
    """What went wrong, with no secret in it."""

    @property
    def cause(self) -> str:
        """The reason in English."""
        return self.reason.en if self.reason else ""


class Listener(Protocol):
    """Called on the event loop; must not block."""

    def readings(self, readings: list[Reading]) -> None: ...

    def condition(self, condition: Condition) -> None: ...


class SourceOutage(NamedTuple):
    start: int
    end: int | None
    reason: Cause
    """Of the failure that began it."""


@dataclass(slots=True)
class SourceStatus:
    up: bool = False
    since: int = 0
    reason: Cause | None = None
    """Why the last attempt failed, while the source is down."""
    polls: int = 0
    """Polls that fell due while the source was up; for a subscription, its responses."""
    late_polls: int = 0
    """Those that began more than half a period after they were due, or never."""
    failures: int = 0
    reply_s: float | None = None
    """How long the last request took to be answered."""
    slowest_reply_s: float = 0
    subscribed: bool = False
    """Whether the source sends its changes by itself, and so is not polled."""
    clock_fault: Cause | None = None
    """Why the times that the source gives cannot be used."""
    outages: tuple[SourceOutage, ...] = ()
    """The last few, oldest first."""

    @property
    def cause(self) -> str:
        """The reason in English."""
        return self.reason.en if self.reason else ""


class SetupError(Exception):
    """The sources cannot be started as they are described. Each problem names its source."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
