"""The pass over one file of a log: every row ends as samples in the spool, or in a remark."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise

from pzsdiag.core.events import is_status_point
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.logs.reading.columns import assign_columns
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.description import FileDescription, MatchedName
from pzsdiag.logs.reading.files.checked import CheckedFile
from pzsdiag.logs.reading.files.inversion import mostly_away_from_rest
from pzsdiag.logs.reading.files.opening import FirstRow, Opening, first_rows, gap_samples, judge_opening
from pzsdiag.logs.reading.files.spool import Spool
from pzsdiag.logs.reading.header import holds_date
from pzsdiag.logs.reading.rows.series import VALUES_SHOWN, Series
from pzsdiag.logs.reading.rows.unread import UnreadColumns
from pzsdiag.logs.reading.times.timing import Cadence
from pzsdiag.tables.table import Table

_ABOVE_HEADER = Text(
    "this row stands above the header and is not read", "tento řádek stojí nad záhlavím a nečte se"
)
_NOT_IN_OPENING = Text(
    "the opening state lacks {points}, so the first row of each counts as a state; "
    "if it is a change, set changes_only = true in [recorder]",
    "ve výchozím stavu chybí {points}, takže první řádek každého z nich platí jako stav; "
    "jde-li o změnu, nastavte v konfiguraci v [recorder] changes_only = true",
)
_SEEMS_INVERTED = Text(
    "{match} is away from its state of rest nearly all the time; is its inversion right?",
    "{match} je téměř stále mimo klidový stav; je správně zadána negace?",
)


class FileScan:
    def __init__(self, context: Context, spool: Spool) -> None:
        self._context, self._spool = context, spool
        self._series: list[Series] = []
        self._unread: list[UnreadColumns] = []
        self._cadence = Cadence(context.names.contacts)
        self._rows = 0
        self._lost_after: set[int] = set()

    def read(self, table: Table) -> Iterator[None]:
        """Reads the table, and those under further headers. Pauses after each batch, for progress."""
        for row, cells in enumerate(table.above, 1):
            if any(map(holds_date, cells)) and any(map(self._context.names.channels, cells)):
                self._context.remarks.warn(table.place(row), _ABOVE_HEADER)
        in_other_tables = len(self._series)
        for each in table.with_sequels():
            above = self._series[-1] if len(self._series) > in_other_tables else None
            yield from self._read_table(each, above)

    def _read_table(self, table: Table, above: Series | None) -> Iterator[None]:
        context = self._context
        batches = table.batches(context.remarks)
        if (first := next(batches, None)) is None:
            return
        groups, others = assign_columns(table, first, context)
        series = [Series(table, group, first, context) for group in groups]
        unread = UnreadColumns(table, others, series, context)
        if above:
            for each in series:
                each.carry_on_from(above)
        self._series += series
        self._unread.append(unread)
        parts = list(enumerate(series, len(self._series) - len(series)))

        for batch in chain([first], batches):
            unread.watch(batch)
            for part, each in parts:
                samples = each.read(batch)
                context.names.see(samples)
                self._cadence.add(samples)
                self._spool.add(part, samples.thinned() if each.is_wide and each.is_unbroken else samples)
            yield

        for part, each in parts:
            order = each.finish()
            self._spool.end_part(part, order)
            self._lost_after.update(each.holes.last_known(order))
        self._rows += max((each.timing.rows for each in series), default=0)

    def doubted_columns(self) -> list[Text]:
        """The refusals for columns that are not read, by the rows that have been seen."""
        return [refusal for unread in self._unread for refusal in unread.refusals()]

    def describe(self, file: FileDescription) -> FileDescription:
        """Adds what is known of the file so far, which a refusal shows too."""
        names = (name for each in self._series for name in each.layout.names())
        file = replace(
            file,
            rows=self._rows,
            points=tuple(sorted(self._spool.points)),
            unknown_names=self._context.unknown.listed(),
            matched_names=self._context.names.matched(names),
        )
        series = [each for each in self._series if each.timing.rows]
        if not series:
            return file
        offset, first = self._spool.offset, series[0]
        rows = [replace(row, time=row.time + offset) for each in series for row in each.first_rows]
        if (stated := self._context.settings.resolution_s) is not None:
            period, resolution = 0, to_ns(stated)
        else:
            period, resolution = self._cadence.period(), max(each.resolution for each in series)
        return replace(
            file,
            start=int(min(each.timing.start for each in series)) + offset,
            end=int(max(each.timing.end for each in series)) + offset,
            layout="wide" if first.is_wide else "long",
            columns=first.titles(),
            zone=None if first.dating.zone is None else str(first.dating.zone),
            date_from=first.dating.date_from,
            resolution_s=max(period, resolution) / SECOND,
            sampled=period > 0,
            ordered=not period and self._is_ordered(series),
            first_rows=tuple(rows[:VALUES_SHOWN]),
        )

    def finish(self, file: FileDescription) -> CheckedFile:
        file, spool, contacts = self.describe(file), self._spool, self._context.names.contacts
        firsts = first_rows(spool.samples(), spool.points & contacts)
        opening = self._judge_opening(file, firsts)
        if opening.doubtful:
            cause = _NOT_IN_OPENING.format(points=", ".join(opening.doubtful[:10]))
            self._context.remarks.warn(file.name, cause)
        gaps = sorted(time + spool.offset + 1 for time in self._lost_after)
        # Zeros after the last row are only the unused rest of the file.
        if gaps := [start for start in gaps if start <= (file.end or 0)]:
            after = gap_samples(spool.samples(), gaps, contacts, lambda rows: self._judge_opening(file, rows))
            spool.insert(list(after))
        file = replace(file, opening_state=not opening.changes, matched_names=self._check_inversion(file))
        return CheckedFile(description=file, spool=spool, contacts=firsts, opening=opening)

    def _judge_opening(self, file: FileDescription, firsts: Mapping[str, FirstRow]) -> Opening:
        changes_only = self._context.settings.changes_only
        is_polled = file.sampled or any(map(is_status_point, file.points))
        if is_polled and changes_only is None:
            changes_only = False
        return judge_opening(firsts, changes_only, is_exact=not file.resolution_s)

    def _check_inversion(self, file: FileDescription) -> tuple[MatchedName, ...]:
        contacts = {each.point for each in file.matched_names} & self._context.names.contacts
        inverted = mostly_away_from_rest(self._spool.samples(), contacts)
        for each in file.matched_names:
            if each.point in inverted:
                self._context.remarks.warn(file.name, _SEEMS_INVERTED.format(match=each.text))
        return tuple(replace(each, seems_inverted=each.point in inverted) for each in file.matched_names)

    def _is_ordered(self, series: list[Series]) -> bool:
        """Whether the order of rows with one time is evidence of which change came first."""
        spans = sorted((each.timing.start, each.timing.end) for each in series)
        follow_each_other = all(end <= start for (_, end), (start, _) in pairwise(spans))
        return follow_each_other and all(
            not (each.is_export or each.ties.are_sorted_by_name)
            and each.timing.is_in_order(0 if each.is_wide else len(self._spool.points))
            for each in series
        )
