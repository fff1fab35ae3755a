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
from pzsdiag.site.points import at_rest, role_key

_LONGER_BY = 2
_FEWEST_VISITS = 3
_BOUNCE = SECOND // 2
_HABITUAL_ROLES = ("warning", "lights", "bell", "annulment", "barrier.up", "barrier.down", "closed")
"""Every train moves these."""


def seeming_inverted(site: Site, events: Iterable[Event]) -> list[str]:
    """`events` are in time order; a few thousand are enough."""
    by_point: dict[str, list[Event]] = {}
    end = 0
    for event in events:
        end = event.time
        by_point.setdefault(event.point, []).append(event)
    sections = {f"{name}.occupied" for name in _running_sections(site) if name}
    changes = {
        point: own
        for point, own in by_point.items()
        if point in sections or role_key(point) in _HABITUAL_ROLES
    }
    return [
        point
        for point, own in sorted(changes.items())
        if _has_wrong_shape(own, at_rest(point), end)
        or _rests_for_a_train(own, at_rest(point), _track(point, site, changes))
    ]


def _running_sections(site: Site) -> set[str | None]:
    """Those that are free between trains. A station's tracks are lawfully occupied for most of the day."""
    sections: set[str | None] = set()
    for crossing in site.crossing:
        for approach in crossing.approach:
            sections.add(approach.arrival)
            if not (approach.signal or approach.routes):
                sections.update((approach.trigger, *approach.via))
    return sections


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
