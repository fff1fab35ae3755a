"""What every watcher has, and how a rule says where it is to be set up."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.rule import Rule
from pzsdiag.analysis.traces import TIME
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND

TICK = SECOND
"""What is under way is looked at on whole seconds, so that it does not matter how often time is advanced."""


def next_tick(now: int) -> int:
    return now - now % TICK + TICK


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

    def instants(self) -> list[tuple[int, list[Event]]]:
        """Empty the inbox, grouped by time."""
        events, self.inbox = self.inbox, []
        if len(events) == 1:
            return [(events[0].time, events)]
        events.sort(key=TIME)
        return [(time, list(same)) for time, same in groupby(events, TIME)]


class Scope(NamedTuple):
    """The point for which a rule is being set up."""

    desk: Desk
    owner: str
    role: str

    @property
    def point(self) -> str:
        return f"{self.owner}.{self.role}"

    @property
    def limits(self) -> Limits:
        return self.desk.limits(self.owner)

    @property
    def part(self) -> str:
        """The barrier or lamp that the role names."""
        return self.role.split(".")[1]

    def sibling(self, role: str) -> str:
        return f"{self.owner}.{role}"


@dataclass(slots=True, eq=False, kw_only=True)
class RuleWatcher(Watcher):
    rule: Rule
    desk: Desk
    subject: str
    detail: str = ""
    points: tuple[str, ...]
    """It runs only once all of these exist."""
    optional: tuple[str, ...] = ()
    """Read if they exist."""

    @property
    def heard(self) -> tuple[str, ...]:
        """The points whose events it is handed."""
        return self.points + self.optional

    def attach(self) -> None:
        """Called once, when it is put to work."""


Builder = Callable[[Scope], Iterable[RuleWatcher]]
BUILDERS: dict[tuple[str, str], list[Builder]] = {}


def watching(kind: str, *roles: str) -> Callable[[Builder], Builder]:
    """Set the rule up when an owner of this kind first shows one of these roles; `*` stands for an id."""

    def register(builder: Builder) -> Builder:
        for role in roles:
            BUILDERS.setdefault((kind, role), []).append(builder)
        return builder

    return register


def builders_for(kind: str, role: str) -> list[Builder]:
    parts = role.split(".")
    return BUILDERS.get((kind, f"{parts[0]}.*.{parts[2]}" if len(parts) == 3 else role), [])
