"""Finds columns by their titles, whatever the letter case, accents, spaces or a unit in brackets."""

import re
from collections.abc import Iterable, Mapping, Sequence

from pzsdiag.core.errors import InputError
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.remarks import Remarks
from pzsdiag.tables.table import Table

Titles = Mapping[str, Sequence[str]]
"""For each field, the titles that it goes by, the surest first."""

_BRACKETS = re.compile(r" *(\([^()]*\)|\[[^][]*\])$")


def without_brackets(title: str) -> str:
    return _BRACKETS.sub("", title)


def find_columns(header: Sequence[str], titles: Titles) -> dict[str, int]:
    """A whole title is tried first, so `Address (from 0)` can be another field than `Address`."""
    fields = {fold(title): (field, rank) for field in titles for rank, title in enumerate(titles[field])}
    found = []
    for index, title in enumerate(header):
        if match := fields.get(fold(title)) or fields.get(fold(without_brackets(title))):
            found.append((*match, index))
    return {field: index for field, _, index in sorted(found, reverse=True)}


def review_other_columns(table: Table, used: Iterable[int], remarks: Remarks) -> None:
    """A misspelt title must not pass for a column of notes, so every column left out is named."""
    place, read = table.place(table.header_row), set(used)
    titles_read = {fold(table.header[index]) for index in read}
    others = [title for index, title in enumerate(table.header) if title and index not in read]
    for title in others:
        if fold(title) in titles_read:
            raise InputError(f"{place}: two columns are called {shown(title)}")
    if others:
        remarks.warn(place, f"columns that are not read: {', '.join(map(shown, others))}")
