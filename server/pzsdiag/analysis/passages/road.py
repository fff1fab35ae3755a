"""When a train reached the road and when it had cleared it, which no section shows exactly.

A section's end that lies close to the road stands for it. Where it lies further off, the moment is an
interval: all that a train can do between the two ends of the section, in the time that it was seen to take.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import sqrt

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import NEVER, Moment, Sight
from pzsdiag.analysis.survey import NEAR_M
from pzsdiag.analysis.traces import PointTraces
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.analysis.tracking.ways import Way
from pzsdiag.core.times import SECOND, to_ns

_HARDEST_M_S2 = 1.2
"""No train gains or loses speed faster than this, short of a collision."""
_OVER_PERMITTED = 1.05
_SHORTEST_TIMED_M = 50


class Mark(Fact, frozen=True):
    """The head, or the tail, at a place of its way."""

    place: float
    moment: Moment


class Arrival(Fact, frozen=True):
    moment: Moment
    """All that the evidence allows."""
    figure: Moment
    """At the permitted speed from the start of the arrival section."""
    far: bool
    """That section begins so far before the road that the two differ."""


def arrival_of(run: Run, plan: TrackPlan, traces: PointTraces, sight: Sight) -> Arrival | None:
    way, entered = run.terms, run.arrived
    if not entered:
        return None
    if way.schematic:
        return _arrival_by_order(run, entered, mark_beyond(run, plan, traces, sight))
    place, figure = way.arrival_m, entered.shifted(way.lead)
    if way.arrival not in run.entered and run.arrival_seen:
        if plan.reached[way.sign].isdisjoint(run.entered):
            return _behind_another(run, entered)
        # The arrival section missed the train, and the one beyond it showed it.
        place = min(way.entry_m(name) for name in run.entered if name in plan.reached[way.sign])
        figure = entered.shifted(way.run_time(place, 0))
    if place > 0:
        # A train that is slower than permitted was at the road sooner before a point beyond it.
        slowest = slowest_speed(marks_before(run))
        earliest = entered.earliest - to_ns(place / slowest) if slowest else figure.earliest
        last_seen = max(
            (mark.moment.earliest for mark in marks_before(run) if mark.place < 0), default=-NEVER
        )
        if figure.latest < last_seen:
            figure = Moment(last_seen, entered.latest)  # It was far too fast, so its speed tells nothing.
        return Arrival(Moment(max(last_seen, min(earliest, figure.earliest)), figure.latest), figure, False)
    if place >= -NEAR_M:
        if run.gone and run.gone.latest < figure.latest:
            # It has gone sooner than it could have got there: it was far too fast, or turned back.
            figure = Moment(entered.earliest, max(entered.latest, run.gone.earliest - SECOND))
        return Arrival(figure, figure, False)
    start = Mark(place, entered)
    if beyond := mark_beyond(run, plan, traces, sight):
        moment = _passing(way.run_time, start, beyond, 0)
        gone_by_then = run.gone is not None and run.gone.latest < figure.latest
        return Arrival(moment, moment if gone_by_then else figure, True)
    speed = slowest_speed(marks_before(run))
    earliest = min(figure.earliest, entered.earliest + to_ns(-place / speed)) if speed else figure.earliest
    latest = run.gone.latest if run.gone else NEVER
    if speed and sight.final and not run.gone and (left := speed**2 + 2 * _HARDEST_M_S2 * place) >= 0:
        # The record ends, but at the speed that was measured the train could no longer stop short.
        latest = max(figure.latest, entered.latest + to_ns((speed - sqrt(left)) / _HARDEST_M_S2))
    return Arrival(Moment(min(earliest, latest), latest), figure, True)


def _arrival_by_order(run: Run, entered: Moment, beyond: Mark | None) -> Arrival:
    """With no kilometres, the road may begin where the arrival section does, or anywhere up to a bound."""
    way = run.terms
    if way.arrival_m > 0 or (run.arrival_seen and way.arrival not in run.entered):
        # It showed only once it had crossed, so it was at the road at some time since it last showed.
        before = [mark.moment.earliest for mark in marks_before(run) if mark.place < 0]
        moment = Moment(max(before, default=entered.earliest), entered.latest)
        return Arrival(moment, moment, False)
    bounds = [NEVER, *(each.latest for each in (run.gone, beyond and beyond.moment) if each)]
    if way.arrival_m >= -NEAR_M:
        bounds.append(entered.latest + way.run_time(-NEAR_M, 0))
    return Arrival(Moment(entered.earliest, max(entered.latest, min(bounds))), entered, True)


def _behind_another(run: Run, arrived: Moment) -> Arrival:
    """The arrival section was occupied already, so only the tail's leaving shows that the train crossed."""
    way, start = run.terms, marks_before(run)[-1]
    passed = Mark(way.exit_m(run.way.clearing), Moment(start.moment.earliest, arrived.latest))
    moment = _passing(way.run_time, start, passed, 0)
    figure = start.moment.shifted(way.run_time(start.place, 0))
    return Arrival(moment, moment if figure.latest > moment.latest else figure, True)


