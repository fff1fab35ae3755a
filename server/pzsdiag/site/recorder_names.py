"""What a stand-alone recorder calls our points in its logs: the site's `[recorder_names]` table."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from pzsdiag.site.base import Frozen, Number


class RecorderName(Frozen):
    point: str | None = None
    invert: bool = False
    """The recorder logs 0 where the point is true."""
    scale: Number = 1
    """The point's value for a logged 1."""
    ignore: bool = False
    """Leave this name's rows, or its column, out without a warning."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ignore == (self.point is not None):
            raise ValueError('give either a point, such as "P3376.warning", or ignore = true')
        if self.scale == 0:
            raise ValueError("scale cannot be 0")
        if self.invert and self.scale != 1:
            raise ValueError("invert is for a contact and scale for a measurement; give only one")
        return self


def _spell_out(entry: object) -> object:
    return {"point": entry} if isinstance(entry, str) else entry


RecorderNames = dict[
    str, Annotated[RecorderName, BeforeValidator(_spell_out, json_schema_input_type=str | RecorderName)]
]
