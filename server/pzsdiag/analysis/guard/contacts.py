"""All that the guard knows: what each contact shows, since when, and what it showed before."""

from collections.abc import Iterable

from pzsdiag.analysis.moments import NEVER
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND

SHORTEST_HEADWAY = 5 * SECOND
"""This is too short for one train to leave a section and for another to enter it."""
TOGETHER = SECOND
"""Contacts that are read within this time of each other have no known order."""


def _is_brief(since: int, until: Event) -> bool:
    return until.time - since < SHORTEST_HEADWAY


class Contacts(dict[str, Event]):
    """By point: its last event."""

    def __init__(self) -> None:
        super().__init__()
        self._hidden: dict[str, Event] = {}
        """For a point that is out of sight: its last event before that."""
        self._came_on: dict[str, int] = {}
        """When a point came on, not counting the moments for which it has dropped out since."""
        self._off_since: dict[str, int] = {}
        """Since when it had been off before that; NEVER if it was not seen off."""

    def note(self, event: Event) -> None:
        """After a moment out of sight, a contact that shows what it showed has not changed."""
        point, last = event.point, self.get(event.point)
        self[point] = event
        if event.value is None:
            if last:
                self._hidden[point] = last
            return
        hidden = self._hidden.pop(point, None)
        if last and hidden and hidden.value == event.value and _is_brief(last.time - last.uncertainty, event):
            self[point] = hidden
        elif event.value:
            off = last if last and last.value == 0 else None
            dropped_out = off and not off.baseline and point in self._came_on and _is_brief(off.time, event)
            if not dropped_out:
                self._came_on[point], self._off_since[point] = event.time, off.time if off else NEVER

    def value(self, point: str) -> float | None:
        return self[point].value if point in self else None

    def occupied(self, section: str) -> float | None:
        """A faulty counter shows occupied, which means nothing. It is faulty until it is seen to be sound."""
        fault = self._hidden.get(f"{section}.fault") or self.get(f"{section}.fault")
        return None if fault and fault.value else self.value(f"{section}.occupied")

    def change(self, section: str) -> Event:
        return self[f"{section}.occupied"]

    def since(self, section: str) -> int:
        return self[f"{section}.occupied"].time

    def held_since(self, section: str) -> int:
        """A section that was free for too short a time to hold another train has held this one all along."""
        return self._came_on[f"{section}.occupied"]

    def was_free_since(self, section: str) -> int:
        """Before its present occupation; NEVER if it was not seen free."""
        return self._off_since[f"{section}.occupied"]

    def freed_behind(self, others: Iterable[str], section: str) -> bool:
        """One of the others may have become free since a train entered the section."""
        entered = self.held_since(section) - TOGETHER
        return any(self.occupied(each) == 0 and self.since(each) >= entered for each in others)
