"""A train: it runs along a path, and works the sections, the signals and the crossings as it passes."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from pzsdiag.core.times import SECOND
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.call import WarningCall
from pzsdiag.simulator.motion import Motion
from pzsdiag.simulator.path import KMH, Gate, Lead, Path, PathSection
from pzsdiag.simulator.truth import Overrun, TruePassage
from pzsdiag.simulator.world import World
from pzsdiag.site.track import Route

_Mark = tuple[float, Callable[[], Steps | None]]
_ASPECTS = {"train": "proceed", "call_on": "call_on", "shunt": "shunt"}
_VEHICLE_M = 24
_LOOKS_AGAIN_M = 100
_DROPOUT_S = (0.2, 1.5)


class SimulatedTrain:
    """It brakes for lower speeds, for signals at stop, and for sections that another train holds."""

    def __init__(
        self, world: World, path: Path, pace: float, length: float | None = None, motion: Motion | None = None
    ) -> None:
        self._world, self._board = world, world.board
        world.truth.trains += 1
        self.number = world.truth.trains
        self.length = length or world.rng.uniform(14, path.longest)
        self.axles = 2 * max(round(2 * self.length / _VEHICLE_M), 1)
        self.pace = pace
        """Its speed as a share of the permitted speed."""
        self.motion = motion or Motion(world.rng.uniform(0.3, 1), world.rng.uniform(0.4, 0.9))
        self.wait_s = world.rng.uniform(5, 45)
        """How long it stands at a signal before its route is asked for."""
        self.routed = True
        self.shunts_well = False
        """No track circuit loses it by chance."""
        self.early_signal: Gate | None = None
        """A planted defect: this signal does not wait for the warning."""
        self.head = path.spans[0].enter
        self.path = path
        self._speed: float | None = None
        self._runaway = False
        self._occupied: set[str] = set()
        self._entries: list[tuple[float, float]] = []
        self._calls: list[WarningCall] = []
        self._behind: list[WarningCall] = []
        self._asked: set[Gate] = set()
        self._cleared: set[Gate] = set()
        self._locked: list[Route] = []
        self._marks: deque[_Mark] = deque()
        self.follow(path)
        world.interlocking.on_lock.append(self._route_locked)

    def follow(self, path: Path) -> None:
        """Carry on along another path over the same sections, turning round if it runs the other way."""
        for call in self._calls:
            call.gone()
        self._take(path)
        self._plan(self._marks_ahead())

    def set_back(self, path: Path) -> None:
        """Turn round during the annulment, which holds the warning off until it is at the road again."""
        (leaving,) = self._calls
        self._take(path)
        (call,) = self._calls
        # Where the sections overlap, the logic takes it for a train from the other side.
        visit, overlapping = call.visit, len(path.spans) == 2
        self._plan(
            [
                *self._section_marks(),
                (visit.arrival, leaving.gone),
                (visit.arrival, call.start),
                *self._road_marks(call, visit.gone if overlapping else visit.release),
            ]
        )

    def divide(self) -> "SimulatedTrain":
        """Uncouple the rear half of a train that stands in one section."""
        rear = SimulatedTrain(self._world, self.path, self.pace, self.length / 2)
        self.length -= rear.length
        rear.axles = self.axles // 4 * 2
        self.axles -= rear.axles
        self._plan(mark for mark in self._marks_ahead() if mark[0] >= self.head)
        rear.head, rear._speed, rear._occupied = self.head - self.length, 0, set(self._occupied)
        for section in self._occupied:
            self._world.detection.enter(section, rear, axles=0)
        rear.follow(self.path)
        return rear

    def run_away(self) -> None:
        """From now on it passes every signal, with no route."""
        self.routed, self._runaway = False, True
        self._cleared.update(self.path.gates)

    def set_routes(self, before: Gate | None = None) -> Steps:
        """Lock the routes ahead, up to the signal `before` or the next at which it must stop."""
        gates: list[Gate] = []
        for gate in self.path.gates:
            if gate is before or (gate in self.path.stops and gate.stop > self.head):
                break
            if gate.at > self.head and gate not in self._asked:
                gates.append(gate)
        yield from self._set(gates[:1] if self.path.kind == "shunt" else gates)

    def run(self, until: float = math.inf, stop: float = math.inf) -> Steps:
        """Until the head passes `until`, or the tail has left the last section. It brakes for `stop`."""
        while self._marks and self._marks[0][0] < until:
            position, action = self._marks.popleft()
            yield from self._move(position, stop)
            if waiting := action():
                yield from waiting
        if self._marks:
            yield from self._move(until, stop)
        elif self._route_locked in self._world.interlocking.on_lock:
            self._world.interlocking.on_lock.remove(self._route_locked)

    def halt(self, position: float, seconds: float = 0) -> Steps:
        yield from self.run(position, stop=position)
        yield self._board.wait(seconds)

    def _move(self, position: float, stop: float) -> Steps:
        speeds = self.path.speeds
        while self.head < position:
            obstacle = self._obstacle()
            there = position if obstacle == math.inf else min(position, self.head + _LOOKS_AGAIN_M)
            nearest = max(min(stop, obstacle), there)
            if self._speed is None:
                self._speed = self.motion.highest(speeds, self.pace, self.head, nearest)
            seconds, self._speed = self.motion.run(speeds, self.pace, self.head, there, self._speed, nearest)
            yield self._board.wait(seconds)
            self.head = there

    def _obstacle(self) -> float:
        """Where it will have to stand, unless the way clears first."""
        admits, head = self._world.detection.admits, self.head
        signals = [gate.stop for gate in self.path.gates if gate.stop > head and gate not in self._cleared]
        held = [
            span.enter for span in self.path.spans if span.enter > head and not admits(span.section, self)
        ]
        return min([math.inf, *signals, *held])

    def _take(self, path: Path) -> None:
        if path.direction != self.path.direction:
            self.head = self.length - self.head
            self._entries.clear()
        for route in list(self._locked):
            self._release(route)
        self._behind += self._calls
        self._withdraw_calls()
        self.path = path
        ahead = (visit for visit in path.visits if visit.arrival >= self.head)
        self._calls = [WarningCall(self._world, visit, self.number) for visit in ahead]
        self._asked.clear()
        self._cleared.clear()

    def _plan(self, marks: Iterable[_Mark]) -> None:
        """Marks at one position happen in the order given."""
        self._marks = deque(sorted(marks, key=lambda mark: mark[0]))

    def _marks_ahead(self) -> Iterator[_Mark]:
        for gate in self.path.gates:
            if gate.at > self.head:
                yield gate.stop, partial(self._reach_signal, gate)
                yield gate.at + 2, partial(self._pass_signal, gate)
                yield gate.release + self.length + 5, partial(self._release, gate.route)
        yield from self._section_marks()
        for call in self._calls:
            for lead in call.visit.leads:
                yield lead.start, partial(self._enter_approach, call, lead)
            if call.visit.shunting is not None:
                yield call.visit.shunting, call.start
            yield from self._road_marks(call, call.visit.release)

    def _section_marks(self) -> Iterator[_Mark]:
        detection, rng = self._world.detection, self._world.rng
        for span in self.path.spans:
            if span.section not in self._occupied:
                if span.enter < self.head:
                    continue
                yield span.enter, partial(self._enter, span)
                yield from self._treadle_marks(span)
                if detection.shunt_loss and rng.random() < detection.shunt_loss:
                    yield rng.uniform(span.enter + 5, span.leave), partial(self._lose_shunt, span)
            yield span.leave + self.length, partial(self._leave, span)

    def _treadle_marks(self, span: PathSection) -> Iterator[_Mark]:
        if span.treadle is None:
            return
        press = partial(self._world.detection.press, span.section)
        if self._world.detection.treadles[span.section]:
            yield from ((span.treadle + n * self.length / self.axles, press) for n in range(self.axles))
        else:
            yield span.treadle, press
            yield span.treadle + self.length, partial(self._board.set, f"{span.section}.occupied", 0)

    def _road_marks(self, call: WarningCall, release: float) -> Iterator[_Mark]:
        visit = call.visit
        yield visit.arrival, call.arrive
        yield visit.edge, partial(self._reach_road, call)
        if visit.beyond is not None:
            yield visit.beyond, partial(call.note, "beyond")
        yield visit.far_edge + self.length, partial(call.note, "off_road")
        yield release + self.length, call.release
        yield visit.clear + self.length, call.clear
        yield visit.gone + self.length, call.gone

    def _enter(self, span: PathSection) -> Steps:
        yield from self._board.wait_until(partial(self._world.detection.admits, span.section, self))
        if not self.routed:
            self._overrun_signals_before(span)
        self._occupied.add(span.section)
        self._entries.append((span.enter, self._board.now))
        self._world.detection.enter(span.section, self, self.axles)

    def _overrun_signals_before(self, span: PathSection) -> None:
        """With no route, shunting signals stand against it too."""
        behind = self.path.sections[: self.path.sections.index(span.section)][-1:]
        for signal in self._world.site.signal:
            if signal.section in behind and signal.direction == self.path.direction:
                self._world.truth.overruns.append(Overrun(signal.id, self.number, self._board.time))

    def _enter_approach(self, call: WarningCall, lead: Lead) -> None:
        call.enter(lead, at_its_start=lead.start == self.head)

    def _lose_shunt(self, span: PathSection) -> None:
        """The crossing's logic bridges so short a loss, and only the recorder sees it."""
        detection = self._world.detection
        if detection.is_circuit(span.section) and not self.shunts_well:
            self._world.spawn(
                detection.drop_out(span.section, self.number, self._world.rng.uniform(*_DROPOUT_S))
            )

    def _leave(self, span: PathSection) -> None:
        self._occupied.remove(span.section)
        self._world.detection.leave(span.section, self, self.axles)
        self._withdraw_calls()

    def _withdraw_calls(self) -> None:
        """A crossing that it has turned away from warns until it has left the approach."""
        for call in list(self._behind):
            held = [lead.approach for lead in call.entered if not call.arrival and call.applies(lead)]
            if all(self._occupied.isdisjoint((approach.trigger, *approach.via)) for approach in held):
                self._behind.remove(call)
                call.release()

    def _reach_signal(self, gate: Gate) -> Steps:
        if self._runaway:
            return
        if not self.routed:
            yield from self._world.interlocking.throw(gate.route.switches)
            return
        if gate not in self._asked:
            yield self._board.wait(self.wait_s)
            yield from self.set_routes()
        yield from self._board.wait_until(lambda: gate in self._cleared)

    def _pass_signal(self, gate: Gate) -> None:
        aspect = self._aspect(gate)
        if self.routed and not self._board.shown.get(aspect, 1):
            self._world.truth.overruns.append(Overrun(gate.route.signal, self.number, self._board.time))
        self._board.set(aspect, 0)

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

    def _reach_road(self, call: WarningCall) -> None:
        since, limits, arrival = call.logic.warning_since, call.logic.limits, call.arrival
        warning_s = 0 if since is None or not call.logic.lights_work else self._board.now - since
        dawdled_s = (self._board.time - arrival) / SECOND - call.visit.last_metres_s
        call.truth.passage = TruePassage(
            crossing=call.visit.crossing,
            approaches=tuple(dict.fromkeys(call.announced_by)),
            train=self.number,
            direction=self.path.direction,
            axles=self.axles,
            arrival=arrival,
            at_road=self._board.time,
            warning_s=warning_s,
            provable_s=max(warning_s - dawdled_s, 0) if warning_s else 0,
            owed_s=limits.tL - limits.tr if self.routed or self._runaway else 0,
            routed=self.routed or bool(call.announced_by),
            speed_kmh=(self._speed or 0) / KMH,
            timed_kmh=self._timed_kmh(),
        )
        self._world.truth.passages.append(call.truth.passage)

    def _timed_kmh(self) -> float | None:
        if len(self._entries) < 2:
            return None
        (first, then), (second, now) = self._entries[-2:]
        return (second - first) / (now - then) / KMH
