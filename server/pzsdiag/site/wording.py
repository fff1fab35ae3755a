"""Pydantic's errors in the words of a site file."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pzsdiag.site.problems import Key, Problem, quoted

_CAUSES = {
    "missing": "is missing",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "string_type": "must be text, in quotes",
    "tuple_type": "must be a list, in square brackets",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "literal_error": "must be {expected}",
    "too_short": "needs at least {min_length}, and has {actual_length}",
    "too_long": "must hold {max_length} values, not {actual_length}",
    "value_error": "{error}",
}


def problems_in(error: ValidationError, model: type[BaseModel], key: Key) -> Iterator[Problem]:
    """`key` says where the table that `model` refused stands in the site."""
    for details in error.errors(include_url=False):
        inner = tuple(part for part in details["loc"] if part != "[key]")
        if details["type"] == "extra_forbidden":
            yield Problem((*key, *inner), "unknown key", str(inner[-1]), _keys_at(model, inner[:-1]))
        elif not _follows_from_items(details):
            yield Problem((*key, *inner), _cause(details))


def _follows_from_items(details: ErrorDetails) -> bool:
    """Pydantic counts only the valid items of a list, and the others are reported themselves."""
    return details["type"] == "too_short" and len(details["input"]) >= details["ctx"]["min_length"]


def _cause(details: ErrorDetails) -> str:
    kind, given = details["type"], details["input"]
    if kind not in _CAUSES:
        return details["msg"][0].lower() + details["msg"][1:]
    cause = _CAUSES[kind].format(**details.get("ctx", {}))
    if kind == "too_long" and all(type(each) is int for each in given):
        return f'{cause}; write figures with a decimal comma in quotes: "74,555"'
    if kind == "literal_error":
        return f"{cause.replace(chr(39), chr(34))}, not {quoted(given)}"
    if "_than" in kind:
        return f"{cause}, not {str(given)[:40]}"
    return cause


def _keys_at(model: type[BaseModel], key: Key) -> list[str]:
    for part in key:
        if part in model.model_fields:
            model = _model_within(model.model_fields[str(part)].annotation) or model
    return list(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
