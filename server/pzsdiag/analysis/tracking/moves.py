"""The readings that can follow a reading when a section changes. All of it is pure.

Each explanation of the change lists the unusual events that it needs. Only the simplest are kept, so an
ordinary train never makes a second reading.
"""

from pzsdiag.analysis.tracking.motion import given_up
from pzsdiag.analysis.tracking.occupations import at_mark, occupations
from pzsdiag.analysis.tracking.readings import (
    Explanation,
    Oddity,
    Phase,
    SectionChange,
    Surroundings,
    TrackedTrain,
    TrackReading,
    Trains,
)
from pzsdiag.analysis.tracking.releases import releases
from pzsdiag.analysis.tracking.runs import announced
from pzsdiag.core.times import SECOND

_TOO_FAST = 1.5
"""Times the crossing's highest permitted speed."""
_TIMED_FROM_M = 300
"""The kilometres of a switch section are too loose to time a train over less."""


def following(reading: TrackReading, change: SectionChange, around: Surroundings) -> list[TrackReading]:
    """The readings that explain the change with the fewest unusual events, the likeliest first."""
    trains, readings = reading.trains, []
    explain = (
        at_mark if change.section in around.plan.inside else occupations if change.occupied else releases
    )
    found = explain(trains, change, around)
    if reading.unusual or not change.occupied:
        found = [_timed(each, reading, change, around) for each in found]
    if len(found) > 1:
        least = min(len(each.unusual) for each in found)
        found = [each for each in found if len(each.unusual) == least]
        found = [each for each in found if each.expected][:1] or found
        found.sort(key=lambda each: each.unusual[0][0] if each.unusual else 0)
    for each in found:
        unusual, at, changed = each.unusual, each.at, each.trains
        after = (*trains[:at], *changed, *trains[at + 1 :])
        if around.plan.dark:
            after = _without_displaced(after, changed[0], change.moment.latest, around)
        result = TrackReading(after, reading.unusual + unusual)
        readings.append(
            announced(result, change.moment, around) if changed[-1].phase is Phase.WAITING else result
        )
    return readings or [reading]


def _timed(
    found: Explanation, reading: TrackReading, change: SectionChange, around: Surroundings
) -> Explanation:
    """A speed counts only against a reading that is unusual already, or a train that would leave the plan."""
    moved = found.trains[0]
    counts = found.at < len(reading.trains) and (reading.unusual or moved.phase is Phase.GONE)
    if not (counts and _too_fast(reading.trains[found.at], moved, change, around)):
        return found
    # If it shows again, this was its drop-out, and is not counted twice.
    trains = (moved.but(dropped=not change.occupied), *found.trains[1:])
    return found.but(unusual=(*found.unusual, (Oddity.TOO_FAST, change.section)), trains=trains)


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
    return metres >= _TIMED_FROM_M and 3.6 * metres > _TOO_FAST * around.plan.top_speed * seconds


def _without_displaced(trains: Trains, moved: TrackedTrain, time: int, around: Surroundings) -> Trains:
    """A train that runs into a dark stretch shows that one which may have stood there has gone."""
    dark = around.plan.dark.keys() & moved.held

    def displaced(train: TrackedTrain) -> bool:
        ahead = train.phase is Phase.LEAVING is moved.phase and train.sign == moved.sign
        waits = (train.open_run or ahead) and not train.dropped
        return bool(train.held) and dark.issuperset(train.held) and not waits

    return tuple(given_up(each, time) if each is not moved and displaced(each) else each for each in trains)
