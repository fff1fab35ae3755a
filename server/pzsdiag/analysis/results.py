"""What the analysis reports. These are stored and served as they are: add fields, never rename one."""

from dataclasses import dataclass, field, replace
from typing import Literal

from pzsdiag.core.text import Text, round_limit
from pzsdiag.core.times import Instant

Verdict = Literal["ok", "undetermined", "violation"]
Movement = Literal["train", "shunting", "unrouted", "unannounced"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Check:
    """One measurement of a passage beside its limit."""

    rule: str
    verdict: Verdict
    detail: str = ""
    """Which barrier or signal, where a rule runs more than once: `A lowering`, `A raising`, `S1`."""
    measured: float | None = None
    """None where the interval is too wide to mean a figure: show the range."""
    low: float | None = None
    high: float | None = None
    """The true value lies between `low` and `high`; None is an open end."""
    limit: float | None = None
    bound: Literal["min", "max"] = "min"
    margin: float | None = None
    """Distance from the limit; negative on the wrong side."""
    unit: str = "s"
    start: Instant | None = None
    end: Instant | None = None
    """The stretch of time that was measured."""
    coarse: bool = False
    """Undetermined only by the recorder's resolution. It makes no finding, and leaves the passage ok."""

    def as_shown(self) -> "Check":
        """With its limit rounded for people to read. A figure that equals the limit moves with it."""
        if self.limit is None:
            return self
        figures = (self.measured, self.low, self.high)
        limit = round_limit(self.limit, *figures)
        if limit == self.limit:
            return self
        measured, low, high = (limit if figure == self.limit else figure for figure in figures)
        return replace(self, limit=limit, measured=measured, low=low, high=high)


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    id: str
    """The same events always give the same id. A later finding with this id replaces this one."""
    rule: str
    subject: str
    time: Instant
    verdict: Literal["undetermined", "violation"]
    priority: int
    message: Text
    measured: float | None = None
    limit: float | None = None
    unit: str = "s"
    detail: str = ""
    crossings: tuple[str, ...] = ()
    """The crossings that it concerns, also when the subject is a section, route or source."""
    passage: str | None = None
    commands: tuple[str, ...] = ()
    """Roles of the operator commands in force, which may explain it."""
    lasting: bool = False
    """A state that holds until `ended`, such as lost mains, as opposed to one bad measurement."""
    ended: Instant | None = None
    expires: Instant | None = None
    """When the reserve that it is using up runs out: the battery's, while mains is lost."""
    site_version: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Passage:
    id: str
    """The same events always give the same id. A later passage with this id replaces this one."""
    crossing: str
    approach: str | None
    """None for a movement with no route, and for a train that no approach announced."""
    verdict: Verdict
    time: Instant
    """Where it stands in lists. Never changes once reported."""
    start: Instant
    end: Instant | None = None
    """From the first sign of the train to the last; None while the passage goes on."""
    direction: Literal["rising", "falling"] | None = None
    arrival: Instant | None = None
    """When the head reached the edge of the road; None if it did not, or was not seen to."""
    cleared: Instant | None = None
    warning_s: float | None = None
    required_s: float | None = None
    margin_s: float | None = None
    closure_s: float | None = None
    """The whole warning, from lights on to lights off."""
    speed_kmh: float | None = None
    axles: int | None = None
    checks: tuple[Check, ...] = ()
    findings: tuple[str, ...] = ()
    """Ids, the likely cause first."""
    commands: tuple[str, ...] = ()
    site_version: str = ""
    movement: Movement | None = None
    """`unrouted` had no route and cannot have been shunting. None in what earlier releases stored."""
    arrival_latest: Instant | None = None
    cleared_earliest: Instant | None = None
    """The other ends of `arrival` and `cleared`, where a long section leaves them open."""
    at_least: bool = False
    """`arrival` and `warning_s` hold at the permitted speed; a slower train had more warning."""
    reason: Text | None = None
    """Why it is undetermined, and what did pass."""


@dataclass(slots=True)
class Results:
    passages: list[Passage] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
