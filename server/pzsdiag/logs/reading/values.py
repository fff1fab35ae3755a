"""What the value, quality and uncertainty cells of a log mean."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import repeat
from operator import mul
from typing import Generic, Literal, NamedTuple, TypeVar

from pzsdiag.core.causes import cause_of
from pzsdiag.core.refusals import RefusalError, invalid
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, MILLISECOND
from pzsdiag.logs.reading import vocabulary
from pzsdiag.logs.reading.remedies import LIST_WORDS
from pzsdiag.site.recorder import RecorderSettings
from pzsdiag.tables.cells import TRUTHS, clean, fold, parse_number, shown
from pzsdiag.tables.remarks import placed

T = TypeVar("T")

UNKNOWN = "\0"
"""Stands in for a cell whose value is unknown. No recorder has it for a word."""
_UNIT = re.compile(r" ?(V|°C)$", re.IGNORECASE)
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.[0-9]+")
_BASED = re.compile(r"(?:0x|(?:d?w#|b#)?16#)([0-9a-f_]{1,16})|(?:0b|2#)([01_]{1,40})")
_CODE = re.compile(r"-?[0-9]{1,10}|0x[0-9a-f]{1,8}")
_MOST_REMEMBERED = 100_000
# WinCC also takes 128, which is good in PROFIBUS and unused in OPC DA.
_GOOD_IN_OPC_DA = (*range(192, 220), 128)
_FIRST_NOT_GOOD_IN_OPC_UA = 0x4000_0000


class Memo(dict[str, T], Generic[T]):
    """A log spells few things many times; a dict answers for those at the speed of C."""

    def __init__(self, read: Callable[[str], T]) -> None:
        self._read = read

    def __missing__(self, cell: str) -> T:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        meaning = self[cell] = self._read(clean(cell))
        return meaning

    def of_each(self, cells: Iterable[str]) -> list[T]:
        return list(map(self.__getitem__, cells))


class Coding(NamedTuple):
    """How one name's cells turn into a point's values."""

    kind: Literal["contact", "count", "number", "raw"] = "number"
    """A raw input may turn out to be a contact or a number."""
    role: str = ""
    """The last part of a contact's role, which decides what words such as `volno` mean."""
    invert: bool = False
    scale: float = 1
    bit: int | None = None


class Values:
    """Reads the value cells of one table."""

    def __init__(self, settings: RecorderSettings, comma_separated: bool) -> None:
        self._comma_separated = comma_separated
        self._stated = {word.casefold(): 1 for word in settings.true}
        self._stated |= {word.casefold(): 0 for word in settings.false}
        self._readers: dict[Coding, Memo[float | None]] = {}
        self._ones: set[float] = set()

    def reader(self, coding: Coding) -> Memo[float | None]:
        """It raises ValueError for a cell that it cannot read."""
        if coding not in self._readers:
            self._readers[coding] = Memo(partial(self._read, coding))
        return self._readers[coding]

    def _read(self, coding: Coding, text: str) -> float | None:
        if text == UNKNOWN:
            return None
        if coding.kind == "raw":
            return self._read_raw(text)
        word = text.casefold()
        is_contact = coding.kind == "contact" or coding.invert
        if is_contact and coding.bit is None and word in self._stated:
            return self._stated[word] ^ coding.invert
        if word in vocabulary.UNKNOWN_VALUES:
            return None
        if not word:
            raise invalid(
                "the value is missing; where it was unknown, give the quality as bad",
                "chybí hodnota; kde nebyla známa, uveďte kvalitu bad",
            )
        if coding.bit is not None:
            return (self._packed(text) >> coding.bit & 1) ^ coding.invert
        if is_contact:
            meaning = vocabulary.MEANINGS.get(coding.role, {}).get(fold(text))
            return self._state(text) ^ coding.invert if meaning is None else meaning
        value = TRUTHS[word] if word in TRUTHS else self._number(_UNIT.sub("", text))
        if coding.kind == "count" and value % 1:
            raise invalid(
                f"the point is a count, so its value is a whole number, not {shown(text)}",
                f"bod je počitadlo, takže jeho hodnota je celé číslo, ne {shown(text)}",
            )
        # Fifteen digits keep 2712 × 0.01 from coming out as 27.120000000000001.
        return value if coding.scale == 1 else float(f"{value * coding.scale:.15g}")

    def _read_raw(self, text: str) -> float | None:
        """An input that holds texts, such as a user's name, is no reason to refuse the others."""
        for coding in (Coding("contact"), Coding("number")):
            with suppress(ValueError):
                return self._read(coding, text)
        return None

    def _state(self, text: str) -> int:
        if text[0].isalpha() and fold(text) in vocabulary.STATES:
            return vocabulary.STATES[fold(text)]
        try:
            number = self._number(text)
        except ValueError:
            raise invalid(
                f"{shown(text)} is not a known state of this contact; {LIST_WORDS.en}",
                f"{shown(text)} není známý stav tohoto kontaktu; {LIST_WORDS.cs}",
            ) from None
        if number not in (0, 1, -1):
            raise invalid(
                f"the point is a contact, so its value is 0 or 1, not {shown(text)}; {LIST_WORDS.en}, "
                "or give the bit of a packed word in [recorder_names]",
                f"bod je kontakt, takže jeho hodnota je 0 nebo 1, ne {shown(text)}; {LIST_WORDS.cs}, "
                "nebo v [recorder_names] zadejte bit stavového slova",
            )
        # Visual Basic and WinCC write -1 for true. Beside 1, it more likely stands for "unknown".
        if -number in self._ones:
            raise invalid(
                f"contacts are written as both 1 and -1, so one of them is not true; {LIST_WORDS.en}",
                "kontakty jsou zapsány jako 1 i jako -1, takže jedno z toho neznamená sepnuto; "
                f"{LIST_WORDS.cs}",
            )
        if number:
            self._ones.add(number)
        return int(number != 0)

    def _packed(self, text: str) -> int:
        if based := _BASED.fullmatch(text.lower()):
            return int(based[1].replace("_", ""), 16) if based[1] else int(based[2].replace("_", ""), 2)
        if text.startswith("0") and text[1:2].isdigit():
            raise invalid(
                f"{shown(text)} may be binary, decimal or hexadecimal; write 0b…, 0x… or no zeros",
                f"{shown(text)} může být dvojkové, desítkové i šestnáctkové číslo; pište 0b…, 0x…, "
                "nebo bez úvodních nul",
            )
        number = self._number(text)
        if not isinstance(number, int):
            raise invalid(
                f"a packed word is a whole number, not {shown(text)}",
                f"stavové slovo je celé číslo, ne {shown(text)}",
            )
        return number

    def _number(self, text: str) -> float:
        return parse_number(text, comma_separated=self._comma_separated)


