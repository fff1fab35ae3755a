"""One row of an I/O list, as the settings of a point."""

from collections.abc import Callable
from functools import partial
from typing import Literal, get_args

from pydantic import ValidationError

from pzsdiag.core.errors import InputError
from pzsdiag.site.ioaddress import Addressing, read_address, read_table
from pzsdiag.tables.cells import TRUTHS, fold, parse_number, shown
from pzsdiag_drivers.settings import PointSettings, Table

NOTATIONS: tuple[Addressing, ...] = get_args(Addressing)
_TABLES: tuple[Table, ...] = get_args(Table)
ADDRESS_FIELDS = frozenset(("address", "node", *NOTATIONS, *_TABLES))

TITLES: dict[str, tuple[str, ...]] = {
    "point": ("point", "bod", "tag", "signal", "name", "název"),
    "source": ("source", "zdroj"),
    "table": ("table", "tabulka", "area", "oblast", "register type", "typ registru"),
    "function": ("function code", "FC", "kód funkce"),
    "address": ("address", "adresa", "register", "registr"),
    "offset": (
        "address from 0",
        "adresa od 0",
        "address 0-based",
        "address offset",
        "adresa offset",
        "offset",
    ),
    "number": ("address from 1", "adresa od 1", "address 1-based"),
    "modicon": ("address 40001", "adresa 40001", "address modicon", "adresa modicon", "modicon"),
    # Titled as the keys of a site file, they count as those do.
    **{table: (table,) for table in _TABLES},
    "node": ("node", "uzel", "node id"),
    "bit": ("bit",),
    "type": ("data type", "datový typ", "type", "typ"),
    "order": ("byte order", "word order", "pořadí bajtů", "pořadí slov", "order", "pořadí"),
    "scale": ("scale", "měřítko", "multiplier", "násobitel", "koeficient"),
    "deadband": ("deadband", "necitlivost", "pásmo necitlivosti"),
    "invert": ("invert", "inverted", "inverze", "invertovat", "negace", "negovat"),
    "label": ("label", "popisek", "description", "popis"),
}
_BOOLEAN = "bool"
_TYPES = {
    **dict.fromkeys(("bool", "boolean", "bit"), _BOOLEAN),
    **dict.fromkeys(("uint16", "uint", "word"), "uint16"),
    **dict.fromkeys(("int16", "int"), "int16"),
    **dict.fromkeys(("uint32", "udint", "dword"), "uint32"),
    **dict.fromkeys(("int32", "dint"), "int32"),
    **dict.fromkeys(("float32", "float", "real"), "float32"),
}


def read_point(row: dict[str, str], addressing: Addressing, comma_separated: bool) -> PointSettings:
    """`row` holds the cells that are filled, by field. Raises InputError with a cause for each fault."""
    number = partial(parse_number, comma_separated=comma_separated)
    readers: dict[str, Callable[[str], object]] = {
        "node": str,
        "label": str,
        "bit": number,
        "scale": number,
        "deadband": number,
        "invert": _read_invert,
        "order": lambda text: fold(text).upper(),
    }
    # An OPC UA server states the type itself.
    if "node" not in row:
        readers["type"] = _read_type
    settings: dict[str, object] = {}
    problems = []
    try:
        settings.update(_read_location(row, addressing))
    except ValueError as error:
        problems.append(str(error))
    for name in filter(row.__contains__, readers):
        try:
            settings[name] = readers[name](row[name])
        except ValueError as error:
            problems.append(f"{name}: {error}")
    if problems:
        raise InputError(*problems)
    return _validate(settings)


def wire_address(settings: PointSettings) -> tuple[Table | Literal["node"], object]:
    for table in _TABLES:
        if (offset := getattr(settings, table)) is not None:
            return table, offset
    return "node", settings.node


def _read_location(row: dict[str, str], addressing: Addressing) -> dict[str, int]:
    given = [name for name in row if name in ADDRESS_FIELDS]
    if len(given) != 1:
        raise ValueError(
            f"it has {' and '.join(given)}; give one" if given else "the address or node is missing"
        )
    stated = {
        read_table(row[name], is_function=name == "function")
        for name in ("table", "function")
        if name in row and given != ["node"]
    }
    stated |= {table for table in _TABLES if table in row}
    if len(stated) > 1:
        raise ValueError(f"the row names two tables, {' and '.join(sorted(stated))}")
    if given == ["node"]:
        return {}
    table, offset = read_address(row[given[0]], addressing, next(iter(stated), None))
    return {table: offset}


def _read_invert(text: str) -> bool:
    word = text.lower()
    if word != "x" and word not in TRUTHS:
        raise ValueError(f"{shown(text)} is neither yes nor no")
    return bool(TRUTHS.get(word, 1))


def _read_type(text: str) -> str:
    if fold(text) not in _TYPES:
        raise ValueError(f"{shown(text)} is not one of {', '.join(dict.fromkeys(_TYPES.values()))}")
    return _TYPES[fold(text)]


def _validate(settings: dict[str, object]) -> PointSettings:
    if settings.get("type") == _BOOLEAN:
        del settings["type"]
        if not settings.keys() & {"coil", "discrete_input", "bit"}:
            raise InputError("a bool in a register needs the column bit")
    # Lists fill every column of every row, so a default on a row where it has no meaning is no fault.
    fields = PointSettings.model_fields
    stated = {name: value for name, value in settings.items() if value != fields[name].default}
    try:
        return PointSettings.model_validate(stated)
    except ValidationError as error:
        causes = (
            ": ".join([*map(str, fault["loc"]), fault["msg"].removeprefix("Value error, ")])
            for fault in error.errors()
        )
        raise InputError(*causes) from None
