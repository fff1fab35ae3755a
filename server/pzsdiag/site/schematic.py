"""Draws the track of each crossing that is described with no kilometres, from the order of its sections.

The drawing fills `Section.km` and `Crossing.edges`, so that all which asks only what lies beside what works
as it does on real track. Its distances mean nothing. It lies beyond the kilometres that a file may state,
which is how `schematic` tells it from real track, and it is left out whenever a site is written down.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pzsdiag.site.base import SCHEMATIC_KM, Direction
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.track import Section

# In metres from the middle of the road.
_ROAD_EDGE = 4
_AT_ROAD = 20
_SECTION = 1000
_TREADLE = 2

_Metres = tuple[float, float]


@dataclass(frozen=True, slots=True)
class SchematicTrack:
    sections: list[Section]
    """In the order of the file, which counts as rising."""
    arrivals: dict[Direction, set[int]]
    """The places in `sections` at which the approaches of each direction arrive."""


def sections_named_by(crossing: Crossing) -> list[str]:
    named = [name for each in crossing.approach for name in (each.trigger, *each.via, each.arrival)]
    return list(dict.fromkeys(filter(None, (*named, *crossing.shunting_sections))))


def sections_by_crossing(
    sections: Sequence[Section], crossings: Sequence[Crossing]
) -> dict[str, list[Section]]:
    """For each schematic crossing: the sections that it names, and the outer ones that go with them."""
    found: dict[str, list[Section]] = {each.id: [] for each in crossings if each.schematic}
    if not found:
        return found
    named_by = {name: each.id for each in reversed(crossings) for name in sections_named_by(each)}
    only = next(iter(found)) if len(found) == 1 else None
    for section in sections:
        crossing = named_by.get(section.id) or section.crossing or only
        if section.schematic and crossing in found:
            found[crossing].append(section)
    return found


def tracks_of(crossing: Crossing, sections: list[Section]) -> Iterator[SchematicTrack]:
    for number in dict.fromkeys(section.track for section in sections):
        track = SchematicTrack([each for each in sections if each.track == number], {})
        order = [section.id for section in track.sections]
        for approach in crossing.approach:
            if (direction := direction_along(order, approach)) and approach.arrival:
                track.arrivals.setdefault(direction, set()).add(order.index(approach.arrival))
        yield track


def direction_along(order: list[str], approach: Approach) -> Direction | None:
    if approach.trigger not in order or approach.arrival not in order:
        return None
    return "rising" if order.index(approach.trigger) < order.index(approach.arrival) else "falling"


def drawn(
    sections: tuple[Section, ...], crossings: tuple[Crossing, ...]
) -> tuple[tuple[Section, ...], tuple[Crossing, ...]]:
    """The same, with the schematic ones in their places. What makes no sense is for the checks to report."""
    own = sections_by_crossing(sections, crossings)
    new_sections: dict[str, Section] = {}
    new_crossings: dict[str, Crossing] = {}
    road_km = SCHEMATIC_KM
    for crossing in (each for each in crossings if each.schematic):
        # Far enough from the one before that they are no neighbours.
        reach_km = len(own[crossing.id]) + 5
        road_km += reach_km
        for track in tracks_of(crossing, own[crossing.id]):
            for section, span in _spans(track):
                update = {"km": _in_km(road_km, span), "crossing": crossing.id}
                new_sections[section.id] = section.model_copy(update=update)
        order = [section.id for section in own[crossing.id]]
        approaches = tuple(
            each.model_copy(update={"direction": each.direction or direction_along(order, each)})
            for each in crossing.approach
        )
        edges = _in_km(road_km, (-_ROAD_EDGE, _ROAD_EDGE))
        new_crossings[crossing.id] = crossing.model_copy(update={"edges": edges, "approach": approaches})
        road_km += reach_km
    return (
        tuple(new_sections.get(each.id, each) for each in sections),
        tuple(new_crossings.get(each.id, each) for each in crossings),
    )


def _spans(track: SchematicTrack) -> Iterator[tuple[Section, _Metres]]:
    """Those at the road first; the others follow end to end on both sides."""
    if not track.arrivals:
        return
    first, at_road = _at_road(track)
    low, high = at_road[0][0], at_road[-1][1]
    after = len(track.sections) - first - len(at_road)
    spans = [(low - (n + 1) * _SECTION, low - n * _SECTION) for n in reversed(range(first))]
    spans += at_road
    spans += [(high + n * _SECTION, high + (n + 1) * _SECTION) for n in range(after)]
    for section, (start, end) in zip(track.sections, spans, strict=False):
        if section.kind == "treadle" and end - start >= _SECTION:
            middle = (start + end) / 2
            yield section, (middle, middle + _TREADLE)
        else:
            yield section, (start, end)


def _at_road(track: SchematicTrack) -> tuple[int, list[_Metres]]:
    """The place of the first arrival section, and the span of each."""
    places = sorted({min(found) for found in track.arrivals.values()})
    section = track.sections[places[0]]
    if len(places) == 2:
        if min(track.arrivals["falling"]) == places[0]:
            # Each is the approach of one direction and the arrival of the other, so they overlap on the road.
            return places[0], [(-_SECTION, _AT_ROAD), (-_AT_ROAD, _SECTION)]
        return places[0], [(-_AT_ROAD, 0), (0, _AT_ROAD)]
    if section.road == "long":
        return places[0], [(-_SECTION / 2, _SECTION / 2)]
    if section.road == "short" or section.kind == "treadle" or len(track.arrivals) == 2:
        return places[0], [(-_AT_ROAD, _AT_ROAD)]
    # With trains from one side only, nothing says how far beyond the road it ends.
    return places[0], [(-_AT_ROAD, _SECTION) if "rising" in track.arrivals else (-_SECTION, _AT_ROAD)]


def _in_km(road_km: float, span: _Metres) -> tuple[float, float]:
    return round(road_km + span[0] / 1000, 3), round(road_km + span[1] / 1000, 3)
