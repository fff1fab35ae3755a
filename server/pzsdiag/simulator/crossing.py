"""The crossing's own logic: lights, bell, white light, indicators, annulment and barriers."""

from collections.abc import Callable
from functools import partial
from random import Random

from pzsdiag.design.limits import DesignLimits
from pzsdiag.simulator.board import Board
from pzsdiag.simulator.relays import Relays
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.points import COMMON_BARRIER

_RELAY_S = 0.3
_DAY_S = 86_400


class Barrier:
    """It finishes a movement before it begins the next, unless it is sent back down as it rises."""

    def __init__(self, board: Board, rng: Random, name: str, tu: float, moved: Callable[[], None]) -> None:
        """`moved` is called whenever it leaves or reaches an end."""
        self._board, self._rng, self._name, self._moved = board, rng, name, moved
        self.lowering_s = tu * rng.uniform(0.62, 0.72)
        self.wear_s_per_day = 0.0
        self.jammed = False
        self._raising_s = rng.uniform(6, 7.5)
        self._down = self._wanted = self._moving = False
        self._movement = 0
        self._started = 0.0

    def rests(self, *, down: bool) -> bool:
        return self._down == down and not self._moving

    def send(self, *, down: bool) -> None:
        self._wanted = down
        if self._moving or self._down == down or self.jammed:
            return
        self._board.set(f"{self._name}.{'up' if down else 'down'}", 0)
        worn = self.lowering_s + self.wear_s_per_day * self._board.now / _DAY_S
        self._move((worn if down else self._raising_s) + self._rng.triangular(-0.25, 0.25))
        self._moved()

    @property
    def is_rising(self) -> bool:
        return self._moving and self._down

    def send_back(self) -> None:
        """It comes down from wherever it has risen to."""
        if self.is_rising:
            risen = min((self._board.now - self._started) / self._raising_s, 1)
            self._down = False
            self._move(_RELAY_S + risen * self.lowering_s)
        self.send(down=True)

    def _move(self, seconds: float) -> None:
        self._moving, self._started = True, self._board.now
        self._movement += 1
        self._board.later(seconds, partial(self._arrive, self._movement))

    def _arrive(self, movement: int) -> None:
        if movement != self._movement:
            return
        self._down, self._moving = not self._down, False
        self._board.set(f"{self._name}.{'down' if self._down else 'up'}", 1)
        self._board.later(_RELAY_S, lambda: self.send(down=self._wanted))
        self._moved()


