"""Where in the journal a time lies, and which times a server really watched.

`received` never falls as `seq` rises, so a time is found by bisection. The exception is a stretch that was
recorded under a wrong clock and then undone: it keeps its stamps, and the record after it is earlier.
"""

import sqlite3
from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pzsdiag.core.events import RUNNING_POINT
from pzsdiag.core.times import END_OF_TIME
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.schema import HORIZON, RECEIVED, read_meta


class Watch(NamedTuple):
    """From a start to a stop, a stall or a step of the clock. Its length is true, whatever its date."""

    began: int
    ended: int


@dataclass(frozen=True, slots=True)
class Stretch:
    """Events with consecutive numbers, over which `received` never falls."""

    connection: sqlite3.Connection
    seqs: range
    undone: bool = False

    def first_received(self, time: int) -> int:
        """The number of its first event received at or after `time`; one past its last if none was."""
        return self.seqs.start + bisect_left(self.seqs, time, key=self._received)

    def span(self) -> Watch:
        return Watch(self._received(self.seqs[0]), self._received(self.seqs[-1]))

    def watches(self) -> list[Watch]:
        starts = self.connection.execute(
            "SELECT seq FROM event WHERE point = (SELECT id FROM point WHERE name = ?) AND value = 1"
            " AND seq > ? AND seq < ? ORDER BY seq",
            (RUNNING_POINT, self.seqs.start, self.seqs.stop),
        )
        bounds = [self.seqs.start, *(seq for (seq,) in starts), self.seqs.stop]
        return [Watch(self._received(first), self._received(stop - 1)) for first, stop in pairwise(bounds)]

    def _received(self, seq: int) -> int:
        statement = f"SELECT {RECEIVED} FROM event e WHERE seq >= ? ORDER BY seq LIMIT 1"
        row = self.connection.execute(statement, (seq,)).fetchone()
        return int(row[0]) if row else END_OF_TIME


def all_stretches(connection: sqlite3.Connection) -> list[Stretch]:
    """In the order of recording. There is just one, unless a wrong clock has been undone."""
    first = read_link(connection, "event", "pruned").seq + 1
    stop = read_link(connection, "event", "head").seq + 1
    found = []
    for low, high in connection.execute("SELECT first_event, last_event FROM undone ORDER BY 1").fetchall():
        found += [
            Stretch(connection, range(first, low)),
            Stretch(connection, range(max(first, low), high + 1), undone=True),
        ]
        first = max(first, high + 1)
    return [each for each in [*found, Stretch(connection, range(first, stop))] if each.seqs]


def trusted_stretches(connection: sqlite3.Connection) -> list[Stretch]:
    return [each for each in all_stretches(connection) if not each.undone]


def stretches_of_story(connection: sqlite3.Connection, start: int) -> list[Stretch]:
    """The stretches that do not overlap in time, from `start` on. An undone one counts only if no other
    covers its time."""
    stretches = all_stretches(connection)
    if not any(each.undone for each in stretches):
        return stretches
    horizon, watched = read_meta(connection, HORIZON), watches(connection)

    def stands_alone(span: Watch) -> bool:
        overlapped = any(span.began <= watch.ended and watch.began <= span.ended for watch in watched)
        return not overlapped and (span.began < horizon or start > horizon)

    return [each for each in stretches if not each.undone or stands_alone(each.span())]


def watches(connection: sqlite3.Connection) -> list[Watch]:
    """Oldest first, and without those that were undone."""
    found = [watch for stretch in trusted_stretches(connection) for watch in stretch.watches()]
    if found:
        found[-1] = Watch(found[-1].began, max(found[-1].ended, read_meta(connection, HORIZON)))
    return found


def aged_before(watched: list[Watch], age: int) -> int:
    """The time since which the server has watched for `age` in all. A wrong clock cannot move it forward."""
    for began, ended in reversed(watched):
        if ended - began >= age:
            return ended - age
        age -= ended - began
    return 0
