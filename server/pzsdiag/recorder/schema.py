"""The journal's stored format, and the rows that its readers and its writer share."""

import sqlite3
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any, Literal

from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.events import Event, new_event
from pzsdiag.core.times import SECOND
from pzsdiag.recorder.bodies import Result

JOURNAL_FILE = "journal.sqlite"

# `received` never falls as `seq` rises, and `time` stays this close to it. So a time is found by
# bisecting `seq`, and events need no index on time.
MOST_BEFORE_RECEIPT = 60 * SECOND
MOST_AFTER_RECEIPT = SECOND

# Python gives up the interpreter lock for each statement, and winning it back from a busy event loop
# costs more than the insert. So one statement carries many rows.
_ROWS_A_STATEMENT = 512

MIGRATIONS = (
    """
    CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
    INSERT INTO meta VALUES ('journal_id', lower(hex(randomblob(4))));
    CREATE TABLE point (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
    CREATE TABLE event (
        seq INTEGER PRIMARY KEY, point INTEGER NOT NULL, value, time INTEGER NOT NULL,
        uncertainty INTEGER NOT NULL, baseline INTEGER NOT NULL, received INTEGER NOT NULL,
        hash BLOB NOT NULL
    );
    CREATE INDEX event_by_point ON event (point);
    -- The last pruned event of each point: a relay may stay put for longer than the journal reaches.
    CREATE TABLE carried (
        seq INTEGER NOT NULL, point INTEGER PRIMARY KEY, value, time INTEGER NOT NULL,
        uncertainty INTEGER NOT NULL, baseline INTEGER NOT NULL, received INTEGER NOT NULL
    );
    -- Every version of every passage and finding.
    CREATE TABLE result (
        seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, id TEXT NOT NULL, time INTEGER NOT NULL,
        body TEXT NOT NULL, hash BLOB NOT NULL
    );
    -- The latest version of each: once under the crossing '', and once for each crossing concerned.
    CREATE TABLE listing (
        kind TEXT, crossing TEXT, time INTEGER, id TEXT, seq INTEGER NOT NULL,
        verdict TEXT NOT NULL, rules TEXT NOT NULL, standing INTEGER NOT NULL,
        PRIMARY KEY (kind, crossing, time, id)
    ) WITHOUT ROWID;
    CREATE INDEX listing_by_id ON listing (id, kind);
    CREATE INDEX listing_not_ok ON listing (kind, crossing, time, id) WHERE verdict != 'ok';
    CREATE INDEX listing_standing ON listing (seq) WHERE standing;
    CREATE TABLE site (version TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE refused (line TEXT PRIMARY KEY, cause TEXT NOT NULL)
    """,
    # Format 2 only adds tables, so that it takes no time however large the journal is. From here on a
    # result's body is written deflated.
    """
    -- The latest version of each passage that goes on. It joins the chain when it ends.
    CREATE TABLE underway (
        id TEXT PRIMARY KEY, crossing TEXT NOT NULL, time INTEGER NOT NULL,
        verdict TEXT NOT NULL, rules TEXT NOT NULL, body NOT NULL
    );
    -- How far retention had come by the end of each day.
    CREATE TABLE pruning (
        day INTEGER PRIMARY KEY, time INTEGER, before INTEGER NOT NULL,
        last_event INTEGER NOT NULL, last_result INTEGER NOT NULL
    );
    INSERT INTO pruning SELECT -1, NULL, value,
        ifnull((SELECT CAST(value AS INTEGER) FROM meta WHERE key = 'event_pruned'), 0),
        ifnull((SELECT CAST(value AS INTEGER) FROM meta WHERE key = 'result_pruned'), 0)
        FROM meta WHERE key = 'archived_before';
    -- Records that were stamped by a wrong clock, and the time to which the recorder then went back.
    CREATE TABLE undone (
        first_event INTEGER PRIMARY KEY, last_event INTEGER NOT NULL, last_result INTEGER NOT NULL,
        time INTEGER NOT NULL
    )
    """,
)

Table = Literal["event", "result"]
TABLES: tuple[Table, ...] = ("event", "result")

# Keys of `meta`.
HORIZON = "horizon"  # up to here every event is recorded and analysed
RESUME_FROM = "resume_from"  # where a restarted analysis begins to read
JUDGED = "judged "  # and the name of a group of crossings: its results reach this far, if that is further
BUSY = "busy"  # JSON: the groups that had a passage open at `resume_from`, and since when
TIMES_UNDONE = "times_undone"  # how often the recorder's clock has gone back
ALARMED = "alarmed"  # the last result that the alarms have seen
CONFIRMED = "confirmed "  # and a table and an archive: the last record that the archive has taken
GIVEN_UP = "given_up"  # how many lines the archive refused when there was no room to set them aside
SIMULATED = "simulated"  # the journal holds simulated data
ARCHIVED_BEFORE = "archived_before"  # earlier times have been pruned, and are asked of the archive
ARCHIVED_SINCE = "archived_since"  # the oldest of those times

# Format 2 saves five bytes an event: a negative `received` says by how much the receipt followed `time`.
RECEIVED = "iif(e.received < 0, e.time - e.received - 1, e.received)"
EVENT_COLUMNS = f"e.seq, p.name, e.value, e.time, e.uncertainty, e.baseline, {RECEIVED}"


def event_of(row: tuple[Any, ...]) -> Event:
    return new_event((row[0], row[1], row[2], row[3], row[4], bool(row[5]), row[6]))


def records_of(results: Results) -> list[Result]:
    """In time order, because pruning stops at the first record that is too young."""
    records: list[Result] = [*results.findings, *results.passages]
    return sorted(records, key=lambda record: record.time)


def is_open(result: Result) -> bool:
    """A later version is still to come."""
    return result.end is None if isinstance(result, Passage) else result.lasting and result.ended is None


def crossings_of(result: Result) -> tuple[str, ...]:
    return (result.crossing,) if isinstance(result, Passage) else result.crossings


def rules_of(result: Result) -> str:
    """The rules that did not pass, as searchable text."""
    if isinstance(result, Finding):
        return searchable([result.rule])
    return searchable([check.rule for check in result.checks if check.verdict != "ok"])


def searchable(words: list[str]) -> str:
    return f"|{'|'.join(words)}|"


def read_meta(connection: sqlite3.Connection, key: str, default: Any = 0) -> Any:
    row = connection.execute("SELECT value FROM meta WHERE key = ?", (key,)).fetchone()
    return default if row is None else row[0]


def write_meta(connection: sqlite3.Connection, values: dict[str, Any]) -> None:
    insert_rows(connection, "meta", list(values.items()), "OR REPLACE")


def insert_rows(
    connection: sqlite3.Connection, table: str, rows: Sequence[tuple[Any, ...]], conflict: str = ""
) -> None:
    first = 0
    while first < len(rows):
        # Each statement carries a power of two of rows, so that there are few to compile.
        size = min(_ROWS_A_STATEMENT, 2 ** ((len(rows) - first).bit_length() - 1))
        statement = _insert_statement(table, conflict, len(rows[0]), size)
        connection.execute(statement, list(chain.from_iterable(rows[first : first + size])))
        first += size


@cache
def _insert_statement(table: str, conflict: str, columns: int, rows: int) -> str:
    row = f"({','.join('?' * columns)})"
    return f"INSERT {conflict} INTO {table} VALUES {','.join([row] * rows)}"
