"""Gathers the alarms about one train, or one moment, at a crossing into an incident. No I/O.

The guard and the rules of a passage are two channels, and each reports the same danger in its own words.
A dispatcher answers that danger once.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from pzsdiag.alarms import lifecycle
from pzsdiag.alarms.model import URGENT, Alarm
from pzsdiag.core.times import MINUTE

# These are about a train even where they name no passage. A state such as lost mains is about none.
_ABOUT_A_TRAIN = frozenset(
    {"road-unprotected", "switched-out", "passed-at-stop", "repeated-doubt", "doubtful-passage"}
    | {"no-warning", "late-warning", "early-end", "barrier-not-down", "false-positive-signal"}
)
# About as long as a train takes from the trigger to the road.
_SAME_MOMENT = 2 * MINUTE
_KEPT_FOR_A_CROSSING = 30


class _Member(NamedTuple):
    alarm: Alarm
    moment: int
    """When it began, or when it last came back or became more urgent."""


class Incidents:
    def __init__(self, alarms: Iterable[Alarm]) -> None:
        self._recent: dict[str, dict[str, _Member]] = {}
        """By crossing and alarm."""
        for alarm in sorted(alarms, key=lambda alarm: alarm.time):
            if alarm.incident:
                self._keep(_Member(alarm, alarm.time))

    def place(self, alarm: Alarm, now: int) -> Alarm:
        """Gives a new or changed alarm its incident."""
        if not _is_about_a_train(alarm):
            return alarm
        others = self._at(alarm.crossings)
        known = others.pop(alarm.id, None)
        if known is None:
            # An unknown alarm that has an incident was placed so long ago that it has been forgotten.
            moment = now if alarm.incident else alarm.time
        elif alarm.priority < known.alarm.priority or alarm.returned != known.alarm.returned:
            moment = now
        else:
            moment = known.moment
        is_moved = known is not None and (known.moment, known.alarm.passage) != (moment, alarm.passage)
        if is_moved or not alarm.incident:
            found = _incident_of(_Member(alarm, moment), list(others.values()))
            alarm = replace(alarm, incident=found or alarm.passage or alarm.id)
        self._keep(_Member(alarm, moment))
        return alarm

    def share_acknowledgement(self, alarm: Alarm) -> Alarm:
        """A new urgent alarm is silent if it tells of a moment before its incident was acknowledged.

        Whatever happens after the acknowledgement is news, also within the incident.
        """
        members = self._at(alarm.crossings)
        if alarm.priority != URGENT or alarm.id not in members:
            return alarm
        moment = members[alarm.id].moment
        for other, _ in members.values():
            action = other.acknowledgement
            if (
                other.incident == alarm.incident
                and other.priority == URGENT
                and action
                and action.time >= moment
            ):
                shared = replace(lifecycle.acknowledged(alarm, action), acknowledged_with=other.id)
                self._keep(_Member(shared, moment))
                return shared
        return alarm

    def _at(self, crossings: Iterable[str]) -> dict[str, _Member]:
        return {key: member for each in crossings for key, member in self._recent.get(each, {}).items()}

    def _keep(self, member: _Member) -> None:
        for crossing in member.alarm.crossings:
            recent = self._recent.setdefault(crossing, {})
            recent[member.alarm.id] = member
            if len(recent) > _KEPT_FOR_A_CROSSING:
                del recent[next(iter(recent))]


def _is_about_a_train(alarm: Alarm) -> bool:
    # One lamp that is out is a state. It has priority 1 when a warning shows no red light at all.
    is_dark = alarm.rule == "lamp-out" and alarm.priority == URGENT
    return bool(alarm.passage) or alarm.rule in _ABOUT_A_TRAIN or is_dark


def _incident_of(new: _Member, others: list[_Member]) -> str | None:
    """The incident of the alarm's own train, or else the nearest in time, unless that is another train's."""
    passage = new.alarm.passage
    for other, _ in others:
        if passage and other.passage == passage:
            return other.incident
    nearest = min(others, key=lambda other: abs(other.moment - new.moment), default=None)
    if nearest is None or abs(nearest.moment - new.moment) > _SAME_MOMENT:
        return None
    members = [other for other, _ in others if other.incident == nearest.alarm.incident]
    is_repeat = any(other.group == new.alarm.group for other in members)
    is_another_train = passage is not None and any(other.passage for other in members)
    return None if is_repeat or is_another_train else nearest.alarm.incident
