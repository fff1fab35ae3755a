"""The fault register."""

from collections.abc import AsyncIterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated

from aiohttp import web
from pydantic import StringConstraints

from pzsdiag.alarms.audit import actor_of
from pzsdiag.alarms.model import FaultEntry, FaultRecord, MeasureKind
from pzsdiag.alarms.search import Search
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR
from pzsdiag.reports.sheets import Column, Sheet
from pzsdiag.site.model import Site
from pzsdiag.web.listings import BookListing, Finder, all_pages, one_page
from pzsdiag.web.queries import Noted, Parameters
from pzsdiag.web.routes.exports import Form, export_sheet
from pzsdiag.web.routing import ApiError, Call, Routes

routes = Routes()

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class FaultListing(BookListing):
    open: bool | None = None
    alarm: str | None = None
    passage: str | None = None
    fault: str | None = None
    measure_in_force: bool | None = None

    def to_search(self, site: Site) -> Search:
        return self.search_by(
            site,
            open=self.open,
            alarms=self.alarm,
            passages=self.passage,
            id=self.fault,
            measure_in_force=self.measure_in_force,
        )


class FaultExport(FaultListing, Form):
    pass


class NewFault(Parameters):
    crossing: str
    description: Words


class NewNote(Parameters):
    note: Words


class NewTelling(Noted):
    whom: Words


class NewMeasure(Noted):
    kind: MeasureKind
    """`none` lifts the measure in force; if there is none, it declares a measure needless."""


class Closing(Parameters):
    cause: Words
    repair: Words


@dataclass(frozen=True)
class FaultPage:
    faults: list[FaultRecord]
    next: str | None


@dataclass(frozen=True, kw_only=True)
class FaultWithHistory(FaultRecord):
    history: list[FaultEntry]
    navigation: str | None
    """A link that leads to the crossing, if it has a location."""


_DISPATCHER_ONLY = Text(
    "only a dispatcher lifts a measure, or declares one needless",
    "opatření může zrušit, nebo označit za nepotřebné, jen dispečer",
)
_NUMBER, _CROSSING = Text("Fault", "Porucha č."), Text("Crossing", "Přejezd")
_FAULTS: Sheet[FaultRecord] = Sheet(
    Text("faults", "Záznamník poruch"),
    (
        Column(_NUMBER, lambda fault: int(fault.id)),
        Column(_CROSSING, lambda fault: fault.crossing),
        Column(Text("Opened", "Zapsána"), lambda fault: fault.time, is_time=True),
        Column(Text("Opened by", "Zapsal"), lambda fault: actor_of(fault.opened_by)),
        Column(Text("Priority", "Priorita"), lambda fault: fault.priority),
        Column(Text("Title", "Název"), lambda fault: fault.title),
        Column(Text("Description", "Popis"), lambda fault: fault.description),
        Column(Text("Alarms", "Počet alarmů"), lambda fault: len(fault.alarms)),
        Column(Text("Acknowledged", "Potvrzena"), lambda fault: fault.acknowledged, is_time=True),
        Column(Text("Told", "Ohlášeno"), lambda fault: ", ".join(told.whom for told in fault.told)),
        Column(Text("Measure", "Opatření"), lambda fault: fault.measure.title if fault.measure else None),
        Column(Text("Closed", "Uzavřena"), lambda fault: fault.closed, is_time=True),
        Column(
            Text("Closed by", "Uzavřel"), lambda fault: actor_of(fault.closed_by) if fault.closed_by else None
        ),
        Column(
            Text("Hours to repair", "Hodin do opravy"),
            lambda fault: round((fault.closed - fault.time) / HOUR, 2) if fault.closed else None,
        ),
        Column(Text("Cause", "Příčina"), lambda fault: fault.cause),
        Column(Text("Repair", "Oprava"), lambda fault: fault.repair),
        Column(
            Text("Measure lifted", "Opatření zrušeno"),
            lambda f: f.lifted.time if f.lifted else None,
            is_time=True,
        ),
    ),
)
_HISTORY: Sheet[tuple[FaultRecord, FaultEntry]] = Sheet(
    Text("fault-history", "Průběh poruch"),
    (
        Column(_NUMBER, lambda row: int(row[0].id)),
        Column(_CROSSING, lambda row: row[0].crossing),
        Column(Text("Time", "Čas"), lambda row: row[1].time, is_time=True),
        Column(Text("Who", "Kdo"), lambda row: actor_of(row[1].by)),
        Column(Text("Entry", "Záznam"), lambda row: row[1].text),
        Column(Text("Note", "Poznámka"), lambda row: row[1].note),
    ),
)


