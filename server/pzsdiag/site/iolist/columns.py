"""Finds the header of an I/O list, and what each of its titles means."""

from collections.abc import Container, Sequence
from itertools import islice
from typing import get_args

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.site.iolist.address import Addressing
from pzsdiag.site.toml import toml_value
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.remarks import placed
from pzsdiag.tables.table import HEADER_WITHIN_ROWS, Header, Rows, Table, TableKind
from pzsdiag.tables.titles import Titles
from pzsdiag_drivers.point_settings import Table as ModbusTable

_NOTATIONS: tuple[Addressing, ...] = get_args(Addressing)
MODBUS_TABLES: tuple[ModbusTable, ...] = get_args(ModbusTable)
ADDRESS_FIELDS = frozenset(("address", "node", *_NOTATIONS, *MODBUS_TABLES))
RANGE = ("raw_low", "raw_high", "scaled_low", "scaled_high")

_WORDS: dict[str, str] = {
    "point": "point, bod, tag, tag name, point name, signal name, název signálu, název bodu, signal, name,"
    "název, variable, proměnná, symbol",
    "source": "source, zdroj",
    "table": "table, tabulka, area, oblast, register type, typ registru, modbus table, object type",
    "function": "function code, FC, kód funkce, modbus function",
    "address": "address, adresa, modbus address, modbus adresa, adresa modbus, register address,"
    "adresa registru, register, registr, modbus register, logical address, addr",
    "offset": "address from 0, adresa od 0, address 0-based, address offset, adresa offset, offset",
    "number": "address from 1, adresa od 1, address 1-based",
    "modicon": "address 40001, adresa 40001, address modicon, adresa modicon, modicon",
    # Titled as the keys of a site file, they count as those do.
    **{table: table for table in MODBUS_TABLES},
    "node": "node, uzel, node id, OPC UA node, uzel OPC UA",
    "index": "array index, index pole, index",
    "bit": "bit, bit number, bit no, bit index, číslo bitu",
    "type": "data type, datový typ, type, typ",
    "kind": "signal type, typ signálu, druh signálu, I/O type, typ I/O, I/O",
    "order": "byte order, word order, pořadí bajtů, pořadí slov, order, pořadí",
    "scale": "scale, měřítko, multiplier, násobitel, koeficient, scale factor, factor, gain",
    "add": "add, přičíst, value offset, posun hodnoty",
    "scaling": "scaling",
    "raw_low": "raw low, raw min, raw zero",
    "raw_high": "raw high, raw max, raw full",
    "scaled_low": "scaled low, scaled min, eng low, eng min, eng zero, EU min",
    "scaled_high": "scaled high, scaled max, eng high, eng max, eng full, EU max",
    "negate": "negate value",
    "unknown_when": "unknown when, neznámé při, neplatná hodnota",
    "states": "states, stavy",
    "true": "states true, true when, kódy pro 1, true",
    "false": "states false, false when, kódy pro 0, false",
    "deadband": "deadband, necitlivost, pásmo necitlivosti",
    "invert": "invert, inverted, inverze, invertovat, negace, negovat, invertováno, negováno, active low",
    "label": "label, popisek, description, popis, comment, komentář",
}
"""For each field, its titles, the surest first."""
_TITLES = Titles({field: words.split(",") for field, words in _WORDS.items()})
_VAGUE_NUMBERS = ("factor", "gain", "add")
"""Under these titles, a column that holds no number is about something else."""

_POINT = Text(
    "the column point (Bod), with names such as P1234.warning", "sloupec Bod s názvy jako P1234.warning"
)
_ADDRESS = Text(
    "the columns table and address (Tabulka, Adresa) or node (Uzel)", "sloupce Tabulka a Adresa, nebo Uzel"
)
_LACKS = Text("the header lacks {what}; it has {titles}", "záhlaví postrádá {what}; obsahuje {titles}")
_NO_HEADER = Text(
    "the file has no header in its first {rows} rows; the nearest is {titles}, "
    "and an I/O list needs {point}, and {address}",
    "soubor nemá v prvních {rows} řádcích záhlaví; nejblíže je {titles}, "
    "ale seznam vstupů potřebuje {point} a {address}",
)
_INDEX = Text(
    "the column 'index' may number the rows, or the elements of arrays; call it \"array index\" if it is "
    "the second, and otherwise add to the [[source]]: points_ignore = [{title}]",
    "sloupec 'index' může číslovat řádky, nebo prvky polí; ve druhém případě jej nazvěte \"index pole\", "
    "jinak doplňte do [[source]]: points_ignore = [{title}]",
)
_HEXADECIMAL = Text(
    "write hexadecimal addresses as 0x1A, and take hex out of the title",
    "šestnáctkové adresy pište jako 0x1A a z názvu sloupce odstraňte hex",
)
_OFFSET = Text(
    "beside an address, a column offset may be one on the wire or one added to the value; call it "
    '"address from 0" if it is the first, and "add" if the second. '
    "If it is neither, add to the [[source]]: points_ignore = [{title}]",
    "vedle adresy může sloupec offset značit adresu v dotazu, nebo číslo přičítané k hodnotě; v prvním "
    'případě jej nazvěte "adresa od 0", ve druhém "přičíst". '
    "Není-li to ani jedno, doplňte do [[source]]: points_ignore = [{title}]",
)
_OTHER_NOTATION = Text(
    'the title {title} means "{notation}", but points_addressing is "{stated}"',
    'název sloupce {title} znamená "{notation}", ale points_addressing je "{stated}"',
)
_NO_NOTATION = Text(
    "the title {title} does not say how addresses count; set points_addressing on the source to "
    '"offset" (from 0), "number" (from 1) or "modicon" (40001)',
    "název sloupce {title} neříká, jak se adresy počítají; u zdroje nastavte points_addressing na "
    '"offset" (od 0), "number" (od 1) nebo "modicon" (40001)',
)


