"""Keeps the horizon moving, and notices when time itself misbehaves: a stalled process, a stepped clock."""

import asyncio
import logging
from collections import deque

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.events import CLOCK_STEP_POINT
from pzsdiag.core.times import MINUTE, SECOND, to_ns
from pzsdiag.recorder.intake import MOST_HOLD, Intake

_log = logging.getLogger(__name__)

TICK_S = 0.1
STEP_S = 2.0
# Past MOST_HOLD the horizon would move on over time that nobody watched.
_STALL = MOST_HOLD - 2 * SECOND
# Following the host's clock costs a gap, so it waits for the step to last and for the trains to pass.
_FOLLOW_AFTER = MINUTE
_FOLLOW_AT_LATEST = 10 * MINUTE


class Timekeeper:
    def __init__(self, clock: SteadyClock, intake: Intake) -> None:
        self._clock = clock
        self._intake = intake
        self._ticked_at = self._stepped_at = clock.now()
        self.host_lead = 0.0
        """The last recorded distance of the host's clock from ours; 0 while they agree."""
        self.interrupted = False
        """A gap was recorded, and the points have to be read afresh."""
        self.loop_lags = deque([0.0], maxlen=round(10 / TICK_S))

    async def wait_for_tick(self) -> None:
        loop = asyncio.get_running_loop()
        before = loop.time()
        await asyncio.sleep(TICK_S)
        self.loop_lags.append(max(0.0, loop.time() - before - TICK_S))

    def tick(self, confirmed_until: int | None, *, trains_running: bool) -> None:
        self.notice_stall()
        self._ticked_at = self._clock.now()
        self._intake.promise(confirmed_until)
        self._watch_host(confirmed_until, trains_running)

    def notice_stall(self) -> None:
        """Also called before readings, which may be the first thing to run after a stall."""
        now = self._clock.now()
        if now - self._ticked_at > _STALL:
            _log.warning(
                "the server stood still for %.1f s; recorded as a gap", (now - self._ticked_at) / SECOND
            )
            self._ticked_at = now
            self._interrupt(None)

    def _watch_host(self, confirmed_until: int | None, trains_running: bool) -> None:
        now, lead = self._clock.now(), self._clock.host_lead()
        if abs(lead - self.host_lead) > STEP_S:
            _log.warning("the host's clock stands %+.1f s from the recorder's", lead)
            self._record_lead(round(lead, 3) if abs(lead) > STEP_S else 0)
        # Only forward: the journal's time never runs back.
        if self.host_lead > 0 and now - self._stepped_at > (
            _FOLLOW_AT_LATEST if trains_running else _FOLLOW_AFTER
        ):
            self._interrupt(confirmed_until)
            self._clock.shift(to_ns(lead))
            self._ticked_at = self._clock.now()
            self._record_lead(0)

    def _record_lead(self, lead: float) -> None:
        self.host_lead, self._stepped_at = lead, self._clock.now()
        self._intake.add([(CLOCK_STEP_POINT, lead, self._stepped_at, 0)])

    def _interrupt(self, at: int | None) -> None:
        self._intake.interrupt(stopped=False, at=at)
        self.interrupted = True
