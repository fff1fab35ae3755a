"""The alarm book: what the runtime and the web see of alarms, faults and the audit log."""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from pzsdiag.alarms import lifecycle
from pzsdiag.alarms.audit import AuditEntry, RegisterActionName, audit_entry
from pzsdiag.alarms.model import (
    URGENT,
    Action,
    Alarm,
    AlarmUpdate,
    DesignAcknowledgement,
    FaultEntry,
    FaultRecord,
    Letter,
    MaintenanceWindow,
    MeasureKind,
    QueueLimits,
    Shelf,
    Trouble,
)
from pzsdiag.alarms.notify.outbox import open_destinations
from pzsdiag.alarms.peer import PEER_SILENT, Peer, PeerWatch
from pzsdiag.alarms.search import Search
from pzsdiag.alarms.self_check import OVERFLOW_CLEARS_AFTER, OWN_RULES, RisingCounters, own_troubles
from pzsdiag.alarms.state import BookState
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.alarms.storage.database import ResponseTimes
from pzsdiag.alarms.storage.store import AlarmStore
from pzsdiag.analysis.results import Finding
from pzsdiag.core.clock import Clock
from pzsdiag.core.refusals import ConflictError, NotFoundError, no_such_crossing
from pzsdiag.core.slices import in_slices
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site

_DEFAULT_LIMITS = QueueLimits()
_NO_ALARM = Text("there is no alarm {id}", "alarm {id} neexistuje")
_NO_FAULT = Text("there is no fault {id}", "porucha {id} neexistuje")
_NO_WINDOW = Text("{id} has no maintenance window", "na přejezdu {id} neprobíhá údržba")
_FAULT_CLOSED = Text("fault {id} is closed already", "porucha č. {id} je již uzavřena")
_NOT_SHELVED = Text(
    "a priority 1 alarm cannot be shelved; acknowledge it", "alarm priority 1 nelze odložit; potvrďte jej"
)


