"""A log with a column for each point.

An empty cell means no change. It means unknown if the whole row is empty, or if its column otherwise
repeats its value row after row.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, pairwise

from pzsdiag.core.causes import cause_of
from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Text
from pzsdiag.logs.reading.columns import PointColumn
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.names import Channel
from pzsdiag.logs.reading.rows.layout import Layout
from pzsdiag.logs.reading.samples import Samples, joined, unknown_from
from pzsdiag.logs.reading.values import UNKNOWN, Memo
from pzsdiag.logs.reading.vocabulary import NO_VALUE
from pzsdiag.tables.cells import TRUTHS, clean, shown
from pzsdiag.tables.remarks import placed
from pzsdiag.tables.table import RowBatch, Table

_ROWS_THAT_SHOW_SAMPLING = 100
_COLUMN = Text("column {title}", "sloupec {title}")
_EMPTY_CELLS = Text("empty cells are read as unknown values", "prázdné buňky se čtou jako neznámé hodnoty")
_PADDING = Text(
    "cells that say {word} are read as no change", "buňky s textem {word} se čtou jako beze změny"
)


class ColumnForEachPoint(Layout):
    def __init__(
        self,
        table: Table,
        fields: Mapping[str, int],
        first: RowBatch,
        context: Context,
        columns: list[PointColumn],
    ) -> None:
        super().__init__(table, fields, first, context)
        self._columns = columns
        self._read = [(each, channel) for each in columns for channel in self._names.channels(each.name)]
        cells = [clean(cell).lower() for each in columns for cell in first.columns[each.position]]
        # A join of several series pads each with a word such as null where only another one changed.
        is_padded = len(columns) > 1 and sum(cell in NO_VALUE for cell in cells) > len(cells) / 4
        self._is_blank = Memo(lambda cell: not cell or (is_padded and cell.lower() in NO_VALUE))
        self._always_filled: set[PointColumn] = set()
        self._find_always_filled(first)

    def samples(self, batch: RowBatch, times: list[int]) -> Samples:
        if len(batch.numbers) >= _ROWS_THAT_SHOW_SAMPLING:
            self._find_always_filled(batch)
        blanks = {each: self._is_blank.of_each(batch.columns[each.position]) for each in self._columns}
        empty_rows = list(map(all, zip(*blanks.values(), strict=True)))
        uncertainties = self._uncertainties(batch)
        pieces = []
        remarks: dict[tuple[int, Text], None] = {}
        for column, channel in self._read:
            good = self._good(batch, column.quality)
            values = self._column_values(batch, column, channel, good, blanks[column])
            piece = Samples(times, batch.numbers, [channel.point] * len(times), values, uncertainties)
            if any(blanks[column]):
                counts, said = self._read_blanks(batch, column, good, blanks[column], empty_rows)
                piece = piece.only(counts)
                remarks |= dict.fromkeys(said)
            pieces.append(piece)
        for row, cause in sorted(remarks, key=lambda remark: remark[0]):
            self._context.remarks.warn(self._table.place(row), cause)
        for column in self._columns:
            if self._names.is_unknown(column.name):
                self._context.unknown.count(column.name, blanks[column].count(False))
        stops = unknown_from(
            (times[at] + 1, batch.numbers[at], channel.point)
            for at in self._stops(batch)
            for _, channel in self._read
        )
        return joined([*pieces, stops])

    def _column_values(
        self, batch: RowBatch, column: PointColumn, channel: Channel, good: list[bool], blanks: list[bool]
    ) -> list[float | None]:
        cells = batch.columns[column.position]
        if any(blanks) or not all(good):
            rows = zip(cells, good, blanks, strict=True)
            cells = [cell if is_good and not is_blank else UNKNOWN for cell, is_good, is_blank in rows]
        try:
            return self._values.reader(channel.coding).of_each(cells)
        except ValueError as error:
            title = _COLUMN.format(title=shown(self._table.header[column.position]))
            raise RefusalError(placed(title, cause_of(error))) from None

    def _read_blanks(
        self, batch: RowBatch, column: PointColumn, good: list[bool], blanks: list[bool], empty: list[bool]
    ) -> tuple[list[bool], list[tuple[int, Text]]]:
        """For each cell of the column, whether it counts as a sample; and the remarks, each with its row."""
        counts, remarks = [True] * len(blanks), []
        has_own_quality = column.quality != self.fields.get("quality")
        is_always_filled = column in self._always_filled
        for at in compress(range(len(blanks)), blanks):
            if empty[at] or is_always_filled:
                if good[at]:
                    remarks.append((batch.numbers[at], _EMPTY_CELLS))
            elif good[at] or not has_own_quality:
                counts[at] = False
                if word := batch.columns[column.position][at].strip():
                    remarks.append((batch.numbers[at], _PADDING.format(word=shown(word))))
        return counts, remarks

    def holds_data(self, cells: list[str]) -> bool:
        is_titled = cells[self.fields.get("date", self.fields.get("time", 0))][:1].isalpha()
        return not is_titled and any(cells[column.position].lower() in TRUTHS for column, _ in self._read)

    def as_written(self, batch: RowBatch) -> Iterator[tuple[int, str, str]]:
        for index in range(len(batch.numbers)):
            for column in self._columns:
                if not self._is_blank[cell := batch.columns[column.position][index]]:
                    yield index, column.name, clean(cell)

    def names(self) -> Iterable[str]:
        return (column.name for column in self._columns)

    def _find_always_filled(self, batch: RowBatch) -> None:
        for column in self._columns:
            if column not in self._always_filled and self._repeats_values(batch.columns[column.position]):
                self._always_filled.add(column)

    def _repeats_values(self, column: Sequence[str]) -> bool:
        if sum(self._is_blank.of_each(column)) >= len(column) / 2:
            return False
        cells = ("" if self._is_blank[cell] else cell.strip() for cell in column)
        return any(cell and cell == below for cell, below in pairwise(cells))