def _finder(call: Call) -> Finder[FaultRecord]:
    return partial(call.services.alarms.store.search, FaultRecord)


def refuse_unless_dispatcher(call: Call) -> None:
    if not call.identity.may_lift_measures:
        raise ApiError(403, _DISPATCHER_ONLY)


@routes.add("GET", "/api/v1/faults", role="viewer")
async def faults(call: Call, query: FaultListing) -> FaultPage:
    """Faults in the order of their opening. `from` and `to` select those open at any time between them."""
    return FaultPage(*await one_page(_finder(call), query.to_search(call.site)))


@routes.add("GET", "/api/v1/faults/{fault_id}", role="viewer")
async def fault(call: Call, fault_id: str) -> FaultWithHistory:
    """One fault, with its history in the order in which it was written."""
    found = await call.services.alarms.fault(fault_id)
    known = {field.name: getattr(found, field.name) for field in fields(found)}
    history = await call.services.alarms.store.fault_entries([fault_id])
    return FaultWithHistory(**known, history=history, navigation=call.site.navigation_link(found.crossing))


@routes.add("POST", "/api/v1/faults", role="dispatcher")
async def open_fault(call: Call, body: NewFault) -> FaultWithHistory:
    """Opens a fault. If the crossing has an open one, the description becomes a note on it."""
    opened = await call.services.desk.open_fault(body.crossing, body.description, call.identity.name)
    return await fault(call, opened.id)


@routes.add("POST", "/api/v1/faults/{fault_id}/notes", role="dispatcher")
async def add_note(call: Call, fault_id: str, body: NewNote) -> FaultWithHistory:
    """Adds a note. Every change of a closed fault but the lifting of its measure is refused with 409."""
    await call.services.desk.note_fault(fault_id, body.note, call.identity.name)
    return await fault(call, fault_id)


@routes.add("POST", "/api/v1/faults/{fault_id}/told", role="dispatcher")
async def add_told(call: Call, fault_id: str, body: NewTelling) -> FaultWithHistory:
    """Records who was told of the fault."""
    await call.services.desk.tell_of_fault(fault_id, body.whom, call.identity.name, body.note)
    return await fault(call, fault_id)


@routes.add("POST", "/api/v1/faults/{fault_id}/measure", role="dispatcher")
async def set_measure(call: Call, fault_id: str, body: NewMeasure) -> FaultWithHistory:
    """Replaces the measure in force. A maintainer's `none` asks a dispatcher to lift it."""
    if body.kind == "none" and not call.identity.may_lift_measures:
        await call.services.desk.request_lift(fault_id, call.identity.name, body.note)
    else:
        await call.services.desk.set_measure(fault_id, body.kind, call.identity.name, body.note)
    return await fault(call, fault_id)


@routes.add("POST", "/api/v1/faults/{fault_id}/lift", role="dispatcher")
async def lift_measure(call: Call, fault_id: str, body: Noted) -> FaultWithHistory:
    """Ends the measure in force, also of a closed fault; 409 if there is none. A maintainer gets 403."""
    refuse_unless_dispatcher(call)
    await call.services.desk.lift_measure(fault_id, call.identity.name, body.note)
    return await fault(call, fault_id)


@routes.add("POST", "/api/v1/faults/{fault_id}/close", role="maintainer")
async def close_fault(call: Call, fault_id: str, body: Closing) -> FaultWithHistory:
    """Closes the fault; its measure stays in force. If an alarm of it still stands, the next fault opens."""
    await call.services.desk.close_fault(fault_id, body.cause, body.repair, call.identity.name)
    return await fault(call, fault_id)


@routes.add("GET", "/api/v1/export/faults", role="viewer", answers="text/csv")
async def export_faults(call: Call, query: FaultExport) -> web.Response:
    """The whole filtered list, for a spreadsheet: a row for each fault."""
    pages = all_pages(_finder(call), query.to_search(call.site))
    return await export_sheet(call, query, _FAULTS, pages)


@routes.add("GET", "/api/v1/export/fault-history", role="viewer", answers="text/csv")
async def export_history(call: Call, query: FaultExport) -> web.Response:
    """The histories of the same faults: a row for each entry."""

    async def rows() -> AsyncIterator[list[tuple[FaultRecord, FaultEntry]]]:
        async for page in all_pages(_finder(call), query.to_search(call.site)):
            places = {each.id: place for place, each in enumerate(page)}
            entries = sorted(
                await call.services.alarms.store.fault_entries(places), key=lambda e: places[e.fault]
            )
            yield [(page[places[entry.fault]], entry) for entry in entries]

    return await export_sheet(call, query, _HISTORY, rows())
