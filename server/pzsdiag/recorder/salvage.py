"""Makes a new journal of what a damaged one still proves. Calls block.

A record is saved only if its hash follows from the one before it. The saved ones are numbered and chained
anew, and where events are missing every point turns unknown, as it does when the server stops.
"""

import hashlib
import sqlite3
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from pzsdiag.core.damage import UnreadableRecordError
from pzsdiag.core.database import transaction
from pzsdiag.core.events import RUNNING_POINT, Event
from pzsdiag.core.salvage import Row, copy_table, readable_rows, rows_until_damage
from pzsdiag.core.times import DAY
from pzsdiag.recorder.bodies import Result, result_of
from pzsdiag.recorder.chain import ChainLink, hash_event, hash_result, read_link, write_link
from pzsdiag.recorder.intake import gap_events
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.roll import PREFIX
from pzsdiag.recorder.schema import (
    ALARMED,
    ARCHIVED_BEFORE,
    CONFIRMED,
    HORIZON,
    RESUME_FROM,
    TABLES,
    Table,
    insert_rows,
    write_meta,
)

T = TypeVar("T")

_RECORDS_A_COMMIT = 20_000


class Renumbering:
    """From a record's old number to the new number of the last saved record up to it."""

    def __init__(self, pruned: int) -> None:
        self._runs = [[0, 0, pruned]]
        """The first old number, its new one, and how many follow it unbroken."""

    def add(self, old: int, new: int) -> None:
        first_old, first_new, following = run = self._runs[-1]
        if old - first_old == new - first_new == following + 1:
            run[2] += 1
        else:
            self._runs.append([old, new, 0])

    def __call__(self, old: int) -> int:
        place = bisect_right(self._runs, old, key=itemgetter(0))
        first_old, first_new, following = self._runs[max(0, place - 1)]
        return first_new + min(old - first_old, following)


@dataclass(slots=True)
class SavedJournal:
    renumber: dict[Table, Renumbering]
    events: int = 0
    results: int = 0
    gaps: list[tuple[int | None, int | None]] = field(default_factory=list)
    """The last time before each hole in the events, and the first after it."""


def salvage_journal(
    remains: sqlite3.Connection, folder: Path, identity: str | None, now: int
) -> SavedJournal:
    """`identity` is what the other stores know the journal by. It tags its records in InfluxDB."""
    meta = {str(row["key"]): row["value"] for row in readable_rows(remains, "meta")}
    # The roll call brings its own notes.
    meta = {key: value for key, value in meta.items() if not key.startswith(PREFIX)}
    pruned = {table: _link(meta.pop(f"{table}_pruned", "")) or ChainLink(0, b"") for table in TABLES}
    heads = {table: _link(meta.pop(f"{table}_head", "")) for table in TABLES}
    saved = SavedJournal({table: Renumbering(pruned[table].seq) for table in TABLES})
    with closing(Journal(folder)) as journal:
        new = journal.connection
        for table in TABLES:
            write_link(new, table, "pruned", pruned[table])
            write_link(new, table, "head", pruned[table])
        events = _proven_events(remains, _copy_points(remains, new), pruned["event"])
        for batch in _batches(_with_gaps(events, pruned["event"].seq, heads["event"], saved)):
            for (old, _), event in zip(batch, journal.append([event for _, event in batch]), strict=True):
                if old:
                    saved.renumber["event"].add(old, event.seq)
                    saved.events += 1
        _save_results(remains, journal, pruned["result"], saved)
        _copy_small_tables(remains, new, saved)
        _log_pruning(remains, new, meta.get(ARCHIVED_BEFORE, 0), now)
        (latest,) = new.execute("SELECT ifnull(max(time), 0) FROM event").fetchone()
        if_lost = {HORIZON: latest, RESUME_FROM: latest} | ({"journal_id": identity} if identity else {})
        write_meta(new, if_lost | _renumbered(meta, saved))
    return saved


def _link(text: object) -> ChainLink | None:
    with suppress(ValueError):
        return ChainLink.parse(str(text))
    return None


def _batches(items: Iterator[T]) -> Iterator[list[T]]:
    while batch := list(islice(items, _RECORDS_A_COMMIT)):
        yield batch


def _copy_points(remains: sqlite3.Connection, new: sqlite3.Connection) -> dict[int, str]:
    """Every event needs its point's name, of which the index holds a second copy."""
    from_index = rows_until_damage(remains, "SELECT id, name FROM point ORDER BY name")
    names = {row["id"]: row["name"] for row in [*from_index, *readable_rows(remains, "point")]}
    with transaction(new):
        insert_rows(new, "point", [each for each in names.items() if isinstance(each[1], str)], "OR IGNORE")
    return dict(new.execute("SELECT id, name FROM point"))


def _proven(
    rows: Iterator[Row], last: ChainLink, read: Callable[[bytes, Row], tuple[bytes, T]]
) -> Iterator[tuple[int, T]]:
    """`read` gives a row's record, and the hash that it should have after the given one."""
    for row in rows:
        previous, last = last, ChainLink(row["seq"], row["hash"])
        try:
            digest, record = read(previous.hash, row)
        except (TypeError, KeyError, AttributeError, UnreadableRecordError):
            continue
        if digest == last.hash:
            yield last.seq, record


