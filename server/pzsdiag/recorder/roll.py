"""The roll call: each store notes how far the others have come, so that none is lost in silence.

The notes stand in each store's `meta` table. So a backup, or any copy of the whole folder, agrees with
itself, while one file that is missing, emptied, swapped or older contradicts the other two. Calls block.
"""

import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.damage import DamagedStoreError, UnreadableRecordError, naming_damage
from pzsdiag.core.database import connect_to_read, format_of, transaction, unopened
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.losses import ACCOUNTS, ALARMS, JOURNAL, TRENDS, Loss, LossKind
from pzsdiag.recorder.schema import ALARMED, MIGRATIONS, TABLES, read_meta, write_meta

STORES = (JOURNAL, ALARMS, ACCOUNTS)
"""Those that cannot be rebuilt."""

# Keys of `meta`. A mark is followed by a file's name, and the others by the key of a loss.
PREFIX = "roll "
_MARK, _LOSS, _ACCEPTED, _ALARMED = (f"{PREFIX}{word} " for word in ("mark", "loss", "accepted", "alarmed"))

Notes = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Mark:
    """How far one store had come at `time`."""

    id: str
    changes: int
    losses: int
    """How many of its losses were on record then. Once there is another, this mark no longer counts."""
    time: int


class _Answer(NamedTuple):
    id: str | None
    """None in a format from before the roll call."""
    changes: int


@dataclass(slots=True)
class Roll:
    notes: dict[str, Notes] = field(default_factory=dict)
    """By store, for those that can hold any."""
    answers: dict[str, _Answer] = field(default_factory=dict)
    absent: dict[str, LossKind] = field(default_factory=dict)
    damaged: dict[str, DamagedStoreError] = field(default_factory=dict)
    was_served: bool = False
    """A server has run here, and every release's server makes all the stores."""
    found: list[Loss] = field(default_factory=list)
    """Losses that no store has on record yet."""

    def losses(self) -> list[Loss]:
        notes = self.shared_notes()
        losses = [from_json(Loss, body) for key, body in notes.items() if key.startswith(_LOSS)]
        return [
            replace(loss, accepted=notes.get(_ACCEPTED + loss.key), alarmed=_ALARMED + loss.key in notes)
            for loss in sorted(losses, key=lambda loss: loss.found)
        ]

    def shared_notes(self) -> Notes:
        """All but the marks. These notes are only ever added, so the stores need not agree on them."""
        held = (note for notes in self.notes.values() for note in notes.items())
        return notes_of(*self.found) | {key: value for key, value in held if not key.startswith(_MARK)}

    def marks_of(self, store: str) -> dict[str, Mark]:
        """By the store that holds it."""
        key = _MARK + store
        return {witness: from_json(Mark, notes[key]) for witness, notes in self.notes.items() if key in notes}


def notes_of(*losses: Loss) -> Notes:
    notes: Notes = {}
    for loss in losses:
        notes[_LOSS + loss.key] = to_json(replace(loss, accepted=None, alarmed=False))
        if loss.accepted:
            notes[_ACCEPTED + loss.key] = loss.accepted
        if loss.alarmed:
            notes[_ALARMED + loss.key] = 1
    return notes


def read_roll(data_dir: Path, now: int, known: tuple[Loss, ...] = ()) -> Roll:
    """Changes nothing, and is safe beside a running server. `known` are losses that may not be on record."""
    roll, trends = Roll(found=list(known)), data_dir / TRENDS
    roll.was_served = trends.is_file() and trends.stat().st_size > 0
    with ExitStack() as stack:
        connections = {}
        for store in STORES:
            with _noting_damage(roll, data_dir / store):
                if connection := _read_notes(roll, data_dir / store, stack):
                    connections[store] = connection
        # The answers are read after all the notes, or a running server could note more than had been read.
        for store, connection in connections.items():
            with _noting_damage(roll, data_dir / store):
                _read_answer(roll, store, connection)
    roll.found += _contradictions(roll, now)
    return roll


def write_roll(data_dir: Path, roll: Roll, now: int) -> None:
    """Puts the losses on record in every store, with the present marks. Raises the first sqlite3.Error."""
    notes, losses = roll.shared_notes(), Counter(loss.file for loss in roll.losses())
    for store, answer in roll.answers.items():
        if answer.id:
            mark = Mark(answer.id, answer.changes, losses[store], now)
            same = (old for old in roll.marks_of(store).values() if replace(old, time=now) == mark)
            notes[_MARK + store] = to_json(next(same, mark))
    errors = []
    for store, held in roll.notes.items():
        new = {key: value for key, value in notes.items() if key != _MARK + store and held.get(key) != value}
        try:
            _write_notes(data_dir / store, new)
        except sqlite3.Error as error:
            errors.append(error)
    if errors:
        raise errors[0]


