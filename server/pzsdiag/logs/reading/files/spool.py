"""Keeps a log's samples in a temporary file, and gives them back in time order.

The whole log is checked before its analysis starts, and memory holds only the batches whose times overlap:
a few for a file that is roughly in order, oldest or newest first.
"""

import os
import pickle
from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, repeat
from operator import add, neg
from typing import IO, NamedTuple

from pzsdiag.core.times import END_OF_TIME
from pzsdiag.logs.reading.samples import EVERY_POINT, RowOrder, Sample, Samples


class _SpoolEntry(NamedTuple):
    earliest: int
    part: int
    position: int
    size: int


_ROWS_OF_PART = 2**40
_NO_PART = -1


class Spool:
    def __init__(self, file: IO[bytes], offset: int) -> None:
        """Several spools may share a file. `offset` is added to every time that is given back."""
        self._file, self.offset = file, offset
        self._blocks: list[_SpoolEntry] = []
        self._orders: dict[int, RowOrder] = {}
        self.count = 0
        self.points: set[str] = set()
        self.has_gaps = False

    def add(self, part: int, samples: Samples) -> None:
        if samples.times:
            position = self._file.seek(0, os.SEEK_END)
            size = self._file.write(pickle.dumps(samples, pickle.HIGHEST_PROTOCOL))
            self._blocks.append(_SpoolEntry(min(samples.times) + self.offset, part, position, size))
            self.count += len(samples.times)
            self.points.update(samples.points)
            self.has_gaps |= EVERY_POINT in self.points
            self.points.discard(EVERY_POINT)

    def insert(self, samples: list[Sample]) -> None:
        """Adds samples that stand in no row. Their times are as `in_order` gives them."""
        self.end_part(_NO_PART, RowOrder(newest_first=False, settled={}))
        self.add(
            _NO_PART, Samples(*zip(*((time - self.offset, *rest) for time, *rest in samples), strict=True))
        )

    def end_part(self, part: int, order: RowOrder) -> None:
        self._orders[part] = order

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

    def samples(self) -> Iterator[Sample]:
        return chain.from_iterable(self.in_order())

    def _load(self, block: _SpoolEntry) -> Iterator[Sample]:
        self._file.seek(block.position)
        times, rows, points, values, uncertainties = pickle.loads(self._file.read(block.size))
        order = self._orders[block.part]
        lowest, highest = (min(rows), max(rows)) if order.coarse else (0, 0)
        for first, last, resolution in order.coarse:
            if first <= highest and lowest <= last:
                uncertainties = [
                    max(own, resolution) if first <= row <= last else own
                    for row, own in zip(rows, uncertainties, strict=True)
                ]
        if order.settled:
            times = map(order.settled.get, rows, times)
        if self.offset:
            times = map(add, times, repeat(self.offset))
        ranks = map(add, rows, repeat(block.part * _ROWS_OF_PART)) if block.part else rows
        ranks = map(neg, ranks) if order.newest_first else ranks
        return zip(times, ranks, points, values, uncertainties, strict=True)
