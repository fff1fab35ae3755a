"""Keeps a log's samples in a temporary file, and gives them back in time order.

The whole log is checked before its analysis starts, and memory holds only the batches whose times overlap:
a few for a file that is roughly in order, oldest or newest first.
"""

import pickle
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from operator import add, neg
from typing import IO, NamedTuple

from pzsdiag.core.times import END_OF_TIME

Sample = tuple[int, int, str, float | None, int]
"""Time, rank among equal times, point, value, uncertainty."""


class Samples(NamedTuple):
    """Parallel columns. A sample becomes an event if it turns out to change its point."""

    times: Sequence[int]
    rows: Sequence[int]
    points: Sequence[str]
    values: Sequence[float | None]
    uncertainties: Sequence[int]


class RowOrder(NamedTuple):
    """What is known of one table only when all of it has been read."""

    newest_first: bool
    settled: Mapping[int, int]
    """True times, by row, where a local time occurs twice."""


class _Block(NamedTuple):
    earliest: int
    table: int
    offset: int


_ROWS_OF_TABLE = 2**40


class Spool:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._blocks: list[_Block] = []
        self._orders: list[RowOrder] = []
        self.count = 0
        self.points: set[str] = set()

    def add(self, samples: Samples) -> None:
        if samples.times:
            self._blocks.append(_Block(min(samples.times), len(self._orders), self._file.tell()))
            pickle.dump(samples, self._file, pickle.HIGHEST_PROTOCOL)
            self.count += len(samples.times)
            self.points.update(samples.points)

    def end_table(self, order: RowOrder) -> None:
        self._orders.append(order)

    def in_order(self) -> Iterator[list[Sample]]:
        blocks = sorted(self._blocks)
        horizons = [block.earliest for block in blocks[1:]] + [END_OF_TIME]
        waiting: list[Sample] = []
        left_over = 0
        for block, horizon in zip(blocks, horizons, strict=False):
            waiting += self._load(block)
            # Sorting only when the list has doubled keeps a shuffled file from taking quadratic time.
            if len(waiting) >= 2 * left_over or horizon == END_OF_TIME:
                waiting.sort()
                ready = bisect_left(waiting, (horizon,))
                yield waiting[:ready]
                del waiting[:ready]
                left_over = len(waiting)

    def _load(self, block: _Block) -> Iterator[Sample]:
        self._file.seek(block.offset)
        times, rows, *rest = pickle.load(self._file)
        order = self._orders[block.table]
        if order.settled:
            times = map(order.settled.get, rows, times)
        ranks = map(add, rows, repeat(block.table * _ROWS_OF_TABLE)) if block.table else rows
        return zip(times, map(neg, ranks) if order.newest_first else ranks, *rest, strict=True)