def _find_header(rows: Rows, index: int) -> Header | None:
    fields = _TITLES.find(rows[index]).keys()
    return Header(rows[index]) if "point" in fields and fields & ADDRESS_FIELDS else None


def _nearest(heads: Sequence[Rows]) -> tuple[int, list[str]]:
    """The row that is most like a header, with its number."""
    rows = (numbered for head in heads for numbered in enumerate(head, 1))
    return max(rows, key=lambda numbered: len(_TITLES.find(numbered[1])), default=(1, []))


def _explain(heads: Sequence[Rows]) -> Text:
    _, nearest = _nearest(heads)
    fields = _TITLES.find(nearest).keys()
    titles = ", ".join(map(shown, islice(filter(None, nearest), 12))) or Text("nothing", "prázdný řádek")
    if fields & ADDRESS_FIELDS:
        return _LACKS.format(what=_POINT, titles=titles)
    if "point" in fields:
        return _LACKS.format(what=_ADDRESS, titles=titles)
    return _NO_HEADER.format(rows=HEADER_WITHIN_ROWS, titles=titles, point=_POINT, address=_ADDRESS)


KIND = TableKind([_find_header], _explain, nearest_row=lambda heads: _nearest(heads)[0])


def find_columns(
    table: Table, filled: list[list[str]], ignored: Container[int]
) -> tuple[dict[str, int], list[int]]:
    """The column of each field, and those that only number the rows. `filled` are each column's cells."""
    titles = [
        "" if at in ignored or _is_about_something_else(title, filled[at]) else title
        for at, title in enumerate(table.header)
    ]
    columns = _TITLES.find(titles)
    if "point" not in columns or not columns.keys() & ADDRESS_FIELDS:
        raise InputError(placed(table.header_place, _explain([[titles]])))
    # With no raw range, a scaled one gives only the ends of a gauge, and the other way round.
    if "scaling" not in columns and not (columns.keys() & RANGE[:2] and columns.keys() & RANGE[2:]):
        columns = {field: at for field, at in columns.items() if field not in RANGE}
    return columns, _drop_numbering(table, columns, filled)


def _is_about_something_else(title: str, cells: list[str]) -> bool:
    return fold(title) in _VAGUE_NUMBERS and not any(cell.lstrip("+-−.,")[:1].isdigit() for cell in cells)


def _drop_numbering(table: Table, columns: dict[str, int], filled: list[list[str]]) -> list[int]:
    """`Pořadí` and `Index` also title the numbers of the rows. Takes those out of `columns`."""
    dropped = []
    if "order" in columns and fold(table.header[columns["order"]]) in ("poradi", "order"):
        cells = filled[columns["order"]]
        if cells and all(cell.rstrip(".").isdigit() and sorted(cell) != list("1234") for cell in cells):
            dropped.append(columns.pop("order"))
    if "index" in columns and fold(title := table.header[columns["index"]]) == "index":
        cells, nodes = filled[columns["index"]], filled[columns["node"]] if "node" in columns else []
        if not nodes:
            dropped.append(columns.pop("index"))
        elif len(cells) == len(set(cells)) == len(set(nodes)) > 1:
            raise InputError(placed(table.header_place, _INDEX.format(title=toml_value(title))))
    return dropped


def choose_address_column(table: Table, columns: dict[str, int], stated: Addressing | None) -> Addressing:
    """Leaves at most one column of addresses in `columns`, as `address`, and says what notation it is in."""
    place = table.header_place
    plain = table.header[columns["address"]] if "address" in columns else ""
    if "hex" in fold(plain):
        raise InputError(placed(place, _HEXADECIMAL))
    if plain and "offset" in columns and fold(title := table.header[columns["offset"]]) == "offset":
        raise InputError(placed(place, _OFFSET.format(title=toml_value(title))))
    explicit = {notation: columns.pop(notation) for notation in _NOTATIONS if notation in columns}
    if explicit:
        notation = stated if stated in explicit else next(iter(explicit))
        columns["address"] = explicit[notation]
        if stated and stated != notation:
            title = shown(table.header[explicit[notation]])
            raise InputError(
                placed(place, _OTHER_NOTATION.format(title=title, notation=notation, stated=stated))
            )
        return notation
    if stated is None and plain:
        raise InputError(placed(place, _NO_NOTATION.format(title=shown(plain))))
    return stated or "offset"
