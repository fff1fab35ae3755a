"""Follows the journal and copies it to InfluxDB. An outage only delays it; nothing waits for it."""

import asyncio
import logging
import sqlite3
from bisect import bisect_right
from typing import NamedTuple

from pzsdiag.analysis.results import Finding
from pzsdiag.core.causes import cause_of
from pzsdiag.core.clock import Clock
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, HOUR, SECOND, format_time
from pzsdiag.recorder.bodies import Result
from pzsdiag.recorder.history import History
from pzsdiag.recorder.influx.archive import Archive
from pzsdiag.recorder.influx.client import ArchiveError, RefusedLinesError, TooOldError
from pzsdiag.recorder.influx.lines import as_simulated, event_line, result_line, time_of_line
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.recording import Recording
from pzsdiag.recorder.schema import CONFIRMED, GIVEN_UP, MOST_AFTER_RECEIPT, TABLES, Table, is_open
from pzsdiag.recorder.stretches import all_stretches

_log = logging.getLogger(__name__)

_BATCH: dict[Table, int] = {"event": 2000, "result": 200}
_NEW_TOO_OLD = Text(
    "InfluxDB calls new data too old; is its clock right? {cause}",
    "InfluxDB považuje nová data za příliš stará; jdou jí správně hodiny? {cause}",
)
_NOT_SET_ASIDE = Text(
    "refused lines cannot be set aside: {cause}", "Odmítnuté záznamy nelze odložit; {cause}"
)
MOST_SET_ASIDE = 10_000
_IDLE_S = 0.5
_LONGEST_BACKOFF_S = 5.0
_LONGEST_RETRY_AFTER_S = 300.0
# No InfluxDB keeps data for less, so one that calls a younger line too old has a wrong clock.
_SHORTEST_RETENTION = HOUR // 2


class _Batch(NamedTuple):
    last_seq: int
    lines: list[str]
    full: bool


