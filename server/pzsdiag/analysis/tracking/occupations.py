"""The ways to explain that a section has become occupied."""

from collections.abc import Iterator

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.tracking.constants import (
    CLOSE_BEHIND,
    DROP_OUT_HEALS,
    PATIENCE,
    QUICKEST_TURN,
    STOP_IN_THE_DARK,
)
from pzsdiag.analysis.tracking.costs import Oddity, Unusual
from pzsdiag.analysis.tracking.motion import advanced, given_up, reappeared, tail_left
from pzsdiag.analysis.tracking.phases import Move, Phase
from pzsdiag.analysis.tracking.plan import TrackStep
from pzsdiag.analysis.tracking.readings import Explanation, SectionChange, Surroundings, TrackedTrain, Trains
from pzsdiag.analysis.tracking.runs import heading

_NO_STEP = TrackStep((), None)


def occupations(trains: Trains, change: SectionChange, around: Surroundings) -> list[Explanation]:
    """A known train shows again or moves on; or a new one enters."""
    known: list[Explanation] = []
    for at in range(len(trains)):
        known += _by_known_train(trains, at, change, around)
    if len(known) == 1 and known[0].expected:
        return known
    # Only a train that is surely there makes a second one unusual.
    rivals = [
        each for each in known if trains[each.at].sign and around.unknown.isdisjoint(trains[each.at].held)
    ]
    if any(not each.unusual for each in rivals):
        return _beside_possible_drop_out(trains, known, rivals, change)
    instead = list(_after_stray_pulse(trains, change, around))
    return known + (instead or _by_new_train(trains, known, rivals, change, around))


def _by_known_train(
    trains: Trains, at: int, change: SectionChange, around: Surroundings
) -> Iterator[Explanation]:
    train = trains[at]
    if change.section in train.left:
        if _has_just_turned(train, change):
            return
        if _may_reappear(train, change) or _is_in_the_way(train, change, around):
            again = _shows_again(train, at, change, around)
            yield again
            could_turn = train.held and again.unusual and not _left_within(train, change, QUICKEST_TURN)
            if not (could_turn or change.section in around.plan.treadles):
                return
    yield from _moves_on(trains, at, change, around)


def _shows_again(train: TrackedTrain, at: int, change: SectionChange, around: Surroundings) -> Explanation:
    """The section had dropped out under the train. That costs nothing more if it was known."""
    known = train.dropped or train.axles_left or _is_missing(train)
    unusual: Unusual = () if known else ((Oddity.DROP_OUT, change.section),)
    gap = train.open_run and train.open_run.open_gap
    if train.held and gap and change.moment.earliest - gap.lost.latest > DROP_OUT_HEALS:
        unusual = ((Oddity.UNHEALED, gap.section),)
    return Explanation(unusual, at, (reappeared(train, change, around),))


def _moves_on(trains: Trains, at: int, change: SectionChange, around: Surroundings) -> Iterator[Explanation]:
    """The train runs on into the section, or turns round and does so."""
    train, section = trains[at], change.section
    where = train.held or (() if train.phase is Phase.GONE else tuple(train.left)[-1:])
    if not where:
        return
    for sign, end in ((1, where[-1]), (-1, where[0])):
        step, turns = around.plan.steps(end, sign, around.unknown).get(section), sign == -train.sign
        if step is None or (step.missed and turns):
            continue
        led = _is_led(train, end, section, turns, around)
        unusual = tuple(_oddities_on_the_way(train, end, step, section, sign, around))
        if not led:
            unusual += tuple(_oddities_unled(end, section, turns, around))
        moved = advanced(trains, heading(train, sign, change.moment, around), step, change, around)
        if moved.behind_stranger:
            moved = copy_with(moved, behind_stranger=False)
        yield Explanation(unusual, at, (moved,), led and not unusual)


def _is_led(train: TrackedTrain, end: str, section: str, turns: bool, around: Surroundings) -> bool:
    """A locked route, or the approach in which the train was announced, leads it into the section."""
    if not around.locked_routes.isdisjoint(around.plan.routes.get((end, section), ())):
        return True
    run = train.open_run
    return run is not None and not turns and section in run.way.sections and run.blind == NEVER


