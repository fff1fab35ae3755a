"""Splits a site into parts that the analysis can judge apart, because nothing in one bears on another."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, SWITCHED_OUT_ROLE
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of

_TABLES = ("crossing", "section", "indicator", "signal", "switch", "route", "source")
_KEPT_WHOLE = ("format", "timezone", "contacts", "recorder_names", "version", "_contact_index")
_EMPTY_SITE = Site.model_construct(format=1)
# Tracking also reads the sections that no crossing names, wherever one train can touch two of them.
_NEIGHBOURS_KM = 0.2


class Part(NamedTuple):
    owners: tuple[str, ...]
    """The ids of its crossings, track and sources. The first one names the part."""
    sources: tuple[str, ...]
    points: tuple[str, ...]
    """All that its analysis is fed: the mapped points that a rule knows, and the state of its sources."""


Entries = Mapping[str, list[tuple[str, Any]]]


def split_site(site: Site) -> list[Part]:
    entries, roles = entries_of(site), points_of(site)
    leaders = {owner: owner for owner in entries}

    def leader(owner: str) -> str:
        while leaders[owner] != owner:
            leaders[owner] = leaders[leaders[owner]]
            owner = leaders[owner]
        return owner

    for one, other in _ties(site):
        if one in leaders and other in leaders:
            leaders[leader(other)] = leader(one)
    members: dict[str, list[str]] = {}
    for owner in entries:
        members.setdefault(leader(owner), []).append(owner)

    parts = []
    for owners in members.values():
        sources = [entry for owner in owners for table, entry in entries[owner] if table == "source"]
        known = {f"{owner}.{role}" for owner in owners for role in roles.get(owner, ())}
        points = [point for source in sources for point in source.points if point in known]
        points += [
            f"{source.id}.{role}" for source in sources if source.points for role in (LINK_ROLE, CLOCK_ROLE)
        ]
        # Where no contact is mapped, a maintainer's mark stands in for it.
        points += [f"{owner}.{SWITCHED_OUT_ROLE}" for owner in owners if owner in site.crossings]
        source_ids = tuple(source.id for source in sources)
        parts.append(Part(tuple(owners), source_ids, tuple(dict.fromkeys(points))))
    return parts


def entries_of(site: Site) -> Entries:
    """By id, the table and the entry of everything that can own a point."""
    entries: dict[str, list[tuple[str, Any]]] = {}
    for table in _TABLES:
        for entry in getattr(site, table):
            entries.setdefault(entry.id, []).append((table, entry))
    return entries


def tables_of(site: Site, entries: Entries, owners: Collection[str]) -> dict[str, Any]:
    """What a site that holds only these owners has in place of the whole site's tables and lines."""
    tables: dict[str, list[Any]] = {table: [] for table in _TABLES}
    for owner in owners:
        for table, entry in entries[owner]:
            tables[table].append(entry)
    line_of = {owner: site.line_of[owner] for owner in owners if owner in site.line_of}
    lines = set(line_of.values())
    stations = tuple(station for station in site.station if station.line in lines)
    line_of |= {station.id: station.line for station in stations}
    return {table: tuple(found) for table, found in tables.items()} | {
        "station": stations,
        "line_of": line_of,
    }


def cut_site(site: Site, tables: Mapping[str, Any]) -> Site:
    """Its `version` and `line_of` are those of the whole site, which the cut could not work out again."""
    cut = _EMPTY_SITE.model_copy()
    vars(cut).update({name: getattr(site, name) for name in _KEPT_WHOLE}, **tables)
    return cut


def with_crossings(site: Site, crossings: Collection[str]) -> Site:
    """The same track and sources, with only these of its crossings."""
    left_out = site.crossings.keys() - set(crossings)
    left_out |= {indicator.id for indicator in site.indicator if indicator.crossing in left_out}
    entries = entries_of(site)
    return cut_site(site, tables_of(site, entries, [owner for owner in entries if owner not in left_out]))


def _ties(site: Site) -> Iterator[tuple[str, str]]:
    for named in (site.owners_of_crossing, site.sources_of_owner):
        yield from ((owner, other) for owner, others in named.items() for other in others)
    for route in site.route:
        yield from ((route.id, other) for other in (route.signal, *route.sections, *route.switches))
    for signal in site.signal:
        yield signal.id, signal.section
    for switch in site.switch:
        yield from ((switch.id, switch.section), (switch.id, switch.branch))
    yield from _neighbours(site)


def _neighbours(site: Site) -> Iterator[tuple[str, str]]:
    """A crossing reaches over all of its sections, and so over any others that lie between them."""
    spans = {section.id: section.km for section in site.section}
    for crossing, owners in site.owners_of_crossing.items():
        places = [km for owner in owners for km in spans.get(owner, ())] + [*site.crossings[crossing].edges]
        spans[crossing] = (min(places), max(places))
    last, last_line, reach = "", None, 0.0
    for line, (low, high), owner in sorted((site.line_of[owner], km, owner) for owner, km in spans.items()):
        if line == last_line and low <= reach + _NEIGHBOURS_KM:
            yield last, owner
            high = max(high, reach)
        last, last_line, reach = owner, line, high
