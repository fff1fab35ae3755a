"""What the value, quality and uncertainty cells of a log mean."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from itertools import repeat
from operator import mul
from typing import Generic, Literal, NamedTuple, TypeVar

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
_UNIT = re.compile(r" ?(V|°C)$", re.IGNORECASE)
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.[0-9]+")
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

    kind: Literal["contact", "count", "number"] = "number"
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
        value = parse_number(_UNIT.sub("", text), comma_separated=comma_separated)
    if coding.kind == "contact" or coding.invert:
        if value not in (0, 1):
            raise ValueError(f"the point is a contact, so its value is 0 or 1, not {shown(text)}")
        return 1 - value if coding.invert else value
    if coding.kind == "count" and value % 1:
        raise ValueError(f"the point is a count, so its value is a whole number, not {shown(text)}")
    # Fifteen digits keep 2712 × 0.01 from coming out as 27.120000000000001.
    return value if coding.scale == 1 else float(f"{value * coding.scale:.15g}")


def is_good(text: str) -> bool:
    # Digits are refused: 0 is good to OPC UA, and bad to nearly everything else.
    word = fold(text)
    if word not in _QUALITIES or (text and not word):
        raise ValueError(f"the quality {shown(text)} is neither good nor bad")
    return _QUALITIES[word]


def read_plain_uncertainties(cells: Sequence[str]) -> list[int] | None:
    """A whole column at once, if its cells are plain numbers that a float holds to the nanosecond."""
    try:
        nanoseconds = list(map(round, map(mul, map(float, cells), repeat(MILLISECOND))))
    except (ValueError, OverflowError):
        return None
    return nanoseconds if 0 <= min(nanoseconds) <= max(nanoseconds) <= DAY else None


def read_uncertainty(comma_separated: bool, text: str) -> int:
    """As nanoseconds; an empty cell is 0."""
    try:
        milliseconds = parse_number(text or "0", comma_separated=comma_separated)
    except ValueError as error:
        raise ValueError(f"the uncertainty: {error}") from None
    if not 0 <= milliseconds <= 36_500 * DAY // MILLISECOND:
        raise ValueError(f"the uncertainty cannot be {shown(text)} ms")
    # A float cannot hold a long outage to the nanosecond.
    exact = Decimal(text) if _PLAIN_DECIMAL.fullmatch(text) else milliseconds
    return round(exact * MILLISECOND)
