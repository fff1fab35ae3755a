"""Reads and writes `alarms.sqlite`. Calls block."""

import json
import sqlite3
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pzsdiag.alarms.audit import AuditEntry
from pzsdiag.alarms.model import (
    Alarm,
    DesignAcknowledgement,
    FaultEntry,
    FaultRecord,
    MaintenanceWindow,
    Queued,
    Shelf,
    SiteChange,
    SwitchOut,
)
from pzsdiag.alarms.search import Record, Search
from pzsdiag.alarms.storage import audit_chain
from pzsdiag.alarms.storage.changes import Changes
from pzsdiag.alarms.storage.schema import ALARMS_FILE, MIGRATIONS
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.damage import UnreadableRecordError, naming_damage
from pzsdiag.core.database import COUNT_CHANGE, open_database, transaction
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import DAY

T = TypeVar("T")

_TABLES: dict[type, str] = {Alarm: "alarm", AuditEntry: "audit", FaultRecord: "fault"}
_QUEUED: Any = Queued
_ANY_OF = "(SELECT value FROM json_each(?))"
_PRUNED_AT_ONCE = 2000


class SavedState(NamedTuple):
    alarms: list[Alarm]
    shelves: list[Shelf]
    windows: list[MaintenanceWindow]
    notices: list[Queued]
    letters: set[str]
    faults: list[FaultRecord]
    last_fault: int
    designs: list[DesignAcknowledgement]
    switch_outs: list[SwitchOut]


class AlarmResponse(NamedTuple):
    crossings: tuple[str, ...]
    priority: int
    seconds: float | None
    """From when it was announced to its acknowledgement, if it has one."""


class FaultSpan(NamedTuple):
    crossing: str
    opened: int
    closed: int | None


class ResponseTimes(NamedTuple):
    alarms: list[AlarmResponse]
    faults: list[FaultSpan]


