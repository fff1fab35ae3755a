"""Builds the path of a way: places its sections, signals and crossings, and finds its speeds."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from pzsdiag.design.limits import DesignLimits
from pzsdiag.simulator.layout import Way
from pzsdiag.simulator.path import KMH, Delay, Gate, Kind, Lead, Path, PathCrossing, PathSection, Speeds
from pzsdiag.site.base import Direction
from pzsdiag.site.course import SIGNS, course_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.track import Route, Section

LONGEST_TRAIN_M = 140
_RESTRICTED_SPEED = 40 * KMH
_STOP_SHORT_M = 8
_SLOWEST_SAFE_PACE = 0.6


def _over_road(crossing: Crossing) -> set[str | None]:
    return {*crossing.shunting_sections, *(approach.arrival for approach in crossing.approach)}


class PathBuilder:
    def __init__(
        self, site: Site, limits: Mapping[str, DesignLimits], way: Way, direction: Direction, kind: Kind
    ) -> None:
        self._site, self._limits = site, limits
        self._direction, self._kind = direction, kind
        self._sign = SIGNS[direction]
        near = {name for section in way for name in site.crossings_of_owner.get(section.id, ())}
        self._crossings = [site.crossings[name] for name in sorted(near)]
        self._spans = {span.section: span for span in self._place(way[:: self._sign])}
        self._gates = sorted(self._find_gates(), key=lambda gate: gate.at)

    def path(self) -> Path | None:
        """None if no train may run here: it passes no crossing, or one that nothing would close."""
        leads = {crossing.id: self._leads(crossing) for crossing in self._crossings if self._passes(crossing)}
        speeds = self._speeds(leads)
        visits = [self._visit(self._site.crossings[name], found, speeds) for name, found in leads.items()]
        if self._kind != "train" and not self._gates:
            return None
        if not visits or (self._kind != "shunt" and not all(visit.leads or visit.delays for visit in visits)):
            return None
        pace, stops = self._precautions(visits, speeds)
        return Path(
            direction=self._direction,
            kind=self._kind,
            spans=tuple(self._spans.values()),
            gates=tuple(self._gates),
            visits=tuple(sorted(visits, key=lambda visit: visit.edge)),
            speeds=speeds,
            safe_pace=pace,
            stops=stops,
            longest=self._longest(),
        )

    def _metres(self, km: float) -> float:
        return round(self._sign * km * 1000, 3)

    def _place(self, way: Way) -> list[PathSection]:
        ends = [sorted(map(self._metres, section.km)) for section in way]
        for (first, a), (second, b) in pairwise(zip(way, ends, strict=True)):
            if self._gives_way(first.id, second.id, overlap=a[1] - b[0]):
                a[1] = b[0]
            elif self._gives_way(second.id, first.id, overlap=a[1] - b[0]):
                b[0] = a[1]
        return [
            PathSection(section.id, enter, leave, self._treadle(section))
            for section, (enter, leave) in zip(way, ends, strict=True)
        ]

    def _treadle(self, section: Section) -> float | None:
        senses = section.kind == "treadle" and section.senses in (None, self._direction)
        return min(map(self._metres, section.km)) if senses else None

    def _gives_way(self, section: str, neighbour: str, overlap: float) -> bool:
        """Whether a section really ends where its neighbour begins, whatever its own kilometres say."""
        if overlap < 0:
            return not any(section in _over_road(crossing) for crossing in self._crossings)
        # A switch section's kilometres cover its longest leg. Only over a road do sections truly overlap.
        is_fork = any(switch.section == section for switch in self._site.switch)
        arrivals = ({approach.arrival for approach in crossing.approach} for crossing in self._crossings)
        return is_fork and not any({section, neighbour} <= found for found in arrivals)

    def _find_gates(self) -> Iterator[Gate]:
        for route in self._site.route:
            signal = self._site.signals[route.signal]
            is_of_kind = (route.kind == "shunt") == (self._kind == "shunt")
            wanted = signal.direction == self._direction and is_of_kind
            if wanted and self._covers(signal.section, *route.sections):
                at = min(self._metres(signal.km), self._spans[route.sections[0]].enter)
                behind = route.sections[-2] if len(route.sections) > 1 else route.sections[0]
                yield Gate(route, at, at - _STOP_SHORT_M, self._spans[behind].leave)

    def _covers(self, *sections: str | None) -> bool:
        return all(section in self._spans for section in sections)

    def _edges(self, crossing: Crossing) -> list[float]:
        return sorted(map(self._metres, crossing.edges))

    def _passes(self, crossing: Crossing) -> bool:
        near, far = self._edges(crossing)
        spans = list(self._spans.values())
        return (
            spans[0].enter < near
            and far <= spans[-1].leave
            and not _over_road(crossing).isdisjoint(self._spans)
        )

    def _leads(self, crossing: Crossing) -> tuple[Lead, ...]:
        return tuple(
            self._lead(crossing, approach)
            for approach in crossing.approach
            if approach.trigger and self._announces(crossing, approach)
        )

    def _lead(self, crossing: Crossing, approach: Approach) -> Lead:
        course, trigger = course_of(crossing, approach), self._spans[str(approach.trigger)]
        start = trigger.enter if trigger.treadle is None else trigger.treadle
        start_km, arrival_km = (
            self._sign * metres / 1000 for metres in (start, self._spans[str(approach.arrival)].enter)
        )
        return Lead(
            approach, start, course.profile.run_time(start_km, arrival_km), course.seconds_from(start_km)
        )

    def _announces(self, crossing: Crossing, approach: Approach) -> bool:
        routes = [gate.route for gate in self._gates]
        positions = {switch: position for route in routes for switch, position in route.switches.items()}
        return (
            self._covers(approach.trigger, *approach.via, approach.arrival)
            and course_of(crossing, approach).direction == self._direction
            and approach.kind in ("train", self._kind)
            and (not approach.routes or any(route.id in approach.routes for route in routes))
            and all(positions.get(switch, wanted) == wanted for switch, wanted in approach.switches.items())
        )

    def _speeds(self, leads: dict[str, tuple[Lead, ...]]) -> Speeds:
        """The lowest that any approach permits; between approaches, what the nearest one does."""
        stretches = []
        for name, found in leads.items():
            for lead in found:
                course = course_of(self._site.crossings[name], lead.approach)
                stretches.append((lead.start, self._metres(course.edge_km), course.profile))
        cuts = {cut for start, end, _ in stretches for cut in (start, end)}
        changes = sorted(cuts | {self._metres(km) for *_, profile in stretches for km in profile.changes})

        def speed(position: float) -> float:
            distances = [max(start - position, position - end, 0) for start, end, _ in stretches]
            permitted = [
                profile.speed_at(self._sign * position / 1000) * KMH
                for (*_, profile), distance in zip(stretches, distances, strict=True)
                if distance == min(distances)
            ]
            return min(permitted if self._kind == "train" and permitted else [*permitted, _RESTRICTED_SPEED])

        if not changes:
            return Speeds([], [speed(0)])
        inside = [changes[0] - 1, *((a + b) / 2 for a, b in pairwise(changes)), changes[-1] + 1]
        return Speeds(changes, [speed(position) for position in inside])

    def _visit(self, crossing: Crossing, leads: tuple[Lead, ...], speeds: Speeds) -> PathCrossing:
        near, far = self._edges(crossing)
        spans = list(self._spans.values())
        over_road = next(span for span in spans if span.leave >= far)
        arrival = min(
            (self._spans[str(lead.approach.arrival)].enter for lead in leads), default=over_road.enter
        )
        shunting = [span.enter for span in spans if span.section in crossing.shunting_sections]
        delays = {gate.route.id: self._delay(crossing, leads, gate, speeds) for gate in self._gates}
        start = min((lead.start for lead in leads), default=spans[0].enter)
        before = [span.leave for span in spans if span.enter < arrival]
        by_approach = crossing.released_by == "approach" and leads and before
        return PathCrossing(
            crossing=crossing.id,
            sections=tuple(
                span.section for span in spans if span.leave > start and span.enter <= max(far, arrival)
            ),
            leads=leads,
            delays={route: delay for route, delay in delays.items() if delay},
            shunting=min(shunting, default=None),
            arrival=min(arrival, near),
            edge=near,
            far_edge=far,
            beyond=next((span.enter for span in spans if span.enter >= near), None),
            release=min(before[-1], over_road.leave) if by_approach else over_road.leave,
            clear=over_road.leave,
            gone=self._gone(crossing, over_road),
            last_metres_s=self._fastest(crossing, leads, arrival, speeds),
            speed_spread=speeds.run_time(start, near) / self._fastest(crossing, leads, start, speeds),
        )

    def _fastest(self, crossing: Crossing, leads: tuple[Lead, ...], start: float, speeds: Speeds) -> float:
        """The least time from `start` to the road that any of these approaches reckons with."""
        courses = [course_of(crossing, lead.approach) for lead in leads]
        times = [course.profile.run_time(self._sign * start / 1000, course.edge_km) for course in courses]
        return min([*times, speeds.run_time(start, self._edges(crossing)[0])])

    def _delay(self, crossing: Crossing, leads: tuple[Lead, ...], gate: Gate, speeds: Speeds) -> Delay | None:
        route, edge = gate.route, self._edges(crossing)[0]
        own = [
            lead for lead in leads if lead.approach.signal == route.signal or route.id in lead.approach.routes
        ]
        if gate.at > edge or not (own or self._leads_over(route, edge)):
            return None
        set_delays = [lead.approach.tns or 0 for lead in own if lead.approach.signal in (route.signal, None)]
        seconds = max(
            [self._limits[crossing.id].tL - self._fastest(crossing, leads, gate.at, speeds), *set_delays]
        )
        waiting_place = self._spans[self._site.signals[route.signal].section].enter
        return Delay(min([waiting_place, *(lead.start for lead in own)]), seconds) if seconds > 0 else None

    def _leads_over(self, route: Route, position: float) -> bool:
        return position <= self._spans[route.sections[-1]].leave

    def _gone(self, crossing: Crossing, over_road: PathSection) -> float:
        """The end of the approach for the other direction, as far as it needs no route."""
        triggers = [approach.trigger for approach in crossing.approach if not approach.routes]
        return max(
            [over_road.leave, *(span.leave for span in self._spans.values() if span.section in triggers)]
        )

    def _precautions(self, visits: list[PathCrossing], speeds: Speeds) -> tuple[float, frozenset[Gate]]:
        """What keeps the warning long enough where an approach is too short for the permitted speed."""
        pace, stops = 1.0, set()
        for visit in visits:
            limits = self._limits[visit.crossing]
            needed = limits.tL - 0.3 * limits.tr - visit.last_metres_s
            safe = max(
                (
                    speeds.run_time(lead.start, visit.arrival) / max(lead.approach.tzvs + needed, 1)
                    for lead in visit.leads
                ),
                default=0,
            )
            delaying = [gate for gate in self._gates if gate.route.id in visit.delays]
            if safe < _SLOWEST_SAFE_PACE and delaying:
                stops.add(delaying[-1])
            elif safe > 0:
                pace = min(pace, safe)
        return pace, frozenset(stops)

    def _longest(self) -> float:
        tracks = [self._spans[gate.route.sections[-1]] for gate in self._gates if gate.route.onto_track]
        return max(min([LONGEST_TRAIN_M, *(span.leave - span.enter - 30 for span in tracks)]), 14)
