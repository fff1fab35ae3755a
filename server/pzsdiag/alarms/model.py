"""What the alarm book keeps. These are stored and served as they are: add fields, never rename one."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant

URGENT = 1
"""The priority at which road users may be in danger. Nothing ever hides it."""

Suppression = Literal["shelved", "maintenance"]


@dataclass(frozen=True, slots=True)
class Action:
    """Who did something, when, and what they wrote about it."""

    by: str
    time: Instant
    note: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Alarm:
    """One occurrence: one bad measurement, or one unbroken stretch of a fault."""

    id: str
    rule: str
    subject: str
    detail: str = ""
    priority: int
    title: Text
    message: Text
    time: Instant
    finding: str | None = None
    """None for a condition of the server itself."""
    passage: str | None = None
    crossings: tuple[str, ...] = ()
    lasting: bool
    """It clears when its cause ends. Any other alarm clears when it is acknowledged."""
    active: bool = True
    cleared: Instant | None = None
    acknowledged: bool = False
    acknowledgement: Action | None = None
    open: bool = True
    """It belongs on the dispatcher's list."""
    suppressed: Suppression | None = None
    suppressed_until: Instant | None = None
    in_maintenance: bool = False
    group: str
    """The same for every repeat."""
    count: int = 1
    previous: Instant | None = None
    """The time of the occurrence that this one repeats."""
    announced: Instant | None = None
    """When people were first told of it at its present priority."""
    escalated_to: tuple[str, ...] = ()
    recorded: bool = True
    """False if it, or the events behind it, could not be written to the disk."""


class Condition(NamedTuple):
    """The present state of something that the server watches outside the analysis."""

    rule: str
    subject: str
    active: bool
    priority: int
    message: Text
    detail: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Shelf:
    """Sets an alarm and its repeats aside for a time."""

    group: str
    alarm: str
    rule: str
    subject: str
    detail: str
    start: Instant
    until: Instant
    by: str
    note: str


@dataclass(frozen=True, slots=True, kw_only=True)
class MaintenanceWindow:
    crossing: str
    start: Instant
    until: Instant
    by: str
    note: str


@dataclass(frozen=True, slots=True)
class Notice:
    """One alarm that one recipient has yet to hear of."""

    id: str
    recipient: str
    alarm: Alarm
    due: Instant
    escalation: bool = False


@dataclass(frozen=True, slots=True)
class AlarmUpdate:
    alarms: list[Alarm]
    maintenance: list[MaintenanceWindow] | None
    """Every window, or None if none changed."""


def group_of(rule: str, subject: str, detail: str) -> str:
    return f"{rule}/{subject}/{detail}"