class CrossingLogic:
    """Warns while anything calls for it. The public attributes are where defects are planted."""

    def __init__(
        self, board: Board, rng: Random, crossing: Crossing, limits: DesignLimits, indicators: list[str]
    ) -> None:
        self._board, self._rng, self._indicators = board, rng, indicators
        self.id, self.limits = crossing.id, limits
        self.warning_since: float | None = None
        self.prering_cut_s = 0.0
        self.end_delay_s = 0.0
        self.reaction_s: float | None = None
        """From a call to the warning, in place of the usual share of tr."""
        self.lights_work = True
        self.annulment_timer_works = True
        self._timeout_s = crossing.warning_timeout_s
        self._dead = self.closing = False
        self._cycle = 0
        self._calls: set[object] = set()
        self._leaving: set[object] = set()
        self._prering: dict[str, float] = {}
        if crossing.barriers:
            self._prering = dict.fromkeys(crossing.barriers.entry, limits.tz or 0)
            self._prering |= dict.fromkeys(crossing.barriers.exit, limits.tzz or 0)
        self.barriers = {
            name: Barrier(board, rng, f"{self.id}.barrier.{name}", limits.tu or 10, self._follow_barriers)
            for name in self._prering
        }
        self.relays = Relays(board, rng, crossing, limits.tr)
        if self.relays.chain:
            self.relays.chain[-1].feeds.append(lambda _: self._decide())

    @property
    def at_rest(self) -> bool:
        return self.warning_since is None and not self._calls and self._barriers_rest(down=False)

    def call(self, caller: object) -> None:
        self._calls.add(caller)
        self._set("positive", 0)
        self._react(self.reaction_s or self.limits.tr * self._rng.uniform(0.25, 0.6))

    def release(self, caller: object) -> None:
        self._calls.discard(caller)
        self._react(_RELAY_S)

    def set_dead(self, dead: bool) -> None:
        """Dead equipment shows no warning, whatever calls for one."""
        self._dead = dead
        self._decide()
        if dead:
            self._end_warning(self._cycle)

    def annul(self, train: object) -> None:
        if not self._leaving and self.limits.tAs:
            self._board.later(self._timer(self.limits.tAs), partial(self._time_out_annulment, train))
        self._leaving.add(train)
        self._set("annulment", 1)

    def end_annulment(self, train: object) -> None:
        self._leaving.discard(train)
        if ("overdue", train) in self._calls:
            self.release(("overdue", train))
        if not self._leaving:
            self._set("annulment", 0)
            self._board.later(_RELAY_S, self._show_white)

    def _time_out_annulment(self, train: object) -> None:
        """A train that has not left in time may come back, so the warning returns until it has."""
        if train in self._leaving and self.annulment_timer_works:
            for each in self._leaving:
                self.call(("overdue", each))
            self._leaving.clear()
            self._set("annulment", 0)

    def _time_out_warning(self, cycle: int) -> None:
        if cycle == self._cycle:
            self._calls.clear()
            self._react(0)

    def _timer(self, seconds: float) -> float:
        """Real timers are set to within a second of their limits, on either side."""
        return max(seconds + self._rng.uniform(-0.7, 0.3), 0)

    def _react(self, seconds: float) -> None:
        """Where the relays between the calls and the lights are not simulated, a delay stands for them."""
        if self.relays.chain:
            self.relays.chain[0].feed(bool(self._calls))
        else:
            self._board.later(seconds, self._decide)

    def _decide(self) -> None:
        chain = self.relays.chain
        closing = (chain[-1].operated if chain else bool(self._calls)) and not self._dead
        if closing != self.closing:
            self.closing = closing
            self._cycle += 1
            if closing:
                self._close()
            else:
                self._open()

    def _close(self) -> None:
        if self.warning_since is None:
            self.warning_since = self._board.now
        elif any(barrier.is_rising for barrier in self.barriers.values()):
            # The lights have not gone out, so the road needs no new pre-ringing.
            for barrier in self.barriers.values():
                barrier.send_back()
        self._set("warning", 1)
        self._set("lights", 1)
        self._set("bell", 1)
        if self._timeout_s:
            self._board.later(self._timer(self._timeout_s), partial(self._time_out_warning, self._cycle))
        for name, prering in self._prering.items():
            delay = prering + self._rng.uniform(0.3, 0.6) - self.prering_cut_s
            self._board.later(max(delay, 0), partial(self._lower, self.barriers[name], self._cycle))
        self._board.later(_RELAY_S, self._follow_barriers)

    def _lower(self, barrier: Barrier, cycle: int) -> None:
        if cycle == self._cycle:
            barrier.send(down=True)

    def _open(self) -> None:
        self._indicate(0)
        for barrier in self.barriers.values():
            barrier.send(down=False)
        self._follow_barriers()

    def _follow_barriers(self) -> None:
        if self.barriers:
            self._set(f"barrier.{COMMON_BARRIER}.up", int(self._barriers_rest(down=False)))
            self._set(f"barrier.{COMMON_BARRIER}.down", int(self._barriers_rest(down=True)))
        if not self._barriers_rest(down=self.closing):
            return
        if self.closing:
            self._indicate(1)
            if self.barriers:
                self._set("bell", 0)
        else:
            self._board.later(_RELAY_S + self.end_delay_s, partial(self._end_warning, self._cycle))

    def _end_warning(self, cycle: int) -> None:
        if cycle == self._cycle:
            self.warning_since = None
            self._set("warning", 0)
            self._set("lights", 0)
            self._set("bell", 0)
            self._board.later(_RELAY_S, self._show_white)

    def _show_white(self) -> None:
        if self.warning_since is None and not self._calls and not self._leaving:
            self._set("positive", 1)

    def _barriers_rest(self, *, down: bool) -> bool:
        return all(barrier.rests(down=down) for barrier in self.barriers.values())

    def _indicate(self, closed: int) -> None:
        for indicator in self._indicators:
            self._board.set(f"{indicator}.closed", closed)

    def _set(self, role: str, value: int) -> None:
        self._board.set(f"{self.id}.{role}", value)
