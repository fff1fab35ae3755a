"""Suggests the point of a name that says in plain words what it is. Only the user can accept it."""

import re
from collections.abc import Iterable
from dataclasses import replace

from pzsdiag.core.events import split_point
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.reports.wording.points import role_of
from pzsdiag.tables.cells import fold

_WORD = re.compile(r"[^\W_]+")
_FILLERS = frozenset(("usek", "kolejovy", "section", "prejezd", "pzs", "crossing"))


def with_suggestions(file: FileDescription, points: Iterable[str], crossing: str) -> FileDescription:
    """A name must have all the words of one point, and no others: `not` or `free` would turn it round."""
    called: dict[frozenset[str], str | None] = {}
    for point in points:
        for words in _names_of(point, crossing):
            called[words] = None if words in called else point
    names = (
        replace(each, suggestion=called.get(_words(each.name)) or each.suggestion)
        for each in file.unknown_names
    )
    return replace(file, unknown_names=tuple(names))


def _names_of(point: str, crossing: str) -> set[frozenset[str]]:
    owner, role = split_point(point)
    said = role_of(point).name
    names = [f"{owner} {said.en}", f"{owner} {said.cs}"]
    if owner == crossing:
        names += [said.en, said.cs]
    if role == "occupied":
        names.append(owner)
    return set(map(_words, names))


def _words(name: str) -> frozenset[str]:
    return frozenset(map(fold, _WORD.findall(name))) - _FILLERS
