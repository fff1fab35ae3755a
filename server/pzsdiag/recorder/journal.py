"""Appends to the journal. Blocking; one instance writes to a data folder."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from pzsdiag.analysis.results import Finding
from pzsdiag.core.codec import to_json
from pzsdiag.core.database import open_database, transaction
from pzsdiag.core.events import Event
from pzsdiag.recorder.chain import Link, hash_event, hash_result, read_link, write_link
from pzsdiag.recorder.schema import (
    JOURNAL_FILE,
    MIGRATIONS,
    Result,
    crossings_of,
    kind_of,
    rules_of,
    write_meta,
)
from pzsdiag.site.model import Site

# Python gives up the interpreter lock for each statement, and winning it back from a busy event loop
# costs more than the insert. So one statement carries many rows.
_ROWS_A_STATEMENT = 1000


class Journal:
    def __init__(self, data_dir: Path) -> None:
        self.connection = open_database(data_dir / JOURNAL_FILE, MIGRATIONS)
        self._point_ids: dict[str, int] = dict(self.connection.execute("SELECT name, id FROM point"))
        self.last_result = read_link(self.connection, "result", "head").seq

    def close(self) -> None:
        self.connection.close()

    def append(
        self, events: Sequence[Event], results: Sequence[Result] = (), meta: Mapping[str, Any] | None = None
    ) -> list[Event]:
        """Store all of it or none of it, and return the events with their sequence numbers."""
        self._name_points(events)
        with transaction(self.connection):
            numbered = self._insert_events(events) if events else []
            self.insert_results(results)
            write_meta(self.connection, dict(meta or {}))
        if results:
            self.last_result = read_link(self.connection, "result", "head").seq
        return numbered

    def remember_site(self, site: Site) -> None:
        self.connection.execute("INSERT OR IGNORE INTO site VALUES (?, ?)", (site.version, site.railway_json))

    def set_aside(self, causes: Mapping[str, str], accepted: Sequence[str] = ()) -> None:
        """Keep the lines that the archive refused, and forget those that it has since accepted."""
        with transaction(self.connection):
            self.connection.executemany("DELETE FROM refused WHERE line = ?", [(line,) for line in accepted])
            self.connection.executemany("INSERT OR REPLACE INTO refused VALUES (?, ?)", causes.items())

    def insert_results(self, results: Sequence[Result]) -> None:
        """Needs an open transaction."""
        if not results:
            return
        seq, digest = read_link(self.connection, "result", "head")
        rows: list[tuple[Any, ...]] = []
        listed: dict[tuple[str, str], list[tuple[Any, ...]]] = {}
        for result in results:
            seq += 1
            kind = kind_of(result)
            record = (seq, kind, result.id, result.time, to_json(result))
            digest = hash_result(digest, *record)
            rows.append((*record, digest))
            standing = isinstance(result, Finding) and result.lasting and result.ended is None
            summary = (result.time, result.id, seq, result.verdict, rules_of(result), standing)
            listed[result.id, kind] = [(kind, crossing, *summary) for crossing in {"", *crossings_of(result)}]
        self._insert("result", rows)
        self.connection.executemany("DELETE FROM listing WHERE id = ? AND kind = ?", listed)
        self._insert("listing", list(chain.from_iterable(listed.values())))
        write_link(self.connection, "result", "head", Link(seq, digest))

    def _name_points(self, events: Sequence[Event]) -> None:
        new = {event.point: 0 for event in events if event.point not in self._point_ids}
        if not new:
            return
        with transaction(self.connection):
            (last,) = self.connection.execute("SELECT ifnull(max(id), 0) FROM point").fetchone()
            rows = list(enumerate(new, start=last + 1))
            self._insert("point", rows)
        self._point_ids.update((name, number) for number, name in rows)

    def _insert_events(self, events: Sequence[Event]) -> list[Event]:
        seq, digest = read_link(self.connection, "event", "head")
        numbered, rows = [], []
        for _, point, value, time, uncertainty, baseline, received in events:
            seq += 1
            event = Event(seq, point, value, time, uncertainty, baseline, received)
            digest = hash_event(digest, event)
            numbered.append(event)
            rows.append((seq, self._point_ids[point], value, time, uncertainty, +baseline, received, digest))
        self._insert("event", rows)
        write_link(self.connection, "event", "head", Link(seq, digest))
        return numbered

    def _insert(self, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
        with closing(self.connection.cursor()) as cursor:
            for first in range(0, len(rows), _ROWS_A_STATEMENT):
                part = rows[first : first + _ROWS_A_STATEMENT]
                places = ",".join([f"({','.join('?' * len(part[0]))})"] * len(part))
                cursor.execute(f"INSERT INTO {table} VALUES {places}", list(chain.from_iterable(part)))
