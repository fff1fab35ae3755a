"""A log with a row for each change, which names its point."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, count, repeat
from operator import getitem, not_

from pzsdiag.core.causes import cause_of
from pzsdiag.core.refusals import RefusalError, invalid
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.rows.layout import Layout
from pzsdiag.logs.reading.samples import EVERY_POINT, NO_SAMPLES, Samples, joined, unknown_from
from pzsdiag.logs.reading.values import UNKNOWN, Memo
from pzsdiag.logs.reading.vocabulary import STOP_NAMES
from pzsdiag.tables.cells import clean
from pzsdiag.tables.remarks import placed
from pzsdiag.tables.table import RowBatch, Table

_LONGEST_STATE_IN_WORDS = 3

_Target = tuple[str, Memo[float | None]]
"""A point that a name stands for, and the reader of its values."""


class RowForEachChange(Layout):
    def __init__(self, table: Table, fields: Mapping[str, int], first: RowBatch, context: Context) -> None:
        super().__init__(table, fields, first, context)
        self._targets = Memo(self._find_targets)
        self._sentences = Memo(self._split_sentence)

    def samples(self, batch: RowBatch, times: list[int]) -> Samples:
        names, texts = self.names_and_values(batch)
        targets = self._targets.of_each(names)
        sizes = list(map(len, targets))
        if sizes.count(1) == len(sizes):
            return self._read(batch, times, texts, targets)
        # An unknown name stands for no point, and a packed word for several.
        each = list(chain.from_iterable(map(repeat, count(), sizes)))
        found = self._read(batch.pick(each), [times[at] for at in each], [texts[at] for at in each], targets)
        for name, rows in Counter(compress(names, map(not_, sizes))).items():
            if name not in STOP_NAMES:
                place = self._table.place(batch.numbers[names.index(name)])
                self._context.unknown.mention(clean(name), place, rows)
        stops = compress(zip(times, batch.numbers, strict=True), map(STOP_NAMES.__contains__, names))
        return joined([found, unknown_from((time, row, EVERY_POINT) for time, row in stops)])

    def _read(
        self, batch: RowBatch, times: list[int], texts: Sequence[str], targets: list[tuple[_Target, ...]]
    ) -> Samples:
        """The batch has one row for each target."""
        if not times:
            return NO_SAMPLES
        points, readers = zip(*chain.from_iterable(targets), strict=True)
        if not all(good := self._good(batch, self.fields.get("quality"))):
            texts = [text if is_good else UNKNOWN for text, is_good in zip(texts, good, strict=True)]
        values: list[float | None] = []
        try:
            values.extend(map(getitem, readers, texts))
        except ValueError as error:
            raise RefusalError(placed(points[len(values)], cause_of(error))) from None
        found = Samples(times, batch.numbers, points, values, self._uncertainties(batch))
        stops = unknown_from((times[at] + 1, batch.numbers[at], points[at]) for at in self._stops(batch))
        return joined([found, stops])

    def holds_data(self, cells: list[str]) -> bool:
        if "point" in self.fields:
            name, value = cells[self.fields["point"]], cells[self.fields["value"]]
        else:
            name, value = self._sentences[cells[self.fields["event"]]]
        return bool(self._names.channels(name) or name in STOP_NAMES or (name and value[:1].isdigit()))

    def as_written(self, batch: RowBatch) -> Iterator[tuple[int, str, str]]:
        for index, (name, text) in enumerate(zip(*self.names_and_values(batch), strict=True)):
            yield index, clean(name), clean(text)

    def names(self) -> Iterable[str]:
        return self._targets

    def names_and_values(self, batch: RowBatch) -> tuple[Sequence[str], Sequence[str]]:
        names: Sequence[str]
        texts: Sequence[str]
        if "point" in self.fields:
            names, texts = batch.columns[self.fields["point"]], batch.columns[self.fields["value"]]
        else:
            names, texts = zip(*self._sentences.of_each(batch.columns[self.fields["event"]]), strict=True)
        if "owner" in self.fields:
            pairs = list(zip(batch.columns[self.fields["owner"]], names, strict=True))
            owned = {pair: self._with_owner(*pair) for pair in set(pairs)}
            names = [owned[pair] for pair in pairs]
        return names, texts

    def _with_owner(self, owner: str, name: str) -> str:
        whole = f"{clean(owner)}.{clean(name)}"
        return name if self._names.is_unknown(whole) else whole

    def _split_sentence(self, text: str) -> tuple[str, str]:
        """`J1 obsazen` or `VYS: 1`, as a name and a value."""
        words = text.split(" ")
        splits = [
            (" ".join(words[:-length]).rstrip(" :=-–>"), " ".join(words[-length:]))
            for length in range(1, min(_LONGEST_STATE_IN_WORDS + 1, len(words)))
        ]
        known = [split for split in splits if not self._names.is_unknown(split[0])]
        return (known or splits or [(text, "")])[0]

    def _find_targets(self, name: str) -> tuple[_Target, ...]:
        if not name:
            raise invalid("the point is missing", "chybí bod")
        self._names.meet(name)
        return tuple((point, self._values.reader(coding)) for point, coding in self._names.channels(name))
