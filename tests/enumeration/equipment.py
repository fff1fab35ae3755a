"""A crossing's relay logic, which knows only its contacts, and so acts on a faulty one as on a sound one."""

from collections import Counter, defaultdict
from heapq import heapify, heappop, heappush

from tests.campaign.spells import Spells

_RELAY = 300
_LOWERING = 8000
_RAISING = 7000


def operate(installation, inputs, end, faults=()):
    """When each contact is 1, given the spells of the inputs and the faults that are real."""
    return _Equipment(installation, inputs, faults).run(end)


class _Equipment:
    def __init__(self, installation, inputs, faults):
        self._installation, self._faults = installation, faults
        self._changes = defaultdict(list)
        for point, spells in inputs.items():
            for start, end in spells:
                self._changes[start].append((point, True))
                self._changes[end].append((point, False))
        self._wake = [0, *self._changes, *(time for fault in faults for time in (fault.start, fault.end))]
        heapify(self._wake)
        self._now, self._forced = -1, {}
        self._driven = dict.fromkeys([*installation.inputs, *inputs], False)
        self._value, self._before, self._turns = defaultdict(bool), {}, defaultdict(list)
        self._relays = {}
        self._annulled, self._came_from = set(), {}
        self._coming, self._leaving = Counter(), Counter()
        self._timed_out = False

    def run(self, end):
        while self._wake and self._wake[0] < end:
            if (now := heappop(self._wake)) > self._now:
                self._now = now
                self._step()
        spells = (
            (point, Spells(zip(turns[::2], [*turns[1::2], end], strict=False)))
            for point, turns in self._turns.items()
        )
        return defaultdict(Spells, spells)

    def _step(self):
        self._before, self._forced = self._value.copy(), {}
        for fault in self._faults:
            if fault.start <= self._now < fault.end:
                self._forced |= fault.forces()
        self._driven.update(self._changes.get(self._now, ()))
        for point, value in self._driven.items():
            self._set(point, value)
        self._drive_outputs(*self._detect())

    def _set(self, point, value):
        value = bool(self._forced.get(point, value))
        if value != self._value[point]:
            self._value[point] = value
            self._turns[point].append(self._now)
        return value

    def _rose(self, point):
        return self._value[point] and not self._before[point]

    def _fell(self, point):
        return self._before[point] and not self._value[point]

    def _relay(self, name, coil, picks_up, drops=0):
        """A relay that follows its coil once that has held for a time. At the start it has long done so."""
        state, last, since = self._relays.get(name, (coil, coil, 0))
        delay = picks_up if coil else drops
        if coil != last:
            since = self._now
            heappush(self._wake, since + delay)
        if self._now >= since + delay:
            state = coil
        self._relays[name] = (state, coil, since)
        return state

    def _detect(self):
        """Whether a train is announced at all, and whether one calls for the warning."""
        installation, announced, calls = self._installation, False, False
        for approach in installation.approaches:
            coming = self._by_treadle(approach) if installation.has_treadles else self._by_section(approach)
            deferred = self._relay(approach.id, bool(coming), 1000 * installation.deferral_s)
            on_road = approach.road and self._value[approach.road]
            if installation.released_by_approach and self._came_from.get(approach.track):
                on_road = False
            announced, calls = announced or coming or on_road, calls or deferred or on_road
        return bool(announced), bool(calls)

    def _by_section(self, approach):
        value, trigger = self._value, approach.before[0]
        if approach.route:
            return value[approach.route] and any(value[point] for point in approach.before)
        # The section that a train leaves through is annulled until it frees.
        if not value[trigger]:
            self._annulled.discard(trigger)
        if approach.road is None:
            leaves = self._before[approach.beyond] and approach.beyond not in self._annulled
        else:
            leaves = value[approach.road] and self._came_from.get(approach.track) == approach.beyond
        if leaves and self._rose(trigger):
            self._annulled.add(trigger)
        coming = value[trigger] and trigger not in self._annulled
        if approach.road and coming and self._rose(approach.road):
            self._came_from[approach.track] = trigger
        if approach.road and not value[approach.road]:
            self._came_from.pop(approach.track, None)
        return coming

    def _by_treadle(self, approach):
        """Trains are counted in at a treadle, and out when they clear the road."""
        treadle = approach.before[0]
        if self._rose(treadle):
            if self._leaving[treadle]:
                self._leaving[treadle] -= 1
            else:
                self._coming[treadle] += 1
        if self._fell(approach.road) and self._coming[treadle]:
            self._coming[treadle] -= 1
            if self._installation.detection == "treadles":
                self._leaving[approach.beyond] += 1
        return self._coming[treadle] > 0

    def _drive_outputs(self, announced, calls):
        installation, limits = self._installation, self._installation.limits
        closing = self._relay("closing", calls, round(1000 * installation.reaction_s), _RELAY)
        if installation.timeout_s:
            restarted = self._timed_out and any(map(self._rose, installation.inputs))
            self._timed_out = self._relay("timer", closing and not restarted, 1000 * installation.timeout_s)
        switched_out = self._set("X.switched_out", False)
        closing = closing and not self._timed_out and not switched_out

        lit = self._value["X.warning"]
        raised = True
        for boom in installation.booms:
            prering = round(1000 * (limits.tzz if boom.endswith("C") else limits.tz)) + 400
            lower = self._relay(f"{boom} timer", lit, prering) and closing
            raised &= self._set(f"{boom}.up", self._relay(f"{boom}.up", not lower, _RAISING))
            self._set(f"{boom}.down", self._relay(f"{boom}.down", lower, _LOWERING))
        warning = self._set("X.warning", self._relay("warning", closing or (lit and not raised), 0, _RELAY))
        if warning != lit:
            heappush(self._wake, self._now + 1)

        self._set("X.lights", self._relay("lights", warning, 200))
        at_rest = not (warning or announced or switched_out or self._annulled)
        white = self._relay("white", at_rest, _RELAY)
        self._set("X.positive", white and "positive" in installation.also)
        for lamp in installation.lamps:
            self._set(lamp, True)
