"""Reads logs, in any form that a recorder or a spreadsheet saves, as events in time order."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import chain
from pathlib import Path
from typing import IO, Literal, NamedTuple

from pzsdiag.core.errors import InputError
from pzsdiag.core.events import END_POINT, Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.description import FileDescription, OffsetSuggestion
from pzsdiag.logs.reading.files import merging
from pzsdiag.logs.reading.files.checked import CheckedFile
from pzsdiag.logs.reading.files.offsets import suggest_offsets
from pzsdiag.logs.reading.files.spool import Spool
from pzsdiag.logs.reading.header import Headers
from pzsdiag.logs.reading.names import Names, RawNames, UnknownNames
from pzsdiag.logs.reading.remedies import LIST_WORDS
from pzsdiag.logs.reading.scan import FileScan
from pzsdiag.logs.reading.times.dates import ShortDates
from pzsdiag.logs.reading.times.stamps import Calendar
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import DateOrder, Entries
from pzsdiag.tables.packing import MEBIBYTE, Content, SizeLimits, check_total_size, open_file
from pzsdiag.tables.reading import NoTableError, open_tables
from pzsdiag.tables.remarks import Remarks, placed

LIMITS = SizeLimits(most_bytes=4096 * MEBIBYTE, most_unpacked_bytes=1024 * MEBIBYTE)

Stage = Literal["reading", "learning", "analysing"]
Progress = Callable[[Stage, float], None]
"""Told often what fraction of a stage is done."""

_MOST_NAMED = 3
_NO_SITE = Site(format=1)
_NO_LOG = Text("this is no log, and is not read", "toto není záznam a nečte se")
_EMPTY_ZIP = Text("the ZIP is empty", "ZIP je prázdný")
_NO_POINT = Text(
    "no row is about a point of this site; say what its names stand for in [recorder_names], as in "
    '"DI 01" = "P3376.warning"',
    "žádný řádek se netýká bodu z konfigurace; význam názvů uveďte v [recorder_names], například "
    '"DI 01" = "P3376.warning"',
)
_OVERLAP = Text(
    "{first} holds {points} too, and counts for the time that both cover",
    "{points} obsahuje také {first}, který má ve společné době přednost",
)
_LAPSE = Text(
    "no file carries on from its end, so {points} count as unknown soon after it",
    "na jeho konec nenavazuje žádný soubor, takže krátce po něm není znám stav {points}",
)
_ONLY_TEXT = Text(
    "neither a number nor a known state stands under {points}; if that is a contact, {remedy}",
    "u {points} není ani číslo, ani známý stav; jde-li o kontakt, {remedy}",
)


def no_progress(stage: Stage, fraction: float) -> None:
    pass


class LogFile(NamedTuple):
    path: Path
    offset: int = 0
    """Nanoseconds that are added to its times, to correct its device's clock."""
    name: str = ""
    """Shown in place of the path."""


class LogRefused(InputError):
    """Also describes the files as far as they were read, so that their unknown names can be matched."""

    def __init__(self, *problems: str | Text, files: Sequence[FileDescription] = ()) -> None:
        super().__init__(*problems)
        self.files = tuple(files)


@dataclass(frozen=True, slots=True)
class Log:
    files: tuple[FileDescription, ...]
    suggestions: tuple[OffsetSuggestion, ...]
    remarks: list[Text]
    """Every row or column that was left out, and why."""
    _checked: Sequence[CheckedFile]

    @property
    def warnings(self) -> list[str]:
        return [remark.en for remark in self.remarks]

    @property
    def name(self) -> str:
        return _listed([file.name for file in self.files]).en

    @property
    def rows(self) -> int:
        return sum(file.rows for file in self.files)

    @property
    def start(self) -> int:
        return min((checked.start for checked in self._checked), default=0)

    @property
    def end(self) -> int:
        return max((checked.end for checked in self._checked), default=0)

    @property
    def points(self) -> frozenset[str]:
        return frozenset(point for file in self.files for point in file.points)

    def events(self, progress: Progress = no_progress) -> Iterator[Event]:
        """May be called again for another pass, while the log is open."""
        return chain.from_iterable(self._batches(progress))

    def _batches(self, progress: Progress) -> Iterator[list[Event]]:
        done, total = 0, sum(checked.spool.count for checked in self._checked)

        def count_samples(samples: int) -> None:
            nonlocal done
            done += samples
            progress("analysing", min(1, done / total))

        last = None
        for events in merging.merged(self._checked, count_samples):
            last = events[-1] if events else last
            yield events
        if last and last.time < self.end:
            yield [Event(last.seq + 1, END_POINT, 1, self.end, baseline=True, received=self.end)]


def open_logs(
    files: Sequence[LogFile],
    site: Site,
    *,
    zone: tzinfo | None = None,
    date_order: DateOrder | None = None,
    skip_unknown: bool = False,
    matches: Mapping[str, Entries] | None = None,
    limits: SizeLimits = LIMITS,
    progress: Progress = no_progress,
) -> AbstractContextManager[Log]:
    """Checks every file whole first, and raises LogRefused with all of their problems.

    `zone` is that of times with no offset, if not the site's. `matches` add to its `[recorder_names]`.
    """
    reading = _LogReading(site, Names(site, matches or {}), zone, date_order, skip_unknown)
    return reading.open(files, limits, progress)


