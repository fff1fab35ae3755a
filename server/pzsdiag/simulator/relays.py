"""A crossing's internal relays, which are its `other_inputs`.

The first five form the control chain: a call for the warning passes through each in turn, and so does the end
of the call. A relay that fails there holds up the warning itself. The rest are repeaters, which hang in short
chains on the sections, the warning and the barriers.
"""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from random import Random

from pzsdiag.simulator.board import Board
from pzsdiag.site.crossing import Crossing

_LONGEST_CHAIN = 5
# The whole chain takes this share of the reaction time, as a crossing with no recorded relays does.
_SHARE_OF_REACTION = (0.35, 0.55)
_REPEATER_S = (0.05, 0.3)
_DAY_S = 86_400


class Relay:
    """It follows what feeds it after its own delay. The public attributes are where defects are planted."""

    def __init__(self, board: Board, rng: Random, point: str, delay_s: float, rest: int) -> None:
        self._board, self._rng, self._rest = board, rng, rest
        self.point, self.delay_s = point, delay_s
        self.creep_s_per_day = 0.0
        self.late_once_s = 0.0
        """Its next move takes so much longer."""
        self.feeds: list[Callable[[bool], None]] = []
        self.operated = False
        self._fed = self._held = False
        self._feedings = 0
        board.set(point, rest)

    def feed(self, operated: bool) -> None:
        if operated != self._fed:
            self._fed = operated
            self._follow_soon()

    def hold(self, *, operated: bool) -> None:
        """Keep it in one position, whatever feeds it."""
        self._held = True
        self._move(operated)

    def let_go(self) -> None:
        self._held = False
        self._follow_soon()

    def _follow_soon(self) -> None:
        self._feedings += 1
        delay = self.delay_s + self.creep_s_per_day * self._board.now / _DAY_S + self.late_once_s
        self.late_once_s = 0
        self._board.later(delay * self._rng.uniform(0.9, 1.1), partial(self._follow, self._feedings))

    def _follow(self, feeding: int) -> None:
        if feeding == self._feedings and not self._held:
            self._move(self._fed)

    def _move(self, operated: bool) -> None:
        if operated != self.operated:
            self.operated = operated
            self._board.set(self.point, self._rest ^ operated)
            for feed in self.feeds:
                feed(operated)


class Relays:
    def __init__(self, board: Board, rng: Random, crossing: Crossing, reaction_s: float) -> None:
        points = [f"{crossing.id}.{name}" for name in crossing.other_inputs]
        controls, repeating = points[:_LONGEST_CHAIN], points[_LONGEST_CHAIN:]
        self.chain: list[Relay] = []
        for place, point in enumerate(controls):
            delay_s = reaction_s * rng.uniform(*_SHARE_OF_REACTION) / len(controls)
            relay = Relay(board, rng, point, delay_s, rest=1 - place % 2)
            if self.chain:
                self.chain[-1].feeds.append(relay.feed)
            self.chain.append(relay)

        self.by_point = {relay.point: relay for relay in self.chain}
        last_on: dict[str, Relay] = {}
        for point, repeated in zip(repeating, cycle(_repeated_points(crossing))):
            relay = Relay(board, rng, point, rng.uniform(*_REPEATER_S), rest=rng.randint(0, 1))
            if repeated in last_on:
                last_on[repeated].feeds.append(relay.feed)
            else:
                board.watch(repeated, relay.feed)
            last_on[repeated] = self.by_point[point] = relay


def _repeated_points(crossing: Crossing) -> list[str]:
    booms = (f"{crossing.id}.barrier.{boom}.down" for boom in crossing.barrier_ids)
    return [f"{crossing.id}.warning", *sorted(crossing.deciding_points), *booms]
