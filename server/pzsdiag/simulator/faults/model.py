"""What a fault is: where it can be planted, what it does there, and what else it breaks."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.world import SimulatedLine, World


class Planting(NamedTuple):
    """One way to plant a fault. Nothing happens until `steps` are played."""

    subject: str
    steps: Callable[[], Steps]
    related: Collection[str] = ()
    also: Iterable[str] = ()
    maybe: Iterable[str] = ()
    instead: Iterable[str] = ()


Finder = Callable[[World, SimulatedLine], Iterable[Planting]]


@dataclass(frozen=True)
class Faults:
    """Rule id -> the ways to plant it on a line. A module declares its faults with `@faults.rule(...)`."""

    finders: dict[str, Finder]

    def rule(self, rule: str) -> Callable[[Finder], Finder]:
        def register(finder: Finder) -> Finder:
            self.finders[rule] = finder
            return finder

        return register