def quality_reader(title: str, sample: Iterable[str], settings: RecorderSettings) -> Memo[bool]:
    """0 is good to OPC UA and bad to nearly all else, so the title or the other codes must show which."""
    codes = [code for cell in set(sample) if (code := _code(clean(cell))) is not None]
    stated = {word.casefold() for word in settings.good}
    good_code = None
    if fold(title) in vocabulary.VALIDITY_TITLES:
        good_code = 1
    elif any(code in _GOOD_IN_OPC_DA for code in codes):
        good_code = _GOOD_IN_OPC_DA[0]
    elif fold(title) in vocabulary.STATUS_CODE_TITLES or any(
        code >= _FIRST_NOT_GOOD_IN_OPC_UA for code in codes
    ):
        good_code = 0

    def is_good(text: str) -> bool:
        word, code = fold(text), _code(text)
        if (
            not text
            or text.casefold() in stated
            or word in vocabulary.GOOD_QUALITY
            or word.startswith("good")
        ):
            return True
        if code is not None and good_code is not None and not stated:
            return code == good_code or code in _GOOD_IN_OPC_DA
        if stated or word in vocabulary.BAD_QUALITY or word.startswith(vocabulary.BAD_QUALITY_STEMS):
            return False
        raise invalid(
            f"the quality {shown(text)} is neither good nor bad; list what is good in [recorder] as "
            f"good = […], or ignore the column {shown(title)} in [recorder_names]",
            f"kvalita {shown(text)} není ani dobrá, ani špatná; uveďte dobré hodnoty v "
            f"konfiguraci v [recorder] jako good = […], nebo sloupec {shown(title)} vynechte v "
            "[recorder_names]",
        )

    return Memo(is_good)


def _code(text: str) -> int | None:
    word = text.lower().removesuffix(".0")
    if not _CODE.fullmatch(word):
        return None
    return int(word, 16 if "x" in word else 10) % 2**32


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
        raise RefusalError(placed(Text("the uncertainty", "nejistota"), cause_of(error))) from None
    if not 0 <= milliseconds <= 36_500 * DAY // MILLISECOND:
        raise invalid(f"the uncertainty cannot be {shown(text)} ms", f"nejistota nemůže být {shown(text)} ms")
    # A float cannot hold a long outage to the nanosecond.
    exact = Decimal(text) if _PLAIN_DECIMAL.fullmatch(text) else milliseconds
    return round(exact * MILLISECOND)
