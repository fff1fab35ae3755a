"""Text that people read, in both languages of the interface."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

Language = Literal["en", "cs"]


@dataclass(frozen=True, slots=True)
class Text:
    en: str
    cs: str

    def __getitem__(self, language: Language) -> str:
        return self.cs if language == "cs" else self.en

    def format(self, **values: "float | str | Text") -> "Text":
        """Fill `{name}` and `{name:.1f}` in both languages; Czech numbers get a decimal comma."""
        return Text(
            self.en.format(**{key: _in_language(value, "en") for key, value in values.items()}),
            self.cs.format(**{key: _in_language(value, "cs") for key, value in values.items()}),
        )


def format_number(value: float, language: Language, spec: str = "") -> str:
    """With no `spec`, up to three decimals and no trailing zeros."""
    digits = format(value, spec) if spec else f"{value:.3f}".rstrip("0").rstrip(".")
    return digits.replace(".", ",") if language == "cs" else digits


def date_text(day: date) -> Text:
    return Text(f"{day:%Y-%m-%d}", f"{day.day}.\u00a0{day.month}.\u00a0{day.year}")


@dataclass(frozen=True, slots=True)
class _Number:
    value: float
    language: Language

    def __format__(self, spec: str) -> str:
        return format_number(self.value, self.language, spec)


def _in_language(value: float | str | Text, language: Language) -> str | _Number:
    if isinstance(value, Text):
        return value[language]
    return value if isinstance(value, str) else _Number(value, language)
