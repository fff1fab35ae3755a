"""Uses the database off the event loop, and holds changes in memory while the disk refuses them."""

import logging
import sqlite3
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import Alarm, FaultEntry, FaultRecord, SiteChange
from pzsdiag.alarms.search import Record, Search
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.alarms.storage.database import AlarmDatabase, ResponseTimes, SavedState
from pzsdiag.alarms.storage.schema import ALARMS_FILE
from pzsdiag.core.causes import cause_of
from pzsdiag.core.database import Worker
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text

log = logging.getLogger(__name__)


class AlarmStore:
    """A search also finds the records that wait in memory. Tallies count only what is on the disk."""

    def __init__(
        self, file: Path, writing: Worker, writer: AlarmDatabase, reader: AlarmDatabase, most_held: int
    ) -> None:
        self.held = Changes()
        self.failure: Text | None = None
        self.dropped = 0
        self._most_held = most_held
        self._writing, self._writer = writing, writer
        # A long search must not keep a new alarm waiting.
        self._reading, self._reader = Worker("alarm-search", file), reader

    @classmethod
    async def open(cls, data_dir: Path, most_held: int) -> Self:
        file = data_dir / ALARMS_FILE
        writing = Worker("alarm-store", file)
        try:
            writer = await writing.run(AlarmDatabase, data_dir)
        except InputError:
            writing.close()
            raise
        reader = await writing.run(lambda: AlarmDatabase(data_dir, read_only=True))
        return cls(file, writing, writer, reader, most_held)

    async def close(self) -> None:
        for worker, database in ((self._reading, self._reader), (self._writing, self._writer)):
            await worker.run(database.close)
            worker.close()

    async def load(self, since: int) -> SavedState:
        """Closes the store if it cannot be read."""
        try:
            return await self._writing.run(self._writer.load, since)
        except sqlite3.Error:
            await self.close()
            raise

    async def write(self, changes: Changes) -> None:
        """Calls must not overlap. After a failure only `retry` goes to the disk, to keep changes in order."""
        if self.failure or not await self._try_write(changes):
            self.held.absorb(changes)
            self.dropped += self.held.trim_history(self._most_held)

    async def retry(self) -> dict[str, Alarm]:
        """The alarms that were held and are now on the disk."""
        if not (self.failure and await self._try_write(self.held)):
            return {}
        log.info("alarms are being recorded again")
        self.failure = None
        return self.held.take().alarms

    async def prune(self, before: int, now: int) -> bool:
        try:
            return await self._writing.run(self._writer.prune, before, now)
        except sqlite3.Error as error:
            log.warning("old alarms cannot be deleted: %s", error)
            return False

    def loss(self) -> str | None:
        """What would be lost if the server stopped now."""
        if not self.failure:
            return None
        held = self.held
        return (
            f"changes of {len(held.alarms)} alarms and {len(held.faults)} faults, and {len(held.audit)}"
            f" entries of the audit log, are lost, because {ALARMS_FILE} could not be written"
            f" ({self.failure.en})"
        )

    def as_shown(self, alarm: Alarm) -> Alarm:
        return replace(alarm, recorded=False) if alarm.id in self.held.alarms else alarm

    async def find(self, kind: type[Record], ids: Collection[str]) -> dict[str, Record]:
        held = self._held(kind)
        found = {key: held[key] for key in ids if key in held}
        if len(found) == len(ids):
            return found
        try:
            stored = await self._writing.run(self._writer.find, kind, ids)
        except sqlite3.Error as error:
            # Raising an alarm twice is better than not at all.
            log.error("earlier alarms cannot be read: %s", error)
            return found
        return {record.id: record for record in stored} | found

    async def search(self, kind: type[Record], search: Search) -> list[Record]:
        held = self._held(kind)
        matching = [record for record in held.values() if search.matches(record)]
        stored = await self._reading.run(self._reader.search, kind, search, list(held))
        return search.page_of([*stored, *matching])

    async def search_alarms(self, search: Search) -> list[Alarm]:
        return [self.as_shown(alarm) for alarm in await self.search(Alarm, search)]

    async def site_changes(self, most: int) -> list[SiteChange]:
        """The newest first."""
        stored = await self._reading.run(self._reader.site_changes, most)
        return [*reversed(self.held.site_changes.values()), *stored][:most]

    async def fault_entries(self, faults: Collection[str]) -> list[FaultEntry]:
        held = [entry for entry in self.held.fault_entries.values() if entry.fault in faults]
        stored = await self._reading.run(self._reader.fault_entries, faults)
        return list({entry.id: entry for entry in [*stored, *held]}.values())

    async def tally(self, search: Search) -> list[tuple[str, int, int]]:
        return await self._reading.run(self._reader.tally, search)

    async def response_times(self, start: int, end: int) -> ResponseTimes:
        return await self._reading.run(self._reader.response_times, start, end)

    def _held(self, kind: type[Record]) -> dict[str, Record]:
        held: dict[type, dict[str, Any]] = {
            Alarm: self.held.alarms,
            AuditEntry: self.held.audit,
            FaultRecord: self.held.faults,
        }
        return held[kind]

    async def _try_write(self, changes: Changes) -> bool:
        # The thread goes on with its own copy if this call is cancelled.
        copy = Changes()
        copy.absorb(changes)
        try:
            await self._writing.run(self._writer.write, copy)
        except sqlite3.Error as error:
            if not self.failure:
                log.error("alarms cannot be recorded and are kept in memory: %s", error)
            self.failure = cause_of(error)
            return False
        return True
