"""What can be asked of the recorder, whichever store answers."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pzsdiag.core.times import END_OF_TIME

T = TypeVar("T")

Position = tuple[int, str]
"""Where a page ended, in the order of the store that gave it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Query:
    start: int = 0
    end: int = END_OF_TIME
    """From `start` up to but not including `end`."""
    limit: int = 1000
    newest_first: bool = False
    owners: tuple[str, ...] | None = None
    point: str | None = None
    """These two select events."""
    crossing: str | None = None
    rule: str | None = None
    verdict: str | None = None
    """These three select passages and findings."""


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    items: list[T]
    next: str | None
