"""What some points did over an interval: the input of diagrams, replay and reports."""

from dataclasses import dataclass

from pzsdiag.core.events import Event


@dataclass(frozen=True, slots=True)
class Timeline:
    start: int
    end: int
    initial: dict[str, Event]
    """The last event before `start` of each point that has one."""
    events: list[Event]
    """From `start` up to but not including `end`, in time order."""
    observed_until: int
    """Nothing is known after this time, whatever a point's last event says."""
    truncated: bool = False
    """There were too many events; `observed_until` is where the list stops."""
