"""The ways over one crossing, as far as the sections that are recorded show them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.survey import NEAR_M, TOUCHING_KM, Chain, ends
from pzsdiag.analysis.tracking.constants import LINE_SPEED_KMH
from pzsdiag.core.times import to_ns
from pzsdiag.site.base import Direction
from pzsdiag.site.course import SIGNS, Course, course_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.profile import SpeedProfile

SWITCH_ROLES = {"+": "plus", "-": "minus"}
_KINDS = ("train", "shunt", "call_on")


class Timed(Fact, frozen=True):
    """The stretch from trigger to arrival."""

    metres: float
    permitted_s: float


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Way:
    """Places on it are metres from the near edge of the road, negative before it."""

    site: Site
    course: Course
    sign: int
    sections: Chain
    """In the order of travel; the last is the arrival section."""
    arrival_m: float
    """Where a train enters the arrival section."""
    lead: int
    """The run from there to the road, at the permitted speed."""
    clearing: str
    """The section whose becoming free tells best that the tail has left the road."""
    clears_far: bool
    """It ends so far beyond the road that the tail may have left long before."""
    around_arrival: str | None
    """The section in which the arrival section wholly lies, as an annulment set may in a block section."""
    approach: Approach | None = None
    """None for a direction that no watched approach describes."""
    timed: Timed | None = None
    routes: tuple[str, ...] = ()
    signal: str | None = None
    last_before_signal: int = -1
    switches: tuple[tuple[str, int], ...] = ()
    """A switch's point, and the last section that counts only while that point is true."""
    call_on: "Way | None" = None
    """Whose terms apply instead when the signal gives a call-on."""

    @property
    def arrival(self) -> str:
        return self.sections[-1]

    @property
    def schematic(self) -> bool:
        """It has no kilometres, so its places tell only what comes before what."""
        return self.site.sections[self.arrival].schematic

    @property
    def road_m(self) -> float:
        """The far edge of the road."""
        return self.place(self.course.far_edge_km)

    def place(self, km: float) -> float:
        return -self.course.metres_before(km)

    def entry_m(self, section: str) -> float:
        if section == self.sections[-1]:
            return self.arrival_m
        return self.place(self.site.sections[section].km[self.sign < 0])

    def exit_m(self, section: str) -> float:
        return self.place(self.site.sections[section].km[self.sign > 0])

    def run_time(self, start_m: float, end_m: float) -> int:
        """Between two places, at the permitted speed; negative if the second comes first."""
        seconds = self.course.profile.run_time(self.course.km_before(-start_m), self.course.km_before(-end_m))
        return to_ns(seconds if start_m <= end_m else -seconds)

    def fastest_run(self, start_m: float, end_m: float) -> int:
        """For the tail, which may keep the speed that is permitted where the head is."""
        return to_ns(3.6 * (end_m - start_m) / max(self.course.profile.speeds))


def ways_over(
    site: Site, crossing: Crossing, chains: dict[str, Chain], recorded: Collection[str]
) -> list[Way]:
    """Those of trains first. Every track gets a way in each direction, so that no train passes unjudged."""
    approaching = {name for chain in chains.values() for name in chain[:-1]}
    ways = _with_call_ons(
        [
            _way(site, crossing, approach, chain, recorded, approaching)
            for approach in sorted(crossing.approach, key=lambda each: _KINDS.index(each.kind))
            if (chain := chains.get(approach.id)) and _shows_arrivals(chain, recorded, approaching)
        ]
    )
    return [*ways, *_undescribed(site, crossing, ways, recorded)]


def _shows_arrivals(chain: Chain, recorded: Collection[str], approaching: Collection[str]) -> bool:
    """A section that is also a trigger says nothing by itself."""
    alone = not any(name in recorded for name in chain[:-1])
    return chain[-1] in recorded and not (alone and chain[-1] in approaching)


def _with_call_ons(ways: list[Way]) -> list[Way]:
    """A call-on row shares its route with a train row: one way, with two sets of terms."""
    call_ons = [way for way in ways if way.approach and way.approach.kind == "call_on" and way.signal]
    merged, used = [], set()
    for way in ways:
        if way not in call_ons:
            twins = [each for each in call_ons if each.signal == way.signal and _share_route(each, way)]
            merged.append(replace(way, call_on=twins[0]) if twins else way)
            used.update(twins)
        elif way not in used:
            merged.append(way)
    return merged


def _share_route(one: Way, other: Way) -> bool:
    same_routes = not (one.routes or other.routes) or not set(one.routes).isdisjoint(other.routes)
    return same_routes and one.arrival == other.arrival


