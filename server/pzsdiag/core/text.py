"""Text that people read, in both languages of the interface."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

Language = Literal["en", "cs"]
Rounding = Literal["nearest", "down", "up"]

# The millionths absorb the error of binary fractions: 34.1 × 10 is a hair below 341.
_ADDED_BEFORE_FLOOR = {"nearest": 0.500001, "down": 0.000001, "up": 0.999999}


@dataclass(frozen=True, slots=True)
class Text:
    en: str
    cs: str

    def __getitem__(self, language: Language) -> str:
        return self.cs if language == "cs" else self.en

    def format(self, **values: "float | str | Text") -> "Text":
        """Fill `{name}` and `{name:.1f}` in both languages; Czech numbers get a decimal comma."""
        return Text(self.en.format_map(_Values(values, "en")), self.cs.format_map(_Values(values, "cs")))


def quotation(message: str) -> Text:
    """Words that exist in English only, such as another program's. In Czech they are marked as quoted."""
    return Text(message, f"hlášení v angličtině: „{message}“")


def joined_texts(texts: Iterable[Text], between: str) -> Text:
    parts = list(texts)
    return Text(between.join(text.en for text in parts), between.join(text.cs for text in parts))


def format_number(value: float, language: Language, spec: str = "") -> str:
    """With no `spec`, up to three decimals and no trailing zeros."""
    digits = format(value, spec) if spec else f"{value:.3f}".rstrip("0").rstrip(".")
    return digits.replace(".", ",") if language == "cs" else digits


def measured_decimals(low: float | None, high: float | None) -> int:
    """Tenths, unless the true value is known only to a second or worse."""
    return 0 if low is not None and high is not None and high - low > 0.999 else 1


def round_measured(
    value: float, decimals: int, limit: float | None = None, toward: Rounding = "nearest"
) -> tuple[float, int]:
    """The rounded figure and its decimals. It gets more decimals if rounding would put it on or across its
    limit."""
    while True:
        rounded = math.floor(value * 10**decimals + _ADDED_BEFORE_FLOOR[toward]) / 10**decimals
        if limit is None or decimals >= 3 or _side(rounded, limit) == _side(value, limit):
            return rounded, decimals
        decimals += 1


def round_limit(limit: float, *figures: float | None) -> float:
    """Rounds to a tenth, but keeps more digits if that would move the limit past one of the `figures`."""
    others = [figure for figure in figures if figure is not None and figure != limit]
    for decimals in (1, 2):
        rounded, _ = round_measured(limit, decimals)
        if all(_side(figure, rounded) == _side(figure, limit) for figure in others):
            return rounded
    return limit


def format_measured(
    value: float, language: Language, decimals: int, limit: float | None = None, toward: Rounding = "nearest"
) -> str:
    rounded, decimals = round_measured(value, decimals, limit, toward)
    return format_number(rounded, language, f".{decimals}f")


def _side(value: float, limit: float) -> int:
    return (value > limit) - (value < limit)


def date_text(day: date) -> Text:
    return Text(f"{day:%Y-%m-%d}", f"{day.day}.\u00a0{day.month}.\u00a0{day.year}")


@dataclass(slots=True)
class _Number:
    value: float
    language: Language

    def __format__(self, spec: str) -> str:
        return format_number(self.value, self.language, spec)


@dataclass(slots=True)
class _Values:
    """Each is put into the language only if the text names it."""

    values: Mapping[str, float | str | Text]
    language: Language

    def __getitem__(self, name: str) -> str | _Number:
        value = self.values[name]
        if isinstance(value, Text):
            return value[self.language]
        return value if isinstance(value, str) else _Number(value, self.language)