def _oddities_on_the_way(
    train: TrackedTrain, end: str, step: TrackStep, section: str, sign: int, around: Surroundings
) -> Iterator[tuple[Oddity, str]]:
    if step.missed:
        yield Oddity.MISSED, step.missed
    if train.behind_stranger:
        yield Oddity.SECOND_TRAIN, end
    elif end in around.plan.dark and train.dropped:
        yield Oddity.OVERDUE, section
    elif end in around.plan.dark and not train.sign and not _is_past_road(section, sign, around):
        # It was last seen leaving, so it must also have turned round.
        yield Oddity.OVERDUE, section
        yield Oddity.REVERSAL, end


def _oddities_unled(
    end: str, section: str, turns: bool, around: Surroundings
) -> Iterator[tuple[Oddity, str]]:
    plan = around.plan
    if turns:
        yield Oddity.REVERSAL, end
    if (end, section) in plan.signalled and set(map(around.locked, plan.routes[end, section])) == {False}:
        yield Oddity.NO_ROUTE, section


def _beside_possible_drop_out(
    trains: Trains, known: list[Explanation], rivals: list[Explanation], change: SectionChange
) -> list[Explanation]:
    """A train that enters just as another has left is as unusual as a drop-out under that other."""
    back = [each for each in rivals if _left_within(trains[each.at], change, CLOSE_BEHIND)]
    if not back:
        return known
    second = ((Oddity.SECOND_TRAIN, change.section),)
    return [
        each if each in back else copy_with(each, unusual=each.unusual or second, expected=False)
        for each in known
    ]


def _by_new_train(
    trains: Trains,
    known: list[Explanation],
    rivals: list[Explanation],
    change: SectionChange,
    around: Surroundings,
) -> list[Explanation]:
    """It enters from outside the plan, or from where nothing shows it; or else it comes out of nowhere."""
    section, unusual = change.section, _beside_rivals(rivals, change)
    signs = [sign for sign in (1, -1) if _can_enter(change, sign, around)]
    if any(_is_in_the_way(trains[each.at], change, around) for each in rivals):
        signs = []
    if not (known or signs):
        signs = [sign for sign in (1, -1) if not _is_past_road(section, sign, around)] or [1, -1]
        unusual = ((Oddity.OUT_OF_NOWHERE, section),)
    if any(_has_just_turned(train, change) for train in trains):
        unusual = ((Oddity.SECOND_TRAIN, section), (Oddity.REVERSAL, section))
    entering = [_new_train(trains, sign, change, around) for sign in signs]
    if any(not trains[each.at].sign for each in known):
        entering = [copy_with(each, behind_stranger=True) for each in entering]
    return [Explanation(unusual, len(trains), (each,)) for each in entering]


def _beside_rivals(rivals: list[Explanation], change: SectionChange) -> Unusual:
    """What a new train costs, when a known one could have caused the occupation in some unusual way."""
    if any(each.unusual[0][0] is not Oddity.NO_ROUTE for each in rivals):
        return ((Oddity.SECOND_TRAIN, change.section),)
    if rivals and True not in change.outside.values():
        # Nothing shows a train outside, and it would be running straight at the one that waits.
        return ((Oddity.HEAD_ON, change.section),)
    return ()


def _after_stray_pulse(trains: Trains, change: SectionChange, around: Surroundings) -> Iterator[Explanation]:
    """A train passes a treadle toward one that is only expected, so perhaps that one's pulse was false."""
    section, plan = change.section, around.plan
    if section not in plan.treadles:
        return
    for at, train in enumerate(trains):
        unshown = train.left and all(name in plan.dark for name in train.held)
        if not (train.phase is Phase.APPROACHING and train.run and unshown) or train.run.blind != NEVER:
            continue
        sign = train.sign if train.last_left == section else -train.sign
        meets = train.run.way.arrival in plan.steps(section, sign, around.unknown)
        if meets and plan.senses(section, sign) and not _left_within(train, change, DROP_OUT_HEALS):
            instead = (given_up(train, change.moment.latest), _new_train(trains, sign, change, around))
            yield Explanation(((Oddity.FALSE_OCCUPATION, next(iter(train.left))),), at, instead)


