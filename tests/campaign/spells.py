"""Stretches of time as sets, so that a rule can be written as it is worded."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from operator import itemgetter

FOREVER = 2**63


class Spells(list):
    """Ordered (start, end) pairs that do not touch. Each holds from its start up to its end."""

    @classmethod
    def joined(cls, spans):
        spells = cls()
        for start, end in sorted(span for span in spans if span[0] < span[1]):
            if spells and start <= spells[-1][1]:
                spells[-1] = (spells[-1][0], max(end, spells[-1][1]))
            else:
                spells.append((start, end))
        return spells

    def within(self, start, end):
        """Those that hold at any time from `start` to `end`, whole."""
        first, last = bisect_right(self, start, key=itemgetter(1)), bisect_right(self, end, key=itemgetter(0))
        return Spells(self[first:last])

    def touch(self, start, end):
        return bool(self.within(start, end))

    def holds(self, time):
        return self.touch(time, time)

    def age(self, time):
        return next((time - start for start, _ in self.within(time, time)), 0)

    def first_after(self, time):
        index = bisect_left(self, time, key=itemgetter(0))
        return self[index][0] if index < len(self) else FOREVER

    def complement(self, start, end):
        """The time from `start` to `end` that none of them covers."""
        gaps = pairwise([(start, start), *self, (end, end)])
        return Spells((before[1], after[0]) for before, after in gaps if before[1] < after[0])

    def __or__(self, other):
        return Spells.joined([*self, *other])

    def __and__(self, other):
        return Spells.joined((max(a, c), min(b, d)) for a, b in self for c, d in other.within(a, b))

    def __sub__(self, other):
        return Spells(gap for start, end in self for gap in other.within(start, end).complement(start, end))
