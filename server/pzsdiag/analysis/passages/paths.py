"""The ways over one crossing, as far as the sections that are recorded show them."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from pzsdiag.analysis.passages.survey import TOUCHING_KM, Chain, ends
from pzsdiag.core.times import MINUTE, to_ns
from pzsdiag.site.base import Direction
from pzsdiag.site.course import Course, course_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site

SWITCH_ROLES = {"+": "plus", "-": "minus"}
_KINDS = ("train", "shunt", "call_on")
_CRAWL_KMH = 10
_STOP_IN_THE_DARK = 5 * MINUTE
_SHORT_KM = 0.1


class Timed(NamedTuple):
    """The stretch from trigger to arrival."""

    metres: float
    permitted_s: float


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Path:
    sections: Chain
    """In the order of travel; the last is the arrival section."""
    clearing: str
    """The tail has left the road when this becomes free."""
    clears_exactly: bool = True
    """False if the tail may have left the road long before."""
    approach: Approach | None = None
    direction: Direction | None = None
    sign: int = 0
    shunting: bool = False
    """Shunting with no route."""
    lead: int = 0
    """The run from the start of the arrival section to the road, at the permitted speed."""
    timed: Timed | None = None
    routes: tuple[str, ...] = ()
    signal: str | None = None
    last_before_signal: int = -1
    switches: tuple[tuple[str, int], ...] = ()
    """A switch's point, and the last section that counts only while that point is true."""
    dark: dict[int, int] = field(default_factory=dict)
    """Sections after which nothing sees the train, with how long it may take to show again."""
    short: frozenset[str] = frozenset()
    """A train crosses these so quickly that the next section may be reported first."""
    call_on: "Path | None" = None
    """Whose terms apply instead when the signal gives a call-on."""


class Link(NamedTuple):
    """A section of a path, by its place in it."""

    path: Path
    place: int


class Paths:
    def __init__(
        self, site: Site, crossing: Crossing, chains: dict[str, Chain], recorded: Collection[str]
    ) -> None:
        self.approaching = frozenset(name for chain in chains.values() for name in chain[:-1])
        """The sections that a train occupies before it arrives, recorded or not."""
        every = [
            _path(site, crossing, approach, chain, recorded, self.approaching)
            for approach in sorted(crossing.approach, key=lambda each: _KINDS.index(each.kind))
            if (chain := chains.get(approach.id)) and self._shows_arrivals(chain, recorded)
        ]
        self.every = _with_call_ons(every)
        self.links: dict[str, list[Link]] = {}
        self.arriving: dict[str, list[Path]] = {}
        for path in self.every:
            self.arriving.setdefault(path.sections[-1], []).append(path)
            for place, name in enumerate(path.sections[:-1]):
                self.links.setdefault(name, []).append(Link(path, place))
        self.shunting = {
            name: Path(sections=(name,), clearing=name, shunting=True) for name in crossing.shunting_sections
        }
        self.always_calling = frozenset(
            [*self.shunting, *(name for path in self.every if not path.routes for name in path.sections)]
        )
        """A train in one of these may start the warning with no route locked."""

    def _shows_arrivals(self, chain: Chain, recorded: Collection[str]) -> bool:
        """A section that is also a trigger says nothing by itself."""
        alone = not any(name in recorded for name in chain[:-1])
        return chain[-1] in recorded and not (alone and chain[-1] in self.approaching)

    def unannounced(self, section: str) -> Path:
        """For a train from an unknown side, with the benefit of the longest run to the road."""
        lead = max(path.lead for path in self.arriving[section])
        return Path(sections=(section,), clearing=section, lead=lead)


