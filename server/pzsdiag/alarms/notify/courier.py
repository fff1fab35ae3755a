"""One recipient's queue: at most one message in flight, retried until it is accepted."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

from pzsdiag.alarms.limits import QueueLimit
from pzsdiag.alarms.model import Notice
from pzsdiag.alarms.notify.channel import Channel, DeliveryError
from pzsdiag.alarms.notify.pacing import Pacing
from pzsdiag.alarms.notify.wording import Wording
from pzsdiag.core.times import MINUTE, SECOND

log = logging.getLogger(__name__)

_LONGEST_PAUSE = 30 * SECOND
_UNREACHABLE_AFTER = 2 * MINUTE


class Flight(NamedTuple):
    notices: list[Notice]
    delivered: Future[None]


class Courier:
    def __init__(self, name: str, size: int) -> None:
        self.name = name
        self.waiting: dict[str, Notice] = {}
        self.limit = QueueLimit(size)
        self.flight: Flight | None = None
        self._pacing = Pacing()
        self._pause = 0
        self._retry_at = 0
        self._trying_since: int | None = None

    def trim(self) -> list[Notice]:
        """Drops the least urgent and oldest notices past the limit, with a twentieth to spare."""
        excess = len(self.waiting) - self.limit.size
        if excess <= 0:
            return []
        ranked = sorted(self.waiting.values(), key=lambda notice: -notice.alarm.priority)
        dropped = ranked[: excess + self.limit.size // 20]
        self.limit.dropped += len(dropped)
        return self._remove(dropped)

    def send(self, channel: Channel, wording: Wording, now: int, on_done: Callable[[], None]) -> None:
        if self.flight or now < self._retry_at:
            return
        due = [notice for notice in self.waiting.values() if notice.due <= now]
        if batch := self._pacing.next_batch(due, now):
            self.flight = Flight(batch, channel.start(wording.message(batch), on_done))
            self._trying_since = self._trying_since or now

    def collect(self, now: int) -> list[Notice]:
        """The notices of the message in flight, once it has been accepted."""
        if not (self.flight and self.flight.delivered.done()):
            return []
        (notices, delivered), self.flight = self.flight, None
        if error := delivered.exception():
            if not self._pause:
                cause = error if isinstance(error, DeliveryError) else type(error).__name__
                log.warning("a notification did not reach %s and will be retried: %s", self.name, cause)
            self._pause = min(2 * self._pause or SECOND, _LONGEST_PAUSE)
            self._retry_at = now + self._pause
            return []
        self._pause, self._trying_since = 0, None
        self._pacing.count_delivered(notices, now)
        return self._remove(notices)

    def is_unreachable(self, now: int) -> bool:
        return self._trying_since is not None and now - self._trying_since >= _UNREACHABLE_AFTER

    def _remove(self, notices: list[Notice]) -> list[Notice]:
        for notice in notices:
            self.waiting.pop(notice.id, None)
        return notices
