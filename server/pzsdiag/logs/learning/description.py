"""What has been learned, each part with its evidence, and what the steps of learning share."""

from dataclasses import dataclass, field
from typing import Literal

from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.learning.causes import RELAY, Causes
from pzsdiag.logs.learning.inputs import Contact, Inputs
from pzsdiag.logs.learning.questions import Interview
from pzsdiag.logs.learning.tracks import Track, Train
from pzsdiag.site.base import Direction

ANSWERED = Text("as you answered", "podle vaší odpovědi")
REACTION = SECOND
"""The tr of a crossing that is described by its table alone. The road is owed tL less this."""


@dataclass(frozen=True, slots=True)
class Case:
    """One log, once its warning is known."""

    inputs: Inputs
    causes: Causes
    interview: Interview
    crossing: str
    warning: Contact
    warning_time: int
    """The table's tL."""
    notes: list[Text] = field(default_factory=list)

    @property
    def relay_time(self) -> int:
        """One relay follows another within this time, as this log shows it."""
        return RELAY + self.inputs.resolution

    @property
    def owed(self) -> int:
        """A warning that the log shows shorter than this is surely too short."""
        return self.warning_time - REACTION - self.inputs.resolution

    def warned_for(self, time: int) -> int | None:
        """For how long the warning had been on; None if it was off."""
        warning = self.warning.at(time)
        return time - warning.start if warning else None


@dataclass(frozen=True, slots=True)
class Role:
    contact: Contact
    role: str
    """Of the crossing, such as `barrier.A.down`."""
    evidence: Text
    true_at_rest: bool = False

    @property
    def invert(self) -> bool:
        return self.contact.rest != self.true_at_rest


@dataclass(frozen=True, slots=True)
class Approach:
    trigger: Contact
    via: tuple[Contact, ...]
    arrival: Contact
    trigger_evidence: Text
    arrival_evidence: Text
    deferral_s: float = 0
    deferral_evidence: Text = ANSWERED


@dataclass(frozen=True, slots=True)
class Line:
    """One track over the road."""

    track: Track
    sections: tuple[Contact, ...]
    """Those of the track that are described."""
    approaches: tuple[Approach, ...]
    releasing: tuple[Contact, Contact]
    """The section whose freeing ends the warning, for forward and for backward trains."""
    road: Literal["short", "long", "overlap"]
    treadles: dict[Contact, Direction | None] = field(default_factory=dict)
    """With the only direction that each senses."""

    @property
    def clearings(self) -> list[tuple[Train, int]]:
        """Each train, with the time at which it stopped calling for the warning."""
        ways = zip(self.releasing, (self.track.forward, self.track.backward), strict=True)
        return [(train, train[section].end) for section, trains in ways for train in trains]


@dataclass(slots=True)
class Description:
    lines: list[Line]
    roles: list[Role] = field(default_factory=list)
    suggestions: list[Role] = field(default_factory=list)
    """Roles that the log makes likely and does not prove. They are written as comments."""
    entry_booms: list[str] = field(default_factory=list)
    exit_booms: list[str] = field(default_factory=list)
    released_by_approach: bool = False

    @property
    def sections(self) -> list[Contact]:
        return [section for line in self.lines for section in line.sections]

    @property
    def clearing_times(self) -> list[int]:
        return [time for line in self.lines for _, time in line.clearings]

    @property
    def placed(self) -> set[Contact]:
        return {*self.sections, *(role.contact for role in self.roles)}
