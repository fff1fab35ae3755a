"""Which line each thing stands on. Only crossings and stations must say; the rest follows from their ties."""

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pzsdiag.site.model import Site


def assign_lines(site: "Site") -> dict[str, str]:
    neighbours: dict[str, list[str]] = {}
    for one, other in _ties(site):
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)

    lines = {crossing.id: crossing.line for crossing in site.crossing}
    lines |= {station.id: station.line for station in site.station}
    lines |= {section.id: section.line for section in site.section if section.line is not None}
    _spread(lines, neighbours)
    lines |= _loose_sections(site, lines)
    _spread(lines, neighbours)
    for kind in (site.section, site.signal, site.switch, site.route, site.indicator):
        lines |= {owner.id: "" for owner in kind if owner.id not in lines}
    return lines


def _ties(site: "Site") -> Iterator[tuple[str, str]]:
    for crossing, owners in site.owners_of_crossing.items():
        yield from ((crossing, owner) for owner in owners)
    for route in site.route:
        yield from ((route.id, owner) for owner in (route.signal, *route.sections, *route.switches))
    for signal in site.signal:
        yield signal.id, signal.section
    for switch in site.switch:
        yield switch.id, switch.section
        yield switch.id, switch.branch


def _spread(lines: dict[str, str], neighbours: dict[str, list[str]]) -> None:
    """Breadth first, so that at a junction the nearest crossing decides."""
    queue = deque(lines)
    while queue:
        owner = queue.popleft()
        for neighbour in neighbours.get(owner, ()):
            if neighbour not in lines:
                lines[neighbour] = lines[owner]
                queue.append(neighbour)


def _loose_sections(site: "Site", lines: dict[str, str]) -> dict[str, str]:
    """A section tied to nothing belongs to the site's only line, or to the only station around it."""
    known = set(lines.values())
    found = {}
    for section in site.section:
        if section.id not in lines:
            low, high = section.km
            around = {
                station.line for station in site.station if station.km[0] < high and low < station.km[1]
            }
            candidates = known if len(known) == 1 else around
            if len(candidates) == 1:
                (found[section.id],) = candidates
    return found
