"""What changes a reading besides a train's own moves: routes, time, and sections going out of sight."""

from collections.abc import Mapping

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.analysis.tracking.constants import (
    BRIEF_OUTAGE,
    LEAVING_PATIENCE,
    LONGEST_BLIND,
    LONGEST_PASSAGE,
    PATIENCE,
    QUICKEST_TURN,
)
from pzsdiag.analysis.tracking.motion import given_up
from pzsdiag.analysis.tracking.phases import Move, Phase
from pzsdiag.analysis.tracking.readings import (
    Ending,
    Gap,
    Loss,
    Run,
    Surroundings,
    TrackedTrain,
    TrackReading,
)
from pzsdiag.analysis.tracking.runs import announced, ended, out_of_sight


def after_contact(reading: TrackReading, point: str, moment: Moment, around: Surroundings) -> TrackReading:
    """A route, a deciding switch or a call-on has changed, or has gone out of sight."""
    owner, _, role = point.partition(".")
    value, trains = around.contacts[point], []
    for train in reading.trains:
        run = train.open_run
        if run and not run.passed_signal and owner in (run.route, run.way.signal):
            if value is None:
                train = copy_with(train, run=_blinded(run, moment))
            elif role == "call_on" and value:
                train = copy_with(train, run=copy_with(run, terms=run.way.call_on or run.way))
            elif role == "locked" and not value and train.phase is not Phase.LOST:
                released = Moment(min(run.blind, moment.earliest), moment.latest)
                train = copy_with(
                    train.after(Move.WITHDRAW), run=ended(run, Ending.WITHDRAWN, released), route=None
                )
        trains.append(train)
    return announced(TrackReading(tuple(trains), reading.unusual), moment, around)


def _blinded(run: Run, outage: Moment) -> Run:
    return copy_with(run, blind=min(run.blind, outage.earliest), outage=True)


def overdue(reading: TrackReading, time: int, around: Surroundings) -> TrackReading:
    """Stop waiting for each train that should have shown something by now."""
    trains, unusual = [], reading.unusual
    for train in reading.trains:
        if train.due <= time:
            if train.dropped and train.if_unhealed and around.plan.dark.keys().isdisjoint(train.held):
                unusual += ((train.if_unhealed, train.last_left or ""),)
            train = _no_longer_awaited(train, time, around)
        trains.append(train)
    return TrackReading(tuple(trains), unusual)


def _no_longer_awaited(train: TrackedTrain, time: int, around: Surroundings) -> TrackedTrain:
    run, held = train.open_run, tuple(name for name in train.held if name not in train.left)
    in_the_dark = bool(held) and all(name in around.plan.dark for name in held)
    if train.dropped and not in_the_dark:
        # It is still looked for, and for longer if the road depends on it.
        patience = PATIENCE if run or train.axles_left else LEAVING_PATIENCE
        return copy_with(train, held=held, dropped=False, due=time + (LONGEST_PASSAGE if held else patience))
    if not held or train.dropped:
        return given_up(train, time)
    if in_the_dark and run and run.blind == NEVER:
        return copy_with(train, dropped=True, due=time + LONGEST_PASSAGE)
    return train.afresh(Move.FORGET, 0, held, out_of_sight(run, time) if run else train.run)


def sight_lost(reading: TrackReading, section: str, moment: Moment) -> TrackReading:
    trains = []
    for train in reading.trains:
        run = train.open_run
        if run and (section in run.way.sections or section in train.held):
            train = copy_with(
                train, run=_blinded(run, moment), due=min(train.due, moment.latest + LONGEST_BLIND)
            )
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
    trains = [_with_tail_back(train, found, outage, around) for train in reading.trains]
    appeared = {name for name in occupied if all(name not in train.held for train in trains)}
    kept, forgotten = [], []
    for train in trains:
        if same := _recognised(train, found, appeared, outage, around):
            kept.append(same)
        else:
            forgotten.append(train)
    strangers = _strangers([name for name in occupied if all(name not in each.held for each in kept)], around)
    for train in forgotten:
        run = train.open_run
        if run and (heir := _heir_of(run, strangers, around)) is not None:
            run = copy_with(_blinded(run, outage), gaps=tuple(_closed(gap, outage) for gap in run.gaps))
            strangers[heir] = copy_with(
                strangers[heir], run=run, past=train.past, due=outage.latest + LONGEST_PASSAGE
            )
        else:
            kept.append(
                train.afresh(Move.GIVE_UP, 0, (), out_of_sight(run, outage.latest) if run else train.run)
            )
    return announced(TrackReading((*kept, *strangers), reading.unusual), outage, around)


