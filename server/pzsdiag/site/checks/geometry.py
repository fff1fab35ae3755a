"""Roads, indicators, signals, switches and routes stand where they can."""

from collections.abc import Iterator
from itertools import pairwise

from pzsdiag.core.text import Text
from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Problem, error_at, quoted
from pzsdiag.site.profile import metres_between
from pzsdiag.site.track import Route, Section

WIDEST_ROAD_M = 500
FARTHEST_NOMINAL_M = 1000

_ON_THE_ROAD = Text("lies on the road of {crossing}", "leží na komunikaci přejezdu {crossing}")
_NOT_AUDITED = Text(
    "its distance is not audited, because {crossing} has no design.braking_m",
    "jeho vzdálenost se neověřuje, protože {crossing} nemá design.braking_m",
)
_NOT_FURTHER_OUT = Text(
    "must name an indicator of {crossing} that stands on the same side of the road, and further from it",
    "musí uvádět přejezdník přejezdu {crossing}, který stojí na téže straně komunikace a dál od ní",
)
_MAY_REPEAT = Text(
    "is nearer than the braking distance; if it only repeats another indicator, add repeats = {other}",
    "je blíže než na zábrzdnou vzdálenost; jde-li o opakovací přejezdník, doplňte repeats = {other}",
)


def geometry_problems(site: Site) -> Iterator[Problem]:
    for crossing in site.crossing:
        yield from _road(crossing)
    yield from _indicators(site)
    for each in site.section:
        if each.senses and each.kind != "treadle":
            yield error_at(
                ("section", each.id, "senses"),
                'is only for a section with kind = "treadle"',
                'patří jen k úseku s kind = "treadle"',
            )
    for signal in site.signal:
        section = site.sections.get(signal.section)
        if section and all(SIGNS[signal.direction] * (signal.km - end) <= 0 for end in section.km):
            yield error_at(
                ("signal", signal.id, "section"),
                f"{quoted(section.id)} lies behind the signal; name the section before it",
                f"{quoted(section.id)} leží za návěstidlem; uveďte úsek před ním",
            )
    for switch in site.switch:
        section = site.sections.get(switch.section)
        if section and not section.km[0] <= switch.km <= section.km[1]:
            yield Problem(("switch", switch.id, "km"), outside(section))
    for route in site.route:
        yield from _route(site, route)


def outside(section: Section) -> Text:
    return Text(
        f"lies outside {quoted(section.id)}, which spans km {section.km[0]:.3f} to {section.km[1]:.3f}",
        f"leží mimo {quoted(section.id)}, který sahá od km {section.km[0]:.3f} do km {section.km[1]:.3f}",
    )


def out_of_order(direction: str, one: Section, other: Section) -> Text:
    return Text(
        f"a train toward {direction} km does not enter {quoted(other.id)} after {quoted(one.id)}",
        f"vlak ve směru {direction} nevjíždí do {quoted(other.id)} až po {quoted(one.id)}",
    )


def _road(crossing: Crossing) -> Iterator[Problem]:
    low, high = crossing.edges
    if (width := metres_between(low, high)) > WIDEST_ROAD_M:
        yield error_at(
            ("crossing", crossing.id, "edges"),
            f"the road would be {width:.0f} m wide",
            f"komunikace by byla široká {width:.0f} m",
        )
    elif crossing.km is None or crossing.schematic:
        return
    elif metres_between(crossing.km, low) > FARTHEST_NOMINAL_M:
        yield error_at(
            ("crossing", crossing.id, "km"),
            f"km {crossing.km:.3f} is far from the road's edges, km {low:.3f} and {high:.3f}",
            f"km {crossing.km:.3f} je daleko od okrajů komunikace, km {low:.3f} a {high:.3f}",
        )


def _indicators(site: Site) -> Iterator[Problem]:
    ids = {indicator.id for indicator in site.indicator}
    for crossing in site.crossing:
        own = site.indicators_of_crossing.get(crossing.id, [])
        (low, high), braking_m = crossing.edges, crossing.design.braking_m
        for indicator in own:
            key, km = ("indicator", indicator.id), indicator.km
            further_out = [each.id for each in own if each.km < km < low or high < km < each.km]
            if low <= km <= high:
                yield Problem((*key, "km"), _ON_THE_ROAD.format(crossing=quoted(crossing.id)))
            elif indicator.repeats:
                if indicator.repeats in ids and indicator.repeats not in further_out:
                    yield Problem((*key, "repeats"), _NOT_FURTHER_OUT.format(crossing=quoted(crossing.id)))
            elif braking_m is None:
                yield Problem(key, _NOT_AUDITED.format(crossing=quoted(crossing.id)), warning=True)
            elif further_out and min(metres_between(km, low), metres_between(km, high)) < braking_m:
                yield Problem(key, _MAY_REPEAT.format(other=quoted(further_out[0])), warning=True)


def _route(site: Site, route: Route) -> Iterator[Problem]:
    key = ("route", route.id)
    if route.stopping_s is not None and not route.onto_track:
        yield error_at(
            (*key, "stopping_s"),
            "only a route with onto_track = true has a stopping time",
            "dobu na zastavení má jen cesta s onto_track = true",
        )
    if not (signal := site.signals.get(route.signal)):
        return
    if route.kind == "train" and signal.kind == "shunt":
        yield error_at(
            (*key, "signal"),
            f"a train route cannot begin at the shunting signal {quoted(signal.id)}",
            f"vlaková cesta nemůže začínat u seřaďovacího návěstidla {quoted(signal.id)}",
        )
    sign = SIGNS[signal.direction]
    chain = [site.sections[each] for each in (signal.section, *route.sections) if each in site.sections]
    for one, other in pairwise(chain):
        # The far ends are compared too, because a switch section overlaps the tracks that it leads to.
        if all(sign * (later - earlier) <= 0 for earlier, later in zip(one.km, other.km, strict=True)):
            yield Problem((*key, "sections"), out_of_order(signal.direction, one, other))
