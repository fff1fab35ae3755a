"""Keeps a stray frame from passing for the reply to another read, where replies carry no id. No I/O.

A frame that comes late or twice fits any read of the same unit, function and size. So where such reads
exist, or strays have been heard, a reply with news is not believed at once. The line is left quiet for
as long as the true reply could take, and the read is repeated until the replies bear each other out.
"""

from collections import defaultdict, deque
from collections.abc import Sequence

from pzsdiag_drivers.modbus.framing import ReadRequest
from pzsdiag_drivers.scheduler import Scheduler

MOST_REPEATS = 10

_WARY_FOR_S = 600
# A reply is taken to come within this many timeouts, or never.
_LATEST_REPLY_IN_TIMEOUTS = 3
_REPLIES_KEPT, _DELAYS_KEPT = 8, 16
_LEAST_LISTENING_S = 0.005


class StrayGuard:
    """One for each bus."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._replies: dict[bytes, dict[bytes, deque[bytes]]] = defaultdict(dict)
        """The last new replies, by their shape and then by the request."""
        self._wary_until = self._reply_owed_until = -1.0
        self._delays: deque[float] = deque(maxlen=_DELAYS_KEPT)

    @property
    def wary(self) -> bool:
        """Whether strays have been heard lately."""
        return self._scheduler.awake < self._wary_until

    @property
    def listening_s(self) -> float:
        """How long a reply may take to show. The longest delay is left out: it may be a stall of ours."""
        return 1.5 * min(sorted(self._delays)[-2:], default=0) + _LEAST_LISTENING_S

    def note_delay(self, seconds: float) -> None:
        """Bytes came so long after a request."""
        self._delays.append(seconds)

    def note_stray(self) -> None:
        self._wary_until = self._scheduler.awake + _WARY_FOR_S

    def note_unanswered(self, request: ReadRequest, timeout: float) -> None:
        self._replies_to(request)
        self._reply_owed_until = self._scheduler.awake + _LATEST_REPLY_IN_TIMEOUTS * timeout

    def believes_news(self, request: ReadRequest, heard: Sequence[bytes]) -> bool:
        """Whether the last of the replies that were heard to repeats of this request is its own."""
        last, own = heard[-1], self._replies_to(request)
        if last not in own:
            own.append(last)
        others = self._replies_to_others(request)
        if not others and not self.wary:
            return True
        is_copy = any(last in replies for replies in others)
        reply_owed = self._scheduler.awake < self._reply_owed_until
        needed = 3 if self.wary or reply_owed else 2
        if is_copy:
            needed += 1
        if heard.count(last) >= needed:
            return True
        # A restless measurement never repeats itself, so it is believed if no other read could have given it.
        return len(set(heard[-3:])) == 3 and not is_copy and not reply_owed

    def believes_no_news(self, request: ReadRequest, heard: Sequence[bytes]) -> bool:
        """Whether a reply with the old values is this request's own. A stray could hide a change in every
        poll."""
        others = self._replies_to_others(request)
        if heard[0] != heard[-1] and any(heard[0] in replies for replies in others):
            self.note_stray()
        return len(heard) > 1 or not (self.wary and others)

    def _replies_to_others(self, request: ReadRequest) -> list[deque[bytes]]:
        return [replies for frame, replies in self._replies[request.shape].items() if frame != request.frame]

    def _replies_to(self, request: ReadRequest) -> deque[bytes]:
        return self._replies[request.shape].setdefault(request.frame, deque(maxlen=_REPLIES_KEPT))
