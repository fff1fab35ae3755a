"""Events and points as the API writes them. Built by hand, because there can be 256,000 in one answer."""

import asyncio
import json
from collections.abc import Callable, Sequence
from datetime import tzinfo
from functools import lru_cache
from typing import Annotated, TypeVar

from pydantic import WithJsonSchema
from typing_extensions import TypedDict

from pzsdiag.core.events import Event, Quality
from pzsdiag.core.times import SECOND, format_time

TimeText = Annotated[str, WithJsonSchema({"type": "string", "format": "date-time"})]

T = TypeVar("T")

_ITEMS_A_SLICE = 500
# The points of one read share a time.
_time_text = lru_cache(maxsize=256)(format_time)


class PointJson(TypedDict):
    value: float | None
    quality: Quality
    time: TimeText
    baseline: bool


class EventJson(PointJson):
    seq: int
    point: str
    uncertainty_s: float
    received: TimeText


def point_json(event: Event, zone: tzinfo) -> PointJson:
    return {
        "value": event.value,
        "quality": event.quality,
        "time": _time_text(event.time, zone),
        "baseline": event.baseline,
    }


def event_json(event: Event, zone: tzinfo) -> EventJson:
    return {
        "seq": event.seq,
        "point": event.point,
        **point_json(event, zone),
        "uncertainty_s": event.uncertainty / SECOND,
        "received": _time_text(event.received, zone),
    }


async def dump_in_slices(items: Sequence[T], shape: Callable[[Sequence[T]], object]) -> str:
    """The JSON of `shape(items)`, a list or a dict, written a little at a time so that polling goes on."""
    brackets = json.dumps(shape([]))
    slices = []
    for first in range(0, len(items), _ITEMS_A_SLICE):
        slices.append(json.dumps(shape(items[first : first + _ITEMS_A_SLICE]))[1:-1])
        await asyncio.sleep(0)
    return f"{brackets[0]}{', '.join(filter(None, slices))}{brackets[1]}"


def join_json(members: dict[str, object], dumped: dict[str, str]) -> str:
    """One object from plain members, of which there is at least one, and members already written."""
    return "".join([json.dumps(members)[:-1], *(f', "{name}": {text}' for name, text in dumped.items()), "}"])
