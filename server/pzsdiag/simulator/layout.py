"""The track as a train meets it: which sections follow each other, found from the site file alone."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from pzsdiag.site.model import Site
from pzsdiag.site.track import Section

Way = tuple[Section, ...]
"""Sections from one end of a line to the other."""

_Link = tuple[Section, Section]
_TOUCHING_KM = 0.002
_ROAD_OVERLAP_KM = 0.06


def lines_of(site: Site) -> list[list[Way]]:
    """For each connected piece of railway, its ways in rising kilometres."""
    named = {frozenset(pair) for chain in _chains(site) for pair in pairwise(chain)}
    by_line: dict[str, list[Section]] = defaultdict(list)
    for section in site.section:
        by_line[site.line_of[section.id]].append(section)
    return _split(site, [way for sections in by_line.values() for way in _ways(sections, named)])


def _chains(site: Site) -> Iterator[list[str]]:
    for crossing in site.crossing:
        for approach in crossing.approach:
            if approach.trigger and approach.arrival:
                yield [approach.trigger, *approach.via, approach.arrival]
    for route in site.route:
        yield [site.signals[route.signal].section, *route.sections]
    for switch in site.switch:
        yield [switch.section, switch.branch]


def _links(sections: list[Section], named: set[frozenset[str]]) -> list[_Link]:
    """Sections that the site names together are linked first. Kilometres then join only the ends that are
    still loose."""
    ordered = sorted(sections, key=lambda section: section.km)
    pairs = [(a, b) for a, b in combinations(ordered, 2) if a.km[0] < b.km[0]]
    told = [(a, b) for a, b in pairs if frozenset((a.id, b.id)) in named]
    links = [(a, b) for a, b in told if b.km[0] - a.km[1] <= _TOUCHING_KM]
    abreast = [
        (a, b)
        for a, b in pairs
        if a.track == b.track and -_ROAD_OVERLAP_KM <= b.km[0] - a.km[1] <= _TOUCHING_KM
    ]
    for candidates in (abreast, told):
        left, entered = {a.id for a, _ in links}, {b.id for _, b in links}
        links += [(a, b) for a, b in candidates if a.id not in left and b.id not in entered]
    return links


def _ways(sections: list[Section], named: set[frozenset[str]]) -> Iterator[Way]:
    links = _links(sections, named)
    entered = {second.id for _, second in links}
    after: dict[str, list[Section]] = defaultdict(list)
    for first, second in links:
        after[first.id].append(second)

    def onward(way: Way) -> Iterator[Way]:
        if not after[way[-1].id]:
            yield way
        for section in after[way[-1].id]:
            yield from onward((*way, section))

    for section in sections:
        if section.id not in entered:
            yield from onward((section,))


def _split(site: Site, ways: list[Way]) -> list[list[Way]]:
    """Ways that share neither a section nor a crossing have their own traffic."""
    tied: dict[str, set[str]] = {}
    for way in ways:
        names = {
            name for section in way for name in (section.id, *site.crossings_of_owner.get(section.id, ()))
        }
        group = names.union(*(tied.get(name, ()) for name in names))
        tied |= dict.fromkeys(group, group)
    lines: dict[str, list[Way]] = defaultdict(list)
    for way in ways:
        lines[min(tied[way[0].id])].append(way)
    return list(lines.values())
