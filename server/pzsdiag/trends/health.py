"""Ranks the crossings that need a visit, by their faults, drifts and violations not yet repaired."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, get_args

from pzsdiag.alarms.model import Alarm, FaultRecord
from pzsdiag.alarms.search import Search
from pzsdiag.alarms.storage.store import AlarmStore
from pzsdiag.alarms.titles import title_of
from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant
from pzsdiag.trends.figures import SeriesKey
from pzsdiag.trends.series import Drift
from pzsdiag.trends.store import Tally

DRIFT_RULE = "drift"
RECENT_DAYS = 7

Urgency = Literal["now", "soon", "routine"]
_URGENCIES: tuple[Urgency, ...] = get_args(Urgency)
_NOW_WITHIN_DAYS, _SOON_WITHIN_DAYS = 3, 21
_MOST_RECORDS = 100_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Reason:
    kind: Literal["fault", "drift", "violations"]
    """A fault that still holds, a drift toward a limit, or the recent violations of one rule."""
    urgency: Urgency
    rule: str
    text: Text
    count: int = 1
    time: Instant | None = None
    finding: str | None = None
    """When the fault began, or the latest of the violations."""
    expected: date | None = None
    """When a drift meets its limit."""
    fault: str | None = None
    """The open fault in the register, where that is the reason."""


@dataclass(frozen=True, slots=True)
class Visit:
    crossing: str
    urgency: Urgency
    reasons: list[Reason]


async def mended_violations(store: AlarmStore, since: int) -> set[tuple[str, str]]:
    """The finding and the crossing of each alarm that a repair has dealt with."""
    recent = Search(start=since, limit=_MOST_RECORDS)
    repaired: dict[str, list[FaultRecord]] = {}
    for fault in await store.search(FaultRecord, replace(recent, fields={"open": (False,)})):
        repaired.setdefault(fault.crossing, []).append(fault)
    return {
        (alarm.finding, crossing)
        for alarm in await store.search(Alarm, replace(recent, crossings=frozenset(repaired)))
        for crossing in alarm.crossings
        if alarm.finding and any(_is_mended(alarm, fault) for fault in repaired.get(crossing, ()))
    }


def _is_mended(alarm: Alarm, fault: FaultRecord) -> bool:
    """A lesser alarm joins no fault. It counts if it is of the same train, or ended during the fault."""
    if alarm.id in fault.alarms or alarm.passage in fault.passages:
        return True
    return bool(
        alarm.lasting and alarm.cleared and fault.closed and fault.time <= alarm.cleared <= fault.closed
    )


def rank_visits(
    crossings: Collection[str],
    alarms: Iterable[Alarm],
    open_faults: Iterable[FaultRecord],
    drifts: Mapping[str, Mapping[SeriesKey, Drift]],
    tallies: Iterable[Tally],
    today: date,
) -> list[Visit]:
    faults = list(_faults(alarms))
    standing = {(crossing, reason.rule) for crossing, reason in faults}
    past = [
        (tally.crossing, _violations(tally))
        for tally in tallies
        if (tally.crossing, tally.rule) not in standing
    ]
    drifting = [
        (crossing, _drift(drift, today)) for crossing, found in drifts.items() for drift in found.values()
    ]
    # An open fault always needs its repair, also once its violations are old, or if it never had any.
    due_now = {crossing for crossing, reason in (*faults, *past) if reason.urgency == "now"}
    faults += [(fault.crossing, _registered(fault)) for fault in open_faults if fault.crossing not in due_now]
    reasons: dict[str, list[Reason]] = {}
    for crossing, reason in sorted([*faults, *drifting, *past], key=lambda pair: _rank(pair[1])):
        if crossing in crossings:
            reasons.setdefault(crossing, []).append(reason)
    visits = [Visit(crossing, found[0].urgency, found) for crossing, found in reasons.items()]
    return sorted(visits, key=lambda visit: (_rank(visit.reasons[0]), -len(visit.reasons), visit.crossing))


def _rank(reason: Reason) -> tuple[int, bool, date, int]:
    return (
        _URGENCIES.index(reason.urgency),
        reason.kind != "fault",
        reason.expected or date.max,
        -reason.count,
    )


def _faults(alarms: Iterable[Alarm]) -> Iterator[tuple[str, Reason]]:
    for alarm in alarms:
        if alarm.lasting and alarm.active and alarm.rule != DRIFT_RULE:
            reason = Reason(
                kind="fault",
                urgency="now" if alarm.priority <= 2 else "soon",
                rule=alarm.rule,
                text=alarm.message,
                time=alarm.time,
                finding=alarm.finding,
            )
            yield from ((crossing, reason) for crossing in alarm.crossings)


def _registered(fault: FaultRecord) -> Reason:
    text = Text(fault.description, fault.description) if fault.description else fault.title
    return Reason(kind="fault", urgency="now", rule="", text=text, time=fault.time, fault=fault.id)


def _violations(tally: Tally) -> Reason:
    return Reason(
        kind="violations",
        urgency=_URGENCIES[tally.priority - 1],
        rule=tally.rule,
        text=title_of(tally.rule),
        count=tally.count,
        time=tally.last,
        finding=tally.last_finding,
    )


def _drift(drift: Drift, today: date) -> Reason:
    days_left = (drift.expected - today).days
    urgency: Urgency = "routine"
    if days_left <= _NOW_WITHIN_DAYS:
        urgency = "now"
    elif days_left <= _SOON_WITHIN_DAYS:
        urgency = "soon"
    return Reason(kind="drift", urgency=urgency, rule=DRIFT_RULE, text=drift.message, expected=drift.expected)
