"""An approach can be run: its start, its signal and its sections lie before the road, in order."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from pzsdiag.core.causes import cause_of
from pzsdiag.site.checks.geometry import out_of_order, outside
from pzsdiag.site.course import Course, course_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Problem, error_at, missing, quoted
from pzsdiag.site.profile import metres_between

LONGEST_M = 50_000
# A counting point may stand just past the road, and a treadle on either side of it,
# but not so far away that it tells nothing of the arrival.
ARRIVAL_PAST_ROAD_M = 50


def approach_problems(site: Site, crossing: Crossing) -> Iterator[Problem]:
    """The functions below give keys within the approach."""
    if crossing.schematic:
        return
    watchers: dict[tuple[str, str], str] = {}
    for approach in crossing.approach:
        key = ("crossing", crossing.id, "approach", approach.id)
        found = [*_incomplete(approach), *_course(site, crossing, approach), *_routes(approach, watchers)]
        yield from (replace(problem, key=(*key, *problem.key)) for problem in found)


def _course(site: Site, crossing: Crossing, approach: Approach) -> Iterator[Problem]:
    problem = _unplaced(crossing, approach) if approach.speeds else missing(("speeds",))
    if problem:
        yield problem
        return
    try:
        course = course_of(crossing, approach)
    except ValueError as error:
        yield Problem(("speeds",), cause_of(error))
        return
    yield from _signal(site, approach, course)
    yield from _sections(site, approach, course)
    trigger, start = site.sections.get(approach.trigger or ""), approach.start_km
    if trigger and start is not None and not trigger.km[0] <= start <= trigger.km[1]:
        yield Problem(("start_km",), outside(trigger), warning=True)


def _routes(approach: Approach, watchers: dict[tuple[str, str], str]) -> Iterator[Problem]:
    """`watchers` holds, by kind and route, the first approach that watches it."""
    if not approach.trigger:
        return
    for route in approach.routes:
        if (first := watchers.setdefault((approach.kind, route), approach.id)) != approach.id:
            yield error_at(
                ("routes",),
                f"the approach {quoted(first)} already watches {quoted(route)}",
                f"cestu {quoted(route)} už hlídá přibližovací úsek {quoted(first)}",
            )


def _incomplete(approach: Approach) -> Iterator[Problem]:
    if approach.trigger or approach.arrival or approach.via or approach.arrival_km is not None:
        for name in ("trigger", "arrival"):
            if getattr(approach, name) is None:
                yield missing(
                    (name,),
                    "a watched approach needs both trigger and arrival",
                    "hlídaný přibližovací úsek potřebuje trigger i arrival",
                )
    if approach.tns is not None and approach.signal_km is None and not approach.signal:
        yield missing(
            ("signal_km",),
            "the signal delay tns needs it, or signal",
            "potřebuje jej zpoždění návěstidla tns, není-li zadáno signal",
        )


def _unplaced(crossing: Crossing, approach: Approach) -> Problem | None:
    start, (low, high) = approach.start_km, crossing.edges
    if start is None:
        if approach.tzvs:
            return missing(
                ("start_km",), "the deferral tzvs needs it", "potřebuje jej odložení výstrahy tzvs"
            )
        if not approach.direction:
            return missing(
                ("start_km",),
                'with no starting point, give direction = "rising" or "falling"',
                'není-li zadán počátek, uveďte direction = "rising" nebo "falling"',
            )
    elif low <= start <= high:
        return error_at(
            ("start_km",),
            f"km {start:.3f} lies on the road, which spans km {low:.3f} to {high:.3f}",
            f"km {start:.3f} leží na komunikaci, která sahá od km {low:.3f} do km {high:.3f}",
        )
    elif metres_between(start, low) > LONGEST_M:
        return error_at(
            ("start_km",),
            f"km {start:.3f} is over {LONGEST_M // 1000} km from the road at km {low:.3f}",
            f"km {start:.3f} je dál než {LONGEST_M // 1000} km od komunikace v km {low:.3f}",
        )
    elif approach.direction == ("falling" if start < low else "rising"):
        return error_at(
            ("direction",),
            f"a train from km {start:.3f} cannot reach km {low:.3f} in this direction",
            f"vlak z km {start:.3f} tímto směrem do km {low:.3f} nedojede",
        )
    return None


def _signal(site: Site, approach: Approach, course: Course) -> Iterator[Problem]:
    signal, km = site.signals.get(approach.signal or ""), approach.signal_km
    if km is None:
        return
    if signal and signal.direction != course.direction:
        yield error_at(
            ("signal",),
            f"{quoted(signal.id)} faces {signal.direction} trains, but these are {course.direction}",
            f"{quoted(signal.id)} platí pro směr {signal.direction}, ale vlaky jedou {course.direction}",
        )
    elif signal and metres_between(signal.km, km) >= 1:
        yield error_at(
            ("signal_km",),
            f"differs from the signal {quoted(signal.id)}, which stands at km {signal.km:.3f}",
            f"liší se od návěstidla {quoted(signal.id)}, které stojí v km {signal.km:.3f}",
        )
    elif not 0 <= course.metres_before(km) <= LONGEST_M:
        yield error_at(
            ("signal_km",),
            f"km {km:.3f} is not before the road, which the train meets at km {course.edge_km:.3f}",
            f"km {km:.3f} neleží před komunikací, na kterou vlak vjíždí v km {course.edge_km:.3f}",
        )


def _sections(site: Site, approach: Approach, course: Course) -> Iterator[Problem]:
    ids = (approach.trigger, *approach.via, approach.arrival)
    chain = [site.sections[each] for each in ids if each in site.sections]
    if len(chain) < len(ids):
        return
    trigger, arrival = chain[0], chain[-1]
    for name, section in (("trigger", trigger), ("arrival", arrival)):
        if section.kind == "treadle" and section.senses not in (None, course.direction):
            yield error_at(
                (name,),
                f"{quoted(section.id)} senses only {section.senses} trains, not {course.direction}",
                f"{quoted(section.id)} snímá jen směr {section.senses}, ne {course.direction}",
            )
    low, high = arrival.km
    entry = course.entry_km(arrival.km) if approach.arrival_km is None else approach.arrival_km
    if not low <= entry <= high:
        yield Problem(("arrival_km",), outside(arrival))
        return
    if course.metres_before(course.entry_km(trigger.km)) <= 0:
        yield error_at(
            ("trigger",),
            f"{quoted(trigger.id)} does not begin before the road at km {course.edge_km:.3f}",
            f"{quoted(trigger.id)} nezačíná před komunikací v km {course.edge_km:.3f}",
        )
    past_road = course.metres_before(course.far_edge_km) - course.metres_before(entry)
    short_of_road = min(map(course.metres_before, arrival.km))
    allowed_short = ARRIVAL_PAST_ROAD_M if arrival.kind == "treadle" else 0
    if short_of_road > allowed_short or past_road > ARRIVAL_PAST_ROAD_M:
        yield error_at(
            ("arrival",),
            f"{quoted(arrival.id)} (km {low:.3f} to {high:.3f}) does not reach the road",
            f"{quoted(arrival.id)} (km {low:.3f} až {high:.3f}) nesahá ke komunikaci",
        )
    entries = [*(course.entry_km(section.km) for section in chain[:-1]), entry]
    for (one, first_km), (other, second_km) in pairwise(zip(chain, entries, strict=True)):
        if course.sign * (second_km - first_km) <= 0:
            cause = out_of_order(course.direction, one, other)
            yield Problem(("arrival" if other is arrival else "via",), cause)
