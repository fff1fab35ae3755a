"""Events and points as the API writes them. Built by hand, because there can be 256,000 in one answer."""

import asyncio
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache
from typing import Annotated

from pydantic import WithJsonSchema
from typing_extensions import TypedDict

from pzsdiag.core.events import Event, Quality
from pzsdiag.core.times import SECOND, format_time

TimeText = Annotated[str, WithJsonSchema({"type": "string", "format": "date-time"})]

_POINTS_A_SLICE = 2000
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


@dataclass(frozen=True, slots=True)
class Picture:
    header: dict[str, object]
    groups: dict[str, list[Event]]
    wanted: Callable[[str], bool]
    zone: tzinfo

    async def dump(self) -> str:
        """The header and each group as one JSON object. Empties the groups, which may be large."""
        members = [json.dumps(self.header)[1:-1]]
        while self.groups:
            name, events = self.groups.popitem()
            members.append(f'"{name}": {{{await self._dump_points(events)}}}')
        return f"{{{', '.join(members)}}}"

    async def _dump_points(self, events: list[Event]) -> str:
        """Written in slices, so that polling goes on."""
        slices = []
        for first in range(0, len(events), _POINTS_A_SLICE):
            part = events[first : first + _POINTS_A_SLICE]
            if points := {e.point: point_json(e, self.zone) for e in part if self.wanted(e.point)}:
                slices.append(json.dumps(points)[1:-1])
            await asyncio.sleep(0)
        return ", ".join(slices)
