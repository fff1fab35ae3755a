"""The columns of an I/O list that are not read. One stops the loading if it says what its row does not.

A title alone is never enough: a cell must call for a scale, an inversion or the like that the point lacks.
"""

import math
import re
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from pzsdiag.core.text import Text
from pzsdiag.tables.cells import TRUTHS, fold, shown
from pzsdiag.tables.titles import Topic
from pzsdiag_drivers.point_settings import PointSettings

_BESIDE = (
    "value, hodnota, hodnoty, data, raw, eng, signal, signálu, input, vstupu, is, of, the, type, typ, flag,"
    "modbus, register, registru"
)
"""Words that add nothing to what a title means."""
_INVERSION = Topic(
    "invert, inverted, inversion, inverze, inverzní, invertovat, invertováno, negace, negate, negated,"
    "negation, negováno, negovaný, obráceně, obrácený, obrácená, active low"
)
_VAGUE_INVERSION = Topic("inv, neg, not", _BESIDE)
_POLARITY = Topic("polarity, polarita, logic, logika, active, aktivní, active level, aktivní úroveň")
_REST = Topic("klidový, klidová, normal state, aktivní v")
_CONTACT = Topic("contact, kontakt, kontaktu, NO NC, typ, type")
_SCALE = Topic(
    "scale, scaling, měřítko, multiplier, multiply, násobitel, násobek, násobit, divisor, divider, divide,"
    "dělitel, koeficient, koef, coefficient, coef, faktor, factor, přepočet, přepočtu, decimals, decimal,"
    "desetinná, desetinných, desetiny",
    f"{_BESIDE}, places, point, by, míst, místa, počet, conversion, převodní, přepočtový, přepočtová",
)
_DECIMALS = Topic("decimals, decimal, desetinná, desetinných, desetiny")
_RESOLUTION = Topic("rozlišení, resolution, konstanta, slope, LSB", f"{_BESIDE}, převodní, přepočtová")
_BIT = Topic("bit, bitu, mask, maska", f"{_BESIDE}, position, pozice, pos, offset, nr, č, bitová, start")
_OFFSET = Topic("offset", f"{_BESIDE}, zero, nuly")
_ORDER = Topic("swap, swapped, endian, endianness", f"{_BESIDE}, word, words, byte, bytes, little, big")
_SIGN = Topic("signed, znaménko, znaménkem, znaménkový", f"{_BESIDE}, se")
_WIDTH = Topic("bits, bitů", f"{_BESIDE}, počet, width")
_DEVICE = Topic("slave, unit id, device id, IP", "id, address, adresa")

_OPENS = {"rozpinaci", "normallyclosed", "activelow", "inverted", "negovany", "negovano", "inverzni"}
"""What a cell calls an inverted input, under any title."""
_LOW = {"low", "l", "neg", "negative", "negativni", "negovana", "zaporna", "obracena", "reverse", "reversed"}
_CONTACTS = {"nc", "no", "co", "spinaci", "prepinaci", "normallyopen", *_OPENS}
_CLOSED = {"sepnuto", "sepnut", "sepnuty", "pritazeno", "buzeno", "closed", "energized", "high", "h", "log1"}
_NUMBER = re.compile(r"[x×*/:÷]? ?(?:1/)?(-?\d+(?:[.,]\d+)?(?:e-?\d+)?)(?: ?[a-z°%/]{1,5})?", re.IGNORECASE)
_SMALL_UNIT = re.compile(r"mv|x?0+1[vc]")
_OTHER_TYPE = re.compile(r"int16|u?int(32|64)|float(32|64)?")
_OTHER_ORDER = re.compile(r"little|le$|swap|word|byte|cdab|badc|dcba")
_MAY_CHANGE = Text(
    "the column {title} is not read, and may change what an input means, since it says {cell} for {point}; "
    "if it does, say the same in a column {key}",
    "sloupec {title} se nečte a může měnit význam vstupu, protože u {point} uvádí {cell}; "
    "pokud jej mění, uveďte totéž ve sloupci {key}",
)


class _Cell(NamedTuple):
    title: str
    text: str
    point: PointSettings
    column: set[str]
    """All the cells of its column, folded."""

    @property
    def word(self) -> str:
        return fold(self.text)

    @property
    def is_set(self) -> bool:
        return self.word == "x" or TRUTHS.get(self.word) == 1

    @property
    def number(self) -> float:
        """0 where it holds none."""
        found = _NUMBER.fullmatch(self.text[:40])
        return float(found[1].replace(",", ".")) if found else 0

    @property
    def is_of_register(self) -> bool:
        return self.point.input_register is not None or self.point.holding_register is not None