def marks_before(run: Run) -> list[Mark]:
    """Where the head was seen, up to the arrival section."""
    way = run.terms
    return [Mark(way.entry_m(name), run.entered[name]) for name in run.way.sections if name in run.entered]


def tail_marks(run: Run, plan: TrackPlan) -> list[Mark]:
    """Where the tail of a train that has cleared the road left the arrival section, and the one before."""
    way, names = run.way, run.way.sections[-2:]
    if run.ending is not Ending.CLEARED or len(names) < 2 or not run.left.keys() >= set(names):
        return []
    places = (way.exit_m(names[0]), soonest_exit(way, names[1], plan))
    return [Mark(place, run.left[name]) for place, name in zip(places, names, strict=True)]


def mark_beyond(run: Run, plan: TrackPlan, traces: PointTraces, sight: Sight) -> Mark | None:
    """The first sign that the head has passed the road."""
    way, arrived = run.terms, run.arrived
    if not arrived:
        return None
    marks = [mark for mark in _heads_beyond(run, arrived, plan, traces, sight) if mark.place >= 0]
    # With a section beyond that has not shown the train, a release may be a drop-out.
    unseen = plan.dark.keys() >= set(plan.onward[way.arrival, way.sign])
    if not marks and unseen and run.ending is Ending.CLEARED and (freed := run.left.get(way.arrival)):
        # That was the tail, so the head was there at some time before.
        marks = [Mark(max(0, soonest_exit(way, way.arrival, plan)), Moment(arrived.earliest, freed.latest))]
    seen = [mark for mark in marks if arrived.earliest < mark.moment.latest <= sight.until]
    return min(seen, key=lambda mark: mark.moment.latest, default=None)


def _heads_beyond(
    run: Run, arrived: Moment, plan: TrackPlan, traces: PointTraces, sight: Sight
) -> Iterator[Mark]:
    way = run.terms
    for name, moment in run.entered.items():
        if name != way.arrival and name in plan.reached[way.sign]:
            yield Mark(way.entry_m(name), moment)
    if run.reversed:
        return
    for name in plan.witnesses.get((way.arrival, way.sign), ()):
        occupations = traces.of(f"{name}.occupied").stretches(True, arrived.latest, sight)
        start = occupations[0].start if occupations else None
        if start and arrived.latest <= start.latest <= run.ended and start.earliest != -NEVER:
            yield Mark(way.entry_m(name), start)


def soonest_exit(way: Way, section: str, plan: TrackPlan) -> float:
    """A switch section ends sooner on a branch than its kilometres say."""
    side = (section, way.sign)
    onward = [name for name in (*plan.onward[side], *plan.witnesses.get(side, ())) if name not in plan.dark]
    return min([way.exit_m(section), *map(way.entry_m, onward)])


def slowest_speed(marks: list[Mark]) -> float | None:
    """The least that the mean speed over the last stretch can have been, in metres a second."""
    return next(reversed(least_speeds(marks)), None)


