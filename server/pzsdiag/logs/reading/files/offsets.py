"""Suggests the offset between two devices' clocks, from the changes of the points that both recorded."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, MILLISECOND, SECOND
from pzsdiag.logs.reading.description import OffsetSuggestion
from pzsdiag.logs.reading.files.checked import CheckedFile

# A wrong zone and a clock that has drifted, together.
_LARGEST = 3 * HOUR
_JITTER = SECOND
_SMALLEST = 200 * MILLISECOND
_CHANGES_COMPARED = 300
_SHARE_THAT_MUST_AGREE = 0.8
# Among many files, those that do not overlap are one device's days, and comparing them all would be slow.
_FEW_FILES = 4


def suggest_offsets(files: Sequence[CheckedFile]) -> Iterator[OffsetSuggestion]:
    """For each file, against the first one before it that recorded the same changes."""
    reach = _LARGEST if len(files) <= _FEW_FILES else 0
    for index, file in enumerate(files):
        for reference in files[:index]:
            apart = max(file.start, reference.start) - min(file.end, reference.end)
            if apart < reach and (gaps := _agreeing_gaps(file, reference, overlapping=apart < 0)):
                shift = gaps[len(gaps) // 2][0]
                if abs(shift) >= max(_SMALLEST, file.resolution, reference.resolution):
                    yield OffsetSuggestion(
                        file=file.description.name,
                        reference=reference.description.name,
                        offset_s=round(file.description.offset_s + shift / SECOND, 3),
                        points=tuple(sorted({event.point for _, event in gaps})),
                        changes=len(gaps),
                        spread_s=round((gaps[-1][0] - gaps[0][0]) / SECOND, 3),
                    )
                break


def _agreeing_gaps(file: CheckedFile, reference: CheckedFile, overlapping: bool) -> list[tuple[int, Event]]:
    """The most changes that one shift brings together, each with its distance; none if too few agree."""
    points = file.contacts.keys() & reference.contacts.keys()
    if not points:
        return []
    ours = list(islice(_changes(file, points, reference.start - _LARGEST), _CHANGES_COMPARED))
    theirs = list(islice(_changes(reference, points, file.start - _LARGEST), 5 * _CHANGES_COMPARED))
    gaps = sorted(
        (other.time - event.time, event)
        for event in ours
        for other in theirs
        if (other.point, other.value) == (event.point, event.value)
        and abs(other.time - event.time) <= _LARGEST
    )
    if not gaps:
        return []
    sizes, width = [gap for gap, _ in gaps], 2 * _JITTER + file.resolution + reference.resolution
    windows = [(bisect_left(sizes, size), bisect_right(sizes, size + width)) for size in sizes]
    first, last = max(windows, key=lambda window: (window[1] - window[0], -abs(sizes[window[0]])))
    agreeing = sorted({event: (gap, event) for gap, event in gaps[first:last]}.values())
    shift = sizes[first]
    covered = sum(reference.start - width <= event.time + shift <= theirs[-1].time + width for event in ours)
    expected = covered
    if not overlapping:
        # Files with the same points may be one device's hours, in which like trains agree by chance.
        is_alike = file.contacts.keys() == reference.contacts.keys()
        expected = max(covered, (max if is_alike else min)(len(ours), len(theirs)))
    return agreeing if len(agreeing) >= max(2, _SHARE_THAT_MUST_AGREE * expected) else []


def _changes(file: CheckedFile, points: set[str], since: int) -> Iterator[Event]:
    for events, _ in file.changes(file.inferred(0)):
        for event in events:
            is_change = not event.baseline and event.value is not None
            if is_change and event.point in points and event.time >= since:
                yield event
