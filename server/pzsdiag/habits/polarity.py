"""Finds the contacts that a record probably holds the other way round than the site says.

Time away from rest is not enough: in the record of one accident the warning is rightly on nearly all the
time. An inverted contact also has the wrong shape. It waits away from rest, and visits its rest briefly.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.times import SECOND
from pzsdiag.site.model import Site
from pzsdiag.site.roles import POINT_ROLES

_LONGER_BY = 2
_FEWEST_VISITS = 3
_BOUNCE = SECOND // 2
_HABITUAL_ROLES = ("warning", "lights", "bell", "annulment", "barrier.up", "barrier.down", "closed")


def seeming_inverted(site: Site, events: Iterable[Event]) -> list[str]:
    """`events` are in time order; a few thousand are enough."""
    rests = _Rests(site)
    changes: dict[str, list[Event]] = {}
    end = 0
    for event in events:
        end = event.time
        if rests[event.point] is not None:
            changes.setdefault(event.point, []).append(event)
    return [
        point
        for point, own in sorted(changes.items())
        if _has_wrong_shape(own, rests[point], end)
        or _rests_for_a_train(own, rests[point], _track(point, site, changes))
    ]


class _Rests(dict[str, float | None]):
    """The value at rest of each contact that every train moves; None for any other point."""

    def __init__(self, site: Site) -> None:
        self._sections: set[str | None] = set()
        for crossing in site.crossing:
            for approach in crossing.approach:
                self._sections.add(approach.arrival)
                # A station's tracks are left out: they are lawfully occupied for most of the day.
                if not (approach.signal or approach.routes):
                    self._sections.update((approach.trigger, *approach.via))

    def __missing__(self, point: str) -> float | None:
        owner, role = split_point(point)
        first, *rest = role.split(".")
        kind = ".".join([first, *rest[-1:]])
        is_habitual = kind in _HABITUAL_ROLES or (kind == "occupied" and owner in self._sections)
        self[point] = POINT_ROLES[kind].normal if is_habitual else None
        return self[point]


def _has_wrong_shape(events: list[Event], rest: float | None, end: int) -> bool:
    spells = [(one.value, other.time - one.time) for one, other in pairwise(events)]
    visits = [length for value, length in spells if value == rest and length > _BOUNCE]
    waits = [length for value, length in spells if value not in (rest, None) and length > _BOUNCE]
    if not waits:
        return False
    if len(visits) >= _FEWEST_VISITS:
        return median(waits) > _LONGER_BY * median(visits)
    # With a train or two, it must open away from rest, and wait there for longer than it ever rests.
    if events[0].value in (rest, None):
        return False
    if events[-1].value == rest:
        visits.append(end - events[-1].time)
        # A section that is left for good may simply have held a train when the record began.
        if len(visits) == 1 and split_point(events[0].point)[1] != "warning":
            return False
    return bool(visits) and max(waits) > _LONGER_BY * min(visits)


def _track(point: str, site: Site, changes: Mapping[str, list[Event]]) -> list[list[Event]]:
    """The changes of each section of the point's crossing."""
    crossings = site.crossings_of_owner.get(split_point(point)[0], ())
    sections = {each for crossing in crossings for each in site.crossings[crossing].deciding_points}
    return [changes[each] for each in sections if each in changes]


def _rests_for_a_train(events: list[Event], rest: float | None, track: list[list[Event]]) -> bool:
    """It opens away from rest with the track free, and the first train brings it to rest."""
    visits = [event.time for event in events if event.value == rest]
    if (
        not 0 < len(visits) <= _FEWEST_VISITS
        or events[0].value in (rest, None)
        or any(each[0].value != 0 for each in track)
    ):
        return False
    states = ([event.value for event in each if event.time <= visits[0]] for each in track)
    return any(each[-1:] == [1] for each in states)