@contextmanager
def open_raw_logs(
    files: Sequence[LogFile],
    site: Site = _NO_SITE,
    *,
    zone: tzinfo | None = None,
    date_order: DateOrder | None = None,
    limits: SizeLimits = LIMITS,
    progress: Progress = no_progress,
) -> Iterator[Log]:
    """As `open_logs`, but an input that no point stands for is read too, under the name that its file uses.

    A contact is 0 or 1 as it was logged. A cell that is neither a number nor a known state is unknown.
    `site` needs no crossing; it may give the zone and `[recorder]`.
    """
    names = RawNames(site)
    with _LogReading(site, names, zone, date_order, skip_unknown=True).open(files, limits, progress) as log:
        if names.without_values:
            cause = _ONLY_TEXT.format(points=_listed(sorted(names.without_values)), remedy=LIST_WORDS)
            log.remarks.append(placed(log.name, cause))
        yield log


def read_log(path: Path, site: Site) -> list[Event]:
    with open_logs([LogFile(path)], site) as log:
        return list(log.events())


class _LogReading:
    def __init__(
        self, site: Site, names: Names, zone: tzinfo | None, order: DateOrder | None, skip_unknown: bool
    ) -> None:
        self._settings, self._names, self._skip_unknown = site.recorder, names, skip_unknown
        self._headers, self._short_dates = Headers(names, site.recorder), ShortDates()
        self._calendar = Calendar(zone or site.zone, order or site.recorder.date_order, zone is not None)
        self._files: list[FileDescription] = []
        self._checked: list[CheckedFile] = []
        self._problems: list[Text] = []
        self._warnings: list[Text] = []

    @contextmanager
    def open(self, files: Sequence[LogFile], limits: SizeLimits, progress: Progress) -> Iterator[Log]:
        if problem := check_total_size([file.path for file in files], limits):
            raise LogRefused(problem)
        with tempfile.TemporaryFile() as scratch:
            for index, file in enumerate(files):
                try:
                    for fraction in self._read_file(file, limits, scratch):
                        progress("reading", (index + fraction) / len(files))
                except InputError as error:
                    self._problems += error.texts
            self._check_together()
            if self._problems:
                raise LogRefused(*self._problems, files=self._files)
            yield Log(
                tuple(self._files), tuple(suggest_offsets(self._checked)), self._warnings, self._checked
            )

    def _read_file(self, file: LogFile, limits: SizeLimits, scratch: IO[bytes]) -> Iterator[float]:
        """Yields the fraction that is done. A ZIP may hold other things beside its logs."""
        before = len(self._files)
        passed_over: list[Text] = []
        with open_file(file.path, limits, file.name) as given:
            whole = FileDescription(
                name=given.name, sha256=given.sha256(), size=given.size, offset_s=file.offset / SECOND
            )
            for content in given.contents():
                try:
                    spool = Spool(scratch, file.offset)
                    yield from self._read_content(content, replace(whole, name=content.name), spool)
                except NoTableError as error:
                    passed_over += error.texts
                    self._warnings.append(placed(content.name, _NO_LOG))
        if len(self._files) == before:
            raise InputError(*(passed_over or [placed(given.name, _EMPTY_ZIP)]))

    def _read_content(self, content: Content, file: FileDescription, spool: Spool) -> Iterator[float]:
        remarks = Remarks()
        unknown = UnknownNames(self._names, self._skip_unknown, remarks)
        context = Context(
            self._settings, self._calendar, self._names, self._headers, self._short_dates, unknown, remarks
        )
        scan = FileScan(context, spool)
        with open_tables(content, self._headers.kind, remarks) as tables:
            try:
                for table in tables:
                    for _ in scan.read(table):
                        yield content.file.tell() / content.size
                errors: Sequence[Text] = remarks.errors
            except InputError as error:
                errors = error.texts
        # A doubted column comes first, since it may be the cause of the faulty rows.
        if problems := [*scan.doubted_columns(), *errors]:
            self._problems += problems
            self._files.append(scan.describe(file))
            return
        checked = scan.finish(file)
        self._files.append(checked.description)
        self._warnings += remarks.warnings
        if spool.points:
            self._checked.append(checked)

    def _check_together(self) -> None:
        """Says what only all of the files together show."""
        if step := self._short_dates.step_of_year():
            (self._warnings if self._calendar.date_order else self._problems).append(step)
        has_rows = any(file.rows or file.unknown_names for file in self._files)
        if has_rows and not self._checked and not self._problems:
            names = _listed([file.name for file in self._files])
            self._problems += [*self._warnings, placed(names, _NO_POINT)]
        for checked, other, points in merging.overlaps(self._checked):
            cause = _OVERLAP.format(first=other.description.name, points=_listed(sorted(points)))
            self._warnings.append(placed(checked.description.name, cause))
        for checked, lapsing in merging.lapses(self._checked):
            self._warnings.append(placed(checked.description.name, _LAPSE.format(points=_listed(lapsing))))


def _listed(names: list[str]) -> Text:
    named, more = ", ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return Text(f"{named} and {more} more", f"{named} a další ({more})") if more > 0 else Text(named, named)
