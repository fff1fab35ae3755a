"""Brings an OPC UA server's times onto our clock, with every doubt inside the uncertainty. No I/O."""

from collections import deque
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from pzsdiag_drivers.causes import Cause, decimal
from pzsdiag_drivers.readings import MILLISECOND, SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SAMPLES_KEPT = 5 * SECOND
_HYSTERESIS = 0.9
# Many servers stamp whole milliseconds.
_STAMP_STEP = MILLISECOND

_NO_CLOCK = Cause("no-clock", "the server does not tell its time", "server neudává svůj čas")
_AHEAD = Cause(
    "clock-skew", "the server's clock is {seconds} s ahead", "hodiny serveru jdou o {seconds} s napřed"
)
_BEHIND = Cause(
    "clock-skew", "the server's clock is {seconds} s behind", "hodiny serveru se o {seconds} s zpožďují"
)


class TimeBounds(NamedTuple):
    """Something happened between these two times of our clock."""

    earliest: int
    latest: int


def to_ns(moment: datetime | None) -> int | None:
    """OPC UA writes "no time" as the year 1601."""
    if moment is None or moment.year <= 1601:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1) * 1000


class ServerClock:
    """Every response was stamped between our asking and our hearing, which bounds the server's lead."""

    def __init__(self, allowed_skew: int) -> None:
        self.allowed_skew = allowed_skew
        self._samples: deque[tuple[int, int, int]] = deque(maxlen=1000)
        self._least = self._most = 0
        self._off = False
        self.fault: Cause | None = _NO_CLOCK
        """Why its times cannot be used."""

    def measure(self, sent: int, stamp: int | None, received: int) -> None:
        if stamp is None:
            return
        samples = self._samples
        samples.append((received, stamp - received, stamp - sent + _STAMP_STEP))
        while samples[0][0] < received - _SAMPLES_KEPT:
            samples.popleft()
        least, most = max(sample[1] for sample in samples), min(sample[2] for sample in samples)
        # Bounds that contradict each other mean a clock that has stepped; both readings of it may be true.
        self._least, self._most = sorted((least, most))
        # A clock that stands just at the limit must not raise and clear its alarm with every sample.
        limit = self.allowed_skew * _HYSTERESIS if self._off else self.allowed_skew
        self._off = least > limit or most < -limit
        fault, skew = (_AHEAD, least) if least > limit else (_BEHIND, -most)
        self.fault = fault.format(seconds=decimal(skew / SECOND, ".1f")) if self._off else None

    def place(self, stamp: int | None) -> TimeBounds | None:
        if stamp is None or self.fault:
            return None
        return TimeBounds(stamp - self._most, stamp - self._least + _STAMP_STEP)


class Delivery:
    """When the changes in one published message can have happened."""

    def __init__(
        self,
        clock: ServerClock,
        exchange: TimeBounds,
        publish_time: int | None,
        interval: int,
        confirmed: int,
    ) -> None:
        """`exchange` runs from our request to its response. Changes until `confirmed` came in earlier
        messages."""
        self._clock = clock
        self.received = exchange.latest
        self.confirmed = confirmed
        published = clock.place(publish_time)
        if published is None or not confirmed - clock.allowed_skew <= published.earliest <= self.received:
            published = TimeBounds(min(confirmed, exchange.earliest), self.received)
            self.complete_until = exchange.earliest - interval
        else:
            self.complete_until = published.earliest
        self._published = min(published.latest, self.received)
        # With a request waiting, a server holds a change back for one publishing interval at most.
        held_since = published.earliest - interval
        self._queued_after = max(confirmed, held_since) if exchange.earliest <= held_since else confirmed

    def by_receipt(self, sampling: int) -> TimeBounds:
        return TimeBounds(self.confirmed - sampling, self.received)

    def by_stamps(self, source_time: int | None, server_time: int | None, sampling: int) -> TimeBounds | None:
        """None if the source time is missing, or too far from anything possible."""
        stamped = self._plausible(source_time, sampling)
        if stamped is None:
            return None
        # The source time may come from another clock than the one we measure: a PLC behind the server.
        # Wherever it disagrees with what the server itself saw, the span covers both.
        seen = self._plausible(server_time, sampling) or stamped
        earliest, latest = min(stamped.earliest, seen.earliest), max(stamped.latest, seen.latest)
        if latest < self._queued_after - sampling:
            latest = self._published
        if earliest > self._published:
            earliest = self.confirmed
        return TimeBounds(earliest - sampling, min(latest, self.received))

    def _plausible(self, stamp: int | None, sampling: int) -> TimeBounds | None:
        span, skew = self._clock.place(stamp), self._clock.allowed_skew
        if span and self.confirmed - sampling - skew <= span.latest and span.earliest <= self.received + skew:
            return span
        return None
