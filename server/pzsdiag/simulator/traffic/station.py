"""Lawful work in a station: turning back, shunting and meeting."""

import math
from typing import NamedTuple

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.path import Path, PathCrossing
from pzsdiag.simulator.traffic.running import lawful_train
from pzsdiag.simulator.traffic.staff import close_by_hand, shows
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World

_SHUNTER_M = 14


def turning_back(world: World, line: SimulatedLine, path: Path) -> Steps:
    """It ends its run at the platform and leaves the way it came."""
    train = lawful_train(world, path)
    yield from _arrive(train)
    yield from _depart(train, line.twin(path, "train", back=True) or path)


def _arrive(train: SimulatedTrain) -> Steps:
    platform = train.path.platform
    yield from train.set_routes(before=platform)
    yield from train.run(platform.stop if platform else math.inf)


def _depart(train: SimulatedTrain, path: Path) -> Steps:
    train.follow(path)
    train.pace = min(train.pace, path.safe_pace)
    yield from train.run()


class _Shunt(NamedTuple):
    out: Path
    back: Path
    home: Path
    turn: float
    """The tail passes here before it turns."""
    stop: float


def shunt_of(line: SimulatedLine, path: Path) -> _Shunt | None:
    out, back = line.twin(path, "shunt"), line.twin(path, "shunt", back=True)
    home = line.twin(path, "train", back=True)
    if not (out and back and home and home.platform and path.platform):
        return None
    signal = path.platform.at
    returns = [gate for gate in back.gates if gate.route.onto_track and -gate.at > signal]
    if not returns or not any(signal - 1 <= gate.at < -returns[-1].at for gate in out.gates):
        return None
    return _Shunt(out, back, home, -returns[-1].stop + 4, home.platform.stop)


def shunting(world: World, line: SimulatedLine, path: Path, *, routed: bool = True) -> Steps:
    """It arrives, draws forward beyond the switches, sets back, and leaves the way it came."""
    shunt, train = shunt_of(line, path), lawful_train(world, path, _SHUNTER_M)
    assert shunt
    yield from _arrive(train)
    closed = [] if routed else _crossed(shunt)
    for visit in closed:
        close_by_hand(world, visit.crossing, closed=True)
    pace, train.routed = train.pace, routed
    train.pace = world.rng.uniform(0.5, 1)
    for leg, end in ((shunt.out, shunt.turn + train.length), (shunt.back, shunt.stop)):
        yield world.board.wait(world.rng.uniform(60, 90))
        train.follow(leg)
        yield from train.halt(end)
    for visit in closed:
        close_by_hand(world, visit.crossing, closed=False)
    train.pace, train.routed = pace, True
    yield from _depart(train, shunt.home)


def unrouted_shunting(world: World, line: SimulatedLine, path: Path) -> Steps:
    """With no route to start the warning in time, the operator closes the crossings first."""
    return shunting(world, line, path, routed=False)


def _crossed(shunt: _Shunt) -> list[PathCrossing]:
    return [visit for visit in shunt.out.visits if -shunt.stop < visit.edge < shunt.turn + _SHUNTER_M]


def closes_for_shunting(world: World, line: SimulatedLine, path: Path) -> bool:
    crossed = _crossed(shunt) if (shunt := shunt_of(line, path)) else []
    by_hand = shows(world, (visit.crossing for visit in crossed), "manual_close")
    return bool(crossed) and by_hand and all(visit.shunting is not None for visit in crossed)


def _inward(path: Path) -> set[str]:
    return {span.section for span in path.spans if path.platform and span.enter < path.platform.stop}


def oncoming(line: SimulatedLine, path: Path) -> list[Path]:
    others = [other for other in line.train_paths if other.direction != path.direction and other.platform]
    return [other for other in others if path.platform and _inward(path).isdisjoint(_inward(other))]


def meeting(world: World, line: SimulatedLine, path: Path) -> Steps:
    trains = [lawful_train(world, path), lawful_train(world, world.rng.choice(oncoming(line, path)))]
    yield world.board.env.all_of([world.spawn(_arrive(train)) for train in trains])
    yield world.board.env.all_of([world.spawn(train.run()) for train in trains])