def _way(
    site: Site,
    crossing: Crossing,
    approach: Approach,
    chain: Chain,
    recorded: Collection[str],
    approaching: Collection[str],
) -> Way:
    course = course_of(crossing, approach)
    sign, sections = course.sign, tuple(name for name in chain if name in recorded)
    spans = {name: ends(site.sections[name], sign) for name in chain}
    arrival_km = sign * spans[chain[-1]][0] if approach.arrival_km is None else approach.arrival_km
    signal = approach.signal or (site.routes[approach.routes[0]].signal if approach.routes else None)

    def last_before(km: float) -> int:
        return sum(spans[name][0] < sign * km - 0.01 for name in sections[:-1]) - 1

    return replace(
        _bare_way(
            site,
            course,
            sections,
            arrival_km,
            _clearing(sections, spans, sign * course.far_edge_km, approaching),
        ),
        approach=approach,
        timed=None if crossing.schematic else _timed(site, approach, course, spans[chain[0]], arrival_km),
        routes=approach.routes,
        signal=signal,
        last_before_signal=last_before(site.signals[signal].km) if signal else -1,
        switches=tuple(
            (f"{name}.{SWITCH_ROLES[position]}", last_before(site.switches[name].km))
            for name, position in approach.switches.items()
        ),
    )


def _bare_way(site: Site, course: Course, sections: Chain, arrival_km: float, clearing: str) -> Way:
    low, high = site.sections[sections[-1]].km
    around = next(
        (
            name
            for name in sections[:-1]
            if site.sections[name].km[0] <= low and high <= site.sections[name].km[1]
        ),
        None,
    )
    clearing = sections[-1] if around else clearing
    arrival_m = -course.metres_before(arrival_km)
    lead = to_ns(course.seconds_from(arrival_km)) * (1 if arrival_m <= 0 else -1)
    return Way(
        site=site,
        course=course,
        sign=course.sign,
        sections=sections,
        arrival_m=arrival_m,
        lead=lead,
        clearing=clearing,
        around_arrival=around,
        clears_far=1000 * (ends(site.sections[clearing], course.sign)[1] - course.sign * course.far_edge_km)
        > NEAR_M,
    )


def _clearing(
    sections: Chain, spans: dict[str, tuple[float, float]], far_edge: float, approaching: Collection[str]
) -> str:
    """The first section that reaches past the road, unless it runs on as the opposite approach."""
    past = next((name for name in sections if spans[name][1] >= far_edge), sections[-1])
    runs_on = past == sections[-1] and past in approaching
    return sections[-2] if runs_on and spans[sections[-2]][1] >= spans[past][0] - TOUCHING_KM else past


def _timed(
    site: Site, approach: Approach, course: Course, trigger: tuple[float, float], arrival_km: float
) -> Timed | None:
    start = trigger[0]
    if approach.routes and approach.start_km is not None:
        # A route may enter a switch section short of its end.
        start = max(start, course.sign * approach.start_km)
    signal = site.signals[approach.signal] if approach.signal else None
    if approach.kind != "train" and signal and start < course.sign * signal.km - 0.01:
        return None  # The low speed of a call-on or of shunting holds only from the signal on.
    metres = 1000 * (course.sign * arrival_km - start)
    if metres < 1 or start >= trigger[1]:
        return None
    return Timed(metres, course.profile.run_time(course.sign * start, arrival_km))


def _undescribed(site: Site, crossing: Crossing, ways: list[Way], recorded: Collection[str]) -> Iterator[Way]:
    """Ways against a track's only approach, and over a shunting section that is in no approach."""
    fastest = max((max(way.course.profile.speeds) for way in ways), default=LINE_SPEED_KMH)
    low, high = crossing.edges
    tracks: list[Chain] = [way.sections[-2:] for way in ways]
    tracks += [
        (name,)
        for name in crossing.shunting_sections
        if name in recorded and site.sections[name].km[0] <= high and low <= site.sections[name].km[1]
    ]
    made: list[Way] = []
    direction: Direction
    for direction, sign in SIGNS.items():
        near, far = crossing.edges[::sign]
        course = Course(direction, near, far, SpeedProfile(sign, (fastest,), ()))
        for track in tracks:
            if any(way.sign == sign and track[-1] in way.sections for way in (*ways, *made)):
                continue
            entries = {name: ends(site.sections[name], sign)[0] for name in track}
            in_time = [name for name in track if entries[name] <= sign * far + TOUCHING_KM] or [track[-1]]
            arrival = min(in_time, key=lambda name: abs(entries[name] - sign * near))
            # The train clears the road in the section through which the described direction comes to it.
            sections = tuple(dict.fromkeys((track[-1], arrival)))
            if not any(way.sign == sign and way.arrival == arrival for way in ways):
                made.append(_bare_way(site, course, sections, sign * entries[arrival], track[-1]))
    yield from made
