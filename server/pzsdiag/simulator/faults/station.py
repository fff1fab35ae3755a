"""Faults of the interlocking."""

from collections.abc import Iterator
from functools import partial
from itertools import permutations

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.faults.passing import PlainRun, runs
from pzsdiag.simulator.interlocking import SWITCH_ROLES, opposed
from pzsdiag.simulator.path import Gate, Path
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World
from pzsdiag.site.track import Route

faults = Faults({})

_CLEARLY_EARLY_S = 6


def _routes(world: World, line: SimulatedLine) -> list[Route]:
    return [
        route
        for route in world.site.route
        if route.id in line.ids and world.board.records(f"{route.id}.locked")
    ]


@faults.rule("early-signal")
def _early_signal(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(run: PlainRun, gate: Gate) -> Steps:
        # The driver does not trust the signal, so the road still gets its warning.
        train = run.train()
        yield from train.set_routes(before=gate)
        yield from train.run(gate.stop)
        train.early_signal = gate
        yield from train.run()

    for run in runs(world, line):
        for gate in run.path.gates:
            signal, route = gate.route.signal, gate.route.id
            leads = [lead for lead in run.visit.leads if lead.start < gate.stop]
            delays = [lead.approach.tns or 0 for lead in leads if lead.approach.signal == signal]
            # Only a warning that this very route starts can be too young for its signal.
            waits = all(route in lead.approach.routes for lead in run.visit.leads)
            early = delays and min(delays) - run.logic.limits.tr > _CLEARLY_EARLY_S
            if waits and early and world.board.records(f"{signal}.proceed", f"{route}.locked"):
                yield Planting(
                    run.logic.id, partial(steps, run, gate), (signal, route), maybe=("early-signal",)
                )


@faults.rule("route-conflict")
def _route_conflict(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(first: Route, second: Route) -> Steps:
        yield from world.interlocking.lock(first, None)
        yield world.board.wait(5)
        yield from world.board.stuck_for(f"{second.id}.locked", 1, 10)
        yield world.board.wait(5)
        world.interlocking.release(first)

    for first, second in permutations(_routes(world, line), 2):
        if opposed(first, second):
            yield Planting(second.id, partial(steps, first, second), (first.id,), maybe=("route-switch",))


@faults.rule("route-switch")
def _route_switch(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(route: Route, aspect: str, detection: str) -> Steps:
        yield from world.interlocking.lock(route, None)
        yield world.board.wait(2)
        signal = world.spawn(world.board.stuck_for(aspect, 1, 16))
        yield world.board.wait(4)
        yield from world.board.stuck_for(detection, 0, 8)
        yield signal
        yield world.board.wait(2)
        world.interlocking.release(route)

    for route in _routes(world, line):
        aspect = f"{route.signal}.{'shunt' if route.kind == 'shunt' else 'proceed'}"
        for switch, position in route.switches.items():
            if world.board.records(aspect, detection := f"{switch}.{SWITCH_ROLES[position]}"):
                yield Planting(route.id, partial(steps, route, aspect, detection), (switch, route.signal))


@faults.rule("early-release")
def _early_release(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(path: Path, gate: Gate, opposing: Route) -> Steps:
        train = SimulatedTrain(world, path, min(path.safe_pace, 1), length=14)
        yield from train.set_routes(before=path.platform)
        yield from train.run(gate.release + train.length + 6)
        train.wait_s = 30
        onward = world.spawn(train.run())
        yield world.board.wait(4)
        yield from world.board.stuck_for(f"{opposing.id}.locked", 1, 8)
        yield onward

    routes = _routes(world, line)
    for path in line.train_paths:
        for gate in path.gates:
            arrival = gate.route
            if path.platform and arrival in routes and (arrival.stopping_s or 0) > 20:
                for other in routes:
                    opposing = world.site.signals[other.signal].direction != path.direction
                    if opposing and other.onto_track and other.sections[-1] == arrival.sections[-1]:
                        yield Planting(other.id, partial(steps, path, gate, other), (arrival.id,))