def call_roll(data_dir: Path, now: int, known: tuple[Loss, ...] = ()) -> Roll:
    """Reads the roll and writes it back. If the write fails, the next call finds the same losses again."""
    roll = read_roll(data_dir, now, known)
    with suppress(sqlite3.Error):
        write_roll(data_dir, roll, now)
    return roll


def put_back_marks(copy_dir: Path, earlier: Roll) -> None:
    """Gives a backup the marks from before it began. Later marks could claim more than the first files copied
    hold."""
    for store, notes in earlier.notes.items():
        with closing(sqlite3.connect(copy_dir / store, isolation_level=None)) as copy, transaction(copy):
            copy.execute("DELETE FROM meta WHERE key GLOB ?", (f"{_MARK}*",))
            write_meta(copy, notes)


def _write_notes(file: Path, notes: Notes) -> None:
    if notes:
        with naming_damage(file), closing(connect_to_read(file)) as connection, transaction(connection):
            write_meta(connection, notes)


@contextmanager
def _noting_damage(roll: Roll, file: Path) -> Iterator[None]:
    try:
        with naming_damage(file):
            try:
                yield
            except (ValueError, AttributeError, TypeError):
                raise UnreadableRecordError("its table meta cannot be read") from None
    except DamagedStoreError as error:
        roll.damaged[file.name] = error
        roll.notes.pop(file.name, None)
    except sqlite3.Error as error:
        raise unopened(file, error) from None


def _read_notes(roll: Roll, file: Path, stack: ExitStack) -> sqlite3.Connection | None:
    # SQLite would make a missing file, and would delete the write-ahead log of an empty one.
    if not file.is_file() or not file.stat().st_size:
        roll.absent[file.name] = "emptied" if file.exists() else "deleted"
        return None
    connection = stack.enter_context(closing(connect_to_read(file)))
    tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    version = format_of(connection)
    if "meta" in tables and version and not (file.name == JOURNAL and version > len(MIGRATIONS)):
        rows = connection.execute("SELECT key, value FROM meta WHERE key GLOB ?", (f"{PREFIX}*",))
        roll.notes[file.name] = dict(rows.fetchall())
        # These raise if a note is garbled.
        roll.losses()
        for store in STORES:
            roll.marks_of(store)
        return connection
    if tables:
        roll.answers[file.name] = _Answer(None, 0)
    else:
        roll.absent[file.name] = "emptied"
    return None


def _read_answer(roll: Roll, store: str, connection: sqlite3.Connection) -> None:
    identity = read_meta(connection, f"{Path(store).stem}_id", None)
    if identity is None:
        roll.absent[store] = "emptied"
        del roll.notes[store]
    elif store == JOURNAL:
        roll.answers[store] = _Answer(identity, sum(read_link(connection, t, "head").seq for t in TABLES))
        roll.was_served |= read_meta(connection, ALARMED, None) is not None
    else:
        roll.answers[store] = _Answer(identity, int(read_meta(connection, "changes")))


def _contradictions(roll: Roll, now: int) -> list[Loss]:
    on_record = Counter(loss.file for loss in roll.losses())
    marks = {
        store: {
            witness: mark for witness, mark in roll.marks_of(store).items() if mark.losses >= on_record[store]
        }
        for store in STORES
    }
    # A file whose id both other stores contradict comes from another folder, so its marks are ignored.
    strangers = {
        store
        for store, answer in roll.answers.items()
        if sum(mark.id != answer.id for mark in marks[store].values()) > 1
    }
    found = []
    for store in STORES:
        heeded = [mark for witness, mark in marks[store].items() if witness not in strangers]
        if heeded:
            newest = max(heeded, key=lambda mark: mark.changes)
            if kind := _how_lost(roll, store, newest):
                found.append(Loss(file=store, kind=kind, found=now, last_change=newest.time))
        elif store in roll.absent and roll.was_served and not on_record[store]:
            found.append(Loss(file=store, kind=roll.absent[store], found=now))
    return found


def _how_lost(roll: Roll, store: str, mark: Mark) -> LossKind | None:
    answer = roll.answers.get(store)
    if answer is None:
        return roll.absent.get(store)
    if answer.id not in (None, mark.id):
        return "replaced"
    return "older" if answer.id is None or answer.changes < mark.changes else None
