"""Pydantic's errors in the words of a site file, in both languages."""

from pydantic_core import ErrorDetails

from pzsdiag.core.causes import cause_of
from pzsdiag.core.text import Text, quotation
from pzsdiag.site.problems import MISSING, quoted
from pzsdiag_drivers.addresses import SettingError

_NUMBER = Text("must be a number", "musí být číslo")
_WHOLE = Text("must be a whole number", "musí být celé číslo")
_TRUTH = Text("must be true or false", "musí být true nebo false")
_TABLE = Text("must be a table", "musí být tabulka")
_CAUSES = {
    "greater_than": Text("must be more than {gt:g}, not {given}", "musí být větší než {gt:g}, ne {given}"),
    "greater_than_equal": Text("must be at least {ge:g}, not {given}", "musí být nejméně {ge:g}, ne {given}"),
    "less_than": Text("must be less than {lt:g}, not {given}", "musí být menší než {lt:g}, ne {given}"),
    "less_than_equal": Text("must be at most {le:g}, not {given}", "musí být nejvýše {le:g}, ne {given}"),
    "finite_number": Text("must be a finite number", "musí být konečné číslo"),
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "bool_type": _TRUTH,
    "bool_parsing": _TRUTH,
    "string_type": Text("must be text, in quotes", "musí být text v uvozovkách"),
    "string_too_short": Text("cannot be empty", "nesmí být prázdné"),
    "string_too_long": Text("can have at most {max_length} characters", "smí mít nejvýše {max_length} znaků"),
    "string_pattern_mismatch": Text("must match the pattern {pattern}", "musí odpovídat vzoru {pattern}"),
    "tuple_type": Text("must be a list, in square brackets", "musí být seznam v hranatých závorkách"),
    "dict_type": _TABLE,
    "model_type": _TABLE,
    "missing": MISSING,
    "too_short": Text(
        "needs at least {min_length}, and has {actual_length}",
        "počet položek musí být nejméně {min_length}, ne {actual_length}",
    ),
    "too_long": Text(
        "must hold {max_length} values, not {actual_length}",
        "počet hodnot musí být {max_length}, ne {actual_length}",
    ),
}
_ONE_OF = Text("must be {expected}, not {given}", "musí být {expected}, ne {given}")
_DECIMAL_COMMA = Text(
    '{cause}; write figures with a decimal comma in quotes: "74,555"',
    '{cause}; čísla s desetinnou čárkou pište v uvozovkách: "74,555"',
)


def cause_in(details: ErrorDetails) -> Text:
    kind, given, facts = details["type"], details["input"], details.get("ctx", {})
    if kind == "value_error":
        error = facts["error"]
        return Text(error.en, error.cs) if isinstance(error, SettingError) else cause_of(error)
    if kind == "literal_error":
        expected = facts["expected"].replace("'", '"')
        return _ONE_OF.format(
            expected=Text(expected, expected.replace(" or ", " nebo ")), given=quoted(given)
        )
    if kind not in _CAUSES:
        return quotation(details["msg"][0].lower() + details["msg"][1:])
    cause = _CAUSES[kind].format(**facts, given=str(given)[:40])
    if kind == "too_long" and all(type(each) is int for each in given):
        return _DECIMAL_COMMA.format(cause=cause)
    return cause
