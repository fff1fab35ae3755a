"""Reads this server's records back from InfluxDB.

InfluxDB 3 Core refuses a query over more than about three days, so each asks for one window of time.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.paging import Position
from pzsdiag.core.times import DAY, MILLISECOND
from pzsdiag.recorder.bodies import Kind, Result
from pzsdiag.recorder.influx.client import InfluxClient, Row
from pzsdiag.recorder.influx.lines import event_from, result_from
from pzsdiag.recorder.query import Query
from pzsdiag.recorder.schema import searchable

_WINDOW = 2 * DAY


class Archive:
    """Callers narrow each interval to the times that the journal has pruned."""

    def __init__(self, client: InfluxClient, server: str) -> None:
        self.client = client
        self.server = server

    async def events(self, query: Query, after: Position | None) -> list[tuple[Position, Event]]:
        conditions = []
        if query.owners is not None:
            conditions.append(_any_owner(query.owners))
        if query.point is not None:
            owner, role = split_point(query.point)
            conditions += [_equals("owner", owner), _equals("role", role)]
        rows = await self._page("event", conditions, query, after)
        return [(position, event_from(row)) for position, row in rows]

    async def state_before(self, time: int, since: int, last_pruned: Mapping[str, Event]) -> dict[str, Event]:
        """The state of the points in `last_pruned`. One that has not changed since `time` needs no search."""
        state = {point: event for point, event in last_pruned.items() if event.time < time}
        windows = _windows(since, time, backward=True)
        window = next(windows, None)
        while window and (missing := last_pruned.keys() - state.keys()):
            wanted = " OR ".join(_equals("point", point) for point in sorted(missing))
            owners = _any_owner(sorted({split_point(point)[0] for point in missing}))
            statement = self._statement("event", [window, owners, f"({wanted})"])
            answer = await self.client.query(
                f'{statement} GROUP BY "owner", "role" ORDER BY time DESC LIMIT 1'
            )
            found = {event.point: event for event in map(event_from, answer.rows) if event.point in missing}
            state |= found
            if not (answer.partial and found):
                window = next(windows, None)
        return state

    async def results(
        self, kind: Kind, query: Query, after: Position | None
    ) -> list[tuple[Position, Result]]:
        conditions = [f"time_ns >= {query.start} AND time_ns < {query.end}"]
        if query.crossing and kind == "passage":
            conditions.append(_equals("crossing", query.crossing))
        elif query.crossing:
            conditions.append(_holds("crossings", query.crossing))
        if query.rule:
            conditions.append(_holds("rules", query.rule))
        if query.verdict:
            conditions.append(_equals("verdict", query.verdict))
        rows = await self._page(kind, conditions, query, after, slack=MILLISECOND)
        return [(position, result_from(kind, row)) for position, row in rows]

    async def result(self, kind: Kind, result_id: str, since: int, before: int) -> Result | None:
        for window in _windows(since - MILLISECOND, before + MILLISECOND, backward=True):
            if rows := await self._select(kind, [window, _equals("id", result_id)], limit=1):
                return result_from(kind, rows[0])
        return None

    async def _page(
        self, measurement: str, conditions: list[str], query: Query, after: Position | None, slack: int = 0
    ) -> list[tuple[Position, Row]]:
        """InfluxQL orders by time alone, so every row at a page's first or last time is fetched."""
        backward = query.newest_first
        start, end = query.start - slack, query.end + slack
        if after:
            start, end = (start, min(end, after[0])) if backward else (max(start, after[0] + 1), end)
        rows: list[Row] = []
        edges = [after[0]] if after else []
        for window in _windows(start, end, backward):
            rows += await self._select(measurement, [window, *conditions], query.limit - len(rows), backward)
            if len(rows) >= query.limit:
                edges.append(rows[-1]["time"])
                break
        for time in edges:
            rows += await self._select(measurement, [f"time >= {time} AND time <= {time}", *conditions])
        placed = {(row["time"], row.get("id") or f"{row['seq']:019d}"): row for row in rows}
        positions = sorted((each for each in placed if query.is_past(each, after)), reverse=backward)
        return [(each, placed[each]) for each in positions[: query.limit]]

    async def _select(
        self, measurement: str, conditions: list[str], limit: int = 1_000_000, backward: bool = False
    ) -> list[Row]:
        """Asks on from where an answer that InfluxDB cut short ends."""
        statement = (
            f"{self._statement(measurement, conditions)} ORDER BY time {'DESC' if backward else 'ASC'}"
        )
        rows: list[Row] = []
        while len(rows) < limit:
            offset = f" OFFSET {len(rows)}" if rows else ""
            answer = await self.client.query(f"{statement} LIMIT {limit - len(rows)}{offset}")
            rows += answer.rows
            if not (answer.partial and answer.rows):
                break
        return rows

    def _statement(self, measurement: str, conditions: list[str]) -> str:
        where = " AND ".join([_equals("server", self.server), *conditions])
        return f'SELECT * FROM "{measurement}" WHERE {where}'


def _windows(start: int, end: int, backward: bool) -> Iterator[str]:
    """Conditions that cover the interval between them, in the order of reading."""
    for passed in range(0, end - start, _WINDOW):
        low = end - passed - _WINDOW if backward else start + passed
        yield f"time >= {max(low, start)} AND time < {min(low + _WINDOW, end)}"


def _equals(column: str, text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
    return f"\"{column}\" = '{escaped}'"


def _any_owner(owners: Sequence[str]) -> str:
    return f"({' OR '.join(_equals('owner', owner) for owner in owners or ['.'])})"


def _holds(column: str, word: str) -> str:
    pattern = re.sub(r"[^A-Za-z0-9]", lambda match: f"\\x{{{ord(match[0]):x}}}", searchable([word]))
    return f'"{column}" =~ /{pattern}/'
