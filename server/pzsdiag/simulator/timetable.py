"""What runs when: lawful episodes one after another on each line, with faults among them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import cycle

from pzsdiag.core.errors import InputError
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.catalogue import Fault, lines_for, plant, plantings
from pzsdiag.simulator.motion import BRISK
from pzsdiag.simulator.traffic.catalogue import TRAFFIC, TrafficKind, lawful_episodes
from pzsdiag.simulator.traffic.running import run_through, through
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World


@dataclass(frozen=True)
class Timetable:
    pause_s: tuple[float, float] = (600, 3000)
    """The least and the most between two episodes on a line."""
    faults: tuple[Fault, ...] = ()
    """Planted in turn, over and over, on every line where they fit."""
    lawful_between: int = 1
    """Lawful episodes after each fault."""
    traffic: Mapping[str, TrafficKind] = field(default_factory=lambda: TRAFFIC)
    shunt_loss: float = 0
    """The share of trains that a track circuit loses for a moment."""
    pickup_s: float = 0
    """A track circuit shows free up to this long after its train has left."""
    opens_plainly: bool = False
    """Each line begins with a plain train from each side, before any fault or rarer traffic."""

    def check(self, world: World) -> None:
        if not world.lines:
            raise InputError("no train can run: no approach names its trigger and arrival sections")
        for fault in self.faults:
            lines_for(world, fault)
        has_circuits = any(map(world.detection.is_circuit, world.site.sections))
        if (self.shunt_loss or self.pickup_s) and not has_circuits:
            raise InputError(
                "only a track circuit loses its shunt or picks up slowly: "
                "map a section's occupied point without its axle counts"
            )

    def start(self, world: World, first_s: float = 5, last_s: float = math.inf) -> None:
        """No episode begins before `first_s` or after `last_s` from now."""
        self.check(world)
        world.detection.shunt_loss = self.shunt_loss
        world.detection.slow_pickup(self.pickup_s)
        for line in world.lines:
            world.spawn(self.keep(world, line, first_s, last_s))

    def keep(self, world: World, line: SimulatedLine, first_s: float, last_s: float = math.inf) -> Steps:
        closing = world.board.now + last_s
        yield world.board.wait(first_s)
        for name, steps in self._episodes(world, line):
            if world.board.now > closing:
                return
            yield from world.play(line, name, steps)
            yield world.board.wait(world.rng.uniform(*self.pause_s))

    def _episodes(self, world: World, line: SimulatedLine) -> Iterator[tuple[str, Steps]]:
        if self.opens_plainly:
            first_of_direction = {path.direction: path for path in reversed(line.train_paths)}
            for path in first_of_direction.values():
                yield "through", run_through(SimulatedTrain(world, path, path.safe_pace, motion=BRISK))
        lawful = lawful_episodes(world, line, self.traffic)
        fitting = [(fault.rule, found) for fault in self.faults if (found := plantings(world, line, fault))]
        if not fitting:
            yield "through", through(world, line, world.rng.choice(line.train_paths))
            yield from lawful
        for rule, found in cycle(fitting):
            yield rule, plant(world, line, rule, world.rng.choice(found))
            for _ in range(self.lawful_between):
                yield next(lawful)


def send_train(world: World, *names: str, pace: float | None = None) -> Steps:
    """One train on a path with all these crossings, approaches, routes, signals or sections.

    `pace` is its share of the permitted speed, lawful or not; by default the fastest that is safe.
    """
    for line in world.lines:
        for path in line.train_paths:
            if path.names.issuperset(names):
                train = SimulatedTrain(world, path, pace or path.safe_pace, motion=BRISK)
                return world.play(line, "chosen", run_through(train))
    raise InputError(f"no train's path has all of {', '.join(names)}")


def send_fault(world: World, fault: Fault) -> Steps:
    line = world.rng.choice(lines_for(world, fault))
    planting = world.rng.choice(plantings(world, line, fault))
    return world.play(line, fault.rule, plant(world, line, fault.rule, planting))
