"""trends.sqlite: daily figures that outlive the journal. Blocking; used from one thread.

Rows go in and come out as JSON, many to a statement, because Python gives up the interpreter lock for each
row and has to win it back from a busy event loop.
"""

import json
import sqlite3
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.damage import UnreadableRecordError, check_pages, is_damage
from pzsdiag.core.database import open_database, transaction
from pzsdiag.trends.figures import DayFigure, Sample, SeriesKey, Violation, figure_of
from pzsdiag.trends.month.counting import Lookout, SightChanges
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
    """
    -- Ended passages, until no later version can come; then they are added to `traffic`.
    CREATE TABLE passage (
        crossing TEXT, id TEXT, ended INTEGER NOT NULL, day INTEGER NOT NULL, trains INTEGER,
        violating INTEGER, undetermined INTEGER, closures INTEGER, closed_s REAL, longest_closure_s REAL,
        PRIMARY KEY (crossing, id)
    ) WITHOUT ROWID;
    CREATE TABLE traffic (
        day INTEGER, crossing TEXT, trains INTEGER, violating INTEGER,
        undetermined INTEGER, closures INTEGER, closed_s REAL, longest_closure_s REAL,
        PRIMARY KEY (day, crossing)
    ) WITHOUT ROWID;
    CREATE TABLE observed (
        crossing TEXT, since INTEGER, until INTEGER, PRIMARY KEY (crossing, since)
    ) WITHOUT ROWID;
    CREATE TABLE known_point (point TEXT PRIMARY KEY, known INTEGER NOT NULL) WITHOUT ROWID;
    CREATE INDEX violation_by_time ON violation (time, rule, priority);
    -- The journal is read again to fill the new tables. Days that are closed keep their figures.
    DELETE FROM progress
    """,
    """
    -- Samples and figures now include relays and drop-outs, which a reader of format 2 does not know.
    SELECT 1
    """,
)


@dataclass(slots=True)
class Bookmark:
    """How far the journal has been read."""

    journal: str = ""
    result: int = 0
    event: int = 0
    supplies: Supplies = field(default_factory=Supplies)
    times_undone: int = 0
    """How often the journal had gone back from a wrong clock."""


