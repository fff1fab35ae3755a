"""One running server: runs the tasks of its parts, reloads the site, and stops in order."""

import asyncio
import logging
import sqlite3
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count

from pzsdiag.accounts.sign_on import SignOn
from pzsdiag.alarms.audit import SIGNAL
from pzsdiag.alarms.model import SiteChange
from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.damage import DamagedStoreError
from pzsdiag.core.errors import InputError
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, to_ns
from pzsdiag.recorder.influx.client import ArchiveError
from pzsdiag.recorder.intake import Intake
from pzsdiag.recorder.live import Live
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.runtime.field_input import FieldInput
from pzsdiag.runtime.groups import Groups
from pzsdiag.runtime.loading import Load, Loaded, load_in_process, load_in_thread
from pzsdiag.runtime.monthly_letters import keep_sending_letters
from pzsdiag.runtime.parts import split_site
from pzsdiag.runtime.pipeline import Pipeline
from pzsdiag.runtime.recovery import Recovered
from pzsdiag.runtime.self_check import SelfCheck
from pzsdiag.runtime.site_history import note_refusal, note_reload
from pzsdiag.runtime.stores import Stores
from pzsdiag.runtime.systemd import notify_systemd
from pzsdiag.runtime.tasks import cancel_all, keep_running, raise_crash
from pzsdiag.runtime.timekeeper import Timekeeper, is_wrong_jump
from pzsdiag.site.model import Site
from pzsdiag.site.points import is_known_contact
from pzsdiag_drivers.field import Field
from pzsdiag_drivers.readings import SetupError

_log = logging.getLogger(__name__)

_LAST_UPLOAD_S = 0.5
_PRUNE_EVERY_S = 600
_CHECK_EVERY_S = 0.5
_CHECKS_TO_FOLLOW_CAUSES = 6


