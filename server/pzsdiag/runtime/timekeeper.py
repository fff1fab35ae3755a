"""Keeps the horizon moving, and notices when time itself misbehaves: a stalled process, a stepped clock."""

import asyncio
import logging
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from pzsdiag.core.clock import EARLIEST_TRUE_TIME, SteadyClock
from pzsdiag.core.events import CLOCK_STEP_POINT
from pzsdiag.core.times import DAY, HOUR, MILLISECOND, MINUTE, SECOND, format_time, to_ns
from pzsdiag.recorder.intake import MOST_HOLD, Intake
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.recorder.stretches import Watch
from pzsdiag.runtime.stores import Stores

_log = logging.getLogger(__name__)

TICK_S = 0.1
STEP_S = 2.0
# Past MOST_HOLD the horizon would move on over time that nobody watched.
_STALL = MOST_HOLD - 2 * SECOND
# Following the host's clock costs a gap, so it waits for the step to last and for the trains to pass.
_FOLLOW_AFTER = MINUTE
_FOLLOW_AT_LATEST = 10 * MINUTE
# Going back by less would soon give two records the same times.
_LEAST_JUMP = 3 * HOUR
_CONFIRMED_AFTER = 7 * DAY


def is_wrong_jump(watched: Sequence[Watch], host_time: int) -> bool:
    """Whether the host's clock takes back a jump ahead that has not been confirmed.

    It does if it stands in a time that nobody watched, and little has been watched beyond that.
    """
    later = [watch for watch in watched if watch.ended > host_time]
    return (
        bool(later)
        and host_time >= EARLIEST_TRUE_TIME
        and later[0].began - host_time > _LEAST_JUMP
        and sum(watch.ended - watch.began for watch in later) < _CONFIRMED_AFTER
    )


async def set_clock(clock: SteadyClock, stores: Stores, *, trust_host: bool) -> None:
    """At a start with the host's clock behind the journal, either undoes the journal's times or sets our
    clock ahead to them."""
    watched = await stores.history.read(JournalReader.watches)
    now, horizon = clock.now(), await stores.history.read(JournalReader.meta, HORIZON)
    judged = await stores.history.read(JournalReader.judged_until)
    latest = max([horizon, *judged.values(), *(watch.ended for watch in watched)])
    if latest > now and (trust_host or is_wrong_jump(watched, now)):
        _log.warning(
            "the records until %s were stamped by a wrong clock; going back to the host's",
            format_time(latest),
        )
        standing = await stores.history.read(JournalReader.standing_findings)
        endings = [
            replace(finding, ended=max(finding.time, latest if finding.time > now else now))
            for finding in standing
        ]
        await stores.recording.run(stores.recording.journal.go_back, now, endings)
    else:
        clock.shift(max(0, latest + MILLISECOND - now))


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

    def start(self) -> None:
        """Records that nothing is known of the time since the last run, and that this one has begun."""
        self._ticked_at = self._clock.now()
        self._intake.interrupt()
        self._intake.begin_watch()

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

    def host_stays_behind(self) -> bool:
        return self.host_lead < 0 and self._clock.now() - self._stepped_at > _FOLLOW_AFTER

    def notice_stall(self) -> None:
        """Also called before readings, which may be the first thing to run after a stall."""
        now = self._clock.now()
        if now - self._ticked_at > _STALL:
            _log.warning(
                "the server stood still for %.1f s; recorded as a gap", (now - self._ticked_at) / SECOND
            )
            self._ticked_at = now
            self._interrupt(None)
            self._intake.begin_watch()

    def _watch_host(self, confirmed_until: int | None, trains_running: bool) -> None:
        now, lead = self._clock.now(), self._clock.host_lead()
        if abs(lead - self.host_lead) > STEP_S:
            _log.warning("the host's clock stands %+.1f s from the recorder's", lead)
            self._record_lead(round(lead, 3) if abs(lead) > STEP_S else 0)
        # The host's clock is followed only forward. Going back takes a new start, which `set_clock` prepares.
        if self.host_lead > 0 and now - self._stepped_at > (
            _FOLLOW_AT_LATEST if trains_running else _FOLLOW_AFTER
        ):
            self._interrupt(confirmed_until)
            self._clock.shift(to_ns(lead))
            self._ticked_at = self._clock.now()
            self._intake.begin_watch()
            self._record_lead(0)

    def _record_lead(self, lead: float) -> None:
        self.host_lead, self._stepped_at = lead, self._clock.now()
        self._intake.add([(CLOCK_STEP_POINT, lead, self._stepped_at, 0)])

    def _interrupt(self, at: int | None) -> None:
        self._intake.interrupt(at)
        self.interrupted = True
