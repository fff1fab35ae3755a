"""Lawful traffic: where each train is at each moment, and what that does to sections, routes and signals.

Trains and the interlocking keep to their script whatever the crossing does, as if nobody noticed a fault.
"""

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from tests.campaign.spells import Spells
from tests.enumeration.installations import APPROACH_M, ENTRY_SIGNAL_M, PERMITTED, ROAD_M, Approach

_STEP = 100
_ACCELERATION = 0.7
_OUTSIDE_M = APPROACH_M + 350
_AFTERMATH = 100_000
_PARKED = 10**9


class Train(NamedTuple):
    sign: int = 1
    stops: tuple[tuple[float, float], ...] = ()
    """Where its head stops, in metres past the near edge of the road, and for how many seconds."""
    speed: float = PERMITTED
    length: float = 100
    after_s: float = 0
    track: int = 0
    goes_on: bool = True
    """False if it stays at its last stop."""
    route: str = "ahead"
    """In a station: set `ahead`, set once the train is `held` at its signal, or first `taken back`."""


class Visit(NamedTuple):
    """One train on the road once."""

    approach: Approach
    entered: int
    """Its head enters the approach."""
    arrival: int
    """Its head enters the arrival section."""
    at_road: int
    off_road: int
    gone: int
    """It has left the last section."""
    signalled: int
    """Its signal clears; 0 where there is none."""


class Traffic(NamedTuple):
    contacts: dict[str, Spells]
    visits: list[Visit]
    end: int


def scenarios_of(installation):
    """By name, the trains of each scenario that can lawfully run there."""
    if installation.detection == "station":
        return _in_a_station(installation)
    cleared_s = (APPROACH_M + ROAD_M + installation.reach_m + 100) / PERMITTED
    scenarios = {
        "plain": [Train()],
        "railcar": [Train(-1, length=14)],
        "slow": [Train(-1, speed=8, length=300)],
        "stop-before-road": [Train(stops=((-40, 60),))],
        "stop-on-road": [Train(-1, stops=((50, 60),))],
        "stop-with-tail-on-road": [Train(stops=((102, 90),))],
        "follower": [Train(), Train(after_s=cleared_s + 4)],
        "one-each-way": [Train(), Train(-1, after_s=cleared_s + 75)],
    }
    if not installation.has_treadles:
        scenarios["set-back"] = [Train(-1, stops=((-400, 20), (-1100, 20)))]
        scenarios["set-back-from-road"] = [Train(stops=((12, 20), (-1100, 0)), goes_on=False)]
    if installation.timeout_s:
        scenarios["timed-out-before-road"] = [Train(stops=((-40, installation.timeout_s),))]
        scenarios["timed-out-and-set-back"] = [Train(-1, stops=((-400, installation.timeout_s), (-1100, 20)))]
        scenarios["timed-out-on-road"] = [Train(stops=((50, installation.timeout_s),))]
    if installation.tracks > 1:
        # The second track adds nothing to most of what one train can do.
        scenarios = {name: scenarios[name] for name in ("plain", "stop-on-road")}
        scenarios["meeting"] = [Train(), Train(-1, track=1, after_s=2)]
        scenarios["second-as-first-clears"] = [Train(), Train(-1, track=1, after_s=cleared_s + 3)]
        scenarios["passing-a-standing-train"] = [Train(stops=((-40, 90),)), Train(track=1, after_s=40)]
    return scenarios


def _in_a_station(installation):
    at_entry, at_exit = ENTRY_SIGNAL_M - 10, -installation.reach_m - 10
    return {
        "arrival": [Train(stops=((500, 0),), goes_on=False)],
        "through": [Train(-1)],
        "slow": [Train(speed=8, length=300)],
        "stop-on-road": [Train(stops=((50, 60),))],
        "held-at-signal": [Train(stops=((at_entry, 80),), route="held")],
        "departure": [Train(-1, stops=((at_exit, 80),), route="held")],
        "route-taken-back": [Train(stops=((at_entry, 260),), route="taken back")],
    }


