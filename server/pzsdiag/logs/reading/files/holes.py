"""The gaps that lost rows leave in a log: when each begins, and what is known again after it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence

from pzsdiag.logs.reading.files.opening import LEAD, FirstRow, Opening
from pzsdiag.logs.reading.files.spool import EVERY_POINT, RowOrder, Sample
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


def gap_samples(
    samples: Iterable[Sample],
    starts: list[int],
    contacts: Container[str],
    judge: Callable[[Mapping[str, FirstRow]], Opening],
) -> Iterator[Sample]:
    """Every point is unknown from each of `starts`, and what follows opens like a log of its own.

    A contact's first row after a gap is a change only if `judge` says so and its last value agrees.
    """
    stretches: list[dict[str, FirstRow]] = [{} for _ in starts]
    before: list[dict[str, float | None]] = [{} for _ in starts]
    values: dict[str, float | None] = {}
    for time, _, point, value, _ in samples:
        if point not in contacts:
            continue
        if (at := bisect_right(starts, time) - 1) >= 0 and value is not None and point not in stretches[at]:
            stretches[at][point], before[at][point] = FirstRow(time, value), values.get(point)
        values[point] = value
    for start, firsts, was in zip(starts, stretches, before, strict=True):
        yield start, 0, EVERY_POINT, None, 0
        resumed = min((first.time for first in firsts.values()), default=start)
        for point in judge(firsts).changes:
            if was[point] == 1 - firsts[point].value:
                yield max((start + resumed) // 2, resumed - LEAD), 0, point, was[point], 0
