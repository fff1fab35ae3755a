"""Modbus addresses as I/O lists write them. One register is 0, 1 or 40001, so the notation is stated."""

import re
from typing import Literal

from pzsdiag.core.refusals import invalid
from pzsdiag.tables.cells import fold, parse_number, shown
from pzsdiag_drivers.point_settings import Table

Addressing = Literal["offset", "number", "modicon"]
"""Offsets on the wire, from 0; numbers, from 1; or 40001 style, whose first digit is the table."""

_BY_FUNCTION: dict[str, Table] = {
    "1": "coil",
    "2": "discrete_input",
    "3": "holding_register",
    "4": "input_register",
}
_BY_PREFIX: dict[str, Table] = {
    "0": "coil",
    "1": "discrete_input",
    "3": "input_register",
    "4": "holding_register",
}
_WORDS: dict[Table, tuple[str, ...]] = {
    "coil": ("coil", "coils", "cívka", "cívky"),
    "discrete_input": ("discrete input", "discrete inputs", "DI", "diskrétní vstup", "diskrétní vstupy"),
    "input_register": ("input register", "input registers", "IR", "vstupní registr", "vstupní registry"),
    "holding_register": (
        *("holding register", "holding registers", "holding", "HR"),
        *("holding registr", "uchovávací registr", "paměťový registr"),
    ),
}
_TABLES: dict[str, Table] = {
    **{fold(word): table for table, words in _WORDS.items() for word in words},
    **{f"fc{zero}{code}": table for code, table in _BY_FUNCTION.items() for zero in ("", "0")},
    **{f"{prefix}x": table for prefix, table in _BY_PREFIX.items()},
}
_BY_KIND_OF_SIGNAL: dict[str, Table] = {
    "di": "discrete_input",
    "do": "coil",
    "ai": "input_register",
    "ao": "holding_register",
}
_OF_A_PLC = re.compile(r"%[A-Z]{1,3}\d.*|DB\d+[.,].+|[IQEAM][BWD]? ?\d+\.\d|[IQEAM][BWD] ?\d+", re.IGNORECASE)
_WITH_BIT = re.compile(r"\w+[.,:/]\d\d?")
_MODICON = re.compile(r"([0134])x?([0-9]{4,5})(?:[.,]0)?", re.IGNORECASE)
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,4}", re.IGNORECASE)
_LAST_OFFSET = 65535


def read_table(text: str, *, is_function: bool) -> Table:
    """A bare digit counts only as a function code: function 3 reads the 4x table, and 4 the 3x."""
    table = _TABLES.get(fold(text)) or (_BY_FUNCTION.get(text.lstrip("0")) if is_function else None)
    if table is None:
        raise invalid(
            f"{shown(text)} is not a table; write one of {', '.join(_WORDS)}",
            f"{shown(text)} není tabulka; napište jednu z {', '.join(_WORDS)}",
        )
    return table


def table_for_type(text: str) -> Table | None:
    """Lists say under `type` what kind of signal a row is, such as DI or AI, or which table holds it."""
    return _BY_KIND_OF_SIGNAL.get(fold(text)) or _TABLES.get(fold(text))


def check_is_modbus(text: str) -> None:
    if _OF_A_PLC.fullmatch(text):
        raise invalid(
            f"{shown(text)} is an address inside a PLC, and no Modbus address; give the table and address "
            "at which the PLC's Modbus server offers it, or its OPC UA node",
            f"{shown(text)} je adresa uvnitř PLC, ne adresa Modbus; zadejte tabulku a adresu, na níž ji "
            "nabízí server Modbus v PLC, nebo její uzel OPC UA",
        )


def read_address(text: str, addressing: Addressing, table: Table | None) -> tuple[Table, int]:
    """The table and the offset on the wire. Raises ValueError."""
    check_is_modbus(text)
    if addressing == "modicon":
        table, number = _read_modicon(text, table)
    elif table is None:
        raise invalid(
            f"the table is missing; write one of {', '.join(_WORDS)}",
            f"chybí tabulka; napište jednu z {', '.join(_WORDS)}",
        )
    else:
        number = int(text, 16) if _HEXADECIMAL.fullmatch(text) else _read_whole(text)
    first = 0 if addressing == "offset" else 1
    if not first <= number <= _LAST_OFFSET + first:
        raise invalid(
            f"the address {shown(text)} is not a number from {first} to {_LAST_OFFSET + first}",
            f"adresa {shown(text)} není číslo od {first} do {_LAST_OFFSET + first}",
        )
    return table, number - first


def names_bit(text: str) -> bool:
    """Whether an address has a part after a dot, which is a bit unless a program wrote a whole number so."""
    return _WITH_BIT.fullmatch(text) is not None


def looks_like_modicon(text: str, table: Table) -> bool:
    found = _MODICON.fullmatch(text)
    return found is not None and found[1] != "0" and _BY_PREFIX[found[1]] == table


def _read_whole(text: str) -> int:
    number = parse_number(text)
    # A spreadsheet shows bit 10 of 7 as 7.1, so such an address cannot be trusted.
    if not isinstance(number, int) or re.search(r"[.,]\d\d", text):
        raise invalid(
            f"the address {shown(text)} is not a whole number; a bit goes in the column bit",
            f"adresa {shown(text)} není celé číslo; bit patří do sloupce Bit",
        )
    return number


def _read_modicon(text: str, stated: Table | None) -> tuple[Table, int]:
    found = _MODICON.fullmatch(text.replace(" ", ""))
    if found is None:
        if stated == "coil" and len(text) < len("00001"):
            return stated, _read_whole(text)  # a spreadsheet drops the leading zeros
        en, cs = (
            ("; a bit goes in the column bit", "; bit patří do sloupce Bit") if names_bit(text) else ("", "")
        )
        raise invalid(
            f"{shown(text)} is not an address in the style of 00001, 10001, 30001 or 40001{en}",
            f"{shown(text)} není adresa v zápisu 00001, 10001, 30001 nebo 40001{cs}",
        )
    table = _BY_PREFIX[found[1]]
    if stated not in (None, table):
        raise invalid(
            f"the address {shown(text)} is in the table {table}, but the row says {stated}",
            f"adresa {shown(text)} leží v tabulce {table}, ale řádek uvádí {stated}",
        )
    return table, int(found[2])
