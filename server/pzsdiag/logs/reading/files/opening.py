"""Whether a log opens with the state of its contacts, or its first rows are already changes.

The rows after a gap open like a log of their own.
"""

from bisect import bisect_right
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from pzsdiag.core.times import SECOND
from pzsdiag.logs.reading.samples import EVERY_POINT, Sample
from pzsdiag.site.points import at_rest

# A recorder may take this long to write down all of its inputs.
_OPENING = 2 * SECOND
# An inferred state begins this long before the first row, which leaves room for a contact's lag.
LEAD = 10 * SECOND


class FirstRow(NamedTuple):
    time: int
    value: float


class Opening(NamedTuple):
    changes: frozenset[str]
    """The contacts whose first row is a change."""
    is_complete: bool = False
    """Several contacts, and all that the log has, are stated at its start."""
    doubtful: tuple[str, ...] = ()
    """The contacts that a log with an opening state first names later, and not at rest."""


def first_rows(samples: Iterable[Sample], contacts: set[str]) -> dict[str, FirstRow]:
    """A contact whose first row is of bad quality has no known state to be the opposite of."""
    firsts, wanted = {}, set(contacts)
    for time, _, point, value, _ in samples:
        if not wanted:
            break
        if point in wanted:
            wanted.remove(point)
            if value is not None:
                firsts[point] = FirstRow(time, value)
    return firsts


def judge_opening(firsts: Mapping[str, FirstRow], changes_only: bool | None, is_exact: bool) -> Opening:
    """`changes_only` is None unless that is known. `is_exact` says that equal times are no coincidence."""
    start = min((first.time for first in firsts.values()), default=0)
    early = {point for point, first in firsts.items() if first.time - start <= _OPENING}
    resting = {point for point, first in firsts.items() if first.value == at_rest(point)}
    is_complete = len(early) == len(firsts)
    if changes_only is False or (is_complete and (resting or not changes_only)):
        return Opening(frozenset(), is_complete and len(firsts) > 1)
    if changes_only:
        stated = early & resting
        return Opening(frozenset(firsts.keys() - stated if len(stated) > 1 else firsts))
    # A train changes several contacts within a second, but it takes none of them to its state of rest.
    together = is_exact and sum(first.time == start for first in firsts.values()) > 1
    is_stated = (together or early & resting) and 2 * len(early) >= len(firsts)
    if is_stated or len(resting) == len(firsts):
        return Opening(frozenset(), doubtful=tuple(sorted(firsts.keys() - early - resting)))
    return Opening(frozenset(firsts.keys() - (early & resting)))


def gap_samples(
    samples: Iterable[Sample],
    starts: list[int],
    contacts: Container[str],
    judge: Callable[[Mapping[str, FirstRow]], Opening],
) -> Iterator[Sample]:
    """The samples that make every point unknown from each of `starts`, and known again after it.

    A contact's first row after a gap is a change only if `judge` says so and its last value agrees.
    """
    stretches: list[dict[str, FirstRow]] = [{} for _ in starts]
    before: list[dict[str, float | None]] = [{} for _ in starts]
    values: dict[str, float | None] = {}
    for time, _, point, value, _ in samples:
        if point not in contacts:
            continue
        if (at := bisect_right(starts, time) - 1) >= 0 and value is not None and point not in stretches[at]:
            stretches[at][point], before[at][point] = FirstRow(time, value), values.get(point)
        values[point] = value
    for start, firsts, was in zip(starts, stretches, before, strict=True):
        yield start, 0, EVERY_POINT, None, 0
        resumed = min((first.time for first in firsts.values()), default=start)
        for point in judge(firsts).changes:
            if was[point] == 1 - firsts[point].value:
                yield max((start + resumed) // 2, resumed - LEAD), 0, point, was[point], 0
