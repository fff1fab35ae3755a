"""Adds up a period for each crossing, from the trends' store and the journal. Blocking."""

import json
import sqlite3
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import partial
from operator import itemgetter
from typing import Any

from pzsdiag.analysis.results import Passage
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.trends.figures import day_of, start_of_day
from pzsdiag.trends.month.counting import TrainCounts, traffic_of

# The unary plus keeps SQLite from searching once for each crossing, where one scan is faster.
_CHOSEN = "+crossing IN (SELECT value FROM json_each(:crossings))"
_WHOLE_DAYS = f"day >= :first_day AND day < :end_day AND {_CHOSEN}"
_TRAFFIC = (
    "SELECT crossing, sum(trains), sum(violating), sum(undetermined), sum(closures), sum(closed_s),"
    f" max(longest_closure_s) FROM {{table}} WHERE {_WHOLE_DAYS} GROUP BY crossing"
)
_TRAINS_BY_DAY = f"SELECT day, sum(trains) FROM {{table}} WHERE {_WHOLE_DAYS} GROUP BY day"
_OBSERVED = (
    "SELECT crossing, sum(min(coalesce(until, :end), :end) - max(since, :start)) FROM observed"
    f" WHERE since < :end AND coalesce(until, :end) > :start AND {_CHOSEN} GROUP BY crossing"
)
# The crossings of a finding that concerns several are joined by dots, which no id holds.
_VIOLATIONS = (
    "SELECT group_concat(crossing, '.'), rule, priority, time FROM violation INDEXED BY violation_by_time"
    f" WHERE time >= :start AND time < :end AND {_CHOSEN} GROUP BY time, rule, priority, finding"
)


@dataclass(slots=True)
class PeriodTotals:
    traffic: dict[str, TrainCounts] = field(default_factory=dict)
    observed: dict[str, int] = field(default_factory=dict)
    """Nanoseconds, by crossing."""
    violations: list[tuple[str, str, int, int]] = field(default_factory=list)
    """Of each finding, in time order: its crossings joined by dots, its rule, priority and time."""
    trains_by_day: Counter[int] = field(default_factory=Counter)

    def add(self, crossing: str, traffic: TrainCounts) -> None:
        self.traffic[crossing] = traffic.plus(self.traffic[crossing]) if crossing in self.traffic else traffic

    def violations_on(self, day: int, zone: tzinfo) -> int:
        first, end = (
            bisect_left(self.violations, start_of_day(each, zone), key=itemgetter(3))
            for each in (day, day + 1)
        )
        return end - first


def period_totals(
    store: sqlite3.Connection,
    journal: JournalReader,
    crossings: Collection[str],
    zone: tzinfo,
    period: tuple[int, int],
    counted_until: int,
) -> PeriodTotals:
    """Whole days come from their sums. Where the period cuts a day, that part is read from the journal."""
    start, end = period[0], min(period[1], counted_until)
    totals = PeriodTotals()
    if end <= start:
        return totals
    first_day = day_of(start - 1, zone) + 1
    # Where counting has only come as far as `end`, the sums of its day hold nothing later, and can be used.
    end_day = day_of(end, zone) + 1 if end == counted_until else day_of(end, zone)
    end_day = max(first_day, end_day)
    asked = {"start": start, "end": end, "first_day": first_day, "end_day": end_day}
    rows = partial(_rows, store, asked | {"crossings": json.dumps(list(crossings))})

    for table in ("traffic", "passage"):
        for crossing, *sums in rows(_TRAFFIC.format(table=table), 7):
            totals.add(crossing, TrainCounts(*sums))
        totals.trains_by_day.update(dict(rows(_TRAINS_BY_DAY.format(table=table), 2)))
    for edge in ((start, min(end, start_of_day(first_day, zone))), (start_of_day(end_day, zone), end)):
        for passage in _ended_passages(journal, *edge):
            if passage.crossing in crossings:
                traffic = traffic_of(passage)
                totals.add(passage.crossing, traffic)
                totals.trains_by_day[day_of(passage.time, zone)] += traffic.trains
    totals.observed = dict(rows(_OBSERVED, 2))
    totals.violations = sorted(rows(_VIOLATIONS, 4), key=itemgetter(3))
    return totals


def _rows(store: sqlite3.Connection, parameters: Mapping[str, object], select: str, width: int) -> Any:
    """All in one JSON value, because each row of its own would have to win back the interpreter lock."""
    columns = ", ".join(f"c{index}" for index in range(width))
    statement = (
        f"WITH found({columns}) AS ({select}) SELECT json_group_array(json_array({columns})) FROM found"
    )
    return json.loads(store.execute(statement, parameters).fetchone()[0])


def _ended_passages(journal: JournalReader, start: int, end: int) -> Iterator[Passage]:
    after = None
    while start < end and (page := journal.results("passage", Query(start=start, end=end), after)):
        after = page[-1][0]
        yield from (each for _, each in page if isinstance(each, Passage) and each.end is not None)
