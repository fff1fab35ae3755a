"""An analysed upload in a scratch SQLite file. It never outlives the server, so it has no format version."""

import asyncio
import json
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.events import Event
from pzsdiag.core.paging import Page
from pzsdiag.core.refusals import ConflictError, RefusalError
from pzsdiag.core.text import Text
from pzsdiag.core.timeline import Timeline
from pzsdiag.recorder.history import TIMELINE_LIMIT
from pzsdiag.recorder.query import Query
from pzsdiag.reports.wording.findings import FindingList, FindingNotes
from pzsdiag.site.model import Site

Result = TypeVar("Result", Passage, Finding)

_EVENT = "seq, point, value, time, uncertainty, baseline, received"
_TABLES = f"""
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE event ({_EVENT});
CREATE TABLE result (kind, id, time, verdict, json, PRIMARY KEY (kind, id));
CREATE TABLE notes (finding PRIMARY KEY, json);
"""
_INDEXES = """
CREATE INDEX event_by_time ON event (time, seq);
CREATE INDEX event_by_point ON event (point, time, seq);
CREATE INDEX result_by_time ON result (kind, time, id);
CREATE TABLE point AS SELECT DISTINCT point FROM event;
"""
_STATE_BEFORE = f"""
SELECT {_EVENT} FROM event WHERE rowid IN (
    SELECT (SELECT rowid FROM event WHERE point = p.point AND time < ? ORDER BY time DESC, seq DESC LIMIT 1)
    FROM point AS p
)"""
_REPLACED = Text("the upload has changed meanwhile", "nahrané soubory se mezitím změnily")
_BAD_CURSOR = Text("the cursor is not one that this list gave", "kurzor nepochází z tohoto seznamu")


def write_store(
    path: Path, events: Iterable[Event], passages: list[Passage], findings: list[Finding], site: Site
) -> None:
    results: list[Passage | Finding] = [*passages, *findings]
    with closing(sqlite3.connect(path)) as database:
        database.executescript(_TABLES)
        database.executemany("INSERT INTO event VALUES (?, ?, ?, ?, ?, ?, ?)", events)
        database.executemany(
            "INSERT INTO result VALUES (?, ?, ?, ?, ?)",
            ((type(each).__name__, each.id, each.time, each.verdict, to_json(each)) for each in results),
        )
        listed = FindingList(Results(passages, findings))
        database.executemany(
            "INSERT INTO notes VALUES (?, ?)",
            ((each.id, to_json(listed.notes(each, site))) for each in findings),
        )
        database.executescript(_INDEXES)


class UploadStore:
    """Answers as the recorder's history does. It holds one crossing, so it filters by no owner."""

    def __init__(self, path: Path, observed_until: int) -> None:
        self._path, self.observed_until = path, observed_until

    async def events(self, query: Query, cursor: str | None = None) -> Page[Event]:
        select = f"SELECT {_EVENT} FROM event WHERE time >= ? AND time < ? ORDER BY time, seq"
        page = await self._page(select, (query.start, query.end), query.limit, cursor)
        return Page([Event(*row) for row in page.items], page.next)

    async def passages(
        self, query: Query, cursor: str | None = None, *, not_ok: bool = False
    ) -> Page[Passage]:
        return await self._results(Passage, query, cursor, "ok" if not_ok else "")

    async def findings(self, query: Query, cursor: str | None = None) -> Page[Finding]:
        return await self._results(Finding, query, cursor)

    async def notes(self, findings: Iterable[Finding]) -> dict[str, FindingNotes]:
        select = "SELECT finding, json FROM notes WHERE finding IN (SELECT value FROM json_each(?))"
        rows = await self._rows(select, json.dumps([each.id for each in findings]))
        return {finding: from_json(FindingNotes, text) for finding, text in rows}

    async def passage(self, passage_id: str) -> Passage | None:
        return await self._result(Passage, passage_id)

    async def finding(self, finding_id: str) -> Finding | None:
        return await self._result(Finding, finding_id)

    async def site(self, version: str) -> Site | None:
        return None

    async def timeline(self, owners: Sequence[str], start: int, end: int) -> Timeline:
        initial = {row[1]: Event(*row) for row in await self._rows(_STATE_BEFORE, start)}
        page = await self.events(Query(start=start, end=end, limit=TIMELINE_LIMIT))
        until = page.items[-1].time if page.next else min(end, self.observed_until)
        return Timeline(start, end, initial, page.items, until, page.next is not None)

    async def _result(self, kind: type[Result], result_id: str) -> Result | None:
        rows = await self._rows("SELECT json FROM result WHERE kind = ? AND id = ?", kind.__name__, result_id)
        return from_json(kind, rows[0][0]) if rows else None

    async def _results(
        self, kind: type[Result], query: Query, cursor: str | None, left_out: str = ""
    ) -> Page[Result]:
        order = "DESC" if query.newest_first else "ASC"
        select = (
            "SELECT json FROM result WHERE kind = ? AND time >= ? AND time < ? "
            f"AND verdict = coalesce(?, verdict) AND verdict != ? ORDER BY time {order}, id {order}"
        )
        page = await self._page(
            select, (kind.__name__, query.start, query.end, query.verdict, left_out), query.limit, cursor
        )
        return Page(
            await asyncio.to_thread(lambda: [from_json(kind, row[0]) for row in page.items]), page.next
        )

    async def _page(self, select: str, values: Sequence[object], limit: int, cursor: str | None) -> Page[Any]:
        if cursor and not (cursor.isdecimal() and len(cursor) < 12):
            raise RefusalError(_BAD_CURSOR)
        skipped = int(cursor or 0)
        rows = await self._rows(f"{select} LIMIT ? OFFSET ?", *values, limit + 1, skipped)
        return Page(rows[:limit], str(skipped + limit) if len(rows) > limit else None)

    async def _rows(self, select: str, *values: object) -> list[Any]:
        def fetch() -> list[Any]:
            try:
                database = sqlite3.connect(f"{self._path.as_uri()}?mode=ro", uri=True)
            except sqlite3.OperationalError:
                raise ConflictError(_REPLACED) from None
            with closing(database):
                return database.execute(select, values).fetchall()

        return await asyncio.to_thread(fetch)
