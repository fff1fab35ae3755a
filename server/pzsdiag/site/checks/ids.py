"""Ids are unique, and each one that is named exists. Checked on the draft, so no other slip hides these."""

from collections.abc import Iterable, Iterator

from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.site.loading.draft import SiteDraft, Table, tables_in
from pzsdiag.site.points import ROLES
from pzsdiag.site.problems import KINDS, Key, Problem, error_at, no_such, quoted

# One id names one thing: a point's owner and a finding's subject carry no kind.
_SHARING_IDS = (*ROLES, "station", "source")

_REFERENCES = {
    "crossing": {"shunting_sections": "section"},
    "approach": {
        "trigger": "section",
        "via": "section",
        "arrival": "section",
        "routes": "route",
        "switches": "switch",
        "signal": "signal",
    },
    "section": {"crossing": "crossing"},
    "indicator": {"crossing": "crossing", "repeats": "indicator"},
    "signal": {"section": "section"},
    "switch": {"section": "section", "branch": "section"},
    "route": {"signal": "signal", "sections": "section", "switches": "switch"},
}


def id_problems(draft: SiteDraft) -> Iterator[Problem]:
    owners = [each for kind in _SHARING_IDS for each in draft.items(kind)]
    yield from _duplicates(draft, owners)
    yield from _duplicates(draft, draft.items("notify"))
    for key, item in owners:
        if item.get("id") == SERVER_OWNER:
            yield error_at(
                (*key, "id"),
                f"{quoted(SERVER_OWNER)} is reserved for the server's own points",
                f"{quoted(SERVER_OWNER)} je vyhrazeno pro vlastní body serveru",
            )

    known = {kind: draft.ids(kind) for kind in ROLES}
    for key, item in owners:
        yield from _dangling(key, item, _REFERENCES.get(str(key[0]), {}), known)
    for key, crossing in draft.items("crossing"):
        approaches = list(tables_in(crossing, key, "approach"))
        yield from _duplicates(draft, approaches)
        for approach_key, approach in approaches:
            yield from _dangling(approach_key, approach, _REFERENCES["approach"], known)
    lines = {str(crossing.get("line", "")) for _, crossing in draft.items("crossing")}
    for key, contact in draft.items("on_call"):
        yield from _dangling(key, contact, {"lines": "line"}, {"line": lines})


def _duplicates(draft: SiteDraft, items: Iterable[tuple[Key, Table]]) -> Iterator[Problem]:
    seen: dict[str, Key] = {}
    for key, item in items:
        if "id" in item and (first := seen.setdefault(str(item["id"]), key)) != key:
            kind, name, file = str(first[-2]), quoted(item["id"]), draft.origins[first[:2]][0]
            other = f"{'another' if kind == key[-2] else 'the'} {kind}"
            en, cs = (
                ("", "") if file is draft.origins[key[:2]][0] else (f" in {file.path}", f" v {file.path}")
            )
            yield error_at(
                (*key, "id"),
                f"duplicate id: {other}{en} is also called {name}",
                f"opakované id: {name} se už jmenuje {KINDS[kind]}{cs}",
            )


def _dangling(key: Key, item: Table, kinds: dict[str, str], known: dict[str, set[str]]) -> Iterator[Problem]:
    for name, kind in kinds.items():
        value = item.get(name, [])
        targets = value if isinstance(value, list | dict) else [value]
        for target in targets:
            if type(target) in (str, int) and str(target) not in known[kind]:
                yield no_such((*key, name), kind, target, known[kind])