def _proven_events(
    remains: sqlite3.Connection, names: dict[int, str], pruned: ChainLink
) -> Iterator[tuple[int, Event]]:
    def read(previous: bytes, row: Row) -> tuple[bytes, Event]:
        time, received = row["time"], row["received"]
        received = time - received - 1 if received < 0 else received
        event = Event(
            row["seq"],
            names[row["point"]],
            row["value"],
            time,
            row["uncertainty"],
            bool(row["baseline"]),
            received,
        )
        return hash_event(previous, event), event

    return _proven(readable_rows(remains, "event"), pruned, read)


def _with_gaps(
    events: Iterator[tuple[int, Event]], last_seq: int, head: ChainLink | None, saved: SavedJournal
) -> Iterator[tuple[int, Event]]:
    """Each event with its old number, or with 0 if it marks a gap."""
    state: dict[str, Event] = {}
    last: Event | None = None

    def open_gap(until: int | None) -> list[tuple[int, Event]]:
        saved.gaps.append((last.received if last else None, until))
        marks = gap_events(state, last.time, last.received, stopped=True) if last else []
        state.update((mark.point, mark) for mark in marks)
        return [(0, mark) for mark in marks]

    def following(event: Event) -> Event:
        """After a gap a point's first value is a baseline, and its times must still rise."""
        before = state.get(event.point)
        if before and before.value is None and event.value is not None:
            event = event._replace(baseline=True)
        if before and not before.seq and event.time <= before.time:
            late = before.time + 1 - event.time
            event = event._replace(time=event.time + late, uncertainty=event.uncertainty + late)
        state[event.point] = event
        return event

    for seq, event in events:
        if seq != last_seq + 1:
            yield from open_gap(event.received)
            if event.point != RUNNING_POINT:
                yield 0, following(Event(0, RUNNING_POINT, 1, event.received, 0, False, event.received))
        last_seq, last = seq, event
        yield seq, following(event)
    if head is None or head.seq != last_seq:
        yield from open_gap(None)


def _save_results(
    remains: sqlite3.Connection, journal: Journal, pruned: ChainLink, saved: SavedJournal
) -> None:
    def read(previous: bytes, row: Row) -> tuple[bytes, Result]:
        digest = hash_result(previous, row["seq"], row["kind"], row["id"], row["time"], row["body"])
        return digest, result_of(row["kind"], row["body"])

    for batch in _batches(_proven(readable_rows(remains, "result"), pruned, read)):
        with transaction(journal.connection):
            journal.chain_results([result for _, result in batch])
        for old, _ in batch:
            saved.results += 1
            saved.renumber["result"].add(old, pruned.seq + saved.results)


def _copy_small_tables(remains: sqlite3.Connection, new: sqlite3.Connection, saved: SavedJournal) -> None:
    def is_passage(row: Row) -> bool:
        with suppress(UnreadableRecordError):
            return result_of("passage", row["body"]).id == str(row["id"])
        return False

    def is_its_version(row: Row) -> bool:
        return hashlib.sha256(str(row["body"]).encode()).hexdigest().startswith(str(row["version"]))

    copy_table(remains, new, "carried", lambda row: _are_whole_numbers(row, but="value"))
    copy_table(remains, new, "underway", is_passage)
    copy_table(remains, new, "site", is_its_version)
    copy_table(remains, new, "refused", lambda row: str(row["line"]).rpartition(" ")[2].isdecimal())
    event, result = saved.renumber["event"], saved.renumber["result"]
    for row in filter(_are_whole_numbers, readable_rows(remains, "undone")):
        first, last = event(row["first_event"] - 1) + 1, event(row["last_event"])
        if first <= last:
            insert_rows(new, "undone", [(first, last, result(row["last_result"]), row["time"])], "OR IGNORE")


def _are_whole_numbers(row: Row, but: str = "") -> bool:
    return all(isinstance(value, int) for column, value in row.items() if column != but)


def _log_pruning(remains: sqlite3.Connection, new: sqlite3.Connection, before: int, now: int) -> None:
    """The log must end where the chains begin, also if its own last entry is lost."""
    ends = tuple(read_link(new, table, "pruned").seq for table in TABLES)

    def is_sound(row: Row) -> bool:
        return (
            _are_whole_numbers(row, but="time")
            and row["last_event"] <= ends[0]
            and row["last_result"] <= ends[1]
        )

    copy_table(remains, new, "pruning", is_sound)
    if any(ends) and ends not in new.execute("SELECT last_event, last_result FROM pruning").fetchall():
        insert_rows(new, "pruning", [(now // DAY, now, before, *ends)], "OR REPLACE")


def _renumbered(meta: dict[str, Any], saved: SavedJournal) -> dict[str, Any]:
    """The alarms and the archive each keep the number of the last record that they have had."""
    cursors = {ALARMED: saved.renumber["result"]}
    for table in TABLES:
        cursors |= {key: saved.renumber[table] for key in meta if key.startswith(f"{CONFIRMED}{table} ")}
    return meta | {key: renumber(meta[key]) for key, renumber in cursors.items() if key in meta}
