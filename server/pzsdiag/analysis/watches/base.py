"""What every watcher has, and how a rule says where it is to be set up."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import ClassVar, NamedTuple

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER, settling
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Rule, Stage, stable_id
from pzsdiag.analysis.traces import TIME
from pzsdiag.core.events import Event


@dataclass(slots=True, eq=False, kw_only=True)
class Watcher:
    inbox: list[Event] = field(default_factory=list)
    """Each point's new events, one point after another."""
    alarm: int = NEVER
    """The wake-up that the analyzer holds for it."""

    def review(self, now: int, last: bool) -> int:
        """Deal with the inbox and with the time up to `now`. Returns when to be woken next.

        `last`: observation ends at `now`, so there is no later event to wait for.
        """
        raise NotImplementedError

    def instants(self) -> Iterator[tuple[int, list[Event]]]:
        """Empty the inbox, grouped by time."""
        events, self.inbox = sorted(self.inbox, key=TIME), []
        for time, together in groupby(events, TIME):
            yield time, list(together)


class WatchScope(NamedTuple):
    """The point for which a rule is being set up."""

    context: RuleContext
    owner: str
    role: str

    @property
    def point(self) -> str:
        return f"{self.owner}.{self.role}"

    @property
    def limits(self) -> Limits:
        return self.context.limits(self.owner)

    @property
    def part(self) -> str:
        """The barrier or lamp that the role names."""
        return self.role.split(".")[1]

    def sibling(self, role: str) -> str:
        return f"{self.owner}.{role}"


@dataclass(slots=True, eq=False, kw_only=True)
class RuleWatcher(Watcher):
    rule: Rule
    context: RuleContext
    subject: str
    detail: str = ""
    points: tuple[str, ...]
    """It runs only once all of these exist."""
    optional: tuple[str, ...] = ()
    """Read if they exist."""
    raw: ClassVar[bool] = False
    """It is handed the events as recorded, and not the clean edges."""

    @property
    def heard(self) -> tuple[str, ...]:
        """The points whose events it is handed."""
        return self.points + self.optional

    @property
    def needs(self) -> list[tuple[str, ...]]:
        """Each set of points with which it can find something."""
        return [self.points]

    def attach(self) -> None:
        """Called once, when it is put to work."""

    def settling(self) -> int:
        return settling(max(self.context.traces.of(point).blur for point in self.points + self.optional))

    def passage_at(self, time: int) -> str | None:
        return None if self.rule.stage is Stage.UNRELATED else self.context.passage_at(self.subject, time)


@dataclass(slots=True, eq=False, kw_only=True)
class Lasting(RuleWatcher):
    """Its finding stands until its state ends."""

    finding: Finding | None = None

    def begin(self, first_seen: int, outcome: Outcome, expires: int | None = None) -> Finding:
        passage = self.passage_at(outcome.time) if outcome.check.verdict == "violation" else None
        identity = stable_id(self.rule.id, self.subject, self.detail, first_seen)
        finding = self.context.finding(identity, self.subject, outcome, passage)
        return replace(finding, lasting=True, expires=expires)

    def stand(self, finding: Finding) -> None:
        self.finding = finding
        self.context.report(finding)

    def end(self, finding: Finding, time: int) -> None:
        self.finding = None
        self.context.report(replace(finding, ended=max(time, finding.time)))

    def adopt(self, stored: Finding, now: int) -> None:
        """Carry on with a finding from before a restart, in place of any that the replay has raised."""
        self.finding = stored


Builder = Callable[[WatchScope], Iterable[RuleWatcher]]
BUILDERS: dict[tuple[str, str], list[Builder]] = {}
ONCE_AN_OWNER: set[Builder] = set()


def watching(kind: str, *roles: str, once: bool = False) -> Callable[[Builder], Builder]:
    """Set the rule up when an owner of this kind first shows one of these roles; `*` stands for an id.

    `once`: only for the first of these roles that the owner shows.
    """

    def register(builder: Builder) -> Builder:
        if once:
            ONCE_AN_OWNER.add(builder)
        for role in roles:
            BUILDERS.setdefault((kind, role), []).append(builder)
        return builder

    return register


def builders_for(kind: str, role: str) -> list[Builder]:
    parts = role.split(".")
    return BUILDERS.get((kind, f"{parts[0]}.*.{parts[2]}" if len(parts) == 3 else role), [])
