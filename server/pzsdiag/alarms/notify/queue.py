"""The queue of one address: at most one message in flight, paced, and retried until it is accepted.

What has failed waits for its retry aside, and new messages go past it. So a message that the address will
never take holds up nothing.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from pzsdiag.alarms.model import URGENT, Notice, Queued
from pzsdiag.alarms.notify.channel import MessageChannel
from pzsdiag.alarms.notify.failures import DeliveryError
from pzsdiag.alarms.notify.routing import LONGEST_DELAY
from pzsdiag.alarms.notify.sending import in_thread
from pzsdiag.alarms.notify.wording import Wording, story_of
from pzsdiag.core.allowance import Allowance
from pzsdiag.core.network_causes import NO_ANSWER
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR, MINUTE, SECOND
from pzsdiag.site.notify import Recipient

log = logging.getLogger(__name__)

_BURST = 10
_LONGEST_PAUSE = 30 * SECOND
_REPORTED_AFTER = 2 * MINUTE
_REFUSALS_TO_REPORT = 3
_OVERTAKEN_TO_GIVE_UP = 20
_SHORTEST_BYTES = 160
_MAY_MEAN_TOO_LONG = (400, 413, 414, 422)


def is_before(now: int, deadline: int, longest: int) -> bool:
    """A deadline further off than the longest wait was set by a wrong clock, and counts as past."""
    return 0 < deadline - now <= longest


class Flight(NamedTuple):
    notices: Sequence[Queued]
    delivered: Future[None]
    started: int


@dataclass(slots=True)
class _Failing:
    since: int
    accepted_before: int
    refusals: int = 0


class DeliveryQueue(ABC):
    """What every kind of queue does: it holds notices, backs off after a failure, and knows its trouble."""

    def __init__(self, recipient: Recipient, address: str, name: str) -> None:
        self.recipient, self.address, self.name = recipient, address, name
        self.waiting: dict[str, Queued] = {}
        self.flight: Flight | None = None
        self._error: DeliveryError | None = None
        self._pause = self._retry_at = 0

    @abstractmethod
    def send(self, wording: Wording, now: int, on_done: Callable[[], None]) -> None:
        """Starts the next message, if one is due and none is in flight."""

    @abstractmethod
    def trouble(self, now: int) -> Text | None:
        """Why messages do not arrive, once that is worth an alarm."""

    @property
    def last_failure(self) -> Text | None:
        """Why the last attempt failed, also before that is worth an alarm."""
        return self._error.text if self._error and self._pause else None

    def collect(self, now: int) -> Sequence[Queued]:
        """Takes the outcome of the message in flight. Returns the notices that are done with."""
        if not (self.flight and self.flight.delivered.done()):
            return []
        flight, self.flight = self.flight, None
        if isinstance(error := flight.delivered.exception(), DeliveryError):
            return self.remove(self._failed(flight, error, now))
        self._pause = self._retry_at = 0
        self._accepted(flight, now)
        return self.remove(flight.notices)

    def trim(self, limit: int) -> Sequence[Queued]:
        """Drops the least urgent and oldest notices past the limit, with a twentieth to spare."""
        excess = len(self.waiting) - limit
        if excess <= 0:
            return []
        ranked = sorted(
            self.waiting.values(), key=lambda n: -n.alarm.priority if isinstance(n, Notice) else 0
        )
        return self.remove(ranked[: excess + limit // 20])

    def remove(self, notices: Sequence[Queued]) -> Sequence[Queued]:
        for notice in notices:
            self.waiting.pop(notice.id, None)
        return notices

    @abstractmethod
    def _accepted(self, flight: Flight, now: int) -> None: ...

    @abstractmethod
    def _failed(self, flight: Flight, error: DeliveryError, now: int) -> Sequence[Queued]:
        """Returns the notices that are given up."""

    def _back_off(self, error: DeliveryError, now: int) -> None:
        if not self._pause or str(error) != str(self._error):
            log.warning("a notification did not reach %s and will be retried: %s", self.name, error)
        self._error = error
        self._pause = min(2 * self._pause or SECOND, _LONGEST_PAUSE)
        self._retry_at = now + self._pause

    def _may_retry(self, now: int) -> bool:
        return not is_before(now, self._retry_at, _LONGEST_PAUSE)

    def _trouble_of(self, failing: Iterable[tuple[int, int]], now: int) -> Text | None:
        """`failing` tells since when each thing has been failing, and how often it was refused."""
        if any(now - since >= _REPORTED_AFTER or count >= _REFUSALS_TO_REPORT for since, count in failing):
            return self._error.text if self._error else NO_ANSWER
        return NO_ANSWER if self.flight and now - self.flight.started >= _REPORTED_AFTER else None


class MessageQueue(DeliveryQueue):
    """Messages for people. A flood becomes a few digests; urgent alarms have their own allowance."""

    def __init__(self, channel: MessageChannel) -> None:
        super().__init__(channel.recipient, channel.address, channel.name)
        self._channel = channel
        self._allowances = {True: Allowance(_BURST, refill_s=10), False: Allowance(_BURST, refill_s=60)}
        self._failing: dict[str, _Failing] = {}
        self._retried: set[str] = set()
        self._accepted_count = self._sent_bytes = self._rest_until = 0
        self._most_bytes, self._shrunk_until = channel.most_bytes, 0

    def use(self, channel: MessageChannel) -> None:
        """The address may have been mended, so what failed is tried at once."""
        self._channel, self.recipient, self.name = channel, channel.recipient, channel.name
        self._retry_at = self._rest_until = self._shrunk_until = 0

    def send(self, wording: Wording, now: int, on_done: Callable[[], None]) -> None:
        if self.flight or is_before(now, self._rest_until, SECOND) or not (batch := self._next_batch(now)):
            return
        if not is_before(now, self._shrunk_until, HOUR):
            self._most_bytes = self._channel.most_bytes
        if isinstance(first := batch[0], Notice):
            message, batch = wording.message([n for n in batch if isinstance(n, Notice)], self._most_bytes)
        else:
            message = wording.letter(first.letter, self._most_bytes)
        self._sent_bytes, send = message.size, self._channel.send
        self.flight = Flight(batch, in_thread(lambda: send(message), on_done), now)

    def trouble(self, now: int) -> Text | None:
        return self._trouble_of(((each.since, each.refusals) for each in self._failing.values()), now)

    def remove(self, notices: Sequence[Queued]) -> Sequence[Queued]:
        for notice in notices:
            self._failing.pop(notice.id, None)
        return super().remove(notices)

    def _next_batch(self, now: int) -> Sequence[Queued]:
        due = [notice for notice in self.waiting.values() if not is_before(now, notice.due, LONGEST_DELAY)]
        batch = self._paced([notice for notice in due if notice.id not in self._failing], now)
        if batch or not self._may_retry(now):
            return batch
        # Retries go in rounds, so that each failed message has its turn.
        if batch := self._paced([notice for notice in due if notice.id not in self._retried], now):
            return batch
        self._retried.clear()
        return self._paced(due, now)

    def _paced(self, due: Sequence[Queued], now: int) -> Sequence[Queued]:
        """The notices of the oldest story. If more stories wait than may be sent, all of them, for a digest.
        A letter goes only when no notice can."""
        notices = [notice for notice in due if isinstance(notice, Notice)]
        urgent = {story_of(notice) for notice in notices if notice.alarm.priority == URGENT}
        for is_urgent, allowance in self._allowances.items():
            lane = [notice for notice in notices if (story_of(notice) in urgent) == is_urgent]
            if lane and (left := allowance.left(now)):
                if len({story_of(notice) for notice in lane}) > left:
                    return lane
                return [notice for notice in lane if story_of(notice) == story_of(lane[0])]
        return [notice for notice in due if not isinstance(notice, Notice)][:1]

    def _accepted(self, flight: Flight, now: int) -> None:
        self._accepted_count += 1
        is_urgent = any(isinstance(each, Notice) and each.alarm.priority == URGENT for each in flight.notices)
        self._allowances[is_urgent].spend(now)

    def _failed(self, flight: Flight, error: DeliveryError, now: int) -> Sequence[Queued]:
        may_be_too_long = error.status in _MAY_MEAN_TOO_LONG or (
            error.status and error.refused and len(flight.notices) > 1
        )
        # A title is never cut, so a message can be longer than it was allowed to be.
        size = min(self._sent_bytes, self._most_bytes)
        if may_be_too_long and size > _SHORTEST_BYTES:
            self._most_bytes = max(_SHORTEST_BYTES, size * 2 // 3)
            self._shrunk_until = now + HOUR
            return []
        if error.refused:
            # The size was not the reason.
            self._shrunk_until = 0
        self._back_off(error, now)
        self._rest_until = now + SECOND
        hopeless = []
        for notice in flight.notices:
            if notice.id in self.waiting:
                failing = self._failing.setdefault(notice.id, _Failing(flight.started, self._accepted_count))
                failing.refusals += error.refused
                self._retried.add(notice.id)
                if error.refused and self._accepted_count - failing.accepted_before >= _OVERTAKEN_TO_GIVE_UP:
                    log.error(
                        "%s takes other messages but refuses %s, which is given up", self.name, notice.id
                    )
                    hopeless.append(notice)
        return hopeless
