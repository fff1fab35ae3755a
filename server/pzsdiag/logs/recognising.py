"""What a log's unknown names suggest: the points they stand for, or that it is another crossing's log."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from pathlib import PurePath

from pzsdiag.core.events import split_point
from pzsdiag.core.text import Text
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.reading.reader import Log, LogRefused
from pzsdiag.reports.wording.points import role_of
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of
from pzsdiag.site.toml import toml_value
from pzsdiag.tables.cells import fold

_WORD = re.compile(r"[^\W_]+")
_FILLERS = frozenset(("usek", "kolejovy", "section", "prejezd", "pzs", "crossing"))
# P1 and P2 are more often relays or switches than crossings.
_CROSSING_NUMBER = re.compile(r"(?<![^\W_])P ?(\d{3,5})(?![^\W_])", re.IGNORECASE)
_MOST_NAMED = 3
_MOST_SEARCHED = 50

_ANOTHER_LOG = Text(
    "This is a log of {theirs}, and not of {ours}: it has names such as {example}. {remedy}",
    "Toto je záznam přejezdu {theirs}, nikoli {ours}: obsahuje názvy jako {example}. {remedy}",
)
_BY_COMMAND = Text(
    "Give that crossing's site file, or make one with `pzsdiag learn`. "
    "If the log does hold this crossing too, pass --skip-unknown.",
    "Zadejte konfiguraci onoho přejezdu, nebo ji vytvořte příkazem `pzsdiag learn`. "
    "Obsahuje-li záznam i tento přejezd, použijte volbu --skip-unknown.",
)
_ANOTHER_FILE = Text(
    "{file}: by its name, this may be a log of {theirs}, and not of {ours}",
    "{file}: podle názvu může jít o záznam přejezdu {theirs}, nikoli {ours}",
)
_MAY_BE = Text(
    "some unknown names look like points of the site. If they are, add to [recorder_names]:\n{lines}",
    "některé neznámé názvy připomínají body z konfigurace. Jsou-li to ony, doplňte do "
    "[recorder_names]:\n{lines}",
)


class AnotherCrossing(LogRefused):
    """The log is sound, but the site describes another crossing."""


def _crossings_named_in(files: Sequence[FileDescription]) -> dict[str, str]:
    """The crossings that the names of the inputs speak of, each with one such name."""
    found: dict[str, str] = {}
    for file in files:
        for name in (*file.points, *(each.name for each in file.unknown_names)):
            owner, role = split_point(name)
            crossings = [owner] if role == "warning" else _numbers_in(name)
            for crossing in crossings:
                found.setdefault(crossing, name)
    return found


def likely_crossing(files: Sequence[FileDescription]) -> str | None:
    named = list(_crossings_named_in(files)) or [each for file in files for each in _in_name_of(file)]
    return named[0] if len(set(named)) == 1 else None


def _refuse_another_crossing(files: Sequence[FileDescription], site: Site, remedy: Text) -> None:
    """Neighbours share the names of sections, so such a log would yield passages that never happened here."""
    named = _crossings_named_in([replace(file, points=()) for file in files])
    owners = {split_point(point)[0] for file in files for point in file.points}
    if named and site.crossings and _ids(site).isdisjoint(map(fold, (*named, *owners))):
        example = repr(next(iter(named.values())))
        told = _ANOTHER_LOG.format(
            theirs=_some(named), ours=_some(site.crossings), example=example, remedy=remedy
        )
        raise AnotherCrossing(told, files=files)


@contextmanager
def recognised(
    opening: AbstractContextManager[Log], site: Site, *, is_trusted: bool, remedy: Text = _BY_COMMAND
) -> Iterator[Log]:
    """Opens a log, and refuses one of another crossing. If it `is_trusted`, one known point is enough."""
    with ExitStack() as stack:
        try:
            log = stack.enter_context(opening)
        except LogRefused as refusal:
            if not any(file.points for file in refusal.files):
                _refuse_another_crossing(refusal.files, site, remedy)
            raise
        if not is_trusted:
            _refuse_another_crossing(log.files, site, remedy)
        yield log


def doubts_about(files: Sequence[FileDescription], site: Site) -> list[Text]:
    """Recorders of one make number their inputs alike, so only a file's name may show whose it is."""
    ours = _ids(site)
    if not ours.isdisjoint(map(fold, _crossings_named_in([_as_logged(file) for file in files]))):
        return []
    return [
        _ANOTHER_FILE.format(file=file.name, theirs=_some(theirs), ours=_some(site.crossings))
        for file in files
        if (theirs := _in_name_of(file)) and ours.isdisjoint(map(fold, theirs))
    ]


