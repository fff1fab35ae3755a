"""How the site's stand-alone recorders write their logs: the tables `[recorder]` and `[recorder_names]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictInt, WrapValidator, model_validator

from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Frozen, Number, Seconds

DateOrder = Literal["dmy", "mdy", "ymd"]


def _as_word(value: object) -> object:
    return str(value) if type(value) is int else value


_Word = Annotated[str, Field(min_length=1), BeforeValidator(_as_word, json_schema_input_type=str | int)]
_Column = Annotated[StrictInt, Field(ge=1)] | Annotated[str, Field(min_length=1)]


class RecorderColumns(Frozen):
    """Each is a column's title, or its number from 1, as a log with no header needs."""

    date: _Column | None = None
    time: _Column | None = None
    ms: _Column | None = None
    point: _Column | None = None
    value: _Column | None = None
    quality: _Column | None = None


class RecorderSettings(Frozen):
    """Needed only where the reader cannot tell by itself."""

    columns: RecorderColumns = RecorderColumns()
    true: tuple[_Word, ...] = ()
    false: tuple[_Word, ...] = ()
    """The recorder's words or codes for the two states of a contact."""
    good: tuple[_Word, ...] = ()
    """The words or codes for good quality. Any other is then bad."""
    resolution_s: Seconds | None = None
    """A change happened at most this long before its time. 0 takes the times as exact."""
    changes_only: bool | None = None
    """The log has no opening state, so a contact's first row is a change like the others."""
    date_order: DateOrder | None = None
    """Of dates such as 02/03/2026 or 26.03.02."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if both := {word.casefold() for word in self.true} & {word.casefold() for word in self.false}:
            raise invalid(
                f"{min(both)!r} is listed as both true and false",
                f"{min(both)!r} je uvedeno v true i ve false",
            )
        return self


class RecorderName(Frozen):
    point: str | None = None
    invert: bool = False
    """The recorder logs 0 where the point is true."""
    scale: Number = 1
    """The point's value for a logged 1."""
    bit: Annotated[StrictInt, Field(ge=0, le=31)] | None = None
    """The bit of a packed word that holds this contact; 0 is the lowest."""
    ignore: bool = False
    """Leave this name's rows, or its column, out without a warning."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ignore == (self.point is not None):
            raise invalid(
                'give either a point, such as "P3376.warning", or ignore = true',
                'zadejte buď bod, například "P3376.warning", nebo ignore = true',
            )
        if self.scale == 0:
            raise invalid("scale cannot be 0", "měřítko nemůže být 0")
        if self.scale != 1 and (self.invert or self.bit is not None):
            key = "invert" if self.invert else "bit"
            raise invalid(
                f"{key} is for a contact and scale for a measurement; give only one",
                "negace a bit patří ke kontaktu, měřítko k měření; zadejte jen jedno",
            )
        return self


Entries = RecorderName | tuple[RecorderName, ...]


def _read_entries(given: object, _: Any) -> Entries:
    """Told apart here, since a union would report each fault once for each of its members."""
    if not isinstance(given, list | tuple):
        return _read_entry(given)
    entries = tuple(map(_read_entry, given))
    points = {entry.point for entry in entries}
    if not entries or None in points or len(points) < len(entries):
        raise invalid(
            "a list needs at least one entry, and each with a point of its own",
            "každý bit stavového slova musí mít svůj vlastní bod",
        )
    return entries


def _read_entry(given: object) -> RecorderName:
    return RecorderName.model_validate({"point": given} if isinstance(given, str) else given)


RecorderNames = dict[
    str,
    Annotated[
        Entries,
        WrapValidator(_read_entries, json_schema_input_type=str | RecorderName | list[str | RecorderName]),
    ],
]


def entries_of(entries: Entries) -> tuple[RecorderName, ...]:
    return entries if isinstance(entries, tuple) else (entries,)
