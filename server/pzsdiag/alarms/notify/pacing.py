"""How many messages a recipient gets, so that a flood becomes a few digests."""

from collections.abc import Sequence

from pzsdiag.alarms.model import URGENT, Notice
from pzsdiag.alarms.notify.wording import story_of
from pzsdiag.core.allowance import Allowance

_BURST = 10


class Pacing:
    """Urgent alarms have an allowance of their own, which no flood of lesser ones can use up."""

    def __init__(self) -> None:
        self._urgent = Allowance(_BURST, refill_s=10)
        self._other = Allowance(_BURST, refill_s=60)

    def next_batch(self, due: Sequence[Notice], now: int) -> list[Notice]:
        """The notices of the next message: the oldest story, or all if there are too many stories."""
        urgent = {story_of(notice) for notice in due if notice.alarm.priority == URGENT}
        for is_urgent in (True, False):
            lane = [notice for notice in due if (story_of(notice) in urgent) == is_urgent]
            left = self._allowance(is_urgent).left(now)
            if lane and left:
                if len({story_of(notice) for notice in lane}) > left:
                    return lane
                return [notice for notice in lane if story_of(notice) == story_of(lane[0])]
        return []

    def count_delivered(self, batch: Sequence[Notice], now: int) -> None:
        self._allowance(any(notice.alarm.priority == URGENT for notice in batch)).spend(now)

    def _allowance(self, is_urgent: bool) -> Allowance:
        return self._urgent if is_urgent else self._other