def least_speeds(marks: list[Mark]) -> list[float]:
    return [
        (end.place - start.place) * SECOND / (end.moment.latest - start.moment.earliest)
        for start, end in pairwise(marks)
        if end.place - start.place >= _SHORTEST_TIMED_M and end.moment.latest > start.moment.earliest
    ]


def _passing(run_time: Callable[[float, float], int], start: Mark, end: Mark, place: float) -> Moment:
    """When the train can have been at a place between two marks."""
    before, after = place - start.place, end.place - place
    longest = end.moment.latest - start.moment.earliest
    # A train that was surely faster than permitted is taken to have been so all the way.
    pace = longest / max(1, run_time(start.place, end.place))
    pace = 1 if pace > 0.99 else pace / _OVER_PERMITTED
    shortest = max(0, end.moment.earliest - start.moment.latest)
    earliest = start.moment.earliest + round(pace * run_time(start.place, place))
    if shortest:
        earliest = max(earliest, start.moment.earliest + shortest - _latest_at(after, before, shortest))
    latest = end.moment.latest - round(pace / _OVER_PERMITTED * run_time(place, end.place))
    latest = min(latest, start.moment.latest + _latest_at(before, after, longest))
    return Moment(min(earliest, latest), latest)


def _latest_at(before_m: float, after_m: float, taken: int) -> int:
    """How late a train can pass a place, if it took so long over both stretches: it always accelerates."""
    whole_m, seconds = before_m + after_m, taken / SECOND
    speed = whole_m / seconds - _HARDEST_M_S2 * seconds / 2
    if speed >= 0:
        return to_ns((sqrt(speed**2 + 2 * _HARDEST_M_S2 * before_m) - speed) / _HARDEST_M_S2)
    return taken - to_ns(sqrt(2 * whole_m / _HARDEST_M_S2) - sqrt(2 * before_m / _HARDEST_M_S2))


class Clearing(Fact, frozen=True):
    moment: Moment
    """All that the evidence allows. While the train may still be on the road, the latest is open."""
    shown: Moment | None
    """When the section that tells became free."""


def clearing_of(run: Run, arrival: Arrival, plan: TrackPlan, known: int) -> Clearing:
    way = run.way
    shown = run.left.get(way.clearing)
    if run.ending in (Ending.CLEARED, Ending.SET_BACK):
        shown = run.gone if run.reversed else shown or run.gone
    elif run.reversed or way.clearing == way.arrival:
        shown = None  # The train is coming back, or the section has dropped out under it.
    moment = shown or Moment(known, NEVER)
    if way.clears_far and not run.reversed:
        moment = _tail_passing(run, shown, plan, known) or Moment(
            min(arrival.moment.earliest, known), moment.latest
        )
    if run.blind != NEVER:
        moment = Moment(min(moment.earliest, run.blind), moment.latest)
    return Clearing(moment, shown)


def _tail_passing(run: Run, shown: Moment | None, plan: TrackPlan, known: int) -> Moment | None:
    """Between its leaving the section before the road and the one over it; None with no section before."""
    way, road_m = run.way, run.way.road_m
    place = way.sections.index(way.clearing)
    if not place or way.exit_m(behind := way.sections[place - 1]) >= road_m:
        return None
    if not (left := run.left.get(behind)):
        return Moment(known, NEVER) if not shown and (behind in run.entered or run.route) else None
    start = Mark(way.exit_m(behind), left)
    if not shown:
        least_run = 0 if way.schematic else way.fastest_run(start.place, road_m)
        return Moment(min(left.earliest + least_run, known), NEVER)
    if shown.latest <= left.latest:
        return None
    if way.schematic:
        return Moment(left.earliest, shown.latest)
    far = _passing(way.fastest_run, start, Mark(way.exit_m(way.clearing), shown), road_m)
    near = _passing(
        way.fastest_run, start, Mark(max(road_m, soonest_exit(way, way.clearing, plan)), shown), road_m
    )
    return Moment(min(far.earliest, near.earliest), max(far.latest, near.latest))
