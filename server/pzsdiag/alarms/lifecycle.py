"""The life cycle of one alarm, after ISA-18.2. Each function is one transition, with no I/O.

| Event                   | Active   | Acknowledged | Open                             |
|-------------------------|----------|--------------|----------------------------------|
| raised                  | yes      | no           | yes                              |
| its priority rises      | as it is | no           | yes                              |
| its cause stands again  | yes      | no           | yes                              |
| its cause ends          | no       | as it is     | until acknowledged or suppressed |
| acknowledged, lasting   | as it is | yes          | while active                     |
| acknowledged, otherwise | no       | yes          | no                               |
"""

import hashlib
import secrets
from collections.abc import Callable
from dataclasses import replace

from pzsdiag.alarms.model import URGENT, Action, Alarm, Trouble, group_of
from pzsdiag.alarms.titles import title_of
from pzsdiag.analysis.results import Finding
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import MINUTE

REPEAT_WITHIN = 10 * MINUTE
LINK_LOST = "link-lost"
_ID_BYTES = 8
_MOST_NAMED = 30
_UNWATCHED = Text("{message} Not watched: {crossings}.", "{message} Bez dohledu: {crossings}.")
_DOUBTED = Text("Later events put this in doubt. {message}", "Pozdější události to zpochybnily. {message}")
_BECAUSE = Text(" Cause: ", " Příčina: ")


def alarm_id(finding: Finding) -> str:
    """It follows from the finding's id, so a finding that is offered again after a crash
    finds its own alarm."""
    return hashlib.blake2s(finding.id.encode(), digest_size=_ID_BYTES).hexdigest()


def raised_by_finding(finding: Finding, recorded: bool) -> Alarm:
    return Alarm(
        id=alarm_id(finding),
        rule=finding.rule,
        subject=finding.subject,
        detail=finding.detail,
        priority=finding.priority,
        title=title_of(finding.rule),
        message=finding.message,
        time=finding.time,
        finding=finding.id,
        passage=finding.passage,
        crossings=finding.crossings,
        lasting=finding.lasting,
        group=group_of(finding.rule, finding.subject, finding.detail),
        recorded=recorded,
        expires=finding.expires,
    )


def explained(finding: Finding, known: Alarm | None, cause_of: Callable[[str], Text | None]) -> Finding:
    """A lost link names its crossings and its cause, which the analysis does not know."""
    if finding.rule != LINK_LOST:
        return finding
    if known and (finding.ended is not None or (known.active and known.crossings == finding.crossings)):
        return replace(finding, message=known.message)
    message, crossings = finding.message, finding.crossings
    if crossings:
        rest = f" (+{len(crossings) - _MOST_NAMED})" if len(crossings) > _MOST_NAMED else ""
        message = _UNWATCHED.format(message=message, crossings=", ".join(crossings[:_MOST_NAMED]) + rest)
    if cause := cause_of(finding.subject):
        message = with_cause(message, cause)
    return replace(finding, message=message)


def with_cause(message: Text, cause: Text) -> Text:
    """The message with this cause in place of any that it names already."""
    bare = Text(message.en.partition(_BECAUSE.en)[0], message.cs.partition(_BECAUSE.cs)[0])
    return joined_texts([bare, _BECAUSE, Text(f"{cause.en.rstrip('.')}.", f"{cause.cs.rstrip('.')}.")], "")


def raised_by_trouble(trouble: Trouble, crossings: tuple[str, ...], now: int) -> Alarm:
    return Alarm(
        id=secrets.token_hex(_ID_BYTES),
        rule=trouble.rule,
        subject=trouble.subject,
        detail=trouble.detail,
        priority=trouble.priority,
        title=title_of(trouble.rule),
        message=trouble.message,
        time=now,
        crossings=crossings,
        lasting=True,
        group=group_of(trouble.rule, trouble.subject, trouble.detail),
    )


def repeats(alarm: Alarm, earlier: Alarm) -> bool:
    return earlier.open or abs(alarm.time - earlier.time) < REPEAT_WITHIN


def is_replaced_by_repeat(earlier: Alarm) -> bool:
    """A repeat replaces an ended alarm, so that chatter fills one row. An urgent alarm is never replaced."""
    return earlier.open and not earlier.active and earlier.priority != URGENT


def restated(alarm: Alarm, priority: int, message: Text) -> Alarm:
    """The priority never falls: an older version of a finding may be offered again."""
    if priority > alarm.priority:
        return alarm
    if priority == alarm.priority:
        return alarm if message == alarm.message else replace(alarm, message=message)
    return _raised_again(replace(alarm, priority=priority, message=message))


def revised(alarm: Alarm, finding: Finding, now: int) -> Alarm:
    """Follows the newest version of the alarm's finding."""
    if finding.verdict == "violation":
        if alarm.lasting and not alarm.active and finding.ended is None:
            alarm = _raised_again(replace(alarm, priority=finding.priority, returned=now, faults=()))
        if alarm.doubted:
            alarm = replace(alarm, doubted=False, message=finding.message)
        alarm = restated(alarm, finding.priority, finding.message)
    else:
        alarm = replace(alarm, doubted=True, message=_DOUBTED.format(message=finding.message))
    return replace(
        alarm, passage=finding.passage or alarm.passage, crossings=finding.crossings, expires=finding.expires
    )


def _raised_again(alarm: Alarm) -> Alarm:
    return replace(
        alarm,
        active=True,
        cleared=None,
        acknowledged=False,
        acknowledgement=None,
        acknowledged_with=None,
        open=True,
        announced=None,
        escalated_to=(),
    )


def ended(alarm: Alarm, time: int) -> Alarm:
    if not (alarm.lasting and alarm.active):
        return alarm
    return replace(alarm, active=False, cleared=time, open=not (alarm.acknowledged or alarm.suppressed))


def acknowledged(alarm: Alarm, action: Action) -> Alarm:
    if not alarm.lasting:
        alarm = replace(alarm, active=False, cleared=action.time)
    return replace(alarm, acknowledged=True, acknowledgement=action, open=alarm.active)
