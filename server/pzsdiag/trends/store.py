"""trends.sqlite: daily figures that outlive the journal. Blocking; used from one thread.

Rows go in and come out as JSON, many to a statement, because Python gives up the interpreter lock for each
row and has to win it back from a busy event loop.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.database import open_database, transaction
from pzsdiag.trends.figures import Figure, Sample, SeriesKey, Violation, figure_of
from pzsdiag.trends.supply import Supplies

TRENDS_FILE = "trends.sqlite"
KEPT_DAYS = 730

MIGRATIONS = (
    """
    CREATE TABLE progress (id INTEGER PRIMARY KEY CHECK (id = 1), body TEXT NOT NULL);
    -- Only of days that are not over yet.
    CREATE TABLE sample (
        crossing TEXT, day INTEGER, metric TEXT, barrier TEXT, origin TEXT, value REAL NOT NULL,
        PRIMARY KEY (crossing, day, metric, barrier, origin)
    ) WITHOUT ROWID;
    CREATE TABLE figure (
        crossing TEXT, day INTEGER, metric TEXT, barrier TEXT,
        samples INTEGER NOT NULL, low REAL NOT NULL, typical REAL NOT NULL, high REAL NOT NULL,
        PRIMARY KEY (crossing, day, metric, barrier)
    ) WITHOUT ROWID;
    CREATE TABLE violation (
        finding TEXT, crossing TEXT, rule TEXT NOT NULL, priority INTEGER NOT NULL, time INTEGER NOT NULL,
        PRIMARY KEY (finding, crossing)
    ) WITHOUT ROWID
    """,
)


@dataclass(slots=True)
class Progress:
    """How far the journal has been read."""

    journal: str = ""
    result: int = 0
    event: int = 0
    supplies: Supplies = field(default_factory=Supplies)


@dataclass(slots=True)
class Harvest:
    """What one stretch of the journal gave."""

    samples: list[Sample] = field(default_factory=list)
    violations: dict[str, list[Violation]] = field(default_factory=dict)
    """By finding; empty for one that is no longer a violation."""


@dataclass(frozen=True, slots=True)
class Tally:
    """The violations of one rule at one crossing."""

    crossing: str
    rule: str
    count: int
    priority: int
    last: int
    last_finding: str


class TrendStore:
    def __init__(self, data_dir: Path) -> None:
        self._connection = open_database(data_dir / TRENDS_FILE, MIGRATIONS)
        # What a power cut loses here is read from the journal again.
        self._connection.execute("PRAGMA synchronous = NORMAL")

    def close(self) -> None:
        self._connection.close()

    def progress(self) -> Progress:
        row = self._connection.execute("SELECT body FROM progress").fetchone()
        return from_json(Progress, row[0]) if row else Progress()

    def add(self, harvest: Harvest, progress: Progress) -> None:
        with transaction(self._connection):
            self._insert("REPLACE", "sample", harvest.samples)
            self._connection.execute(
                "DELETE FROM violation WHERE finding IN (SELECT value FROM json_each(?))",
                (json.dumps(list(harvest.violations)),),
            )
            self._insert(
                "REPLACE", "violation", [row for rows in harvest.violations.values() for row in rows]
            )
            self._connection.execute("REPLACE INTO progress VALUES (1, ?)", (to_json(progress),))

    def crossings_to_close(self, today: int) -> list[str]:
        statement = "SELECT json_group_array(DISTINCT crossing) FROM sample WHERE day < ?"
        return list(json.loads(self._connection.execute(statement, (today,)).fetchone()[0]))

    def close_days(self, crossing: str, today: int) -> None:
        """Turn the samples of the days before `today` into figures. A day is closed once."""
        rows = [
            (crossing, figure.day, *key, *figure[1:])
            for key, figure in self.open_figures(crossing)
            if figure.day < today
        ]
        with transaction(self._connection):
            self._insert("INSERT OR IGNORE", "figure", rows)
            for table, before in (("sample", today), ("figure", today - KEPT_DAYS)):
                statement = f"DELETE FROM {table} WHERE crossing = ? AND day < ?"
                self._connection.execute(statement, (crossing, before))

    def open_figures(self, crossing: str) -> list[tuple[SeriesKey, Figure]]:
        """The figures so far of the days that are not closed."""
        rows = self._connection.execute(
            "SELECT metric, barrier, day, json_group_array(value) FROM sample WHERE crossing = ?"
            " GROUP BY day, metric, barrier",
            (crossing,),
        )
        return [(SeriesKey(*key), figure_of(day, json.loads(values))) for *key, day, values in rows]

    def figures(self, crossing: str, first_day: int) -> dict[SeriesKey, list[Figure]]:
        """Of closed days, in their order."""
        rows = self._connection.execute(
            "SELECT metric, barrier, json_group_array(json_array(day, samples, low, typical, high))"
            " FROM figure WHERE crossing = ? AND day >= ? GROUP BY metric, barrier",
            (crossing, first_day),
        )
        return {SeriesKey(*key): sorted(map(Figure._make, json.loads(days))) for *key, days in rows}

    def crossings_with_figures(self, crossings: Iterable[str]) -> list[str]:
        (found,) = self._connection.execute(
            "SELECT json_group_array(value) FROM json_each(?)"
            " WHERE EXISTS (SELECT 1 FROM figure WHERE crossing = value)",
            (json.dumps(list(crossings)),),
        ).fetchone()
        return list(json.loads(found))

    def tallies(self, since: int) -> list[Tally]:
        (rows,) = self._connection.execute(
            # A finding's id follows its time, so that one max() finds the latest.
            "SELECT json_group_array(json_array(crossing, rule, number, priority, latest)) FROM ("
            " SELECT crossing, rule, count(*) number, min(priority) priority,"
            " max(printf('%019d', time) || finding) latest"
            " FROM violation WHERE time >= ? GROUP BY crossing, rule)",
            (since,),
        ).fetchone()
        return [
            Tally(crossing, rule, count, priority, int(latest[:19]), latest[19:])
            for crossing, rule, count, priority, latest in json.loads(rows)
        ]

    def forget_violations(self, before: int) -> None:
        self._connection.execute("DELETE FROM violation WHERE time < ?", (before,))

    def _insert(self, verb: str, table: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            columns = ", ".join(f"json_extract(value, '$[{index}]')" for index in range(len(rows[0])))
            statement = f"{verb} INTO {table} SELECT {columns} FROM json_each(?)"
            self._connection.execute(statement, (json.dumps(rows),))