def _with_call_ons(paths: list[Path]) -> list[Path]:
    """A call-on row shares its route with a train row: one path, with two sets of terms."""
    call_ons = [path for path in paths if path.approach and path.approach.kind == "call_on" and path.signal]
    merged, used = [], set()
    for path in paths:
        if path not in call_ons:
            twins = [each for each in call_ons if each.signal == path.signal and _share_route(each, path)]
            merged.append(replace(path, call_on=twins[0]) if twins else path)
            used.update(twins)
        elif path not in used:
            merged.append(path)
    return merged


def _share_route(one: Path, other: Path) -> bool:
    same_routes = not (one.routes or other.routes) or not set(one.routes).isdisjoint(other.routes)
    return same_routes and one.sections[-1] == other.sections[-1]


def _path(
    site: Site,
    crossing: Crossing,
    approach: Approach,
    chain: Chain,
    recorded: Collection[str],
    shared: Collection[str],
) -> Path:
    course = course_of(crossing, approach)
    sign, sections = course.sign, tuple(name for name in chain if name in recorded)
    spans = {name: ends(site.sections[name], sign) for name in chain}
    arrival_km = sign * spans[chain[-1]][0] if approach.arrival_km is None else approach.arrival_km
    lead_s = course.seconds_from(arrival_km) * (1 if course.metres_before(arrival_km) >= 0 else -1)
    clearing = _clearing(chain, spans, sign * course.far_edge_km, shared)
    signal = approach.signal or (site.routes[approach.routes[0]].signal if approach.routes else None)
    gaps = [spans[onward][0] - spans[name][1] for name, onward in pairwise(sections)]
    return Path(
        sections=sections,
        clearing=clearing if clearing in sections else chain[-1],
        clears_exactly=clearing in sections,
        approach=approach,
        direction=course.direction,
        sign=sign,
        lead=to_ns(lead_s),
        timed=_timed(site, approach, course, spans[chain[0]], arrival_km),
        routes=approach.routes,
        signal=signal,
        last_before_signal=_last_before(sections, spans, sign * site.signals[signal].km) if signal else -1,
        switches=tuple(
            (f"{name}.{SWITCH_ROLES[position]}", _last_before(sections, spans, sign * site.switches[name].km))
            for name, position in approach.switches.items()
        ),
        dark={
            place: to_ns(3600 * gap / _CRAWL_KMH) + _STOP_IN_THE_DARK
            for place, gap in enumerate(gaps)
            if gap > TOUCHING_KM or chain.index(sections[place + 1]) > chain.index(sections[place]) + 1
        },
        short=frozenset(name for name in sections if spans[name][1] - spans[name][0] <= _SHORT_KM),
    )


def _last_before(sections: Chain, spans: dict[str, tuple[float, float]], position: float) -> int:
    """The last section of the approach that a train has entered by the time it reaches a place."""
    return sum(spans[name][0] < position - 0.01 for name in sections[:-1]) - 1


def _clearing(
    chain: Chain, spans: dict[str, tuple[float, float]], far_edge: float, shared: Collection[str]
) -> str:
    """The first section that reaches past the road; empty if no section tells."""
    past = next((name for name in chain if spans[name][1] >= far_edge), chain[-1])
    if past != chain[-1] or past not in shared:
        return past
    # The arrival section runs on as the opposite approach, so only the one before it can tell.
    return chain[-2] if spans[chain[-2]][1] >= spans[past][0] - TOUCHING_KM else ""


def _timed(
    site: Site, approach: Approach, course: Course, trigger: tuple[float, float], arrival_km: float
) -> Timed | None:
    start = trigger[0]
    if approach.routes and approach.start_km is not None:
        # A route may enter a switch section short of its end.
        start = max(start, course.sign * approach.start_km)
    if (
        approach.kind != "train"
        and approach.signal
        and start < course.sign * site.signals[approach.signal].km - 0.01
    ):
        return None  # Its low speed holds only from the signal on.
    metres = 1000 * (course.sign * arrival_km - start)
    if metres < 1 or start >= trigger[1]:
        return None
    return Timed(metres, course.profile.run_time(course.sign * start, arrival_km))
