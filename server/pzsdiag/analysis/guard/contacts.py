"""All that the guard knows: what each contact shows, since when, and what it showed before."""

from collections.abc import Iterable

from pzsdiag.analysis.moments import NEVER
from pzsdiag.core.events import Event
from pzsdiag.core.times import SECOND

MOMENT = 5 * SECOND
"""No train leaves a section, with another entering it, in this time."""
TOGETHER = SECOND
"""Contacts that are read within this time of each other have no known order."""


class Contacts(dict[str, Event]):
    """By point: its last event."""

    def __init__(self) -> None:
        super().__init__()
        self._before: dict[str, Event] = {}

    def note(self, event: Event) -> None:
        """After a moment out of sight, a contact that shows what it showed has not changed."""
        point = event.point
        if last := self.get(point):
            if last.value is None and event.time - (last.time - last.uncertainty) <= MOMENT:
                before = self._before.get(point, last)
                event = before if before.value == event.value else event
            self._before[point] = last
        self[point] = event

    def value(self, point: str) -> float | None:
        return self[point].value if point in self else None

    def occupied(self, section: str) -> float | None:
        """A faulty counter shows occupied, which means nothing."""
        return None if self.value(f"{section}.fault") else self.value(f"{section}.occupied")

    def change(self, section: str) -> Event:
        return self[f"{section}.occupied"]

    def since(self, section: str) -> int:
        return self[f"{section}.occupied"].time

    def was_free_since(self, section: str) -> int:
        """Before its present occupation; NEVER if it was not seen free."""
        before = self._before.get(f"{section}.occupied")
        return before.time if before and before.value == 0 else NEVER

    def freed_behind(self, others: Iterable[str], section: str) -> bool:
        """One of the others may have become free since a train entered the section."""
        entered = self.since(section) - TOGETHER
        return any(self.occupied(each) == 0 and self.since(each) >= entered for each in others)
