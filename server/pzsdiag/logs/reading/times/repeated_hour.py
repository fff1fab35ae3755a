"""Settles local times in the hour that occurs twice, from the order of the rows alone."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, SECOND
from pzsdiag.logs.reading.times.stamps import Repeated
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import Table

# A step back this small may be two inputs logged out of order; only a larger one shows the clock's.
_DISORDER = 10 * SECOND
_CAUSE = Text(
    "this local time occurs twice as the clocks go back, and the order of the rows does not show which is "
    "meant; add the offset to the times of that hour: in Czechia +02:00 for the first, +01:00 for the second",
    "tento místní čas nastává při přechodu na zimní čas dvakrát a z pořadí řádků není "
    "zřejmé, o který jde; doplňte k časům této hodiny posun: v Česku +02:00 pro první a "
    "+01:00 pro druhý",
)


class _Row(NamedTuple):
    time: Repeated
    number: int
    after: int | None
    """The nearest time above it in the file that is not in doubt."""


class RepeatedHours:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows: list[_Row] = []
        self._last_certain: int | None = None

    @property
    def has_rows(self) -> bool:
        return bool(self._rows)

    def add(self, numbers: Sequence[int], times: Sequence[int]) -> bool:
        """Whether any of these times occurs twice."""
        if Repeated not in set(map(type, times)):
            self._last_certain = times[-1]
            return False
        for number, time in zip(numbers, times, strict=True):
            if isinstance(time, Repeated):
                self._rows.append(_Row(time, number, self._last_certain))
            else:
                self._last_certain = time
        return True

    def settle(self, newest_first: bool, remarks: Remarks) -> dict[int, int]:
        """The true time for each row; an hour that cannot be settled is an error at its first row."""
        times: dict[int, int] = {}
        for rows in self._nights():
            ordered = rows[::-1] if newest_first else rows
            second = _in_second_hour([row.time for row in ordered]) if _is_unbroken(rows) else None
            if second is None:
                remarks.error(self._table.place(rows[0].number), _CAUSE)
                continue
            for row, is_second in zip(ordered, second, strict=True):
                times[row.number] = row.time + (row.time.shift if is_second else 0)
        return times

    def _nights(self) -> list[list[_Row]]:
        nights: list[list[_Row]] = []
        for row in self._rows:
            night = next((rows for rows in nights if abs(rows[0].time - row.time) < DAY), None)
            if night is None:
                nights.append([row])
            else:
                night.append(row)
        return nights


def _is_unbroken(rows: list[_Row]) -> bool:
    """Rows from other hours in between show that the file is not in time order, which then tells nothing."""
    return all(
        row.after == above.after or (row.after is not None and _are_close(row.after, row.time))
        for above, row in pairwise(rows)
    )


def _are_close(certain: int, time: Repeated) -> bool:
    return min(abs(certain - time), abs(certain - time - time.shift)) <= _DISORDER


def _in_second_hour(times: list[Repeated]) -> list[bool] | None:
    """The clock goes back once, so the times, oldest row first, must step back exactly once."""
    steps = [index for index, (before, time) in enumerate(pairwise(times), 1) if before - time > _DISORDER]
    if not steps:
        return None
    # Disorder at the very moment of the change makes the times swing between both ends of the hour.
    swinging = times[steps[0] - 1 : steps[-1] + 1]
    start, shift = min(swinging), times[0].shift
    if len(steps) > 1 and any(_DISORDER < time - start < shift - _DISORDER for time in swinging):
        return None
    between = [time - start <= _DISORDER for time in swinging[1:-1]]
    return [False] * steps[0] + between + [True] * (len(times) - steps[-1])
