"""Tells the equipment's own relays from the inputs that a train moves.

Another input's edge comes just before nearly every edge of a relay. A section has no such cause.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from pzsdiag.core.times import MILLISECOND
from pzsdiag.logs.learning.delays import delay_to, sample, usual
from pzsdiag.logs.learning.inputs import Contact, Inputs

Edge = Literal["start", "end"]
_EDGES: tuple[Edge, ...] = ("start", "end")

RELAY = 700 * MILLISECOND
"""One relay follows another within this time."""
_REPEATER = 300 * MILLISECOND
_INSTANT = 20 * MILLISECOND
_NEARLY_ALWAYS = 0.8


class _Cause(NamedTuple):
    contact: Contact
    edge: Edge
    explained: set[int]
    """The edges that it comes just before, or at one instant with."""
    is_first: bool
    is_sooner: bool
    """The times show it first, and not only the rows, which one scan may write in the order of its inputs."""


class Causes:
    def __init__(self, inputs: Inputs) -> None:
        self._window = RELAY + inputs.resolution
        edges: list[tuple[int, Contact, Edge]] = []
        for contact in inputs.contacts.values():
            edges += ((time, contact, "start") for time in contact.starts)
            edges += ((time, contact, "end") for time in contact.ends)
        edges.sort(key=lambda edge: edge[0])
        self._edges, self._times = edges, [edge[0] for edge in edges]
        self._causes: dict[tuple[Contact, Edge], list[_Cause]] = {}
        for contact in inputs.contacts.values():
            self._causes[contact, "start"] = self._find(contact, sample(contact.starts))
            self._causes[contact, "end"] = self._find(contact, sample(contact.ends))

    def is_relay(self, contact: Contact) -> bool:
        if self._moves_as_others_end(contact):
            return True
        ending = [cause for cause in self._causes[contact, "end"] if self._may_end_a_relay(cause)]
        return self.follows(contact, "start") and _explain(contact, ending)

    def follows(self, contact: Contact, edge: Edge, after: Edge | None = None) -> bool:
        """Whether nearly all of these edges come just after another input's, or after that kind of edge."""
        causes = self._causes[contact, edge]
        return _explain(
            contact, [cause for cause in causes if cause.is_first and after in (None, cause.edge)]
        )

    def ends_as_relay(self, contact: Contact) -> bool:
        """Whether it returns a relay's delay after another input does. A timer may have started it."""
        causes = self._causes[contact, "end"]
        return _explain(contact, [cause for cause in causes if cause.edge == "end" and cause.is_sooner])

    def ends_after_others(self, contact: Contact) -> set[int]:
        """Those of a sample of its ends that come just after another input's end."""
        causes = self._causes[contact, "end"]
        return set().union(*(cause.explained for cause in causes if cause.edge == "end" and cause.is_first))

    def original_of(self, contact: Contact) -> Contact | None:
        """The input that this one only repeats."""
        leaders = (cause.contact for cause in self._causes[contact, "start"] if cause.edge == "start")
        return next((each for each in leaders if repeats(contact, each, self._window, _REPEATER)), None)

    def _moves_as_others_end(self, contact: Contact) -> bool:
        """So does the annulment. No section begins just as another input ends, so the order need not show."""
        return all(
            _explain(contact, [cause for cause in self._causes[contact, edge] if cause.edge == "end"])
            for edge in _EDGES
        )

    def _may_end_a_relay(self, cause: _Cause) -> bool:
        """The annulment starts and ends as sections free, and one scan may write that the wrong way round."""
        if not cause.is_first:
            return False
        return cause.is_sooner or (cause.edge == "end" and not self._moves_as_others_end(cause.contact))

    def _find(self, contact: Contact, times: Sequence[int]) -> list[_Cause]:
        delays: dict[tuple[Contact, Edge], dict[int, int]] = defaultdict(dict)
        for time in times:
            first = bisect_left(self._times, time - self._window)
            last = bisect_right(self._times, time + self._window)
            for other_time, other, edge in self._edges[first:last]:
                if other is not contact:
                    delays[other, edge][time] = time - other_time
        causes = []
        for (other, edge), found in delays.items():
            if len(found) < min(len(times), max(2, len(times) / 20)):
                continue
            # Where a record keeps no order within a second, only the mean shows which edge comes first.
            delay = usual(found.values())
            lead = delay or sum(found.values())
            is_first = lead > 0 or (lead == 0 and other.name < contact.name)
            if -_INSTANT <= delay <= RELAY:
                explained = {time for time, each in found.items() if each >= -_INSTANT}
                before, after = sum(each > _INSTANT for each in found.values()), len(found) - len(explained)
                is_sooner = before - after >= max(3, len(found) / 10)
                causes.append(_Cause(other, edge, explained, is_first, is_sooner))
        return causes


def _explain(contact: Contact, causes: Sequence[_Cause]) -> bool:
    explained = set().union(*(cause.explained for cause in causes))
    return len(explained) >= _NEARLY_ALWAYS * len(sample(contact.spells))


def repeats(contact: Contact, original: Contact, longest: int, mean_at_most: int) -> bool:
    """Whether it makes the same spells as the original, each edge a little later."""
    spells, total = sample(contact.spells), 0
    enough = 0.95 * len(spells)
    if abs(len(contact.spells) - len(original.spells)) > 0.1 * len(original.spells):
        return False
    for own, leading in ((sample(contact.starts), original.starts), (sample(contact.ends), original.ends)):
        found = [delay_to(leading, time, -longest, 0) for time in own]
        delays = [-delay for delay in found if delay is not None]
        if len(delays) < enough or sum(delays) > mean_at_most * len(delays):
            return False
        total += sum(delays)
    return total > 0 or original.name < contact.name