class Uploader:
    def __init__(self, archive: Archive, history: History, recording: Recording, clock: Clock) -> None:
        self._archive = archive
        self._history = history
        self._recording = recording
        self._clock = clock
        self._loaded = False
        self._too_old_until = 0
        self.simulated = False
        self.confirmed: dict[Table, int] = dict.fromkeys(TABLES, 0)
        self.failure: Text | None = None
        self.caught_up_at = clock.now()
        self.too_old = 0
        """How many records were skipped since the start, as older than InfluxDB keeps."""
        self.refused = 0
        self.refusal = ""
        """How many lines are set aside, and the reason for one of them."""
        self.given_up = 0
        """How many refused lines were ever dropped, because there was no room to set them aside."""

    async def run(self) -> None:
        backoff = _IDLE_S
        while True:
            try:
                await self.catch_up()
            except ArchiveError as error:
                if not self.failure:
                    _log.warning("%s; the journal keeps the data", error)
                self.failure = error.text
                backoff = min(2 * backoff, _LONGEST_BACKOFF_S)
                await self._clock.sleep(max(backoff, min(error.retry_after, _LONGEST_RETRY_AFTER_S)))
            else:
                backoff = _IDLE_S
                await self._clock.sleep(_IDLE_S)

    async def catch_up(self) -> None:
        too_old = self.too_old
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
        if self.too_old > too_old:
            until = format_time(self._too_old_until)
            _log.warning(
                "%d records until %s are too old for InfluxDB to keep", self.too_old - too_old, until
            )

    async def _load(self) -> None:
        for table in TABLES:
            self.confirmed[table] = await self._history.read(JournalReader.meta, self._cursor_key(table))
        # Whatever made InfluxDB refuse them may have been mended since the last start.
        earlier = list(await self._history.read(JournalReader.refused))
        for first in range(0, len(earlier), _BATCH["event"]):
            lines = earlier[first : first + _BATCH["event"]]
            await self._set_aside(await self._send(lines), lines)
        self.given_up = await self._history.read(JournalReader.meta, GIVEN_UP)
        self._loaded = True

    async def _upload(self, table: Table) -> bool:
        """Send one batch, and say whether more may be waiting."""
        read = self._next_events if table == "event" else self._next_results
        last, lines, full = await self._history.read(read, self.confirmed[table])
        if last == self.confirmed[table]:
            return False
        if refused := await self._send(lines):
            await self._set_aside(refused, [])
        if table == "event" and full and time_of_line(lines[-1]) <= self._too_old_until:
            last = await self._skip_old_events(last)
        self.confirmed[table] = last
        # If the cursor stays behind, a restart merely sends some lines again.
        await self._recording.note({self._cursor_key(table): last})
        return full

    def _next_events(self, reader: JournalReader, after: int, limit: int = _BATCH["event"]) -> _Batch:
        events = reader.events_after(after, limit)
        lines = [event_line(self._archive.server, event) for event in events]
        return _Batch(events[-1].seq if events else after, self._marked(lines), len(events) == limit)

    def _next_results(self, reader: JournalReader, after: int) -> _Batch:
        results = reader.results_after(after, _BATCH["result"])
        last = results[-1][0] if results else after
        superseded = reader.superseded(after, last) if results else set()
        lines = [
            result_line(self._archive.server, result, seq)
            for seq, result in results
            if seq not in superseded and not self._waits_for_its_end(result)
        ]
        return _Batch(last, self._marked(lines), len(results) == _BATCH["result"])

    def _marked(self, lines: list[str]) -> list[str]:
        return list(map(as_simulated, lines)) if self.simulated else lines

    def _waits_for_its_end(self, result: Result) -> bool:
        """InfluxDB 3 may keep either of two writes with one time, so a record is written once if it can be.

        InfluxDB 1 keeps the later, and gets a standing fault at once. What stays open for a day is written
        as it is, or the journal could not be pruned past it.
        """
        shown_at_once = isinstance(result, Finding) and self._archive.client.keeps_last_write
        return is_open(result) and not shown_at_once and self._clock.now() - result.time < DAY

    async def _send(self, lines: list[str]) -> dict[str, str]:
        """The refused lines, with the reasons. Halving finds them; resending the rest is harmless."""
        young = lines
        if self._too_old_until:
            young = [line for line in lines if time_of_line(line) > self._too_old_until]
        self.too_old += len(lines) - len(young)
        try:
            if young:
                await self._archive.client.write(young)
        except TooOldError as error:
            if not await self._find_retention(sorted(young, key=time_of_line)):
                raise ArchiveError(error.text, error.status) from None
            return await self._send(young)
        except RefusedLinesError as error:
            if len(young) == 1:
                return {young[0]: str(error)}
            half = len(young) // 2
            return await self._send(young[:half]) | await self._send(young[half:])
        return {}

    async def _find_retention(self, lines: list[str]) -> bool:
        """Whether any of these lines, which are in time order, is too old by itself."""
        known = self._too_old_until
        low, high = 0, len(lines)
        while low < high:
            # The newest is tried first, since in a backlog it is usually too old as well.
            middle = high - 1 if high == len(lines) else (low + high) // 2
            if await self._is_too_old(lines[middle]):
                low = bisect_right(lines, self._too_old_until, key=time_of_line)
            else:
                high = middle
        return self._too_old_until > known

    async def _skip_old_events(self, last: int) -> int:
        """Halves the rest of the journal, so that a backlog of months does not keep new events waiting."""
        low, high = last, await self._history.read(JournalReader.head, "event")
        while high - low > _BATCH["event"]:
            middle = (low + high) // 2
            batch = await self._history.read(self._next_events, middle, 1)
            low, high = (middle, high) if await self._is_too_old(batch.lines[0]) else (low, middle)
        skipped = await self._history.read(_last_event_until, last, self._too_old_until)
        self.too_old += skipped - last
        return skipped

    async def _is_too_old(self, line: str) -> bool:
        """Only an answer about one line alone is believed."""
        try:
            await self._archive.client.write([line])
        except TooOldError as error:
            if self._clock.now() - time_of_line(line) < _SHORTEST_RETENTION:
                raise ArchiveError(_NEW_TOO_OLD.format(cause=error.text)) from None
            self._too_old_until = max(self._too_old_until, time_of_line(line))
            return True
        except RefusedLinesError:
            pass
        return False

    async def _set_aside(self, refused: dict[str, str], tried_again: list[str]) -> None:
        try:
            self.refused, self.given_up = await self._recording.run(
                self._recording.journal.set_aside, refused, tried_again, MOST_SET_ASIDE
            )
        except sqlite3.Error as error:
            raise ArchiveError(_NOT_SET_ASIDE.format(cause=cause_of(error))) from None
        self.refusal = next(iter(refused.values()), self.refusal)

    def _cursor_key(self, table: Table) -> str:
        return f"{CONFIRMED}{table} {self._archive.server} {self._archive.client.target}"


def _last_event_until(reader: JournalReader, after: int, time: int) -> int:
    """How far the events that follow `after` are all at or before `time`."""
    stretches = (each for each in all_stretches(reader.connection) if after in each.seqs)
    return max([after, *(each.first_received(time - MOST_AFTER_RECEIPT) - 1 for each in stretches)])
