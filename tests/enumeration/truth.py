"""Whether a run was unsafe, and whether its record shows that. Nothing here knows the analysis.

The road is *warned* while the warning is on, `lights` is on, a head is lit and the white light is out. It
is *protected* while it is warned and every boom is down.

A run is *unsafe* if, by the trains' true positions and the true contacts,
- a train is on the road for 2 s while that is not protected, or
- a train reaches the road with a boom not down, or with an unbroken warning over 1 s short of tL − tr.
Equipment that is released by its approach is built to end the warning under the last wagon, so there a
train that is off the road within 10 s of leaving the approach counts only until it leaves the approach.

The record *shows* the danger if the run is unsafe by the recorded contacts as well, with one that is out
of sight taken as sound, and the record also places the train. That is so from the first of these moments:
1. On the road. For 2 s the train is on the road, the record has the road unprotected, and it has the road
   occupied: by the section over it, by both overlapping sections (once a deferral has run), or by a long
   section with the one beyond still free. Booms may lawfully be moving until a train can have run from
   the end of a long section to the road, and for tL after a follower may have occupied the first of two
   overlapping sections.
2. At the arrival. The record shows the train entering the arrival section when it truly does, and too
   little warning before that. Where sections overlap, it must have shown the train entering the first one
   too. A long section proves it only once the train is seen to enter the section beyond.
3. On the way. The record has followed the train truly since it entered the approach, its signal has
   cleared, and for 2 s the road is not warned although a train at the permitted speed has needed that for
   2 s; or a boom is not down although the deferral and tL have run. This holds only until a declared
   timer has run, for that lawfully ends the warning before a train that then sets back.
A fault in the record alone can show a danger that there was not. Nobody can know that, so it is owed its
alarm.

The record *hides* the danger of every other unsafe run. Among those, a train *cannot be judged* if the
record, until that train has gone, is event for event that of a safe run. All of this must hold for that:
- Nothing is out of sight.
- The sections, routes and signals change in the order of a safe run with no fault, and never sooner after
  each other than in such a run. They may change later, for a train may stop.
- Sound equipment would answer them with exactly the recorded contacts.
- The section over the road is not occupied for a minute with the warning off.

A second fault that leaves no trace at all in the record of a safe run with one fault, and with nothing
out of sight, cannot be judged either.
"""

from functools import cache, reduce
from operator import and_, or_
from typing import NamedTuple

from tests.campaign.spells import FOREVER, Spells
from tests.enumeration.faults import run_of, sound_record
from tests.enumeration.installations import APPROACH_M, PERMITTED
from tests.enumeration.scenarios import scenarios_of, traffic_of

EXPOSED = 2000
SHORT_BY = 1000
URGENT_AFTER = 2000
LAST_WAGON = 10_000
LEFT_OPEN = 60_000


class Proof(NamedTuple):
    time: int
    how: str


class Truth(NamedTuple):
    unsafe: list
    """The visits that were."""
    proof: Proof | None
    """The first moment at which the record shows a danger."""


class _Road:
    """The road as one record has it."""

    def __init__(self, installation, record):
        self.unwarned = record.off("X.warning") | record.off("X.lights") | record.on.get("X.positive", [])
        if installation.lamps:
            self.unwarned |= reduce(and_, map(record.off, installation.lamps))
        self.open = reduce(or_, (record.off(f"{boom}.down") for boom in installation.booms), Spells())
        self.unprotected = self.unwarned | self.open
        self._owed = installation.owed

    def is_short(self, time):
        return self.unwarned.touch(time - self._owed + SHORT_BY, time)

    def endangers(self, on_road):
        start = on_road[0][0]
        return self.is_short(start) or self.open.holds(start) or bool(_lasting(on_road & self.unprotected))


def truth_of(run):
    installation, unsafe, proofs = run.installation, [], []
    real = _Road(installation, run.real)
    recorded = real if run.record == run.real else _Road(installation, run.record)
    for visit in run.traffic.visits:
        on_road = _on_road(run, visit)
        if real.endangers(on_road):
            unsafe.append(visit)
        if recorded.endangers(on_road):
            seen = on_road & _exposed(run, visit, recorded)
            proofs += [Proof(time, "on the road") for time in _lasting(seen)]
            proofs += [Proof(time, "at the arrival") for time in _short_at_arrival(run, visit, recorded)]
            proofs += _on_the_way(run, visit, recorded)
    return Truth(unsafe, min(proofs, default=None))


def _lasting(spells):
    return [start + EXPOSED for start, end in spells if end - start >= EXPOSED]


def _on_road(run, visit):
    end = visit.off_road
    if run.installation.released_by_approach:
        left = run.traffic.contacts[visit.approach.before[0]].within(visit.entered, visit.entered)[0][1]
        end = left if left < end < left + LAST_WAGON else end
    return Spells([(visit.at_road, end)])


