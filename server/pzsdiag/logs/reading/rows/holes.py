"""Finds when each gap begins that lost rows leave in a log."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from pzsdiag.logs.reading.samples import RowOrder
from pzsdiag.tables.table import Table

_Record = tuple[int, int]
"""Its row and its time."""


class Holes:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._passed = bisect_left(table.holes, table.first_row - 1)
        self._last: _Record | None = None
        self._sides: list[tuple[_Record | None, _Record | None]] = []

    def add(self, rows: Sequence[int], times: Sequence[int]) -> None:
        for hole in self._table.holes[self._passed :]:
            if (below := bisect_left(rows, hole)) == len(rows):
                break
            above = (rows[below - 1], times[below - 1]) if below else self._last
            self._sides.append((above, (rows[below], times[below])))
            self._passed += 1
        self._last = rows[-1], times[-1]

    def last_known(self, order: RowOrder) -> Iterator[int]:
        """For each hole, the time of the record that was written before it."""
        sequel = self._table.sequel
        ends_in_hole = sequel and any(hole <= sequel.first_row for hole in self._table.holes[self._passed :])
        sides = [*self._sides, (self._last, None)] if ends_in_hole else self._sides
        for above, below in sides:
            if earlier := below if order.newest_first else above:
                yield order.settled.get(*earlier)
