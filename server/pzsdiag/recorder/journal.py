"""Appends to the journal. Blocking; one instance writes to a data folder."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

from pzsdiag.analysis.results import Passage
from pzsdiag.core.database import open_database, transaction, unopened
from pzsdiag.core.events import Event, new_event
from pzsdiag.recorder.bodies import Kind, Result, kind_of, packed_body, plain_body
from pzsdiag.recorder.chain import ChainLink, hash_event, hash_result, read_link, write_link
from pzsdiag.recorder.schema import (
    BUSY,
    GIVEN_UP,
    HORIZON,
    JOURNAL_FILE,
    JUDGED,
    MIGRATIONS,
    RESUME_FROM,
    TIMES_UNDONE,
    crossings_of,
    insert_rows,
    is_open,
    read_meta,
    rules_of,
    write_meta,
)
from pzsdiag.recorder.stretches import trusted_stretches, watches
from pzsdiag.site.model import Site

_AMONG = "id IN (SELECT value FROM json_each(?))"


class Journal:
    def __init__(self, data_dir: Path) -> None:
        self.file = data_dir / JOURNAL_FILE
        self.connection = open_database(self.file, MIGRATIONS)
        self._point_ids: dict[str, int] = {}
        """Filled as points are met, so that it shares their names with the site and holds no copies."""
        try:
            self.last_event = read_link(self.connection, "event", "head").seq
            self.last_result = read_link(self.connection, "result", "head").seq
        except sqlite3.Error as error:
            self.close()
            raise unopened(self.file, error) from None

    def close(self) -> None:
        self.connection.close()

    def append(
        self, events: Sequence[Event], results: Sequence[Result] = (), meta: Mapping[str, Any] | None = None
    ) -> list[Event]:
        """Store all of it or none of it, and return the events with their sequence numbers."""
        self._name_points(events)
        with transaction(self.connection):
            numbered = self._insert_events(events) if events else []
            self.chain_results(self._keep_underway(results))
            write_meta(self.connection, dict(meta or {}))
        if numbered:
            self.last_event = numbered[-1].seq
        if results:
            self.last_result = read_link(self.connection, "result", "head").seq
        return numbered

    def remember_site(self, site: Site) -> None:
        self.connection.execute("INSERT OR IGNORE INTO site VALUES (?, ?)", (site.version, site.railway_json))

    def set_aside(self, causes: Mapping[str, str], tried_again: Sequence[str], most: int) -> tuple[int, int]:
        """Keep the lines that the archive refused, up to `most`. Returns how many are kept, and given up."""
        connection = self.connection
        with transaction(connection):
            forgotten = [(line,) for line in (*tried_again, *causes)]
            connection.executemany("DELETE FROM refused WHERE line = ?", forgotten)
            (held,) = connection.execute("SELECT count(*) FROM refused").fetchone()
            kept = list(causes.items())[: max(0, most - held)]
            insert_rows(connection, "refused", kept)
            given_up = read_meta(connection, GIVEN_UP) + len(causes) - len(kept)
            write_meta(connection, {GIVEN_UP: given_up})
        return held + len(kept), given_up

    def go_back(self, time: int, endings: Sequence[Result]) -> None:
        """Mark all that was received after `time` as stamped by a wrong clock. Nothing is deleted."""
        connection = self.connection
        with transaction(connection):
            self.chain_results(endings)
            last_result = read_link(connection, "result", "head").seq
            tails = [
                range(each.first_received(time), each.seqs.stop) for each in trusted_stretches(connection)
            ]
            insert_rows(
                connection, "undone", [(tail[0], tail[-1], last_result, time) for tail in tails if tail]
            )
            connection.execute(
                "DELETE FROM meta WHERE key IN (?, ?) OR key GLOB ?", (HORIZON, BUSY, f"{JUDGED}*")
            )
            horizon = max((watch.ended for watch in watches(connection)), default=0)
            times = read_meta(connection, TIMES_UNDONE) + 1
            write_meta(connection, {HORIZON: horizon, RESUME_FROM: horizon, TIMES_UNDONE: times})
        self.last_result = last_result

    def chain_results(self, results: Sequence[Result]) -> None:
        """Needs an open transaction."""
        if not results:
            return
        connection = self.connection
        seq, digest = read_link(connection, "result", "head")
        rows: list[tuple[Any, ...]] = []
        listed: dict[tuple[Kind, str], list[tuple[Any, ...]]] = {}
        for result in results:
            seq += 1
            kind = kind_of(result)
            record = (seq, kind, result.id, result.time, packed_body(result))
            digest = hash_result(digest, *record)
            rows.append((*record, digest))
            summary = (result.time, result.id, seq, result.verdict, rules_of(result), int(is_open(result)))
            listed[kind, result.id] = [(kind, crossing, *summary) for crossing in {"", *crossings_of(result)}]
        insert_rows(connection, "result", rows)
        for kind in {kind for kind, _ in listed}:
            ids = json.dumps([key for its_kind, key in listed if its_kind == kind])
            connection.execute(
                f"DELETE FROM listing INDEXED BY listing_by_id WHERE {_AMONG} AND kind = ?", (ids, kind)
            )
            if kind == "passage":
                connection.execute(f"DELETE FROM underway WHERE {_AMONG}", (ids,))
        insert_rows(connection, "listing", list(chain.from_iterable(listed.values())))
        write_link(connection, "result", "head", ChainLink(seq, digest))

    def _keep_underway(self, results: Sequence[Result]) -> Sequence[Result]:
        """Returns the results that belong in the chain: all but open passages that are not in it yet."""
        underway = {each.id: each for each in results if isinstance(each, Passage) and each.end is None}
        if not underway:
            return results
        statement = f"SELECT id FROM listing INDEXED BY listing_by_id WHERE {_AMONG} AND kind = 'passage'"
        for (key,) in self.connection.execute(statement, (json.dumps(list(underway)),)).fetchall():
            underway.pop(key, None)
        rows = [(p.id, p.crossing, p.time, p.verdict, rules_of(p), plain_body(p)) for p in underway.values()]
        insert_rows(self.connection, "underway", rows, "OR REPLACE")
        return [
            each
            for each in results
            if not (isinstance(each, Passage) and each.end is None and each.id in underway)
        ]

    def _name_points(self, events: Sequence[Event]) -> None:
        new = {event.point: 0 for event in events if event.point not in self._point_ids}
        if not new:
            return
        statement = "SELECT p.id FROM json_each(?) j LEFT JOIN point p ON p.name = j.value ORDER BY j.key"
        with transaction(self.connection):
            stored = self.connection.execute(statement, (json.dumps(list(new)),)).fetchall()
            (last,) = self.connection.execute("SELECT ifnull(max(id), 0) FROM point").fetchone()
            unused = count(last + 1)
            ids = {name: number or next(unused) for name, (number,) in zip(new, stored, strict=True)}
            insert_rows(
                self.connection, "point", [(number, name) for name, number in ids.items() if number > last]
            )
        self._point_ids |= ids

    def _insert_events(self, events: Sequence[Event]) -> list[Event]:
        seq, digest = read_link(self.connection, "event", "head")
        numbered, rows, point_ids = [], [], self._point_ids
        for _, point, value, time, uncertainty, baseline, received in events:
            seq += 1
            event = new_event((seq, point, value, time, uncertainty, baseline, received))
            digest = hash_event(digest, event)
            numbered.append(event)
            short = time - received - 1 if received >= time else received
            # SQLite's module binds a bytearray directly, but looks for an adapter for bytes.
            rows.append(
                (seq, point_ids[point], value, time, uncertainty, +baseline, short, bytearray(digest))
            )
        insert_rows(self.connection, "event", rows)
        write_link(self.connection, "event", "head", ChainLink(seq, digest))
        return numbered
