"""What a table's times show as a whole: its span, its resolution, and whether its rows are in order."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Container, Sequence
from itertools import accumulate, repeat
from operator import gt, itemgetter, lt, mod, ne

from pzsdiag.core.times import END_OF_TIME, MILLISECOND, SECOND
from pzsdiag.logs.reading.samples import Samples, Stretch

# Times that are all round show a coarse clock even where zeros pad them, once they are this many.
_ROUND_TIMES_THAT_PROVE = {SECOND: 6, SECOND // 10: 40, SECOND // 100: 40}
# So many round changes in a row show it for a part of a file: if printed so, and if zeros pad them.
_ROUND_CHANGES_THAT_PROVE = {SECOND: (3, 12), SECOND // 10: (6, 40)}
ROUND_STEPS = tuple(_ROUND_CHANGES_THAT_PROVE)
_SWITCHES_THAT_PROVE = 200_000
_REPEATS_THAT_PROVE = 10
_PAIRS_THAT_PROVE = 6
_SAMPLES_TO_FIRST_VERDICT = 400


class Timing:
    def __init__(self) -> None:
        self.rows = 0
        self.start, self.end = END_OF_TIME, 0
        self._steps = list(_ROUND_TIMES_THAT_PROVE)
        self._rises = self._falls = self._switches = 0
        self._previous: list[int] = []

    def add(self, times: list[int], points: Sequence[str]) -> None:
        self.rows += len(times)
        self.start, self.end = min(self.start, min(times)), max(self.end, max(times))
        run = self._previous + times
        self._rises += sum(map(lt, run, run[1:]))
        self._falls += sum(map(gt, run, run[1:]))
        self._previous = times[-1:]
        while self._steps and any(map(mod, times, repeat(self._steps[0]))):
            del self._steps[0]
        if self._switches < _SWITCHES_THAT_PROVE:
            self._switches += sum(map(ne, points, points[1:]))

    @property
    def turns(self) -> int:
        """How many steps run against the direction of the rest."""
        return min(self._rises, self._falls)

    @property
    def newest_first(self) -> bool:
        return self._falls > self._rises

    def is_in_order(self, points: int) -> bool:
        """A ring buffer wraps and clocks go back; a file that is sorted by point or shuffled has no order.

        `points` is how many the rows could be sorted by.
        """
        is_sorted_by_point = points > 0 and self._switches <= 2 * points
        return not self.turns or (not is_sorted_by_point and self.turns <= max(1, self.rows / 10))

    def resolution(self, decimals: int | None, trust_zeros: bool) -> int:
        """`decimals` is how many the times are printed with, where their form shows that."""
        for step in self._steps:
            is_printed_so = decimals is None or SECOND // 10**decimals >= step
            is_proved = self._rises + self._falls >= _ROUND_TIMES_THAT_PROVE[step] and not trust_zeros
            if is_printed_so or is_proved:
                return step
        return 0


class CoarseStretches:
    """Finds where a file's times are all round, as where the exports of two programs were joined.

    Only changes of contacts count, since a heartbeat comes at round times by design.
    """

    def __init__(self, step: int, contacts: Container[str]) -> None:
        self._step, self._contacts = step, contacts
        self.found: list[Stretch] = []
        self._first_row = self._changed_at = self._printed = self._changes = 0
        self._values: dict[str, float | None] = {}

    def add(self, samples: Samples, decimals_in: Callable[[int], int | None]) -> None:
        """`decimals_in` says how many the time of a row is printed with."""
        rests = list(map(mod, samples.times, repeat(self._step)))
        if not rests:
            return
        if self._is_proved() and not any(rests):
            self._reach(max(samples.rows))
            return
        # Most batches neither begin nor end round, and hold too few round times in a row to prove anything.
        has_three_round = b"\0\0\0" in bytes(map(bool, rests))
        if rests[0] and rests[-1] and not has_three_round and _rises(samples.rows):
            self._end()
            return
        each = zip(samples.rows, samples.times, samples.points, samples.values, strict=True)
        for row, time, point, value in sorted(each, key=itemgetter(0)):
            if time % self._step:
                self._end()
                continue
            self._first_row = self._first_row or row
            if point in self._contacts and value is not None:
                if self._values.get(point, value) != value and time != self._changed_at:
                    decimals = decimals_in(row)
                    self._printed += decimals is not None and SECOND // 10**decimals >= self._step
                    self._changes, self._changed_at = self._changes + 1, time
                self._values[point] = value
            if self._is_proved():
                self._reach(row)

    def _is_proved(self) -> bool:
        printed, padded = _ROUND_CHANGES_THAT_PROVE[self._step]
        return self._printed >= printed or self._changes >= padded

    def _reach(self, row: int) -> None:
        if self.found and self.found[-1].first_row == self._first_row:
            self.found.pop()
        self.found.append(Stretch(self._first_row, row, self._step))

    def _end(self) -> None:
        self._first_row = self._printed = self._changes = 0
        self._values.clear()


def _rises(rows: Sequence[int]) -> bool:
    return not any(map(gt, rows, rows[1:]))


class StepsBack:
    """Finds where a point's own times turn back into those before, as after its clock was set."""

    def __init__(self) -> None:
        self._latest: dict[str, int] = {}
        self._first = 0

    def first_row(self, samples: Samples, has_turn: bool, newest_first: bool) -> int | None:
        """A ring buffer that wraps, and files that were joined in reverse, go back past the first row."""
        self._first = self._first or next(iter(samples.times), 0)
        if not has_turn:
            self._latest.update(zip(samples.points, samples.times, strict=True))
            return None
        sign, found = -1 if newest_first else 1, None
        for time, row, point in zip(samples.times, samples.rows, samples.points, strict=True):
            if sign * self._first < sign * time < sign * self._latest.get(point, time):
                found = found or row
            self._latest[point] = time
        return found