class AlarmDatabase:
    def __init__(self, data_dir: Path, *, read_only: bool = False) -> None:
        self._connection = open_database(data_dir / ALARMS_FILE, MIGRATIONS, read_only=read_only)
        try:
            if not read_only:
                with naming_damage(data_dir / ALARMS_FILE):
                    audit_chain.start_chain(self._connection)
        except InputError:
            self.close()
            raise
        except sqlite3.Error as error:
            self.close()
            raise InputError(f"{data_dir / ALARMS_FILE}: the audit log cannot be chained: {error}") from None

    def close(self) -> None:
        self._connection.close()

    def load(self, since: int) -> SavedState:
        """What is open, and also closed alarms from `since` on, which a new one may repeat."""
        run = self._connection.execute
        return SavedState(
            self._select(Alarm, "alarm WHERE open") + self._select(Alarm, "alarm WHERE time >= ?", since),
            self._select(Shelf, "shelf"),
            self._select(MaintenanceWindow, "maintenance"),
            self._select(_QUEUED, "notice ORDER BY rowid"),
            {key for (key,) in run("SELECT id FROM letter")},
            self._select(FaultRecord, "fault WHERE closed IS NULL OR json_extract(body, '$.awaits_lifting')"),
            run("SELECT coalesce(max(CAST(id AS INT)), 0) FROM fault").fetchone()[0],
            self._select(DesignAcknowledgement, "design_acknowledgement"),
            self._select(SwitchOut, "switch_out"),
        )

    def site_changes(self, most: int) -> list[SiteChange]:
        """The newest first."""
        return self._select(SiteChange, "site_change ORDER BY rowid DESC LIMIT ?", most)

    def find(self, kind: type[Record], ids: Collection[str]) -> list[Record]:
        return self._select(kind, f"{_TABLES[kind]} WHERE id IN {_ANY_OF}", json.dumps(list(ids)))

    def fault_entries(self, faults: Collection[str]) -> list[FaultEntry]:
        source = f"fault_entry WHERE fault IN {_ANY_OF} ORDER BY seq"
        return self._select(FaultEntry, source, json.dumps(list(faults)))

    def search(self, kind: type[Record], search: Search, without: Collection[str]) -> list[Record]:
        since = "(closed IS NULL OR closed >= ?)" if kind is FaultRecord else "time >= ?"
        terms = [since, "time < ?", f"id NOT IN {_ANY_OF}"]
        values: list[object] = [search.start, search.end, json.dumps(list(without))]
        if search.after:
            terms.append(f"(time, id) {'<' if search.newest_first else '>'} (?, ?)")
            values += search.after
        if (crossings := search.wanted_crossings()) is not None:
            terms.append(f"id IN (SELECT id FROM concern WHERE crossing IN {_ANY_OF})")
            values.append(json.dumps(list(crossings)))
        for name, wanted in search.fields.items():
            terms.append(f"EXISTS (SELECT 1 FROM json_each(body, ?) WHERE value IN {_ANY_OF})")
            values += [f"$.{name}", json.dumps(wanted)]
        order = "time DESC, id DESC" if search.newest_first else "time, id"
        source = f"{_TABLES[kind]} WHERE {' AND '.join(terms)} ORDER BY {order} LIMIT ?"
        return self._select(kind, source, *values, search.limit)

    def tally(self, search: Search) -> list[tuple[str, int, int]]:
        """How many alarms of each rule and priority the search's period and crossings have."""
        crossings = search.wanted_crossings()
        query = f"""
            SELECT json_extract(body, '$.rule'), json_extract(body, '$.priority'), count(*) FROM alarm
            WHERE time >= ? AND time < ? AND (? OR id IN (SELECT id FROM concern WHERE crossing IN {_ANY_OF}))
            GROUP BY 1, 2 ORDER BY 2, 3 DESC"""
        values = (search.start, search.end, crossings is None, json.dumps(list(crossings or ())))
        return self._connection.execute(query, values).fetchall()

    def response_times(self, start: int, end: int) -> ResponseTimes:
        """Leaves out alarms that nobody was asked to answer: those set aside, or answered with another."""
        alarms = """
            SELECT json_extract(body, '$.crossings'), json_extract(body, '$.priority'), max(0, round(86400 * (
                julianday(json_extract(body, '$.acknowledgement.time'))
                - julianday(json_extract(body, '$.announced'))), 3))
            FROM alarm WHERE time >= ? AND time < ? AND json_extract(body, '$.announced') IS NOT NULL
                AND json_extract(body, '$.acknowledged_with') IS NULL"""
        faults = """
            SELECT json_extract(body, '$.crossing'), time, closed FROM fault
            WHERE (closed IS NULL OR closed >= ?) AND time < ?"""
        run = self._connection.execute
        return ResponseTimes(
            [AlarmResponse(tuple(json.loads(names)), *rest) for names, *rest in run(alarms, (start, end))],
            [FaultSpan(*row) for row in run(faults, (start, end))],
        )

    def write(self, changes: Changes) -> None:
        alarms, audit, faults = changes.alarms.values(), changes.audit.values(), changes.faults.values()
        run = self._connection.executemany
        with transaction(self._connection):
            run(
                "REPLACE INTO alarm VALUES (?, ?, ?, ?)", ((a.id, a.time, a.open, to_json(a)) for a in alarms)
            )
            run(
                "REPLACE INTO fault VALUES (?, ?, ?, ?)",
                ((f.id, f.time, f.closed, to_json(f)) for f in faults),
            )
            run(
                "INSERT OR IGNORE INTO fault_entry VALUES (NULL, ?, ?, ?)",
                ((entry.id, entry.fault, to_json(entry)) for entry in changes.fault_entries.values()),
            )
            run("INSERT OR IGNORE INTO letter VALUES (?)", ((key,) for key in changes.letters))
            audit_chain.append(self._connection, ((entry.id, entry.time, to_json(entry)) for entry in audit))
            for records in (alarms, audit, faults):
                concerns = ((record.id, crossing) for record in records for crossing in record.crossings)
                run("INSERT OR IGNORE INTO concern VALUES (?, ?)", concerns)
            self._connection.execute(COUNT_CHANGE)
            self._write_by_key("shelf", changes.shelves)
            self._write_by_key("maintenance", changes.windows)
            self._write_by_key("notice", changes.notices)
            self._write_by_key("design_acknowledgement", changes.designs)
            self._write_by_key("switch_out", changes.switch_outs)
            self._write_by_key("site_change", changes.site_changes)

    def prune(self, before: int, now: int) -> bool:
        """Deletes some closed alarms and audit entries from before that time, and tells if there were any."""
        run = self._connection.execute
        with transaction(self._connection):
            closed = run(
                "SELECT id FROM alarm WHERE time < ? AND NOT open LIMIT ?", (before, _PRUNED_AT_ONCE)
            )
            alarms = [key for (key,) in closed]
            entries = audit_chain.cut(self._connection, before, _PRUNED_AT_ONCE)
            if not (alarms or entries):
                return False
            for table, ids in (("alarm", alarms), ("audit", entries), ("concern", alarms + entries)):
                run(f"DELETE FROM {table} WHERE id IN {_ANY_OF}", (json.dumps(ids),))
            run(
                """INSERT INTO pruning VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
                time = excluded.time, before = max(before, excluded.before),
                alarms = alarms + excluded.alarms, entries = entries + excluded.entries""",
                (now // DAY, now, before, len(alarms), len(entries)),
            )
        return True

    def _write_by_key(self, table: str, records: Mapping[str, object]) -> None:
        for key, record in records.items():
            if record is None:
                self._connection.execute(f"DELETE FROM {table} WHERE id = ?", (key,))
            else:
                self._connection.execute(f"REPLACE INTO {table} VALUES (?, ?)", (key, to_json(record)))

    def _select(self, kind: type[T], source: str, *values: object) -> list[T]:
        rows = self._connection.execute(f"SELECT body FROM {source}", values)
        try:
            return [from_json(kind, body) for (body,) in rows]
        except ValueError:
            raise UnreadableRecordError(f"a record of the table {source.split()[0]} cannot be read") from None
