"""A log's inputs, each reduced to its value at rest and the spells in which it left that value."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby, pairwise
from operator import or_
from pathlib import PurePath
from statistics import median
from typing import NamedTuple

from pzsdiag.core.events import Event, is_status_point
from pzsdiag.core.times import MILLISECOND, MINUTE, to_ns
from pzsdiag.logs.reading.reader import Log, Progress, no_progress
from pzsdiag.site.recorder import RecorderSettings

_BOUNCE = 200 * MILLISECOND
# A flasher's dark phase, a lost shunt and the gap between two axles are all shorter.
_BREAK = 2500 * MILLISECOND
# No hold counts for longer, so that one train which stands for hours does not make "occupied" the rest.
_LONGEST_HOLD = 10 * MINUTE
_PULSES_OF_FLASHER = 5
_BITS = 32


class Spell(NamedTuple):
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start


def middling(spells: Iterable[Spell]) -> Spell:
    """The one of median length, to show a person."""
    ordered = sorted(spells, key=lambda spell: spell.length)
    return ordered[len(ordered) // 2]


@dataclass(frozen=True, slots=True, eq=False)
class Contact:
    name: str
    rest: int
    spells: tuple[Spell, ...]
    """Only those whose start and end were both seen, with bounce and brief breaks taken out."""
    starts: tuple[int, ...]
    ends: tuple[int, ...]
    flashes: bool
    """Its spells consist of many pulses."""
    changes: int
    source: str
    """The log's name for it, or for the packed word that holds it."""
    bit: int | None

    @property
    def usual_length(self) -> float:
        return median(spell.length for spell in self.spells) if self.spells else 0

    def during(self, span: Spell) -> tuple[Spell, ...]:
        return self.spells[bisect_left(self.ends, span.start) : bisect_right(self.starts, span.end)]

    def at(self, time: int) -> Spell | None:
        return next(iter(self.during(Spell(time, time))), None)


@dataclass(frozen=True, slots=True)
class Inputs:
    contacts: dict[str, Contact]
    others: tuple[str, ...]
    """The inputs that hold numbers or text."""
    resolution: int
    start: int
    end: int
    files: str
    timezone: str | None
    """The zone that the times were read in; None if they state their own."""
    recorder: RecorderSettings


def read_inputs(
    log: Log, progress: Progress = no_progress, recorder: RecorderSettings | None = None
) -> Inputs:
    """`log` comes from `open_raw_logs`. `recorder` says how it was read, for the site file to repeat."""
    by_name: dict[str, list[Event]] = defaultdict(list)
    for event in log.events(progress):
        by_name[event.point].append(event)
    contacts, others = {}, []
    for name, events in sorted(by_name.items()):
        if is_status_point(name):
            continue
        values = Counter(event.value for event in events if event.value is not None)
        # One damaged row must not take a section out of the description. The analysis names that row.
        if values[0] + values[1] > 0.9 * values.total():
            if not values.keys() <= {0, 1}:
                events = [each if each.value in (0, 1) else each._replace(value=None) for each in events]
            contacts[name] = _contact(name, None, events, log.end)
        elif bits := [_contact(name, bit, each, log.end) for bit, each in _bits(events)]:
            contacts |= {contact.name: contact for contact in bits}
        else:
            others.append(name)
    names = [PurePath(file.name).name for file in log.files]
    return Inputs(
        contacts=contacts,
        others=tuple(others),
        resolution=to_ns(max((file.resolution_s for file in log.files), default=0)),
        start=log.start,
        end=log.end,
        files=", ".join(names if len(names) <= 3 else [*names[:3], "…"]),
        timezone=next((file.zone for file in log.files if file.zone), None),
        recorder=recorder or RecorderSettings(),
    )


def _bits(events: Sequence[Event]) -> Iterator[tuple[int, list[Event]]]:
    """The bits that move, if this is a packed word. Unlike a measurement, it changes bit by bit."""
    values = [event.value for event in events if event.value is not None]
    if not all(value % 1 == 0 and 0 <= value < 2**_BITS for value in values):
        return
    steps = [int(one) ^ int(other) for one, other in pairwise(values)]
    single = [step for step in steps if step.bit_count() == 1]
    # A value that only wavers by one does so in its lowest bit, and every other step of a count does too.
    if len(single) < len(steps) / 2 or single.count(1) > 0.8 * len(single) or len(set(single)) < 2:
        return
    moving = reduce(or_, steps)
    for bit in range(_BITS):
        if moving >> bit & 1:
            own = (each._replace(value=each.value and int(each.value) >> bit & 1) for each in events)
            yield bit, [next(same) for _, same in groupby(own, key=lambda event: event.value)]


def _contact(name: str, bit: int | None, events: Sequence[Event], end: int) -> Contact:
    rest = _rest_value(events, end)
    spells: list[Spell] = []
    pulses = 0
    for start, stop, count in _bursts(events, rest):
        if stop - start >= _BOUNCE:
            spells.append(Spell(start, stop))
            pulses += count
    return Contact(
        name=name if bit is None else f"{name} bit {bit}",
        rest=rest,
        spells=tuple(spells),
        starts=tuple(spell.start for spell in spells),
        ends=tuple(spell.end for spell in spells),
        flashes=pulses > _PULSES_OF_FLASHER * len(spells),
        changes=sum(event.value is not None and not event.baseline for event in events),
        source=name,
        bit=bit,
    )


def _rest_value(events: Sequence[Event], end: int) -> int:
    held: dict[float | None, int] = defaultdict(int)
    for event, following in pairwise(events):
        held[event.value] += min(following.time - event.time, _LONGEST_HOLD)
    held[events[-1].value] += min(end - events[-1].time, _LONGEST_HOLD) + 1
    return int(held[1] > held[0])


def _bursts(events: Sequence[Event], rest: int) -> Iterator[tuple[int, int, int]]:
    """The start, the end and the number of each run of pulses that follow one another closely."""
    start = end = count = 0
    for event, following in pairwise(events):
        if event.value == rest or event.baseline or event.value is None or following.value is None:
            continue
        if count and event.time - end < _BREAK:
            # A rebound as the contact returns must not make the spell longer.
            if event.time - end >= _BOUNCE or following.time - event.time >= _BOUNCE:
                end, count = following.time, count + 1
        else:
            if count:
                yield start, end, count
            start, end, count = event.time, following.time, 1
    if count:
        yield start, end, count
