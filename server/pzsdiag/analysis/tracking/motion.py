"""What one train becomes when its head enters a section, or a section becomes free behind it."""

from collections.abc import Collection
from itertools import pairwise

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.analysis.tracking.constants import DROP_OUT_HEALS, LONGEST_PASSAGE, PATIENCE, SAME_STAMP
from pzsdiag.analysis.tracking.costs import Oddity
from pzsdiag.analysis.tracking.phases import Move, Phase
from pzsdiag.analysis.tracking.plan import TrackStep
from pzsdiag.analysis.tracking.readings import (
    Ending,
    Gap,
    Loss,
    Run,
    SectionChange,
    Surroundings,
    TrackedTrain,
    Trains,
)
from pzsdiag.analysis.tracking.runs import ended, out_of_sight, unannounced, ways_through


def advanced(
    trains: Trains, train: TrackedTrain, step: TrackStep, change: SectionChange, around: Surroundings
) -> TrackedTrain:
    """The head enters a section."""
    section, moment, sign, plan = change.section, change.moment, train.sign, around.plan
    held = (*train.held, *step.unseen, section) if sign > 0 else (section, *step.unseen[::-1], *train.held)
    train = copy_with(
        _found(train, moment).holding(held, train.left), entered={**train.entered, section: moment}
    )
    if step.missed:
        train = copy_with(train, left={**train.left, step.missed: moment}, dropped=True)
    elif train.dropped:
        # The train has shown further on, so the section that lost it need not find it again.
        train = copy_with(train, held=_without_dropped_tail(held, train.left, sign), if_unhealed=None)
    arrives = train.phase in (Phase.WAITING, Phase.APPROACHING) and section in plan.reached[sign]
    if train.phase is Phase.WAITING and (arrives or section in plan.crossing.shunting_sections):
        train = unannounced(trains, train, section, moment, around)
    if (run := train.open_run) and not run.reversed:
        train = _run_advanced(train, run, arrives, step, change, around)
    return _settled(train, moment, around)


def _run_advanced(
    train: TrackedTrain, run: Run, arrives: bool, step: TrackStep, change: SectionChange, around: Surroundings
) -> TrackedTrain:
    section, moment, way = change.section, change.moment, run.way
    before_signal = section in way.sections[: way.last_before_signal + 1]
    passed = run.passed_signal or (None if before_signal else moment)
    run = copy_with(run, entered={section: moment} | run.entered, passed_signal=passed)
    if arrives:
        run, train = _arrived(run, train, step, change, around), train.after(Move.ARRIVE)
    elif train.phase is Phase.APPROACHING and run.route and section not in way.sections:
        run, train = ended(run, Ending.WITHDRAWN, moment), train.after(Move.WITHDRAW)
    if run.arrived and run.arrival_seen and _all_at_once(run, section, around):
        run = _arrived_unseen(run, run.arrived)
    return copy_with(train, run=run)


def _all_at_once(run: Run, section: str, around: Surroundings) -> bool:
    """The whole approach and a long section past it became occupied together, as at a power cut."""
    times = [moment.latest for moment in run.entered.values()]
    long = section not in around.plan.short and run.way.sections[0] in run.entered.keys() - {section}
    return (
        long
        and run.way.sections[0] not in around.plan.short - around.plan.treadles
        and max(times) - min(times) < SAME_STAMP
    )


def _arrived(
    run: Run, train: TrackedTrain, step: TrackStep, change: SectionChange, around: Surroundings
) -> Run:
    section, moment, seen = change.section, change.moment, run.arrival_seen
    if section != run.way.arrival:
        seen = seen and around.unknown.isdisjoint(step.unseen[-1:])
        if run.way.arrival not in (*step.unseen, step.missed):
            way = ways_through(train, section, around)[0]
            run = copy_with(run, way=way, terms=way)
    # Two long sections that become occupied with no order between them show no train moving.
    for name, other in run.entered.items():
        ordered = other.latest <= moment.earliest or 0 < moment.latest - other.latest < SAME_STAMP
        seen = seen and (ordered or name == section or name in around.plan.short)
    return copy_with(run, arrived=moment) if seen else _arrived_unseen(run, moment)


def _arrived_unseen(run: Run, moment: Moment) -> Run:
    return copy_with(run, arrived=moment, arrival_seen=False, blind=min(run.blind, moment.earliest))


