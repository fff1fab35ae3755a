"""Gathers each source's points, from the site file and from its I/O list, before the source is validated."""

from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from pzsdiag.core.causes import cause_of
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import split_point
from pzsdiag.core.text import Text
from pzsdiag.site.base import Frozen, check_name, read_figure
from pzsdiag.site.iolist.address import Addressing
from pzsdiag.site.iolist.reader import read_io_list
from pzsdiag.site.loading.building import build, problems_in
from pzsdiag.site.loading.draft import SiteDraft, Table
from pzsdiag.site.points import ROLES
from pzsdiag.site.problems import Key, Problem
from pzsdiag_drivers.point_settings import PointSettings

_Shared = dict[int | str, tuple[object, PointSettings]]
"""Valid settings by their table's text and, faster, by its `id`. Keeping the table keeps that id its own."""

_UNQUOTED = Text(
    'write the name of a point in quotes: "P3376.warning"', 'název bodu pište v uvozovkách: "P3376.warning"'
)
_NO_FILE = Text("must name the file of the I/O list", "musí uvádět soubor se seznamem vstupů")
_ALSO_LISTED = Text("is also in {place}", "je uveden také zde: {place}")


class ListSettings(Frozen):
    """The keys of a source that name its I/O list."""

    points_file: str | None = None
    """A CSV or XLSX file of points, relative to this file."""
    points_sheet: str | None = None
    """Its sheet, where several hold a list."""
    points_addressing: Addressing | None = None
    """How its addresses count, where the column's title does not say."""
    points_ignore: tuple[str, ...] = ()
    """The titles of its columns that do not matter."""


def gather_points(draft: SiteDraft) -> None:
    """Leaves only valid PointSettings under each source's `points`."""
    shared: _Shared = {}
    spellings: dict[str, str] = {}
    sources = draft.ids("source")
    for key, source in draft.items("source"):
        points = source.setdefault("points", {})
        if not isinstance(points, dict):
            continue
        source["points"] = _validated(points, (*key, "points"), shared, draft.problems)
        if given := {name: source.pop(name) for name in ListSettings.model_fields if name in source}:
            spellings = spellings or _spellings(draft)
            _add_listed(draft, key, source, given, spellings, sources)


def _validated(points: Table, key: Key, shared: _Shared, problems: list[Problem]) -> dict[str, PointSettings]:
    """Crossings are wired alike, so a large site has few distinct settings, and they are shared."""
    valid = {}
    for name, table in points.items():
        if known := shared.get(id(table)) or shared.get(text := repr(table)):
            valid[name] = known[1]
        elif settings := _validate_point(table, (*key, name), problems):
            valid[name] = settings
            shared[id(table)] = shared[text] = (table, settings)
    return valid


def _validate_point(table: object, key: Key, problems: list[Problem]) -> PointSettings | None:
    if isinstance(table, dict):
        if "." not in str(key[-1]) and any(isinstance(value, dict) for value in table.values()):
            problems.append(Problem(key, _UNQUOTED))
            return None
        for name in table.keys() & {"scale", "add", "deadband"}:
            with suppress(ValueError):
                table[name] = read_figure(table[name])
    try:
        settings = PointSettings.model_validate(table)
        check_name(settings.label or "")
    except ValidationError as error:
        problems += problems_in(error, PointSettings, key)
    except ValueError as error:
        problems.append(Problem((*key, "label"), cause_of(error)))
    else:
        return settings
    return None


def _add_listed(
    draft: SiteDraft, key: Key, source: Table, given: Table, spellings: dict[str, str], sources: set[str]
) -> None:
    settings = build(ListSettings, given, key, draft.problems)
    place = (*key, "points_file")
    if not settings or not settings.points_file or "\0" in settings.points_file:
        draft.problems.append(Problem(place, _NO_FILE))
        return
    try:
        listed = read_io_list(
            Path(settings.points_file),
            addressing=settings.points_addressing,
            sheet=settings.points_sheet,
            ignored=settings.points_ignore,
            source=str(source.get("id")),
            other_sources=sources,
        )
    except InputError as error:
        draft.problems += (Problem(place, problem) for problem in error.texts)
        return
    if listed.warnings:
        # Several sources may share one list, whose warnings are told once.
        told = {problem.cause for problem in draft.problems}
        draft.problems += [Problem(place, each, warning=True) for each in listed.warnings if each not in told]
    for typed, point in listed.points.items():
        name = _respell(typed, spellings)
        if name in source["points"]:
            draft.problems.append(
                Problem((*key, "points", name), _ALSO_LISTED.format(place=listed.places[typed]))
            )
        else:
            source["points"][name] = point
            draft.listed_at[(*key, "points", name)] = listed.places[typed]


def _spellings(draft: SiteDraft) -> dict[str, str]:
    """The site's own spelling of each owner, and of each barrier and lamp as `<crossing>.<id>`."""
    names = [owner for kind in ROLES for owner in draft.ids(kind)]
    for _, crossing in draft.items("crossing"):
        lists_of_parts = [crossing.get("lamps")]
        if isinstance(barriers := crossing.get("barriers"), dict):
            lists_of_parts += barriers.values()
        for parts in lists_of_parts:
            if isinstance(parts, list):
                names += [f"{crossing.get('id')}.{part}" for part in parts]
    return {name.casefold(): name for name in names}


def _respell(point: str, spellings: dict[str, str]) -> str:
    """Spreadsheets keep no discipline in letter case."""
    owner, role = split_point(point)
    owner = spellings.get(owner.casefold(), owner)
    match role.split("."):
        case [kind, part, state] if kind.lower() in ("barrier", "lamp"):
            part = split_point(spellings.get(f"{owner}.{part}".casefold(), f".{part}"))[1]
            return f"{owner}.{kind.lower()}.{part}.{state.lower()}"
        case [_] if any(role.lower() in roles for roles in ROLES.values()):
            return f"{owner}.{role.lower()}"
    return f"{owner}.{role}" if role else point
