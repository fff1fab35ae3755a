"""What the value, quality and uncertainty cells of a log mean."""

import re
from collections.abc import Callable
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from pzsdiag.core.times import DAY, MILLISECOND
from pzsdiag.tables.cells import TRUTHS, clean, fold, parse_number, shown

T = TypeVar("T")

UNKNOWN = "bad"
_UNKNOWN_VALUES = frozenset((UNKNOWN, "nan", "null", "n/a", "#n/a", "?"))
_GOOD = ("", "good", "ok", "true", "valid", "dobra", "dobry", "dobre", "platna", "platny", "pravda")
_BAD = (
    "bad",
    "uncertain",
    "false",
    "invalid",
    "spatna",
    "spatny",
    "spatne",
    "neplatna",
    "neplatny",
    "nepravda",
)
_QUALITIES = dict.fromkeys(_GOOD, True) | dict.fromkeys(_BAD, False)
_UNIT = re.compile(r" ?(v|°c)$")
_MOST_REMEMBERED = 100_000


class Memo(dict[str, T], Generic[T]):
    """A log spells few things many times; a dict answers for those at the speed of C."""

    def __init__(self, read: Callable[[str], T]) -> None:
        self._read = read

    def __missing__(self, cell: str) -> T:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        meaning = self[cell] = self._read(clean(cell))
        return meaning


class Coding(NamedTuple):
    """How one name's cells turn into a point's values."""

    contact: bool
    invert: bool = False
    scale: float = 1


def value_reader(coding: Coding, comma_separated: bool) -> Memo[float | None]:
    return Memo(partial(_read_value, coding, comma_separated))


def _read_value(coding: Coding, comma_separated: bool, text: str) -> float | None:
    word = text.lower()
    if word in _UNKNOWN_VALUES:
        return None
    if not word:
        raise ValueError("the value is missing; where it was unknown, give the quality as bad")
    if word in TRUTHS:
        value: float = TRUTHS[word]
    else:
        value = parse_number(_UNIT.sub("", word), comma_separated=comma_separated)
    if coding.contact or coding.invert:
        if value not in (0, 1):
            raise ValueError(f"the point is a contact, so its value is 0 or 1, not {shown(text)}")
        return 1 - value if coding.invert else value
    # Fifteen digits keep 2712 × 0.01 from coming out as 27.120000000000001.
    return value if coding.scale == 1 else float(f"{value * coding.scale:.15g}")


def is_good(text: str) -> bool:
    # Digits are refused: 0 is good to OPC UA, and bad to nearly everything else.
    word = fold(text)
    if word not in _QUALITIES or (text and not word):
        raise ValueError(f"the quality {shown(text)} is neither good nor bad")
    return _QUALITIES[word]


def read_uncertainty(comma_separated: bool, text: str) -> int:
    """As nanoseconds; an empty cell is 0."""
    try:
        milliseconds = parse_number(text or "0", comma_separated=comma_separated)
    except ValueError as error:
        raise ValueError(f"the uncertainty: {error}") from None
    if not 0 <= milliseconds <= 36_500 * DAY // MILLISECOND:
        raise ValueError(f"the uncertainty cannot be {shown(text)} ms")
    whole, fraction = divmod(milliseconds, 1)
    return int(whole) * MILLISECOND + round(fraction * MILLISECOND)
