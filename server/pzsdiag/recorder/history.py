"""The past, as the API and the pages see it: the journal, and before its start the archive."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.database import Worker
from pzsdiag.core.events import Event, in_time_order
from pzsdiag.core.paging import Page, Position, bad_cursor, read_cursor, write_cursor
from pzsdiag.core.timeline import Timeline
from pzsdiag.recorder.bodies import Kind, Result
from pzsdiag.recorder.influx.archive import Archive
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON, JOURNAL_FILE
from pzsdiag.site.model import Site

T = TypeVar("T")
Fetch = Callable[[Query, Position | None], Awaitable[list[tuple[Position, T]]]]

TIMELINE_LIMIT = 50_000
_READERS = 3


class History:
    def __init__(self, data_dir: Path, archive: Archive | None = None) -> None:
        self._archive = archive
        self._readers = [
            (Worker("history", data_dir / JOURNAL_FILE), JournalReader(data_dir)) for _ in range(_READERS)
        ]
        self._idle: asyncio.LifoQueue[tuple[Worker, JournalReader]] = asyncio.LifoQueue()
        for pair in self._readers:
            self._idle.put_nowait(pair)

    def close(self) -> None:
        for worker, reader in self._readers:
            reader.connection.interrupt()
            worker.close()
            reader.connection.close()

    async def read(self, call: Callable[..., T], *arguments: object) -> T:
        """Run `call(reader, *arguments)` off the event loop."""
        worker, reader = pair = await self._idle.get()
        try:
            return await worker.run(call, reader, *arguments)
        finally:
            self._idle.put_nowait(pair)

    async def events(self, query: Query, cursor: str | None = None) -> Page[Event]:
        archive = self._archive.events if self._archive else None
        return await self._page(query, cursor, partial(self.read, JournalReader.events), archive)

    async def passages(self, query: Query, cursor: str | None = None) -> Page[Passage]:
        return cast(Page[Passage], await self._results("passage", query, cursor))

    async def findings(self, query: Query, cursor: str | None = None) -> Page[Finding]:
        return cast(Page[Finding], await self._results("finding", query, cursor))

    async def passage(self, passage_id: str) -> Passage | None:
        return cast(Passage | None, await self._result("passage", passage_id))

    async def finding(self, finding_id: str) -> Finding | None:
        return cast(Finding | None, await self._result("finding", finding_id))

    async def site(self, version: str) -> Site | None:
        """The railway as it was described when something was judged."""
        text = await self.read(JournalReader.site_json, version)
        return await asyncio.to_thread(Site.model_validate_json, text) if text else None

    async def timeline(
        self, owners: Sequence[str], start: int, end: int, limit: int = TIMELINE_LIMIT
    ) -> Timeline:
        observed = await self.read(JournalReader.meta, HORIZON)
        since, before = await self.read(JournalReader.pruned_times)
        if self._archive and start < before:
            initial = await self._archive.state_before(
                start, since, await self.read(JournalReader.carried, owners)
            )
        else:
            initial = await self.read(JournalReader.state_before, start, owners)
        page = await self.events(
            Query(owners=tuple(owners), start=start, end=end, limit=limit, one_story=True)
        )
        events = in_time_order(page.items)
        if page.next and events:
            observed = min(observed, events[-1].time)
        return Timeline(start, end, initial, events, min(observed, end), page.next is not None)

    async def _result(self, kind: Kind, result_id: str) -> Result | None:
        found = await self.read(JournalReader.result, kind, result_id)
        if found is None and self._archive:
            since, before = await self.read(JournalReader.pruned_times)
            return await self._archive.result(kind, result_id, since, before) if before else None
        return found

    async def _results(self, kind: Kind, query: Query, cursor: str | None) -> Page[Result]:
        archive = partial(self._archive.results, kind) if self._archive else None
        return await self._page(query, cursor, partial(self.read, JournalReader.results, kind), archive)

    async def _page(
        self, query: Query, cursor: str | None, journal: Fetch[T], archive: Fetch[T] | None
    ) -> Page[T]:
        stores = {"j": (journal, query)}
        since, split = await self.read(JournalReader.pruned_times) if archive else (0, 0)
        if archive and query.start < split:
            stores = {
                "a": (archive, replace(query, start=max(query.start, since), end=min(query.end, split))),
                "j": (journal, replace(query, start=split)),
            }
        order = sorted(stores, reverse=query.newest_first)
        first, after = _read_cursor(cursor, order)
        items: list[T] = []
        for store in order[order.index(first) :]:
            fetch, part = stores[store]
            room = query.limit - len(items)
            try:
                rows = await fetch(replace(part, limit=room + 1), after)
            except ArchiveError:
                if not items:
                    raise
                return Page(items, store)
            items += [item for _, item in rows[:room]]
            if len(rows) > room:
                return Page(items, store + write_cursor(rows[room - 1][0]) if room else store)
            after = None
        return Page(items, None)


def _read_cursor(cursor: str | None, stores: list[str]) -> tuple[str, Position | None]:
    """A cursor is the letter of a store, and the position in it unless the store is still to begin."""
    if not cursor:
        return stores[0], None
    if cursor[0] not in stores:
        raise bad_cursor()
    return cursor[0], read_cursor(cursor[1:]) if cursor[1:] else None