class Server:
    def __init__(
        self, site: Site, clock: SteadyClock, stores: Stores, recovered: Recovered, url: str
    ) -> None:
        self.clock, self.stores, self.url = clock, stores, url
        self.groups = Groups(site, split_site(site), recovered.standing, recovered.stored)
        self.intake = Intake(clock.now, recovered.state, recovered.stored.horizon, self.groups.of_point)
        self.timekeeper = Timekeeper(clock, self.intake)
        self.listener = FieldInput(self.intake, self.timekeeper.notice_stall)
        self.field = Field(
            self.listener,
            clock.now,
            read_secret,
            is_contact=is_known_contact,
            crowded=lambda: self.intake.is_behind,
        )
        self.live = Live(site, clock.now(), recovered.state)
        self.pipeline = Pipeline(
            clock=clock,
            intake=self.intake,
            groups=self.groups,
            stores=stores,
            live=self.live,
            confirmed=self.field.confirmed_until,
            before_turn=self.timekeeper.notice_stall,
        )
        self.crashes: Counter[str] = Counter()
        self.load: Load | None = None
        """Reads the site's files again, if it came from files."""
        self._reloading = asyncio.Lock()
        self.reload_failure: Text | None = None
        self.clock_goes_back = False
        """The run has ended so that a new one can start on the host's clock, which took back a jump."""
        alarms = stores.alarms
        alarms.base_url = url
        alarms.cause_of = self._cause_of_outage
        alarms.is_watching = lambda: self.live.is_current(clock.now())
        alarms.listen(lambda update: self.live.announce(update.by_key()))

    def overflows(self) -> dict[str, int]:
        return {
            "intake": self.intake.dropped,
            "journal": self.stores.recording.dropped,
            "stream": self.live.overflows,
        }

    async def run(self, stop: asyncio.Event) -> None:
        """Until `stop` is set. If a vital task fails, records what it can and raises TaskCrashedError."""
        vital = {
            "drivers": self.field.run(),
            "timekeeper": self._keep_time(),
            "host-clock": self._wait_for_wrong_jump(),
            "self-check": self._check_self(),
            "alarms": self.stores.alarms.run(),
            "stop": stop.wait(),
        }
        restarted = {
            name: keep_running(name, run, self.clock, self.crashes) for name, run in self._chores().items()
        }
        tasks = [asyncio.create_task(work, name=name) for name, work in (vital | restarted).items()]
        pipeline = asyncio.create_task(self.pipeline.run(), name="pipeline")
        try:
            await asyncio.wait([*tasks, pipeline], return_when=asyncio.FIRST_COMPLETED)
        finally:
            # The pipeline must take no turn between closing the sources and recording the gap. A closed
            # source holds no horizon back, so that turn would judge time that nobody saw.
            async with self.pipeline.between_turns:
                confirmed_until = self.field.confirmed_until()
                await cancel_all(tasks)
                self.intake.interrupt(confirmed_until, hurried=True)
                self.pipeline.stop()
            await asyncio.wait([pipeline])
            await self._upload_the_rest()
        raise_crash([*tasks, pipeline])

    async def reload(self, load: Load, *, in_process: bool = False, by: str = SIGNAL) -> SiteChange:
        """A site that cannot be used changes nothing, and raises an alarm."""
        async with self._reloading:
            old = self.live.site
            try:
                await self._use_site(
                    await (load_in_process(load, old) if in_process else load_in_thread(load))
                )
            except InputError as error:
                _log.error("the site was not reloaded; the old one stays in force:\n%s", error)
                self.reload_failure = error.texts[0]
                return await note_refusal(self.stores, by, old, error.texts)
            _log.info("the site was reloaded; its version is %s", self.live.site.version)
            self.reload_failure = None
            return await note_reload(self.stores, by, old, self.live.site)

    async def reload_files(self, by: str = SIGNAL) -> SiteChange | None:
        return await self.reload(self.load, in_process=True, by=by) if self.load else None

    async def _use_site(self, loaded: Loaded) -> None:
        site, old = loaded.site, self.live.site
        if (site.influxdb, site.server.id) != (old.influxdb, old.server.id):
            raise InputError(
                Text(
                    "a change of [influxdb] or of the server's id needs a restart",
                    "změna [influxdb] nebo id serveru vyžaduje restart",
                )
            )
        if self.stores.recording.failure:
            raise InputError(
                Text(
                    "the journal cannot be written, so it could not keep the new site's version",
                    "do deníku nelze zapisovat, takže by neuchoval novou verzi konfigurace",
                )
            )
        adopt_recipients = self.stores.alarms.prepare_site(site)
        sign_on = SignOn.of(site.server.sign_on)
        change = await self.groups.plan(site, loaded.parts)
        await self.connect(site)
        # Nothing can refuse the site from here on.
        adopt_recipients()
        self.stores.accounts.sign_on = sign_on
        self.live.use_site(site)
        self.listener.keep_only(
            self.live.points, {source.id for source in site.source if source.points}, self.clock.now()
        )
        await self.remember_site()
        await self.pipeline.take_over(change)

    async def connect(self, site: Site) -> None:
        try:
            await self.field.apply(site.source)
        except SetupError as error:
            raise InputError(*error.problems) from None

    async def remember_site(self) -> None:
        recording = self.stores.recording
        # With the disk full the server still has to start; its findings keep their own limits.
        with suppress(sqlite3.OperationalError, DamagedStoreError):
            await recording.run(recording.journal.remember_site, self.live.site)

    async def prune(self) -> None:
        retention = round(self.live.site.server.retention_days * DAY)
        with suppress(sqlite3.OperationalError):
            await self.stores.prune_before(
                await self.stores.history.read(JournalReader.aged_before, retention)
            )

    def _cause_of_outage(self, source_id: str) -> Text | None:
        status = self.field.status.get(source_id)
        if status is None or not (status.reason or status.outages):
            return None
        reason = status.reason or status.outages[-1].reason
        return Text(reason.en, reason.cs)

    def _present_cause(self, source_id: str) -> Text | None:
        status = self.field.status.get(source_id)
        return self._cause_of_outage(source_id) if status and status.reason else None

    def _chores(self) -> dict[str, Callable[[], Awaitable[None]]]:
        chores: dict[str, Callable[[], Awaitable[None]]] = {
            "retention": self._keep_pruning,
            "folder": lambda: self.stores.folder.run(self.stores.trends),
            "replay": self._keep_mending,
            "trends": lambda: self.stores.trends.run(lambda: self.live.site),
            "monthly letters": lambda: keep_sending_letters(self.stores.alarms, self.stores.trends),
        }
        if self.stores.uploader:
            chores["archive"] = self.stores.uploader.run
        return chores

    async def _keep_time(self) -> None:
        dropped = 0
        while True:
            await self.timekeeper.wait_for_tick()
            busy = self.timekeeper.host_lead > 0 and self.groups.any_busy()
            self.timekeeper.tick(self.field.confirmed_until(), trains_running=busy)
            if self.timekeeper.interrupted or (self.intake.dropped > dropped and not self.intake.is_crowded):
                self.timekeeper.interrupted, dropped = False, self.intake.dropped
                self.listener.resend_statuses(self.clock.now())
                self.field.resend()
            # The intake takes only what has changed, so this also brings the marks back after a gap.
            self.intake.add(self.stores.alarms.switch_outs.readings(self.clock.now()))

    async def _wait_for_wrong_jump(self) -> None:
        while not self.clock_goes_back:
            await asyncio.sleep(_CHECK_EVERY_S)
            if self.timekeeper.host_stays_behind():
                with suppress(DamagedStoreError):
                    watched = await self.stores.history.read(JournalReader.watches)
                    host_time = self.clock.now() + to_ns(self.clock.host_lead())
                    self.clock_goes_back = is_wrong_jump(watched, host_time)

    async def _check_self(self) -> None:
        check = SelfCheck(self.stores, self.groups, self.listener, self.clock.now())
        for turn in count():
            if turn % _CHECKS_TO_FOLLOW_CAUSES == 0:
                await self.stores.alarms.follow_causes(self._present_cause)
            now = self.clock.now()
            if self.live.is_current(now):
                notify_systemd("WATCHDOG=1")
            await check.report(
                now, self.overflows(), self.crashes, self.timekeeper.host_lead, self.reload_failure
            )
            await asyncio.sleep(_CHECK_EVERY_S)

    async def _keep_mending(self) -> None:
        while True:
            await self.pipeline.mend_failed_groups()
            await asyncio.sleep(_CHECK_EVERY_S)

    async def _keep_pruning(self) -> None:
        while True:
            # Soon after a start the archive has said what it holds, and the first reads are recorded.
            await self.clock.sleep(5)
            await self.prune()
            await self.clock.sleep(_PRUNE_EVERY_S)

    async def _upload_the_rest(self) -> None:
        """A last quick try. What does not get through waits in the journal for the next start."""
        if self.stores.uploader and not self.stores.uploader.failure:
            with suppress(TimeoutError, ArchiveError, DamagedStoreError):
                await asyncio.wait_for(self.stores.uploader.catch_up(), _LAST_UPLOAD_S)
