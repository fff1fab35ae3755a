"""Writes to the journal off the event loop, and carries on when the journal cannot be written."""

import logging
import sqlite3
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from pzsdiag.core.causes import cause_of
from pzsdiag.core.clock import Clock
from pzsdiag.core.database import Worker
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, format_time
from pzsdiag.recorder.bodies import Result
from pzsdiag.recorder.intake import gap_events
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON

_log = logging.getLogger(__name__)

T = TypeVar("T")

BACKLOG_LIMIT = 500_000
_RETRY_AFTER = 2 * SECOND


class Recording:
    """While writes fail, records wait in a bounded backlog. What does not fit becomes a recorded gap."""

    def __init__(self, journal: Journal, clock: Clock, backlog_limit: int = BACKLOG_LIMIT) -> None:
        self.journal = journal
        self._clock = clock
        self._worker = Worker("journal", journal.file)
        self._backlog_limit = backlog_limit
        self._events: list[Event] = []
        self._results: list[Result] = []
        self._meta: dict[str, Any] = {}
        self._retry_at = 0
        self._unrecorded: dict[str, Event] | None = None
        """The live state, kept from the moment that the backlog overflowed."""
        self.failure: Text | None = None
        self.dropped = 0
        self._overflowed = 0
        """The events that were dropped since the last write."""

    @property
    def backlog(self) -> int:
        return len(self._events) + len(self._results)

    @property
    def holds_everything(self) -> bool:
        """Nothing has been dropped since the last write."""
        return self._unrecorded is None and len(self._results) < self._backlog_limit

    def loss(self) -> str | None:
        """What would be lost if the server stopped now."""
        if not self.failure:
            return None
        events, results = len(self._events) + self._overflowed, len(self._results)
        since = f" since {format_time(self._events[0].received)}" if self._events else ""
        return (
            f"{events} events and {results} passage and finding records{since} are lost, because"
            f" {self.journal.file} could not be written ({self.failure.en}); the next start records a gap"
        )

    def unwritten(self) -> list[Event]:
        return list(self._events)

    async def run(self, call: Callable[..., T], *arguments: object) -> T:
        """Run something else on the journal's connection, in turn with the writes."""
        return await self._worker.run(call, *arguments)

    async def write(
        self,
        events: list[Event],
        results: Sequence[Result],
        meta: Mapping[str, Any],
        state: Mapping[str, Event],
    ) -> list[Event]:
        """Return `events` numbered, or as they came if `failure` is set. `state` is what came before them."""
        self._queue(events, results, state, meta[HORIZON])
        self._meta |= meta
        if self._clock.now() < self._retry_at:
            return events
        resumed = self._baselines()
        try:
            written = await self.run(self.journal.append, self._events + resumed, self._results, self._meta)
        except sqlite3.Error as error:
            if not self.failure:
                _log.error("the journal cannot be written, and its records wait in memory: %s", error)
            self.failure = cause_of(error)
            self._retry_at = self._clock.now() + _RETRY_AFTER
            return events
        overflowed = self._unrecorded is not None
        self._events, self._results, self._unrecorded, self.failure = [], [], None, None
        self._meta, self._overflowed = {}, 0
        return written[len(written) - len(resumed if overflowed else events) :]

    async def note(self, meta: Mapping[str, Any]) -> None:
        """Writes notes that a restart can do without, so a full disk is no error here."""
        with suppress(sqlite3.Error):
            await self.run(self.journal.append, [], [], meta)

    def retry_now(self) -> None:
        self._retry_at = 0

    async def close(self) -> None:
        await self.run(self.journal.close)
        self._worker.close()

    def _queue(
        self, events: list[Event], results: Sequence[Result], state: Mapping[str, Event], horizon: int
    ) -> None:
        if self._unrecorded is None and len(self._events) >= self._backlog_limit:
            self._unrecorded = dict(state)
            last = self._events[-1]
            known_until = min([horizon, *(event.time - event.uncertainty - 1 for event in events)])
            self._events += gap_events(state, min(known_until, last.received), last.received, stopped=False)
        if self._unrecorded is None:
            self._events += events
        else:
            self._unrecorded.update((event.point, event) for event in events)
            self.dropped += len(events)
            self._overflowed += len(events)
        room = max(0, self._backlog_limit - len(self._results))
        self._results += results[:room]
        self.dropped += len(results[room:])

    def _baselines(self) -> list[Event]:
        """The events that end the gap: each point's present value, as a baseline."""
        if self._unrecorded is None:
            return []
        gap_ends = max(event.time for event in self._events) + 1
        received = max(event.received for event in self._unrecorded.values())
        return [
            Event(0, point, event.value, max(gap_ends, received), 0, True, received)
            for point, event in self._unrecorded.items()
            if event.value is not None
        ]
