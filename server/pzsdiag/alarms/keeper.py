"""Writes changes to the store off the event loop, and holds them in memory while the disk refuses them."""

import logging
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Self

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.changes import Changes
from pzsdiag.alarms.limits import QueueLimit
from pzsdiag.alarms.model import Alarm
from pzsdiag.alarms.search import Record, Search
from pzsdiag.alarms.store import AlarmStore, SavedState
from pzsdiag.core.database import Worker
from pzsdiag.core.errors import InputError

log = logging.getLogger(__name__)


class Keeper:
    """Reads see the held changes too. Writing calls must not overlap."""

    def __init__(self, writing: Worker, writer: AlarmStore, reader: AlarmStore, limit: QueueLimit) -> None:
        self.held = Changes()
        self.failure: str | None = None
        self.limit = limit
        self._writing, self._writer = writing, writer
        # A long search must not keep a new alarm waiting.
        self._reading, self._reader = Worker("alarm-search"), reader

    @classmethod
    async def open(cls, data_dir: Path, limit: QueueLimit) -> Self:
        writing = Worker("alarm-store")
        try:
            writer = await writing.run(AlarmStore, data_dir)
        except InputError:
            writing.close()
            raise
        return cls(writing, writer, await writing.run(lambda: AlarmStore(data_dir, read_only=True)), limit)

    async def close(self) -> None:
        for worker, store in ((self._reading, self._reader), (self._writing, self._writer)):
            await worker.run(store.close)
            worker.close()

    async def load(self, since: int) -> SavedState:
        return await self._writing.run(self._writer.load, since)

    async def write(self, changes: Changes) -> None:
        """Once a write has failed, only `retry` goes to the disk, so that changes stay in order."""
        if self.failure or not await self._try_write(changes):
            self.held.absorb(changes)
            self.limit.dropped += self.held.trim_history(self.limit.size)

    async def retry(self) -> list[Alarm]:
        """The alarms that were held and are now on the disk."""
        if not (self.failure and await self._try_write(self.held)):
            return []
        log.info("alarms are being recorded again")
        written, self.held = self.held, Changes()
        self.failure = None
        return list(written.alarms.values())

    async def prune(self, before: int) -> bool:
        try:
            return await self._writing.run(self._writer.prune, before)
        except sqlite3.Error as error:
            log.warning("old alarms cannot be deleted: %s", error)
            return False

    def as_shown(self, alarm: Alarm) -> Alarm:
        return replace(alarm, recorded=False) if alarm.id in self.held.alarms else alarm

    async def find(self, ids: Collection[str]) -> dict[str, Alarm]:
        found = {key: self.held.alarms[key] for key in ids if key in self.held.alarms}
        if len(found) == len(ids):
            return found
        try:
            stored = await self._writing.run(self._writer.alarms, ids)
        except sqlite3.Error as error:
            # Raising an alarm twice is better than not at all.
            log.error("earlier alarms cannot be read: %s", error)
            return found
        return {alarm.id: alarm for alarm in stored} | found

    async def search_alarms(self, search: Search) -> list[Alarm]:
        return [self.as_shown(alarm) for alarm in await self._search(Alarm, self.held.alarms, search)]

    async def search_audit(self, search: Search) -> list[AuditEntry]:
        return await self._search(AuditEntry, self.held.audit, search)

    async def _search(self, kind: type[Record], held: Mapping[str, Record], search: Search) -> list[Record]:
        matching = [record for record in held.values() if search.matches(record)]
        stored = await self._reading.run(self._reader.search, kind, search, list(held))
        return search.page_of([*stored, *matching])

    async def _try_write(self, changes: Changes) -> bool:
        # The thread goes on with its own copy if this call is cancelled.
        copy = Changes()
        copy.absorb(changes)
        try:
            await self._writing.run(self._writer.write, copy)
        except sqlite3.Error as error:
            if not self.failure:
                log.error("alarms cannot be recorded and are kept in memory: %s", error)
            self.failure = str(error)
            return False
        return True
