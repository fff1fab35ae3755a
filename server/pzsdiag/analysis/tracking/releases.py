"""The ways to explain that a section has become free."""

from collections.abc import Iterator

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.tracking.costs import Oddity, Unusual
from pzsdiag.analysis.tracking.motion import dropped_out, freed_out_of_order, moved_out, tail_left
from pzsdiag.analysis.tracking.phases import Move, Phase
from pzsdiag.analysis.tracking.readings import (
    Explanation,
    SectionChange,
    Surroundings,
    TrackedTrain,
    Trains,
)
from pzsdiag.analysis.tracking.runs import heading


def releases(trains: Trains, change: SectionChange, around: Surroundings) -> list[Explanation]:
    holders = [at for at, train in enumerate(trains) if change.section in train.held]
    if not holders:
        return []
    # A section that had lost one train, and has shown another since, frees behind that other.
    holders.sort(key=lambda at: change.section in trains[at].left)
    shown = [name for name in trains[holders[0]].held if not around.hides(name)]
    if len(shown) == 1:
        return _last_release(trains, holders[0], change, around)
    return list(_one_release(trains, holders[0], shown, change, around))


def _one_release(
    trains: Trains, at: int, shown: list[str], change: SectionChange, around: Surroundings
) -> Iterator[Explanation]:
    """It is still in other sections. Unless this was its tail, it has reversed, dropped out or divided."""
    train, section = trains[at], change.section
    # The direction that leads away from the section; none if it lies between two that show the train.
    away = {shown[0]: 1, shown[-1]: -1}.get(section, 0)
    if away and train.sign != -away:
        yield Explanation((), at, (_runs_on(train, away, change, around),))
        return
    if not away:
        yield Explanation(((Oddity.SLOW_RELEASE, section),), at, (freed_out_of_order(train, change, around),))
    else:
        if not change.axles_left:
            yield _reverses(train, at, change, around)
        yield Explanation(_head_drop_out(change), at, (dropped_out(train, change, around),))
    if train.sign and not change.axles_left:
        yield from _divides(trains, at, change, around, at_head=bool(away))


def _head_drop_out(change: SectionChange) -> Unusual:
    oddity = Oddity.DROP_OUT_AGAINST_COUNTS if change.axles_left is False else Oddity.HEAD_DROP_OUT
    return ((oddity, change.section),)


def _runs_on(train: TrackedTrain, away: int, change: SectionChange, around: Surroundings) -> TrackedTrain:
    headed = heading(train, away, change.moment, around)
    if train.phase is Phase.STANDING and headed.phase is Phase.LEAVING and not train.open_run:
        # What was found standing may be two trains, of which the one that is left heads for the road.
        return copy_with(tail_left(train, change, around), left={})
    return tail_left(headed, change, around)


def _reverses(train: TrackedTrain, at: int, change: SectionChange, around: Surroundings) -> Explanation:
    unusual: Unusual = ((Oddity.REVERSAL, change.section),)
    if change.outside.get(train.sign) and train.run and train.run.movement == "unrouted":
        # Had this train turned round, the one that shows beyond the section would be another.
        unusual += ((Oddity.SECOND_TRAIN, change.section),)
    return Explanation(
        unusual, at, (tail_left(heading(train, -train.sign, change.moment, around), change, around),)
    )


def _divides(
    trains: Trains, at: int, change: SectionChange, around: Surroundings, at_head: bool
) -> Iterator[Explanation]:
    train = trains[at]
    place = train.held.index(change.section)
    rear = train.held[:place] if train.sign > 0 else train.held[place + 1 :]
    front = copy_with(train, held=tuple(name for name in train.held if name not in rear))
    behind = heading(TrackedTrain.new(Move.FIND, 0, rear), train.sign, change.moment, around)
    if train.run and train.phase is Phase.ON_ROAD and around.plan.on_road(rear, train.left, train.run.way):
        # The passage stays with the part that is still on the road.
        front, behind = TrackedTrain.new(Move.HEAD_OUT, train.sign, front.held), copy_with(train, held=rear)
    if gone := moved_out(trains, front, change, around) if at_head else tail_left(front, change, around):
        yield Explanation(((Oddity.DIVISION, change.section),), at, (gone, behind))


def _last_release(trains: Trains, at: int, change: SectionChange, around: Surroundings) -> list[Explanation]:
    """No section shows the train any longer. It has run on, or backed out, or dropped out."""
    train, ways_out = trains[at], []
    for way_out in _runs_out(trains, at, change, around):
        ways_out.append(way_out)
        if train.sign and not way_out.unusual:
            return ways_out
    lost = dropped_out(heading(train, train.sign or 1, change.moment, around), change, around)
    lost = copy_with(lost, if_unhealed=_if_unhealed([each.trains[0] for each in ways_out], change))
    return [*ways_out, Explanation(_head_drop_out(change), at, (lost,))]


def _runs_out(trains: Trains, at: int, change: SectionChange, around: Surroundings) -> Iterator[Explanation]:
    """Forward, and then backward."""
    train, section = trains[at], change.section
    if train.phase is Phase.APPROACHING and change.axles_left:
        return
    for sign in (train.sign or 1, -(train.sign or 1)):
        if gone := moved_out(trains, heading(train, sign, change.moment, around), change, around):
            unusual: Unusual = ((Oddity.REVERSAL, section),) if sign == -train.sign else ()
            if gone.phase is Phase.GONE and change.outside.get(sign, False) is False:
                unusual += ((Oddity.JOINED, section),)
            yield Explanation(unusual, at, (gone,))


def _if_unhealed(ways_out: list[TrackedTrain], change: SectionChange) -> Oddity | None:
    """A lasting drop-out costs nothing more where the train could as well have left unseen."""
    if not ways_out:
        return Oddity.UNHEALED
    shown = all(
        each.phase is Phase.GONE and change.outside.get(each.sign, False) is not None for each in ways_out
    )
    return Oddity.UNHEALED_BESIDE_WAY_OUT if shown else None
