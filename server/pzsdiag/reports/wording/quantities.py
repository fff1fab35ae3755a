"""Figures with their units, durations, and times of day."""

from collections.abc import Iterable
from datetime import tzinfo

from pzsdiag.core.text import Language, Text, date_text, format_number
from pzsdiag.core.times import MILLISECOND, SECOND, offset_if_repeated, to_datetime

UNKNOWN = "–"


def with_unit(digits: str, unit: str) -> str:
    return f"{digits.replace('-', '−')}\u00a0{unit}".rstrip()


def quantity(value: float | None, unit: str, language: Language, spec: str = "") -> str:
    return UNKNOWN if value is None else with_unit(format_number(value, language, spec), unit)


def figures_text(written: str) -> Text:
    """Figures as a site file writes them, such as "50 (2.500) 40", with each language's decimal mark."""
    return Text(written, written.replace(".", ","))


def duration_text(nanoseconds: int, language: Language) -> str:
    minutes, seconds = divmod(round(nanoseconds / SECOND), 60)
    if not minutes:
        return quantity(nanoseconds / SECOND, "s", language)
    parts = ((minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"), (seconds, "s"))
    return " ".join(quantity(amount, unit, language) for amount, unit in parts if amount)


def decimals_of(times: Iterable[int]) -> int:
    """The fewest decimals of a second that show all of these times to the millisecond."""
    return max((len(f"{time // MILLISECOND % 1000:03d}".rstrip("0")) for time in times), default=0)


def clock_text(time: int, zone: tzinfo, language: Language, decimals: int = 0) -> str:
    moment = to_datetime(time, zone)
    mark = "," if language == "cs" else "."
    fraction = mark + f"{moment:%f}"[:decimals] if decimals else ""
    return f"{moment:%H:%M:%S}{fraction}{offset_if_repeated(moment)}"


def moment_text(time: int, zone: tzinfo, language: Language, decimals: int = 0) -> str:
    day = date_text(to_datetime(time, zone).date())
    return f"{day[language]} {clock_text(time, zone, language, decimals)}"


def until_text(start: int, end: int, zone: tzinfo, language: Language) -> str:
    """The end of an interval, with its date only if that is not the start's."""
    is_same_day = to_datetime(start, zone).date() == to_datetime(end, zone).date()
    return (clock_text if is_same_day else moment_text)(end, zone, language)


def duration_words(nanoseconds: int) -> Text:
    return Text(duration_text(nanoseconds, "en"), duration_text(nanoseconds, "cs"))


def clock_words(time: int, zone: tzinfo, decimals: int = 0) -> Text:
    return Text(clock_text(time, zone, "en", decimals), clock_text(time, zone, "cs", decimals))


def moment_words(time: int, zone: tzinfo) -> Text:
    return Text(moment_text(time, zone, "en"), moment_text(time, zone, "cs"))
