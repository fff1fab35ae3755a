"""Checks that the journal is whole and unaltered."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pzsdiag.core.database import transaction
from pzsdiag.core.times import format_time
from pzsdiag.recorder.chain import Link, hash_event, hash_result, read_link
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import EVENT_COLUMNS, Table, event_of

Row = tuple[Any, ...]


class BrokenJournalError(Exception):
    """Names the first record that is altered or missing."""


@dataclass(frozen=True, slots=True)
class Verified:
    events: int
    results: int
    seal: str
    """Kept somewhere else, it later shows that the journal up to here was not rewritten."""


def parse_seal(seal: str) -> tuple[Link, Link]:
    """Raises ValueError."""
    events, results = seal.split("/")
    return Link.parse(events), Link.parse(results)


def verify(reader: JournalReader, seal: tuple[Link, Link] | None = None) -> Verified:
    connection = reader.connection
    sealed_event, sealed_result = seal or (None, None)
    try:
        with transaction(connection, "DEFERRED"):
            events = connection.execute(
                f"SELECT {EVENT_COLUMNS}, e.hash FROM event e"
                " LEFT JOIN point p ON p.id = e.point ORDER BY seq"
            )
            event_count = _walk(connection, "event", events, _rehash_event, sealed_event)
            results = connection.execute("SELECT seq, kind, id, time, body, hash FROM result ORDER BY seq")
            result_count = _walk(connection, "result", results, _rehash_result, sealed_result)
            _check_listing(connection)
            _check_sites(connection)
            heads = read_link(connection, "event", "head"), read_link(connection, "result", "head")
    except (sqlite3.Error, ValueError, AttributeError) as error:
        raise BrokenJournalError(f"the file is damaged: {error}") from None
    return Verified(event_count, result_count, "/".join(map(str, heads)))


def _rehash_event(previous: bytes, row: Row) -> bytes:
    return hash_event(previous, event_of(row))


def _rehash_result(previous: bytes, row: Row) -> bytes:
    return hash_result(previous, *row[:5])


def _walk(
    connection: sqlite3.Connection,
    table: Table,
    rows: Iterable[Row],
    rehash: Callable[[bytes, Row], bytes],
    sealed: Link | None,
) -> int:
    pruned = read_link(connection, table, "pruned")
    seq, digest = pruned
    if sealed and 0 < sealed.seq < seq:
        raise BrokenJournalError(
            f"{table} {sealed.seq} of the seal has been pruned, so the seal proves nothing"
        )
    for row in rows:
        _check_seal(table, sealed, seq, digest)
        seq += 1
        if row[0] != seq:
            raise BrokenJournalError(f"{table} {seq} is missing; the next is {_describe(table, row)}")
        digest = rehash(digest, row)
        if digest != row[-1]:
            raise BrokenJournalError(f"{_describe(table, row)} has been altered")
    _check_seal(table, sealed, seq, digest)
    head = read_link(connection, table, "head")
    if seq < (promised := max(head.seq, sealed.seq if sealed else 0)):
        raise BrokenJournalError(f"{table} {seq + 1} is missing; there should be {promised} in all")
    if head != (seq, digest):
        raise BrokenJournalError(f"{table} {min(seq, head.seq + 1)} is not where the chain was left")
    return seq - pruned.seq


def _check_seal(table: Table, sealed: Link | None, seq: int, digest: bytes) -> None:
    if sealed and sealed.seq == seq and sealed.hash != digest:
        raise BrokenJournalError(f"the chain up to {table} {seq} differs from the seal: it was rewritten")


def _describe(table: Table, row: Row) -> str:
    time = format_time(row[3]) if isinstance(row[3], int) else row[3]
    name = row[1] if table == "event" else f"{row[1]} {row[2]}"
    return f"{table} {row[0]} ({name}, {time})"


def _check_listing(connection: sqlite3.Connection) -> None:
    hidden = connection.execute(
        "SELECT seq, kind, id, time FROM result r WHERE NOT EXISTS (SELECT 1 FROM listing l INDEXED BY"
        " listing_by_id WHERE l.id = r.id AND l.kind = r.kind AND l.crossing = '' AND l.seq >= r.seq) LIMIT 1"
    ).fetchone()
    if hidden:
        raise BrokenJournalError(f"{_describe('result', hidden)} is missing from the lists")


def _check_sites(connection: sqlite3.Connection) -> None:
    for version, body in connection.execute("SELECT version, body FROM site"):
        if not hashlib.sha256(body.encode()).hexdigest().startswith(version):
            raise BrokenJournalError(f"version {version} of the site has been altered")
