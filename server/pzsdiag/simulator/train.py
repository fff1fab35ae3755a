"""A train: it runs along a path, and works the counters, the signals and the crossings as it passes."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from pzsdiag.core.times import SECOND
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.call import Call
from pzsdiag.simulator.path import Gate, Path, Span
from pzsdiag.simulator.truth import TruePassage
from pzsdiag.simulator.world import World
from pzsdiag.site.track import Route

_Mark = tuple[float, Callable[[], Steps | None]]
_ASPECTS = {"train": "proceed", "call_on": "call_on", "shunt": "shunt"}
_VEHICLE_M = 24


class Train:
    """Speed changes in steps, as in the design's own arithmetic: the worst case for the warning."""

    def __init__(self, world: World, path: Path, pace: float, length: float | None = None) -> None:
        self._world, self._board = world, world.board
        world.truth.trains += 1
        self.number = world.truth.trains
        self.length = length or world.rng.uniform(14, path.longest)
        self.axles = 2 * max(round(2 * self.length / _VEHICLE_M), 1)
        self.pace = pace
        """Its speed as a share of the permitted speed."""
        self.wait_s = world.rng.uniform(5, 45)
        """How long it stands at a signal before its route is asked for."""
        self.routed = True
        self.early_signal: Gate | None = None
        """A planted defect: this signal does not wait for the warning."""
        self.head = path.spans[0].enter
        self.path = path
        self._occupied: set[str] = set()
        self._calls: list[Call] = []
        self._behind: list[Call] = []
        self._asked: set[Gate] = set()
        self._cleared: set[Gate] = set()
        self._locked: list[Route] = []
        self._marks: deque[_Mark] = deque()
        self.follow(path)
        world.interlocking.on_lock.append(self._route_locked)

    def follow(self, path: Path) -> None:
        """Carry on along another path over the same sections, turning round if it runs the other way."""
        if path.direction != self.path.direction:
            self.head = self.length - self.head
        for route in list(self._locked):
            self._release(route)
        for call in self._calls:
            call.gone()
        self._behind += self._calls
        self._withdraw_calls()
        self.path = path
        self._calls = [Call(self._world, visit) for visit in path.visits if visit.arrival >= self.head]
        self._asked.clear()
        self._cleared.clear()
        self._marks = deque(sorted(self._marks_ahead(), key=lambda mark: mark[0]))

    def set_routes(self, before: Gate | None = None) -> Steps:
        """Lock the routes ahead, up to the signal `before` or the next at which it must stop."""
        gates: list[Gate] = []
        for gate in self.path.gates:
            if gate is before or (gate in self.path.stops and gate.stop > self.head):
                break
            if gate.at > self.head and gate not in self._asked:
                gates.append(gate)
        yield from self._set(gates[:1] if self.path.kind == "shunt" else gates)

    def run(self, until: float = math.inf) -> Steps:
        """Until the head is at `until`, or the tail has left the last section."""
        while self._marks and self._marks[0][0] < until:
            position, action = self._marks.popleft()
            if position > self.head:
                yield from self._move(position)
            if waiting := action():
                yield from waiting
        if self._marks:
            yield from self._move(max(until, self.head))
        elif self._route_locked in self._world.interlocking.on_lock:
            self._world.interlocking.on_lock.remove(self._route_locked)

    def _move(self, position: float) -> Steps:
        yield self._board.wait(self.path.speeds.run_time(self.head, position) / self.pace)
        self.head = position

    def _marks_ahead(self) -> Iterator[_Mark]:
        """Marks at one position happen in this order."""
        for gate in self.path.gates:
            if gate.at > self.head:
                yield gate.stop, partial(self._reach_signal, gate)
                yield gate.at + 2, partial(self._board.set, self._aspect(gate), 0)
                yield gate.release + self.length + 5, partial(self._release, gate.route)
        for span in self.path.spans:
            if span.section in self._occupied or span.enter >= self.head:
                if span.section not in self._occupied:
                    yield span.enter, partial(self._enter, span)
                yield span.leave + self.length, partial(self._leave, span)
        for call in self._calls:
            visit = call.visit
            for lead in visit.leads:
                yield lead.start, partial(call.enter, lead)
            if visit.shunting is not None:
                yield visit.shunting, call.start
            yield visit.arrival, call.arrive
            yield visit.edge, partial(self._reach_road, call)
            yield visit.clear + self.length, call.clear
            yield visit.gone + self.length, call.gone

    def _enter(self, span: Span) -> Steps:
        yield from self._board.wait_until(partial(self._world.counters.admits, span.section, self))
        self._occupied.add(span.section)
        self._world.counters.enter(span.section, self, self.axles)

    def _leave(self, span: Span) -> None:
        self._occupied.remove(span.section)
        self._world.counters.leave(span.section, self.axles)
        self._withdraw_calls()

    def _withdraw_calls(self) -> None:
        """A crossing that it has turned away from warns until it has left the approach."""
        for call in list(self._behind):
            held = [lead.approach for lead in call.entered if not call.arrival and call.applies(lead)]
            if all(self._occupied.isdisjoint((approach.trigger, *approach.via)) for approach in held):
                self._behind.remove(call)
                call.withdraw()

    def _reach_signal(self, gate: Gate) -> Steps:
        if not self.routed:
            yield from self._world.interlocking.throw(gate.route.switches)
            return
        if gate not in self._asked:
            yield self._board.wait(self.wait_s)
            yield from self.set_routes()
        yield from self._board.wait_until(lambda: gate in self._cleared)

    def _set(self, gates: Sequence[Gate]) -> Steps:
        self._asked.update(gates)
        for gate in gates:
            yield from self._world.interlocking.lock(gate.route, self)
            self._locked.append(gate.route)
            self._board.env.process(self._clear_signal(gate))
        yield self._board.wait(2.5)

    def _clear_signal(self, gate: Gate) -> Steps:
        yield self._board.wait(1.5)
        due = self._board.now
        for call in self._calls:
            delay = call.visit.delays.get(gate.route.id)
            if delay and self._occupied and delay.near <= self.head:
                call.start()
                due = max(due, call.since + delay.seconds)
        if gate is self.early_signal:
            self._board.later(1, partial(self._board.set, self._aspect(gate), 1))
        yield self._board.wait(due - self._board.now)
        self._board.set(self._aspect(gate), 1)
        self._cleared.add(gate)

    def _aspect(self, gate: Gate) -> str:
        return f"{gate.route.signal}.{_ASPECTS[self.path.kind]}"

    def _route_locked(self, route: Route) -> None:
        for call in self._calls:
            call.route_locked(route)

    def _release(self, route: Route) -> None:
        if route in self._locked:
            self._locked.remove(route)
            self._world.interlocking.release(route)

    def _reach_road(self, call: Call) -> None:
        since, limits, arrival = call.logic.warning_since, call.logic.limits, call.arrival
        warning_s = 0 if since is None else self._board.now - since
        dawdled_s = (self._board.time - arrival) / SECOND - call.visit.last_metres_s
        passage = TruePassage(
            crossing=call.visit.crossing,
            approaches=tuple(dict.fromkeys(call.announced_by)),
            train=self.number,
            direction=self.path.direction,
            axles=self.axles,
            arrival=arrival,
            at_road=self._board.time,
            warning_s=warning_s,
            provable_s=max(warning_s - dawdled_s, 0) if warning_s else 0,
            owed_s=limits.tL - limits.tr if self.routed else 0,
        )
        self._world.truth.passages.append(passage)