def reappeared(train: TrackedTrain, change: SectionChange, around: Surroundings) -> TrackedTrain:
    """A section that had become free shows the same train again."""
    section, plan, train = change.section, around.plan, _found(train, change.moment)
    held = tuple(sorted({*train.held, section} - plan.dark.keys(), key=plan.position.__getitem__))
    if train.phase is Phase.GONE:
        train = train.after(Move.REAPPEAR)
    left = {name: moment for name, moment in train.left.items() if name != section}
    held = _without_dropped_tail(held, left, train.sign)
    train = copy_with(train.holding(held, left), axles_left=None, if_unhealed=Oddity.UNHEALED)
    if any(other not in plan.onward[one, 1] for one, other in pairwise(held)):
        train = copy_with(train, dropped=True)  # A section between two that show it is still free.
    if train.phase is Phase.LEAVING:
        run = train.run
        if (
            run
            and run.ending in (Ending.CLEARED, Ending.SET_BACK)
            and plan.on_road(held, train.left, run.way)
        ):
            # It had not cleared the road after all.
            train = copy_with(
                train.after(Move.REAPPEAR), run=copy_with(run, ending=None, gone=None, ended=NEVER)
            )
        else:
            train = copy_with(train, plain=False)
    return _settled(copy_with(train, run=_with_tail(train.run, train.left)), change.moment, around)


def _found(train: TrackedTrain, moment: Moment) -> TrackedTrain:
    """A section shows the train, which ends any gap in its passage."""
    run = train.run
    if not (run and run.ending in (None, Ending.CLEARED) and (gap := run.open_gap)):
        return train
    train = train.after(Move.REAPPEAR) if train.phase is Phase.LOST else train
    return copy_with(train, run=copy_with(run, gaps=(*run.gaps[:-1], copy_with(gap, found=moment))))


def _with_gap(train: TrackedTrain, change: SectionChange, kind: Loss) -> TrackedTrain:
    """A gap that is open already goes on, unless no section at all shows the train now."""
    if not (run := train.open_run):
        return train
    gaps = run.gaps
    if earlier := run.open_gap:
        if not earlier.is_partial or kind in (Loss.HEAD, Loss.ORDER):
            return train
        gaps = gaps[:-1]
    gap = Gap(change.section, change.moment, counted=bool(change.axles_left), kind=kind)
    return copy_with(train, run=copy_with(run, gaps=(*gaps, gap)))


def _with_tail(run: Run | None, left: dict[str, Moment]) -> Run | None:
    return copy_with(run, left=left) if run and not run.ending and not run.reversed else run


def tail_left(train: TrackedTrain, change: SectionChange, around: Surroundings) -> TrackedTrain:
    """A section becomes free behind the train."""
    if (run := train.run) and (gap := run.open_gap) and gap.kind is Loss.ORDER:
        train = _found(train, change.moment)
    held = tuple([name for name in train.held if name != change.section])
    if train.dropped and held and train.left.keys() >= set(held):
        # The only sections that it is still in have dropped out.
        lost = copy_with(change, section=held[-1 if train.sign > 0 else 0], axles_left=None)
        train = _with_gap(train, lost, Loss.AT_ROAD if train.phase is Phase.ON_ROAD else Loss.WHOLE)
    if train.dropped:
        held = _without_dropped_tail(held, train.left, train.sign)
    return _freed(train, held, change, around, drops_out=False)


def freed_out_of_order(train: TrackedTrain, change: SectionChange, around: Surroundings) -> TrackedTrain:
    """A section becomes free between two that show the train. Until the one behind frees, it may be there."""
    if train.phase is Phase.ON_ROAD and train.run and change.section == train.run.way.clearing:
        return _freed(_with_gap(train, change, Loss.ORDER), train.held, change, around, drops_out=True)
    held = tuple(name for name in train.held if name != change.section)
    return _freed(train, held, change, around, drops_out=True)


def dropped_out(train: TrackedTrain, change: SectionChange, around: Surroundings) -> TrackedTrain:
    """A section becomes free under the train's head, which is still there."""
    if any(name != change.section and not around.hides(name) for name in train.held):
        return _freed(_with_gap(train, change, Loss.HEAD), train.held, change, around, drops_out=True)
    if train.phase is Phase.APPROACHING or change.axles_left:
        train = _with_gap(train, change, Loss.WHOLE).after(Move.VANISH)
    elif train.left:
        # An occupation that no other section has shown may have been no train's.
        train = _with_gap(train, change, Loss.AT_ROAD)
    return _freed(train, (), change, around, drops_out=True)


def _freed(
    train: TrackedTrain,
    held: tuple[str, ...],
    change: SectionChange,
    around: Surroundings,
    *,
    drops_out: bool,
) -> TrackedTrain:
    left = {name: moment for name, moment in train.left.items() if name != change.section}
    left[change.section] = change.moment
    train = train.holding(held, left)
    train = copy_with(
        train,
        run=_with_tail(train.run, left),
        dropped=drops_out or train.dropped,
        axles_left=change.axles_left,
    )
    return _settled(train, change.moment, around)


