"""What the two layouts of a log share: the cells that tell of a whole row."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.samples import Samples
from pzsdiag.logs.reading.values import (
    Memo,
    Values,
    quality_reader,
    read_plain_uncertainties,
    read_uncertainty,
)
from pzsdiag.logs.reading.vocabulary import STOP_MARKER
from pzsdiag.tables.table import RowBatch, Table


class Layout(ABC):
    def __init__(self, table: Table, fields: Mapping[str, int], first: RowBatch, context: Context) -> None:
        self.fields, self._table, self._first = fields, table, first
        self._context, self._names = context, context.names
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

    def _good(self, batch: RowBatch, column: int | None) -> list[bool]:
        if column is None:
            return [True] * len(batch.numbers)
        if column not in self._qualities:
            title, sample = self._table.header[column], self._first.columns[column]
            self._qualities[column] = quality_reader(title, sample, self._context.settings)
        return self._qualities[column].of_each(batch.columns[column])

    def _uncertainties(self, batch: RowBatch) -> list[int]:
        if "uncertainty" not in self.fields:
            return [0] * len(batch.numbers)
        cells = batch.columns[self.fields["uncertainty"]]
        return read_plain_uncertainties(cells) or self._uncertainty.of_each(cells)

    def _stops(self, batch: RowBatch) -> list[int]:
        """The indexes of the rows after which their points are not recorded."""
        if "marker" not in self.fields:
            return []
        marks = batch.columns[self.fields["marker"]]
        return [index for index, mark in enumerate(marks) if mark.strip() == STOP_MARKER]