class AlarmBook:
    def __init__(self, state: BookState, clock: Clock) -> None:
        self.base_url = ""
        self.simulated = False
        self.cause_of: Callable[[str], Text | None] = lambda source: None
        """Why a source's link was lost."""
        self.is_watching: Callable[[], bool] = lambda: True
        """Whether events still flow. Alertmanager's watchdog stops when they do not."""
        self.peer_watch = PeerWatch()
        self._state, self._clock = state, clock
        self._overflows = RisingCounters[str](OVERFLOW_CLEARS_AFTER)

    @classmethod
    async def open(
        cls, data_dir: Path, site: Site, clock: Clock, limits: QueueLimits = _DEFAULT_LIMITS
    ) -> Self:
        destinations = open_destinations(site)
        store = await AlarmStore.open(data_dir, limits.unwritten)
        state = BookState(site, clock, store, await store.load(clock.now() - lifecycle.REPEAT_WITHIN), limits)
        state.use_site(site, destinations)
        async with state.change():
            state.outbox.place()
            # Alarms that were stored before there was a fault register enter it now.
            for alarm in list(state.alarms.open.values()):
                if (entered := state.faults.follow(None, alarm, alarm.time)) is not alarm:
                    state.alarms.put(entered)
        return cls(state, clock)

    def prepare_site(self, site: Site) -> Callable[[], None]:
        """Raises InputError, and changes nothing. The call that it returns puts the site in force."""
        return partial(self._state.use_site, site, open_destinations(site))

    def listen(self, listener: Callable[[AlarmUpdate], None]) -> Callable[[], None]:
        """Returns the call that ends the listening."""
        self._state.listeners.append(listener)
        return lambda: self._state.listeners.remove(listener)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._deliver())
            tasks.create_task(self._watch_peer())
            while True:
                await self.tick()
                await self._clock.sleep(1)

    async def close(self) -> None:
        await self._state.outbox.linger()
        async with self._state.change():
            self._state.outbox.collect(self._clock.now())
        await self._state.store.retry()
        await self._state.store.close()

    # What the server tells the book.

    async def observe(self, findings: Sequence[Finding], recorded: bool = True) -> None:
        """Versions of a finding come in order, and the newest decides."""
        if findings:
            async with self._state.change():
                await self._observe(findings, recorded)

    async def mark_recorded(self, findings: Iterable[Finding]) -> None:
        """The journal, which could not be written when these were found, now holds them and their events."""
        async with self._state.change():
            for alarm in (await self._state.find(set(map(lifecycle.alarm_id, findings)))).values():
                self._state.alarms.put(replace(alarm, recorded=True))

    async def reconcile(self, standing: Sequence[Finding]) -> None:
        """Leaves an active alarm for each of these lasting findings that is a violation, and for no other."""
        async with self._state.change():
            self._state.alarms.end_all_but({finding.id for finding in standing}, self._clock.now())
            await self._observe(standing, recorded=True)

    async def report_standing(self, rules: Collection[str], troubles: Iterable[Trouble]) -> None:
        """Raises these, and ends every other alarm of those rules."""
        async with self._state.change():
            self._state.alarms.report(rules, troubles, self._state.site, self._clock.now())

    async def audit(self, entry: AuditEntry) -> None:
        async with self._state.change():
            self._state.changes.audit[entry.id] = entry

    def knows_letter(self, letter_id: str, recipient: str) -> bool:
        return self._state.outbox.knows_letter(letter_id, recipient)

    async def send_letter(self, letter: Letter) -> None:
        """Queues it, unless its recipient has had one with this id."""
        async with self._state.change():
            self._state.outbox.post(letter, self._clock.now())

    async def prune(self, before: int) -> None:
        """Deletes closed alarms and audit entries from before that time. Faults are kept for good."""
        while await self._state.store.prune(before, self._clock.now()):
            await asyncio.sleep(0)

    # What operators do to alarms.

    async def acknowledge(self, ids: Collection[str], by: str, note: str = "") -> dict[str, Alarm]:
        """Returns those of the alarms that exist. The first acknowledgement of each stands."""
        async with self._state.change():
            alarms = await self._state.find(ids)
            async for key, alarm in in_slices(alarms.items()):
                if not alarm.acknowledged:
                    self._state.alarms.acknowledge(alarm, self._action(by, note))
                    alarms[key] = self._state.changes.alarms[key]
        return {key: self._state.store.as_shown(alarm) for key, alarm in alarms.items()}

    async def shelve(self, key: str, seconds: float, by: str, note: str = "") -> None:
        if (await self.alarm(key)).priority == URGENT:
            raise ConflictError(_NOT_SHELVED)
        await self.shelve_all([key], seconds, by, note)

    async def shelve_all(
        self, ids: Collection[str], seconds: float, by: str, note: str = ""
    ) -> dict[str, Alarm]:
        """Passes over priority 1. Returns those of the alarms that exist."""
        async with self._state.change():
            alarms, action = await self._state.find(ids), self._action(by, note)
            lesser = [alarm for alarm in alarms.values() if alarm.priority != URGENT]
            self._state.alarms.shelve(lesser, action.time + to_ns(seconds), action)
        return alarms

    async def unshelve(self, ids: Collection[str], by: str, note: str = "") -> dict[str, Alarm]:
        """Returns those of the alarms that exist."""
        async with self._state.change():
            alarms = await self._state.find(ids)
            self._state.alarms.unshelve(alarms.values(), self._action(by, note))
        return alarms

    async def open_window(self, crossing: str, seconds: float, by: str, note: str = "") -> MaintenanceWindow:
        async with self._state.change():
            action = self._action(by, note)
            return self._state.alarms.open_window(
                self._crossing(crossing).id, action.time + to_ns(seconds), action
            )

    async def close_window(self, crossing: str, by: str) -> MaintenanceWindow:
        async with self._state.change():
            if (window := self._state.alarms.windows.get(crossing)) is None:
                raise NotFoundError(_NO_WINDOW.format(id=repr(crossing)))
            self._state.alarms.close_window(crossing, self._action(by, ""))
            return window

    async def acknowledge_designs(self, crossings: Iterable[str], by: str, note: str = "") -> None:
        async with self._state.change():
            for crossing in [self._crossing(key) for key in crossings]:
                if crossing.id not in self._state.banner.in_force:
                    action = self._action(by, note)
                    self._state.banner.acknowledge(crossing, action)
                    self._log("design-acknowledge", action, crossing.id, crossing.id)

    # What operators do to faults.

    async def open_fault(self, crossing: str, description: str, by: str) -> FaultRecord:
        """If the crossing has an open fault, the description becomes a note on it."""
        async with self._state.change():
            action, joins = self._action(by, description), crossing in self._state.faults.open
            fault = self._state.faults.report(self._crossing(crossing).id, action)
            self._log("fault-note" if joins else "fault-open", action, fault.id, crossing)
            return fault

    async def note_fault(self, key: str, note: str, by: str) -> None:
        async with self._amending(key, "fault-note", by, note) as (fault, action):
            self._state.faults.note(fault, action)

    async def tell_of_fault(self, key: str, whom: str, by: str, note: str = "") -> None:
        async with self._amending(key, "fault-told", by, note, whom) as (fault, action):
            self._state.faults.tell(fault, whom, action)

    async def set_measure(self, key: str, kind: MeasureKind, by: str, note: str = "") -> None:
        async with self._amending(key, "fault-measure", by, note, kind) as (fault, action):
            self._state.faults.set_measure(fault, kind, action)

    async def close_fault(self, key: str, cause: str, repair: str, by: str) -> None:
        async with self._amending(key, "fault-close", by, "", f"{cause}; {repair}") as (fault, action):
            alarms = [
                a for a in self._state.alarms.open.values() if a.lasting and a.active and key in a.faults
            ]
            closed = self._state.faults.close(fault, cause, repair, action)
            for alarm in self._state.faults.carry_on(closed, alarms, action.time) if alarms else ():
                self._state.alarms.put(alarm)

    # What the book holds.

    def snapshot(self) -> dict[str, list[Any]]:
        """All that a page needs before it can follow the updates."""
        whole = AlarmUpdate(
            self.current(), self.open_faults(), self.maintenance(), self.design_acknowledgements()
        )
        peer_url = self._state.site.server.peer_url
        return whole.by_key() | {"peers": [Peer(peer_url.rstrip("/"))] if peer_url else []}

    def current(self) -> list[Alarm]:
        return sorted(self._state.shown.values(), key=lambda a: (a.priority, a.acknowledged, -a.time))

    def open_faults(self) -> list[FaultRecord]:
        return list(self._state.shown_faults.values())

    def maintenance(self) -> list[MaintenanceWindow]:
        return list(self._state.alarms.windows.values())

    def shelves(self) -> list[Shelf]:
        return list(self._state.alarms.shelves.values())

    def design_acknowledgements(self) -> list[DesignAcknowledgement]:
        return list(self._state.banner.in_force.values())

    async def alarm(self, key: str) -> Alarm:
        async with self._state.change():
            if alarm := (await self._state.find([key])).get(key):
                return self._state.store.as_shown(alarm)
        raise NotFoundError(_NO_ALARM.format(id=repr(key)))

    async def fault(self, key: str) -> FaultRecord:
        if fault := self._state.shown_faults.get(key) or (
            await self._state.store.find(FaultRecord, [key])
        ).get(key):
            return fault
        raise NotFoundError(_NO_FAULT.format(id=repr(key)))

    async def fault_history(self, *ids: str) -> list[FaultEntry]:
        return await self._state.store.fault_entries(ids)

    async def search_alarms(self, search: Search) -> list[Alarm]:
        return [self._state.store.as_shown(alarm) for alarm in await self._state.store.search(Alarm, search)]

    async def search_faults(self, search: Search) -> list[FaultRecord]:
        return await self._state.store.search(FaultRecord, search)

    async def search_audit(self, search: Search) -> list[AuditEntry]:
        return await self._state.store.search(AuditEntry, search)

    async def tally(self, search: Search) -> list[tuple[str, int, int]]:
        return await self._state.store.tally(search)

    async def response_times(self, start: int, end: int) -> ResponseTimes:
        return await self._state.store.response_times(start, end)

    def queue_depths(self) -> dict[str, int]:
        own = {"open-alarms": len(self._state.shown), "unwritten-alarms": len(self._state.store.held)}
        return own | self._state.outbox.depths()

    def dropped(self) -> dict[str, int]:
        own = {"open-alarms": self._state.alarms.dropped, "unwritten-alarms": self._state.store.dropped}
        return own | self._state.outbox.dropped()

    # What time does.

    async def tick(self) -> None:
        """One round of all that waits for a deadline. `run` makes one a second."""
        async with self._state.change() as now:
            self._state.publish(Changes(alarms=await self._state.store.retry()))
            self._state.alarms.expire(now)
            for alarm in self._state.outbox.escalate(self._state.alarms.open.values(), self._state.site, now):
                self._state.alarms.put(alarm)
            overflowing = self._overflows.risen(self.dropped(), now)
            troubles = own_troubles(self._state.store.failure, overflowing, self._state.outbox.troubles(now))
            self._state.alarms.report(OWN_RULES, troubles, self._state.site, now)
        self._state.outbox.wake.set()

    async def _deliver(self) -> None:
        while True:
            await self._state.outbox.wake.wait()
            self._state.outbox.wake.clear()
            async with self._state.change() as now:
                self._state.outbox.collect(now)
            base_url = self._state.site.server.public_url or self.base_url
            # Within a change, so that nothing is sent of one that is not yet on the disk.
            async with self._state.change() as now:
                self._state.outbox.send(self._state.site, base_url, now, self.is_watching(), self.simulated)

    async def _watch_peer(self) -> None:
        while True:
            if (troubles := await self.peer_watch.troubles(self._state.site.server.peer_url)) is not None:
                await self.report_standing([PEER_SILENT], troubles)
            await self._clock.sleep(self.peer_watch.pause_s)

    @asynccontextmanager
    async def _amending(
        self, key: str, name: RegisterActionName, by: str, note: str, detail: str = ""
    ) -> AsyncIterator[tuple[FaultRecord, Action]]:
        async with self._state.change():
            fault, action = await self.fault(key), self._action(by, note)
            if not fault.open:
                raise ConflictError(_FAULT_CLOSED.format(id=key))
            yield fault, action
            self._log(name, action, key, fault.crossing, detail)

    async def _observe(self, findings: Sequence[Finding], recorded: bool) -> None:
        ids = [lifecycle.alarm_id(finding) for finding in findings]
        known, newest = await self._state.find(ids), dict(zip(ids, findings, strict=True))
        async for key, finding in in_slices(zip(ids, findings, strict=True)):
            alarm = self._state.changes.alarms.get(key) or known.get(key)
            # After a crash old versions are offered again, and must not bring back what has ended.
            if finding is newest[key] or not (alarm and alarm.lasting and not alarm.active):
                finding = lifecycle.explained(finding, alarm, self.cause_of)
                self._state.alarms.observe(finding, alarm, recorded, self._clock.now())

    def _crossing(self, key: str) -> Crossing:
        if key not in self._state.site.crossings:
            raise no_such_crossing(key)
        return self._state.site.crossings[key]

    def _action(self, by: str, note: str) -> Action:
        return Action(by, self._clock.now(), note)

    def _log(
        self, name: RegisterActionName, action: Action, target: str, crossing: str, detail: str = ""
    ) -> None:
        entry = audit_entry(name, action, target, detail, (crossing,))
        self._state.changes.audit[entry.id] = entry
