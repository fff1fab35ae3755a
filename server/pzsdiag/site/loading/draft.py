"""A site's files merged into one table, still unchecked, and where each part of it came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, get_origin

from pzsdiag.core.text import Text
from pzsdiag.site.loading.files import SiteFile
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Key, Problem

Table = dict[str, Any]
LISTS = tuple(name for name, info in Site.model_fields.items() if get_origin(info.annotation) is tuple)
# Tables whose keys the user chooses, and which several files may add to.
_BY_NAME = ("recorder_names", "contacts")
_NO_LIST = Text(
    "must be a list of tables: write [[{kind}]], in double brackets",
    "musí být seznam tabulek: pište [[{kind}]], ve dvojitých závorkách",
)
_GIVEN_AGAIN = Text("is given again, and differently, in {file}", "je zadáno znovu a jinak v souboru {file}")


@dataclass(slots=True)
class SiteDraft:
    data: Table = field(default_factory=dict)
    origins: dict[Key, tuple[SiteFile, Key]] = field(default_factory=dict)
    """For each item, recorder name and other top-level key: its file, and its key within that file."""
    listed_at: dict[Key, Text] = field(default_factory=dict)
    """For points that came from an I/O list: the file and the row."""
    problems: list[Problem] = field(default_factory=list)

    def items(self, kind: str) -> Iterator[tuple[Key, Table]]:
        return tables_in(self.data, (), kind)

    def ids(self, kind: str) -> set[str]:
        """Also of items that turn out to be invalid, so that one slip gives one message."""
        return {str(item["id"]) for _, item in self.items(kind) if "id" in item}


def tables_in(parent: Table, key: Key, name: str) -> Iterator[tuple[Key, Table]]:
    """The tables of a list, with their keys. Anything else there is for validation to report."""
    found = parent.get(name)
    if not isinstance(found, list):
        return
    for index, item in enumerate(found):
        if isinstance(item, dict):
            yield (*key, name, index), item


def merge(files: list[SiteFile]) -> SiteDraft:
    draft = SiteDraft()
    for file in files:
        _resolve_paths(file.data, file)
        _tie_outer_sections(file.data)
        for name, value in file.data.items():
            if name in LISTS:
                _add_items(draft, file, name, value)
            elif name in _BY_NAME and isinstance(value, dict):
                for entry, meaning in value.items():
                    _add_once(draft, file, (name, entry), meaning)
            else:
                _add_once(draft, file, (name,), value)
    _fill_signal_positions(draft)
    return draft


def _add_items(draft: SiteDraft, file: SiteFile, kind: str, items: object) -> None:
    if not isinstance(items, list):
        draft.origins[(kind,)] = (file, (kind,))
        draft.problems.append(Problem((kind,), _NO_LIST.format(kind=kind)))
        return
    merged = draft.data.setdefault(kind, [])
    for index, item in enumerate(items):
        draft.origins[kind, len(merged)] = (file, (kind, index))
        merged.append(item)


def _add_once(draft: SiteDraft, file: SiteFile, key: tuple[str, ...], value: object) -> None:
    """Several files may repeat a setting, as they do the time zone, if they agree on it."""
    table = draft.data.setdefault(key[0], {}) if len(key) > 1 else draft.data
    if not isinstance(table, dict):
        return
    if key[-1] not in table:
        table[key[-1]] = value
        draft.origins[key] = (file, key)
    elif table[key[-1]] != value:
        draft.problems.append(Problem(key, _GIVEN_AGAIN.format(file=str(file.path))))


def _resolve_paths(data: Table, file: SiteFile) -> None:
    """Only the tables at the top and the items of lists have keys that name files."""
    for name, value in data.items():
        if name in _BY_NAME:
            continue
        tables = value if isinstance(value, list) else [value]
        for table in tables:
            if isinstance(table, dict):
                for key, path in table.items():
                    if key.endswith("_file") and isinstance(path, str) and path:
                        table[key] = str(file.path.absolute().parent / path)


def _tie_outer_sections(data: Table) -> None:
    """A file that describes one crossing with no kilometres means the same in a folder as it does alone."""
    schematic = [crossing for _, crossing in tables_in(data, (), "crossing") if "edges" not in crossing]
    if len(schematic) == 1 and isinstance(name := schematic[0].get("id"), str) and "." not in name:
        for _, section in tables_in(data, (), "section"):
            if "km" not in section:
                section.setdefault("crossing", name)


def _fill_signal_positions(draft: SiteDraft) -> None:
    positions = {str(signal.get("id")): signal["km"] for _, signal in draft.items("signal") if "km" in signal}
    for key, crossing in draft.items("crossing"):
        for _, approach in tables_in(crossing, key, "approach"):
            if "signal" in approach and str(approach["signal"]) in positions:
                approach.setdefault("signal_km", positions[str(approach["signal"])])
