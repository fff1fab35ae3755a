"""Looks into a workbook's XML for what the library hides: errors, missing results and a huge span."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring, iterparse  # type: ignore[import-untyped]

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.tables.remarks import placed

_UNCALCULATED = "#FORMULA WITH NO SAVED RESULT"

# The library holds the rectangle around a sheet's cells in memory, at 32 bytes for each place in it.
_MOST_PLACES = 20_000_000
_CHUNK_BYTES = 2**22
_FILLED_CELL = re.compile(
    rb"""<(?:[\w.-]+:)?c\s(?=[^>]*?\br\s*=\s*["']([A-Z]{1,3})(\d{1,7})["'])[^>]*[^/>]>\s*<[^/]"""
)
# Parsing is slow, so it is left out for a sheet that has neither a formula nor a cell of the type "e".
_MAY_BE_FLAWED = re.compile(rb"""[<:]f[\s/>]|=\s*["']e["']""")
_PLACE = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_ERROR = re.compile(r"#|\w+:5\d\d$")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ >/])[^>]*")
_ODS_REPEATED = re.compile(rb'-repeated="(\d{1,12})"')
_TOO_WIDE = Text(
    "its cells span {height:,} rows and {width:,} columns, which is too much to hold; "
    "delete any stray cell far from the table, or save it as CSV",
    "buňky zabírají příliš velkou plochu (řádků {height}, sloupců {width}); "
    "smažte zatoulané buňky daleko od tabulky, nebo ji uložte jako CSV",
)

Patches = dict[int, dict[int, str]]
"""By row and column from 0, the text of cells that the library would give as empty."""


def inspect_book(file: IO[bytes], name: Text) -> Mapping[str, str | Patches]:
    """For each sheet of XLSX, the member to inspect. ODS is loaded all at once, so it is inspected here."""
    if not zipfile.is_zipfile(file):
        return {}
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return _inspect_ods(file, name) if "content.xml" in archive.namelist() else {}
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    targets = {link.get("Id"): PurePosixPath("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.attrib["name"]: str(targets[value]).lstrip("/")
        for sheet in sheets
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def inspect_sheet(file: IO[bytes], part: str, place: Text) -> Patches:
    """Refuses a sheet that would exhaust memory, and finds its errors and its formulas with no result."""
    width = height = 0
    may_be_flawed = False
    for text in _pieces(file, part):
        if filled := _FILLED_CELL.findall(text):
            letters, numbers = zip(*filled, strict=True)
            width = max(width, max(_column_index(each.decode()) for each in set(letters)) + 1)
            height = max(height, max(map(int, numbers)))
        may_be_flawed = may_be_flawed or _MAY_BE_FLAWED.search(text) is not None
    _check_span(height, width, place)
    return _flawed_cells(file, part) if may_be_flawed else {}


def _flawed_cells(file: IO[bytes], part: str) -> Patches:
    """A row or a cell that does not state its place follows the one before."""
    patches: Patches = {}
    row = -1
    for element in _elements(file, part, "row"):
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterfind("{*}c"):
            place = _PLACE.fullmatch(cell.get("r", ""))
            row, column = (int(place[2]) - 1, _column_index(place[1])) if place else (row, column + 1)
            kind, value = cell.get("t"), cell.findtext("{*}v", "").strip()
            if kind == "e" and value:
                patches.setdefault(row, {})[column] = value
            elif not value and kind not in ("str", "inlineStr") and cell.find("{*}f") is not None:
                patches.setdefault(row, {})[column] = _UNCALCULATED
    return patches


def _elements(file: IO[bytes], part: str, *names: str) -> Iterator[Element]:
    """Those of these names, under any namespace prefix. Each is valid until the next is asked for."""
    with zipfile.ZipFile(file) as archive, archive.open(part) as xml:
        for _, element in iterparse(xml):
            if element.tag.rpartition("}")[2] in names:
                yield element
                element.clear()


def _inspect_ods(file: IO[bytes], name: Text) -> dict[str, Patches]:
    """ODS says how often a row or a cell repeats, so a tiny file can span any size."""
    row = column = width = 0
    has_formula = False
    for text in _pieces(file, "content.xml"):
        has_formula = has_formula or b":formula" in text
        for tag in _ODS_TAG.finditer(text):
            count = int(repeated[1]) if (repeated := _ODS_REPEATED.search(tag[0])) else 1
            if tag[1] == b"table":
                row = width = 0
            elif tag[1] == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in tag[0]:
                    width = max(width, column)
                    _check_span(row, width, name)
    return _flawed_ods_cells(file) if has_formula else {}


def _flawed_ods_cells(file: IO[bytes]) -> dict[str, Patches]:
    """A formula that failed shows its error as its text, whatever value is saved beside it."""
    sheets: dict[str, Patches] = {}
    patches: Patches = {}
    row = 0
    for element in _elements(file, "content.xml", "table-row", "table"):
        if element.tag == f"{_ODS}table":
            sheets[element.get(f"{_ODS}name", "")], patches, row = patches, {}, 0
            continue
        column = 0
        for cell in element:
            text, is_typed = "".join(cell.itertext()).strip(), any("value-type" in key for key in cell.attrib)
            if f"{_ODS}formula" in cell.attrib and (_ODS_ERROR.match(text) or not (text or is_typed)):
                patches.setdefault(row, {})[column] = text or _UNCALCULATED
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
        row += int(element.get(f"{_ODS}number-rows-repeated", 1))
    return sheets


def _pieces(file: IO[bytes], part: str) -> Iterator[bytes]:
    """A member's XML, cut between rows."""
    with zipfile.ZipFile(file) as archive, archive.open(part) as xml:
        rest = b""
        while text := rest + (chunk := xml.read(_CHUNK_BYTES)):
            end = text.rfind(b"row>") + 1 if chunk else 0
            text, rest = (text[:end], text[end:]) if end else (text, b"")
            yield text


def _check_span(height: int, width: int, place: Text) -> None:
    if width * height > _MOST_PLACES:
        raise InputError(placed(place, _TOO_WIDE.format(height=height, width=width)))


def _column_index(letters: str) -> int:
    """A is 0, and AA is 26."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
