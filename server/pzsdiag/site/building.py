"""Builds the model from a draft. What is invalid is reported and left out, so the rest can be checked."""

from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from pzsdiag.site.draft import LISTS, Draft
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Key, Problem
from pzsdiag.site.wording import problems_in

Model = TypeVar("Model", bound=BaseModel)


def build_site(draft: Draft) -> Site:
    """Adds to the draft's problems. The result is the whole site only if there are none."""
    parts = {name: value for name, value in draft.data.items() if name not in LISTS}
    for kind in LISTS:
        model = get_args(Site.model_fields[kind].annotation)[0]
        items = enumerate(draft.data.get(kind, ()))
        built = (build(model, item, (kind, index), draft.problems) for index, item in items)
        parts[kind] = [item for item in built if item is not None]
    if parts.get("format") != 1 or parts["format"] is True:
        cause = (
            "must be 1, with no quotes; this version reads no other"
            if "format" in parts
            else "begin the file with format = 1"
        )
        draft.problems.append(Problem(("format",), cause))
    return build(Site, parts | {"format": 1}, (), draft.problems) or Site(format=1)


def build(model: type[Model], table: object, key: Key, problems: list[Problem]) -> Model | None:
    """The model of as much of `table` as is valid, or None if something that it needs is not."""
    reported = False
    while True:
        try:
            return model.model_validate(table)
        except ValidationError as error:
            if not reported:
                problems += problems_in(error, model, key)
                reported = True
            table = _without(table, [details["loc"] for details in error.errors()])
            if table is None:
                return None


def _without(node: Any, keys: list[Key]) -> Any:
    """A copy without the values at `keys`. A key that is not there takes its table with it, leaving None."""
    inner: dict[Any, list[Key]] = {}
    for key in keys:
        if not key:
            return None
        inner.setdefault(key[0], []).append(key[1:])
    if not isinstance(node, dict | list):
        return None
    values = node if isinstance(node, dict) else dict(enumerate(node))
    if not inner.keys() <= values.keys():
        return None
    pruned = {
        name: _without(value, inner[name]) if name in inner else value for name, value in values.items()
    }
    kept = {name: value for name, value in pruned.items() if value is not None}
    return kept if isinstance(node, dict) else list(kept.values())
