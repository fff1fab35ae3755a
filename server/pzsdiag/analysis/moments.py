"""Uncertain times and truths: a change happened somewhere between two reads, and a contact may be unknown."""

from pzsdiag.analysis.facts import Fact
from pzsdiag.core.events import Event
from pzsdiag.core.times import MILLISECOND, SECOND

NEVER = 1 << 80
"""An open end. It stays open when real times are added to it or taken from it."""
OPEN = NEVER >> 1

Truth = bool | None
"""None is unknown."""

_LATE_POLL = 250 * MILLISECOND
_MOST_BLUR = 60 * SECOND
LONGEST_SETTLING = _LATE_POLL + _MOST_BLUR


class Moment(Fact, frozen=True):
    earliest: int
    latest: int

    @property
    def middle(self) -> int:
        return (self.earliest + self.latest) // 2

    @property
    def width(self) -> int:
        return self.latest - self.earliest

    def shifted(self, by: int) -> "Moment":
        return Moment(self.earliest + by, self.latest + by)


class Sight(Fact, frozen=True):
    """How far a judgement may look."""

    known: int
    """No change that began before this is still to come."""
    until: int
    """Later events are ignored, so that the result does not depend on when it was worked out."""

    @property
    def final(self) -> bool:
        """Observation ends here, so there is nothing to wait for."""
        return self.known == self.until


def moment_of(event: Event) -> Moment:
    return Moment(-NEVER if event.baseline else event.time - event.uncertainty, event.time)


def later(one: Moment, other: Moment) -> Moment:
    return Moment(max(one.earliest, other.earliest), max(one.latest, other.latest))


def sooner(one: Moment, other: Moment) -> Moment:
    return Moment(min(one.earliest, other.earliest), min(one.latest, other.latest))


def settling(blur: int) -> int:
    """How long a judgement waits for a change that began in time, but is read up to `blur` later."""
    return _LATE_POLL + min(blur, _MOST_BLUR)


def is_open(time: int) -> bool:
    return not -OPEN < time < OPEN


def unless_open(time: int | None) -> int | None:
    """A time as results carry it: an open end is None."""
    return None if time is None or is_open(time) else time


def seconds(duration: int) -> float:
    """To the millisecond, which is as fine as designs and logs are written."""
    return (duration + MILLISECOND // 2) // MILLISECOND / 1000


def every(*values: float | None) -> Truth:
    if 0 in values:
        return False
    return None if None in values else True


def some(*values: float | None) -> Truth:
    if any(values):
        return True
    return None if None in values else False


def no(value: float | None) -> Truth:
    return None if value is None else not value
