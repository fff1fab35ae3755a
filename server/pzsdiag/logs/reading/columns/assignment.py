"""Gives every column of a log its job, by its title and by what its first rows hold."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.logs.reading import vocabulary
from pzsdiag.logs.reading.columns.header import WHEN, Headers, holds_time
from pzsdiag.logs.reading.columns.layouts import Context, PointColumn
from pzsdiag.logs.reading.columns.unread import QUALITY, UnreadColumns
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.table import RowBatch, Table
from pzsdiag.tables.titles import other_columns

_STATE_WORDS = {*vocabulary.STATES, *(word for words in vocabulary.MEANINGS.values() for word in words)}
_ALSO_QUALITIES = {"0", "1", "ok", "true", "false"}
_OF_WHOLE_ROW = ("marker", "uncertainty")
_OTHER_TIMES = Text("the times of the columns after it", "časy sloupců za ním")


class ColumnGroup(NamedTuple):
    """Columns that share one time: all of a table, unless each point has a column of times of its own."""

    fields: dict[str, int]
    points: list[PointColumn]
    """Empty where a row names its point."""


class Columns:
    def __init__(self, table: Table, first: RowBatch, headers: Headers, context: Context) -> None:
        self._table, self._headers, self._context, self._names = table, headers, context, context.names
        self.unread = UnreadColumns(table, first, context)
        self._titled = {
            index: headers.split_title(title) for index, title in enumerate(table.header) if title
        }

    def groups(self) -> list[ColumnGroup]:
        fields = self._headers.fields(self._table.header)
        names_rows = fields.keys() >= {"point", "value"} or (
            "event" in fields and not self._has_points(after=-1)
        )
        if names_rows and fields.keys() & {"time", "date", "ms"}:
            return [ColumnGroup(self._long(fields), [])]
        return self._wide()

    def _long(self, fields: dict[str, int]) -> dict[str, int]:
        fields.pop("state", None)
        if fields.keys() >= {"point", "value"}:
            fields.pop("event", None)
            # A channel's number and its name may both be there; the site knows one of them.
            rivals = [index for index, title in self._titled.items() if title == ("", "point")]
            fields["point"] = next(
                filter(self._holds_known_names, [fields["point"], *rivals]), fields["point"]
            )
        if "quality" in fields and self._holds_states(fields["quality"]):
            self.unread.expect_no(fields.pop("quality"), _is_no_state, QUALITY)
        unread = [
            shown(self._table.header[index])
            for index in other_columns(self._table, fields.values())
            if not self._is_idle(index)
            and not self.unread.refuse_if_telling(index, self._titled[index].field, fields)
        ]
        if unread:
            titles = ", ".join(unread)
            cause = Text(f"columns that are not read: {titles}", f"sloupce, které se nečtou: {titles}")
            self._context.remarks.warn(self._table.header_place, cause)
        return fields

    def _wide(self) -> list[ColumnGroup]:
        qualities = [index for index in self._titled if self._is_quality(index)]
        shared = {title.field: index for index, title in self._titled.items() if title.field in _OF_WHOLE_ROW}
        if len(qualities) == 1 and not self._titled[qualities[0]].name:
            shared["quality"] = qualities[0]
        groups = {start: ColumnGroup(when | shared, []) for start, when in self._times().items()}
        held: set[str] = set()
        for index, (name, field) in self._titled.items():
            if field in (*WHEN, *_OF_WHOLE_ROW) or index in qualities:
                continue
            start = self._times_for(index, list(groups))
            name = name or (self._titled[start].name if field in ("value", "state") else "")
            if not self._is_point(index, name, field, groups[start].fields):
                continue
            for point, _ in self._names.channels(name):
                if point in held:
                    self._context.remarks.error(
                        self._table.header_place,
                        Text(f"two columns hold {point}", f"bod {point} je ve dvou sloupcích"),
                    )
                held.add(point)
            own = (each for each in qualities if (self._titled[each].name or each) in (name, index + 1))
            groups[start].points.append(PointColumn(index, name, next(own, shared.get("quality"))))
        used = {column.quality for group in groups.values() for column in group.points}
        for index in qualities:
            if used and index not in used and not self._titled[index].name:
                self.unread.refuse(index, Text("the quality of some points", "kvalitu některých bodů"))
        return [group for group in groups.values() if group.points]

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
            run += [index] if field in WHEN else []
        yield from [run] if run else []

    def _fields_of(self, run: list[int]) -> dict[str, int]:
        surest = self._headers.fields([self._table.header[index] for index in run])
        return {self._titled[index].field: index for index in run[::-1]} | {
            field: run[at] for field, at in surest.items()
        }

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

    def _is_point(self, index: int, name: str, field: str, fields: Mapping[str, int]) -> bool:
        """Whether a column of a wide table holds a point, known or not. Any other is dealt with here."""
        if not self._names.is_unknown(name):
            return field == "value" or (field == "state" and (name, "value") not in self._titled.values())
        if self._is_idle(index) or self.unread.refuse_if_telling(index, field, fields) or field == "owner":
            return False
        if self._has_points(after=index):
            if any(map(holds_time, self.unread.cells(index))):
                self.unread.refuse(index, _OTHER_TIMES)
                return False
            self.unread.expect_no(index, holds_time, _OTHER_TIMES)
        if field == "state" and self._holds_states(index):
            self.unread.expect_no(index, _is_no_state, QUALITY)
        self._names.meet(name)
        self._context.unknown.mention(name or self._table.header[index], self._table.header_place, rows=0)
        return bool(name)

    def _is_idle(self, index: int) -> bool:
        title = self._table.header[index]
        is_numbered = title.isdigit() and "point" in self._table.header
        return fold(title) in vocabulary.IDLE_TITLES or is_numbered or self._names.is_ignored(title)

    def _has_points(self, after: int) -> bool:
        return any(self._names.channels(name) for index, (name, _) in self._titled.items() if index > after)

    def _holds_known_names(self, index: int) -> bool:
        return any(map(self._names.channels, self.unread.cells(index)))

    def _holds_states(self, index: int) -> bool:
        """A column called `Stav` beside the value may only say the value again in words."""
        words = set(map(fold, self.unread.cells(index))) - _ALSO_QUALITIES
        return self._titled[index].field == "state" and bool(words) and words <= _STATE_WORDS


def _is_no_state(cell: str) -> bool:
    return (word := fold(cell)) not in _STATE_WORDS and word not in ("", *_ALSO_QUALITIES)
