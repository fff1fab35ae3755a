"""Finds columns by their titles, whatever the letter case, accents, spaces or a unit in brackets."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise

from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.tables.cells import clean, fold, shown
from pzsdiag.tables.remarks import Remarks, placed
from pzsdiag.tables.table import Table

_BRACKETS = re.compile(r"(\([^()]*\)|\[[^][]*\])$")
_BETWEEN_WORDS = re.compile(r"[\W\d_]+|(?<=[a-z])(?=[A-Z])")
_LONGEST_TITLE = 300
_NOT_READ = Text("columns that are not read: {titles}", "sloupce, které se nečtou: {titles}")


def without_brackets(title: str) -> str:
    return _BRACKETS.sub("", title[:_LONGEST_TITLE]).rstrip()


class Titles:
    def __init__(self, titles: Mapping[str, Sequence[str]]) -> None:
        """For each field, the titles that it goes by, the surest first."""
        self._fields: dict[str, tuple[str, int]] = {}
        for field, listed in titles.items():
            for rank, title in enumerate(listed):
                self._fields.setdefault(fold(title), (field, rank))

    def field_of(self, title: str) -> str:
        return self._match(title)[0]

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """For each field that the header has, the column with its surest title."""
        found = sorted(((*self._match(title), index) for index, title in enumerate(header)), reverse=True)
        return {field: index for field, _, index in found if field}

    def _match(self, title: str) -> tuple[str, int]:
        """A whole title is tried first, so `Address (from 0)` can be another field than `Address`."""
        whole = self._fields.get(fold(title[:_LONGEST_TITLE]))
        return whole or self._fields.get(fold(without_brackets(title)), ("", 0))


class Topic:
    """What a title may be about. Only whole words count: `Kompletní` has nothing to do with `letní`."""

    def __init__(self, words: str, beside: str = "") -> None:
        """Both are lists with commas. `beside` are the words that do not change what the title means."""
        self._words = {fold(word) for word in words.split(",")}
        own, others = ("|".join(filter(None, map(fold, each.split(",")))) for each in (words, beside))
        any_word = f"(?:{own}|{others or own}|[0-9])"
        self._whole = f"{any_word}{{0,3}}(?:{own}){any_word}{{0,3}}"

    def is_in(self, title: str) -> bool:
        """Whether one of the title's words, or two in a row, are of the topic."""
        words = [fold(word) for word in _BETWEEN_WORDS.split(clean(title[:_LONGEST_TITLE]))]
        return not self._words.isdisjoint([*words, *map("".join, pairwise(words))])

    def is_all_of(self, title: str) -> bool:
        """Whether the title, apart from a unit in brackets, means the topic and nothing else."""
        return re.fullmatch(self._whole, fold(without_brackets(title))) is not None


def other_columns(table: Table, used: Iterable[int], ignored: Container[int] = ()) -> list[int]:
    """The columns that have a title and are not read. One titled like a column that is read is an error."""
    read = set(used)
    titles_read = {fold(table.header[index]) for index in read}
    others = [
        index
        for index, title in enumerate(table.header)
        if title and index not in read and index not in ignored
    ]
    for index in others:
        if fold(table.header[index]) in titles_read:
            title = shown(table.header[index])
            cause = Text(f"two columns are called {title}", f"dva sloupce se jmenují {title}")
            raise InputError(placed(table.header_place, cause))
    return others


def warn_of_unread(table: Table, columns: Sequence[int], remarks: Remarks) -> None:
    """A misspelt title must not pass for a column of notes, so every column that is left out is named."""
    if columns:
        titles = ", ".join(shown(table.header[at]) for at in columns)
        remarks.warn(table.header_place, _NOT_READ.format(titles=titles))
