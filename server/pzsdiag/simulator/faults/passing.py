"""What the faults that need a train share: the runs that they can spoil, and a plain lawful run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.crossing import CrossingLogic
from pzsdiag.simulator.faults.model import Planting
from pzsdiag.simulator.motion import BRISK
from pzsdiag.simulator.path import Path, PathCrossing
from pzsdiag.simulator.train import SimulatedTrain
from pzsdiag.simulator.world import SimulatedLine, World


@dataclass(frozen=True)
class PlainRun:
    """A path whose train reaches one crossing at line speed, lawfully and without a stop."""

    world: World
    path: Path
    visit: PathCrossing

    @property
    def logic(self) -> CrossingLogic:
        return self.world.crossings[self.visit.crossing]

    @property
    def announced(self) -> float:
        """Every approach has seen the train here."""
        return max(lead.start for lead in self.visit.leads)

    @property
    def deferral_s(self) -> float:
        return max(lead.approach.tzvs for lead in self.visit.leads)

    def seconds_to(self, position: float, pace: float = 1) -> float:
        """For this run's train, from the start of its path."""
        speeds, start = self.path.speeds, self.path.spans[0].enter
        return BRISK.run(speeds, pace, start, position, BRISK.highest(speeds, pace, start))[0]

    def seconds_out(self, seconds: float, before: float | None = None) -> float:
        """Where its train is so long before the road, or before another position."""
        low, high = self.path.spans[0].enter, self.visit.edge if before is None else before
        due = self.seconds_to(high) - seconds
        while high - low > 0.1:
            middle = (low + high) / 2
            low, high = (middle, high) if self.seconds_to(middle) < due else (low, middle)
        return high

    def shows(self, *roles: str) -> bool:
        return self.world.board.records(*(f"{self.logic.id}.{role}" for role in roles))

    def train(self, pace: float = 1, length: float | None = None) -> SimulatedTrain:
        return SimulatedTrain(self.world, self.path, pace, length, BRISK)

    def planting(
        self,
        steps: Callable[["PlainRun"], Steps],
        also: tuple[str, ...] = (),
        maybe: tuple[str, ...] = (),
        instead: tuple[str, ...] = (),
    ) -> Planting:
        return Planting(self.logic.id, partial(steps, self), (), also, maybe, instead)


def runs(world: World, line: SimulatedLine) -> Iterator[PlainRun]:
    for path in line.train_paths:
        for visit in path.visits:
            if visit.leads and path.safe_pace >= 1 and not path.stops:
                ends = [
                    name for lead in visit.leads for name in (lead.approach.trigger, lead.approach.arrival)
                ]
                if world.board.records(f"{visit.crossing}.warning", *(f"{name}.occupied" for name in ends)):
                    yield PlainRun(world, path, visit)


def bring(train: SimulatedTrain, position: float) -> Steps:
    yield from train.set_routes()
    yield from train.run(position)


def stand(train: SimulatedTrain, position: float, seconds: float = 0) -> Steps:
    yield from train.set_routes()
    yield from train.halt(position, seconds)
