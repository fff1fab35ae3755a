"""The one path of every event: intake, analysis, journal, and only then the panel and the alarms."""

import asyncio
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Protocol

from pzsdiag.analysis.results import Finding
from pzsdiag.core.clock import Clock
from pzsdiag.core.events import RECORDING_POINT, Event
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.recorder.intake import Intake
from pzsdiag.recorder.live import Live
from pzsdiag.recorder.schema import ALARMED, records_of
from pzsdiag.runtime.groups import Change, Groups
from pzsdiag.runtime.recovery import replay
from pzsdiag.runtime.stores import Stores

# One commit serves all that arrived meanwhile; this is the most that it adds to a change's way to the panel.
_TURN_S = 0.025
# Small enough that polling is never held up for long.
_EVENTS_A_TURN = 6000
_GIVE_WAY_S = 0.25
# With nothing to record, this often the journal learns how far observation reaches.
_HORIZON_EVERY = SECOND
# Trying a failed crossing again disturbs its neighbours' trains, so it waits for them, but not for ever.
_RETRY_WAITS_FOR_TRAINS = 10 * MINUTE


class Confirmed(Protocol):
    def __call__(self, source_ids: Sequence[str], /) -> int | None:
        """Until when those of these sources that are up have delivered everything; None if none is up."""


class Pipeline:
    def __init__(
        self,
        *,
        clock: Clock,
        intake: Intake,
        groups: Groups,
        stores: Stores,
        live: Live,
        confirmed: Confirmed,
        before_turn: Callable[[], None],
    ) -> None:
        self._clock = clock
        self._intake = intake
        self._stores = stores
        self._recording = stores.recording
        self._live = live
        self._confirmed = confirmed
        self._before_turn = before_turn
        self._written_at = 0
        self._stopping = False
        self._unrecorded: list[Finding] = []
        self.alarms_in_doubt = False
        """The alarms have not been held against the standing findings since the last replay."""
        self._replaying = asyncio.Lock()
        self.groups = groups
        self.between_turns = asyncio.Lock()
        self.events_taken = 0

    async def run(self) -> None:
        """Returns after `stop`, with everything queued recorded. Never cancelled: that could lose a batch."""
        while not self._stopping:
            async with self.between_turns:
                await self.turn()
            await asyncio.sleep(0 if len(self._intake) >= _EVENTS_A_TURN else _TURN_S)
        async with self.between_turns:
            await self._drain()

    def stop(self) -> None:
        self._stopping = True

    async def turn(self, change: Change | None = None) -> None:
        self._before_turn()
        now, intake = self._clock.now(), self._intake
        events = intake.take(_EVENTS_A_TURN)
        self.groups.feed(events)
        if change:
            self.groups.apply(change, now)
        reconcile = self.alarms_in_doubt
        await self.groups.judge(
            now, intake.horizon, lambda sources: intake.horizon_of(self._confirmed(sources), now)
        )
        await self._record_and_show(events, force=change is not None)
        if reconcile and self._live.recording:
            await self._stores.alarms.reconcile(list(self.groups.standing.values()))
            self.alarms_in_doubt = False

    async def take_over(self, change: Change) -> None:
        """Puts a new site's groups in the place of those that it changes. The others go on meanwhile."""
        async with self.between_turns:
            while len(self._intake) > _EVENTS_A_TURN:
                await self.turn()
            await self.turn(change)
        await self.replay_waiting()

    async def replay_waiting(self) -> None:
        async with self._replaying:
            async with self.between_turns:
                waiting = list(self.groups.waiting)
                for group in waiting:
                    group.inbox.clear()
                last_seq, unwritten = self._recording.journal.last_event, self._recording.unwritten()
            history, now = self._stores.history, self._clock.now()
            await replay(self.groups, waiting, history, last_seq, unwritten, now, self._give_way)
            async with self.between_turns:
                self.alarms_in_doubt = True

    async def _give_way(self) -> None:
        """Before each batch of a replay. Unless a train waits, a site's first reads are the more urgent."""
        if self._intake.is_behind and not self.groups.waiting_with_train:
            await asyncio.sleep(_GIVE_WAY_S)
        # Or the groups would pile up for the next turn, and the picture would stand still for all of it.
        async with self.between_turns:
            pass

    async def mend_failed_groups(self) -> None:
        now = self._clock.now()
        if self.groups.impaired:
            async with self.between_turns:
                for group in self.groups.impaired - self.groups.waiting.keys():
                    if now > group.retry_at + (_RETRY_WAITS_FOR_TRAINS if group.busy_since() else 0):
                        self.groups.try_whole_again(group)
        if self.groups.waiting:
            await self.replay_waiting()

    async def _drain(self) -> None:
        while len(self._intake):
            await self.turn()
        self._intake.seal()
        await self.turn()
        self.groups.finish()
        self._recording.retry_now()
        await self._record_and_show([], force=True)

    async def _record_and_show(self, events: list[Event], *, force: bool) -> None:
        now, results = self._clock.now(), self.groups.take_results()
        records = records_of(results)
        if events or records or force or now - self._written_at >= _HORIZON_EVERY:
            self._written_at = now
            # The alarms have been offered every result of the turns before this one.
            meta = self.groups.checkpoint() | {ALARMED: self._recording.journal.last_result}
            shown = ChainMap(self._live.points, self._live.status)
            events = await self._recording.write(events, records, meta, shown)
        self._intake.share(events)
        self.events_taken += len(events)
        recorded = self._recording.failure is None
        if recorded != self._live.recording:
            self._intake.add([(RECORDING_POINT, int(recorded), now, 0)])
        self._live.publish(self._clock.now(), events, results, recording=recorded)
        if results.findings:
            await self._stores.alarms.observe(results.findings, recorded)
        await self._mark_when_recorded(results.findings, recorded)

    async def _mark_when_recorded(self, findings: Sequence[Finding], recorded: bool) -> None:
        """An alarm that was raised on a full disk is marked as recorded once the backlog is written."""
        if not recorded and self._recording.holds_everything:
            self._unrecorded += findings
        elif recorded and self._unrecorded:
            waiting, self._unrecorded = self._unrecorded, []
            await self._stores.alarms.mark_recorded(waiting)
