"""The readings that can follow a reading when a section changes. All of it is pure.

Each explanation of the change lists the unusual events that it needs. Only the cheapest are followed up, so
an ordinary train never makes a second reading.
"""

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.tracking.constants import SHORTEST_TIMED_M, TOO_FAST_TIMES
from pzsdiag.analysis.tracking.costs import Oddity, cost_of
from pzsdiag.analysis.tracking.motion import given_up
from pzsdiag.analysis.tracking.occupations import at_mark, occupations
from pzsdiag.analysis.tracking.phases import Phase
from pzsdiag.analysis.tracking.readings import (
    Explanation,
    SectionChange,
    Surroundings,
    TrackedTrain,
    TrackReading,
    Trains,
)
from pzsdiag.analysis.tracking.releases import releases
from pzsdiag.analysis.tracking.runs import announced
from pzsdiag.core.times import SECOND


def following(reading: TrackReading, change: SectionChange, around: Surroundings) -> list[TrackReading]:
    """The readings that explain the change at the least cost, the likeliest first."""
    if change.section in around.plan.inside:
        found = at_mark(reading.trains, change, around)
    elif change.occupied:
        found = occupations(reading.trains, change, around)
    else:
        found = releases(reading.trains, change, around)
    if reading.unusual or not change.occupied:
        found = [_with_speed_counted(each, reading, change, around) for each in found]
    if len(found) > 1:
        found = _cheapest(found)
    return [_applied(each, reading, change, around) for each in found] or [reading]


def _cheapest(found: list[Explanation]) -> list[Explanation]:
    least = min(cost_of(each.unusual) for each in found)
    found = [each for each in found if cost_of(each.unusual) == least]
    if expected := [each for each in found if each.expected]:
        return expected[:1]
    return sorted(found, key=lambda each: each.unusual[0][0].rank if each.unusual else 0)


def _applied(
    found: Explanation, reading: TrackReading, change: SectionChange, around: Surroundings
) -> TrackReading:
    trains = (*reading.trains[: found.at], *found.trains, *reading.trains[found.at + 1 :])
    if around.plan.dark:
        trains = _without_displaced(trains, found.trains[0], change.moment.latest, around)
    result = TrackReading(trains, reading.unusual + found.unusual)
    return announced(result, change.moment, around) if found.trains[-1].phase is Phase.WAITING else result


def _with_speed_counted(
    found: Explanation, reading: TrackReading, change: SectionChange, around: Surroundings
) -> Explanation:
    """A speed counts only against a reading that is unusual already, or a train that would leave the plan."""
    moved = found.trains[0]
    counts = found.at < len(reading.trains) and (reading.unusual or moved.phase is Phase.GONE)
    if not (counts and _too_fast(reading.trains[found.at], moved, change, around)):
        return found
    # If it shows again, this was its drop-out, and is not counted twice.
    trains = (copy_with(moved, dropped=moved.dropped or not change.occupied), *found.trains[1:])
    return copy_with(found, unusual=(*found.unusual, (Oddity.TOO_FAST, change.section)), trains=trains)


def _too_fast(before: TrackedTrain, after: TrackedTrain, change: SectionChange, around: Surroundings) -> bool:
    """Its head has run through a section, or out of the plan, at a speed that no train reaches here."""
    if around.plan.crossing.schematic:
        return False
    if after.sign != before.sign or not before.held or not (change.occupied or after.phase is Phase.GONE):
        return False
    head = before.held[-1 if before.sign > 0 else 0]
    if not (entered := before.entered.get(head)) or change.section in before.left:
        return False
    metres = around.plan.metres_between(head, change.section if change.occupied else None, before.sign)
    seconds = (change.moment.latest - entered.earliest) / SECOND
    return metres >= SHORTEST_TIMED_M and 3.6 * metres > TOO_FAST_TIMES * around.plan.top_speed * seconds


def _without_displaced(trains: Trains, moved: TrackedTrain, time: int, around: Surroundings) -> Trains:
    """A train that runs into a dark stretch shows that one which may have stood there has gone."""
    dark = around.plan.dark.keys() & moved.held

    def displaced(train: TrackedTrain) -> bool:
        ahead = train.phase is Phase.LEAVING and moved.phase is Phase.LEAVING and train.sign == moved.sign
        waits = (train.open_run or ahead) and not train.dropped
        return bool(train.held) and dark.issuperset(train.held) and not waits

    return tuple(given_up(each, time) if each is not moved and displaced(each) else each for each in trains)
