"""The event: one change, or one first sight, of one point."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal, NamedTuple

Quality = Literal["good", "bad"]

# Points that the server records about itself, so that a log says all that the live analysis knew.
LINK_ROLE = "link"  # <source>.link: 1 while the source answers
CLOCK_ROLE = "clock_ok"  # <source>.clock_ok: 1 while the source's clock agrees with ours
SWITCHED_OUT_ROLE = "switched_out"  # <crossing>.switched_out: where no contact is mapped, a maintainer's mark
SERVER_OWNER = "pzsdiag"
RUNNING_POINT = "pzsdiag.running"
RECORDING_POINT = "pzsdiag.recording"  # 0 while the journal could not be written
CLOCK_STEP_POINT = "pzsdiag.clock_step_s"  # how far the host's clock stands from the recorder's
# Marks how far a log's observation reaches where its last rows change nothing. No rule reads it.
END_POINT = "pzsdiag.log_end"


class Event(NamedTuple):
    seq: int
    point: str
    value: float | None
    """0 or 1 for a contact. None is bad quality: nothing is known until the next baseline."""
    time: int
    uncertainty: int = 0
    """The change happened at most this many nanoseconds before `time`."""
    baseline: bool = False
    """The first value after a start or an outage: it holds now, but nobody saw it begin."""
    received: int = 0

    @property
    def quality(self) -> Quality:
        return "bad" if self.value is None else "good"


new_event: Callable[[tuple[int, str, float | None, int, int, bool, int]], Event] = partial(
    tuple.__new__, Event
)
"""An event from all its fields, at half the cost of `Event(...)`: a start makes several for every point."""


def split_point(point: str) -> tuple[str, str]:
    """Owner and role. Ids hold no dot; roles may (`barrier.A.up`)."""
    owner, _, role = point.partition(".")
    return owner, role


def is_status_point(point: str) -> bool:
    owner, role = split_point(point)
    return owner == SERVER_OWNER or role in (LINK_ROLE, CLOCK_ROLE)


def in_time_order(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (event.time, event.seq))
