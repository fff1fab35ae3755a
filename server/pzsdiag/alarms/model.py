"""What the alarm book keeps. These are stored and served as they are: add fields, never rename one."""

import secrets
import time
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

from pydantic import computed_field

from pzsdiag.alarms.actions import action_for, gravity_of
from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant
from pzsdiag.site.changes import EntryChange

URGENT = 1
"""The priority at which road users may be in danger. Nothing ever hides it."""

LONGEST_COVER_S = 24 * 3600
"""Of a shelving or a maintenance window."""

Suppression = Literal["shelved", "maintenance"]
MeasureKind = Literal["caution-order", "guarded", "speed-limit", "traffic-stopped", "other", "none"]
EntryKind = Literal["opened", "alarm", "acknowledged", "cleared", "note", "told", "measure", "closed"]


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
    """None for a trouble that the server found outside the analysis."""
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
    expires: Instant | None = None
    """When the reserve that it is using up runs out: the battery's, while mains is lost."""
    doubted: bool = False
    """Later events left its finding undetermined. It still waits for its acknowledgement."""
    returned: Instant | None = None
    """When it came back, after a change of the site had ended it."""
    faults: tuple[str, ...] = ()
    """The faults that hold it: one for each of its crossings, and the next if it outlasts one."""
    incident: str | None = None
    """The same for all alarms about one train, or one moment, at a crossing."""
    acknowledged_with: str | None = None
    """The alarm of its incident whose acknowledgement it shares, having been found only afterwards."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def action(self) -> Text:
        """What the dispatcher does now."""
        return action_for(self.rule, self.priority, of_the_server=self.is_about_the_server)

    @property
    def is_about_the_server(self) -> bool:
        return self.finding is None and self.rule != "drift"

    @computed_field  # type: ignore[prop-decorator]
    @property
    def gravity(self) -> int:
        """Orders alarms, the gravest lowest."""
        return gravity_of(self.rule, self.priority)


class Trouble(NamedTuple):
    """Something wrong that the server has found outside the analysis, for as long as it is reported."""

    rule: str
    subject: str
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


@dataclass(frozen=True, slots=True, kw_only=True)
class SwitchOut:
    """A maintainer's last word on whether a crossing with no contact for it is out of use."""

    crossing: str
    switched_out: bool
    by: str
    time: Instant
    note: str


@dataclass(frozen=True, slots=True, kw_only=True)
class SiteChange:
    """A site that came into force, or one that was refused."""

    id: str
    time: Instant
    by: str
    kind: Literal["start", "reload", "refused"]
    version: str
    """Of the site that was in force afterwards."""
    changes: tuple[EntryChange, ...] = ()
    unlisted: int = 0
    """How many more entries changed."""
    problems: tuple[Text, ...] = ()


@dataclass(frozen=True, slots=True)
class PersonTold:
    whom: str
    by: str
    time: Instant


@dataclass(frozen=True, slots=True)
class SafetyMeasure:
    """What keeps trains and the road safe until the repair."""

    kind: MeasureKind
    title: Text
    note: str
    by: str
    time: Instant


@dataclass(frozen=True, slots=True, kw_only=True)
class FaultRecord:
    """An entry of the fault register: what is wrong with one crossing, until a maintainer closes it."""

    id: str
    crossing: str
    time: Instant
    opened_by: str
    title: Text
    """That of its gravest alarm."""
    priority: int = 2
    gravity: int | None = None
    description: str = ""
    open: bool = True
    alarms: tuple[str, ...] = ()
    passages: tuple[str, ...] = ()
    acknowledged: Instant | None = None
    """When the first of its alarms was acknowledged."""
    told: tuple[PersonTold, ...] = ()
    measure: SafetyMeasure | None = None
    """The one in force; of a closed fault, the last one."""
    cause: str | None = None
    repair: str | None = None
    closed: Instant | None = None
    closed_by: str | None = None
    awaits_lifting: bool = False
    """It is repaired, and its measure stays in force until a dispatcher lifts it."""
    lifted: Action | None = None
    measure_needless: Action | None = None
    """Who decided that it needs no measure."""
    lift_request: Action | None = None
    """A maintainer has asked, ahead of the repair, for the measure in force to be lifted."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def measure_in_force(self) -> bool:
        return self.measure is not None and self.marks_crossing

    @computed_field  # type: ignore[prop-decorator]
    @property
    def measure_due(self) -> bool:
        """It has priority 1, and nobody has yet recorded a measure or declared one needless."""
        is_decided = self.measure or self.lifted or self.measure_needless
        return self.open and self.priority == URGENT and not is_decided

    @property
    def marks_crossing(self) -> bool:
        return self.open or self.awaits_lifting

    @property
    def crossings(self) -> tuple[str, ...]:
        return (self.crossing,)


@dataclass(frozen=True, slots=True, kw_only=True)
class FaultEntry:
    id: str
    fault: str
    time: Instant
    by: str
    kind: EntryKind
    text: Text
    note: str = ""
    """The person's own words."""
    alarm: str | None = None
    passage: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class DesignAcknowledgement:
    crossing: str
    by: str
    time: Instant
    note: str
    fingerprint: str
    """Of the crossing's description as it was then."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Letter:
    """A message that is not about an alarm, such as a month's summary."""

    id: str
    recipient: str
    title: str
    body: str
    attachments: tuple[tuple[str, str], ...] = ()
    """The name and the text of each file."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Addressed:
    id: str
    recipient: str
    due: Instant
    address: str = ""
    """Which of the recipient's mailboxes, chats or topics it waits for."""
    copied_to: tuple[str, ...] = ()
    """All the addresses that were given a copy."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice(_Addressed):
    """One alarm that one address has yet to hear of."""

    alarm: Alarm
    escalation: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class QueuedLetter(_Addressed):
    letter: Letter


Queued = Notice | QueuedLetter


@dataclass(frozen=True, slots=True)
class AlarmUpdate:
    """The alarms and faults that changed. The other lists come whole, or are None if they did not change."""

    alarms: list[Alarm]
    faults: list[FaultRecord] | None = None
    maintenance: list[MaintenanceWindow] | None = None
    design_acknowledgements: list[DesignAcknowledgement] | None = None
    switch_outs: list[SwitchOut] | None = None

    def by_key(self) -> dict[str, list[Any]]:
        return {key.name: items for key in fields(self) if (items := getattr(self, key.name)) is not None}


@dataclass(frozen=True, slots=True)
class QueueLimits:
    """How long the alarm book's queues may grow."""

    open_alarms: int = 10_000
    unwritten: int = 50_000
    """Alarms and entries of histories held in memory while the disk is full."""
    notices: int = 10_000
    """For each address."""


def ordered_id() -> str:
    """Keeps entries of one instant in order, and needs no counter shared with the commands."""
    return f"{time.time_ns():016x}{secrets.token_hex(3)}"


def group_of(rule: str, subject: str, detail: str) -> str:
    return f"{rule}/{subject}/{detail}"