@dataclass(slots=True)
class Harvest:
    """What one stretch of the journal gave."""

    samples: list[Sample] = field(default_factory=list)
    violations: dict[str, list[Violation]] = field(default_factory=dict)
    """By finding; empty for one that is no longer a violation."""
    passages: list[tuple[object, ...]] = field(default_factory=list)
    sight: SightChanges = field(default_factory=SightChanges)

    def __bool__(self) -> bool:
        return bool(self.samples or self.violations or self.passages or self.sight.known)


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
        self.file = data_dir / TRENDS_FILE
        self.open()

    def open(self) -> None:
        self.connection = open_database(self.file, MIGRATIONS)
        # What a power cut loses here is read from the journal again.
        self.connection.execute("PRAGMA synchronous = NORMAL")

    def close(self) -> None:
        self.connection.close()

    def is_damaged(self) -> bool:
        """Reads the whole file."""
        try:
            check_pages(self.connection, with_indexes=True)
            deque(self.connection.iterdump(), maxlen=0)
            self.progress()
        except sqlite3.Error as error:
            return is_damage(error)
        return False

    def progress(self) -> Bookmark:
        row = self.connection.execute("SELECT body FROM progress").fetchone()
        try:
            return from_json(Bookmark, row[0]) if row else Bookmark()
        except ValueError:
            raise UnreadableRecordError("its bookmark in the journal cannot be read") from None

    def add(self, harvest: Harvest, progress: Bookmark) -> None:
        with transaction(self.connection):
            self._insert("REPLACE", "sample", harvest.samples)
            self.connection.execute(
                "DELETE FROM violation WHERE finding IN (SELECT value FROM json_each(?))",
                (json.dumps(list(harvest.violations)),),
            )
            self._insert(
                "REPLACE", "violation", [row for rows in harvest.violations.values() for row in rows]
            )
            self._insert("REPLACE", "passage", harvest.passages)
            self._insert("REPLACE", "known_point", list(harvest.sight.known.items()))
            self._insert("REPLACE", "observed", [(*key, until) for key, until in harvest.sight.spans.items()])
            self.connection.execute("REPLACE INTO progress VALUES (1, ?)", (to_json(progress),))

    def lookout(self) -> Lookout:
        known, since = self.connection.execute(
            "SELECT (SELECT json_group_object(point, known) FROM known_point),"
            " (SELECT json_group_object(crossing, since) FROM observed WHERE until IS NULL)"
        ).fetchone()
        return Lookout(json.loads(known), json.loads(since))

    def forget_open_observation(self) -> None:
        """For a journal that was replaced: nothing tells until when the old one went on observing."""
        with transaction(self.connection):
            self.connection.execute("DELETE FROM observed WHERE until IS NULL")
            self.connection.execute("DELETE FROM known_point")

    def settle_passages(self, ended_before: int) -> None:
        with transaction(self.connection):
            self.connection.execute(
                "INSERT INTO traffic SELECT day, crossing, sum(trains), sum(violating), sum(undetermined),"
                " sum(closures), sum(closed_s), max(longest_closure_s)"
                " FROM passage WHERE ended < ? GROUP BY day, crossing"
                " ON CONFLICT (day, crossing) DO UPDATE SET trains = trains + excluded.trains,"
                " violating = violating + excluded.violating,"
                " undetermined = undetermined + excluded.undetermined,"
                " closures = closures + excluded.closures, closed_s = closed_s + excluded.closed_s,"
                " longest_closure_s = max(longest_closure_s, excluded.longest_closure_s)",
                (ended_before,),
            )
            self.connection.execute("DELETE FROM passage WHERE ended < ?", (ended_before,))

    def crossings_to_close(self, today: int) -> list[str]:
        statement = "SELECT json_group_array(DISTINCT crossing) FROM sample WHERE day < ?"
        return list(json.loads(self.connection.execute(statement, (today,)).fetchone()[0]))

    def close_days(self, crossing: str, today: int, kept_from: int = 0) -> None:
        """Turn the samples of the days before `today` into figures. A day is closed once."""
        rows = [
            (crossing, figure.day, *key, *figure[1:])
            for key, figure in self.open_figures(crossing)
            if figure.day < today
        ]
        with transaction(self.connection):
            self._insert("INSERT OR IGNORE", "figure", rows)
            for table, before in (("sample", today), ("figure", kept_from)):
                statement = f"DELETE FROM {table} WHERE crossing = ? AND day < ?"
                self.connection.execute(statement, (crossing, before))

    def open_figures(self, crossing: str) -> list[tuple[SeriesKey, DayFigure]]:
        """The figures so far of the days that are not closed."""
        rows = self.connection.execute(
            "SELECT metric, barrier, day, json_group_array(value) FROM sample WHERE crossing = ?"
            " GROUP BY day, metric, barrier",
            (crossing,),
        )
        return [(SeriesKey(*key), figure_of(day, json.loads(values))) for *key, day, values in rows]

    def figures(self, crossing: str, first_day: int) -> dict[SeriesKey, list[DayFigure]]:
        """Of closed days, in their order."""
        rows = self.connection.execute(
            "SELECT metric, barrier, json_group_array(json_array(day, samples, low, typical, high))"
            " FROM figure WHERE crossing = ? AND day >= ? GROUP BY metric, barrier",
            (crossing, first_day),
        )
        return {SeriesKey(*key): sorted(map(DayFigure._make, json.loads(days))) for *key, days in rows}

    def relay_series(self, crossing: str) -> list[str]:
        (names,) = self.connection.execute(
            "SELECT json_group_array(barrier) FROM (SELECT barrier FROM figure WHERE crossing = ?1"
            " AND metric = 'relay' UNION SELECT barrier FROM sample WHERE crossing = ?1"
            " AND metric = 'relay')",
            (crossing,),
        ).fetchone()
        return list(json.loads(names))

    def crossings_with_figures(self, crossings: Iterable[str]) -> list[str]:
        (found,) = self.connection.execute(
            "SELECT json_group_array(value) FROM json_each(?)"
            " WHERE EXISTS (SELECT 1 FROM figure WHERE crossing = value)",
            (json.dumps(list(crossings)),),
        ).fetchone()
        return list(json.loads(found))

    def violation_times(self, crossing: str, since: int) -> list[int]:
        statement = "SELECT json_group_array(time) FROM violation WHERE time >= ? AND crossing = ?"
        return list(json.loads(self.connection.execute(statement, (since, crossing)).fetchone()[0]))

    def tallies(self, since: int, mended: Iterable[tuple[str, str]] = ()) -> list[Tally]:
        """Without the violations that are `mended`, each given as its finding and its crossing."""
        (rows,) = self.connection.execute(
            # The finding's id is appended to its time, so that one max() gives both for the latest.
            "SELECT json_group_array(json_array(crossing, rule, number, priority, latest)) FROM ("
            " SELECT crossing, rule, count(*) number, min(priority) priority,"
            " max(printf('%019d', time) || finding) latest"
            " FROM violation WHERE time >= ? AND (finding, crossing) NOT IN"
            " (SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]') FROM json_each(?))"
            " GROUP BY crossing, rule)",
            (since, json.dumps(list(mended))),
        ).fetchone()
        return [
            Tally(crossing, rule, count, priority, int(latest[:19]), latest[19:])
            for crossing, rule, count, priority, latest in json.loads(rows)
        ]

    def first_day_kept(self) -> int:
        """Only days with trains count toward KEPT_DAYS, so a clock that leaps ahead deletes nothing."""
        row = self.connection.execute(
            "SELECT DISTINCT day FROM traffic ORDER BY day DESC LIMIT 1 OFFSET ?", (KEPT_DAYS,)
        ).fetchone()
        return int(row[0]) if row else date(1971, 1, 1).toordinal()

    def forget_before(self, time: int, day: int) -> None:
        with transaction(self.connection):
            self.connection.execute("DELETE FROM violation WHERE time < ?", (time,))
            self.connection.execute("DELETE FROM observed WHERE until < ?", (time,))
            self.connection.execute("DELETE FROM traffic WHERE day < ?", (day,))

    def forget_after(self, time: int, day: int) -> None:
        """Deletes what was gathered under a clock that ran ahead. `day` is opened again, and loses its
        figures."""
        with transaction(self.connection):
            self.connection.execute("DELETE FROM violation WHERE time > ?", (time,))
            self.connection.execute("DELETE FROM observed WHERE since > ?", (time,))
            self.connection.execute("UPDATE observed SET until = ?1 WHERE until > ?1", (time,))
            self.connection.execute("DELETE FROM figure WHERE day >= ?", (day,))
            for table in ("sample", "passage", "traffic"):
                self.connection.execute(f"DELETE FROM {table} WHERE day > ?", (day,))

    def _insert(self, verb: str, table: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            columns = ", ".join(f"json_extract(value, '$[{index}]')" for index in range(len(rows[0])))
            statement = f"{verb} INTO {table} SELECT {columns} FROM json_each(?)"
            self.connection.execute(statement, (json.dumps(rows),))
