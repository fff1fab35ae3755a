"""Gives every column of a log its job, by its title and by what its first rows hold."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.logs.reading import vocabulary
from pzsdiag.logs.reading.context import Context
from pzsdiag.logs.reading.header import WHEN, Title, holds_date, holds_time
from pzsdiag.logs.reading.times.stamps import is_number, zone_called
from pzsdiag.tables.cells import clean, fold
from pzsdiag.tables.table import RowBatch, Table
from pzsdiag.tables.titles import other_columns, warn_of_unread

_OF_WHOLE_ROW = ("marker", "uncertainty")
_FITS: dict[str, Callable[[str], bool]] = {
    "time": lambda cell: holds_time(cell) or holds_date(cell) or is_number(cell),
    "ms": lambda cell: cell[0].isdigit(),
    "zone": lambda cell: zone_called(cell) is not None,
    "quality": lambda cell: not holds_date(cell),
}
"""A title has several senses, so some cell must fit the field: `Zone` may be a part of a station."""
_TWICE = Text("two columns hold {point}", "bod {point} je ve dvou sloupcích")


class PointColumn(NamedTuple):
    position: int
    name: str
    quality: int | None


class ColumnGroup(NamedTuple):
    """Columns that share one time: all of a table, unless each point has a column of times of its own."""

    fields: dict[str, int]
    points: list[PointColumn]
    """Empty where a row names its point."""
    is_one_of_many: bool = False

    def own_rows(self, batch: RowBatch) -> RowBatch:
        """Series of different lengths stand side by side, so each may end before the table does."""
        if not self.is_one_of_many:
            return batch
        own = [index for field, index in self.fields.items() if field in WHEN]
        own += [column.position for column in self.points]
        rows = zip(*(batch.columns[index] for index in own), strict=True)
        return batch.pick([index for index, cells in enumerate(rows) if any(map(str.strip, cells))])


def assign_columns(
    table: Table, first: RowBatch, context: Context
) -> tuple[list[ColumnGroup], dict[int, str]]:
    """The columns that are read; and for each one that is not, the field that its title suggests."""
    columns = _Columns(table, first, context)
    fields = columns.fields_of_long_log()
    return columns.long(fields) if fields else columns.wide()


class _Columns:
    def __init__(self, table: Table, first: RowBatch, context: Context) -> None:
        self._table, self._context = table, context
        self._headers, self._names = context.headers, context.names
        self._cells = [set(map(clean, set(column))) - {""} for column in first.columns]
        self._titled = {
            index: self._headers.split_title(title) for index, title in enumerate(table.header) if title
        }
        self._misfits = self._find_misfits()
        self._titled |= {index: Title(table.header[index], "value") for index in self._misfits}

    def fields_of_long_log(self) -> dict[str, int] | None:
        """None where the points have columns of their own."""
        titles = ["" if at in self._misfits else title for at, title in enumerate(self._table.header)]
        fields = self._headers.fields(titles)
        if fields.keys().isdisjoint(("time", "date", "ms")):
            return None
        has_columns_of_points = any(self._names.channels(name) for name, _ in self._titled.values())
        if not fields.keys() >= {"point", "value"}:
            return fields if "event" in fields and not has_columns_of_points else None
        # A channel's number and its name may both be there; the site knows one of them.
        rivals = [index for index, title in self._titled.items() if title == ("", "point")]
        known = [at for at in (fields["point"], *rivals) if any(map(self._names.channels, self._cells[at]))]
        if has_columns_of_points and not known and "owner" not in fields:
            return None
        fields.pop("event", None)
        return fields | {"point": known[0]} if known else fields

    def long(self, fields: dict[str, int]) -> tuple[list[ColumnGroup], dict[int, str]]:
        fields.pop("state", None)
        if "quality" in fields and self._holds_states(fields["quality"]):
            del fields["quality"]
        others = [at for at in other_columns(self._table, fields.values()) if not self._is_idle(at)]
        warn_of_unread(self._table, others, self._context.remarks)
        unread = {at: self._titled[at].field for at in others}
        if "owner" in fields:
            unread[fields["owner"]] = "owner"  # it is read only where the site knows `<owner>.<name>`
        return [ColumnGroup(fields, [])], unread

    def wide(self) -> tuple[list[ColumnGroup], dict[int, str]]:
        qualities = [index for index in self._titled if self._is_quality(index)]
        shared = {title.field: index for index, title in self._titled.items() if title.field in _OF_WHOLE_ROW}
        if len(qualities) == 1 and not self._titled[qualities[0]].name:
            shared["quality"] = qualities[0]
        times = self._times()
        points: dict[int, list[PointColumn]] = {start: [] for start in times}
        unread: dict[int, str] = {}
        for index, (name, field) in self._titled.items():
            if field in (*WHEN, *_OF_WHOLE_ROW) or index in qualities:
                continue
            start = self._times_for(index, list(times))
            if not name and field in ("value", "state"):
                name = self._titled[start].name
            if self._names.is_unknown(name):
                if self._is_idle(index):
                    continue
                unread[index] = field
                if not self._take_unknown(index, name, field):
                    continue
            elif field != "value" and (field != "state" or (name, "value") in self._titled.values()):
                continue
            quality = next(self._own_qualities(index, name, qualities), shared.get("quality"))
            points[start].append(PointColumn(index, name, quality))
        columns = [column for group in points.values() for column in group]
        self._check_each_point_once(columns)
        used = {column.quality for column in columns}
        unread |= {at: "quality" for at in qualities if at not in used and not self._titled[at].name}
        starts = [start for start in times if points[start]]
        return [ColumnGroup(times[at] | shared, points[at], len(starts) > 1) for at in starts], unread

    def _own_qualities(self, index: int, name: str, qualities: list[int]) -> Iterator[int]:
        """Those titled with a point's name, and one with no name that stands just after its values."""
        for at in qualities:
            titled = self._titled[at].name
            is_own = titled == name if titled else at == index + 1
            if is_own:
                yield at

    def _take_unknown(self, index: int, name: str, field: str) -> bool:
        """Whether a column that the site does not know may be a point's. A person is told of it."""
        if field == "owner":
            return False
        self._names.meet(name)
        self._context.unknown.mention(name or self._table.header[index], self._table.header_place, rows=0)
        return bool(name)

    def _check_each_point_once(self, columns: list[PointColumn]) -> None:
        held: set[str] = set()
        for column in columns:
            for point, _ in self._names.channels(column.name):
                if point in held:
                    self._context.remarks.error(self._table.header_place, _TWICE.format(point=point))
                held.add(point)

    def _find_misfits(self) -> set[int]:
        """The columns whose title names a field that none of their cells fits."""
        misfits = {
            index
            for index, (_, field) in self._titled.items()
            if field in _FITS
            and self._cells[index]
            and not any(map(_FITS[field], self._cells[index]))
            and not self._headers.is_stated(self._table.header[index])
        }
        times = {index for index, title in self._titled.items() if title.field == "time"}
        if times <= misfits:
            misfits -= times  # each row then says what is wrong with its time
        has_time = any(title.field in ("time", "date") for title in self._titled.values())
        return misfits if has_time else set()

    def _times(self) -> dict[int, dict[str, int]]:
        """The fields of each set of columns that together give a time, by its first column."""
        runs = list(self._runs_of_time())
        is_named = any(self._titled[run[0]].name for run in runs)
        if not is_named and sum("time" in self._fields_of(run) for run in runs) < 2:
            runs = [[index for run in runs for index in run]]
        found = {run[0]: self._fields_of(run) for run in runs}
        # A date or a zone that is written once holds for all the times of its row.
        once = {field: index for field, index in found[runs[0][0]].items() if field in ("date", "zone")}
        return {start: once | fields for start, fields in found.items() if fields.keys() - {"zone"}}

    def _runs_of_time(self) -> Iterator[list[int]]:
        """The columns of dates and times that stand side by side and are about the same name."""
        run: list[int] = []
        for index, (name, field) in self._titled.items():
            if run and (field not in WHEN or name != self._titled[run[0]].name):
                yield run
                run = []
            if field in WHEN:
                run.append(index)
        if run:
            yield run

    def _fields_of(self, run: list[int]) -> dict[str, int]:
        """Of two columns for one field, the one with the surer title counts, and else the left one."""
        fields = {self._titled[index].field: index for index in reversed(run)}
        surest = self._headers.fields([self._table.header[index] for index in run])
        return fields | {field: run[at] for field, at in surest.items()}

    def _times_for(self, index: int, starts: list[int]) -> int:
        """The times that are titled for the same name, or else the nearest on the left."""
        name = self._titled[index].name
        titled = [start for start in starts if name and self._titled[start].name == name]
        return titled[0] if titled else max((start for start in starts if start < index), default=starts[0])

    def _is_quality(self, index: int) -> bool:
        """`J1 state` is the value of J1, unless J1 has another column for that."""
        name, field = self._titled[index]
        if field == "state" and name:
            return (name, "value") in self._titled.values() and not self._holds_states(index)
        return field in ("quality", "state") and not self._holds_states(index)

    def _is_idle(self, index: int) -> bool:
        title = self._table.header[index]
        is_numbered = title.isdigit() and "point" in self._table.header
        return fold(title) in vocabulary.IDLE_TITLES or is_numbered or self._names.is_ignored(title)

    def _holds_states(self, index: int) -> bool:
        """A column called `Stav` beside the value may say the value again, or that it was acknowledged."""
        words = set(map(fold, self._cells[index]))
        is_titled_so = self._titled[index].field == "state"
        if not words.isdisjoint(map(fold, self._context.settings.good)):
            return False
        return is_titled_so and bool(words & vocabulary.NO_QUALITIES) and words <= vocabulary.PLAIN_STATUSES
