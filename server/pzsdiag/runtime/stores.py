"""Opens everything that a server keeps in its data folder, and closes it again in the right order."""

import asyncio
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.service import Accounts
from pzsdiag.alarms.book import AlarmBook
from pzsdiag.core.clock import Clock
from pzsdiag.recorder.history import History
from pzsdiag.recorder.influx.archive import Archive
from pzsdiag.recorder.influx.client import InfluxClient
from pzsdiag.recorder.influx.uploader import Uploader
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.losses import ACCOUNTS
from pzsdiag.recorder.pruning import prune_slice
from pzsdiag.recorder.recording import Recording
from pzsdiag.recorder.schema import read_meta
from pzsdiag.runtime.folder_watch import FolderWatch
from pzsdiag.site.model import Site
from pzsdiag.trends.service import Trends


@dataclass(frozen=True, slots=True)
class Stores:
    recording: Recording
    history: History
    uploader: Uploader | None
    alarms: AlarmBook
    accounts: Accounts
    trends: Trends
    folder: FolderWatch

    def unwritten(self) -> list[str]:
        """In words, what the disk has not taken."""
        return [loss for loss in (self.recording.loss(), self.alarms.store.loss()) if loss]

    async def prune_before(self, before: int) -> None:
        await self.alarms.prune(before)
        confirmed = self.uploader.confirmed if self.uploader else None
        while await self.recording.run(prune_slice, self.recording.journal, before, confirmed):
            await asyncio.sleep(0.02)


async def open_stores(stack: AsyncExitStack, data_dir: Path, site: Site, clock: Clock) -> Stores:
    folder = FolderWatch(data_dir, clock)
    stack.push_async_callback(folder.close)
    await folder.before_opening()
    journal = Journal(data_dir)
    recording = Recording(journal, clock)
    stack.push_async_callback(recording.close)
    archive, journal_id = None, read_meta(journal.connection, "journal_id")
    if site.influxdb:
        client = InfluxClient(site.influxdb)
        stack.push_async_callback(client.close)
        archive = Archive(client, site.server.id or journal_id)
    history = History(data_dir, archive)
    stack.callback(history.close)
    alarms = await AlarmBook.open(data_dir, site, clock)
    stack.push_async_callback(alarms.close)
    alarms.outbox.journal_id = journal_id
    accounts = await Accounts.open(data_dir, clock)
    stack.push_async_callback(accounts.close)
    if any(loss.file == ACCOUNTS for loss in folder.losses):
        await accounts.use(Directory.note_lost_users)
    trends = Trends(data_dir, alarms, clock)
    stack.callback(trends.close)
    uploader = Uploader(archive, history, recording, clock) if archive else None
    await folder.after_opening()
    return Stores(recording, history, uploader, alarms, accounts, trends, folder)
