"""One file of a log, once it is checked: its samples as events, with what its times leave unsaid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from pzsdiag.core.events import Event
from pzsdiag.core.times import END_OF_TIME, to_ns
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.reading.files.opening import FirstRow, Opening
from pzsdiag.logs.reading.files.spool import Spool
from pzsdiag.logs.reading.samples import EVERY_POINT, SHORTEST_GAP, Sample

_UNSEEN = object()
_PERIODS_IN_GAP = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckedFile:
    description: FileDescription
    spool: Spool
    contacts: Mapping[str, FirstRow]
    opening: Opening

    @cached_property
    def start(self) -> int:
        return self.description.start or 0

    @cached_property
    def end(self) -> int:
        return self.description.end or 0

    @cached_property
    def resolution(self) -> int:
        return to_ns(self.description.resolution_s)

    def inferred(self, time: int) -> list[Event]:
        """The state before the first change, for the contacts that the file gives none."""
        return [
            Event(seq, point, 1 - self.contacts[point].value, time, baseline=True, received=time)
            for seq, point in enumerate(sorted(self.opening.changes), 1)
        ]

    def changes(self, before: list[Event]) -> Iterator[tuple[list[Event], int]]:
        """Batches of the events that follow `before`, each with the number of samples that it used up.

        Rows with one time come out a nanosecond apart where their order is evidence, and so do a point's
        own changes in any log. An opening state has no order.
        """
        current: dict[str, object] = {event.point: event.value for event in before}
        make = tuple.__new__  # a third faster than Event(), in the one loop that every row passes
        resolution, ordered = self.resolution, self.description.ordered
        seq, time, last_row, last_point = len(before), 0, 0, ""
        tied: set[str] = set()
        tied_at = 0
        for samples in self._samples():
            events = []
            for stamp, row, point, value, uncertainty in samples:
                was = current.get(point, _UNSEEN)
                if value == was:
                    continue
                current[point] = value
                baseline = (was is None or was is _UNSEEN) and value is not None
                if stamp > time:
                    time = stamp
                else:
                    if tied_at != time:
                        tied, tied_at = {last_point}, time
                    if point in tied or (ordered and row != last_row and not baseline and value is not None):
                        time += 1
                    tied.add(point)
                if uncertainty < resolution:
                    uncertainty = resolution
                seq, last_row, last_point = seq + 1, row, point
                events.append(make(Event, (seq, point, value, time, uncertainty, baseline, time)))
            yield events, len(samples)

    def _samples(self) -> Iterator[list[Sample]]:
        batches = self.spool.in_order()
        if self.spool.has_gaps:
            batches = _spread_gaps(batches, self.description.points)
        return _since_last_sample(batches, self.resolution) if self.description.sampled else batches


def _spread_gaps(batches: Iterator[list[Sample]], points: tuple[str, ...]) -> Iterator[list[Sample]]:
    for samples in batches:
        spread: list[Sample] = []
        for time, row, point, value, uncertainty in samples:
            if point == EVERY_POINT:
                spread += [(time, row, each, value, uncertainty) for each in points]
            else:
                spread.append((time, row, point, value, uncertainty))
        yield spread


def _since_last_sample(batches: Iterator[list[Sample]], period: int) -> Iterator[list[Sample]]:
    """A sampled change happened since the sample before, also where a few samples are missing.

    Where the whole log falls silent for long, every point is unknown from the first sample that is missing.
    """
    longest, latest = max(SHORTEST_GAP, _PERIODS_IN_GAP * period), END_OF_TIME
    known_at: dict[str, int] = {}
    for samples in batches:
        widened: list[Sample] = []
        for time, row, point, value, uncertainty in samples:
            if time - latest > longest:
                widened += [(latest + period, row, each, None, 0) for each in known_at]
                known_at.clear()
            latest, since = time, time - known_at.pop(point, time)
            if value is not None:
                known_at[point] = time
            widened.append((time, row, point, value, since if since > uncertainty else uncertainty))
        yield widened