def names_inversion(text: str) -> bool:
    """Of a cell that is known to tell the kind of a signal."""
    return not {"nc", *_OPENS}.isdisjoint(map(fold, [text, *text.split()]))


def _inverts(cell: _Cell) -> bool:
    if cell.point.invert or cell.point.scale != 1:
        return False
    if cell.word == "nc":
        # Among other texts, these two letters may be someone's initials.
        return _CONTACT.is_in(cell.title) or cell.column <= _CONTACTS
    if _POLARITY.is_in(cell.title) and (cell.word in _LOW or cell.number == -1):
        return True
    is_titled_so = _INVERSION.is_in(cell.title) or _VAGUE_INVERSION.is_all_of(cell.title)
    return cell.word in _OPENS or (is_titled_so and cell.is_set)


def _rests_closed(cell: _Cell) -> bool:
    return _REST.is_in(cell.title) and (cell.is_set or cell.word in _CLOSED or cell.word in _LOW)


def _scales(cell: _Cell) -> bool:
    """A scale of 0.01 may be written as 0,01, as the divisor 100, or as 2 decimals."""
    number, scale = cell.number, cell.point.scale
    if cell.point.is_contact or not number or not math.isfinite(number):
        return False
    is_power_of_ten = math.log10(abs(number)).is_integer()
    if not (_SCALE.is_all_of(cell.title) or (_SCALE.is_in(cell.title) and is_power_of_ten)):
        return False
    if _DECIMALS.is_in(cell.title):
        return not math.isclose(-math.log10(abs(scale)), number)
    return not (math.isclose(number, scale) or math.isclose(number * scale, 1))


def _gives_resolution(cell: _Cell) -> bool:
    is_step = _RESOLUTION.is_all_of(cell.title) and cell.number not in (0, 1) and "bit" not in cell.word
    return not cell.point.is_contact and (is_step or _SMALL_UNIT.fullmatch(cell.word) is not None)


def _picks_bit(cell: _Cell) -> bool:
    is_number = bool(cell.number) or re.fullmatch("0[xb]0*[1-9a-f][0-9a-f]*", cell.word) is not None
    return cell.is_of_register and cell.point.bit is None and is_number and _BIT.is_all_of(cell.title)


def _adds(cell: _Cell) -> bool:
    return (
        not cell.point.is_contact and cell.number not in (0, cell.point.add) and _OFFSET.is_all_of(cell.title)
    )


def _swaps(cell: _Cell) -> bool:
    is_swapped = cell.is_set or _OTHER_ORDER.match(cell.word) is not None
    return cell.is_of_register and cell.point.order == "ABCD" and is_swapped and _ORDER.is_in(cell.title)


def _signs(cell: _Cell) -> bool:
    is_signed = _SIGN.is_all_of(cell.title) and (cell.is_set or cell.word == "signed")
    is_wide = _WIDTH.is_all_of(cell.title) and cell.number in (32, 64)
    return cell.is_of_register and cell.point.type == "uint16" and (is_signed or is_wide)


def _names_type(cell: _Cell) -> bool:
    return cell.is_of_register and _OTHER_TYPE.fullmatch(cell.word) is not None


def _names_device(cell: _Cell) -> bool:
    return len(cell.column) > 1 and _DEVICE.is_all_of(cell.title)


class _Doubt(NamedTuple):
    key: str
    """The column in which a list says such a thing."""
    is_shown_by: Callable[[_Cell], bool]
    is_weak: bool = False
    """It counts only where the list has no such column."""


_DOUBTS = (
    _Doubt("invert", _inverts),
    _Doubt("invert", _rests_closed, is_weak=True),
    _Doubt("scale", _scales),
    _Doubt("scale", _gives_resolution, is_weak=True),
    _Doubt("bit", _picks_bit),
    _Doubt("add", _adds),
    _Doubt("order", _swaps),
    _Doubt("type", _signs),
    _Doubt("type", _names_type, is_weak=True),
    _Doubt("source", _names_device, is_weak=True),
)


def doubt_of(title: str, rows: Sequence[tuple[str, str, PointSettings]], keys: Container[str]) -> Text | None:
    """`rows` give each point's cell, name and settings. `keys` are the columns that are read."""
    column = {fold(text) for text, _, _ in rows} - {""}
    doubts = [doubt for doubt in _DOUBTS if not (doubt.is_weak and doubt.key in keys)]
    for text, name, point in rows:
        for doubt in doubts:
            if text and doubt.is_shown_by(_Cell(title, text, point, column)):
                return _MAY_CHANGE.format(title=shown(title), cell=shown(text), point=name, key=doubt.key)
    return None