def _closed(gap: Gap, outage: Moment) -> Gap:
    """Only the axle counts prove that the train which is found now had not left."""
    if gap.found:
        return gap
    return copy_with(gap, found=outage, kind=gap.kind if gap.counted or gap.is_partial else Loss.UNPROVED)


def _with_tail_back(
    train: TrackedTrain, found: Mapping[str, bool], outage: Moment, around: Surroundings
) -> TrackedTrain:
    """A train on the road is still in a section that it was not seen to leave, if that is occupied."""
    if train.phase is not Phase.ON_ROAD or not train.held or outage.width > BRIEF_OUTAGE:
        return train
    behind = around.plan.onward[train.held[0 if train.sign > 0 else -1], -train.sign]
    own = [name for name in behind if found.get(name) and name in train.entered.keys() - train.left]
    return copy_with(train, held=(*own, *train.held) if train.sign > 0 else (*train.held, *own))


def _recognised(
    train: TrackedTrain, found: Mapping[str, bool], appeared: set[str], outage: Moment, around: Surroundings
) -> TrackedTrain | None:
    """The train as it goes on after the outage; None if it has moved meanwhile, or may have."""
    if train.phase is Phase.GONE:
        return train
    plan = around.plan
    where = {name for name in train.held or tuple(train.left)[-1:] if name in plan.position}
    beside = {name for end in where for sign in (1, -1) for name in plan.steps(end, sign, around.unknown)}
    own = [found[name] for name in train.held if name in found]
    if not all(own) or not appeared.isdisjoint(beside | where):
        return None
    if not beside.isdisjoint(found) and all(map(around.hides, train.held)):
        return _still_hidden(train, outage, around)
    if own and outage.width > BRIEF_OUTAGE:
        return None
    if train.open_run and train.held and not (train.dropped or around.unknown):
        return copy_with(
            train, run=_in_sight_again(train.open_run, outage), due=outage.latest + LONGEST_PASSAGE
        )
    return train


def _in_sight_again(run: Run, outage: Moment) -> Run:
    """A train that is still in its approach after a moment out of sight is owed all that it was owed."""
    waits = (run.route or run.way.signal) and not run.passed_signal
    if waits or run.arrived or outage.width > QUICKEST_TURN or run.blind < outage.earliest:
        return run
    return copy_with(run, blind=NEVER)


def _still_hidden(train: TrackedTrain, outage: Moment, around: Surroundings) -> TrackedTrain | None:
    """No section shows the train, and it may have passed the next one unseen."""
    if train.open_run and train.held and train.held[0] in around.plan.dark:
        return copy_with(train, dropped=True, due=outage.latest + LONGEST_PASSAGE)
    return None if outage.width > BRIEF_OUTAGE else train


def _heir_of(run: Run, strangers: list[TrackedTrain], around: Surroundings) -> int | None:
    """A train that is found in the same approach is taken to continue a passage that has had no arrival."""
    if run.arrived:
        return None
    before_road = set(run.way.sections) - around.plan.reached[run.way.sign]
    heirs = [at for at, each in enumerate(strangers) if before_road.issuperset(each.held) and not each.run]
    return heirs[-1] if heirs else None


def _strangers(occupied: list[str], around: Surroundings) -> list[TrackedTrain]:
    """Occupied sections that follow each other are taken for one train."""
    plan = around.plan
    trains: list[list[str]] = []
    for name in sorted(occupied, key=plan.position.__getitem__):
        if joined := next((held for held in trains if name in plan.onward[held[-1], 1]), None):
            joined.append(name)
        else:
            trains.append([name])
    return [TrackedTrain.new(Move.FIND, 0, tuple(held)) for held in trains]
