"""Alarms, and what operators do to them."""

from dataclasses import dataclass
from typing import Annotated, Literal

from aiohttp import web
from pydantic import Field, StringConstraints

from pzsdiag.alarms.audit import actor_of
from pzsdiag.alarms.model import (
    LONGEST_COVER_S,
    URGENT,
    Alarm,
    DesignAcknowledgement,
    MaintenanceWindow,
    MeasureKind,
    Shelf,
    SwitchOut,
)
from pzsdiag.alarms.search import Search
from pzsdiag.core.text import Text
from pzsdiag.reports.sheets import Column, Sheet
from pzsdiag.site.model import Site
from pzsdiag.web.listings import BookListing, all_pages, one_page
from pzsdiag.web.queries import Noted
from pzsdiag.web.routes.exports import Form, export_sheet
from pzsdiag.web.routes.faults import refuse_unless_dispatcher
from pzsdiag.web.routing import Call, Routes

routes = Routes()


class AlarmListing(BookListing):
    rule: str | None = None
    subject: str | None = None
    passage: str | None = None
    priority: int | None = Field(None, ge=1, le=3)
    active: bool | None = None
    acknowledged: bool | None = None
    open: bool | None = None
    """Whether it is on the dispatcher's list."""
    suppressed: Literal["shelved", "maintenance"] | None = None

    def to_search(self, site: Site) -> Search:
        """Each parameter that this adds to the common ones selects by the field of that name."""
        own = AlarmListing.model_fields.keys() - BookListing.model_fields.keys()
        return self.search_by(site, **self.model_dump(include=own))


class AlarmExport(AlarmListing, Form):
    pass


class ManyAlarms(Noted):
    ids: list[str] = Field(max_length=10_000)


class Acknowledging(Noted):
    told: Annotated[str, StringConstraints(strip_whitespace=True)] | None = None
    """Who was told. It goes into the alarm's fault."""
    measure: MeasureKind | None = None
    """For the alarm's fault. `none` declares a measure needless, and never lifts one that is in force."""

    async def carry_out(self, call: Call, ids: list[str]) -> dict[str, Alarm]:
        if self.measure == "none":
            refuse_unless_dispatcher(call)
        return await call.services.desk.acknowledge(
            ids, call.identity.name, self.note, self.told or "", self.measure
        )


class AcknowledgingMany(ManyAlarms, Acknowledging):
    pass


class ForATime(Noted):
    duration_s: float = Field(ge=1, le=LONGEST_COVER_S, strict=True)


class ManyForATime(ManyAlarms, ForATime):
    pass


class ManyCrossings(Noted):
    crossings: list[str] = Field(max_length=10_000)


class NewWindow(ForATime):
    crossing: str


class Switching(Noted):
    crossing: str
    switched_out: bool = Field(strict=True)


@dataclass(frozen=True)
class SwitchOutList:
    switch_outs: list[SwitchOut]


@dataclass(frozen=True)
class AlarmPage:
    alarms: list[Alarm]
    next: str | None


@dataclass(frozen=True)
class Shelved:
    shelved: int
    refused: list[str]
    """Those of priority 1."""
    unknown: list[str]


@dataclass(frozen=True)
class Unshelved:
    unshelved: int
    unknown: list[str]


@dataclass(frozen=True)
class DesignAcknowledgements:
    design_acknowledgements: list[DesignAcknowledgement]


@dataclass(frozen=True)
class Acknowledged:
    acknowledged: int
    unknown: list[str]


@dataclass(frozen=True)
class ShelfList:
    shelves: list[Shelf]


@dataclass(frozen=True)
class Windows:
    maintenance: list[MaintenanceWindow]


_COVERS = {"shelved": Text("shelved", "odloženo"), "maintenance": Text("maintenance", "údržba")}
_SHEET: Sheet[Alarm] = Sheet(
    Text("alarms", "Alarmy"),
    (
        Column(Text("Time", "Čas"), lambda alarm: alarm.time, is_time=True),
        Column(Text("Priority", "Priorita"), lambda alarm: alarm.priority),
        Column(Text("Subject", "Prvek"), lambda alarm: f"{alarm.subject} {alarm.detail}".strip()),
        Column(Text("Crossings", "Přejezdy"), lambda alarm: ", ".join(alarm.crossings)),
        Column(Text("Alarm", "Alarm"), lambda alarm: alarm.title),
        Column(Text("Message", "Zpráva"), lambda alarm: alarm.message),
        Column(Text("Ended", "Konec"), lambda alarm: alarm.cleared if alarm.lasting else None, is_time=True),
        Column(
            Text("Acknowledged", "Potvrzeno"),
            lambda a: a.acknowledgement.time if a.acknowledgement else None,
            True,
        ),
        Column(
            Text("By", "Potvrdil"), lambda a: actor_of(a.acknowledgement.by) if a.acknowledgement else None
        ),
        Column(Text("Note", "Poznámka"), lambda a: a.acknowledgement.note if a.acknowledgement else None),
        Column(Text("Set aside", "Potlačeno"), lambda alarm: _COVERS.get(alarm.suppressed or "")),
        Column(Text("Faults", "Poruchy č."), lambda alarm: ", ".join(alarm.faults)),
        Column(Text("Rule", "Pravidlo"), lambda alarm: alarm.rule),
        Column(Text("Id", "Id"), lambda alarm: alarm.id),
    ),
)


@routes.add("GET", "/api/v1/alarms", role="viewer")
async def alarms(call: Call, query: AlarmListing) -> AlarmPage:
    """Alarms in time order; with no filter, cleared and acknowledged ones too."""
    return AlarmPage(*await one_page(call.services.alarms.store.search_alarms, query.to_search(call.site)))


