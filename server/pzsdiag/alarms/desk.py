"""What people do to the alarm book. Each command is checked, carried out and written to the audit log."""

from collections.abc import AsyncIterator, Collection, Iterable
from contextlib import asynccontextmanager
from typing import Literal

from pzsdiag.alarms.audit import AuditEntry, RegisterActionName, audit_entry
from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.model import (
    URGENT,
    Action,
    Alarm,
    FaultRecord,
    MaintenanceWindow,
    MeasureKind,
    SiteChange,
    SwitchOut,
)
from pzsdiag.alarms.switch_outs import has_switch_out_contact
from pzsdiag.core.refusals import ConflictError, NotFoundError, no_such_crossing
from pzsdiag.core.slices import in_slices
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Crossing

_NO_WINDOW = Text("{id} has no maintenance window", "na přejezdu {id} neprobíhá údržba")
_FAULT_CLOSED = Text("fault {id} is closed already", "porucha č. {id} je již uzavřena")
_NO_MEASURE = Text("fault {id} has no measure in force", "u poruchy č. {id} žádné opatření neplatí")
_NO_OPEN_FAULT = Text(
    "the alarm has no open fault to record this in; acknowledge it alone, or report a fault first",
    "alarm nemá otevřenou poruchu, ke které by šel zápis připojit; jen jej potvrďte, nebo nejprve zapište"
    " poruchu",
)
_NOT_SHELVED = Text(
    "a priority 1 alarm cannot be shelved; acknowledge it", "alarm priority 1 nelze odložit; potvrďte jej"
)
_HAS_CONTACT = Text(
    "a contact reports whether {id} is switched out, so it cannot be marked by hand",
    "vypnutí přejezdu {id} hlásí kontakt, a proto je nelze označit ručně",
)
_OUT_ALREADY = Text("{id} is marked as switched out already", "přejezd {id} už je označen jako vypnutý")
_NOT_OUT = Text("{id} is not marked as switched out", "přejezd {id} není označen jako vypnutý")


