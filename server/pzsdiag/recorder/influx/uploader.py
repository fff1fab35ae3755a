"""Follows the journal and copies it to InfluxDB. An outage only delays it; nothing waits for it."""

import asyncio
import logging
import sqlite3

from pzsdiag.core.clock import Clock
from pzsdiag.core.times import SECOND
from pzsdiag.recorder.history import History
from pzsdiag.recorder.influx.archive import Archive
from pzsdiag.recorder.influx.client import ArchiveError, RefusedLinesError
from pzsdiag.recorder.influx.lines import event_line, result_line
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.recording import Recording
from pzsdiag.recorder.schema import TABLES, Table

_log = logging.getLogger(__name__)

_BATCH: dict[Table, int] = {"event": 2000, "result": 200}
_IDLE_S = 0.5
_LONGEST_BACKOFF_S = 5.0
_LONGEST_RETRY_AFTER_S = 300.0


class Uploader:
    def __init__(self, archive: Archive, history: History, recording: Recording, clock: Clock) -> None:
        self._archive = archive
        self._history = history
        self._recording = recording
        self._clock = clock
        self._loaded = False
        self.confirmed: dict[Table, int] = dict.fromkeys(TABLES, 0)
        self.failure: str | None = None
        self.caught_up_at = clock.now()
        self.refused = 0
        self.refusal = ""
        """How many lines are set aside, and the reason for one of them."""

    async def run(self) -> None:
        backoff = _IDLE_S
        while True:
            try:
                await self.catch_up()
            except ArchiveError as error:
                if not self.failure:
                    _log.warning("%s; the journal keeps the data", error)
                self.failure = str(error)
                backoff = min(2 * backoff, _LONGEST_BACKOFF_S)
                await self._clock.sleep(max(backoff, min(error.retry_after, _LONGEST_RETRY_AFTER_S)))
            else:
                backoff = _IDLE_S
                await self._clock.sleep(_IDLE_S)

    async def catch_up(self) -> None:
        if not self._loaded:
            await self._load()
        more = True
        while more:
            began = self._clock.now()
            more = any([await self._upload(table) for table in TABLES])
            if self.failure:
                _log.info("InfluxDB takes the data again")
            self.failure = None
            if more:
                # A backlog gets half of the time: InfluxDB may share the machine with the polling.
                await asyncio.sleep(min(_IDLE_S, (self._clock.now() - began) / SECOND))
        self.caught_up_at = began

    async def _load(self) -> None:
        for table in TABLES:
            self.confirmed[table] = await self._history.read(JournalReader.meta, self._cursor_key(table))
        # Whatever made InfluxDB refuse them may have been mended since the last start.
        earlier = list(await self._history.read(JournalReader.refused))
        for first in range(0, len(earlier), _BATCH["event"]):
            lines = earlier[first : first + _BATCH["event"]]
            await self._set_aside(await self._send(lines), lines)
        self.refused = len(await self._history.read(JournalReader.refused))
        self._loaded = True

    async def _upload(self, table: Table) -> bool:
        """Send one batch, and say whether more may be waiting."""
        last, lines = await self._history.read(self._next_lines, table)
        if not lines:
            return False
        if refused := await self._send(lines):
            await self._set_aside(refused, [])
            self.refused += len(refused)
        self.confirmed[table] = last
        # If the cursor stays behind, a restart merely sends some lines again.
        await self._recording.note({self._cursor_key(table): last})
        return len(lines) == _BATCH[table]

    def _next_lines(self, reader: JournalReader, table: Table) -> tuple[int, list[str]]:
        server = self._archive.server
        if table == "event":
            events = reader.events_after(self.confirmed[table], _BATCH[table])
            return events[-1].seq if events else 0, [event_line(server, event) for event in events]
        results = reader.results_after(self.confirmed[table], _BATCH[table])
        return results[-1][0] if results else 0, [result_line(server, result) for _, result in results]

    async def _send(self, lines: list[str]) -> dict[str, str]:
        """The refused lines, with the reasons. Halving finds them; resending the rest is harmless."""
        try:
            await self._archive.client.write(lines)
        except RefusedLinesError as error:
            if len(lines) == 1:
                return {lines[0]: str(error)}
            half = len(lines) // 2
            return await self._send(lines[:half]) | await self._send(lines[half:])
        return {}

    async def _set_aside(self, refused: dict[str, str], tried_again: list[str]) -> None:
        try:
            await self._recording.run(self._recording.journal.set_aside, refused, tried_again)
        except sqlite3.Error as error:
            raise ArchiveError(f"refused lines cannot be set aside: {error}") from None
        self.refusal = next(iter(refused.values()), self.refusal)

    def _cursor_key(self, table: Table) -> str:
        return f"confirmed {table} {self._archive.server} {self._archive.client.target}"
