"""From what a device holds to the value of a point, the same for every protocol."""

import math
import struct
from collections.abc import Sequence

from pzsdiag_drivers.causes import Cause, CausedError, Words
from pzsdiag_drivers.point_settings import Code, ContactStates, PointSettings

_EMPTY = Cause("empty", "the value is empty (null)", "hodnota je prázdná (null)")
_WRONG_TYPE = Cause(
    "wrong-type",
    "the value is a {kind}, not a number or a boolean",
    "hodnota je typu {kind}, ne číslo ani logická hodnota",
)
_NEEDS_STATES = Words("a contact told by a text needs states", "kontakt hlášený textem potřebuje klíč states")
_NEEDS_INDEX = Cause(
    "array",
    "the value is an array; choose an element with index",
    "hodnota je pole; vyberte prvek klíčem index",
)
_NO_ARRAY = Cause(
    "no-array", "the value is no array, so it has no index", "hodnota není pole, a nemá tedy index"
)
_SHORT_ARRAY = Cause(
    "short-array",
    "the array has no index {index}: its length is {length}, and the first index is 0",
    "pole nemá index {index}: jeho délka je {length} a první index je 0",
)
_NO_BITS = Cause(
    "no-bits", "the value is a float, which has no bits", "hodnota je desetinné číslo a nemá bity"
)
_NOT_FINITE = Cause("not-a-number", "the value is not a number ({raw})", "hodnota není číslo ({raw})")
_MARKED_UNKNOWN = Cause(
    "marked-unknown",
    "the device gives {raw}, which stands for no value (unknown_when)",
    "zařízení hlásí {raw}, což znamená, že hodnotu nezná (unknown_when)",
)
_UNLISTED = Cause(
    "unlisted-state",
    "the device gives {raw}, which states lists as neither true nor false",
    "zařízení hlásí {raw}, což klíč states neuvádí jako žádný z obou stavů",
)


class UnusableValueError(CausedError):
    """The device answered, but not with a value."""


def element_of(raw: object, point: PointSettings) -> object:
    """The part of a node's value that the point reads."""
    if not isinstance(raw, list | bytes) or point.index is None:
        if isinstance(raw, list):
            raise UnusableValueError(_NEEDS_INDEX)
        if point.index is not None and raw is not None:
            raise UnusableValueError(_NO_ARRAY)
        return raw
    if point.index >= len(raw):
        raise UnusableValueError(_SHORT_ARRAY.format(index=point.index, length=len(raw)))
    return raw[point.index]


def convert(raw: object, point: PointSettings, bits: int) -> float:
    """`bits` is the size of the number in the device, or 0 if that does not matter."""
    if raw is None:
        raise UnusableValueError(_EMPTY)
    if point.unknown_when and _is_among(raw, bits, point.unknown_when):
        raise UnusableValueError(_MARKED_UNKNOWN.format(raw=f"{raw!r:.40}"))
    if point.states:
        return int(_state(raw, bits, point.states) != point.invert)
    if not isinstance(raw, int | float):
        hint = _NEEDS_STATES if isinstance(raw, str) else None
        raise UnusableValueError(_WRONG_TYPE.format(kind=type(raw).__name__).with_hint(hint))
    if point.bit is not None:
        if isinstance(raw, float):
            raise UnusableValueError(_NO_BITS)
        raw = raw >> point.bit & 1
    number = _single(raw) if isinstance(raw, float) and bits == 32 else raw
    return _scaled(number, point)


def has_moved(old: float, new: float, deadband: float) -> bool:
    # The allowance lets a step of exactly the deadband through, whichever way it was rounded.
    return new != old and abs(new - old) >= deadband * (1 - 1e-9)


def _scaled(number: float, point: PointSettings) -> float:
    scaled = number * point.scale
    if not math.isfinite(scaled):
        raise UnusableValueError(_NOT_FINITE.format(raw=scaled))
    if point.invert:
        return int(not number)
    if point.scale == 1 and not point.add:
        return number if isinstance(number, float) else int(number)
    # Rounding makes 2651 × 0.01 come out as 26.51, not 26.510000000000002.
    scaled = float(f"{scaled:.12g}")
    return round(scaled + point.add, 9) if point.add else scaled


def _state(raw: object, bits: int, states: ContactStates) -> bool:
    if _is_among(raw, bits, states.true):
        return True
    if _is_among(raw, bits, states.false):
        return False
    raise UnusableValueError(_UNLISTED.format(raw=f"{raw!r:.40}"))


def _is_among(raw: object, bits: int, codes: Sequence[Code]) -> bool:
    """A manual may give a code as a number, signed or not, or as its bits in hexadecimal."""
    if isinstance(raw, float) and bits == 32:
        numbers = [_single(code) for code in codes if not isinstance(code, str)]
        return _single(raw) in numbers or int.from_bytes(struct.pack(">f", raw)) in codes
    if isinstance(raw, float) and bits == 64:
        return raw in codes or int.from_bytes(struct.pack(">d", raw)) in codes
    if isinstance(raw, int) and bits:
        unsigned = raw % 2**bits
        return unsigned in codes or (unsigned >= 2 ** (bits - 1) and unsigned - 2**bits in codes)
    return raw in codes


def _single(number: float) -> float:
    """A 32-bit float without the digits that only its widening to 64 bits has added."""
    return float(f"{number:.7g}")
