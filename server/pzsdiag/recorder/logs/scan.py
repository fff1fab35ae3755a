"""The pass over one table of a log: every row ends as samples in the spool, or in a remark."""

from collections.abc import Iterator
from itertools import chain
from operator import gt, lt

from pzsdiag.core.times import END_OF_TIME
from pzsdiag.recorder.logs.columns import Columns
from pzsdiag.recorder.logs.layouts import Layout, layout_of
from pzsdiag.recorder.logs.names import Names
from pzsdiag.recorder.logs.repeated_hour import RepeatedHours
from pzsdiag.recorder.logs.spool import RowOrder, Samples
from pzsdiag.recorder.logs.stamps import Calendar, Repeated, starts_with_date
from pzsdiag.tables.cells import clean, fold
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import Batch, Table


class Scan:
    def __init__(self, table: Table, names: Names, calendar: Calendar, remarks: Remarks) -> None:
        self._table, self._names, self._remarks = table, names, remarks
        self._columns = Columns(table, calendar)
        self._repeated = RepeatedHours()
        self._last_certain: int | None = None
        self._previous: list[int] = []
        self._rises_over_falls = 0
        self.rows = 0
        self.start, self.end = END_OF_TIME, 0

    def samples(self) -> Iterator[Samples]:
        self._check_title()
        batches = self._table.batches(self._remarks)
        if (first := next(batches, None)) is None:
            return
        layout = layout_of(self._table, self._columns, first, self._names, self._remarks)
        for batch in chain([first], batches):
            try:
                yield self._read(batch, layout)
            except ValueError:
                yield from self._read_one_by_one(batch, layout)

    def finish(self) -> RowOrder:
        newest_first = self._rises_over_falls < 0
        settled = self._repeated.settle(newest_first, self._remarks)
        self.end = max([self.end, *settled.values()])
        return RowOrder(newest_first, settled)

    def _check_title(self) -> None:
        for row, cells in enumerate(self._table.above, 1):
            if any(map(starts_with_date, cells)) and any(self._names.channel(cell).point for cell in cells):
                self._remarks.warn(self._table.place(row), "this row stands above the header and is not read")

    def _read(self, batch: Batch, layout: Layout) -> Samples:
        times = self._columns.times(batch)
        samples = layout.samples(batch, times)
        self._follow_order(batch, times)
        return samples

    def _read_one_by_one(self, batch: Batch, layout: Layout) -> Iterator[Samples]:
        found = []
        for row in batch.split():
            try:
                found.append(self._read(row, layout))
            except ValueError as error:
                self._explain(row, layout, error)
        if found:
            yield Samples(*(list(chain.from_iterable(column)) for column in zip(*found, strict=True)))

    def _explain(self, row: Batch, layout: Layout, error: ValueError) -> None:
        place, cells = self._table.place(row.numbers[0]), [clean(cell) for (cell,) in row.columns]
        if list(map(fold, cells)) == list(map(fold, self._table.header)):
            return  # printed pages and joined files repeat the header
        if cells[self._columns.when[0]][:1].isdigit() or layout.holds_data(cells):
            self._remarks.error(place, error)
        else:
            self._remarks.warn(place, "this row is not a record and is not read")

    def _follow_order(self, batch: Batch, times: list[int]) -> None:
        self.rows += len(times)
        self.start, self.end = min(self.start, *times), max(self.end, *times)
        run = self._previous + times
        self._rises_over_falls += sum(map(lt, run, run[1:])) - sum(map(gt, run, run[1:]))
        self._previous = times[-1:]
        if Repeated not in set(map(type, times)):
            self._last_certain = times[-1]
            return
        for row, time in zip(batch.numbers, times, strict=True):
            if isinstance(time, Repeated):
                self._repeated.add(time, self._table.place(row), row, self._last_certain)
            else:
                self._last_certain = time
