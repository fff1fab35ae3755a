"""The query parameters that lists share."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from pzsdiag.core.refusals import RefusalError, no_such_crossing, no_such_line
from pzsdiag.core.text import Text
from pzsdiag.core.times import END_OF_TIME, parse_time
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site

# Lists take limits on time from here; far enough from the end that margins can be added to it.
_NO_END = END_OF_TIME - 10**15


def _read_time(text: object) -> int:
    try:
        # The + of an offset arrives as a space unless the caller escaped it.
        return parse_time(re.sub(r"(?<=\d) (?=\d\d:?\d\d$)", "+", str(text)))
    except ValueError as error:
        czech = f"{text!r} není čas z let 1970 až 2250 ve tvaru 2026-03-02T06:10:00+01:00"
        raise RefusalError(Text(str(error), czech)) from None


QueryTime = Annotated[
    int, BeforeValidator(_read_time), WithJsonSchema({"type": "string", "format": "date-time"})
]


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, str_max_length=2000)


class Noted(Parameters):
    note: str = Field("", max_length=1000)


class Period(Parameters):
    start: QueryTime = Field(0, alias="from")
    """From this time on."""
    end: QueryTime = Field(_NO_END, alias="to")
    """Up to but not including this time."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise RefusalError(Text("`to` is before `from`", "konec období je před jeho začátkem"))
        return self


class Listing(Period):
    crossing: str | None = None
    limit: int = Field(1000, ge=1, le=10_000)
    cursor: str | None = None
    """The `next` of the previous page."""
    order: Literal["asc", "desc"] = "asc"

    def span(self) -> dict[str, Any]:
        """The fields of `Span`, which every store's query has."""
        return {
            "start": self.start,
            "end": self.end,
            "limit": self.limit,
            "newest_first": self.order == "desc",
        }


def find_crossing(site: Site, crossing_id: str) -> Crossing:
    if crossing_id not in site.crossings:
        raise no_such_crossing(crossing_id)
    return site.crossings[crossing_id]


def crossings_of_line(site: Site, line: str) -> frozenset[str]:
    if found := frozenset(crossing.id for crossing in site.crossing if crossing.line == line):
        return found
    raise no_such_line(line)
