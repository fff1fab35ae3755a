"""Every single fault of a scenario, and the run that a scenario becomes with some of them."""

import re
from collections import defaultdict
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, MILLISECOND, SECOND
from tests.campaign.spells import Spells
from tests.enumeration.equipment import operate
from tests.enumeration.installations import Installation
from tests.enumeration.scenarios import Traffic, traffic_of

ZERO = 1_772_427_600 * SECOND
DROPPED = (3000, 20_000)
LATE = (4000, 25_000)
OUT_OF_SIGHT = (3000, 40_000)
EVERYTHING = ("all",)
_QUIET_BEFORE = HOUR
"""The line has been seen empty for so long that no earlier train can be about."""
_SHORTEST_PHASE = 450
_OTHER_END = {"up": "down", "down": "up"}


class Fault(NamedTuple):
    kind: str
    """`stuck` to the end of the run, `dropped` to its other value, `late` to change, or `unseen`."""
    real: bool
    """The contact truly has the value, and the equipment acts on it. Otherwise only the record is wrong."""
    points: tuple[str, ...]
    value: int
    """An `unseen` fault that is not real changes no value."""
    start: int
    end: int

    def forces(self):
        """A boom that is truly at one end is not at the other."""
        forced = dict.fromkeys(self.points, self.value)
        boom, _, end = self.points[0].rpartition(".")
        if self.value and end in _OTHER_END:
            forced[f"{boom}.{_OTHER_END[end]}"] = 0
        return forced

    def __str__(self):
        where, span = "real" if self.real else "record", f"{self.start / 1000:.3f}-{self.end / 1000:.3f}"
        return f"{where}:{self.kind}:{','.join(self.points)}={self.value}@{span}"

    @classmethod
    def parse(cls, text):
        where, kind, points, value, start, end = re.split("[:=@-]", text)
        times = (round(1000 * float(each)) for each in (start, end))
        return cls(kind, where == "real", tuple(points.split(",")), int(value), *times)


class Record(NamedTuple):
    """When each contact is known to be 1, and when it is out of sight."""

    on: dict[str, Spells]
    unseen: dict[str, Spells]
    end: int

    def off(self, point):
        """When it is known to be 0; never, for a contact that is not recorded."""
        if point not in self.on:
            return Spells()
        off = self.on[point].complement(0, self.end)
        return off - self.unseen[point] if point in self.unseen else off

    def changes(self):
        """Time, point and value, in order. None is out of sight."""
        rows = []
        for point, on in self.on.items():
            rows += [(start, point, 1) for start, _ in on]
            rows += [(start, point, 0) for start, _ in self.off(point)]
            rows += [(start, point, None) for start, _ in self.unseen.get(point, ()) if start]
        return sorted(rows, key=lambda row: row[:2])

    def __hash__(self):
        return hash(tuple(map(tuple, self.on.values())))

    def events(self):
        events, known = [], {}
        for time, point, value in self.changes():
            baseline = value is not None and known.get(point) is None
            at = ZERO + time * MILLISECOND if time else ZERO - _QUIET_BEFORE
            events.append(Event(len(events), point, value, at, 0, baseline, at))
            known[point] = value
        last = ZERO + self.end * MILLISECOND
        return [*events, Event(len(events), "log.end", 1, last, 0, True, last)]


class Run(NamedTuple):
    installation: Installation
    scenario: str
    faults: tuple[Fault, ...]
    traffic: Traffic
    real: Record
    """What a perfect recorder would have shown."""
    record: Record

    @property
    def name(self):
        return " ".join((self.installation.name, self.scenario, *map(str, self.faults)))


def run_of(installation, scenario, faults=()):
    traffic = traffic_of(installation, scenario)
    real = _operated(installation, scenario, tuple(fault for fault in faults if fault.real))
    on, unseen = dict(real.on), defaultdict(Spells)
    for fault in faults:
        span = Spells([(fault.start, fault.end)])
        for point in installation.recorded if fault.points == EVERYTHING else fault.points:
            if fault.kind == "unseen":
                unseen[point] |= span
            elif not fault.real:
                on[point] = on[point] | span if fault.value else on[point] - span
    for point, spells in unseen.items():
        on[point] -= spells
    return Run(installation, scenario, tuple(faults), traffic, real, Record(on, dict(unseen), traffic.end))


def sound_record(installation, inputs, end, faults=()):
    contacts = operate(installation, inputs, end, faults)
    return Record({point: contacts[point] for point in installation.recorded}, {}, end)


def _operated(installation, scenario, faults):
    if not faults:
        return _without_faults(installation, scenario)
    traffic = traffic_of(installation, scenario)
    return sound_record(installation, traffic.contacts, traffic.end, faults)


@cache
def _without_faults(installation, scenario):
    traffic = traffic_of(installation, scenario)
    return sound_record(installation, traffic.contacts, traffic.end)


def single_faults(installation, scenario):
    """A phase lies between two changes of any contact, or of a train's being on the road."""
    sound = run_of(installation, scenario)
    end, changes = sound.traffic.end, sound.real.changes()
    on_road = (time for visit in sound.traffic.visits for time in (visit.at_road, visit.off_road))
    moments = sorted({*on_road, *(time for time, _, _ in changes)})
    phases = [(a + b) // 2 + 7 for a, b in pairwise(moments) if b - a > _SHORTEST_PHASE]

    faults = []
    for points, real in product(_contacts(installation), (False, True)):
        own = sound.real.on[points[0]]
        turns = [time for time, point, _ in changes if point == points[0] and time]
        for start in phases:
            other = int(not own.holds(start))
            faults.append(Fault("stuck", real, points, other, start, end))
            faults += [Fault("dropped", real, points, other, start, start + each) for each in DROPPED]
            faults += [Fault("unseen", real, points, other, start, start + each) for each in OUT_OF_SIGHT]
        # To stick at the value that it has is the same in every phase up to its next change.
        for turn in turns:
            old = int(not own.holds(turn))
            faults.append(Fault("stuck", real, points, old, turn - 1, end))
            faults += [Fault("late", real, points, old, turn - 1, turn + each) for each in LATE]
    for start in phases:
        faults += [Fault("unseen", False, EVERYTHING, 0, start, start + each) for each in OUT_OF_SIGHT]
        faults.append(Fault("unseen", False, EVERYTHING, 0, 0, start))
    return [fault._replace(end=min(fault.end, end)) for fault in faults]


def _contacts(installation):
    """Boom B and lamp B are the twins of A. One fuse can also put out all the lamps."""
    points = [(point,) for point in installation.recorded if ".B." not in point]
    return [*points, installation.lamps] if installation.lamps else points
