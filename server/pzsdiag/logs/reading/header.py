"""Finds a log's header and what its titles mean, or says what a file that has none would need."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from pzsdiag.core.text import Text, joined_texts
from pzsdiag.logs.reading.description import FIELD_NAMES
from pzsdiag.logs.reading.names import Names
from pzsdiag.logs.reading.vocabulary import TITLES, TREND_SUFFIXES, ZONE_WORD
from pzsdiag.site.recorder import RecorderSettings
from pzsdiag.site.toml import toml_value
from pzsdiag.tables.cells import shown
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, Header, Rows, TableKind
from pzsdiag.tables.titles import Titles, without_brackets

WHEN = ("date", "time", "ms", "zone")

_TIME = re.compile(r"\d:\d\d:\d\d|^\d{10}")
_DATE = re.compile(r"\d{1,4} ?[-./] ?\d\d? ?[-./] ?\d")
_JOINT = re.compile(r"[ _./:-]+")
_NUMBERED = re.compile(r"(.*?)[ _.]*\d{1,3}")
_ROWS_OF_HEADER = 4
_MOST_SHOWN = 12
_NO_HEADER = Text(
    f"the file has no header of a log in its first {HEADER_WITHIN_ROWS} rows",
    f"soubor nemá v prvních {HEADER_WITHIN_ROWS} řádcích záhlaví záznamu",
)
_USUAL = Text(
    "a log needs the columns time, point and value (Čas, Bod, Hodnota), or time and a column for each point",
    "záznam potřebuje sloupce Čas, Bod a Hodnota, nebo čas a sloupec pro každý bod",
)
_NO_RECORD = Text("{opening}; it begins with {cells}, and {usual}", "{opening}; začíná {cells}, ale {usual}")
_TITLES = Text("it has the titles {cells}", "má sloupce {cells}")
_FIRST_RECORD = Text("its first record is {cells}", "jeho první řádek je {cells}")
_NO_TITLES = Text(
    "{opening}; {found}, with no title for {missing}; {usual}. "
    "If these are its columns, add to the site file:\n[recorder]\ncolumns = {table}",
    "{opening}; {found} a chybí název sloupce pro: {missing}; {usual}. "
    "Jsou-li jeho sloupce tyto, doplňte do konfigurace:\n[recorder]\ncolumns = {table}",
)


def holds_time(cell: str) -> bool:
    return _TIME.search(cell) is not None


def holds_date(cell: str) -> bool:
    return _DATE.search(cell) is not None


class Title(NamedTuple):
    name: str
    """Whose column it is; empty for one of the whole row."""
    field: str


class _Guess(NamedTuple):
    """What a table with no known header seems to hold."""

    titles: list[str]
    first_record: list[str]
    columns: dict[str, int]


class Headers:
    def __init__(self, names: Names, settings: RecorderSettings) -> None:
        self._names = names
        stated = settings.columns.model_dump(exclude_none=True)
        self._numbers = {field: each for field, each in stated.items() if isinstance(each, int)}
        self._stated = Titles({field: [each] for field, each in stated.items() if isinstance(each, str)})
        self._usual = Titles(TITLES)
        finders = (self._with_known_points, self._by_numbers, self._with_unknown_points)
        self.kind = TableKind(finders, self._explain, is_appended=True)

    def fields(self, titles: Sequence[str]) -> dict[str, int]:
        """The column of each field. The site's own titles come before the usual ones."""
        stated = self._stated.find(titles)
        plain = ["" if index in stated.values() else self._plain(title) for index, title in enumerate(titles)]
        fields = self._usual.find(plain) | stated
        if "state" in fields and ("value" not in fields or "quality" not in fields):
            fields["quality" if "value" in fields else "value"] = fields.pop("state")
        if "event" in fields and "point" in fields and "value" not in fields:
            fields["value"] = fields.pop("event")
        if "owner" in fields and "value" in fields and "point" not in fields:
            fields["point"] = fields.pop("owner")
        return fields

    def is_stated(self, title: str) -> bool:
        return bool(self._stated.field_of(title)) or title in self._numbers

    def field_of(self, title: str) -> str:
        return self._stated.field_of(title) or self._usual.field_of(self._plain(title))

    def split_title(self, title: str) -> Title:
        """The name and the field in a title of one column for each point: `J1`, `J1 Time`, `Sts_00`."""
        bare = without_brackets(title)
        for name in (title, bare):
            if not self._names.is_unknown(name):
                return Title(name, "value")
        if field := self.field_of(title):
            return Title("", field)
        for joint in _JOINT.finditer(bare):
            left, right = bare[: joint.start()], bare[joint.end() :]
            for name, field in ((left, self.field_of(right)), (right, self.field_of(left))):
                if field and not self._names.is_unknown(name):
                    return Title(name, field)
        numbered = _NUMBERED.fullmatch(bare)
        if numbered and (field := self.field_of(numbered[1])) in (*WHEN, "quality", "state"):
            return Title("", field)
        name, _, last = bare.rpartition(" ")
        if name and last in TREND_SUFFIXES:
            return Title(name, self.field_of(last))
        return Title(title, "value")

    def _plain(self, title: str) -> str:
        """A name of the site is never a field, and a zone beside the word for time does not hide it."""
        if not title or not self._names.is_unknown(title):
            return ""
        return title if self._usual.field_of(title) else ZONE_WORD.sub("", title[:300]).strip() or "time"

    def _with_known_points(self, rows: Rows, index: int) -> Header | None:
        titles = rows[index]
        # A title such as `Date: | 2.3.2026 | P3376.warning` names a point too, but no header holds a date.
        if any(map(holds_time, titles)) or any(map(_DATE.match, titles)) or not self._has_time(titles):
            return None
        if self.fields(titles).keys() >= {"point", "value"}:
            return Header(titles)
        for each in (titles, *self._completed(rows, index)):
            if any(self._names.channels(self.split_title(title).name) for title in each):
                return Header(each)
        return None

    def _has_time(self, titles: list[str]) -> bool:
        return any(self.split_title(title).field in ("time", "date", "ms") for title in titles if title)

    def _completed(self, rows: Rows, index: int) -> Iterator[list[str]]:
        """A header of several rows has the points' names above or below the title of its time."""
        titles = rows[index]
        for near in (
            *rows[index + 1 : index + _ROWS_OF_HEADER],
            *rows[max(0, index - _ROWS_OF_HEADER) : index],
        ):
            if any(map(holds_time, near)) or any(map(holds_date, near)):
                continue
            width = max(len(titles), len(near))
            own, other = (cells + [""] * (width - len(cells)) for cells in (titles, near))
            yield [a if self.field_of(a) in WHEN or not b else b for a, b in zip(own, other, strict=True)]
            # An owner is written once, above all of its roles.
            for owners, roles in ((own, other), (other, own)):
                spread: Iterator[str] = accumulate(owners, lambda left, cell: cell or left)
                yield [
                    a if self.field_of(a) in WHEN or not role else f"{owner}.{role}"
                    for a, owner, role in zip(own, spread, roles, strict=True)
                ]

    def _by_numbers(self, rows: Rows, index: int) -> Header | None:
        """A column that the site does not describe is called by its number, or keeps its title."""
        cells = rows[index]
        if "time" not in self._numbers or len(cells) < max(self._numbers.values()):
            return None
        is_record = holds_time(cells[self._numbers["time"] - 1])
        if not is_record and not any(map(self._names.channels, cells)):
            return None
        titles = [str(number) for number in range(1, len(cells) + 1)] if is_record else list(cells)
        for field, number in self._numbers.items():
            titles[number - 1] = field
        return Header(titles, is_record)

    def _with_unknown_points(self, rows: Rows, index: int) -> Header | None:
        """Columns that may be points, so that a person can be asked which they are; or events in words."""
        titles, below = rows[index], rows[index + 1 : index + 2 * _ROWS_OF_HEADER]
        fields = self.fields(titles)
        is_above_records = any(len(row) >= len(titles) > 1 and any(map(holds_time, row)) for row in below)
        if not is_above_records or any(map(holds_time, titles)) or any(map(holds_date, titles)):
            return None
        names_in_rows = any(self._names.channels(cell) for row in below for cell in row if not cell.isdigit())
        if fields.keys() & {"point", "value"} or (names_in_rows and any(map(holds_time, below[0]))):
            return None
        return Header(titles) if self._has_time(titles) else None

    def _explain(self, heads: Sequence[Rows]) -> Text:
        """What was found, what is missing, and the lines of `[recorder]` that would mend it."""
        guesses = list(filter(None, map(self._guess, heads)))
        if not guesses:
            first = next((cells for head in heads for cells in head if any(cells)), [])
            return _NO_RECORD.format(opening=_NO_HEADER, cells=_listed(first), usual=_USUAL)
        titles, record, columns = max(guesses, key=lambda each: ("point" in each.columns, bool(each.titles)))
        found = (_TITLES if titles else _FIRST_RECORD).format(cells=_listed(titles or record))
        known = self.fields(titles)
        is_wide = any(map(self._names.channels, titles))
        needed = ("time",) if is_wide else ("time", "point", "value")
        missing = [field for field in needed if field not in known]
        lines = {
            field: titles[index] if titles and titles[index] else index + 1
            for field, index in columns.items()
        }
        lines |= {field: "…" for field in needed if field not in lines}
        lacking = joined_texts((FIELD_NAMES[field] for field in missing), ", ")
        return _NO_TITLES.format(
            opening=_NO_HEADER, found=found, missing=lacking, usual=_USUAL, table=toml_value(lines)
        )

    def _guess(self, rows: Rows) -> _Guess | None:
        start = next((index for index, cells in enumerate(rows) if any(map(holds_time, cells))), None)
        if start is None or len(record := rows[start]) < 2:
            return None
        titles = rows[start - 1] if start and len(rows[start - 1]) == len(record) else []
        time = next(index for index, cell in enumerate(record) if holds_time(cell))
        dates = [index for index, cell in enumerate(record[:time]) if holds_date(cell)]
        columns = {"date": dates[0]} if dates else {}
        columns["time"] = time
        records = [cells for cells in rows[start:] if len(cells) == len(record)]
        named = [
            index
            for index in range(len(record))
            if any(self._names.channels(each[index]) for each in records)
        ]
        if named and named[0] + 1 < len(record):
            after = named[0] + 1
            columns |= {"point": named[0], "value": after + 1 if after == time else after}
        columns |= {
            field: index for field, index in self.fields(titles).items() if field in ("point", "value")
        }
        return _Guess(titles, record, {field: at for field, at in columns.items() if at < len(record)})


def _listed(cells: list[str]) -> Text | str:
    listed = ", ".join(map(shown, cells[:_MOST_SHOWN]))
    if len(cells) > _MOST_SHOWN:
        listed += ", …"
    return listed or Text("nothing", "prázdným řádkem")
