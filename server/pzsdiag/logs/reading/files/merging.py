"""Several files as one log: a device's files follow one another, and different devices run side by side."""

from collections.abc import Callable, Iterator, Sequence
from heapq import merge
from itertools import islice

from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, MINUTE
from pzsdiag.logs.reading.files.checked import CheckedFile
from pzsdiag.logs.reading.files.opening import LEAD

# A device's first and last rows are changes, so it was watching for a while before and after them.
_MARGIN = 2 * MINUTE
# A file that begins later than this after another is no continuation: a day is missing between them.
_LONGEST_SILENCE = DAY
_EVENTS_IN_BATCH = 2000


def merged(files: Sequence[CheckedFile], count_samples: Callable[[int], None]) -> Iterator[list[Event]]:
    """Where two files hold a point at once, the one that was named first counts."""
    if len(files) == 1:
        yield from _own_events(files[0], files[0].start, count_samples)
        return
    events = _changes(files, count_samples)
    while batch := list(islice(events, _EVENTS_IN_BATCH)):
        yield batch


def overlaps(files: Sequence[CheckedFile]) -> Iterator[tuple[CheckedFile, CheckedFile, set[str]]]:
    """Each file with an earlier one that takes its place for a time, and the points concerned."""
    for index, file in enumerate(files):
        for other in files[:index]:
            is_overlapping = max(file.start, other.start) < min(file.end, other.end)
            if is_overlapping and (shared := file.spool.points & other.spool.points):
                yield file, other, shared


def lapses(files: Sequence[CheckedFile]) -> Iterator[tuple[CheckedFile, list[str]]]:
    """Files with the points that are unknown soon after its end, since no file carries them on."""
    end = max((file.end for file in files), default=0)
    held = {file: set(file.spool.points) for file in files}
    for file in sorted(files, key=lambda file: file.end):
        points = held[file]
        for later in files:
            if later.end > file.end and later.start <= file.end + _LONGEST_SILENCE:
                # A day's file leaves out the points that did not change on that day.
                if later.start >= file.end - _MARGIN and later.spool.points & file.spool.points:
                    held[later] |= held[file]
                points = points - held[later]
        if points and file.end + _MARGIN < end:
            yield file, sorted(points)


def _own_events(file: CheckedFile, start: int, count_samples: Callable[[int], None]) -> Iterator[list[Event]]:
    """`start` is that of the whole log."""
    inferred = file.inferred(max(start - LEAD, file.start - _MARGIN) - file.resolution)
    yield inferred
    for events, samples in file.changes(inferred):
        count_samples(samples)
        yield events


def _changes(files: Sequence[CheckedFile], count_samples: Callable[[int], None]) -> Iterator[Event]:
    current: dict[str, Event] = {}
    reach: dict[CheckedFile, int] = {}
    seq = time = 0
    for file, event in _in_order(files, count_samples):
        last = current.get(event.point)
        is_known = last is not None and last.value is not None
        if (last and last.value == event.value) or (is_known and event.time < file.start):
            continue
        time = max(time, event.time, last.time + 1 if last else 0)
        uncertainty = event.uncertainty
        if is_known and event.baseline:
            if file not in reach:
                reach[file] = _unwatched_before(file, files, current)
            uncertainty = max(uncertainty, reach[file])
        seq += 1
        baseline = not is_known and event.value is not None
        current[event.point] = Event(seq, event.point, event.value, time, uncertainty, baseline, time)
        yield current[event.point]


def _unwatched_before(file: CheckedFile, files: Sequence[CheckedFile], current: dict[str, Event]) -> int:
    """How long ago a change may have happened that only this file's opening state reveals."""
    differing = sum(
        point in current and current[point].value != first.value for point, first in file.contacts.items()
    )
    description = file.description
    is_row_of_change = description.layout == "wide" and not description.sampled and differing == 1
    if not file.opening.is_complete or is_row_of_change:
        return 0
    ends = [
        other.end for other in files if other.start < file.start and other.spool.points & file.spool.points
    ]
    return max(0, file.start - max(ends, default=file.start))


def _in_order(
    files: Sequence[CheckedFile], count_samples: Callable[[int], None]
) -> Iterator[tuple[CheckedFile, Event]]:
    start = min((file.start for file in files), default=0)
    lapsing, shadows = dict(lapses(files)), list(overlaps(files))

    def own(file: CheckedFile) -> Iterator[tuple[CheckedFile, Event]]:
        others = [(other, points) for each, other, points in shadows if each is file]
        for events in _own_events(file, start, count_samples):
            for event in events:
                covering = (other for other, points in others if event.point in points)
                if not any(other.start < event.time <= other.end for other in covering):
                    yield file, event
        for point in lapsing.get(file, ()):
            yield file, Event(0, point, None, file.end + _MARGIN)

    # Nanoseconds only order the rows of one file, so where a second spans two files, the earlier goes first.
    streams = map(own, sorted(files, key=lambda file: file.start))
    return merge(*streams, key=lambda pair: pair[1].time // 1000)
