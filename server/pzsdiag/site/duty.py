"""What the people on duty need from a site: whom to call, when shifts change, and where a crossing lies."""

import re
from datetime import time
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Frozen, Label, Number


def _on_the_globe(location: tuple[float, float]) -> tuple[float, float]:
    latitude, longitude = location
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise invalid(
            "must be the latitude and the longitude in degrees, such as [50.51, 14.05]",
            "musí být zeměpisná šířka a délka ve stupních, například [50.51, 14.05]",
        )
    return location


def _read_time_of_day(value: object) -> str:
    """From 6, "6:30", "6.30" or TOML's own 06:30:00, to "06:30"."""
    text = f"{value:%H:%M}" if isinstance(value, time) else str(value)
    found = re.fullmatch(r"([01]?\d|2[0-3])(?:[:.]([0-5]\d))?", text.strip())
    if not found or isinstance(value, float):
        raise invalid(
            f'{text[:40]!r} is not a time of day such as "06:00"',
            f'{text[:40]!r} není denní čas jako "06:00"',
        )
    return f"{int(found[1]):02}:{found[2] or '00'}"


def _check_navigation_url(url: str) -> str:
    if not (url.startswith(("https://", "http://", "geo:")) and "{latitude}" in url and "{longitude}" in url):
        raise invalid(
            "must be an https:, http: or geo: address that holds {latitude} and {longitude}",
            "musí být adresa https:, http: nebo geo:, která obsahuje {latitude} a {longitude}",
        )
    return url


Location = Annotated[tuple[Number, Number], AfterValidator(_on_the_globe)]
TimeOfDay = Annotated[str, BeforeValidator(_read_time_of_day, json_schema_input_type=str | int)]
Shifts = Annotated[
    tuple[TimeOfDay, ...], Field(min_length=1), AfterValidator(lambda starts: tuple(sorted(set(starts))))
]
NavigationUrl = Annotated[str, AfterValidator(_check_navigation_url)]


class OnCall(Frozen):
    """Somebody whom a dispatcher tells of a fault (pohotovost)."""

    name: Label
    phone: Label | None = None
    lines: tuple[str, ...] = ()
    """With none, every line."""
