"""Which reads cover a set of points, and how to divide a read that a device refuses. No I/O."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from pzsdiag_drivers.causes import Words
from pzsdiag_drivers.point_settings import BIT_TABLES, FUNCTIONS, PointSettings, Table, describe_read

_BITS_A_REGISTER = 16
# Bridging a gap of this many registers costs less than another request.
_CHEAP_GAP = 16


class _Placed(NamedTuple):
    table: Table
    start: int
    end: int
    index_in_source: int
    point: PointSettings


class Slot(NamedTuple):
    mask: int
    """The bits of the reply's data, read as one little-endian integer, that this point depends on."""
    index_in_source: int
    at: int
    """From the start of the block."""
    point: PointSettings


class Block:
    """One read. It never changes, so all the sources that are wired alike share it."""

    def __init__(self, placed: Sequence[_Placed]) -> None:
        self._placed = placed
        self.function = FUNCTIONS[placed[0].table]
        self.of_bits = placed[0].table in BIT_TABLES
        self.start = placed[0].start
        self.count = max(one.end for one in placed) - self.start
        cell = 1 if self.of_bits else _BITS_A_REGISTER
        self.size = (self.count * cell + 7) // 8
        """Bytes of data in a good reply."""
        self.slots = tuple(
            Slot(_mask(cell * (start - self.start), cell * point.width), index, start - self.start, point)
            for _, start, _, index, point in placed
        )
        self.slot_of = {slot.index_in_source: slot for slot in self.slots}

    @property
    def address(self) -> Words:
        return describe_read(self._placed[0].table, self.start, self.count)

    @property
    def bridges_a_gap(self) -> bool:
        return len({offset for one in self._placed for offset in range(one.start, one.end)}) < self.count

    def halves(self) -> list["Block"]:
        """Cut at the widest gap, or else in the middle. Empty if all the points have one address."""
        placed = self._placed
        cuts = [cut for cut in range(1, len(placed)) if placed[cut][:3] != placed[cut - 1][:3]]
        if not cuts:
            return []
        cut = max(cuts, key=lambda at: (placed[at].start - placed[at - 1].end, -abs(2 * at - len(placed))))
        return [Block(placed[:cut]), Block(placed[cut:])]


def _mask(first_bit: int, bits: int) -> int:
    return ((1 << bits) - 1) << first_bit


@lru_cache(maxsize=256)
def plan_blocks(
    points: tuple[PointSettings, ...], max_gap: int | None = None, max_registers: int = 125
) -> tuple[Block, ...]:
    placed = []
    for index, point in enumerate(points):
        table, start = point.location
        placed.append(_Placed(table, start, start + point.width, index, point))
    runs: list[list[_Placed]] = []
    for table, members in groupby(sorted(placed), key=lambda one: one.table):
        cells = _BITS_A_REGISTER if table in BIT_TABLES else 1
        longest, widest_gap = max_registers * cells, _CHEAP_GAP * cells if max_gap is None else max_gap
        run: list[_Placed] = []
        for one in members:
            if not run or one.start - run[-1].end > widest_gap or one.end - run[0].start > longest:
                run = []
                runs.append(run)
            run.append(one)
    return tuple(map(Block, runs))
