"""The alarm book: what the runtime and the web see of alarms.

Every change takes one path: into the ledger, onto the disk, and only then to panels and recipients.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path
from typing import Self, TypeVar

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.changes import Changes
from pzsdiag.alarms.health import OWN_RULES, Health, recoveries
from pzsdiag.alarms.keeper import Keeper
from pzsdiag.alarms.ledger import Ledger
from pzsdiag.alarms.lifecycle import REPEAT_WITHIN, alarm_id
from pzsdiag.alarms.limits import Limits, QueueLimit
from pzsdiag.alarms.model import URGENT, Action, Alarm, AlarmUpdate, Condition, MaintenanceWindow, Shelf
from pzsdiag.alarms.notify.channel import open_channels
from pzsdiag.alarms.notify.outbox import Outbox
from pzsdiag.alarms.search import Search
from pzsdiag.alarms.store import SavedState
from pzsdiag.analysis.results import Finding
from pzsdiag.core.clock import Clock
from pzsdiag.core.refusals import ConflictError, NotFoundError
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, HOUR, to_ns
from pzsdiag.site.model import Site

T = TypeVar("T")
Listener = Callable[[AlarmUpdate], None]

_DEFAULT_LIMITS = Limits()
_SLICE = 250


async def _in_slices(items: Iterable[T]) -> AsyncIterator[T]:
    """Lets the polling go on during a flood."""
    for number, item in enumerate(items, start=1):
        yield item
        if number % _SLICE == 0:
            await asyncio.sleep(0)


class AlarmBook:
    def __init__(self, site: Site, clock: Clock, keeper: Keeper, saved: SavedState, limits: Limits) -> None:
        self.base_url = ""
        self._site, self._clock, self._keeper = site, clock, keeper
        self._changes = Changes()
        self._ledger = Ledger(saved.alarms, saved.suppressions, self._changes)
        self._outbox = Outbox(saved.notices, self._changes, limits.notices)
        self._open_limit = QueueLimit(limits.open_alarms)
        self._health = Health()
        self._shown = dict(self._ledger.open)
        self._listeners: list[Listener] = []
        self._lock = asyncio.Lock()
        self._prune_at = 0

    @classmethod
    async def open(cls, data_dir: Path, site: Site, clock: Clock, limits: Limits = _DEFAULT_LIMITS) -> Self:
        channels = open_channels(site)
        keeper = await Keeper.open(data_dir, QueueLimit(limits.unwritten))
        book = cls(site, clock, keeper, await keeper.load(clock.now() - REPEAT_WITHIN), limits)
        book._outbox.use(channels)
        return book

    def use_site(self, site: Site) -> None:
        self._outbox.use(open_channels(site))
        self._site = site

    def listen(self, listener: Listener) -> Callable[[], None]:
        """Returns the call that ends the listening."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._deliver())
            while True:
                await self.tick()
                await self._clock.sleep(1)

    async def close(self) -> None:
        await self._outbox.linger()
        async with self._change():
            self._outbox.collect(self._clock.now())
        await self._keeper.retry()
        await self._keeper.close()

    # What the server tells the book.

    async def observe(self, findings: Sequence[Finding], recorded: bool = True) -> None:
        if not findings:
            return
        async with self._change():
            ids = [alarm_id(finding) for finding in findings]
            known = await self._find(ids)
            async for key, finding in _in_slices(zip(ids, findings, strict=True)):
                self._ledger.observe(finding, self._changes.alarms.get(key) or known.get(key), recorded)

    async def report(
        self, rule: str, subject: str, active: bool, priority: int, message: Text, detail: str = ""
    ) -> None:
        await self.report_all([Condition(rule, subject, active, priority, message, detail)])

    async def report_all(self, conditions: Iterable[Condition]) -> None:
        async with self._change():
            self._report(conditions)

    async def audit(self, entry: AuditEntry) -> None:
        async with self._change():
            self._changes.audit[entry.id] = entry

    # What operators do.

    async def acknowledge(self, ids: Collection[str], by: str, note: str = "") -> dict[str, Alarm]:
        """Returns those of the alarms that exist. The first acknowledgement of each stands."""
        async with self._change():
            alarms = await self._find(ids)
            async for key, alarm in _in_slices(alarms.items()):
                if not alarm.acknowledged:
                    self._ledger.acknowledge(alarm, self._action(by, note))
                    alarms[key] = self._changes.alarms[key]
        return {key: self._keeper.as_shown(alarm) for key, alarm in alarms.items()}

    async def shelve(self, key: str, seconds: float, by: str, note: str = "") -> None:
        async with self._change():
            alarm = await self._require(key)
            if alarm.priority == URGENT:
                raise ConflictError("a priority 1 alarm cannot be shelved; acknowledge it")
            action = self._action(by, note)
            self._ledger.shelve(alarm, action.time + to_ns(seconds), action)

    async def unshelve(self, key: str, by: str, note: str = "") -> None:
        async with self._change():
            self._ledger.unshelve(await self._require(key), self._action(by, note))

    async def open_window(self, crossing: str, seconds: float, by: str, note: str = "") -> MaintenanceWindow:
        if crossing not in self._site.crossings:
            raise NotFoundError(f"there is no crossing {crossing!r}")
        async with self._change():
            action = self._action(by, note)
            return self._ledger.open_window(crossing, action.time + to_ns(seconds), action)

    async def close_window(self, crossing: str, by: str) -> MaintenanceWindow:
        async with self._change():
            window = self._ledger.suppressions.windows.get(crossing)
            if window is None:
                raise NotFoundError(f"{crossing!r} has no maintenance window")
            self._ledger.close_window(crossing, self._action(by, ""))
            return window

    # What the book holds.

    def current(self) -> list[Alarm]:
        return sorted(self._shown.values(), key=lambda a: (a.priority, a.acknowledged, -a.time))

    def reported(self) -> list[Alarm]:
        """The active alarms that came through `report`."""
        return [alarm for alarm in self._ledger.conditions.values() if alarm.rule not in OWN_RULES]

    def maintenance(self) -> list[MaintenanceWindow]:
        return list(self._ledger.suppressions.windows.values())

    def shelves(self) -> list[Shelf]:
        return list(self._ledger.suppressions.shelves.values())

    async def alarm(self, key: str) -> Alarm:
        async with self._lock:
            return self._keeper.as_shown(await self._require(key))

    async def search_alarms(self, search: Search) -> list[Alarm]:
        return await self._keeper.search_alarms(search)

    async def search_audit(self, search: Search) -> list[AuditEntry]:
        return await self._keeper.search_audit(search)

    def queue_depths(self) -> dict[str, int]:
        own = {"open-alarms": len(self._shown), "unwritten-alarms": len(self._keeper.held)}
        return own | self._outbox.depths()

    def dropped(self) -> dict[str, int]:
        own = {"open-alarms": self._open_limit.dropped, "unwritten-alarms": self._keeper.limit.dropped}
        return own | self._outbox.dropped()

    # What time does.

    async def tick(self) -> None:
        """One round of all that waits for a deadline. `run` makes one a second."""
        async with self._change():
            now = self._clock.now()
            self._publish(await self._keeper.retry(), windows_changed=False)
            self._ledger.expire(now)
            for alarm in self._outbox.escalate(self._ledger.open.values(), self._site, now):
                self._ledger.put(alarm)
            self._check_health(now)
        self._outbox.wake.set()
        if now >= self._prune_at:
            async with self._lock:
                more = await self._keeper.prune(now - round(self._site.server.retention_days * DAY))
            self._prune_at = now if more else now + HOUR

    async def _deliver(self) -> None:
        while True:
            await self._outbox.wake.wait()
            self._outbox.wake.clear()
            async with self._lock:
                self._outbox.collect(self._clock.now())
                await self._commit()
                self._outbox.send(
                    self._site, self._site.server.public_url or self.base_url, self._clock.now()
                )

    # The one path of a change.

    @asynccontextmanager
    async def _change(self) -> AsyncIterator[None]:
        async with self._lock:
            yield
            await self._commit()

    async def _commit(self) -> None:
        if not self._changes:
            return
        now = self._clock.now()
        async for alarm in _in_slices(list(self._changes.alarms.values())):
            if alarm.open and not (alarm.announced or alarm.acknowledged or alarm.suppressed):
                self._ledger.put(replace(alarm, announced=now))
                self._outbox.announce(alarm, self._site, now)
        self._open_limit.dropped += self._ledger.trim(self._open_limit.size)
        await self._keeper.write(self._changes)
        alarms, windows_changed = list(self._changes.alarms.values()), bool(self._changes.windows)
        self._changes.clear()
        self._publish(alarms, windows_changed)

    def _publish(self, alarms: list[Alarm], windows_changed: bool) -> None:
        if not (alarms or windows_changed):
            return
        alarms = [self._keeper.as_shown(alarm) for alarm in alarms]
        for alarm in alarms:
            if alarm.open:
                self._shown[alarm.id] = alarm
            else:
                self._shown.pop(alarm.id, None)
        update = AlarmUpdate(alarms, self.maintenance() if windows_changed else None)
        for listener in list(self._listeners):
            listener(update)

    def _check_health(self, now: int) -> None:
        unreachable = self._outbox.unreachable(now)
        faults = list(self._health.faults(now, self._keeper.failure, self.dropped(), unreachable))
        self._report(faults + recoveries(self._ledger.conditions.values(), faults))

    def _report(self, conditions: Iterable[Condition]) -> None:
        for condition in conditions:
            crossings = self._site.crossings_of_owner.get(condition.subject, ())
            self._ledger.report(condition, crossings, self._clock.now())

    async def _find(self, ids: Collection[str]) -> dict[str, Alarm]:
        found = {key: self._ledger.open[key] for key in ids if key in self._ledger.open}
        return found | await self._keeper.find(set(ids) - found.keys())

    async def _require(self, key: str) -> Alarm:
        if alarm := (await self._find([key])).get(key):
            return alarm
        raise NotFoundError(f"there is no alarm {key!r}")

    def _action(self, by: str, note: str) -> Action:
        return Action(by, self._clock.now(), note)
