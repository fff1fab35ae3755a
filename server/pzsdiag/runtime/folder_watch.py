"""Notices a store that is lost or damaged: before the server opens its folder, and for as long as it runs."""

import asyncio
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from pzsdiag.alarms.model import Trouble
from pzsdiag.core.clock import Clock
from pzsdiag.core.damage import damage_met
from pzsdiag.core.database import Worker
from pzsdiag.core.errors import InputError, UnavailableError
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.folder import set_aside
from pzsdiag.recorder.losses import ACCOUNTS, ALARMS, JOURNAL, TRENDS, Loss, LossKind, moment
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.roll import STORES, call_roll, read_roll
from pzsdiag.runtime.repair import QUICKLY_READ_BYTES, clear_away_lost_files, damage_of, refuse_newer_formats
from pzsdiag.trends.service import Trends
from pzsdiag.trends.store import TrendStore

_log = logging.getLogger(__name__)

STORE_RULES = frozenset({"store-lost", "store-damaged"})
_PRIORITIES = {JOURNAL: 1, ALARMS: 1, ACCOUNTS: 2, TRENDS: 3}
_LOOK_EVERY_S = 0.5
_LOOKS_A_ROLL_CALL = 20
_GONE = Text(
    "{file} was deleted, emptied or replaced while the server was running, and what is written to it now will"
    " be lost. Stop the server. Then restore a backup of the whole data folder, or start the server again,"
    " with a new file.",
    "Soubor {file} byl za běhu serveru smazán, vyprázdněn nebo nahrazen a co se do něj nyní zapisuje, se"
    " ztratí. Zastavte server. Potom obnovte celou složku s daty ze zálohy, nebo server spusťte znovu,"
    " s novým souborem.",
)


class FolderWatch:
    def __init__(self, data_dir: Path, clock: Clock) -> None:
        self._data_dir, self._clock = data_dir, clock
        self._worker = Worker("roll-call")
        self._inodes: dict[str, int | None] = {}
        self._gone: set[str] = set()
        self._logged: set[str] = set()
        self.losses: tuple[Loss, ...] = ()

    async def before_opening(self) -> None:
        await self._worker.run(self._inspect)
        self._log_news()

    async def after_opening(self) -> None:
        self._inodes = {store: _inode(self._data_dir / store) for store in (*STORES, TRENDS)}
        await self._call_roll()

    async def close(self) -> None:
        """After the stores have closed, so that each knows the others' last change."""
        if self._inodes:
            await self._call_roll()
        self._worker.close()

    async def run(self, trends: Trends) -> None:
        while True:
            for _ in range(_LOOKS_A_ROLL_CALL):
                self._look()
                if TRENDS in self._gone or self._data_dir / TRENDS in damage_met:
                    await self._rebuild(trends)
                self._log_news()
                await asyncio.sleep(_LOOK_EVERY_S)
            self.losses = tuple(replace(loss, alarmed=True) for loss in self.losses)
            await self._call_roll()

    def troubles(self) -> Iterator[Trouble]:
        """A loss stands until it is accepted. One that was accepted at once is still shown for a moment."""
        for loss in self.losses:
            if not (loss.accepted and loss.alarmed):
                # A second loss of one file is an alarm of its own, which nobody has acknowledged yet.
                trouble = _trouble("store-lost", loss.file, loss.message(self._data_dir))
                yield trouble._replace(detail=f"{loss.file} {moment(loss.found)}")
        for store in STORES:
            file = self._data_dir / store
            if store in self._gone:
                yield _trouble("store-damaged", store, _GONE.format(file=str(file)))
            elif damage := damage_met.get(file):
                yield _trouble("store-damaged", store, Text(f"{damage.message.en}.", f"{damage.message.cs}."))

    def _log_news(self) -> None:
        for trouble in self.troubles():
            if trouble.message.en not in self._logged:
                self._logged.add(trouble.message.en)
                _log.error("%s", trouble.message.en)

    def _look(self) -> None:
        self._gone |= {
            store for store, inode in self._inodes.items() if _inode(self._data_dir / store) != inode
        }

    async def _call_roll(self) -> None:
        self._look()
        # A file that took a running store's place must not be opened with that store's write-ahead log.
        if not self._gone.intersection(STORES):
            # A disk that cannot be read has its own alarm.
            with suppress(InputError):
                roll = await self._worker.run(call_roll, self._data_dir, self._clock.now(), self.losses)
                self.losses = tuple(roll.losses())

    async def _rebuild(self, trends: Trends) -> None:
        file = self._data_dir / TRENDS
        await trends.start_afresh(lambda: self._give_up_trends("damaged" if file.exists() else "deleted"))
        self._inodes[TRENDS] = _inode(file)
        self._gone.discard(TRENDS)
        await self._call_roll()

    # The rest blocks.

    def _inspect(self) -> None:
        refuse_newer_formats(self._data_dir)
        for store in (*STORES, TRENDS):
            file = self._data_dir / store
            damage_met.pop(file, None)
            if file.is_file() and file.stat().st_size <= QUICKLY_READ_BYTES:
                damage_of(file, thorough=False)
        roll = read_roll(self._data_dir, self._clock.now())
        clear_away_lost_files(self._data_dir, roll, self._clock.now())
        # The losses are recorded at once, since this start may still fail after it has made a new file.
        self.losses = tuple(call_roll(self._data_dir, self._clock.now(), tuple(roll.losses())).losses())
        if kind := self._how_trends_were_lost(roll.was_served):
            self._give_up_trends(kind)

    def _how_trends_were_lost(self, was_served: bool) -> LossKind | None:
        file = self._data_dir / TRENDS
        if _inode(file) is None:
            if not was_served:
                return None
            return "emptied" if file.exists() else "deleted"
        if file in damage_met:
            return "damaged"
        try:
            with closing(TrendStore(self._data_dir)) as trends:
                bookmark = trends.progress()
        except UnavailableError:
            raise
        except (InputError, sqlite3.DatabaseError):
            return "damaged"
        # An older copy simply catches up, unless the journal has meanwhile dropped what it lacks.
        with suppress(InputError, sqlite3.Error, ValueError), JournalReader(self._data_dir) as journal:
            pruned = read_link(journal.connection, "result", "pruned").seq
            if bookmark.journal == journal.meta("journal_id") and bookmark.result < pruned:
                return "older"
        return None

    def _give_up_trends(self, kind: LossKind) -> None:
        file, now = self._data_dir / TRENDS, self._clock.now()
        kept_in = "" if kind == "older" else set_aside(file, now)
        damage_met.pop(file, None)
        self.losses += (Loss(file=TRENDS, kind=kind, found=now, kept_in=kept_in, accepted=now),)


def _trouble(rule: str, store: str, message: Text) -> Trouble:
    return Trouble(rule, SERVER_OWNER, _PRIORITIES[store], message, store)


def _inode(file: Path) -> int | None:
    """None for a file that is missing or empty."""
    with suppress(FileNotFoundError):
        status = file.stat()
        return status.st_ino if status.st_size else None
    return None
