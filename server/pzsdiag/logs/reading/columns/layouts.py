"""The two shapes of a log, a row for each change or a column for each point, turned into samples."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import compress, pairwise
from operator import getitem
from typing import NamedTuple

from pzsdiag.core.causes import cause_of
from pzsdiag.core.text import Text
from pzsdiag.logs.reading import vocabulary
from pzsdiag.logs.reading.columns.names import Channel, Names, UnknownNames
from pzsdiag.logs.reading.columns.values import (
    UNKNOWN,
    Memo,
    Values,
    quality_reader,
    read_plain_uncertainties,
    read_uncertainty,
)
from pzsdiag.logs.reading.spool import EVERY_POINT, Samples, joined
from pzsdiag.site.recorder import RecorderSettings
from pzsdiag.tables.cells import TRUTHS, CellError, clean, fold, shown
from pzsdiag.tables.remarks import Remarks, placed
from pzsdiag.tables.table import RowBatch, Table

_Found = list[tuple[int, int, str, float | None, int]]
_LONGEST_STATE_IN_WORDS = 3
_ROWS_THAT_SHOW_SAMPLING = 100
_EMPTY_CELLS = Text("empty cells are read as unknown values", "prázdné buňky se čtou jako neznámé hodnoty")


class Context(NamedTuple):
    """What all the tables of one file share."""

    names: Names
    unknown: UnknownNames
    settings: RecorderSettings
    remarks: Remarks


class PointColumn(NamedTuple):
    position: int
    name: str
    quality: int | None


class _WideRows(NamedTuple):
    times: list[int]
    numbers: Sequence[int]
    uncertainties: list[int]
    empty: list[bool]


class Layout(ABC):
    def __init__(self, table: Table, fields: Mapping[str, int], first: RowBatch, context: Context) -> None:
        self.fields, self._table, self._first = fields, table, first
        self._names, self._unknown, self._settings, self._remarks = context
        self._values = Values(context.settings, table.comma_separated)
        self._qualities: dict[int, Memo[bool]] = {}
        self._uncertainty = Memo(partial(read_uncertainty, table.comma_separated))

    @abstractmethod
    def samples(self, batch: RowBatch, times: list[int]) -> Samples:
        """Raises ValueError for a batch with a faulty row, before it makes any remark."""

    @abstractmethod
    def holds_data(self, cells: list[str]) -> bool:
        """Whether a row with no readable time is a damaged record, as opposed to a heading or a total."""

    @abstractmethod
    def as_written(self, batch: RowBatch) -> Iterator[tuple[int, str, str]]:
        """The index in the batch, the name and the text of each value."""

    @abstractmethod
    def names(self) -> Iterable[str]:
        """Those that have been read so far."""

    def is_other_header(self, cells: list[str]) -> bool:
        """Whether a row that is no record would give the cells below it another meaning."""
        pairs = list(zip(map(fold, cells), map(fold, self._table.header), strict=True))
        has_same_time = any(
            pairs[index][0] == pairs[index][1] for field, index in self.fields.items() if field == "time"
        )
        return any(
            new != old and (has_same_time or self._names.channels(cell))
            for cell, (new, old) in zip(cells, pairs, strict=True)
            if new and not new.isdigit()
        )

    def _good(self, batch: RowBatch, column: int | None) -> list[bool]:
        if column is None:
            return [True] * len(batch.numbers)
        if column not in self._qualities:
            title, sample = self._table.header[column], self._first.columns[column]
            self._qualities[column] = quality_reader(title, sample, self._settings)
        return list(map(self._qualities[column].__getitem__, batch.columns[column]))

    def _uncertainties(self, batch: RowBatch) -> list[int]:
        if "uncertainty" not in self.fields:
            return [0] * len(batch.numbers)
        cells = batch.columns[self.fields["uncertainty"]]
        return read_plain_uncertainties(cells) or list(map(self._uncertainty.__getitem__, cells))

    def _stops(self, batch: RowBatch) -> list[bool]:
        """The rows after which their points are not recorded."""
        if "marker" not in self.fields:
            return [False] * len(batch.numbers)
        return [cell.strip() == vocabulary.STOP_MARKER for cell in batch.columns[self.fields["marker"]]]


class RowForEachChange(Layout):
    def __init__(self, table: Table, fields: Mapping[str, int], first: RowBatch, context: Context) -> None:
        super().__init__(table, fields, first, context)
        self._points = Memo(self._only_point)
        self._readers = Memo(lambda name: self._values.reader(self._names.channels(name)[0].coding))
        self._sentences = Memo(self._split_sentence)
        self._owners: dict[str, str] = {}

    def samples(self, batch: RowBatch, times: list[int]) -> Samples:
        called, texts = self._names_and_values(batch)
        points = list(map(self._points.__getitem__, called))
        if not all(points) or "marker" in self.fields:
            return self._sort_out(batch, times, called, texts)
        if "quality" in self.fields and not all(good := self._good(batch, self.fields["quality"])):
            texts = [text if is_good else UNKNOWN for text, is_good in zip(texts, good, strict=True)]
        try:
            values = list(map(getitem, map(self._readers.__getitem__, called), texts))
        except ValueError as error:
            # Only the message for a batch of one row is ever shown.
            raise CellError(placed(points[0], cause_of(error))) from None
        return Samples(times, batch.numbers, points, values, self._uncertainties(batch))

    def holds_data(self, cells: list[str]) -> bool:
        name, value = (
            self._sentences[cells[self.fields["event"]]]
            if "point" not in self.fields
            else (cells[self.fields[field]] for field in ("point", "value"))
        )
        return bool(
            self._names.channels(name) or name in vocabulary.STOP_NAMES or (name and value[:1].isdigit())
        )

    def as_written(self, batch: RowBatch) -> Iterator[tuple[int, str, str]]:
        for index, (name, text) in enumerate(zip(*self._names_and_values(batch), strict=True)):
            yield index, clean(name), clean(text)

    def names(self) -> Iterable[str]:
        return self._points

    def _names_and_values(self, batch: RowBatch) -> tuple[Sequence[str], Sequence[str]]:
        called: Sequence[str]
        texts: Sequence[str]
        if "point" in self.fields:
            called, texts = batch.columns[self.fields["point"]], batch.columns[self.fields["value"]]
        else:
            called, texts = zip(
                *map(self._sentences.__getitem__, batch.columns[self.fields["event"]]), strict=True
            )
        if "owner" in self.fields:
            pairs = list(zip(batch.columns[self.fields["owner"]], called, strict=True))
            called = list(map({pair: self._owned(*pair) for pair in dict.fromkeys(pairs)}.__getitem__, pairs))
        return called, texts

    def _split_sentence(self, text: str) -> tuple[str, str]:
        """`J1 obsazen` or `VYS: 1`, as a name and a value."""
        words = text.split(" ")
        splits = [
            (" ".join(words[:-count]).rstrip(" :=-–>"), " ".join(words[-count:]))
            for count in range(1, min(_LONGEST_STATE_IN_WORDS + 1, len(words)))
        ]
        return next(
            (each for each in splits if not self._names.is_unknown(each[0])), [*splits, (text, "")][0]
        )

    def _owned(self, owner: str, name: str) -> str:
        """Two crossings in one file may call their inputs alike, and their rows must not be mixed."""
        owner, name = clean(owner), clean(name)
        if not self._names.is_unknown(whole := f"{owner}.{name}"):
            return whole
        if owner and self._names.channels(name) and (other := self._owners.setdefault(name, owner)) != owner:
            title = shown(self._table.header[self.fields["owner"]])
            raise CellError(
                Text(
                    f"{shown(name)} stands under both {shown(other)} and {shown(owner)} "
                    f"in the column {title}; "
                    f"in [recorder_names], list it as {shown(whole)}, or ignore that column",
                    f"{shown(name)} se ve sloupci {title} vyskytuje u {shown(other)} i u {shown(owner)}; "
                    f"v [recorder_names] jej uveďte jako {shown(whole)}, nebo tento sloupec vynechte",
                )
            )
        return name

    def _only_point(self, name: str) -> str:
        if not name:
            raise CellError(Text("the point is missing", "chybí bod"))
        self._names.meet(name)
        channels = self._names.channels(name)
        return channels[0].point if len(channels) == 1 else ""

    def _sort_out(
        self, batch: RowBatch, times: list[int], called: Sequence[str], texts: Sequence[str]
    ) -> Samples:
        """For rows that stand for no point, for several, or for a stop of the recorder."""
        found: _Found = []
        kept = [index for index, name in enumerate(called) if self._names.channels(name)]
        rows = batch.pick(kept)
        shared = zip(
            self._good(rows, self.fields.get("quality")),
            self._uncertainties(rows),
            self._stops(rows),
            strict=True,
        )
        for index, (good, uncertainty, stops) in zip(kept, shared, strict=True):
            for point, coding in self._names.channels(called[index]):
                try:
                    value = self._values.reader(coding)[texts[index]] if good else None
                except ValueError as error:
                    raise CellError(placed(point, cause_of(error))) from None
                found.append((times[index], batch.numbers[index], point, value, uncertainty))
                found += [(times[index] + 1, batch.numbers[index], point, None, 0)] * stops
        for row, time, name in zip(batch.numbers, times, called, strict=True):
            if name in vocabulary.STOP_NAMES:
                found.append((time, row, EVERY_POINT, None, 0))
            elif self._names.is_unknown(name):
                self._unknown.mention(clean(name), self._table.place(row))
        return _as_samples(found)


class ColumnForEachPoint(Layout):
    """An empty cell means no change, unless its column repeats values row after row, or the row is empty."""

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
        is_padded = len(columns) > 1 and sum(cell in vocabulary.NO_VALUE for cell in cells) > len(cells) / 4
        self._is_blank = Memo(lambda cell: not cell or (is_padded and cell.lower() in vocabulary.NO_VALUE))
        self._always_filled = {each for each in columns if self._repeats_values(first.columns[each.position])}

    def samples(self, batch: RowBatch, times: list[int]) -> Samples:
        if len(batch.numbers) >= _ROWS_THAT_SHOW_SAMPLING:
            sparse = (each for each in self._columns if each not in self._always_filled)
            self._always_filled |= {
                each for each in sparse if self._repeats_values(batch.columns[each.position])
            }
        blanks = {
            each: list(map(self._is_blank.__getitem__, batch.columns[each.position]))
            for each in self._columns
        }
        rows = _WideRows(
            times,
            batch.numbers,
            self._uncertainties(batch),
            list(map(all, zip(*blanks.values(), strict=True))),
        )
        remarks: set[tuple[int, Text]] = set()
        pieces = [
            self._column_samples(batch, rows, column, channel, blanks[column], remarks)
            for column, channel in self._read
        ]
        stops: _Found = [
            (time + 1, row, channel.point, None, 0)
            for time, row in compress(zip(times, batch.numbers, strict=True), self._stops(batch))
            for _, channel in self._read
        ]
        for row, cause in sorted(remarks, key=lambda remark: (remark[0], remark[1].en)):
            self._remarks.warn(self._table.place(row), cause)
        for column in self._columns:
            if self._names.is_unknown(column.name):
                self._unknown.count(column.name, blanks[column].count(False))
        return joined([*pieces, _as_samples(stops)])

    def _column_samples(
        self,
        batch: RowBatch,
        rows: _WideRows,
        column: PointColumn,
        channel: Channel,
        blanks: list[bool],
        remarks: set[tuple[int, Text]],
    ) -> Samples:
        cells, good = batch.columns[column.position], self._good(batch, column.quality)
        points, read = [channel.point] * len(cells), self._values.reader(channel.coding)
        try:
            if all(good) and not any(blanks):
                return Samples(
                    rows.times, rows.numbers, points, list(map(read.__getitem__, cells)), rows.uncertainties
                )
            values = [
                read[cell] if is_good and not is_blank else None
                for cell, is_good, is_blank in zip(cells, good, blanks, strict=True)
            ]
        except ValueError as error:
            title = shown(self._table.header[column.position])
            raise CellError(placed(Text(f"column {title}", f"sloupec {title}"), cause_of(error))) from None
        kept = [True] * len(cells)
        has_own_quality = column.quality != self.fields.get("quality")
        for index in compress(range(len(cells)), blanks):
            if rows.empty[index] or column in self._always_filled:
                if good[index]:
                    remarks.add((rows.numbers[index], _EMPTY_CELLS))
            elif good[index] or not has_own_quality:
                kept[index] = False
                if word := cells[index].strip():
                    remarks.add(
                        (
                            rows.numbers[index],
                            Text(
                                f"cells that say {shown(word)} are read as no change",
                                f"buňky s textem {shown(word)} se čtou jako beze změny",
                            ),
                        )
                    )
        whole = Samples(rows.times, rows.numbers, points, values, rows.uncertainties)
        return Samples._make(list(compress(each, kept)) for each in whole)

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

    def _repeats_values(self, column: Sequence[str]) -> bool:
        if sum(map(self._is_blank.__getitem__, column)) >= len(column) / 2:
            return False
        cells = ("" if self._is_blank[cell] else cell.strip() for cell in column)
        return any(cell and cell == below for cell, below in pairwise(cells))


def _as_samples(found: _Found) -> Samples:
    return Samples(*zip(*found, strict=True)) if found else Samples((), (), (), (), ())
