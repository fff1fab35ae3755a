"""A take: every move of a crossing's contacts around one passage, with the bounce left out."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pzsdiag.analysis.results import Passage
from pzsdiag.core.events import Event, is_status_point, split_point
from pzsdiag.core.timeline import Timeline
from pzsdiag.core.times import MILLISECOND, MINUTE, SECOND
from pzsdiag.site.model import Site
from pzsdiag.site.points import has_role, is_known_contact
from pzsdiag.site.roles import roles_of

_LEAD = 5 * SECOND
# The barriers and the white light come back after the last sign of the train.
_TAIL = 20 * SECOND
_LONGEST = 30 * MINUTE
_STIMULUS_ROLES = {"occupied", "locked", "proceed", "shunt", "call_on", *roles_of("crossing", "command")}


class Step(NamedTuple):
    """A contact's going to a value, for the `nth` time in a take, counted from 0."""

    point: str
    value: int
    nth: int = 0


class Move(NamedTuple):
    time: int
    uncertainty: int


@dataclass(frozen=True, slots=True)
class Take:
    initial: dict[str, Event]
    """The state of each contact at the start. One that was unknown then takes no part."""
    moves: dict[Step, Move]
    """In time order."""
    stimuli: list[Step]
    """Those of the moves that trains and people made. The equipment only answers them."""
    stirred: set[str]
    """The contacts that changed at all, if only for too short a time to make a move."""
    start: int
    until: int
    """Where the take ends, or where a contact went out of sight."""
    is_whole: bool


def is_stimulus(point: str) -> bool:
    return split_point(point)[1] in _STIMULUS_ROLES


def is_normal(passage: Passage) -> bool:
    is_whole = bool(passage.arrival and passage.end)
    return passage.verdict == "ok" and is_whole and not (passage.findings or passage.commands)


def interval_of(passage: Passage) -> tuple[int, int]:
    latest = passage.start + _LONGEST
    return passage.start - _LEAD, min(passage.end or latest, latest) + _TAIL


def take_of(timeline: Timeline, site: Site) -> Take:
    """`timeline` covers the `interval_of` a passage."""
    numbers = {event.point for event in timeline.events if event.value not in (0, 1, None)}
    initial = {
        point: event
        for point, event in timeline.initial.items()
        if event.value in (0, 1) and point not in numbers and _may_be_contact(point)
    }
    until = min(timeline.end, timeline.observed_until)
    changes: dict[str, list[Event]] = {}
    for event in timeline.events:
        if event.point in initial and event.time <= until:
            if event.value is None:
                until = event.time
            else:
                changes.setdefault(event.point, []).append(event)
    edges = sorted(
        (edge for point, events in changes.items() for edge in _edges(initial[point], events, site)),
        key=lambda edge: (edge.time, edge.point),
    )
    moves = dict(_numbered(edges))
    stimuli = [step for step in moves if is_stimulus(step.point)]
    return Take(initial, moves, stimuli, set(changes), timeline.start, until, is_whole=until == timeline.end)


def _may_be_contact(point: str) -> bool:
    """A switch's position follows from the route, or else has nothing to do with this train."""
    if is_status_point(point) or split_point(point)[1] in ("plus", "minus"):
        return False
    return is_known_contact(point) or not has_role(point)


def _edges(before: Event, events: list[Event], site: Site) -> list[Event]:
    """A burst of bounces is one change, at the time of its first; or none, if it ends where it began."""
    debounce = site.contact(before.point).debounce_ms * MILLISECOND
    bursts: list[list[Event]] = []
    for event in events:
        if bursts and event.time - bursts[-1][-1].time <= debounce + event.uncertainty:
            bursts[-1].append(event)
        else:
            bursts.append([event])
    section = site.sections.get(split_point(before.point)[0])
    if section and section.kind == "treadle":
        # It may pulse at every axle, so only its first touch is the same for every train.
        return events[:1]
    edges, value = [], before.value
    for burst in bursts:
        if burst[-1].value != value:
            value = burst[-1].value
            edges.append(burst[0]._replace(value=value))
    return edges


def _numbered(edges: Iterable[Event]) -> Iterator[tuple[Step, Move]]:
    seen: Counter[tuple[str, int]] = Counter()
    for edge in edges:
        change = edge.point, int(edge.value or 0)
        yield Step(*change, seen[change]), Move(edge.time, edge.uncertainty)
        seen[change] += 1
