"""Builds the model from a draft. What is invalid is reported and left out, so the rest can be checked."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pzsdiag.core.text import Text
from pzsdiag.site.loading.draft import LISTS, SiteDraft
from pzsdiag.site.model import Site
from pzsdiag.site.problems import UNKNOWN_KEY, Key, Problem, missing
from pzsdiag.site.validation import cause_in

Model = TypeVar("Model", bound=BaseModel)

_OTHER_FORMAT = Text(
    "must be 1, with no quotes; this version reads no other",
    "musí být 1, bez uvozovek; jiný tato verze nečte",
)
_NO_FORMAT = Text("begin the file with format = 1", "začněte soubor řádkem format = 1")


def build_site(draft: SiteDraft) -> Site:
    """Adds to the draft's problems. The result is the whole site only if there are none."""
    parts = {name: value for name, value in draft.data.items() if name not in LISTS}
    for kind in LISTS:
        model = get_args(Site.model_fields[kind].annotation)[0]
        items = enumerate(draft.data.get(kind, ()))
        built = (build(model, item, (kind, index), draft.problems) for index, item in items)
        parts[kind] = [item for item in built if item is not None]
    if parts.get("format") != 1 or parts["format"] is True:
        draft.problems.append(Problem(("format",), _OTHER_FORMAT if "format" in parts else _NO_FORMAT))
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


def problems_in(error: ValidationError, model: type[BaseModel], key: Key) -> Iterator[Problem]:
    """Pydantic's errors in the words of a site file. `key` says where the refused table stands."""
    for details in error.errors(include_url=False):
        inner = tuple(part for part in details["loc"] if part != "[key]")
        if details["type"] == "extra_forbidden":
            yield Problem((*key, *inner), UNKNOWN_KEY, str(inner[-1]), _keys_at(model, inner[:-1]))
        elif details["type"] == "missing":
            yield missing((*key, *inner))
        elif not _follows_from_items(details):
            yield Problem((*key, *inner), cause_in(details))


def _follows_from_items(details: ErrorDetails) -> bool:
    """Pydantic counts only the valid items of a list, and the others are reported themselves."""
    return details["type"] == "too_short" and len(details["input"]) >= details["ctx"]["min_length"]


def _keys_at(model: type[BaseModel], key: Key) -> list[str]:
    for part in key:
        if part in model.model_fields:
            model = _model_within(model.model_fields[str(part)].annotation) or model
    return list(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
