"""What one shift hands over to the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from pydantic import Field

from pzsdiag.accounts.roles import LONGEST_NAME
from pzsdiag.alarms.audit import PUBLIC_ACTIONS
from pzsdiag.alarms.lifecycle import LINK_LOST
from pzsdiag.alarms.model import URGENT, Alarm, FaultRecord, MaintenanceWindow, Shelf, SwitchOut
from pzsdiag.alarms.search import Search
from pzsdiag.alarms.titles import title_of
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR, Instant
from pzsdiag.site.model import Site
from pzsdiag.web.queries import Noted, Period, crossings_of_line
from pzsdiag.web.routes.audit import WordedAuditEntry, find_worded, worded
from pzsdiag.web.routing import Call, Routes

routes = Routes()

_SHIFT = 12 * HOUR
_NEWEST = 200
_LAST_HANDOVERS = 20
_MOST_FAULTS = 10_000


class Shift(Period):
    line: str | None = None


class Handing(Noted):
    lines: list[str] = Field([], max_length=100)
    """Those that the workplace watches, if not all."""

    def known_lines(self, site: Site) -> list[str]:
        for line in self.lines:
            crossings_of_line(site, line)
        return self.lines


class Offer(Handing):
    to: str = Field("", max_length=LONGEST_NAME)
    """Who is to take the shift."""


class Taking(Handing):
    giver: str = Field("", alias="from", max_length=LONGEST_NAME)
    """Who handed it over."""


@dataclass(frozen=True)
class BlindCrossing:
    crossing: str
    sources: list[str]
    """Those that do not answer."""
    since: Instant


@dataclass(frozen=True)
class AlarmCount:
    rule: str
    title: Text
    priority: int
    count: int


@dataclass(frozen=True)
class ShiftEvents:
    faults: list[FaultRecord]
    """Opened or closed during the shift."""
    alarms: list[AlarmCount]
    urgent: list[Alarm]
    """The newest 200 of priority 1."""
    audit: list[WordedAuditEntry]
    """The newest 200."""


@dataclass(frozen=True)
class Handover:
    """`shift` is about the period. All else is as it stands now."""

    start: Instant
    end: Instant
    faults: list[FaultRecord]
    faults_to_lift: list[FaultRecord]
    """Repaired, with their measure still in force."""
    switch_outs: list[SwitchOut]
    alarms: list[Alarm]
    shelved: list[Alarm]
    shelves: list[Shelf]
    maintenance: list[MaintenanceWindow]
    blind: list[BlindCrossing]
    """Crossings whose warning is unknown or that have a silent source, also where its alarm is set aside."""
    shift: ShiftEvents
    handovers: list[WordedAuditEntry]
    """The last 20 up to the period's end, the newest first."""


@routes.add("GET", "/api/v1/handover", role="viewer")
async def handover(call: Call, query: Shift) -> Handover:
    """What is open, shelved, in maintenance or blind, and what happened in a shift: by default 12 hours."""
    book, site = call.services.alarms, call.site
    crossings = crossings_of_line(site, query.line) if query.line else None
    end = min(query.end, call.services.clock.now() + 1)
    start = min(query.start, end) if query.start else max(0, end - _SHIFT)

    def is_wanted(concerned: tuple[str, ...]) -> bool:
        return crossings is None or not concerned or not crossings.isdisjoint(concerned)

    alarms = [alarm for alarm in book.current() if is_wanted(alarm.crossings)]
    blind = _blind(alarms, site.crossings, call.services.live.points)
    handovers = Search(
        end=end, limit=_LAST_HANDOVERS, newest_first=True, fields={"action": ("handover-offer", "handover")}
    )
    return Handover(
        start=start,
        end=end,
        faults=[fault for fault in book.open_faults() if is_wanted(fault.crossings)],
        faults_to_lift=[fault for fault in book.faults_to_lift() if is_wanted(fault.crossings)],
        switch_outs=[mark for mark in book.switch_outs.in_force() if is_wanted((mark.crossing,))],
        alarms=[alarm for alarm in alarms if not alarm.suppressed],
        shelved=[alarm for alarm in alarms if alarm.suppressed == "shelved"],
        shelves=[
            each
            for each in book.alarms.shelves.values()
            if is_wanted(site.crossings_of_owner.get(each.subject, ()))
        ],
        maintenance=[window for window in book.alarms.windows.values() if is_wanted((window.crossing,))],
        blind=[each for each in blind if is_wanted((each.crossing,))],
        shift=await _events(call, Search(start=start, end=end, crossings=crossings, newest_first=True)),
        handovers=await find_worded(call, handovers),
    )


@routes.add("POST", "/api/v1/handover/offer", role="dispatcher")
async def offer_shift(call: Call, body: Offer) -> WordedAuditEntry:
    """Records in the audit log that the caller hands the shift over, with a note for whoever takes it."""
    lines, by = body.known_lines(call.site), call.identity
    entry = await call.services.desk.hand_over("handover-offer", body.to.strip(), lines, by.name, body.note)
    return worded(entry, call.site, by.display_name)


@routes.add("POST", "/api/v1/handover", role="dispatcher")
async def take_shift(call: Call, body: Taking) -> WordedAuditEntry:
    """Records in the audit log that the caller has taken the shift over."""
    lines, by = body.known_lines(call.site), call.identity
    entry = await call.services.desk.hand_over("handover", body.giver.strip(), lines, by.name, body.note)
    return worded(entry, call.site, by.display_name)


def _blind(
    alarms: Iterable[Alarm], crossings: Iterable[str], points: Mapping[str, Event]
) -> list[BlindCrossing]:
    blind: dict[str, BlindCrossing] = {}
    for alarm in sorted(alarms, key=lambda alarm: alarm.time):
        if alarm.rule == LINK_LOST and alarm.active:
            for crossing in alarm.crossings:
                entry = blind.setdefault(crossing, BlindCrossing(crossing, [], alarm.time))
                entry.sources.append(alarm.subject)
    for crossing in crossings:
        warning = points.get(f"{crossing}.warning")
        if warning and warning.value is None:
            blind.setdefault(crossing, BlindCrossing(crossing, [], warning.time))
    return list(blind.values())


async def _events(call: Call, shift: Search) -> ShiftEvents:
    book, newest = call.services.alarms, replace(shift, limit=_NEWEST)
    faults = await book.store.search(FaultRecord, replace(shift, limit=_MOST_FAULTS))
    tallies = await book.store.tally(shift)

    def began_or_ended(fault: FaultRecord) -> bool:
        return fault.time >= shift.start or (fault.closed is not None and fault.closed < shift.end)

    return ShiftEvents(
        faults=list(filter(began_or_ended, faults)),
        alarms=[AlarmCount(rule, title_of(rule), priority, count) for rule, priority, count in tallies],
        urgent=await book.store.search_alarms(replace(newest, fields={"priority": (URGENT,)})),
        audit=await find_worded(call, replace(newest, fields={"action": PUBLIC_ACTIONS})),
    )
