"""Whether a log opens with the state of its contacts, or its first rows are already changes."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pzsdiag.core.events import split_point
from pzsdiag.core.times import SECOND
from pzsdiag.logs.reading.files.spool import Sample
from pzsdiag.site.roles import POINT_ROLES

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
        return Opening(frozenset(firsts.keys() - (early & resting if len(early & resting) > 1 else set())))
    # A train changes several contacts within a second, but it takes none of them to its state of rest.
    together = is_exact and sum(first.time == start for first in firsts.values()) > 1
    is_stated = (together or early & resting) and 2 * len(early) >= len(firsts)
    if is_stated or len(resting) == len(firsts):
        return Opening(frozenset(), doubtful=tuple(sorted(firsts.keys() - early - resting)))
    return Opening(frozenset(firsts.keys() - (early & resting)))


def at_rest(point: str) -> float | None:
    first, *rest = split_point(point)[1].split(".")
    role = POINT_ROLES.get(".".join([first, *rest[-1:]]))
    return role.normal if role else None
