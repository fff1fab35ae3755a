"""The two shapes of a log, a row for each change or a column for each point, turned into samples."""

from itertools import compress, pairwise
from operator import getitem
from typing import Protocol

from pzsdiag.recorder.logs.columns import TITLES, Columns
from pzsdiag.recorder.logs.names import Channel, Names
from pzsdiag.recorder.logs.spool import Samples
from pzsdiag.recorder.logs.stamps import starts_with_date
from pzsdiag.recorder.logs.values import UNKNOWN, Memo
from pzsdiag.tables.cells import TRUTHS, clean, shown
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import Batch, Table
from pzsdiag.tables.titles import find_columns, review_other_columns, without_brackets

HEADER_HINT = (
    "a log needs the columns time, point and value (Čas, Bod, Hodnota), "
    "or time and a column for each point, titled as the site or its [recorder_names] call it"
)


class Layout(Protocol):
    def samples(self, batch: Batch, times: list[int]) -> Samples:
        """Raises ValueError for a batch with a faulty row, before it makes any remark."""

    def holds_data(self, cells: list[str]) -> bool:
        """Whether a row with no readable time is a damaged record, as opposed to a heading or a total."""


def is_log_header(names: Names, cells: list[str]) -> bool:
    fields = find_columns(cells, TITLES).keys()
    if not fields & {"time", "date"}:
        return False
    if fields >= {"point", "value"}:
        return True
    # A title such as `Date: | 2.3.2026 | P3376.warning` names a point too, but no header holds a date.
    channels = [_column_channel(names, title) for title in cells]
    return any(channel.point for channel in channels) and not any(map(starts_with_date, cells))


def layout_of(table: Table, columns: Columns, first: Batch, names: Names, remarks: Remarks) -> Layout:
    if columns.fields.keys() >= {"point", "value"}:
        return _RowForEachChange(table, columns, names, remarks)
    return _ColumnForEachPoint(table, columns, first, names, remarks)


def _column_channel(names: Names, title: str) -> Channel:
    channel = names.channel(title)
    return names.channel(without_brackets(title)) if channel.unknown else channel


class _RowForEachChange:
    def __init__(self, table: Table, columns: Columns, names: Names, remarks: Remarks) -> None:
        self._table, self._columns, self._names, self._remarks = table, columns, names, remarks
        self._points = Memo(self._point_called)
        self._readers = Memo(lambda name: columns.values(names.channel(name).coding))
        review_other_columns(table, columns.fields.values(), remarks)

    def samples(self, batch: Batch, times: list[int]) -> Samples:
        called = batch.columns[self._columns.fields["point"]]
        points = list(map(self._points.__getitem__, called))
        if all(points):
            return self._read(batch, times, points)
        kept = Batch(
            list(compress(batch.numbers, points)), [list(compress(cells, points)) for cells in batch.columns]
        )
        samples = self._read(kept, list(compress(times, points)), list(filter(None, points)))
        for row, name, point in zip(batch.numbers, called, points, strict=True):
            if not point:
                self._names.mention(clean(name), self._table.place(row), self._remarks)
        return samples

    def holds_data(self, cells: list[str]) -> bool:
        name, value = (cells[self._columns.fields[field]] for field in ("point", "value"))
        return bool(self._names.channel(name).point or (name and value[:1].isdigit()))

    def _point_called(self, name: str) -> str:
        if not name:
            raise ValueError("the point is missing")
        return self._names.channel(name).point

    def _read(self, batch: Batch, times: list[int], points: list[str]) -> Samples:
        called, texts = (batch.columns[self._columns.fields[field]] for field in ("point", "value"))
        good = self._columns.good(batch)
        if not all(good):
            texts = [text if is_good else UNKNOWN for text, is_good in zip(texts, good, strict=True)]
        try:
            values = list(map(getitem, map(self._readers.__getitem__, called), texts))
        except ValueError as error:
            # Only the message for a batch of one row is ever shown.
            raise ValueError(f"{points[0]}: {error}") from None
        return Samples(times, batch.numbers, points, values, self._columns.uncertainties(batch))


class _ColumnForEachPoint:
    """An empty cell means no change, unless its column repeats values row after row, or the row is empty."""

    def __init__(self, table: Table, columns: Columns, first: Batch, names: Names, remarks: Remarks) -> None:
        self._table, self._columns, self._remarks = table, columns, remarks
        self._channels: dict[int, Channel] = {}
        shared = {index for field, index in columns.fields.items() if field not in ("point", "value")}
        self._data = [index for index, title in enumerate(table.header) if title and index not in shared]
        place = table.place(table.header_row)
        for index in self._data:
            channel = _column_channel(names, table.header[index])
            if not channel.point:
                names.mention(table.header[index], place, remarks)
            elif any(channel.point == other.point for other in self._channels.values()):
                remarks.error(place, f"two columns hold {channel.point}")
            else:
                self._channels[index] = channel
        self._always_filled = {index for index in self._channels if _repeats_values(first, index)}

    def samples(self, batch: Batch, times: list[int]) -> Samples:
        found: list[tuple[int, int, str, float | None, int]] = []
        gaps = []
        shared = zip(
            batch.numbers, times, self._columns.good(batch), self._columns.uncertainties(batch), strict=True
        )
        for (row, time, good, uncertainty), *cells in zip(shared, *batch.columns, strict=True):
            is_empty = not any(cells[index].strip() for index in self._data)
            for index, channel in self._channels.items():
                if cells[index].strip():
                    value = self._value(index, cells[index]) if good else None
                    found.append((time, row, channel.point, value, uncertainty))
                elif is_empty or index in self._always_filled:
                    found.append((time, row, channel.point, None, uncertainty))
                    gaps += [row] * good
        for row in dict.fromkeys(gaps):
            self._remarks.warn(self._table.place(row), "empty cells are read as unknown values")
        return Samples(*zip(*found, strict=True)) if found else Samples((), (), (), (), ())

    def holds_data(self, cells: list[str]) -> bool:
        is_titled = cells[self._columns.when[0]][:1].isalpha()
        return not is_titled and any(cells[index].lower() in TRUTHS for index in self._channels)

    def _value(self, index: int, cell: str) -> float | None:
        try:
            return self._columns.values(self._channels[index].coding)[cell]
        except ValueError as error:
            raise ValueError(f"column {shown(self._table.header[index])}: {error}") from None


def _repeats_values(batch: Batch, index: int) -> bool:
    cells = [cell.strip() for cell in batch.columns[index]]
    mostly_filled = sum(map(bool, cells)) > len(cells) / 2
    return mostly_filled and any(cell and cell == below for cell, below in pairwise(cells))
