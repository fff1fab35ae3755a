"""One row of an I/O list, as the settings of a point."""

import re
from collections.abc import Callable
from functools import partial
from typing import Literal

from pydantic import ValidationError

from pzsdiag.core.refusals import RefusalError, invalid
from pzsdiag.core.text import Text
from pzsdiag.site.iolist.address import Addressing, names_bit, read_address, read_table, table_for_type
from pzsdiag.site.iolist.columns import ADDRESS_FIELDS, MODBUS_TABLES, RANGE
from pzsdiag.site.validation import cause_in
from pzsdiag.tables.cells import TRUTHS, fold, parse_number, printable, shown
from pzsdiag_drivers.point_settings import PointSettings, Table

_CODE = re.compile(r'"([^"]*)"|([^\s,;|"\[\]{}]+)')
_STATE = re.compile(r"\b(true|false) *[=:]", re.IGNORECASE)
_BOOLEAN = "bool"
_TYPES = {
    **dict.fromkeys(("bool", "boolean", "bit"), _BOOLEAN),
    **dict.fromkeys(("uint16", "uint", "word"), "uint16"),
    **dict.fromkeys(("int16", "int", "short"), "int16"),
    **dict.fromkeys(("uint32", "udint", "dword"), "uint32"),
    **dict.fromkeys(("int32", "dint", "long"), "int32"),
    **dict.fromkeys(("float32", "float", "real"), "float32"),
    **dict.fromkeys(("uint64", "ulint", "lword", "qword"), "uint64"),
    **dict.fromkeys(("int64", "lint", "llong"), "int64"),
    **dict.fromkeys(("float64", "double", "lreal"), "float64"),
}
_NOT_PRINTABLE = Text(
    "the name holds a line break or a control character", "název obsahuje konec řádku nebo řídicí znak"
)
_NEEDS_BIT = Text("a bool in a register needs the column bit", "bool v registru potřebuje sloupec Bit")


class RowError(Exception):
    def __init__(self, *faults: tuple[str, Text]) -> None:
        self.faults = faults
        """Each with the field that it lies in, if it lies in one."""


def read_point(
    row: dict[str, str], addressing: Addressing, comma_separated: bool, needs_source: bool
) -> PointSettings:
    """`row` holds the cells that are filled, by field. Raises RowError."""
    if needs_source and "source" not in row:
        raise RowError(("", Text("the source is missing", "chybí zdroj")))
    if not row["point"].isprintable():
        raise RowError(("", _NOT_PRINTABLE))
    number = partial(parse_number, comma_separated=comma_separated)
    readers: dict[str, Callable[[str], object]] = {
        "node": str,
        "label": lambda text: printable(" ".join(text.split())),
        "index": number,
        "add": number,
        "unknown_when": _read_codes,
        "states": _read_states,
        "bit": number,
        "scale": number,
        "deadband": number,
        "invert": _read_invert,
        "order": lambda text: fold(text).upper(),
    }
    # An OPC UA server states the type itself.
    if "node" not in row and not table_for_type(row.get("type", "")):
        readers["type"] = _read_type
    settings: dict[str, object] = {}
    problems = []
    of_whole_row = (
        partial(_read_location, addressing=addressing),
        partial(_read_range, number=number),
        _read_pair,
    )
    for read in of_whole_row:
        try:
            settings.update(read(row))
        except RefusalError as error:
            problems.append(("", error.text))
    for name in filter(row.__contains__, readers):
        try:
            settings[name] = readers[name](row[name])
        except RefusalError as error:
            problems.append((name, error.text))
    if problems:
        raise RowError(*problems)
    return _validate(settings)


def wire_address(settings: PointSettings) -> tuple[Table | Literal["node"], object]:
    for table in MODBUS_TABLES:
        if (offset := getattr(settings, table)) is not None:
            return table, offset
    return "node", settings.node


def _read_location(row: dict[str, str], addressing: Addressing) -> dict[str, int]:
    given = [name for name in row if name in ADDRESS_FIELDS]
    if not given:
        raise invalid("the address or node is missing", "chybí adresa nebo uzel")
    if len(given) > 1:
        raise invalid(f"it has {' and '.join(given)}; give one", f"má {' i '.join(given)}; zadejte jen jedno")
    if given == ["node"]:
        return {}
    address, kind = row[given[0]], row.get("type", "")
    table, offset = read_address(address, addressing, _table_of(row, addressing))
    is_number = bool(fold(kind)) and _TYPES.get(fold(kind)) != _BOOLEAN and not table_for_type(kind)
    if table.endswith("register") and names_bit(address) and not (is_number or row.keys() & {"bit", "scale"}):
        raise invalid(
            f"the address {shown(address)} may name a bit; a bit goes in the column bit",
            f"adresa {shown(address)} může označovat bit; ten patří do sloupce Bit",
        )
    return {table: offset}


