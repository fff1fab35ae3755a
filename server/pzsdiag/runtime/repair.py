"""Examines the stores of a data folder to their last page, and mends those that are damaged. Calls block."""

import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pzsdiag.accounts import directory
from pzsdiag.alarms.storage import schema as alarms_schema
from pzsdiag.alarms.storage.audit_chain import verify_audit
from pzsdiag.alarms.storage.salvage import check_records, salvage_alarms
from pzsdiag.core.causes import cause_of
from pzsdiag.core.damage import DamagedStoreError, check_pages, damage_met, naming_damage
from pzsdiag.core.database import check_format, connect_to_read, format_of, open_database
from pzsdiag.core.errors import InputError
from pzsdiag.core.salvage import copy_table, open_like, open_remains, tables_of
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.recorder import schema as journal_schema
from pzsdiag.recorder.folder import claim, is_in_use, set_aside, settle_restored_files
from pzsdiag.recorder.losses import ACCOUNTS, ALARMS, JOURNAL, TRENDS, Loss, moment
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.roll import STORES, Roll, read_roll, write_roll
from pzsdiag.recorder.salvage import SavedJournal, salvage_journal
from pzsdiag.recorder.verify import BrokenJournalError, verify
from pzsdiag.trends import store as trend_store

MIGRATIONS: dict[str, Sequence[str]] = {
    JOURNAL: journal_schema.MIGRATIONS,
    ALARMS: alarms_schema.MIGRATIONS,
    ACCOUNTS: directory.MIGRATIONS,
    TRENDS: trend_store.MIGRATIONS,
}
QUICKLY_READ_BYTES = 64 * 2**20
"""A larger file is not read whole at a start, nor in one piece beside its server."""

_SCRATCH = "repair.partial"
_MOST_GAPS_NAMED = 5
_SAVED_JOURNAL = Text(
    "The repair saved {events} events and {results} passage and finding records.",
    "Oprava zachránila tyto počty záznamů: události {events}, průjezdy a nálezy {results}.",
)
_GAP = Text("No events are left from {start} to {end}.", "Od {start} do {end} nezbyly žádné události.")
_THE_START, _THE_END = Text("the start", "začátku"), Text("the end", "konce")
_MORE_GAPS = Text("There are {count} more gaps.", "Další mezery: {count}.")
_SAVED_ALARMS = Text(
    "The repair saved {alarms} alarms, {faults} faults and {entries} entries of the audit log.",
    "Oprava zachránila tyto počty záznamů: alarmy {alarms}, poruchy {faults}, protokol obsluhy {entries}.",
)
_SAVED_ACCOUNTS = Text(
    "The repair saved {user} accounts and {token} tokens.",
    "Oprava zachránila tyto počty záznamů: účty {user}, tokeny {token}.",
)


def refuse_newer_formats(data_dir: Path) -> None:
    """Before anything is written, so that the release which made the folder can still open it."""
    for name, migrations in MIGRATIONS.items():
        with suppress(sqlite3.Error, FileNotFoundError):
            if (data_dir / name).stat().st_size:
                with closing(connect_to_read(data_dir / name)) as store:
                    check_format(data_dir / name, format_of(store), migrations)


def damage_of(file: Path, *, thorough: bool) -> DamagedStoreError | None:
    """Reads every page. A missing or empty file is for the roll call to judge."""
    if not (file.is_file() and file.stat().st_size > 1):
        return None
    try:
        with (
            closing(open_database(file, MIGRATIONS[file.name], read_only=True)) as store,
            naming_damage(file),
        ):
            check_pages(store, with_indexes=thorough)
            if thorough and file.name == ALARMS:
                check_records(store)
    except DamagedStoreError as damage:
        return damage
    except InputError:
        # Another program's database, or a disk that fails, is no damage. Whoever opens the file is told.
        pass
    return None


def examine(data_dir: Path, roll: Roll) -> dict[str, DamagedStoreError]:
    """The damaged stores among those that cannot be rebuilt. A broken hash chain counts as damage."""
    damaged = dict(roll.damaged)
    for store in roll.answers:
        file = data_dir / store
        if damage := damage_of(file, thorough=True) or _break_in_chain(file):
            damaged[store] = damage
    return damaged


def repair(data_dir: Path, now: int) -> list[Loss]:
    """Mends what is damaged, and accepts every loss. Returns the losses that were not accepted before."""
    settle_restored_files(data_dir)
    refuse_newer_formats(data_dir)
    roll = read_roll(data_dir, now)
    if not (roll.answers or roll.damaged or roll.found):
        raise InputError(f"{data_dir}: holds no {JOURNAL}; is it a data folder of pzsdiag?")
    damaged = examine(data_dir, roll)
    try:
        with ExitStack() as stack:
            # A loss can be accepted beside the server, but a file cannot be replaced under it.
            if damaged or not is_in_use(data_dir):
                stack.enter_context(claim(data_dir))
                _replace_lost_files(data_dir, roll, damaged, now)
            losses = [replace(loss, accepted=now) for loss in roll.losses() if not loss.accepted]
            write_roll(data_dir, read_roll(data_dir, now, (*roll.losses(), *losses)), now)
    except InputError:
        raise
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{data_dir}: the repair failed, and may be tried again: {cause_of(error).en}"
        ) from None
    return losses