def moved_out(
    trains: Trains, train: TrackedTrain, change: SectionChange, around: Surroundings
) -> TrackedTrain | None:
    """The train runs on to where no section shows it: into the dark, out of the plan, or up to another.

    None if the sections ahead contradict all three.
    """
    section, moment, sign, plan = change.section, change.moment, train.sign, around.plan
    onward, leaves = plan.onward[section, sign], change.outside.get(sign, False) is not False
    hidden = [name for name in onward if around.hides(name)][:1]
    joined = [name for name in onward if any(name in other.held for other in trains)]
    if not (hidden or leaves or joined):
        return None
    run, ahead = train.run, (hidden or joined or [section])[0]
    proved = change.outside.get(sign) or change.axles_left is False
    if run and run.ending is Ending.BACKED_OUT and run.gone == moment:
        ending = Ending.BACKED_OUT if proved else Ending.VANISHED
        train = copy_with(train, run=copy_with(run, ending=ending, gaps=(*run.gaps, Gap(section, moment))))
    elif run and train.phase is Phase.APPROACHING and ahead in plan.reached[sign] and ahead not in plan.dark:
        train = copy_with(train.after(Move.ARRIVE), run=_crossed_unshown(run, change, bool(hidden)))
    train = tail_left(copy_with(train, held=(section, *hidden)[::sign]), change, around)
    if hidden:
        return train
    if train.phase is Phase.ON_ROAD:
        return given_up(
            train, moment.latest
        )  # A section had lost it, so it was never seen to clear the road.
    if run := train.open_run:
        run = ended(run, Ending.WITHDRAWN, moment) if leaves else out_of_sight(run, moment.latest)
        train = copy_with(train.after(Move.WITHDRAW), run=run)
    return copy_with(train.after(Move.EXIT), due=NEVER)


def _crossed_unshown(run: Run, change: SectionChange, hidden: bool) -> Run:
    """The arrival section is out of sight, or holds another train, so the train has no arrival of its own."""
    last_seen = max([each.latest for each in run.entered.values()], default=run.opened)
    arrived = Moment(last_seen, change.moment.latest)
    tail_shows_it = not hidden and change.section == run.way.clearing and change.section in run.entered
    return copy_with(run, arrived=arrived) if tail_shows_it else _arrived_unseen(run, arrived)


def _settled(train: TrackedTrain, moment: Moment, around: Surroundings) -> TrackedTrain:
    """What follows from where the train is now: whether it has cleared the road, and when it is overdue."""
    plan, held, run, unseen_tail = around.plan, train.held, train.run, False
    if plan.inside:
        held = tuple(name for name in held if name not in plan.inside)
    if plan.dark or around.unknown:
        # Behind the last section that shows it, the train is taken to be gone.
        shown = [at for at, name in enumerate(held) if not around.hides(name)]
        if shown:
            held, unseen_tail = held[shown[0] : shown[-1] + 1], not around.unknown.isdisjoint(held)
    if run and train.phase is Phase.ON_ROAD and not _may_be_on_road(train, held, run, around):
        train = train.after(Move.CLEAR)
        if unseen_tail or not run.arrival_seen:
            run = out_of_sight(run, moment.latest)
        else:
            run = ended(run, Ending.SET_BACK if run.reversed else Ending.CLEARED, moment)
    if held and run and not run.ending and (gap := run.open_gap) and gap.kind is not Loss.ORDER:
        patience = PATIENCE  # It may yet show beyond the section that has lost it.
    elif train.dropped or not held:
        patience = DROP_OUT_HEALS
    else:
        patience = plan.dark.get(held[0], LONGEST_PASSAGE if run and not run.ending else NEVER)
    return copy_with(train, held=held, run=run, due=moment.latest + patience)


def _without_dropped_tail(held: tuple[str, ...], left: Collection[str], sign: int) -> tuple[str, ...]:
    """A section that has dropped out is left behind once only those ahead of it show the train."""
    shown = [at for at, name in enumerate(held) if name not in left]
    if not shown or not sign:
        return held
    return held[shown[0] :] if sign > 0 else held[: shown[-1] + 1]


def _may_be_on_road(train: TrackedTrain, held: tuple[str, ...], run: Run, around: Surroundings) -> bool:
    return around.plan.on_road(held, train.left, run.way) if held else run.open_gap is not None


def given_up(train: TrackedTrain, time: int) -> TrackedTrain:
    """Nothing shows the train any longer, and nothing is expected to."""
    run = train.open_run
    if run and (gap := run.open_gap):
        run = ended(run, Ending.LOST, gap.lost, time)
    elif run and train.left and not run.arrived and run.blind == NEVER:
        gap = Gap(*next(reversed(train.left.items())))
        run = ended(copy_with(run, gaps=(*run.gaps, gap)), Ending.VANISHED, gap.lost, time)
    elif run:
        run = out_of_sight(run, time)
    return train.afresh(Move.GIVE_UP, train.sign, (), run or train.run)