def _exposed(run, visit, road):
    """When the record has the road both occupied and unprotected."""
    installation, approach, record = run.installation, visit.approach, run.record
    near = record.on[approach.before[0]]
    if approach.road is None:
        both, deferral = near & record.on[approach.beyond], 1000 * installation.deferral_s
        open_since = _from(deferral + round(1000 * installation.limits.tL), both)
        if _seen_to_arrive(run, visit):
            open_since |= _from(deferral, both.within(visit.arrival, visit.arrival))
        return (_from(deferral, both) & road.unwarned) | (open_since & road.open)
    occupied = record.on[approach.road]
    if installation.is_long:
        at_the_road = _from(1000 * installation.reach_m // PERMITTED, occupied)
        return ((occupied & road.unwarned) | (at_the_road & road.open)) & record.off(approach.beyond)
    return (occupied & near if installation.released_by_approach else occupied) & road.unprotected


def _from(delay, spells):
    return Spells.joined((start + delay, end) for start, end in spells)


def _seen_to_enter(record, point, time):
    """A real occupation, which is more than a blink."""
    return record.off(point).holds(time - 1) and record.on[point].age(time + 1000) == 1000


def _seen_to_arrive(run, visit):
    record, approach = run.record, visit.approach
    if not _seen_to_enter(record, approach.arrival, visit.arrival):
        return False
    since = visit.arrival - record.on[approach.before[0]].age(visit.arrival)
    return approach.road or (
        visit.entered <= since < visit.arrival and _seen_to_enter(record, approach.before[0], since)
    )


def _short_at_arrival(run, visit, road):
    record, approach = run.record, visit.approach
    if not _seen_to_arrive(run, visit):
        return []
    if not run.installation.is_long:
        return [visit.arrival + 1000] if road.is_short(visit.arrival) and road.is_short(visit.at_road) else []
    beyond = run.traffic.contacts[approach.beyond].first_after(visit.arrival)
    if beyond == FOREVER or not _seen_to_enter(record, approach.beyond, beyond):
        return []
    # The warning was too short wherever in the section the road lies.
    moments = [
        visit.arrival,
        beyond,
        *(start - 1 for start, _ in road.unwarned if visit.arrival < start < beyond),
    ]
    return [beyond + 1000] if all(map(road.is_short, moments)) else []


def _on_the_way(run, visit, road):
    installation, approach, record = run.installation, visit.approach, run.record
    untrue = Spells()
    for point in record.on.keys() & {
        *approach.before,
        approach.arrival,
        approach.beyond,
        approach.route,
        approach.signal,
    }:
        true = run.traffic.contacts[point]
        untrue |= (true - record.on[point]) | (record.on[point] - true) | record.unseen.get(point, [])
    # Only a train that was followed from the start of the run is surely heading for the road.
    until = min(untrue.first_after(0), visit.at_road + EXPOSED)
    if installation.timeout_s:
        until = min(until, visit.entered + 1000 * installation.timeout_s)
    needed = visit.entered + 1000 * APPROACH_M // PERMITTED - installation.owed + URGENT_AFTER
    lowered = max(visit.entered, visit.signalled) + round(
        1000 * (installation.deferral_s + installation.limits.tL)
    )
    unwarned = Spells.joined([(max(needed, visit.signalled), until)]) & road.unwarned
    still_open = Spells.joined([(lowered, until)]) & road.open
    return [
        *(Proof(time, "on the way, unwarned") for time in _lasting(unwarned)),
        *(Proof(time, "on the way, a boom not down") for time in _lasting(still_open)),
    ]


def cannot_be_judged(run, visit):
    installation, record = run.installation, run.record
    if any(spells.touch(0, visit.gone) for spells in record.unseen.values()):
        return False
    changes = _until(visit.gone, record.changes())
    if len(run.faults) > 1:
        for other in (run_of(installation, run.scenario, (fault,)) for fault in run.faults):
            if _until(visit.gone, other.record.changes()) == changes and not truth_of(other).unsafe:
                return True
    left_open = record.on.get(visit.approach.road, Spells()) & record.off("X.warning")
    if any(end - start > LEFT_OPEN for start, end in left_open):
        return False
    inputs = {point: record.on[point] for point in installation.inputs}
    orders, quickest = _lawful_records(installation)
    order, steps = _order_and_steps(inputs, min(visit.gone + 1, record.end))
    answered = sound_record(installation, run.traffic.contacts | inputs, record.end)
    return (
        any(lawful[: len(order)] == order for lawful in orders)
        and all(time >= quickest[step] for step, time in steps)
        and _until(visit.gone, answered.changes()) == changes
    )


def _until(time, changes):
    return [change for change in changes if change[0] <= time]


@cache
def _lawful_records(installation):
    orders, quickest = set(), {}
    for scenario in scenarios_of(installation):
        if truth_of(run_of(installation, scenario)).unsafe:
            continue
        for mirrored in (False,) if installation.detection == "station" else (False, True):
            traffic = traffic_of(installation, scenario, mirrored)
            inputs = {point: traffic.contacts[point] for point in installation.inputs}
            order, steps = _order_and_steps(inputs, traffic.end)
            orders.add(order)
            for step, time in steps:
                quickest[step] = min(time, quickest.get(step, time))
    return orders, quickest


def _order_and_steps(inputs, end):
    """The changes in order; and the times to each from the last occupation, and from the last release."""
    changes = sorted(
        (time, point, value)
        for point, spells in inputs.items()
        for spell in spells
        for time, value in zip(spell, (1, 0), strict=True)
        if time < end
    )
    last, steps = {}, []
    for time, point, value in changes:
        steps += [((other, was, point, value), time - then) for was, (then, other) in last.items()]
        last[value] = (time, point)
    return tuple(change[1:] for change in changes), steps
