"""Reads a source's points from the I/O list that engineers keep as CSV or XLSX."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pzsdiag.core.errors import InputError
from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.site.iolist.address import Addressing, check_is_modbus, looks_like_modicon
from pzsdiag.site.iolist.columns import KIND, choose_address_column, find_columns
from pzsdiag.site.iolist.doubts import doubt_of, names_inversion
from pzsdiag.site.iolist.row import RowError, read_point, wire_address
from pzsdiag.site.toml import toml_value
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.packing import MEBIBYTE, SizeLimits, open_file
from pzsdiag.tables.reading import open_tables
from pzsdiag.tables.remarks import Remarks, placed
from pzsdiag.tables.table import Table
from pzsdiag.tables.titles import other_columns, warn_of_unread
from pzsdiag_drivers.point_settings import PointSettings

LIMITS = SizeLimits(most_bytes=20 * MEBIBYTE, most_unpacked_bytes=100 * MEBIBYTE)

_IDLE = (
    "",
    "c",
    "no",
    "cislo",
    "por",
    "porc",
    "id",
    "scaleddatatype",
    "respectdatatype",
    "clientaccess",
    "scanrate",
)
_SPARE = ("", "spare", "reserve", "reserved", "unused", "nc", "rezerva", "volny", "volno", "nezapojeno")
_BLANK = ("-", "–", "—")
_OTHER_MEANINGS = {
    "scale": (Text("multiplies the value", "hodnotu násobí"), r"(?i)d[eě]lit|divi[sd]|1 ?/|÷"),
    "bit": (Text("counts from 0", "se počítá od 0"), r"\b1 ?(-|–|\.\.+) ?(8|16|32)\b|(od|from) 1\b|1.based"),
}
"""What a key means, and the remarks after its title that would make its numbers mean something else."""

_SEVERAL_FILES = Text(
    "the ZIP holds several files; unpack the list", "ZIP obsahuje více souborů; seznam rozbalte"
)
_SEVERAL_SHEETS = Text(
    "several sheets hold an I/O list; choose one with points_sheet",
    "seznam vstupů je na několika listech; vyberte jeden klíčem points_sheet",
)
_NO_POINT = Text("the list holds no point", "seznam neobsahuje žádný bod")
_NO_POINT_OF = Text(
    "the list holds no point of the source {source}", "seznam neobsahuje žádný bod zdroje {source}"
)
_IF_NOT = Text(
    "If it does not matter, add to the [[source]]: points_ignore = {titles}",
    "Nezáleží-li na něm, doplňte do [[source]]: points_ignore = {titles}",
)
_IF_OTHER = Text(
    "If that column means something else, add to the [[source]]: points_ignore = {titles}",
    "Má-li tento sloupec jiný význam, doplňte do [[source]]: points_ignore = {titles}",
)
_SAYS_OTHERWISE = Text(
    "the column {key} {meaning}, and {title} says otherwise; convert its cells, and call it {key}",
    "sloupec {key} {meaning}, ale {title} říká něco jiného; přepočtěte jeho buňky a nazvěte jej {key}",
)
_INVERTED_KIND = Text(
    "the kind of signal {cell} may mean an inverted input; if it does, add a column invert",
    "druh signálu {cell} může značit negovaný vstup; pokud ano, přidejte sloupec Negace",
)
_LISTED_TWICE = Text("{point} is already listed at {place}", "{point} už je uveden zde: {place}")
_SAME_ADDRESS = Text("{point} has the same address as {place}", "{point} má stejnou adresu jako {place}")
_LIKE_MODICON = Text(
    'the address looks like the 40001 style, but is read as "{addressing}"',
    'adresa vypadá jako zápis 40001, ale čte se jako "{addressing}"',
)
_NO_SUCH_SOURCE = Text(
    "the site has no source {source}, so its rows are left out",
    "konfigurace nemá zdroj {source}, takže jeho řádky jsou vynechány",
)
_IS_SPARE = Text(
    "a row with no point is taken for a spare and left out",
    "řádek bez bodu se považuje za rezervu a je vynechán",
)
_IS_HEADING = Text(
    "a row with nothing but a text is taken for a heading and left out",
    "řádek s pouhým textem se považuje za nadpis a je vynechán",
)


@dataclass(slots=True)
class IoList:
    points: dict[str, PointSettings] = field(default_factory=dict)
    places: dict[str, Text] = field(default_factory=dict)
    """Where each point stands, for the messages of later checks."""
    warnings: list[Text] = field(default_factory=list)


def read_io_list(
    path: Path,
    *,
    addressing: Addressing | None = None,
    sheet: str | None = None,
    ignored: Sequence[str] = (),
    source: str | None = None,
    other_sources: Collection[str] | None = None,
) -> IoList:
    """Raises InputError with every problem. The columns with the titles in `ignored` are left out.

    With a column `source`, only the rows of `source` are taken. Rows of a source that is not among
    `other_sources` either get a warning, since no source takes them.
    """
    reading = _ListReading(addressing, ignored, source, other_sources)
    with open_file(path, LIMITS) as file:
        for number, content in enumerate(file.contents()):
            if number:
                raise InputError(placed(file.name, _SEVERAL_FILES))
            with open_tables(content, KIND, reading.remarks, sheet) as tables:
                if len(tables) > 1:
                    raise InputError(placed(file.name, _SEVERAL_SHEETS))
                for table in tables[0].with_sequels():
                    reading.read(table)
    if problems := [*reading.doubted_columns(), *reading.remarks.errors]:
        raise InputError(*problems)
    reading.found.warnings = reading.remarks.warnings
    if not reading.found.points:
        cause = _NO_POINT_OF.format(source=shown(source)) if source else _NO_POINT
        raise InputError(*reading.found.warnings, placed(file.name, cause))
    return reading.found


class _ListReading:
    def __init__(
        self,
        stated: Addressing | None,
        ignored: Sequence[str],
        source: str | None,
        other_sources: Collection[str] | None,
    ) -> None:
        self._stated, self._ignored, self._source = stated, ignored, source
        self._other_sources = None if other_sources is None else {each.casefold() for each in other_sources}
        self._taken: dict[object, Text] = {}
        self._doubts: dict[str, Text] = {}
        self.found, self.remarks = IoList(), Remarks()

    def read(self, table: Table) -> None:
        lines = {
            number: ["" if cell in _BLANK else cell for cell in cells]
            for number, cells in table.rows(self.remarks)
        }
        filled = [[cells[at] for cells in lines.values() if cells[at]] for at in range(len(table.header))]
        ignored = {at for at, title in enumerate(table.header) if fold(title) in map(fold, self._ignored)}
        columns, numbering = find_columns(table, filled, ignored)
        if "address" in columns and (addresses := filled[columns["address"]]):
            try:
                check_is_modbus(addresses[0])
            except RefusalError as error:
                raise InputError(placed(table.name, error.text)) from None
        titled = set(columns)
        addressing = choose_address_column(table, columns, self._stated)
        others = other_columns(table, [*columns.values(), *numbering], ignored)
        unread = [at for at in others if fold(table.header[at]) not in _IDLE]
        warn_of_unread(table, unread, self.remarks)
        self._review_read(table, columns, filled)

        taken: list[tuple[list[str], str, PointSettings]] = []
        for number, cells in lines.items():
            row = {name: cells[index] for name, index in columns.items() if cells[index]}
            if not self._is_wanted(row, table.place(number)):
                continue
            if settings := self._read_row(table, number, row, columns, addressing):
                taken.append((cells, row["point"], settings))
        for at in unread:
            rows = [(line[at], name, point) for line, name, point in taken]
            if doubt := doubt_of(table.header[at], rows, titled):
                self._doubt(table, at, doubt)

    def doubted_columns(self) -> list[Text]:
        """Each refusal ends with the one line that settles them all."""
        line = _IF_NOT.format(titles=toml_value([*self._ignored, *self._doubts]))
        return [joined_texts([doubt, line], ". ") for doubt in self._doubts.values()]

    def _doubt(self, table: Table, column: int, cause: Text) -> None:
        self._doubts.setdefault(table.header[column], placed(table.header_place, cause))

    def _review_read(self, table: Table, columns: dict[str, int], filled: list[list[str]]) -> None:
        """A column with a known title may still say more than is read from it."""
        for key, (meaning, other) in _OTHER_MEANINGS.items():
            if key in columns and re.search(other, title := table.header[columns[key]]):
                self._doubt(
                    table, columns[key], _SAYS_OTHERWISE.format(key=key, meaning=meaning, title=shown(title))
                )
        if "kind" in columns and "invert" not in columns:
            for cell in filter(names_inversion, filled[columns["kind"]]):
                self._doubt(table, columns["kind"], _INVERTED_KIND.format(cell=shown(cell)))

    def _read_row(
        self, table: Table, number: int, row: dict[str, str], columns: dict[str, int], addressing: Addressing
    ) -> PointSettings | None:
        place = table.place(number)
        try:
            settings = read_point(row, addressing, table.comma_separated, needs_source="source" in columns)
        except RowError as error:
            for key, cause in error.faults:
                if key in columns:
                    titles = toml_value([*self._ignored, table.header[columns[key]]])
                    cause = joined_texts([cause, _IF_OTHER.format(titles=titles)], ". ")
                cause = placed(key, cause) if key else cause
                self.remarks.error(place, placed(shown(row["point"]), cause))
            return None
        self._add(row, settings, addressing, place)
        return settings

    def _add(self, row: dict[str, str], settings: PointSettings, addressing: Addressing, place: Text) -> None:
        point, (table, offset) = row["point"], wire_address(settings)
        if (first := self._taken.setdefault(point.casefold(), place)) != place:
            self.remarks.error(place, _LISTED_TWICE.format(point=shown(point), place=first))
        wire = (table, offset, settings.bit, settings.index, settings.states)
        if (first := self._taken.setdefault(wire, place)) != place:
            self.remarks.warn(place, _SAME_ADDRESS.format(point=shown(point), place=first))
        if addressing != "modicon" and table != "node" and looks_like_modicon(row.get("address", ""), table):
            self.remarks.warn(place, _LIKE_MODICON.format(addressing=addressing))
        self.found.points[point], self.found.places[point] = settings, place

    def _is_wanted(self, row: dict[str, str], place: Text) -> bool:
        point, source = row.get("point", ""), row.get("source", "")
        if self._source is not None and source and source.casefold() != self._source.casefold():
            if self._other_sources is not None and source.casefold() not in self._other_sources:
                self.remarks.warn(place, _NO_SUCH_SOURCE.format(source=shown(source)))
        elif "." not in point and fold(point).rstrip("0123456789") in _SPARE:
            self.remarks.warn(place, _IS_SPARE)
        elif row.keys() == {"point"} and ("." not in point or " " in point):
            self.remarks.warn(place, _IS_HEADING)
        else:
            return True
        return False
