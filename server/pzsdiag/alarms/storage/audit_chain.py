"""The audit log's hash chain: each entry's hash covers the entry and the hash before it. Calls block.

The chain stands in a table of its own, so entries from before it existed stay exactly as they were written.
`audit_end` holds its two ends: `head`, the newest entry, and `pruned`, the one before the oldest kept.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from hashlib import blake2b
from itertools import islice, takewhile
from pathlib import Path
from typing import Literal, NamedTuple

from pzsdiag.alarms.storage.schema import ALARMS_FILE, MIGRATIONS
from pzsdiag.core.database import format_of, open_database, transaction

_FIRST_CHAINED_FORMAT = 2
_MOST_PROBLEMS = 20
_LINKS = "SELECT seq, hash, id, time, body FROM audit_chain LEFT JOIN audit USING (id) ORDER BY seq"


class _End(NamedTuple):
    seq: int
    hash: bytes

    def __str__(self) -> str:
        return f"{self.seq}:{self.hash.hex()}"


_BEFORE_THE_FIRST = _End(0, b"")


class AuditPruning(NamedTuple):
    """What was deleted on one day, last at `time`: closed alarms and audit entries from `before` back."""

    time: int
    before: int
    alarms: int
    entries: int


class AuditVerdict(NamedTuple):
    entries: int
    seal: str
    """Stands for the whole log up to now. Empty until a server of this release has opened the file."""
    problems: list[str]
    prunings: list[AuditPruning]


def start_chain(connection: sqlite3.Connection) -> None:
    """Chains the entries of a file that has no chain yet."""
    if _read_end(connection, "head") is None:
        with transaction(connection):
            # It is checked again, because a command and the server may both be opening the file.
            if _read_end(connection, "head") is None:
                _extend(connection, connection.execute("SELECT id, time, body FROM audit ORDER BY time, id"))


def mend_chain(connection: sqlite3.Connection) -> None:
    """After a salvage: drops the entries that contradict their hashes, and chains the others anew."""
    if any(_breaks(connection, _read_end(connection, "head"))):
        last = _read_end(connection, "pruned") or _BEFORE_THE_FIRST
        with transaction(connection):
            for seq, digest, *row in connection.execute(_LINKS).fetchall():
                if seq == last.seq + 1 and row[-1] is not None and digest != _next(last, *row).hash:
                    connection.execute("DELETE FROM audit WHERE id = ?", (row[0],))
                last = _End(seq, digest)
            connection.execute("DELETE FROM audit_chain")
            connection.execute("DELETE FROM audit_end")
        start_chain(connection)


def append(connection: sqlite3.Connection, rows: Iterable[tuple[str, int, str]]) -> None:
    """Needs an open transaction. An entry that is there already stays as it is."""
    insert = "INSERT OR IGNORE INTO audit VALUES (?, ?, ?)"
    if new := [row for row in rows if connection.execute(insert, row).rowcount]:
        _extend(connection, new)


def cut(connection: sqlite3.Connection, before: int, most: int) -> list[str]:
    """Unchains the oldest entries, up to the first that is not from before that time. Returns their ids."""
    query = "SELECT seq, hash, id, time FROM audit_chain JOIN audit USING (id) ORDER BY seq LIMIT ?"
    old = list(takewhile(lambda row: row[3] < before, connection.execute(query, (most,)).fetchall()))
    if old:
        connection.execute("DELETE FROM audit_chain WHERE seq <= ?", (old[-1][0],))
        _write_end(connection, "pruned", _End(*old[-1][:2]))
    return [row[2] for row in old]


def verify_audit(data_dir: Path, seal: str | None = None) -> AuditVerdict:
    """`seal` is that of an earlier verdict, kept elsewhere. It shows up a chain that was made anew."""
    database = open_database(data_dir / ALARMS_FILE, MIGRATIONS, read_only=True)
    with closing(database) as connection, transaction(connection, "DEFERRED"):
        entries = connection.execute("SELECT count(*) FROM audit").fetchone()[0]
        if format_of(connection) < _FIRST_CHAINED_FORMAT:
            return AuditVerdict(
                entries, "", ["the audit log has no chain to hold the seal"] if seal else [], []
            )
        head = _read_end(connection, "head")
        problems = list(islice(_breaks(connection, head), _MOST_PROBLEMS))
        if seal and (problem := _seal_problem(connection, seal)):
            problems.append(problem)
        prunings = connection.execute("SELECT time, before, alarms, entries FROM pruning ORDER BY day")
        return AuditVerdict(entries, str(head or ""), problems, [AuditPruning(*row) for row in prunings])


def _breaks(connection: sqlite3.Connection, head: _End | None) -> Iterator[str]:
    last = _read_end(connection, "pruned") or _BEFORE_THE_FIRST
    for seq, digest, *row in connection.execute(_LINKS).fetchall():
        if seq != last.seq + 1:
            yield f"audit entries {last.seq + 1} to {seq - 1} are missing"
        elif row[-1] is None:
            yield f"audit entry {seq} is missing"
        elif digest != _next(last, *row).hash:
            yield f"audit entry {seq} was changed"
        last = _End(seq, digest)
    if last != head:
        yield f"the audit log ends with entry {last.seq}, which is not the last that was written"
    for (key,) in connection.execute("SELECT id FROM audit EXCEPT SELECT id FROM audit_chain").fetchall():
        yield f"the audit entry with the id {key} is not in the chain"


def _seal_problem(connection: sqlite3.Connection, seal: str) -> str | None:
    number = seal.partition(":")[0]
    if not number.isdecimal() or len(number) > 18:
        return f"{seal!r} is not a seal of the audit log"
    pruned = _read_end(connection, "pruned") or _BEFORE_THE_FIRST
    if int(number) < pruned.seq:
        # Pruning is reported beside this, and nothing that the seal covered is left to check.
        return None
    row = connection.execute("SELECT seq, hash FROM audit_chain WHERE seq = ?", (int(number),)).fetchone()
    sealed = _End(*row) if row else pruned
    return None if seal == str(sealed) else "the audit log does not match the seal"


def _extend(connection: sqlite3.Connection, rows: Iterable[tuple[str, int, str]]) -> None:
    head = _read_end(connection, "head") or _BEFORE_THE_FIRST
    for row in rows:
        head = _next(head, *row)
        connection.execute("INSERT INTO audit_chain VALUES (?, ?, ?)", (head.seq, row[0], head.hash))
    _write_end(connection, "head", head)


def _next(last: _End, key: str, time: int, body: str) -> _End:
    record = f"{last.seq + 1}\n{key}\n{time}\n{body}".encode()
    return _End(last.seq + 1, blake2b(last.hash + record, digest_size=16).digest())


def _read_end(connection: sqlite3.Connection, name: Literal["head", "pruned"]) -> _End | None:
    row = connection.execute("SELECT seq, hash FROM audit_end WHERE name = ?", (name,)).fetchone()
    return _End(*row) if row else None


def _write_end(connection: sqlite3.Connection, name: Literal["head", "pruned"], end: _End) -> None:
    connection.execute("REPLACE INTO audit_end VALUES (?, ?, ?)", (name, *end))
