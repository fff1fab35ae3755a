"""How contacts bounce and lag: the site's `[contacts]` table, and the settings in force for one point."""

import fnmatch
import re
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from pzsdiag.core.events import split_point
from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Frozen, Milliseconds, Seconds

LONGEST_LAG_S = 120


def _as_range(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value, value)


def _check_lag(lag: tuple[float, float]) -> tuple[float, float]:
    least, most = lag
    if least > most:
        raise invalid(
            f"must be [least, most], the lower first, not {least:g} and {most:g}",
            f"musí být [nejméně, nejvýše], nejprve nižší číslo, ne {least:g} a {most:g}",
        )
    if most > LONGEST_LAG_S:
        raise invalid(
            f"is in seconds, and must be at most {LONGEST_LAG_S}, not {most:g}",
            f"je v sekundách a smí být nejvýše {LONGEST_LAG_S}, ne {most:g}",
        )
    return lag


Lag = Annotated[
    tuple[Seconds, Seconds],
    AfterValidator(_check_lag),
    BeforeValidator(_as_range, json_schema_input_type=Seconds | tuple[Seconds, Seconds]),
]


class ContactSettings(Frozen):
    """For a point, or a pattern with `*`. A key that is left out comes from a less specific pattern."""

    debounce_ms: Milliseconds | None = None
    """A change undone within this time is noise to the analysis. By default 100."""
    lag_s: Lag | None = None
    """The record follows the real change by so much: a number, or [least, most]."""
    lag_off_s: Lag | None = None
    """The same for a return to 0, where it differs."""


class Contact(NamedTuple):
    """The settings in force for one point. A lag is the least and the most seconds."""

    debounce_ms: float = 100
    lag_s: tuple[float, float] = (0, 0)
    lag_off_s: tuple[float, float] = (0, 0)


def compile_pattern(pattern: str) -> re.Pattern[str]:
    """Only `*` is special, and it also matches dots."""
    return re.compile(fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", pattern)))


def named_owner(pattern: str) -> str | None:
    """The one owner whose points the pattern can match, or None if it can match those of several."""
    owner = split_point(pattern)[0]
    return None if "*" in owner else owner


class ContactIndex:
    """Finds a point's settings without trying the patterns that name other owners."""

    def __init__(self, table: Mapping[str, ContactSettings]) -> None:
        self._by_owner: dict[str | None, list[tuple[int, re.Pattern[str], ContactSettings]]] = {}
        for rank, pattern in enumerate(sorted(table, key=_specificity)):
            entry = (rank, compile_pattern(pattern), table[pattern])
            self._by_owner.setdefault(named_owner(pattern), []).append(entry)

    def find(self, point: str) -> Contact:
        entries = [*self._by_owner.get(None, ()), *self._by_owner.get(split_point(point)[0], ())]
        given: dict[str, Any] = {}
        for _, pattern, settings in sorted(entries):
            if pattern.match(point):
                given |= settings.model_dump(exclude_none=True)
        if "lag_s" in given:
            given.setdefault("lag_off_s", given["lag_s"])
        return Contact(**given)


def _specificity(pattern: str) -> tuple[bool, bool, int]:
    """A whole name outranks a pattern, a named owner any owner, and more letters fewer."""
    return "*" not in pattern, named_owner(pattern) is not None, len(pattern.replace("*", ""))