def _as_logged(file: FileDescription) -> FileDescription:
    """Without the points that only `[recorder_names]` gave it."""
    return replace(file, points=tuple(set(file.points) - {each.point for each in file.matched_names}))


def _ids(site: Site) -> set[str]:
    named = (number for each in site.crossing for number in _numbers_in(f"{each.id} {each.name}"))
    return set(map(fold, (*site.crossings, *named)))


def _in_name_of(file: FileDescription) -> list[str]:
    return _numbers_in(PurePath(file.name).name)


def _numbers_in(text: str) -> list[str]:
    return [f"P{number}" for number in _CROSSING_NUMBER.findall(text)]


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:_MOST_NAMED]) + ("…" if listed[_MOST_NAMED:] else "")


def points_of_crossings(site: Site, crossings: Iterable[str]) -> list[str]:
    """All to which a name in their log can be matched."""
    roles = points_of(site, common_contacts=True)
    owners = dict.fromkeys(owner for each in crossings for owner in site.owners_of_crossing[each])
    known = (f"{owner}.{role}" for owner in owners for role in roles[owner])
    mapped = (point for source in site.source for point in source.points if split_point(point)[0] in owners)
    return list(dict.fromkeys([*known, *mapped]))


def suggested_lines(files: Sequence[FileDescription], site: Site) -> list[Text]:
    """The suggestions as lines for the site file, in one remark or none."""
    if len(site.crossing) > _MOST_SEARCHED or not any(file.unknown_names for file in files):
        return []
    meant = _meanings(points_of_crossings(site, site.crossings), site.crossings)
    names = dict.fromkeys(each.name for file in files for each in file.unknown_names)
    lines = [
        f"{toml_value(name)} = {toml_value(point)}" for name in names if (point := meant.get(_words(name)))
    ]
    return [_MAY_BE.format(lines="\n".join(lines))] if lines else []


def with_suggestions(file: FileDescription, points: Iterable[str], crossing: str) -> FileDescription:
    meant = _meanings(points, [crossing])
    names = (
        replace(each, suggestion=meant.get(_words(each.name)) or each.suggestion)
        for each in file.unknown_names
    )
    return replace(file, unknown_names=tuple(names))


def _meanings(points: Iterable[str], crossings: Iterable[str]) -> dict[frozenset[str], str | None]:
    """A name must have all the words of one point, and no others: `not` or `free` would turn it round."""
    meant: dict[frozenset[str], str | None] = {}
    for point in points:
        for words in _names_of(point, is_crossings=split_point(point)[0] in crossings):
            meant[words] = None if words in meant else point
    return meant


def _names_of(point: str, *, is_crossings: bool) -> set[frozenset[str]]:
    owner, role = split_point(point)
    said = role_of(point).name
    roles = [said.en, said.cs, role]
    if role == "occupied":
        roles.append("")  # a section's input often bears only its name
    # A recorder knows only its own crossing, so it leaves out the prefix: J1 for BC5-J1.
    owners = [owner, ""] if is_crossings else [owner, *_WORD.findall(owner)[-1:]]
    return {_words(f"{one} {other}") for one in owners for other in roles} - {frozenset()}


def _words(name: str) -> frozenset[str]:
    return frozenset(map(fold, _WORD.findall(name))) - _FILLERS
