"""What a driver tells its owner. Times are integer nanoseconds in UTC, from the owner's clock."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

MILLISECOND = 1_000_000
SECOND = 1_000_000_000

ConditionKind = Literal["link", "clock", "point", "overflow"]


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
    cause: str = ""
    """In plain words, with no secret in it."""


class Listener(Protocol):
    """Called on the event loop; must not block."""

    def readings(self, readings: list[Reading]) -> None: ...

    def condition(self, condition: Condition) -> None: ...


@dataclass(slots=True)
class SourceStatus:
    up: bool = False
    since: int = 0
    cause: str = ""
    polls: int = 0
    """Modbus polls that fell due while the source was up; for OPC UA, publish responses."""
    late_polls: int = 0
    """Those that began more than half a period after they were due, or never."""
    failures: int = 0


class SetupError(Exception):
    """The sources cannot be started as they are described. Each problem names its source."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
