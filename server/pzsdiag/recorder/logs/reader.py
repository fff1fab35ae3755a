"""Reads a log, in any form that a recorder or a spreadsheet saves, as events in time order."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Literal

from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER, Event
from pzsdiag.recorder.logs.layouts import HEADER_HINT, is_log_header
from pzsdiag.recorder.logs.names import Names
from pzsdiag.recorder.logs.scan import Scan
from pzsdiag.recorder.logs.spool import Spool
from pzsdiag.recorder.logs.stamps import Calendar, DateOrder
from pzsdiag.site.model import Site
from pzsdiag.tables.reading import MEBIBYTE, TableKind, open_tables
from pzsdiag.tables.remarks import Remarks

MOST_BYTES = 4096 * MEBIBYTE
MOST_UNPACKED_BYTES = 1024 * MEBIBYTE
END_POINT = f"{SERVER_OWNER}.log_end"
"""Marks how far observation reaches where the last rows change nothing. No rule reads it."""

Stage = Literal["reading", "analysing"]
Progress = Callable[[Stage, float], None]
"""Told often what fraction of a stage is done."""

_UNSEEN = object()


def _no_progress(stage: Stage, fraction: float) -> None:
    pass


@dataclass(frozen=True, slots=True)
class Log:
    name: str
    rows: int
    start: int
    end: int
    warnings: list[str]
    """Every row or column that was left out, and why."""
    points: frozenset[str]
    _spool: Spool

    def events(self, progress: Progress = _no_progress) -> Iterator[Event]:
        """May be called again for another pass, while the log is open."""
        return chain.from_iterable(self._changes(progress))

    def _changes(self, progress: Progress) -> Iterator[list[Event]]:
        current: dict[str, object] = {}
        make = tuple.__new__  # a third faster than Event(), in the one loop that every row passes
        seq = done = latest = 0
        for samples in self._spool.in_order():
            events = []
            for time, _, point, value, uncertainty in samples:
                before = current.get(point, _UNSEEN)
                if value != before:
                    current[point] = value
                    seq += 1
                    baseline = (before is None or before is _UNSEEN) and value is not None
                    events.append(make(Event, (seq, point, value, time, uncertainty, baseline, time)))
            latest = events[-1].time if events else latest
            yield events
            done += len(samples)
            progress("analysing", done / self._spool.count)
        if 0 < latest < self.end:
            yield [Event(seq + 1, END_POINT, 1, self.end, baseline=True, received=self.end)]


@contextmanager
def open_log(
    path: Path,
    site: Site,
    *,
    zone: tzinfo | None = None,
    date_order: DateOrder | None = None,
    skip_unknown: bool = False,
    progress: Progress = _no_progress,
) -> Iterator[Log]:
    """Checks all of the file first. `zone` is that of times with no offset, if not the site's."""
    calendar = Calendar(zone or site.zone, date_order)
    with tempfile.TemporaryFile() as scratch:
        yield _scan(path, Names(site, skip_unknown), calendar, Spool(scratch), progress)


def read_log(path: Path, site: Site) -> list[Event]:
    with open_log(path, site) as log:
        return list(log.events())


def _scan(path: Path, names: Names, calendar: Calendar, spool: Spool, progress: Progress) -> Log:
    remarks = Remarks()
    kind = TableKind(partial(is_log_header, names), HEADER_HINT, MOST_BYTES, MOST_UNPACKED_BYTES)
    with open_tables(path, kind, remarks) as file:
        scans = [Scan(table, names, calendar, remarks) for table in file.tables]
        for scan in scans:
            for samples in scan.samples():
                spool.add(samples)
                progress("reading", file.fraction_read())
            spool.end_table(scan.finish())
    remarks.raise_errors()
    rows = sum(scan.rows for scan in scans)
    if not spool.count and remarks.warnings:
        raise InputError(*remarks.warnings, f"{file.name}: no row is about a point of this site")
    start, end = min(scan.start for scan in scans), max(scan.end for scan in scans)
    return Log(
        file.name, rows, min(int(start), int(end)), int(end), remarks.warnings, frozenset(spool.points), spool
    )