@cache
def traffic_of(installation, scenario, mirrored=False):
    spans, visits = defaultdict(list), []
    for train in scenarios_of(installation)[scenario]:
        run = _Run(installation, train._replace(sign=-train.sign) if mirrored else train)
        for point, spells in run.contacts.items():
            spans[point] += spells
        visits += run.visits()
    end = max(visit.off_road for visit in visits) + _AFTERMATH
    end = max(end, *(last + 20_000 for each in spans.values() for _, last in each if last < _PARKED))
    contacts = {point: Spells.joined((a, min(b, end)) for a, b in each) for point, each in spans.items()}
    return Traffic(defaultdict(Spells, contacts), sorted(visits, key=lambda visit: visit.at_road), end)


class _Run:
    def __init__(self, installation, train):
        self._installation, self._train = installation, train
        self._approach = next(
            each for each in installation.approaches if (each.track, each.sign) == (train.track, train.sign)
        )
        self._start, self._heads, self._waits = round(train.after_s * 10) * _STEP, [], []
        self._drive()
        self.contacts = self._contacts()

    def _drive(self):
        """It comes in at speed, and brakes and accelerates evenly."""
        train, head, speed, seconds = self._train, -_OUTSIDE_M + 0.5, self._train.speed, _STEP / 1000
        away = [(_OUTSIDE_M + ROAD_M + train.length, 0)] if train.goes_on else []
        for target, wait_s in (*train.stops, *away):
            while (left := abs(target - head)) > 0.01:
                speed = min(train.speed, speed + _ACCELERATION * seconds, math.sqrt(2 * _ACCELERATION * left))
                head += math.copysign(min(speed * seconds, left), target - head)
                self._heads.append(head)
            stopped, speed = self._time(len(self._heads)), 0
            self._heads += [head] * round(wait_s / seconds)
            self._waits.append((stopped, self._time(len(self._heads))))

    def _time(self, step):
        return self._start + step * _STEP

    def _over(self, low, high):
        """When any part of the train is between these positions."""
        if self._train.sign < 0:
            low, high = ROAD_M - high, ROAD_M - low
        high += self._train.length
        inside = [False, *(low <= head < high for head in self._heads)]
        turns = [self._time(step) for step in range(len(self._heads)) if inside[step] != inside[step + 1]]
        return Spells(zip(turns[::2], [*turns[1::2], _PARKED], strict=False))

    def _contacts(self):
        installation, approach, contacts = self._installation, self._approach, {}
        for name, (track, low, high) in installation.sections.items():
            if track == self._train.track:
                contacts[f"{name}.occupied"] = self._over(low, high)
        if installation.detection == "one-way treadles":
            del contacts[approach.beyond]
        if approach.signal:
            contacts[approach.route], contacts[approach.signal] = self._route_and_signal(contacts)
        return contacts

    def _route_and_signal(self, contacts):
        approach = self._approach
        delay = 1000 * self._installation.signal_delay_s(approach) + 500
        passed = self._over(approach.signal_m, approach.signal_m)[0][0] + 1000
        released = contacts[approach.road][0][1] + 1000
        if self._train.route == "ahead":
            return Spells([(self._start + 3000, released)]), Spells([(self._start + 4000, passed)])
        stopped, leaves = self._waits[0]
        locked, clear = [(leaves - 5000 - delay, released)], [(leaves - 5000, passed)]
        if self._train.route == "taken back":
            # The route holds for as long as a running train would need to stop.
            put_back = stopped + 15_000 + delay
            locked.append((stopped + 5000, put_back + 90_000))
            clear.append((stopped + 5000 + delay, put_back))
        return Spells.joined(locked), Spells.joined(clear)

    def visits(self):
        approach, contacts = self._approach, self.contacts
        gone = max(end for spells in contacts.values() for _, end in spells)
        for at_road, off_road in self._over(0, ROAD_M):
            entered, arrival, signalled = (
                max((start for start, _ in contacts.get(point, ()) if start <= at_road), default=0)
                for point in (approach.before[0], approach.arrival, approach.signal)
            )
            yield Visit(approach, entered, arrival, at_road, off_road, gone, signalled)
