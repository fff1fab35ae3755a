"""The state of a crossing's sections, and which of them hold a train that is going away."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.core.events import Event


class Basis(Enum):
    """Why a train is taken to be leaving."""

    PASSED = auto()
    """It was seen to pass the road."""
    LIKELY = auto()
    """It backed off the road, or came from a stretch that nothing sees."""
    BASELINE = auto()
    """It was there when the data began, heading either way."""


@dataclass(slots=True)
class Leaving:
    sign: int
    """The way that it is heading; 0 for either."""
    basis: Basis
    freed: int = NEVER
    followed: bool = False
    """The next section has shown it."""


class Change(NamedTuple):
    section: str
    occupied: bool | None
    moment: Moment
    seen: bool
    """False for a baseline: the moment is the whole outage."""


class Occupancy:
    __slots__ = ("_faulty", "_lost", "_shown", "leaving", "since", "state")

    def __init__(self) -> None:
        self.state: dict[str, bool | None] = {}
        """Only sections that have had an event. A faulty counter shows occupied, which means nothing."""
        self.since: dict[str, Moment] = {}
        self.leaving: dict[str, Leaving] = {}
        self._shown: dict[str, bool | None] = {}
        self._faulty: frozenset[str] = frozenset()
        self._lost: dict[str, int] = {}

    def show(self, section: str, event: Event) -> Change | None:
        self._shown[section] = None if event.value is None else bool(event.value)
        return self._update(section, event)

    def fault(self, section: str, event: Event) -> Change | None:
        self._faulty = self._faulty | {section} if event.value else self._faulty - {section}
        return self._update(section, event) if section in self._shown else None

    def _update(self, section: str, event: Event) -> Change | None:
        old, new = self.state.get(section), None if section in self._faulty else self._shown[section]
        self.state[section] = new
        if old is new:
            return None
        earliest = event.time - event.uncertainty
        if new is None:
            self._lost[section] = earliest
        elif old is None:
            earliest = self._lost.pop(section, -NEVER)
        moment = self.since[section] = Moment(earliest, event.time)
        if new is False and section in self.leaving:
            self.leaving[section].freed = min(self.leaving[section].freed, event.time)
        elif new is not False:
            self.leaving.pop(section, None)
        return Change(section, new, moment, old is not None)

    def passed(self, section: str) -> bool:
        """Whether the train in it was seen to pass the road."""
        label = self.label(section)
        return label is not None and label.basis is Basis.PASSED

    def label(self, section: str) -> Leaving | None:
        """The leaving train that is in the section now."""
        return self.leaving.get(section) if self.state.get(section) else None
