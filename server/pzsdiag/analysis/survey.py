"""Which sections lie where. What a site file leaves unsaid is worked out from the kilometres."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import accumulate, pairwise

from pzsdiag.site.course import SIGNS, direction_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.points import LAMP_ROLE, mapped_parts
from pzsdiag.site.track import Route, Section

NEAR_M = 30
"""The end of a section that is this close to the road stands for it."""
TOUCHING_KM = 0.03
"""Sections this close are neighbours: no train is short enough to hide between them for long."""
_OVERLAP_KM = 0.15
_LONGEST_OVERLAY_KM = 0.15

Chain = tuple[str, ...]


def ends(section: Section, sign: int) -> tuple[float, float]:
    """Where a train enters and leaves it, as positions that rise in the direction of travel."""
    low, high = section.km
    return (low, high) if sign > 0 else (-high, -low)


class Survey:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._sorted: dict[tuple[str, int], list[tuple[float, str]]] = {}
        self._also_of: dict[str, tuple[str, ...]] = {}
        self._heads: dict[str, tuple[str, ...]] = {}
        self.chains = {crossing.id: self._chains(crossing) for crossing in site.crossing}
        """By crossing and watched approach: the sections from trigger to arrival."""

    def crossings_of(self, owner: str) -> tuple[str, ...]:
        named = self._site.crossings_of_owner.get(owner, ())
        return (*named, *(each for each in self._also_of.get(owner, ()) if each not in named))

    def crossings_near(self, owner: str) -> list[str]:
        """Those whose tracking may consult it: also where it only lies beside their sections."""
        return list(dict.fromkeys((*self.crossings_of(owner), *self._beside.get(owner, ()))))

    @cached_property
    def _beside(self) -> dict[str, list[str]]:
        beside: dict[str, list[str]] = {}
        for crossing in self._site.crossing:
            own = self.sections_of(crossing)
            routes = [route for name in own for route in self.routes_over(name)]
            names = [each for route in routes for each in (route.id, route.signal)]
            if len(own) < len(self._on_line.get(crossing.line, ())):
                names += [
                    other for name in own for sign in (1, -1) for other in self.next_to(crossing, name, sign)
                ]
                names += self.over_road(crossing)
            for name in names:
                beside.setdefault(name, []).append(crossing.id)
        return beside

    def sections_of(self, crossing: Crossing) -> tuple[str, ...]:
        chains = self.chains[crossing.id].values()
        return tuple(
            dict.fromkeys([*(name for chain in chains for name in chain), *crossing.shunting_sections])
        )

    def next_to(self, crossing: Crossing, name: str, sign: int) -> list[str]:
        """The sections that a train can enter from this one, by its routes, switches and kilometres."""
        site, section = self._site, self._site.sections[name]
        leave = ends(section, sign)[1]
        near = self._entered_between(crossing, sign, leave - _OVERLAP_KM, leave + TOUCHING_KM)
        onward = [each for each in near if each.track == section.track and ends(each, sign)[1] > leave]
        # Of sections that follow each other closely, only the first is a neighbour.
        first_end = min((ends(each, sign)[1] for each in onward), default=0)
        found = [each.id for each in onward if ends(each, sign)[0] < first_end - 0.001]
        for one, other in self._joined.get(name, ()):
            joined = site.sections[other if one == name else one]
            if sign * (sum(joined.km) - sum(section.km)) > 0:
                found.append(joined.id)
        return list(dict.fromkeys(found))

    def over_road(self, crossing: Crossing) -> list[str]:
        """The short sections that cover the road, such as an annulment set (ASE) laid over it."""
        low, high = crossing.edges
        near = self._entered_between(crossing, 1, high - _LONGEST_OVERLAY_KM, high)
        return [
            each.id for each in near if each.km[1] >= low and each.km[1] <= each.km[0] + _LONGEST_OVERLAY_KM
        ]

    def has_blind_stretch(self, chain: Chain) -> bool:
        """A train can be on its way through these sections with none of them occupied."""
        sections = sorted((self._site.sections[name] for name in chain), key=lambda each: each.km)
        reached = accumulate((each.km[1] for each in sections[:-1]), max)
        gaps = (each.km[0] - end > TOUCHING_KM for end, each in zip(reached, sections[1:], strict=True))
        return any(each.kind == "treadle" for each in sections) or any(gaps)

    def routes_over(self, name: str) -> list[Route]:
        return self._routes_over.get(name, [])

    def steps_of(self, route: Route) -> list[tuple[str, str]]:
        """Each pair of sections that a train passes between, from the one before the signal."""
        return list(pairwise((self._site.signals[route.signal].section, *route.sections)))

    def routes_near(self, route: Route) -> list[Route]:
        """The others that share a section or a switch with it."""
        near = {
            other.id: other
            for name in (*route.sections, *route.switches)
            for other in self._routes_over[name]
        }
        return [other for other in near.values() if other is not route]

    def heads_of(self, crossing: Crossing) -> tuple[str, ...]:
        """The points of its light heads, whether declared or only mapped."""
        if crossing.id not in self._heads:
            mapped = filter(LAMP_ROLE.fullmatch, self._mapped_parts.get(crossing.id, ()))
            roles = dict.fromkeys([*(f"lamp.{lamp}.ok" for lamp in crossing.lamps), *mapped])
            self._heads[crossing.id] = tuple(f"{crossing.id}.{role}" for role in roles)
        return self._heads[crossing.id]

    @cached_property
    def _mapped_parts(self) -> dict[str, list[str]]:
        return mapped_parts(self._site)

    @cached_property
    def waiting_places(self) -> frozenset[str]:
        """The sections in which a train may stand with no warning: before a signal, or on a station track."""
        return self.station_tracks | {signal.section for signal in self._site.signal}

    @cached_property
    def station_tracks(self) -> frozenset[str]:
        return frozenset(route.sections[-1] for route in self._site.route if route.onto_track)

    @cached_property
    def _joined(self) -> dict[str, list[tuple[str, str]]]:
        """By section: the joints that routes and switches name."""
        joints = {step: None for route in self._site.route for step in self.steps_of(route)}
        joints |= {(switch.section, switch.branch): None for switch in self._site.switch}
        joined: dict[str, list[tuple[str, str]]] = {}
        for joint in joints:
            for name in joint:
                joined.setdefault(name, []).append(joint)
        return joined

    @cached_property
    def _routes_over(self) -> dict[str, list[Route]]:
        routes: dict[str, list[Route]] = {}
        for route in self._site.route:
            for name in (*route.sections, *route.switches):
                routes.setdefault(name, []).append(route)
        return routes

    def _chains(self, crossing: Crossing) -> dict[str, Chain]:
        chains = {}
        for approach in crossing.approach:
            if approach.trigger and approach.arrival:
                via = approach.via or self._between(crossing, approach, approach.trigger, approach.arrival)
                chains[approach.id] = (approach.trigger, *via, approach.arrival)
        return chains

    def _between(self, crossing: Crossing, approach: Approach, trigger: str, arrival: str) -> Chain:
        """As far as only one section fits: a wrong guess would be worse than a gap."""
        sections, sign = self._site.sections, SIGNS[direction_of(crossing, approach)]
        goal = ends(sections[arrival], sign)[0]
        entry, reached = ends(sections[trigger], sign)
        found: list[str] = []
        while reached < goal - 0.001:
            onward = [
                other
                for other in self._entered_between(crossing, sign, entry + 0.001, goal - 0.001)
                if other.track == sections[trigger].track and ends(other, sign)[1] > reached
            ]
            if not onward or (onward[1:] and ends(onward[1], sign)[0] < ends(onward[0], sign)[0] + 0.001):
                break
            found.append(name := onward[0].id)
            self._also_of[name] = tuple(dict.fromkeys([*self._also_of.get(name, ()), crossing.id]))
            entry, reached = ends(onward[0], sign)
        return tuple(found)

    def _entered_between(self, crossing: Crossing, sign: int, low: float, high: float) -> list[Section]:
        key = (crossing.line, sign)
        if key not in self._sorted:
            on_line = self._on_line.get(crossing.line, [])
            self._sorted[key] = sorted((ends(section, sign)[0], section.id) for section in on_line)
        entries = self._sorted[key]
        span = entries[bisect_left(entries, (low,)) : bisect_right(entries, (high + 1e-9,))]
        return [self._site.sections[name] for _, name in span]

    @cached_property
    def _on_line(self) -> dict[str, list[Section]]:
        lines: dict[str, list[Section]] = {}
        for section in self._site.section:
            lines.setdefault(self._site.line_of[section.id], []).append(section)
        return lines
