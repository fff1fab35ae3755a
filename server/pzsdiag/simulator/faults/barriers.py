"""Faults of the barriers, each with a train."""

from collections.abc import Iterator
from functools import partial

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.faults.passing import PlainRun, runs
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.world import SimulatedLine, World
from pzsdiag.site.points import COMMON_BARRIER

faults = Faults({})


def _barriers(world: World, line: SimulatedLine) -> Iterator[tuple[PlainRun, str]]:
    for run in runs(world, line):
        for name in run.logic.barriers:
            booms = (name, COMMON_BARRIER)
            if any(run.shows(f"barrier.{boom}.up", f"barrier.{boom}.down") for boom in booms):
                yield run, name


@faults.rule("short-prering")
def _short_prering(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun) -> Steps:
        run.logic.prering_cut_s = 6
        yield from run_through(run.train())
        run.logic.prering_cut_s = 0

    return (run.planting(steps) for run, _ in _barriers(world, line) if run.logic.limits.tz)


@faults.rule("slow-barrier")
def _slow_barrier(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(name: str, run: PlainRun) -> Steps:
        barrier = run.logic.barriers[name]
        limits, sound_s = run.logic.limits, barrier.lowering_s
        barrier.lowering_s = (limits.tu or 0) + 3
        if not run.shows(f"barrier.{name}.down") and limits.tz and limits.tzz:
            # A common contact shows a slow entry boom only once the exit booms are overdue too.
            barrier.lowering_s += limits.tzz - limits.tz
        yield from run_through(run.train())
        barrier.lowering_s = sound_s

    for run, name in _barriers(world, line):
        if run.logic.limits.tu:
            yield run.planting(partial(steps, name), maybe=("barrier-not-down",))


@faults.rule("barrier-not-down")
def _barrier_not_down(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(name: str, run: PlainRun) -> Steps:
        run.logic.barriers[name].jammed = True
        yield from run_through(run.train())
        run.logic.barriers[name].jammed = False

    for run, name in _barriers(world, line):
        yield run.planting(partial(steps, name), maybe=("slow-barrier",))
