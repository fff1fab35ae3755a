"""What changes a reading besides a train's own moves: routes, time, and sections going out of sight."""

from collections.abc import Mapping

from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.analysis.tracking.motion import given_up
from pzsdiag.analysis.tracking.readings import (
    PATIENCE,
    Ending,
    Move,
    Oddity,
    Phase,
    Surroundings,
    TrackedTrain,
    TrackReading,
)
from pzsdiag.analysis.tracking.runs import announced, ended, out_of_sight
from pzsdiag.core.times import DAY, MINUTE, SECOND

_LONGEST_BLIND = 10 * MINUTE
_BRIEF = 20 * SECOND
"""After an outage this short, a train that is found where it was is the same train."""


def after_contact(reading: TrackReading, point: str, moment: Moment, around: Surroundings) -> TrackReading:
    """A route, a deciding switch or a call-on has changed, or has gone out of sight."""
    owner, _, role = point.partition(".")
    value, trains = around.contacts[point], []
    for train in reading.trains:
        run = train.open_run
        if run and not run.passed_signal and owner in (run.route, run.way.signal):
            if value is None:
                train = train.but(run=run.but(blind=min(run.blind, moment.earliest), outage=True))
            elif role == "call_on" and value:
                train = train.but(run=run.but(terms=run.way.call_on or run.way))
            elif role == "locked" and not value and train.phase is not Phase.LOST:
                withdrawn = ended(
                    run, Ending.WITHDRAWN, Moment(min(run.blind, moment.earliest), moment.latest)
                )
                train = train.but(phase=train.after(Move.WITHDRAW), run=withdrawn, route=None)
        trains.append(train)
    return announced(TrackReading(tuple(trains), reading.unusual), moment, around)


def overdue(reading: TrackReading, time: int, around: Surroundings) -> TrackReading:
    """Stop waiting for each train that should have shown something by now."""
    trains, unusual = [], reading.unusual
    for train in reading.trains:
        if train.due <= time:
            if train.dropped and around.plan.dark.keys().isdisjoint(train.held):
                unusual += ((Oddity.DROP_OUT, next(reversed(train.left), "")),) * train.if_unhealed
            train = _no_longer_awaited(train, time, around)
        trains.append(train)
    return TrackReading(tuple(trains), unusual)


def _no_longer_awaited(train: TrackedTrain, time: int, around: Surroundings) -> TrackedTrain:
    run, held = train.open_run, tuple(name for name in train.held if name not in train.left)
    in_the_dark = bool(held) and all(name in around.plan.dark for name in held)
    if train.dropped and not in_the_dark:
        # It is still looked for, and for longer if the road depends on it.
        patience = DAY if held else PATIENCE if run or train.axles_left else MINUTE
        return train.but(held=held, dropped=False, due=time + patience)
    if not held or train.dropped:
        return given_up(train, time)
    if in_the_dark and run and run.blind == NEVER:
        return train.but(dropped=True, due=time + DAY)
    return TrackedTrain(
        Phase.STANDING, 0, held, {}, {}, out_of_sight(run, time) if run else train.run, train.past
    )


def sight_lost(reading: TrackReading, section: str, moment: Moment) -> TrackReading:
    trains = []
    for train in reading.trains:
        run = train.open_run
        if run and (section in run.way.sections or section in train.held):
            due = min(train.due, moment.latest + _LONGEST_BLIND)
            train = train.but(run=run.but(blind=min(run.blind, moment.earliest), outage=True), due=due)
        trains.append(train)
    return TrackReading(tuple(trains), reading.unusual)


def sight_regained(
    reading: TrackReading,
    found: Mapping[str, bool],
    occupied: list[str],
    outage: Moment,
    around: Surroundings,
) -> TrackReading:
    """Sections show their state again. A train that may have moved meanwhile becomes one of unknown heading.

    `found` are those sections, and `occupied` are all that show a train now.
    """
    plan, time = around.plan, outage.latest
    appeared = {name for name in occupied if all(name not in train.held for train in reading.trains)}
    kept, forgotten = [], []
    for train in reading.trains:
        where = train.held or tuple(train.left)[-1:]
        where = tuple(name for name in where if name in plan.position)
        beside = {name for end in where for sign in (1, -1) for name in plan.steps(end, sign, around.unknown)}
        own = [found[name] for name in train.held if name in found]
        moved = not all(own) or not appeared.isdisjoint(beside | set(where))
        hidden = not beside.isdisjoint(found) and all(map(around.hides, train.held))
        if hidden and not moved and train.open_run and train.held and train.held[0] in plan.dark:
            kept.append(train.but(dropped=True, due=time + DAY))
        elif train.phase is not Phase.GONE and (moved or ((own or hidden) and outage.width > _BRIEF)):
            forgotten.append(train)
        elif train.open_run and train.held and not (train.dropped or around.unknown or hidden):
            kept.append(train.but(due=time + DAY))
        else:
            kept.append(train)
    loose = [name for name in occupied if all(name not in train.held for train in kept)]
    strangers = [TrackedTrain(Phase.STANDING, 0, held, {}, {}) for held in _joined(loose, around)]
    for train in forgotten:
        run = train.open_run
        if run and not run.arrived:
            # A train that is found in the same approach is taken to continue the passage.
            before_road = set(run.way.sections) - plan.reached[run.way.sign]
            heirs = [
                at for at, each in enumerate(strangers) if before_road.issuperset(each.held) and not each.run
            ]
            if heirs:
                run = run.but(
                    blind=min(run.blind, outage.earliest), gaps=tuple(gap for gap in run.gaps if gap.found)
                )
                strangers[heirs[-1]] = strangers[heirs[-1]].but(run=run, past=train.past, due=time + DAY)
                continue
        ghost = TrackedTrain(
            Phase.GONE, 0, (), {}, {}, out_of_sight(run, time) if run else train.run, train.past
        )
        kept.append(ghost)
    return announced(TrackReading((*kept, *strangers), reading.unusual), outage, around)


def _joined(occupied: list[str], around: Surroundings) -> list[tuple[str, ...]]:
    """Occupied sections that follow each other are taken for one train."""
    plan = around.plan
    trains: list[tuple[str, ...]] = []
    for name in sorted(occupied, key=plan.position.__getitem__):
        at = next((at for at, held in enumerate(trains) if name in plan.onward[held[-1], 1]), len(trains))
        trains[at : at + 1] = [(*trains[at], name) if at < len(trains) else (name,)]
    return trains
