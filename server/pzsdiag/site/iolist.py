"""Reads a source's points from the I/O list that engineers keep as CSV or XLSX."""

from dataclasses import dataclass, field
from pathlib import Path

from pzsdiag.core.errors import InputError
from pzsdiag.site.ioaddress import Addressing, looks_like_modicon
from pzsdiag.site.iorow import ADDRESS_FIELDS, NOTATIONS, TITLES, read_point, wire_address
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.reading import MEBIBYTE, TableKind, open_tables
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import Table
from pzsdiag.tables.titles import find_columns, review_other_columns
from pzsdiag_drivers.settings import PointSettings

MOST_BYTES = 20 * MEBIBYTE
MOST_UNPACKED_BYTES = 100 * MEBIBYTE

_HEADER_HINT = (
    "an I/O list needs the column point (Bod), and table and address (Tabulka, Adresa) or node (Uzel)"
)
_SPARE = ("", "spare", "reserve", "reserved", "unused", "nc", "rezerva", "volny", "volno", "nezapojeno")
_BLANK = ("-", "–", "—")


@dataclass(slots=True)
class IoList:
    points: dict[str, PointSettings] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    """Where each point stands, for the messages of later checks."""
    warnings: list[str] = field(default_factory=list)


def read_io_list(
    path: Path, *, addressing: Addressing | None = None, sheet: str | None = None, source: str | None = None
) -> IoList:
    """With a column `source`, only the rows of `source` are taken. Raises InputError with every problem."""
    remarks = Remarks()
    kind = TableKind(_is_header, _HEADER_HINT, MOST_BYTES, MOST_UNPACKED_BYTES)
    with open_tables(path, kind, remarks, sheet) as file:
        if len(file.tables) > 1:
            raise InputError(f"{file.name}: several sheets hold an I/O list; choose one with points_sheet")
        found = _read_table(file.tables[0], addressing, source, remarks)
    remarks.raise_errors()
    if not found.points:
        whose = f" of the source {shown(source)}" if source else ""
        raise InputError(*remarks.warnings, f"{file.name}: the list holds no point{whose}")
    found.warnings = remarks.warnings
    return found


def _is_header(cells: list[str]) -> bool:
    fields = find_columns(cells, TITLES).keys()
    return "point" in fields and bool(fields & ADDRESS_FIELDS)


def _read_table(table: Table, stated: Addressing | None, source: str | None, remarks: Remarks) -> IoList:
    columns = find_columns(table.header, TITLES)
    addressing = _choose_address_column(table, columns, stated)
    review_other_columns(table, columns.values(), remarks)
    found = IoList()
    taken: dict[object, str] = {}
    for number, cells in table.rows(remarks):
        row = {name: cells[index] for name, index in columns.items() if cells[index] not in ("", *_BLANK)}
        place = table.place(number)
        if cells == table.header or not _is_wanted(row, source, place, remarks):
            continue
        point = row["point"]
        try:
            if "source" in columns and "source" not in row:
                raise InputError("the source is missing")
            settings = read_point(row, addressing, table.comma_separated)
        except InputError as error:
            for problem in error.problems:
                remarks.error(place, f"{shown(point)}: {problem}")
            continue
        if (first := taken.setdefault(point.casefold(), place)) != place:
            remarks.error(place, f"{shown(point)} is already listed at {first}")
        address = wire_address(settings)
        if (first := taken.setdefault((address, settings.bit), place)) != place:
            remarks.warn(place, f"{shown(point)} has the same address as {first}")
        if (
            addressing != "modicon"
            and address[0] != "node"
            and looks_like_modicon(row.get("address", ""), address[0])
        ):
            remarks.warn(place, f'the address looks like the 40001 style, but is read as "{addressing}"')
        found.points[point], found.places[point] = settings, place
    return found


def _choose_address_column(table: Table, columns: dict[str, int], stated: Addressing | None) -> Addressing:
    """Leaves at most one column of addresses in `columns`, as `address`, and says what notation it is in."""
    place = table.place(table.header_row)
    plain = fold(table.header[columns["address"]]) if "address" in columns else ""
    if "hex" in plain:
        raise InputError(f"{place}: write hexadecimal addresses as 0x1A, and take hex out of the title")
    if plain and "offset" in columns and fold(table.header[columns["offset"]]) == "offset":
        raise InputError(
            f"{place}: beside an address, a column offset may be one on the wire or one added to the value; "
            'call it "address from 0" if it is the first, and remove it otherwise'
        )
    explicit = {notation: columns.pop(notation) for notation in NOTATIONS if notation in columns}
    if explicit:
        notation = stated if stated in explicit else next(iter(explicit))
        columns["address"] = explicit[notation]
        if stated not in (None, notation):
            title = shown(table.header[explicit[notation]])
            raise InputError(
                f'{place}: the title {title} means "{notation}", but points_addressing is "{stated}"'
            )
        return notation
    if stated is None and "address" in columns:
        raise InputError(
            f"{place}: the title {shown(table.header[columns['address']])} does not say how addresses count; "
            'set points_addressing on the source to "offset" (from 0), "number" (from 1) or "modicon" (40001)'
        )
    return stated or "offset"


def _is_wanted(row: dict[str, str], source: str | None, place: str, remarks: Remarks) -> bool:
    point = row.get("point", "")
    if source is not None and row.get("source", source).casefold() != source.casefold():
        remarks.warn(place, f"rows of the source {shown(row['source'])} are left out of {shown(source)}")
    elif "." not in point and fold(point).rstrip("0123456789") in _SPARE:
        remarks.warn(place, "a row with no point is taken for a spare and left out")
    elif row.keys() == {"point"} and ("." not in point or " " in point):
        remarks.warn(place, "a row with nothing but a text is taken for a heading and left out")
    else:
        return True
    return False
