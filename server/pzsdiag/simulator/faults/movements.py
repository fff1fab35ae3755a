"""Trains that the detection loses, that come back unannounced, or that pass a signal at stop."""

from collections.abc import Iterator
from functools import partial

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.faults.passing import PlainRun, bring, runs, stand
from pzsdiag.simulator.motion import BRISK
from pzsdiag.simulator.path import KMH, Gate, PathSection
from pzsdiag.simulator.traffic import reversals
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World

faults = Faults({})

_RAILCAR_M = 14
_ROLLING_SPEED = 30 * KMH
_UNWARNED = ("no-warning", "short-warning")
_WITH_BARRIERS = ("barrier-not-down", "slow-barrier")
_AFTER_A_LOSS = (
    "lost-train",
    "axle-mismatch",
    "early-end",
    "late-end",
    "warning-without-train",
    "slow-barrier",
)


def _go_dark(run: PlainRun, train: SimulatedTrain, trigger: PathSection, seconds: float) -> Steps:
    run.logic.set_dead(True)
    yield from run.world.detection.drop_out(trigger.section, train.number, seconds)
    run.logic.set_dead(False)


@faults.rule("lost-train")
def _lost_train(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """The trigger section shows free under a short train, and the crossing opens."""

    def standing(trigger: PathSection, run: PlainRun) -> Steps:
        train = run.train(length=_RAILCAR_M)
        train.shunts_well = True
        yield from stand(train, run.announced + 40, run.deferral_s + 10)
        yield from _go_dark(run, train, trigger, 30)
        yield world.board.wait(run.logic.limits.tL)
        yield from train.run()

    def running(trigger: PathSection, place: float, run: PlainRun) -> Steps:
        train = run.train(length=_RAILCAR_M)
        train.shunts_well = True
        yield from bring(train, place)
        world.spawn(_go_dark(run, train, trigger, 2))
        yield from train.run()

    for run in runs(world, line):
        triggers = {str(lead.approach.trigger) for lead in run.visit.leads}
        trigger = next(span for span in run.path.spans if span.section in triggers)
        room_m = min(trigger.leave, run.visit.arrival) - run.announced
        if len(triggers) > 1 or room_m <= 60 or trigger.section in world.detection.treadles:
            continue
        yield run.planting(partial(standing, trigger), maybe=_AFTER_A_LOSS)._replace(related=triggers)
        place = run.seconds_out(run.logic.limits.tL - run.logic.limits.tr - 6)
        has_room = run.announced < place < run.announced + room_m - 100
        if has_room and world.detection.is_circuit(trigger.section):
            maybe = (*_AFTER_A_LOSS, *_UNWARNED, *_WITH_BARRIERS)
            planting = run.planting(partial(running, trigger, place), maybe=maybe, instead=("early-end",))
            yield planting._replace(related=triggers)


@faults.rule("doubtful-passage")
def _doubtful_passage(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """The road is unprotected in a movement that sections can mistake for a lawful one."""

    def returning(run: PlainRun) -> Steps:
        train = run.train(length=_RAILCAR_M)
        yield from reversals.stand_beyond(world, train, world.rng.uniform(20, 90))
        train.set_back(reversals.way_back(line, run.path) or run.path)
        yield from train.run()

    def dividing(run: PlainRun) -> Steps:
        rear = yield from reversals.leave_a_unit(world, run.path)
        yield from rear.halt(run.visit.edge + 2, 2)
        run.logic.set_dead(True)
        yield world.board.wait(3)
        yield from rear.run()
        run.logic.set_dead(False)

    for run in runs(world, line):
        if reversals.can_turn_anywhere(line, run.path):
            yield run.planting(
                returning, maybe=(*_UNWARNED, "late-warning", *_WITH_BARRIERS), instead=_UNWARNED
            )
        if reversals.can_divide(world, line, run.path):
            yield run.planting(dividing, maybe=("early-end", *_WITH_BARRIERS), instead=("early-end",))


@faults.rule("unrouted-movement")
def _unrouted_movement(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """It passes a signal at stop: rolling from a stand at shunting speed, or at line speed."""

    def steps(gate: Gate, rolling: bool, run: PlainRun) -> Steps:
        train = run.train(length=_RAILCAR_M)
        yield from train.set_routes(before=gate)
        for later in run.path.gates[run.path.gates.index(gate) :]:
            yield from world.interlocking.throw(later.route.switches)
        if rolling:
            yield from train.halt(gate.stop, 30)
            train.pace = _rolling_pace(run, gate)
        train.run_away()
        yield from train.run()

    maybe = (*_UNWARNED, "unrouted-movement", "passed-at-stop", "late-warning", "overspeed", *_WITH_BARRIERS)
    for run in runs(world, line):
        if gate := _protecting(run):
            yield run.planting(partial(steps, gate, False), maybe=maybe, instead=_UNWARNED)
            warned_from = run.visit.edge if run.visit.shunting is None else max(run.visit.shunting, gate.stop)
            rolled_s, _ = BRISK.run(run.path.speeds, _rolling_pace(run, gate), warned_from, run.visit.edge, 0)
            if rolled_s < run.logic.limits.tL - run.logic.limits.tr - 5:
                yield run.planting(partial(steps, gate, True), maybe=maybe, instead=("no-warning",))


@faults.rule("passed-at-stop")
def _passed_at_stop(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """Its route is locked and the road is warned, but the signal never clears."""

    def steps(aspect: str, run: PlainRun) -> Steps:
        world.board.stick(aspect, 0)
        yield from run_through(run.train())
        world.board.unstick(aspect)

    for run in runs(world, line):
        if gate := _protecting(run):
            signal = world.site.signals[gate.route.signal]
            aspect, sections = f"{signal.id}.proceed", (signal.section, gate.route.sections[0])
            if world.board.records(aspect, *(f"{name}.occupied" for name in sections)):
                yield run.planting(partial(steps, aspect))._replace(related=(signal.id,))


@faults.rule("repeated-doubt")
def _repeated_doubt(world: World, line: SimulatedLine) -> Iterator[Planting]:
    """Three trains in a row vanish from the approach. No count shows that they backed out."""

    def steps(run: PlainRun) -> Steps:
        for _ in range(3):
            yield from reversals.backing_out(world, line, run.path)
            yield from world.settle(line)
            yield world.board.wait(60)

    for run in runs(world, line):
        first = run.path.spans[0].section
        outermost = run.visit is run.path.visits[0] and run.visit.sections[0] == first
        if outermost and world.detection.is_circuit(first) and reversals.can_turn_anywhere(line, run.path):
            yield run.planting(steps)


def _protecting(run: PlainRun) -> Gate | None:
    """The last signal before the crossing whose route every approach needs in order to announce a train."""
    before = (gate for gate in reversed(run.path.gates) if gate.at <= run.visit.arrival)
    return next(
        (g for g in before if all(g.route.id in lead.approach.routes for lead in run.visit.leads)), None
    )


def _rolling_pace(run: PlainRun, gate: Gate) -> float:
    speeds = run.path.speeds
    fastest = max(speeds.at(place) for place in (gate.stop, *speeds.changes) if place >= gate.stop)
    return min(_ROLLING_SPEED / fastest, 1)
