"""The alarm book: all alarms and faults in memory, and the one path by which they change.

A change is made in memory, goes onto the disk, and only then reaches panels and recipients.
What people do to the book is in `desk`, and its past is asked of `store`.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from pzsdiag.alarms import lifecycle
from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.design_banner import DesignBanner
from pzsdiag.alarms.faults import FaultRegister
from pzsdiag.alarms.incidents import Incidents
from pzsdiag.alarms.model import Alarm, AlarmUpdate, FaultRecord, Letter, QueueLimits, Trouble
from pzsdiag.alarms.notify.outbox import Destinations, Outbox, open_destinations
from pzsdiag.alarms.open_alarms import OpenAlarms
from pzsdiag.alarms.peer import PEER_SILENT, Peer, PeerWatch
from pzsdiag.alarms.self_check import OVERFLOW_CLEARS_AFTER, OWN_RULES, RisingCounters, own_troubles
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.alarms.storage.database import SavedState
from pzsdiag.alarms.storage.store import AlarmStore
from pzsdiag.alarms.switch_outs import SwitchOuts
from pzsdiag.analysis.results import Finding
from pzsdiag.core.clock import Clock
from pzsdiag.core.refusals import NotFoundError
from pzsdiag.core.slices import in_slices
from pzsdiag.core.text import Text
from pzsdiag.site.model import Site

_DEFAULT_LIMITS = QueueLimits()
_NO_ALARM = Text("there is no alarm {id}", "alarm {id} neexistuje")
_NO_FAULT = Text("there is no fault {id}", "porucha {id} neexistuje")


class AlarmBook:
    def __init__(
        self, site: Site, clock: Clock, store: AlarmStore, saved: SavedState, limits: QueueLimits
    ) -> None:
        self.site, self.clock, self.store = site, clock, store
        self.base_url = ""
        self.simulated = False
        self.cause_of: Callable[[str], Text | None] = lambda source: None
        """Why a source's link was lost."""
        self.is_watching: Callable[[], bool] = lambda: True
        """Whether events still flow. Alertmanager's watchdog stops when they do not."""
        self.peer_watch = PeerWatch()
        self.changes = changes = Changes()
        self.alarms = OpenAlarms(saved.alarms, saved.shelves, saved.windows, changes, limits.open_alarms)
        self.faults = FaultRegister(saved.faults, saved.last_fault, changes.faults, changes.fault_entries)
        self.banner = DesignBanner(saved.designs, changes.designs)
        self.switch_outs = SwitchOuts(saved.switch_outs, changes.switch_outs)
        self._incidents = Incidents(saved.alarms)
        # What the panels were last told: the open alarms, and the faults that mark a crossing.
        self._shown = dict(self.alarms.open)
        self._shown_faults = {fault.id: fault for fault in saved.faults}
        self.outbox = Outbox(saved.notices, saved.letters, changes, limits.notices, self._shown)
        self._listeners: list[Callable[[AlarmUpdate], None]] = []
        self._overflows = RisingCounters[str](OVERFLOW_CLEARS_AFTER)
        self._lock = asyncio.Lock()

    @classmethod
    async def open(
        cls, data_dir: Path, site: Site, clock: Clock, limits: QueueLimits = _DEFAULT_LIMITS
    ) -> Self:
        destinations = open_destinations(site)
        store = await AlarmStore.open(data_dir, limits.unwritten)
        book = cls(site, clock, store, await store.load(clock.now() - lifecycle.REPEAT_WITHIN), limits)
        book._use_site(site, destinations)
        async with book.change():
            book.outbox.place()
            # Alarms that were stored before there was a fault register enter it now.
            for alarm in list(book.alarms.open.values()):
                if (entered := book.faults.follow(None, alarm, alarm.time)) is not alarm:
                    book.alarms.put(entered)
        return book

    def prepare_site(self, site: Site) -> Callable[[], None]:
        """Raises InputError, and changes nothing. The call that it returns puts the site in force."""
        return partial(self._use_site, site, open_destinations(site))

    def listen(self, listener: Callable[[AlarmUpdate], None]) -> Callable[[], None]:
        """Returns the call that ends the listening."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._deliver())
            tasks.create_task(self._watch_peer())
            while True:
                await self.tick()
                await self.clock.sleep(1)

    async def close(self) -> None:
        await self.outbox.linger()
        async with self.change() as now:
            self.outbox.collect(now)
        await self.store.retry()
        await self.store.close()

    @asynccontextmanager
    async def change(self) -> AsyncIterator[int]:
        """Makes one change at a time, and stores and publishes it at the end. Yields the present time."""
        async with self._lock:
            yield self.clock.now()
            await self._commit()

    # What the server tells the book.

    async def observe(self, findings: Sequence[Finding], recorded: bool = True) -> None:
        """Versions of a finding come in order, and the newest decides."""
        if findings:
            async with self.change():
                await self._observe(findings, recorded)

    async def mark_recorded(self, findings: Iterable[Finding]) -> None:
        """The journal, which could not be written when these were found, now holds them and their events."""
        async with self.change():
            for alarm in (await self.find(set(map(lifecycle.alarm_id, findings)))).values():
                self.alarms.put(replace(alarm, recorded=True))

    async def follow_causes(self, cause_of: Callable[[str], Text | None]) -> None:
        """Updates the cause in each lost link's alarm. A device that restarts first only closes its
        connection, and the real cause shows later."""
        async with self.change():
            for alarm in [a for a in self.alarms.open.values() if a.rule == lifecycle.LINK_LOST and a.active]:
                cause = cause_of(alarm.subject)
                if cause and (message := lifecycle.with_cause(alarm.message, cause)) != alarm.message:
                    self.alarms.put(replace(alarm, message=message))

    async def reconcile(self, standing: Sequence[Finding]) -> None:
        """Leaves an active alarm for each of these lasting findings that is a violation, and for no other."""
        async with self.change() as now:
            self.alarms.end_all_but({finding.id for finding in standing}, now)
            await self._observe(standing, recorded=True)

    async def report_standing(self, rules: Collection[str], troubles: Iterable[Trouble]) -> None:
        """Raises these, and ends every other alarm of those rules."""
        async with self.change() as now:
            self.alarms.report(rules, troubles, self.site, now)

    async def audit(self, entry: AuditEntry) -> None:
        async with self.change():
            self.changes.audit[entry.id] = entry

    async def send_letter(self, letter: Letter) -> None:
        """Queues it, unless its recipient has had one with this id."""
        async with self.change() as now:
            self.outbox.post(letter, now)

    async def prune(self, before: int) -> None:
        """Deletes closed alarms and audit entries from before that time. Faults are kept for good."""
        while await self.store.prune(before, self.clock.now()):
            await asyncio.sleep(0)

    # What the book holds.

    def snapshot(self) -> dict[str, list[Any]]:
        """All that a page needs before it can follow the updates."""
        peer_url = self.site.server.peer_url
        return {
            "alarms": self.current(),
            "faults": self.open_faults(),
            "faults_to_lift": self.faults_to_lift(),
            "maintenance": list(self.alarms.windows.values()),
            "design_acknowledgements": list(self.banner.in_force.values()),
            "switch_outs": self.switch_outs.in_force(),
            "peers": [Peer(peer_url.rstrip("/"))] if peer_url else [],
        }

    def current(self) -> list[Alarm]:
        return sorted(self._shown.values(), key=lambda a: (a.priority, a.acknowledged, -a.time))

    def open_faults(self) -> list[FaultRecord]:
        return [fault for fault in self._shown_faults.values() if fault.open]

    def faults_to_lift(self) -> list[FaultRecord]:
        return [fault for fault in self._shown_faults.values() if fault.awaits_lifting]

    async def find(self, ids: Collection[str]) -> dict[str, Alarm]:
        """Those of these alarms that exist, open or not."""
        found = {key: self.alarms.open[key] for key in ids if key in self.alarms.open}
        return found | await self.store.find(Alarm, set(ids) - found.keys())

    async def alarm(self, key: str) -> Alarm:
        async with self.change():
            if alarm := (await self.find([key])).get(key):
                return self.store.as_shown(alarm)
        raise NotFoundError(_NO_ALARM.format(id=repr(key)))

    async def fault(self, key: str) -> FaultRecord:
        if fault := self._shown_faults.get(key) or (await self.store.find(FaultRecord, [key])).get(key):
            return fault
        raise NotFoundError(_NO_FAULT.format(id=repr(key)))

    def queue_depths(self) -> dict[str, int]:
        own = {"open-alarms": len(self._shown), "unwritten-alarms": len(self.store.held)}
        return own | self.outbox.depths()

    def dropped(self) -> dict[str, int]:
        own = {"open-alarms": self.alarms.dropped, "unwritten-alarms": self.store.dropped}
        return own | self.outbox.dropped()

    # What time does.

    async def tick(self) -> None:
        """One round of all that waits for a deadline. `run` makes one a second."""
        async with self.change() as now:
            self._publish(Changes(alarms=await self.store.retry()))
            self.alarms.expire(now)
            for alarm in self.outbox.escalate(self.alarms.open.values(), self.site, now):
                self.alarms.put(alarm)
            overflowing = self._overflows.risen(self.dropped(), now)
            troubles = own_troubles(self.store.failure, overflowing, self.outbox.troubles(now))
            self.alarms.report(OWN_RULES, troubles, self.site, now)
        self.outbox.wake.set()

    async def _deliver(self) -> None:
        while True:
            await self.outbox.wake.wait()
            self.outbox.wake.clear()
            async with self.change() as now:
                self.outbox.collect(now)
            base_url = self.site.server.public_url or self.base_url
            # Within a change, so that nothing is sent of one that is not yet on the disk.
            async with self.change() as now:
                self.outbox.send(self.site, base_url, now, self.is_watching(), self.simulated)

    async def _watch_peer(self) -> None:
        while True:
            if (troubles := await self.peer_watch.troubles(self.site.server.peer_url)) is not None:
                await self.report_standing([PEER_SILENT], troubles)
            await self.clock.sleep(self.peer_watch.pause_s)

    def _use_site(self, site: Site, destinations: Destinations) -> None:
        self.site = site
        self.outbox.use(destinations)
        self.banner.use_site(site)
        self.switch_outs.use_site(site)

    async def _observe(self, findings: Sequence[Finding], recorded: bool) -> None:
        ids = [lifecycle.alarm_id(finding) for finding in findings]
        known, newest = await self.find(ids), dict(zip(ids, findings, strict=True))
        async for key, finding in in_slices(zip(ids, findings, strict=True)):
            alarm = self.changes.alarms.get(key) or known.get(key)
            # After a crash old versions are offered again, and must not bring back what has ended.
            if finding is newest[key] or not (alarm and alarm.lasting and not alarm.active):
                finding = lifecycle.explained(finding, alarm, self.cause_of)
                self.alarms.observe(finding, alarm, recorded, self.clock.now())

    async def _commit(self) -> None:
        if not self.changes:
            return
        now = self.clock.now()
        async for alarm in in_slices(list(self.changes.alarms.values())):
            self.alarms.put(self._settled(alarm, now))
        self.alarms.trim()
        await self.store.write(self.changes)
        self._publish(self.changes.take())

    def _settled(self, alarm: Alarm, now: int) -> Alarm:
        """Puts a changed alarm into its incident and its faults, and announces a new one."""
        alarm = self._incidents.place(alarm, now)
        is_news = alarm.open and not (alarm.announced or alarm.acknowledged or alarm.suppressed)
        if is_news:
            alarm = self._incidents.share_acknowledgement(replace(alarm, announced=now))
        alarm = self.faults.follow(self._shown.get(alarm.id), alarm, now)
        if is_news:
            self.outbox.announce(alarm, self.site, now)
        return alarm

    def _publish(self, changes: Changes) -> None:
        if not (
            changes.alarms or changes.faults or changes.windows or changes.designs or changes.switch_outs
        ):
            return
        update = AlarmUpdate(
            [self.store.as_shown(alarm) for alarm in changes.alarms.values()],
            list(changes.faults.values()) or None,
            list(self.alarms.windows.values()) if changes.windows else None,
            list(self.banner.in_force.values()) if changes.designs else None,
            self.switch_outs.in_force() if changes.switch_outs else None,
        )
        for alarm in update.alarms:
            self._shown[alarm.id] = alarm
            if not alarm.open:
                del self._shown[alarm.id]
        for fault in changes.faults.values():
            self._shown_faults[fault.id] = fault
            if not fault.marks_crossing:
                del self._shown_faults[fault.id]
        self.outbox.note_change()
        for listener in list(self._listeners):
            listener(update)
