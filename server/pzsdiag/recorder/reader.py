"""Reads the journal. Blocking, read-only, and safe beside a running server."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self, cast

from pzsdiag.analysis.results import Finding
from pzsdiag.core.clock import EARLIEST_TRUE_TIME
from pzsdiag.core.damage import damage_in, is_damage, naming_damage
from pzsdiag.core.database import format_of, open_database, transaction
from pzsdiag.core.events import Event, new_event
from pzsdiag.core.paging import Position
from pzsdiag.core.times import END_OF_TIME
from pzsdiag.recorder.bodies import Kind, Result, result_of
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.schema import (
    ARCHIVED_BEFORE,
    ARCHIVED_SINCE,
    EVENT_COLUMNS,
    JOURNAL_FILE,
    JUDGED,
    MIGRATIONS,
    MOST_AFTER_RECEIPT,
    MOST_BEFORE_RECEIPT,
    Table,
    event_of,
    read_meta,
    searchable,
)
from pzsdiag.recorder.stretches import (
    Stretch,
    Watch,
    aged_before,
    all_stretches,
    stretches_of_story,
    trusted_stretches,
    watches,
)

_PAGE = 10_000
# '/' follows '.', so this range holds exactly the names that begin with "<owner>.".
_POINTS_OF_OWNERS = (
    "SELECT o.id FROM json_each(:owners) j CROSS JOIN point o"
    " ON o.name > j.value || '.' AND o.name < j.value || '/'"
)
_NAMED = "p.name IN (SELECT value FROM json_each(:points))"


class JournalReader:
    def __init__(self, data_dir: Path) -> None:
        self.data_dir = data_dir
        self.connection = open_database(data_dir / JOURNAL_FILE, MIGRATIONS, read_only=True)
        # Later formats only add tables, so an older file is read as it is, with those held in memory.
        for script in MIGRATIONS[format_of(self.connection) :]:
            temporary = script.replace("CREATE TABLE", "CREATE TEMP TABLE")
            with naming_damage(data_dir / JOURNAL_FILE):
                self.connection.executescript(
                    f"PRAGMA query_only = 0; PRAGMA temp_store = MEMORY; {temporary}; PRAGMA query_only = 1"
                )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.connection.close()
        if isinstance(error, sqlite3.Error) and is_damage(error):
            raise damage_in(self.data_dir / JOURNAL_FILE, error) from None

    def meta(self, key: str) -> Any:
        return read_meta(self.connection, key)

    def head(self, table: Table) -> int:
        return read_link(self.connection, table, "head").seq

    def watches(self) -> list[Watch]:
        return watches(self.connection)

    def aged_before(self, age: int) -> int:
        """What is older than this time has been followed by `age` of watching."""
        return aged_before(self.watches(), age)

    def pruned_times(self) -> tuple[int, int]:
        """From when until when the records have left the journal."""
        since, before = self.meta(ARCHIVED_SINCE), self.meta(ARCHIVED_BEFORE)
        # Format 1 kept no note of the oldest time that it pruned.
        row = self.connection.execute("SELECT before FROM pruning WHERE time IS NULL").fetchone()
        if row:
            (oldest,) = self.connection.execute("SELECT ifnull(min(time), ?) FROM carried", row).fetchone()
            since = min(since or before, oldest, EARLIEST_TRUE_TIME)
        return since, before

    def judged_until(self) -> dict[str, int]:
        rows = self.connection.execute("SELECT key, value FROM meta WHERE key GLOB ?", (f"{JUDGED}*",))
        return {key.removeprefix(JUDGED): time for key, time in rows}

    def events(self, query: Query, after: Position | None = None) -> list[tuple[Position, Event]]:
        """In the order of recording, so that a reader who follows the cursor misses nothing."""
        connection = self.connection
        stretches = (
            stretches_of_story(connection, query.start) if query.one_story else all_stretches(connection)
        )
        if query.newest_first:
            stretches = stretches[::-1]
        found: list[tuple[Position, Event]] = []
        for stretch in stretches:
            found += self._events_in(stretch, replace(query, limit=query.limit - len(found)), after)
        return found

    def _events_in(
        self, stretch: Stretch, query: Query, after: Position | None
    ) -> list[tuple[Position, Event]]:
        first = stretch.first_received(query.start - MOST_AFTER_RECEIPT)
        last = stretch.first_received(query.end + MOST_BEFORE_RECEIPT) - 1
        if after:
            first, last = (
                (first, min(last, after[0] - 1)) if query.newest_first else (max(first, after[0] + 1), last)
            )
        conditions = ["e.seq BETWEEN :first AND :last", "e.time >= :start", "e.time < :end"]
        if query.owners is not None:
            conditions.append(f"e.point IN ({_POINTS_OF_OWNERS})")
        if query.point is not None:
            conditions.append("e.point = (SELECT id FROM point WHERE name = :point)")
        index = "" if query.owners is None and query.point is None else "INDEXED BY event_by_point"
        rows = self.connection.execute(
            f"SELECT {EVENT_COLUMNS} FROM event e {index} CROSS JOIN point p ON p.id = e.point"
            f" WHERE {' AND '.join(conditions)} ORDER BY e.seq {_order(query)} LIMIT :limit",
            {**_parameters(query), "first": first, "last": last},
        )
        return [((row[0], ""), event_of(row)) for row in rows.fetchall()]

    def scan(self, start: int = 0, end: int = END_OF_TIME) -> Iterator[Event]:
        """Every event of an interval, in the order of recording."""
        for stretch in all_stretches(self.connection):
            yield from self.scan_stretch(stretch, start, end)

    def scan_stretch(self, stretch: Stretch, start: int, end: int) -> Iterator[Event]:
        """A page at a time, so that a slow consumer holds up no checkpoint."""
        after = None
        while page := self._events_in(stretch, Query(start=start, end=end, limit=_PAGE), after):
            after = page[-1][0]
            yield from (event for _, event in page)

    def state_before(self, time: int, owners: Sequence[str] | None = None) -> dict[str, Event]:
        """The last event before `time` of each point."""
        chosen = "1" if owners is None else f"p.id IN ({_POINTS_OF_OWNERS})"
        return self._state_before(time, chosen, {"owners": json.dumps(owners)})

    def last_values(self, time: int, names: Iterable[str]) -> dict[str, Event]:
        """The state before `time`, with only the values and the times.

        It reuses the caller's `names` and each time's object, since copies would fill a large server.
        """
        shared: dict[Any, Any] = {name: name for name in names}
        share, state = shared.setdefault, {}
        for _, point, value, at, _, _, received in self._rows_before(time, "1", {}):
            point = share(point, point)
            state[point] = new_event((0, point, value, share(at, at), 0, False, share(received, received)))
        return state

    def carried(self, owners: Sequence[str]) -> dict[str, Event]:
        """The last pruned event of each point of these owners."""
        statement = (
            f"SELECT {EVENT_COLUMNS} FROM point p CROSS JOIN carried e ON e.point = p.id"
            f" WHERE p.id IN ({_POINTS_OF_OWNERS})"
        )
        rows = self.connection.execute(statement, {"owners": json.dumps(owners)})
        return {row[1]: event_of(row) for row in rows}

    def replay(self, start: int, points: Collection[str], last_seq: int) -> list[Event]:
        """Of these points, the last event before `start`, and all since up to the event `last_seq`."""
        parameters = {"points": json.dumps(list(points)), "start": start}
        events = list(self._state_before(start, _NAMED, parameters).values())
        for stretch in trusted_stretches(self.connection):
            seqs = {
                "first": stretch.first_received(start - MOST_AFTER_RECEIPT),
                "last": min(last_seq, stretch.seqs[-1]),
            }
            rows = self.connection.execute(
                f"SELECT {EVENT_COLUMNS} FROM point p CROSS JOIN event e INDEXED BY event_by_point"
                f" ON e.point = p.id WHERE {_NAMED} AND e.seq BETWEEN :first AND :last AND e.time >= :start",
                parameters | seqs,
            )
            events += map(event_of, rows)
        return events

    def _state_before(self, time: int, chosen: str, parameters: dict[str, Any]) -> dict[str, Event]:
        return {row[1]: event_of(row) for row in self._rows_before(time, chosen, parameters)}

    def _rows_before(self, time: int, chosen: str, parameters: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
        """Of two rows for one point, the later holds."""
        parameters = {**parameters, "time": time, "end": self._end_of_search(time)}
        for source in (
            "carried e ON e.point = p.id AND e.time < :time",
            "event e ON e.seq = (SELECT seq FROM event WHERE point = p.id AND seq < :end AND time < :time"
            " ORDER BY seq DESC LIMIT 1)",
        ):
            yield from self.connection.execute(
                f"SELECT {EVENT_COLUMNS} FROM point p CROSS JOIN {source} WHERE {chosen}", parameters
            )

    def _end_of_search(self, time: int) -> int:
        """One past the last event that can belong to the state before `time`."""
        latest = time + MOST_BEFORE_RECEIPT
        begun = [each for each in stretches_of_story(self.connection, time) if each.span().began < latest]
        around = [each for each in begun if each.undone and time <= each.span().ended]
        stretches = around or [each for each in begun if not each.undone]
        return stretches[-1].first_received(latest) if stretches else 0

    def events_after(self, seq: int, limit: int) -> list[Event]:
        statement = (
            f"SELECT {EVENT_COLUMNS} FROM event e CROSS JOIN point p ON p.id = e.point"
            " WHERE e.seq > ? ORDER BY e.seq LIMIT ?"
        )
        return [event_of(row) for row in self.connection.execute(statement, (seq, limit))]

    def results(
        self, kind: Kind, query: Query, after: Position | None = None
    ) -> list[tuple[Position, Result]]:
        """The latest version of each passage or finding, in time order."""
        conditions = ["l.kind = :kind", "l.crossing = :crossing", "l.time >= :start", "l.time < :end"]
        index = ""
        if query.verdict:
            conditions.append("l.verdict = :verdict")
        if query.rule:
            conditions.append("instr(l.rules, :rules)")
        if query.rule or query.verdict not in (None, "ok"):
            conditions.append("l.verdict != 'ok'")
            index = "INDEXED BY listing_not_ok"
        if after:
            conditions.append(f"(l.time, l.id) {'<' if query.newest_first else '>'} (:time, :id)")
        time, result_id = after or (0, "")
        # One transaction, because a passage that ends moves from one table to the other.
        with transaction(self.connection, "DEFERRED"):
            found = self.connection.execute(
                f"SELECT l.time, l.id, r.body FROM listing l {index} CROSS JOIN result r ON r.seq = l.seq"
                f" WHERE {' AND '.join(conditions)}"
                f" ORDER BY l.time {_order(query)}, l.id {_order(query)} LIMIT :limit",
                {**_parameters(query), "kind": kind, "time": time, "id": result_id},
            ).fetchall()
            if kind == "passage":
                found = sorted([*found, *self._underway(query, after)], reverse=query.newest_first)[
                    : query.limit
                ]
        return [((row[0], row[1]), result_of(kind, row[2])) for row in found]

    def _underway(self, query: Query, after: Position | None) -> list[tuple[int, str, str]]:
        rows = self.connection.execute(
            "SELECT time, id, body FROM underway"
            " WHERE time >= :start AND time < :end AND :crossing IN ('', crossing)"
            " AND verdict = ifnull(:verdict, verdict)"
            " AND (:rule IS NULL OR verdict != 'ok' AND instr(rules, :rules))",
            _parameters(query),
        )
        return [row for row in rows if query.is_past(row[:2], after)]

    def result(self, kind: Kind, result_id: str) -> Result | None:
        row = self.connection.execute(
            "SELECT r.body FROM listing l INDEXED BY listing_by_id CROSS JOIN result r ON r.seq = l.seq"
            " WHERE l.id = :id AND l.kind = :kind"
            " UNION ALL SELECT body FROM underway WHERE id = :id AND :kind = 'passage' LIMIT 1",
            {"id": result_id, "kind": kind},
        ).fetchone()
        return result_of(kind, row[0]) if row else None

    def results_after(self, seq: int, limit: int) -> list[tuple[int, Result]]:
        """Every version in the order of recording, for those who follow the journal."""
        statement = "SELECT seq, kind, body FROM result WHERE seq > ? ORDER BY seq LIMIT ?"
        return [
            (row[0], result_of(row[1], row[2])) for row in self.connection.execute(statement, (seq, limit))
        ]

    def superseded(self, first: int, last: int) -> set[int]:
        """The results between these two numbers of which the chain holds a later version."""
        statement = (
            "SELECT seq FROM result r WHERE seq BETWEEN ? AND ? AND EXISTS (SELECT 1 FROM listing l"
            " INDEXED BY listing_by_id WHERE l.id = r.id AND l.kind = r.kind AND l.seq > r.seq)"
        )
        return {seq for (seq,) in self.connection.execute(statement, (first, last))}

    def standing_findings(self) -> list[Finding]:
        statement = (
            "SELECT body FROM result WHERE seq IN (SELECT seq FROM listing WHERE standing)"
            " AND kind = 'finding' ORDER BY seq"
        )
        return [cast(Finding, result_of("finding", body)) for (body,) in self.connection.execute(statement)]

    def site_json(self, version: str) -> str | None:
        row = self.connection.execute("SELECT body FROM site WHERE version = ?", (version,)).fetchone()
        return row[0] if row else None

    def refused(self) -> dict[str, str]:
        """The lines that the archive refused, with its reasons."""
        return dict(self.connection.execute("SELECT line, cause FROM refused"))


def _order(query: Query) -> str:
    return "DESC" if query.newest_first else "ASC"


def _parameters(query: Query) -> dict[str, Any]:
    return {
        "start": query.start,
        "end": query.end,
        "limit": query.limit,
        "owners": json.dumps(query.owners),
        "point": query.point,
        "crossing": query.crossing or "",
        "verdict": query.verdict or None,
        "rule": query.rule or None,
        "rules": searchable([query.rule or ""]),
    }
