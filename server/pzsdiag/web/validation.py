"""Checks a request's parameters against their model, and says what is wrong in both languages."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Text, joined_texts

Model = TypeVar("Model", bound=BaseModel)

_MOST_PROBLEMS = 10
# By pydantic's type of error. The English is pydantic's own.
_CZECH = {
    "missing": "chybí",
    "extra_forbidden": "takový parametr neexistuje",
    "greater_than": "musí být více než {gt}",
    "greater_than_equal": "musí být alespoň {ge}",
    "less_than": "musí být méně než {lt}",
    "less_than_equal": "smí být nejvýše {le}",
    "string_too_short": "je příliš krátké (nejméně znaků: {min_length})",
    "string_too_long": "je příliš dlouhé (nejvýše znaků: {max_length})",
    "too_short": "má příliš málo položek (nejméně {min_length})",
    "too_long": "má příliš mnoho položek (nejvýše {max_length})",
    "int_parsing": "musí být celé číslo",
    "float_parsing": "musí být číslo",
    "float_type": "musí být číslo",
    "bool_parsing": "musí být true, nebo false",
    "string_type": "musí být text",
    "list_type": "musí být seznam",
    "literal_error": "musí být {expected}",
}


def validate(model: type[Model], data: object) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = map(_describe, error.errors()[:_MOST_PROBLEMS])
        raise RefusalError(joined_texts(problems, "; ")) from None


def _describe(problem: ErrorDetails) -> Text:
    place, context = ".".join(map(str, problem["loc"])), problem.get("ctx", {})
    if isinstance(refusal := context.get("error"), RefusalError):
        czech = refusal.text.cs
    else:
        czech = _CZECH.get(problem["type"], "nemá platnou hodnotu").format(**context)
        czech = czech.replace("' or '", "' nebo '")
    english = problem["msg"].removeprefix("Value error, ")
    return Text(f"{place or 'request'}: {english}", f"{place or 'požadavek'}: {czech}")
