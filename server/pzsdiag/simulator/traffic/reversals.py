"""Lawful trains that set back, divide, or stand beyond the road and return."""

from collections.abc import Generator
from typing import Any

import simpy

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.path import Path
from pzsdiag.simulator.traffic.running import lawful_train
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World

_TWO_UNITS_M = 50
_ROOM_M = 200


def way_back(line: SimulatedLine, path: Path) -> Path | None:
    """The path back. There is none over treadles, which cannot tell the crossing that a train has turned."""
    back = line.twin(path, "train", back=True)
    return None if not back or path.has_treadles or back.has_treadles else back


def _before_the_road(world: World, path: Path, least: float = 0.3) -> float:
    start = path.spans[0].enter
    end = min([path.spans[0].leave, path.visits[0].arrival, *(gate.stop for gate in path.gates)])
    return start + world.rng.uniform(least, 0.9) * (end - start)


def _turn_and_leave(line: SimulatedLine, train: SimulatedTrain) -> Steps:
    train.follow(way_back(line, train.path) or train.path)
    yield from train.run()


def backing_out(world: World, line: SimulatedLine, path: Path) -> Steps:
    """Where a timer limits the warning, it often stands until that has run out."""
    train = lawful_train(world, path)
    timeout_s = world.site.crossings[path.visits[0].crossing].warning_timeout_s
    longer_s = world.rng.choice((0, timeout_s)) if timeout_s else 0
    yield from train.halt(_before_the_road(world, path), world.rng.uniform(20, 90) + longer_s)
    yield from _turn_and_leave(line, train)


def can_turn_anywhere(line: SimulatedLine, path: Path) -> bool:
    visit = path.visits[0]
    room_m = min(visit.arrival - path.spans[0].enter, path.spans[0].leave - path.spans[0].enter)
    return path.is_plain and bool(way_back(line, path)) and min(room_m, visit.gone - visit.clear) > _ROOM_M


def can_divide(world: World, line: SimulatedLine, path: Path) -> bool:
    """Under a timer, the warning might end before the second unit comes."""
    timeout_s = world.site.crossings[path.visits[0].crossing].warning_timeout_s
    return can_turn_anywhere(line, path) and not timeout_s


def dividing(world: World, line: SimulatedLine, path: Path) -> Steps:
    """The front unit goes on alone. The rear one follows it, or goes back."""
    rear = yield from leave_a_unit(world, path)
    if world.rng.random() < 0.7:
        yield from rear.run()
    else:
        yield from _turn_and_leave(line, rear)


def leave_a_unit(world: World, path: Path) -> Generator[simpy.Event, Any, SimulatedTrain]:
    """Gives the unit that still stands in the approach once the other has left the line."""
    front = lawful_train(world, path, _TWO_UNITS_M)
    yield from front.halt(_before_the_road(world, path, least=0.5), world.rng.uniform(20, 60))
    rear = front.divide()
    yield from rear.halt(rear.head)
    yield from front.run()
    yield world.board.wait(world.rng.uniform(5, 40))
    return rear


def can_overstay(world: World, line: SimulatedLine, path: Path) -> bool:
    return can_turn_anywhere(line, path) and bool(world.limits[path.visits[0].crossing].tAs)


def stand_beyond(world: World, train: SimulatedTrain, seconds: float) -> Steps:
    """Wholly in the opposite approach, where the annulment holds the warning off."""
    visit = train.path.visits[0]
    place = visit.clear + train.length + world.rng.uniform(15, _ROOM_M - 50)
    return train.halt(place, seconds)


def _overstay(world: World, train: SimulatedTrain) -> Steps:
    """Until the annulment has run out, and the warning that then returns has run its time."""
    limits = world.limits[train.path.visits[0].crossing]
    return stand_beyond(world, train, (limits.tAs or 0) + limits.tL + world.rng.uniform(0, 30))


def overstaying(world: World, line: SimulatedLine, path: Path) -> Steps:
    train = lawful_train(world, path)
    yield from _overstay(world, train)
    yield from train.run()


def returning(world: World, line: SimulatedLine, path: Path) -> Steps:
    train = lawful_train(world, path, _TWO_UNITS_M)
    yield from _overstay(world, train)
    yield from _turn_and_leave(line, train)
