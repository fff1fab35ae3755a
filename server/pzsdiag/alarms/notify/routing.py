"""Which recipient hears of which alarm, and when."""

from collections.abc import Iterator

from pzsdiag.alarms.lifecycle import REPEAT_WITHIN
from pzsdiag.alarms.model import URGENT, Alarm
from pzsdiag.alarms.titles import TITLES
from pzsdiag.core.times import MINUTE, to_ns
from pzsdiag.site.model import Site
from pzsdiag.site.notify import Recipient
from pzsdiag.site.problems import Problem, no_such

_REPEATS_SENT_SINGLY = 3
_CHATTER_PERIOD = 5 * MINUTE
LONGEST_DELAY = _CHATTER_PERIOD
_URGENT_CHATTER_PERIOD = MINUTE


def lines_of(alarm: Alarm, site: Site) -> set[str]:
    return {site.crossings[key].line for key in alarm.crossings if key in site.crossings}


def concerns(alarm: Alarm, recipient: Recipient, site: Site) -> bool:
    lines = lines_of(alarm, site)
    return (
        alarm.priority in recipient.priorities
        and (not recipient.rules or alarm.rule in recipient.rules)
        and (not recipient.lines or not lines or not lines.isdisjoint(recipient.lines))
    )


def due_time(alarm: Alarm, now: int) -> int:
    """Chatter waits for the end of a period, so that all of that period's repeats go as one message."""
    chatters = (
        alarm.lasting
        and alarm.count > _REPEATS_SENT_SINGLY
        and alarm.previous is not None
        and alarm.time - alarm.previous < REPEAT_WITHIN
    )
    period = _URGENT_CHATTER_PERIOD if alarm.priority == URGENT else _CHATTER_PERIOD
    return now - now % period + period if chatters else now


def is_overdue(alarm: Alarm, recipient: Recipient, now: int) -> bool:
    return (
        alarm.priority == URGENT
        and not alarm.acknowledged
        and alarm.announced is not None
        and recipient.escalate_after_s is not None
        # An alarm that a wrong clock has dated far ahead counts as overdue, since its true age is unknown.
        and not -MINUTE < now - alarm.announced < to_ns(recipient.escalate_after_s)
        and recipient.id not in alarm.escalated_to
    )


def recipient_problems(site: Site) -> Iterator[Problem]:
    """A misspelt rule or line would silence a recipient with no sign."""
    lines = {crossing.line for crossing in site.crossing}
    for recipient in site.notify:
        for kind, names, known in (("rule", recipient.rules, TITLES), ("line", recipient.lines, lines)):
            key = ("notify", recipient.id, f"{kind}s")
            for name in names:
                if name not in known:
                    yield no_such(key, kind, name, known)