def clear_away_lost_files(data_dir: Path, roll: Roll, now: int) -> None:
    """What is left of a deleted or emptied store is kept, and must not be taken for a part of the new one."""
    for store in roll.absent:
        kept_in = set_aside(data_dir / store, now)
        roll.found = [replace(loss, kept_in=kept_in) if loss.file == store else loss for loss in roll.found]


def _replace_lost_files(data_dir: Path, roll: Roll, damaged: dict[str, DamagedStoreError], now: int) -> None:
    clear_away_lost_files(data_dir, roll, now)
    roll.found = [loss for loss in roll.found if loss.file not in damaged]
    for store in damaged:
        with _scratch_folder(data_dir) as scratch:
            saved = _salvage(data_dir / store, scratch, roll, now)
            shutil.copymode(data_dir / store, scratch / store)
            _copy_owner(data_dir / store, scratch / store)
            kept_in = set_aside(data_dir / store, now)
            (scratch / store).replace(data_dir / store)
        damage_met.pop(data_dir / store, None)
        roll.found.append(Loss(file=store, kind="damaged", found=now, kept_in=kept_in, saved=saved))
    for store in {loss.file for loss in roll.losses()} & set(STORES):
        if not (data_dir / store).exists():
            (data_dir / store).touch(mode=0o600)
            _copy_owner(data_dir, data_dir / store)
        open_database(data_dir / store, MIGRATIONS[store]).close()


def _copy_owner(model: Path, file: Path) -> None:
    """Root may run the repair for a service that has its own user."""
    if (owner := model.stat()).st_uid != file.stat().st_uid:
        shutil.chown(file, owner.st_uid, owner.st_gid)


@contextmanager
def _scratch_folder(data_dir: Path) -> Iterator[Path]:
    scratch = data_dir / _SCRATCH
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(mode=0o700)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _salvage(file: Path, scratch: Path, roll: Roll, now: int) -> Text:
    with closing(open_remains(file, MIGRATIONS[file.name], scratch)) as remains:
        if file.name == ALARMS:
            return _SAVED_ALARMS.format(**salvage_alarms(remains, scratch)._asdict())
        if file.name == ACCOUNTS:
            with closing(open_like(remains, scratch / ACCOUNTS, MIGRATIONS[ACCOUNTS])) as new:
                tables = [table for table in tables_of(new) if table not in ("sqlite_sequence", "meta")]
                return _SAVED_ACCOUNTS.format(**{table: copy_table(remains, new, table) for table in tables})
        identity = next((mark.id for mark in roll.marks_of(JOURNAL).values()), None)
        saved = salvage_journal(remains, scratch, identity, now)
    _renumber_trends(file.parent, saved)
    return _in_words(saved)


def _renumber_trends(data_dir: Path, saved: SavedJournal) -> None:
    """The trends remember how far they have read. If they are damaged too, the next start rebuilds them."""
    if (data_dir / TRENDS).exists() and not damage_of(data_dir / TRENDS, thorough=True):
        with closing(trend_store.TrendStore(data_dir)) as trends:
            bookmark = trends.progress()
            bookmark.event = saved.renumber["event"](bookmark.event)
            bookmark.result = saved.renumber["result"](bookmark.result)
            trends.add(trend_store.Harvest(), bookmark)


def _in_words(saved: SavedJournal) -> Text:
    sentences = [_SAVED_JOURNAL.format(events=saved.events, results=saved.results)]
    for start, end in saved.gaps[:_MOST_GAPS_NAMED]:
        sentences.append(
            _GAP.format(start=moment(start) if start else _THE_START, end=moment(end) if end else _THE_END)
        )
    if len(saved.gaps) > _MOST_GAPS_NAMED:
        sentences.append(_MORE_GAPS.format(count=len(saved.gaps) - _MOST_GAPS_NAMED))
    return joined_texts(sentences, " ")


def _break_in_chain(file: Path) -> DamagedStoreError | None:
    if file.name == JOURNAL:
        try:
            with JournalReader(file.parent) as reader:
                verify(reader)
        except BrokenJournalError as error:
            return DamagedStoreError(file, str(error))
    elif file.name == ALARMS and (problems := verify_audit(file.parent).problems):
        return DamagedStoreError(file, problems[0])
    return None
