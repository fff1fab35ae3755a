"""Faults of the warning itself, each with a train."""

from collections.abc import Iterator
from functools import partial

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.faults.passing import PlainRun, bring, runs, stand
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.world import SimulatedLine, World

faults = Faults({})

_MISSING_S = 8
_LATE_S = 5
_OVERSPEED = 1.3
_CLEAR_OVERSPEED = 1.2
_DEFAULT_CRITICAL_S = 20 * 60


def _stay_dark(run: PlainRun) -> Steps:
    run.logic.set_dead(True)
    yield from run_through(run.train())
    run.logic.set_dead(False)


def dark(run: PlainRun) -> Planting:
    return run.planting(_stay_dark, maybe=("late-warning", "barrier-not-down"))


@faults.rule("no-warning")
def _no_warning(world: World, line: SimulatedLine) -> Iterator[Planting]:
    return map(dark, runs(world, line))


def _start_late(run: PlainRun) -> Steps:
    train, limits = run.train(), run.logic.limits
    run.logic.set_dead(True)
    yield from bring(train, run.seconds_out(limits.tL - limits.tr - _MISSING_S))
    run.logic.set_dead(False)
    yield from train.run()


@faults.rule("short-warning")
def _short_warning(world: World, line: SimulatedLine) -> Iterator[Planting]:
    return (run.planting(_start_late, ("late-warning",), ("barrier-not-down",)) for run in runs(world, line))


@faults.rule("early-end")
def _early_end(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def in_the_approach(run: PlainRun) -> Steps:
        train = run.train()
        yield from bring(train, run.seconds_out(6, before=run.visit.arrival))
        run.logic.set_dead(True)
        yield from train.run()
        run.logic.set_dead(False)

    def on_the_road(run: PlainRun) -> Steps:
        train = run.train()
        yield from stand(train, run.visit.edge + 2, 5)
        run.logic.set_dead(True)
        yield world.board.wait(10)
        yield from train.run()
        run.logic.set_dead(False)

    for run in runs(world, line):
        yield run.planting(in_the_approach, ("no-warning",), ("barrier-not-down", "slow-barrier"))
        yield run.planting(on_the_road, maybe=("barrier-not-down",))


@faults.rule("late-warning")
def _late_warning(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        # The train is slow enough that the road still gets its whole warning.
        late_s = run.deferral_s + run.logic.limits.tr + _LATE_S
        pace = run.path.speeds.run_time(run.announced, run.visit.arrival) / (late_s + run.logic.limits.tL)
        train = run.train(min(pace, 1))
        run.logic.set_dead(True)
        yield from bring(train, run.announced)
        world.board.later(late_s, lambda: run.logic.set_dead(False))
        yield from train.run()

    return (run.planting(steps) for run in runs(world, line))


@faults.rule("overspeed")
def _overspeed(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def pace(run: PlainRun) -> float:
        # It may be another approach, with a higher permitted speed, that the train is held against.
        return _OVERSPEED * run.visit.speed_spread

    def shows(run: PlainRun) -> bool:
        """Braking and accelerating for a change of speed can eat the excess."""
        arrival_s = run.seconds_to(run.visit.arrival, pace(run))
        return all(
            lead.to_arrival_s > _CLEAR_OVERSPEED * (arrival_s - run.seconds_to(lead.start, pace(run)))
            for lead in run.visit.leads
        )

    def steps(run: PlainRun) -> Steps:
        train = run.train(pace(run))
        yield from bring(train, run.visit.edge)
        train.pace = 1
        yield from train.run()

    maybe = ("overspeed", "short-warning", "no-warning", "barrier-not-down")
    return (run.planting(steps, maybe=maybe) for run in runs(world, line) if shows(run))


@faults.rule("long-warning")
def _long_warning(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        train = run.train()
        yield from stand(train, run.visit.arrival - 10, (run.logic.limits.tks or _DEFAULT_CRITICAL_S) + 30)
        yield from train.run()

    untimed = (run for run in runs(world, line) if not world.site.crossings[run.logic.id].warning_timeout_s)
    return (run.planting(steps, maybe=("long-warning",)) for run in untimed)


@faults.rule("late-end")
def _late_end(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        run.logic.end_delay_s = 25
        yield from run_through(run.train())
        yield from world.settle(line)
        run.logic.end_delay_s = 0

    return (run.planting(steps) for run in runs(world, line))


@faults.rule("long-annulment")
def _long_annulment(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        train = run.train()
        yield from stand(train, run.visit.clear + train.length + 10)
        run.logic.annulment_timer_works = False
        yield from world.board.stuck_for(f"{run.logic.id}.annulment", 1, (run.logic.limits.tAs or 0) + 20)
        yield from train.run()
        run.logic.annulment_timer_works = True

    annulling = (run for run in runs(world, line) if run.logic.limits.tAs and run.shows("annulment"))
    return (run.planting(steps) for run in annulling)


@faults.rule("false-positive-signal")
def _false_positive_signal(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        train = run.train()
        yield from bring(train, run.seconds_out(20))
        world.spawn(world.board.stuck_for(f"{run.logic.id}.positive", 1, 8))
        yield from train.run()

    return (run.planting(steps) for run in runs(world, line) if run.shows("positive"))


@faults.rule("warning-without-train")
def _warning_without_train(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(crossing: str) -> Steps:
        world.crossings[crossing].call("a stray contact")
        yield world.board.wait(world.limits[crossing].tr + 4)
        world.crossings[crossing].release("a stray contact")

    for name in line.crossings:
        if world.board.records(f"{name}.warning"):
            yield Planting(name, partial(steps, name), maybe=("late-end",))
