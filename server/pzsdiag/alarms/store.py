"""The file of alarms, shelves, maintenance windows, unsent notices and the audit log. Calls block."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.changes import Changes
from pzsdiag.alarms.model import Alarm, MaintenanceWindow, Notice, Shelf
from pzsdiag.alarms.search import Record, Search
from pzsdiag.alarms.suppression import Suppressions
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.database import open_database, transaction

T = TypeVar("T")

ALARMS_FILE = "alarms.sqlite"
_MIGRATIONS = (
    """
    CREATE TABLE alarm (id TEXT PRIMARY KEY, time INT NOT NULL, open INT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX alarm_by_time ON alarm (time, id);
    CREATE INDEX alarm_open ON alarm (time, id) WHERE open;
    CREATE TABLE audit (id TEXT PRIMARY KEY, time INT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX audit_by_time ON audit (time, id);
    CREATE TABLE concern (id TEXT, crossing TEXT, PRIMARY KEY (id, crossing)) WITHOUT ROWID;
    CREATE INDEX concern_by_crossing ON concern (crossing);
    CREATE TABLE shelf (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE maintenance (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE notice (id TEXT PRIMARY KEY, body TEXT NOT NULL)
    """,
)
_TABLES: dict[type, str] = {Alarm: "alarm", AuditEntry: "audit"}
_ANY_OF = "(SELECT value FROM json_each(?))"
_PRUNED_AT_ONCE = 2000


class SavedState(NamedTuple):
    alarms: list[Alarm]
    suppressions: Suppressions
    notices: list[Notice]


class AlarmStore:
    def __init__(self, data_dir: Path, *, read_only: bool = False) -> None:
        self._connection = open_database(data_dir / ALARMS_FILE, _MIGRATIONS, read_only=read_only)

    def close(self) -> None:
        self._connection.close()

    def load(self, since: int) -> SavedState:
        """The open alarms, and closed ones from `since` on, which a new one may repeat."""
        return SavedState(
            self._select(Alarm, "alarm WHERE open") + self._select(Alarm, "alarm WHERE time >= ?", since),
            Suppressions(
                {shelf.group: shelf for shelf in self._select(Shelf, "shelf")},
                {window.crossing: window for window in self._select(MaintenanceWindow, "maintenance")},
            ),
            self._select(Notice, "notice ORDER BY rowid"),
        )

    def alarms(self, ids: Collection[str]) -> list[Alarm]:
        return self._select(Alarm, f"alarm WHERE id IN {_ANY_OF}", json.dumps(list(ids)))

    def search(self, kind: type[Record], search: Search, without: Collection[str]) -> list[Record]:
        terms = ["time >= ?", "time < ?", f"id NOT IN {_ANY_OF}"]
        values: list[object] = [search.start, search.end, json.dumps(list(without))]
        if search.after:
            terms.append(f"(time, id) {'<' if search.newest_first else '>'} (?, ?)")
            values += search.after
        if search.crossing is not None:
            terms.append("id IN (SELECT id FROM concern WHERE crossing = ?)")
            values.append(search.crossing)
        for name, wanted in search.fields.items():
            terms.append(f"json_extract(body, ?) IN {_ANY_OF}")
            values += [f"$.{name}", json.dumps(wanted)]
        order = "time DESC, id DESC" if search.newest_first else "time, id"
        source = f"{_TABLES[kind]} WHERE {' AND '.join(terms)} ORDER BY {order} LIMIT ?"
        return self._select(kind, source, *values, search.limit)

    def write(self, changes: Changes) -> None:
        alarms, audit = changes.alarms.values(), changes.audit.values()
        run = self._connection.executemany
        with transaction(self._connection):
            run(
                "REPLACE INTO alarm VALUES (?, ?, ?, ?)", ((a.id, a.time, a.open, to_json(a)) for a in alarms)
            )
            run("REPLACE INTO audit VALUES (?, ?, ?)", ((e.id, e.time, to_json(e)) for e in audit))
            for records in (alarms, audit):
                concerns = ((record.id, crossing) for record in records for crossing in record.crossings)
                run("INSERT OR IGNORE INTO concern VALUES (?, ?)", concerns)
            self._write_by_key("shelf", changes.shelves)
            self._write_by_key("maintenance", changes.windows)
            self._write_by_key("notice", changes.notices)

    def prune(self, before: int) -> bool:
        """Deletes some history from before that time, and tells whether there was any."""
        pruned = False
        with transaction(self._connection):
            for table, is_over in (("alarm", "NOT open"), ("audit", "1")):
                query = f"SELECT id FROM {table} WHERE time < ? AND {is_over} LIMIT {_PRUNED_AT_ONCE}"
                ids = self._connection.execute(query, (before,)).fetchall()
                self._connection.executemany(f"DELETE FROM {table} WHERE id = ?", ids)
                self._connection.executemany("DELETE FROM concern WHERE id = ?", ids)
                pruned = pruned or bool(ids)
        return pruned

    def _write_by_key(self, table: str, records: Mapping[str, object]) -> None:
        for key, record in records.items():
            if record is None:
                self._connection.execute(f"DELETE FROM {table} WHERE id = ?", (key,))
            else:
                self._connection.execute(f"REPLACE INTO {table} VALUES (?, ?)", (key, to_json(record)))

    def _select(self, kind: type[T], source: str, *values: object) -> list[T]:
        rows = self._connection.execute(f"SELECT body FROM {source}", values)
        return [from_json(kind, body) for (body,) in rows]
