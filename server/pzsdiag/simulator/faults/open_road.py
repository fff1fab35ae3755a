"""Faults that leave the road open with a train on it, and a crossing that is switched out."""

from collections.abc import Iterator
from functools import partial

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.faults.passing import PlainRun, runs, stand
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.world import SimulatedLine, World

faults = Faults({})

_FORGOTTEN_S = 1830
_UNWARNED = ("no-warning", "short-warning", "late-warning", "barrier-not-down")


def _stop_on_the_road(run: PlainRun, seconds: float, meanwhile: Steps | None = None) -> Steps:
    train = run.train()
    yield from stand(train, run.visit.edge + 2, seconds)
    if meanwhile:
        yield from meanwhile
    yield from train.run()


@faults.rule("road-unprotected")
def _road_unprotected(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """In each of these the warning relay does just what it was built to do."""

    def dark(proofs: list[str], run: PlainRun) -> Steps:
        run.logic.lights_work = False
        for point in proofs:
            world.board.stick(point, 0)
        yield from _stop_on_the_road(run, run.deferral_s + 10)
        yield from world.settle(line)
        for point in proofs:
            world.board.unstick(point)
        run.logic.lights_work = True

    def boom_lifted(down: str, run: PlainRun) -> Steps:
        return _stop_on_the_road(run, run.deferral_s + 5, world.board.stuck_for(down, 0, 6))

    def timed_out(timeout_s: float, run: PlainRun) -> Steps:
        return _stop_on_the_road(run, timeout_s + 10)

    for run in runs(world, line):
        crossing = world.site.crossings[run.logic.id]
        lamps = [f"{crossing.id}.lamp.{lamp}.ok" for lamp in crossing.lamps]
        if run.shows("lights"):
            yield run.planting(partial(dark, [f"{crossing.id}.lights"]), ("lamp-out",), _UNWARNED)
        if lamps and world.board.records(*lamps):
            yield run.planting(partial(dark, lamps), ("lamp-out",), _UNWARNED)
        downs = [f"{crossing.id}.barrier.{boom}.down" for boom in crossing.barrier_ids]
        if downs and world.board.records(downs[0]):
            yield run.planting(partial(boom_lifted, downs[0]), maybe=("barrier-not-down", "slow-barrier"))
        if crossing.warning_timeout_s:
            yield run.planting(partial(timed_out, crossing.warning_timeout_s), maybe=("early-end",))


@faults.rule("switched-out")
def _switched_out(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """It is forgotten for half an hour, or a train comes meanwhile."""

    def steps(with_train: bool, run: PlainRun) -> Steps:
        world.board.set(f"{run.logic.id}.switched_out", 1)
        run.logic.set_dead(True)
        yield world.board.wait(30 if with_train else _FORGOTTEN_S)
        if with_train:
            yield from run_through(run.train())
            yield world.board.wait(5)
        run.logic.set_dead(False)
        world.board.set(f"{run.logic.id}.switched_out", 0)

    for run in runs(world, line):
        if run.shows("switched_out"):
            yield run.planting(partial(steps, False))
            yield run.planting(partial(steps, True), maybe=_UNWARNED)
