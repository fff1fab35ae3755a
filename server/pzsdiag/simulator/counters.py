"""Axle counters, and the rule that one section holds one train."""

from pzsdiag.simulator.board import Board
from pzsdiag.site.model import Site

_HEADWAY_S = 4


class Counters:
    def __init__(self, board: Board, site: Site) -> None:
        self._board, self._sections = board, site.sections
        self._holders: dict[str, object] = {}
        self._freed: dict[str, float] = {}

    def admits(self, section: str, train: object) -> bool:
        if section in self._holders:
            return self._holders[section] is train
        return self._board.now >= self._freed.get(section, -_HEADWAY_S) + _HEADWAY_S

    def enter(self, section: str, train: object, axles: int) -> None:
        self._holders[section] = train
        self._board.set(f"{section}.occupied", 1)
        self.count(section, "axles_in", axles)

    def leave(self, section: str, axles: int) -> None:
        del self._holders[section]
        self._freed[section] = self._board.now
        self.count(section, "axles_out", axles)
        self._board.set(f"{section}.occupied", 0)

    def count(self, section: str, role: str, axles: int) -> None:
        point = f"{section}.{role}"
        self._board.set(point, (self._board[point] + axles) % self._sections[section].axle_wrap)
