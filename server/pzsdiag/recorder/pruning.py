"""Drops the oldest records of the journal, but none that the archive has not confirmed."""

from collections.abc import Mapping

from pzsdiag.core.database import transaction
from pzsdiag.recorder.chain import Link, read_link, write_link
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import (
    ARCHIVED_BEFORE,
    MOST_AFTER_RECEIPT,
    MOST_BEFORE_RECEIPT,
    Table,
    read_meta,
    result_of,
    write_meta,
)

# Writes wait for a slice, so it is small.
_SLICE = 2000


def prune_slice(journal: Journal, before: int, confirmed: Mapping[Table, int] | None) -> int:
    """Drop some records older than `before`, and return how many. `confirmed` is None with no archive."""
    connection = journal.connection
    with transaction(connection):
        if confirmed is not None:
            before = min(before, _first_unconfirmed_time(journal, confirmed, before))
        dropped = _prune_events(journal, before) + _prune_results(journal, before)
        if dropped and before > read_meta(connection, ARCHIVED_BEFORE):
            write_meta(connection, {ARCHIVED_BEFORE: before})
    return dropped


def _first_unconfirmed_time(journal: Journal, confirmed: Mapping[Table, int], default: int) -> int:
    (time,) = journal.connection.execute(
        "SELECT min("
        "ifnull((SELECT received - :lag FROM event WHERE seq > :event ORDER BY seq LIMIT 1), :default),"
        " ifnull((SELECT min(time) FROM result WHERE seq > :result), :default))",
        {
            "event": confirmed["event"],
            "result": confirmed["result"],
            "lag": MOST_BEFORE_RECEIPT,
            "default": default,
        },
    ).fetchone()
    return int(time)


def _old_prefix(journal: Journal, table: Table, column: str, before: int) -> tuple[int, Link]:
    """Only the start of a chain can go: how many records, and the last of them."""
    count, last = 0, read_link(journal.connection, table, "pruned")
    statement = f"SELECT seq, hash, {column} FROM {table} ORDER BY seq LIMIT {_SLICE}"
    for seq, digest, time in journal.connection.execute(statement).fetchall():
        if time >= before:
            break
        count, last = count + 1, Link(seq, digest)
    return count, last


def _drop(journal: Journal, table: Table, last: Link) -> None:
    journal.connection.execute(f"DELETE FROM {table} WHERE seq <= ?", (last.seq,))
    write_link(journal.connection, table, "pruned", last)


def _prune_events(journal: Journal, before: int) -> int:
    count, last = _old_prefix(journal, "event", "received", before - MOST_AFTER_RECEIPT)
    if count:
        journal.connection.execute(
            "INSERT OR REPLACE INTO carried SELECT seq, point, value, time, uncertainty, baseline, received"
            " FROM event WHERE seq <= ? ORDER BY seq",
            (last.seq,),
        )
        _drop(journal, "event", last)
    return count


def _prune_results(journal: Journal, before: int) -> int:
    connection = journal.connection
    count, last = _old_prefix(journal, "result", "time", before)
    standing = connection.execute(
        "SELECT kind, body FROM result WHERE seq IN (SELECT seq FROM listing WHERE standing AND seq <= ?)",
        (last.seq,),
    ).fetchall()
    if count == len(standing):
        return 0
    # A fault that still stands is not history yet, so it moves to the young end of the chain.
    journal.insert_results([result_of(*row) for row in standing])
    connection.execute(
        "DELETE FROM listing WHERE id IN (SELECT id FROM result WHERE seq <= :last) AND seq <= :last",
        {"last": last.seq},
    )
    _drop(journal, "result", last)
    return count - len(standing)
