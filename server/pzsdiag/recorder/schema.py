"""The journal's stored format, and the rows that its readers and its writer share."""

import sqlite3
from typing import Any, Literal

from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.core.codec import from_json
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND

JOURNAL_FILE = "journal.sqlite"

# `received` never falls as `seq` rises, and `time` stays this close to it. So a time is found by
# bisecting `seq`, and events need no index on time.
MOST_BEFORE_RECEIPT = 60 * SECOND
MOST_AFTER_RECEIPT = SECOND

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
)

Table = Literal["event", "result"]
TABLES: tuple[Table, ...] = ("event", "result")
Kind = Literal["passage", "finding"]
Result = Passage | Finding

# Keys of `meta`.
HORIZON = "horizon"  # up to here every event is recorded and analysed
RESUME_FROM = "resume_from"  # where a restarted analysis begins to read
CRASHED_AT = "crashed_at"  # the pipeline last crashed here; what came before is never replayed
ALARMED = "alarmed"  # the last result that the alarms have seen
SIMULATED = "simulated"  # the journal holds simulated data
ARCHIVED_BEFORE = "archived_before"  # earlier times have been pruned, and are asked of the archive

EVENT_COLUMNS = "e.seq, p.name, e.value, e.time, e.uncertainty, e.baseline, e.received"


def event_of(row: tuple[Any, ...]) -> Event:
    return Event(row[0], row[1], row[2], row[3], row[4], bool(row[5]), row[6])


def records_of(results: Results) -> list[Result]:
    """In time order, because pruning stops at the first record that is too young."""
    records: list[Result] = [*results.findings, *results.passages]
    return sorted(records, key=lambda record: record.time)


def kind_of(result: Result) -> Kind:
    return "passage" if isinstance(result, Passage) else "finding"


def result_of(kind: str, body: str) -> Result:
    return from_json(Passage, body) if kind == "passage" else from_json(Finding, body)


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
    connection.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", values.items())