@routes.add("GET", "/api/v1/export/alarms", role="viewer", answers="text/csv")
async def export_alarms(call: Call, query: AlarmExport) -> web.Response:
    """The whole filtered list, for a spreadsheet."""
    pages = all_pages(call.services.alarms.store.search_alarms, query.to_search(call.site))
    return await export_sheet(call, query, _SHEET, pages)


@routes.add("GET", "/api/v1/alarms/{alarm_id}", role="viewer")
async def alarm(call: Call, alarm_id: str) -> Alarm:
    """One alarm."""
    return await call.services.alarms.alarm(alarm_id)


@routes.add("POST", "/api/v1/alarms/{alarm_id}/ack", role="dispatcher")
async def acknowledge(call: Call, alarm_id: str, body: Acknowledging) -> Alarm:
    """Acknowledges this one occurrence, once. With no open fault, `told` and `measure` get 409."""
    await body.carry_out(call, [alarm_id])
    return await alarm(call, alarm_id)


@routes.add("POST", "/api/v1/alarms/ack", role="dispatcher")
async def acknowledge_many(call: Call, body: AcknowledgingMany) -> Acknowledged:
    """Acknowledges the named occurrences, and so none that the caller has not seen."""
    found = await body.carry_out(call, body.ids)
    return Acknowledged(len(found), [key for key in body.ids if key not in found])


@routes.add("POST", "/api/v1/alarms/{alarm_id}/shelve", role="dispatcher")
async def shelve(call: Call, alarm_id: str, body: ForATime) -> Alarm:
    """Sets this alarm and its repeats aside for a time. Priority 1 is refused with 409."""
    await call.services.desk.shelve(alarm_id, body.duration_s, call.identity.name, body.note)
    return await alarm(call, alarm_id)


@routes.add("POST", "/api/v1/alarms/{alarm_id}/unshelve", role="dispatcher")
async def unshelve(call: Call, alarm_id: str, body: Noted) -> Alarm:
    """Ends the shelving of this alarm and its repeats."""
    await call.services.desk.unshelve([alarm_id], call.identity.name, body.note)
    return await alarm(call, alarm_id)


@routes.add("POST", "/api/v1/alarms/shelve", role="dispatcher")
async def shelve_many(call: Call, body: ManyForATime) -> Shelved:
    """Shelves the named alarms together, all but those of priority 1."""
    found = await call.services.desk.shelve_all(body.ids, body.duration_s, call.identity.name, body.note)
    refused = [key for key, alarm in found.items() if alarm.priority == URGENT]
    return Shelved(len(found) - len(refused), refused, [key for key in body.ids if key not in found])


@routes.add("POST", "/api/v1/alarms/unshelve", role="dispatcher")
async def unshelve_many(call: Call, body: ManyAlarms) -> Unshelved:
    """Ends the shelving of the named alarms and their repeats."""
    found = await call.services.desk.unshelve(body.ids, call.identity.name, body.note)
    return Unshelved(len(found), [key for key in body.ids if key not in found])


@routes.add("GET", "/api/v1/shelves", role="viewer")
async def shelves(call: Call) -> ShelfList:
    """What is shelved now, by whom and until when."""
    return ShelfList(list(call.services.alarms.alarms.shelves.values()))


@routes.add("GET", "/api/v1/maintenance", role="viewer")
async def windows(call: Call) -> Windows:
    """The open maintenance windows."""
    return Windows(list(call.services.alarms.alarms.windows.values()))


@routes.add("POST", "/api/v1/maintenance", role="maintainer")
async def open_window(call: Call, body: NewWindow) -> MaintenanceWindow:
    """Sets a crossing's alarms of priority 2 and 3 aside for a time. Replaces its open window."""
    return await call.services.desk.open_window(body.crossing, body.duration_s, call.identity.name, body.note)


@routes.add("DELETE", "/api/v1/maintenance/{crossing}", role="maintainer")
async def close_window(call: Call, crossing: str) -> MaintenanceWindow:
    """Closes a crossing's maintenance window before it expires."""
    return await call.services.desk.close_window(crossing, call.identity.name)


@routes.add("GET", "/api/v1/switch-outs", role="viewer")
async def switch_outs(call: Call) -> SwitchOutList:
    """The crossings that a maintainer has marked as switched out."""
    return SwitchOutList(call.services.alarms.switch_outs.in_force())


@routes.add("POST", "/api/v1/switch-outs", role="maintainer")
async def mark_switched_out(call: Call, body: Switching) -> SwitchOut:
    """Records a crossing as switched out, or back in, as an event. 409 where a contact reports that."""
    return await call.services.desk.mark_switched_out(
        body.crossing, body.switched_out, call.identity.name, body.note
    )


@routes.add("GET", "/api/v1/design/ack", role="viewer")
async def design_acknowledgements(call: Call) -> DesignAcknowledgements:
    """The crossings whose unsafe design is acknowledged, and whose description has not changed since."""
    return DesignAcknowledgements(list(call.services.alarms.banner.in_force.values()))


@routes.add("POST", "/api/v1/design/ack", role="dispatcher")
async def acknowledge_designs(call: Call, body: ManyCrossings) -> DesignAcknowledgements:
    """Takes these crossings off the banner of unsafe designs, for everybody."""
    await call.services.desk.acknowledge_designs(body.crossings, call.identity.name, body.note)
    return await design_acknowledgements(call)
