"""All that the guard knows: what each contact shows, since when, and what it showed before."""

from collections.abc import Iterable

from pzsdiag.analysis.moments import NEVER
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND

SHORTEST_HEADWAY = 5 * SECOND
"""This is too short for one train to leave a section and for another to enter it."""
TOGETHER = SECOND
"""Contacts that are read within this time of each other have no known order."""


class Contacts(dict[str, Event]):
    """By point: its last event."""

    def __init__(self) -> None:
        super().__init__()
        self._before: dict[str, Event | None] = {}
        self._hidden: dict[str, tuple[Event, Event | None]] = {}
        """For a point that is out of sight: its last two events before that."""
        self._first_on: dict[str, int] = {}
        """When a point came on, not counting the moments for which it has dropped out since."""

    def note(self, event: Event) -> None:
        """After a moment out of sight, a contact that shows what it showed has not changed."""
        point, last = event.point, self.get(event.point)
        if last and last.value is None and point in self._hidden:
            hidden, earlier = self._hidden.pop(point)
            if (
                hidden.value == event.value
                and event.time - (last.time - last.uncertainty) <= SHORTEST_HEADWAY
            ):
                event, last = hidden, earlier
        elif last and event.value is None:
            self._hidden[point] = last, self._before.get(point)
        self[point], self._before[point] = event, last
        dropped_out = (
            last and last.value == 0 and not last.baseline and event.time - last.time < SHORTEST_HEADWAY
        )
        if event.value and not (dropped_out and point in self._first_on):
            self._first_on[point] = event.time

    def value(self, point: str) -> float | None:
        return self[point].value if point in self else None

    def occupied(self, section: str) -> float | None:
        """A faulty counter shows occupied, which means nothing."""
        return None if self.value(f"{section}.fault") else self.value(f"{section}.occupied")

    def change(self, section: str) -> Event:
        return self[f"{section}.occupied"]

    def since(self, section: str) -> int:
        return self[f"{section}.occupied"].time

    def held_since(self, section: str) -> int:
        """A section that was free for too short a time to hold another train has held this one all along."""
        return self._first_on[f"{section}.occupied"]

    def was_free_since(self, section: str) -> int:
        """Before its present occupation; NEVER if it was not seen free."""
        before = self._before.get(f"{section}.occupied")
        return before.time if before and before.value == 0 else NEVER

    def freed_behind(self, others: Iterable[str], section: str) -> bool:
        """One of the others may have become free since a train entered the section."""
        entered = self.since(section) - TOGETHER
        return any(self.occupied(each) == 0 and self.since(each) >= entered for each in others)
