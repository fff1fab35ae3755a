"""What the rows of a log become: samples, each a time, a point and a value."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress, repeat
from operator import floordiv, ne, or_
from typing import NamedTuple

from pzsdiag.core.times import MINUTE

Sample = tuple[int, int, str, float | None, int]
"""Time, rank among equal times, point, value, uncertainty."""
EVERY_POINT = "*"
"""The point of a sample which says that the recorder stopped, so that nothing is known."""
SHORTEST_GAP = MINUTE
"""A sampled log that falls silent for longer than this, and for many of its periods, was not recording."""


class Samples(NamedTuple):
    """Parallel columns. A sample becomes an event if it turns out to change its point."""

    times: Sequence[int]
    rows: Sequence[int]
    points: Sequence[str]
    values: Sequence[float | None]
    uncertainties: Sequence[int]

    def only(self, kept: Sequence[object]) -> "Samples":
        return Samples._make(list(compress(column, kept)) for column in self)

    def thinned(self) -> "Samples":
        """Of each run of one point with one value, only the first and the last sample in each half minute.

        A sampled log repeats itself nearly all the time, and the samples between those two tell nothing.
        """
        spans = list(map(floordiv, self.times, repeat(SHORTEST_GAP // 2)))
        keys = list(zip(self.points, self.values, spans, strict=True))
        begins = [True, *map(ne, keys, keys[1:]), True]
        return self.only(list(map(or_, begins, begins[1:])))


NO_SAMPLES = Samples((), (), (), (), ())


def joined(pieces: Sequence[Samples]) -> Samples:
    pieces = [piece for piece in pieces if piece.times]
    if len(pieces) <= 1:
        return pieces[0] if pieces else NO_SAMPLES
    return Samples._make(list(chain.from_iterable(columns)) for columns in zip(*pieces, strict=True))


def unknown_from(stops: Iterable[tuple[int, int, str]]) -> Samples:
    """The samples which say that a point is not recorded from a time on. Each is given with its row."""
    samples = [(time, row, point, None, 0) for time, row, point in stops]
    return Samples(*zip(*samples, strict=True)) if samples else NO_SAMPLES


class Stretch(NamedTuple):
    """Rows whose times are coarser than those of the rest."""

    first_row: int
    last_row: int
    resolution: int


class RowOrder(NamedTuple):
    """What is known of one part of a file only when all of it has been read."""

    newest_first: bool
    settled: Mapping[int, int]
    """True times, by row, where a local time occurs twice."""
    coarse: Sequence[Stretch] = ()
