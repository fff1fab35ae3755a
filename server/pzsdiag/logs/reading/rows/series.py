"""Reads one series: the rows under one header, in the columns that share one time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

from pzsdiag.core.causes import cause_of
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND
from pzsdiag.logs.reading.columns import ColumnGroup
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.description import RowAsRead
from pzsdiag.logs.reading.header import WHEN
from pzsdiag.logs.reading.rows.holes import Holes
from pzsdiag.logs.reading.rows.layout import Layout
from pzsdiag.logs.reading.rows.long import RowForEachChange
from pzsdiag.logs.reading.rows.strays import StrayRows
from pzsdiag.logs.reading.rows.wide import ColumnForEachPoint
from pzsdiag.logs.reading.samples import RowOrder, Samples, joined
from pzsdiag.logs.reading.times.dating import Dating
from pzsdiag.logs.reading.times.repeated_hour import RepeatedHours
from pzsdiag.logs.reading.times.timing import ROUND_STEPS, CoarseStretches, StepsBack, Ties, Timing
from pzsdiag.tables.table import RowBatch, Table

# A person is shown this much of how the rows were read.
_ROWS_SHOWN = 20
VALUES_SHOWN = 200
_ROWS_THAT_SHOW_TIES = 5000
_STEP_BACK = Text(
    "the times go back here, and the rows are sorted by them; if the recorder's clock was set, "
    "split the file at this row and give one part an offset",
    "časy se zde vracejí a řádky se podle nich seřadí; pokud se přestavily hodiny "
    "zařízení, rozdělte soubor na tomto řádku a jedné části zadejte opravu hodin",
)
_COARSER = Text(
    "from here to row {last} the times are rounded to {seconds} s, and count as uncertain by that much",
    "odsud po řádek {last} jsou časy zaokrouhleny na {seconds} s a o tolik se považují za nejisté",
)


class Series:
    def __init__(self, table: Table, group: ColumnGroup, first: RowBatch, context: Context) -> None:
        self._table, self._group, self._context = table, group, context
        first = group.own_rows(first)
        self.layout: Layout
        if group.points:
            self.layout = ColumnForEachPoint(table, group.fields, first, context, group.points)
        else:
            self.layout = RowForEachChange(table, group.fields, first, context)
        when = {field: index for field, index in group.fields.items() if field in WHEN}
        runs_on = not _is_sorted_by_point(group, first)
        self.dating = Dating(table, when, first, context.calendar, context.short_dates, runs_on)
        if self.dating.doubt:
            context.remarks.warn(table.place(table.first_row), self.dating.doubt)
        self.is_export = "uncertainty" in group.fields and (self.dating.decimals or 0) >= 3
        """Written by a server, which states how exact each time is, and gives one poll's changes one time."""
        self.timing, self.ties, self.holes = Timing(), Ties(), Holes(table)
        self.first_rows: list[RowAsRead] = []
        self._strays = StrayRows(table, self.dating, self.layout, context)
        self._repeated, self._steps_back = RepeatedHours(table), StepsBack()
        is_stated = self.is_export or context.settings.resolution_s is not None
        contacts = context.names.contacts
        self._coarse = [] if is_stated else [CoarseStretches(step, contacts) for step in ROUND_STEPS]

    @property
    def is_wide(self) -> bool:
        return bool(self._group.points)

    @property
    def is_unbroken(self) -> bool:
        """Whether the rows so far follow the clock, and no lost row or stop can fall between two of them."""
        is_in_order = not self.timing.turns and not self._repeated.has_rows
        return is_in_order and not self._table.holes and "marker" not in self._group.fields

    @property
    def resolution(self) -> int:
        return self.timing.resolution(self.dating.decimals, self.is_export)

    def positions_of_points(self) -> list[int]:
        return [each.position for each in self._group.points if self._context.names.channels(each.name)]

    def titles(self) -> dict[str, str]:
        others = {field: index for field, index in self._group.fields.items() if field not in WHEN}
        fields = self.dating.fields | others
        return {field: self._table.header[fields[field]] for field in sorted(fields, key=fields.__getitem__)}

    def carry_on_from(self, earlier: "Series") -> None:
        """The rows just above a second header are the title of what follows it."""
        self.dating.carry_on_from(earlier.dating)
        self._strays.other_title = earlier._strays.other_title

    def read(self, batch: RowBatch) -> Samples:
        return joined(list(self._read_what_can_be(self._group.own_rows(batch))))

    def finish(self) -> RowOrder:
        settled = self._repeated.settle(self.timing.newest_first, self._context.remarks)
        self.timing.end = max([self.timing.end, *settled.values()])
        coarse = [part for each in self._coarse for part in each.found if part.resolution > self.resolution]
        coarsest = max((part.resolution for part in coarse), default=0)
        for first, last, resolution in coarse:
            if resolution == coarsest:
                cause = _COARSER.format(last=last, seconds=resolution / SECOND)
                self._context.remarks.warn(self._table.place(first), cause)
        return RowOrder(self.timing.newest_first, settled, coarse)

    def _read_what_can_be(self, batch: RowBatch) -> Iterator[Samples]:
        """Halves a batch that holds a faulty row until that row stands alone."""
        if not (count := len(batch.numbers)):
            return
        try:
            times = self.dating.times(batch)
            samples = self.layout.samples(batch, times)
        except ValueError as error:
            if count == 1:
                self._strays.explain(batch, cause_of(error))
            else:
                yield from self._read_what_can_be(batch.pick(range(count // 2)))
                yield from self._read_what_can_be(batch.pick(range(count // 2, count)))
        else:
            self._accept(batch, times, samples)
            yield samples

    def _accept(self, batch: RowBatch, times: list[int], samples: Samples) -> None:
        self.dating.accept(batch)
        self._strays.note_record()
        self.holes.add(batch.numbers, times)
        for each in self._coarse:
            each.add(samples, partial(self.dating.decimals_in, batch))
        if (wanted := _ROWS_SHOWN - self.timing.rows) > 0:
            self._note_first_rows(batch.pick(range(min(len(times), wanted))), times, samples)
        if self.timing.rows < _ROWS_THAT_SHOW_TIES and isinstance(self.layout, RowForEachChange):
            self.ties.add(times, *self.layout.names_and_values(batch))
        is_in_repeated_hour = self._repeated.add(batch.numbers, times)
        turns = self.timing.turns
        self.timing.add(times, samples.points)
        has_turn = self.timing.turns > turns and not is_in_repeated_hour
        if row := self._steps_back.first_row(samples, has_turn, self.timing.newest_first):
            self._context.remarks.warn(self._table.place(row), _STEP_BACK)

    def _note_first_rows(self, batch: RowBatch, times: list[int], samples: Samples) -> None:
        values: dict[tuple[int, str], float | None] = {}
        for row, point, value in zip(samples.rows, samples.points, samples.values, strict=True):
            values.setdefault((row, point), value)
        for index, name, text in islice(self.layout.as_written(batch), VALUES_SHOWN):
            row, time = batch.numbers[index], int(times[index])
            unplaced = RowAsRead(row=row, time=time, name=name[:200], text=text[:200], point=None, value=None)
            points = [each.point for each in self._context.names.channels(name)]
            placed = [replace(unplaced, point=point, value=values.get((row, point))) for point in points]
            self.first_rows += placed or [unplaced]


def _is_sorted_by_point(group: ColumnGroup, first: RowBatch) -> bool:
    if "point" not in group.fields:
        return False
    names = first.columns[group.fields["point"]]
    return sum(name != below for name, below in pairwise(names)) < len(set(names))