class Desk:
    def __init__(self, book: AlarmBook) -> None:
        self._book = book

    # Alarms.

    async def acknowledge(
        self,
        ids: Collection[str],
        by: str,
        note: str = "",
        told: str = "",
        measure: MeasureKind | None = None,
    ) -> dict[str, Alarm]:
        """Returns those of the alarms that exist. The first acknowledgement of each stands.

        `told` and `measure` go into the open faults of the alarms' crossings.
        """
        book = self._book
        async with self._acting(by, note) as action:
            alarms = await book.find(ids)
            if (told or measure) and alarms and not self._open_faults_at(alarms.values()):
                raise ConflictError(_NO_OPEN_FAULT)
            async for key, alarm in in_slices(alarms.items()):
                if not alarm.acknowledged:
                    book.alarms.acknowledge(alarm, action)
                    alarms[key] = book.changes.alarms[key]
        # A change of its own, so that a fault's history has the acknowledgement first.
        async with self._acting(by, note) as action:
            for fault in self._open_faults_at(alarms.values()):
                if told:
                    fault = self._tell(fault, told, Action(by, action.time))
                # Acknowledging never lifts a measure, and never restarts the one in force.
                stays = fault.measure is not None and measure in ("none", fault.measure.kind)
                if measure and not stays:
                    self._set_measure(fault, measure, action)
        return {key: book.store.as_shown(alarm) for key, alarm in alarms.items()}

    async def shelve(self, key: str, seconds: float, by: str, note: str = "") -> None:
        if (await self._book.alarm(key)).priority == URGENT:
            raise ConflictError(_NOT_SHELVED)
        await self.shelve_all([key], seconds, by, note)

    async def shelve_all(
        self, ids: Collection[str], seconds: float, by: str, note: str = ""
    ) -> dict[str, Alarm]:
        """Passes over priority 1. Returns those of the alarms that exist."""
        async with self._acting(by, note) as action:
            alarms = await self._book.find(ids)
            lesser = [alarm for alarm in alarms.values() if alarm.priority != URGENT]
            self._book.alarms.shelve(lesser, action.time + to_ns(seconds), action)
        return alarms

    async def unshelve(self, ids: Collection[str], by: str, note: str = "") -> dict[str, Alarm]:
        """Returns those of the alarms that exist."""
        async with self._acting(by, note) as action:
            alarms = await self._book.find(ids)
            self._book.alarms.unshelve(alarms.values(), action)
        return alarms

    # Crossings.

    async def open_window(self, crossing: str, seconds: float, by: str, note: str = "") -> MaintenanceWindow:
        async with self._acting(by, note) as action:
            until = action.time + to_ns(seconds)
            return self._book.alarms.open_window(self._crossing(crossing).id, until, action)

    async def close_window(self, crossing: str, by: str) -> MaintenanceWindow:
        async with self._acting(by) as action:
            if (window := self._book.alarms.windows.get(crossing)) is None:
                raise NotFoundError(_NO_WINDOW.format(id=repr(crossing)))
            self._book.alarms.close_window(crossing, action)
            return window

    async def mark_switched_out(
        self, crossing: str, switched_out: bool, by: str, note: str = ""
    ) -> SwitchOut:
        async with self._acting(by, note) as action:
            if has_switch_out_contact(self._book.site, self._crossing(crossing).id):
                raise ConflictError(_HAS_CONTACT.format(id=crossing))
            if self._book.switch_outs.is_out(crossing) == switched_out:
                raise ConflictError((_OUT_ALREADY if switched_out else _NOT_OUT).format(id=crossing))
            self._log("switch-out" if switched_out else "switch-in", action, crossing, crossings=(crossing,))
            return self._book.switch_outs.mark(crossing, switched_out, action)

    async def acknowledge_designs(self, crossings: Iterable[str], by: str, note: str = "") -> None:
        async with self._acting(by, note) as action:
            for crossing in [self._crossing(key) for key in crossings]:
                if crossing.id not in self._book.banner.in_force:
                    self._book.banner.acknowledge(crossing, action)
                    self._log("design-acknowledge", action, crossing.id, crossings=(crossing.id,))

    # Faults.

    async def open_fault(self, crossing: str, description: str, by: str) -> FaultRecord:
        """If the crossing has an open fault, the description becomes a note on it."""
        async with self._acting(by, description) as action:
            joins = self._book.faults.open_at(crossing) is not None
            fault = self._book.faults.report(self._crossing(crossing).id, action)
            self._log("fault-note" if joins else "fault-open", action, fault.id, crossings=fault.crossings)
            return fault

    async def note_fault(self, key: str, note: str, by: str) -> None:
        async with self._acting(by, note) as action:
            fault = self._book.faults.note(await self._open_fault(key), action)
            self._log("fault-note", action, key, crossings=fault.crossings)

    async def tell_of_fault(self, key: str, whom: str, by: str, note: str = "") -> None:
        async with self._acting(by, note) as action:
            self._tell(await self._open_fault(key), whom, action)

    async def set_measure(self, key: str, kind: MeasureKind, by: str, note: str = "") -> None:
        """`none` lifts the measure in force. If there is none, it declares a measure needless."""
        async with self._acting(by, note) as action:
            self._set_measure(await self._open_fault(key), kind, action)

    async def request_lift(self, key: str, by: str, note: str = "") -> None:
        async with self._acting(by, note) as action:
            fault = self._book.faults.request_lift(await self._open_fault(key), action)
            self._log("fault-lift-request", action, key, crossings=fault.crossings)

    async def lift_measure(self, key: str, by: str, note: str = "") -> None:
        async with self._acting(by, note) as action:
            fault = await self._book.fault(key)
            if not (fault.measure and fault.measure_in_force):
                raise ConflictError(_NO_MEASURE.format(id=key))
            self._book.faults.lift(fault, action)
            self._log("fault-lift", action, key, fault.measure.kind, fault.crossings)

    async def close_fault(self, key: str, cause: str, repair: str, by: str) -> None:
        book = self._book
        async with self._acting(by) as action:
            closed = book.faults.close(await self._open_fault(key), cause, repair, action)
            self._log("fault-close", action, key, f"{cause}; {repair}", closed.crossings)
            held = (alarm for alarm in book.alarms.open.values() if key in alarm.faults)
            if standing := [alarm for alarm in held if alarm.lasting and alarm.active]:
                for alarm in book.faults.carry_on(closed, standing, action.time):
                    book.alarms.put(alarm)

    # The shift and the site.

    async def hand_over(
        self,
        step: Literal["handover-offer", "handover"],
        other: str,
        lines: Iterable[str],
        by: str,
        note: str,
    ) -> AuditEntry:
        async with self._acting(by, note) as action:
            return self._log(step, action, other, ", ".join(lines))

    async def record_site_change(self, change: SiteChange) -> None:
        async with self._acting(change.by) as action:
            self._book.changes.site_changes[change.id] = change
            if change.kind == "reload":
                self._log("site-reload", action, change.version, str(len(change.changes) + change.unlisted))
            elif change.kind == "refused":
                self._log("site-refused", action, change.version)

    @asynccontextmanager
    async def _acting(self, by: str, note: str = "") -> AsyncIterator[Action]:
        async with self._book.change() as now:
            yield Action(by, now, note)

    def _tell(self, fault: FaultRecord, whom: str, action: Action) -> FaultRecord:
        self._log("fault-told", action, fault.id, whom, fault.crossings)
        return self._book.faults.tell(fault, whom, action)

    def _set_measure(self, fault: FaultRecord, kind: MeasureKind, action: Action) -> None:
        if kind != "none":
            self._book.faults.set_measure(fault, kind, action)
        elif fault.measure:
            self._book.faults.lift(fault, action)
        else:
            self._book.faults.declare_measure_needless(fault, action)
        self._log("fault-measure", action, fault.id, kind, fault.crossings)

    def _open_faults_at(self, alarms: Iterable[Alarm]) -> list[FaultRecord]:
        crossings = dict.fromkeys(crossing for alarm in alarms for crossing in alarm.crossings)
        return [fault for fault in map(self._book.faults.open_at, crossings) if fault]

    async def _open_fault(self, key: str) -> FaultRecord:
        fault = await self._book.fault(key)
        if not fault.open:
            raise ConflictError(_FAULT_CLOSED.format(id=key))
        return fault

    def _crossing(self, key: str) -> Crossing:
        if key not in self._book.site.crossings:
            raise no_such_crossing(key)
        return self._book.site.crossings[key]

    def _log(
        self,
        name: RegisterActionName,
        action: Action,
        target: str,
        detail: str = "",
        crossings: tuple[str, ...] = (),
    ) -> AuditEntry:
        entry = audit_entry(name, action, target, detail, crossings)
        self._book.changes.audit[entry.id] = entry
        return entry