class Ties:
    """Tells whether changes with one time stand in the order of their names, as a database sorts them.

    Such an order says nothing of which change came first.
    """

    def __init__(self) -> None:
        self._values: dict[str, str] = {}
        self._last = 0, ""
        self._pairs: set[tuple[str, str]] = set()

    def add(self, times: Sequence[int], names: Sequence[str], values: Sequence[str]) -> None:
        for time, name, value in zip(times, names, values, strict=True):
            if self._values.setdefault(name, value) != value:
                if time == self._last[0] and name != self._last[1]:
                    self._pairs.add((self._last[1], name))
                self._values[name], self._last = value, (time, name)

    @property
    def are_sorted_by_name(self) -> bool:
        return len(self._pairs) >= _PAIRS_THAT_PROVE and any(
            len({key(one) < key(other) for one, other in self._pairs}) == 1
            for key in (str, _with_padded_numbers)
        )


def _with_padded_numbers(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(12), name).casefold()


class Cadence:
    """Tells a recorder that samples its contacts at a fixed period from one that writes when they change."""

    def __init__(self, contacts: Container[str]) -> None:
        self._contacts = contacts
        self._last: dict[str, tuple[int, float | None]] = {}
        self._repeats: Counter[int] = Counter()
        self._changes: Counter[int] = Counter()
        self._seen = 0
        self._given_up = False

    def add(self, samples: Samples) -> None:
        if self._given_up:
            return
        for time, point, value in zip(samples.times, samples.points, samples.values, strict=True):
            if point in self._contacts:
                self._seen += 1
                if before := self._last.get(point):
                    steps = self._repeats if value == before[1] else self._changes
                    steps[round(abs(time - before[0]) / MILLISECOND)] += 1
                self._last[point] = time, value
        if self._seen - len(self._last) >= _SAMPLES_TO_FIRST_VERDICT:
            self._given_up = not self._usual_step()

    def period(self) -> int:
        """0 unless the changes too keep to the period; those of a log with a heartbeat fall between."""
        step = 0 if self._given_up else self._usual_step()
        early = sum(count for each, count in self._changes.items() if each < 0.75 * step)
        return step * MILLISECOND if early <= self._changes.total() / 10 else 0

    def _usual_step(self) -> int:
        steps = sorted(step for step in self._repeats if step)
        totals = list(accumulate(self._repeats[step] for step in steps))
        if not totals or totals[-1] < _REPEATS_THAT_PROVE:
            return 0
        median = steps[bisect_left(totals, totals[-1] / 2)]
        near = sum(self._repeats[step] for step in steps if abs(step - median) <= median / 4)
        return median if near >= 0.75 * totals[-1] else 0