def at_mark(trains: Trains, change: SectionChange, around: Surroundings) -> list[Explanation]:
    """The section lies inside another, so it shows the train that is in that one."""
    section, moment = change.section, change.moment
    for at, train in enumerate(trains):
        if around.plan.inside[section] not in train.held:
            continue
        if not change.occupied:
            return [Explanation((), at, (tail_left(train, change, around),))]
        if train.phase in (Phase.WAITING, Phase.APPROACHING):
            return [Explanation((), at, (advanced(trains, train, _NO_STEP, change, around),))]
        if _left_within(train, change, DROP_OUT_HEALS):
            return [Explanation(((Oddity.DROP_OUT, section),), at, (reappeared(train, change, around),))]
        signs = [train.sign] if train.sign else [1, -1]
        away = [heading(train, sign, moment, around) for sign in signs]
        back = [heading(each, -each.sign, moment, around) for each in away]
        reversal = ((Oddity.REVERSAL, section),)
        return [
            Explanation(reversal, at, (advanced(trains, each, _NO_STEP, change, around),)) for each in back
        ]
    if not change.occupied:
        return []
    nowhere = ((Oddity.OUT_OF_NOWHERE, section),)
    return [
        Explanation(nowhere, len(trains), (_new_train(trains, sign, change, around),)) for sign in (1, -1)
    ]


def _is_missing(train: TrackedTrain) -> bool:
    """No section shows it, although it has not left them."""
    return not train.held and train.phase is not Phase.GONE


def _may_reappear(train: TrackedTrain, change: SectionChange) -> bool:
    """A train that has backed out never reappears. The reading in which it dropped out covers that."""
    if train.phase is Phase.GONE and train.run and not train.run.arrived:
        return False
    if change.section != train.last_left and change.section not in train.held:
        return _left_within(train, change, DROP_OUT_HEALS)
    if train.axles_left is False:
        return False
    must_be_there = train.axles_left or train.dropped or _is_missing(train)
    return _left_within(train, change, PATIENCE if must_be_there else DROP_OUT_HEALS)


def _is_in_the_way(train: TrackedTrain, change: SectionChange, around: Surroundings) -> bool:
    """It has only just left the plan by this section, or may stand with a treadle between two axles."""
    if train.phase is Phase.GONE:
        return train.plain and _left_within(train, change, CLOSE_BEHIND)
    on_treadle = change.section in around.plan.treadles and train.last_left == change.section
    return on_treadle and train.phase is Phase.APPROACHING and not train.dropped


def _has_just_turned(train: TrackedTrain, change: SectionChange) -> bool:
    """The train was taken to reverse when this section freed, and that may still prove a drop-out."""
    turned = not (train.plain or train.entered) and len(train.left) == 1 and train.axles_left is not False
    return turned and _left_within(train, change, DROP_OUT_HEALS)


def _left_within(train: TrackedTrain, change: SectionChange, time: int) -> bool:
    left = train.left.get(change.section)
    return left is not None and change.moment.earliest - left.latest <= time


def _can_enter(change: SectionChange, sign: int, around: Surroundings) -> bool:
    """Whether a train that nobody has seen can come from outside, or from a section that is out of sight."""
    from_outside = change.outside.get(-sign, False) is not False
    return around.plan.senses(change.section, sign) and (
        from_outside or _unknown_behind(change.section, sign, around) or _was_between(change, sign, around)
    )


def _was_between(change: SectionChange, sign: int, around: Surroundings) -> bool:
    """When the data began, a train may have been on its way out to this treadle, where nothing shows it."""
    plan, watched = around.plan, change.moment.earliest - around.watched_since
    if change.section not in plan.treadles:
        return False
    return any(
        watched < plan.dark.get(name, 0) - STOP_IN_THE_DARK for name in plan.onward[change.section, -sign]
    )


def _unknown_behind(section: str, sign: int, around: Surroundings) -> bool:
    """A train does not wait unseen in a short or a dark stretch: it must have come from beyond that."""
    plan = around.plan
    if not around.unknown:
        return False
    for name in filter(around.hides, plan.onward[section, -sign]):
        can_wait = name not in plan.dark and name not in plan.short
        if can_wait or (name, -sign) in plan.witnesses or _unknown_behind(name, sign, around):
            return True
    return False


def _new_train(trains: Trains, sign: int, change: SectionChange, around: Surroundings) -> TrackedTrain:
    behind = [name for name in around.plan.onward[change.section, -sign] if name in around.unknown][:1]
    move = Move.HEAD_OUT if _is_past_road(change.section, sign, around) else Move.HEAD_IN
    return advanced(trains, TrackedTrain.new(move, sign, tuple(behind)), _NO_STEP, change, around)


def _is_past_road(section: str, sign: int, around: Surroundings) -> bool:
    """Beyond the arrival section, a train that heads away has passed the road unseen or not at all."""
    plan = around.plan
    return section in plan.reached[sign] and not any(
        way.sign == sign and way.arrival == section for way in plan.ways
    )
