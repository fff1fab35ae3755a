"""Building blocks of the site model: ids, names, and figures as Czech documents write them."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, GetPydanticSchema

from pzsdiag.core.refusals import invalid

Direction = Literal["rising", "falling"]
"""Toward rising or falling kilometres. Odd and even are only labels, and differ between lines."""
Position = Literal["+", "-"]

SCHEMATIC_KM = 20_000.0
"""Track with no kilometres is drawn from here on, beyond all that a file may state: see `schematic`."""
NOT_DRAWN = (SCHEMATIC_KM, SCHEMATIC_KM)

MAX_NAME_LENGTH = 200
_FIGURE = r"\s*(?:km\s*)?([-+−]?(?:[0-9]{1,3}(?:\s[0-9]{3})+|[0-9]+)(?:[.,][0-9]+)?)\s*"
# InfluxDB silently alters these in a tag.
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\\\u2028\u2029]")


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def read_figure(value: object) -> object:
    """Turns "74,557", "km 74,557" and "1 800" into numbers. A comma is always the decimal mark."""
    if isinstance(value, bool):
        raise invalid(
            f"must be a number, not {str(value).lower()}", f"musí být číslo, ne {str(value).lower()}"
        )
    if not isinstance(value, str):
        return value
    figure = re.fullmatch(_FIGURE, value)
    if not figure:
        raise invalid(
            f'{value[:40]!r} is not a number; write 74.557 or "74,557", with no unit',
            f'{value[:40]!r} není číslo; pište 74.557 nebo "74,557", bez jednotky',
        )
    return float("".join(figure[1].split()).replace(",", ".").replace("−", "-"))


def check_name(name: str) -> str:
    if len(name) > MAX_NAME_LENGTH:
        raise invalid(f"is longer than {MAX_NAME_LENGTH} characters", f"je delší než {MAX_NAME_LENGTH} znaků")
    if found := _NOT_TEXT.search(name):
        what = "a backslash" if found[0] == "\\" else f"the control character {found[0]!r}"
        raise invalid(
            f"holds {what}, which the archive cannot keep as text",
            f"obsahuje znak {found[0]!r}, který archiv nedokáže uložit jako text",
        )
    return name


def check_label(label: str) -> str:
    if not label or label != label.strip():
        raise invalid(
            "cannot be empty, or begin or end with a space", "nesmí být prázdné ani začínat či končit mezerou"
        )
    return check_name(label)


def check_id(identifier: str) -> str:
    if "." in identifier:
        raise invalid(
            f"{identifier[:40]!r} holds a dot, which parts the id from the role in a point's name",
            f"{identifier[:40]!r} obsahuje tečku, která v názvu bodu odděluje id od role",
        )
    return check_label(identifier)


def _id_as_text(value: object) -> object:
    """Switches and tracks are known by number, and people leave the quotes off."""
    return str(value) if type(value) is int else value


def _in_rising_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise invalid(
            f"must be two different kilometres, the lower first, not {pair[0]:g} and {pair[1]:g}",
            f"musí být dva různé kilometry, nejprve nižší, ne {pair[0]:g} a {pair[1]:g}",
        )
    return pair


def is_schematic(span: tuple[float, float]) -> bool:
    return span[0] >= SCHEMATIC_KM


_czech = BeforeValidator(read_figure)
_figure_schema = GetPydanticSchema(
    get_pydantic_json_schema=lambda core, plain: (
        plain(core) | {"type": ["number", "string"], "pattern": f"^{_FIGURE}$"}
    )
)

Name = Annotated[str, AfterValidator(check_name)]
Label = Annotated[str, AfterValidator(check_label)]
Id = Annotated[str, AfterValidator(check_id), BeforeValidator(_id_as_text, json_schema_input_type=str | int)]

# The upper bounds are far beyond any railway: they catch a wrong unit, and keep the arithmetic finite.
Number = Annotated[float, Field(ge=-1e12, le=1e12), _czech, _figure_schema]
Km = Annotated[float, Field(ge=-1000, le=10_000), _czech, _figure_schema]
Span = Annotated[tuple[Km, Km], AfterValidator(_in_rising_order)]
SpanIfKnown = Annotated[Span, Field(exclude_if=is_schematic)]
Metres = Annotated[float, Field(ge=0, le=100_000), _czech, _figure_schema]
Length = Annotated[float, Field(gt=0, le=100_000), _czech, _figure_schema]
Seconds = Annotated[float, Field(ge=0, le=86_400), _czech, _figure_schema]
Milliseconds = Annotated[float, Field(ge=0, le=10_000), _czech, _figure_schema]
Duration = Annotated[float, Field(gt=0, le=86_400), _czech, _figure_schema]
Speed = Annotated[float, Field(ge=0.1, le=500), _czech, _figure_schema]
Amount = Annotated[float, Field(gt=0, le=100_000), _czech, _figure_schema]
Fraction = Annotated[float, Field(ge=0.01, le=1), _czech, _figure_schema]
