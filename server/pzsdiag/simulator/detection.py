"""Train detection by axle counters, track circuits and treadles; and the rule of one train in a section."""

from functools import partial
from random import Random

from pzsdiag.core.times import to_ns
from pzsdiag.simulator.board import Board, Steps
from pzsdiag.simulator.truth import Dropout, Truth
from pzsdiag.site.model import Site

_HEADWAY_S = 4
_AXLE_PULSE_S = 0.06


class Detection:
    def __init__(self, board: Board, rng: Random, site: Site, truth: Truth) -> None:
        self._board, self._rng, self._sections, self._truth = board, rng, site.sections, truth
        self._holders: dict[str, list[object]] = {name: [] for name in site.sections}
        self._freed: dict[str, float] = {}
        self._pickup_s: dict[str, float] = {}
        self.treadles = {each.id: rng.random() < 0.5 for each in site.section if each.kind == "treadle"}
        """Whether each gives a pulse for every axle, rather than one for the train."""
        self.shunt_loss = 0.0
        """The share of a track circuit's trains that it loses for a moment."""

    def is_circuit(self, section: str) -> bool:
        """A recorded section whose axles nobody counts is taken for a track circuit."""
        records = self._board.records
        is_counted = records(f"{section}.axles_in")
        return section not in self.treadles and records(f"{section}.occupied") and not is_counted

    def slow_pickup(self, longest_s: float) -> None:
        """Each track circuit gets its own delay in showing free."""
        circuits = filter(self.is_circuit, self._sections)
        self._pickup_s = {name: longest_s * self._rng.random() for name in circuits} if longest_s else {}

    def picking_up_s(self, sections: tuple[str, ...]) -> float:
        """The seconds until all of these sections that a train has just left show free."""
        return max([0, *(self._freed.get(name, 0) - self._board.now for name in sections)])

    def admits(self, section: str, train: object) -> bool:
        if holders := self._holders[section]:
            return train in holders
        return self._board.now >= self._freed.get(section, -_HEADWAY_S) + _HEADWAY_S

    def enter(self, section: str, train: object, axles: int) -> None:
        self._holders[section].append(train)
        if section not in self.treadles:
            self._board.set(f"{section}.occupied", 1)
            self.count(section, "axles_in", axles)

    def leave(self, section: str, train: object, axles: int) -> None:
        self._holders[section].remove(train)
        if section not in self.treadles:
            self.count(section, "axles_out", axles)
        if not self._holders[section]:
            delay = self._pickup_s.get(section, 0)
            self._freed[section] = self._board.now + delay
            free = partial(self._board.set, f"{section}.occupied", 0)
            if delay:
                self._board.later(delay, free)
            else:
                free()

    def count(self, section: str, role: str, axles: int) -> None:
        point = f"{section}.{role}"
        self._board.set(point, (self._board[point] + axles) % self._sections[section].axle_wrap)

    def press(self, treadle: str) -> None:
        self._board.set(f"{treadle}.occupied", 1)
        if self.treadles[treadle]:
            self._board.later(_AXLE_PULSE_S, partial(self._board.set, f"{treadle}.occupied", 0))

    def drop_out(self, section: str, train: int, seconds: float) -> Steps:
        """The section shows free under its train."""
        now = self._board.time
        self._truth.dropouts.append(Dropout(section, train, now, now + to_ns(seconds)))
        yield from self._board.stuck_for(f"{section}.occupied", 0, seconds)