def _table_of(row: dict[str, str], addressing: Addressing) -> Table | None:
    stated = {
        read_table(row[name], is_function=name == "function") for name in ("table", "function") if name in row
    }
    stated |= {table for table in MODBUS_TABLES if table in row}
    if len(stated) > 1:
        raise invalid(
            f"the row names two tables, {' and '.join(sorted(stated))}",
            f"řádek uvádí dvě tabulky, {' a '.join(sorted(stated))}",
        )
    if stated or addressing == "modicon":
        return next(iter(stated), None)
    # A digital input may be a bit of a register, so the kind of signal counts only where nothing else does.
    return table_for_type(row.get("kind", "")) or table_for_type(row.get("type", ""))


def _read_range(row: dict[str, str], number: Callable[[str], float]) -> dict[str, float]:
    """A raw range that maps onto a scaled one, as Kepware and Ignition state it, as a scale and a sum."""
    scaling, negates = fold(row.get("scaling", "")), _read_invert(row.get("negate", "no"))
    if scaling and scaling[0].isdigit() and not row.keys() & {"scale", *RANGE}:
        return {"scale": number(row["scaling"])} if scaling != "0" else {}
    if scaling in ("none", "no", "off", "0") or not (scaling or row.keys() & set(RANGE)):
        if negates:
            raise invalid(
                "a value is negated only with its scaling; for a contact, use the column invert",
                "hodnota se neguje jen spolu s přepočtem; u kontaktu použijte sloupec Negace",
            )
        return {}
    if scaling not in ("", "linear", "linearni", "1"):
        raise invalid(
            f"the scaling {shown(row['scaling'])} is not linear, and cannot be followed",
            f"přepočet {shown(row['scaling'])} není lineární a nelze jej použít",
        )
    if not row.keys() >= set(RANGE) or row.keys() & {"scale", "add"}:
        raise invalid(
            "a scaling needs raw low, raw high, scaled low and scaled high, and no scale beside them",
            "přepočet potřebuje raw low, raw high, scaled low a scaled high, a vedle nich žádné měřítko",
        )
    raw_low, raw_high, low, high = (number(row[name]) for name in RANGE)
    if raw_low == raw_high:
        raise invalid("raw low and raw high cannot be equal", "raw low a raw high se nesmějí rovnat")
    scale, sign = (high - low) / (raw_high - raw_low), -1 if negates else 1
    return {"scale": float(f"{sign * scale:.15g}"), "add": float(f"{sign * (low - raw_low * scale):.12g}")}


def _read_pair(row: dict[str, str]) -> dict[str, object]:
    """The codes of a contact's states, from a column for each."""
    if not row.keys() & {"true", "false"}:
        return {}
    if "states" in row:
        raise invalid("the states are given twice", "stavy jsou zadány dvakrát")
    return {"states": {state: _read_codes(row.get(state, "")) for state in ("true", "false")}}


def _read_states(text: str) -> dict[str, tuple[float | str, ...]]:
    before, *parts = _STATE.split(text)
    if _read_codes(before) or sorted(map(str.lower, parts[::2])) != ["false", "true"]:
        raise invalid(
            f"{shown(text)} is not of the form true = 2, false = 1 3",
            f"{shown(text)} nemá tvar true = 2, false = 1 3",
        )
    return {state.lower(): _read_codes(codes) for state, codes in zip(parts[::2], parts[1::2], strict=True)}


def _read_codes(text: str) -> tuple[float | str, ...]:
    return tuple(_read_code(word) if word else quoted for quoted, word in _CODE.findall(text))


def _read_code(word: str) -> float | str:
    try:
        return int(word[:40], 16) if word.lower().startswith("0x") else parse_number(word)
    except ValueError:
        return word


def _read_invert(text: str) -> bool:
    word = text.lower()
    if word != "x" and word not in TRUTHS:
        raise invalid(f"{shown(text)} is neither yes nor no", f"{shown(text)} není ano ani ne")
    return bool(TRUTHS.get(word, 1))


def _read_type(text: str) -> str:
    if fold(text) not in _TYPES:
        raise invalid(
            f"{shown(text)} is not one of {', '.join(dict.fromkeys(_TYPES.values()))}",
            f"{shown(text)} není žádný z typů {', '.join(dict.fromkeys(_TYPES.values()))}",
        )
    return _TYPES[fold(text)]


def _validate(settings: dict[str, object]) -> PointSettings:
    if settings.get("type") == _BOOLEAN:
        del settings["type"]
        if not settings.keys() & {"coil", "discrete_input", "bit", "states"}:
            raise RowError(("", _NEEDS_BIT))
    # Lists fill every column of every row, so a default on a row where it has no meaning is no fault.
    fields = PointSettings.model_fields
    stated = {name: value for name, value in settings.items() if value != fields[name].default}
    try:
        return PointSettings.model_validate(stated)
    except ValidationError as error:
        faults = ((str(next(iter(each["loc"]), "")), cause_in(each)) for each in error.errors())
        raise RowError(*faults) from None
