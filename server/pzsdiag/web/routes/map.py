"""The crossings as GeoJSON, for a map in another program."""

import json
from typing import Literal

from aiohttp import web
from typing_extensions import TypedDict

from pzsdiag.core.events import SWITCHED_OUT_ROLE
from pzsdiag.recorder.live import Live
from pzsdiag.web.routing import Call, Routes

routes = Routes()

State = Literal["switched-out", "held-open", "failure", "no-data", "warning", "open"]

# The first of these roles that is set names the state.
_ABNORMAL: dict[str, State] = {
    SWITCHED_OUT_ROLE: "switched-out",
    "emergency_open": "held-open",
    "failure": "failure",
}


class MapPoint(TypedDict):
    type: Literal["Point"]
    coordinates: tuple[float, float]
    """The longitude comes first."""


class MapProperties(TypedDict):
    id: str
    name: str
    line: str
    km: float | None
    state: State
    priority: int | None
    """That of its gravest alarm that is not set aside."""
    fault: str | None
    """The fault that is open, or whose measure is yet to be lifted."""
    measure_in_force: bool
    navigation: str | None


class MapFeature(TypedDict):
    type: Literal["Feature"]
    id: str
    geometry: MapPoint
    properties: MapProperties


class CrossingMap(TypedDict):
    type: Literal["FeatureCollection"]
    features: list[MapFeature]


@routes.add("GET", "/api/v1/site/map", role="viewer", answers=CrossingMap)
async def crossing_map(call: Call) -> web.Response:
    """GeoJSON: each crossing that has a location, with its state."""
    site, live, book = call.site, call.services.live, call.services.alarms
    is_current = live.is_current(call.services.clock.now())
    faults = {fault.crossing: fault for fault in (*book.open_faults(), *book.faults_to_lift())}
    priorities: dict[str, int] = {}
    for alarm in reversed(book.current()):
        if not alarm.suppressed:
            priorities |= dict.fromkeys(alarm.crossings, alarm.priority)

    features: list[MapFeature] = []
    for crossing in site.crossing:
        if crossing.location is None:
            continue
        (latitude, longitude), fault = crossing.location, faults.get(crossing.id)
        properties = MapProperties(
            id=crossing.id,
            name=crossing.name,
            line=crossing.line,
            km=crossing.km,
            state=_state_of(live, crossing.id) if is_current else "no-data",
            priority=priorities.get(crossing.id),
            fault=fault.id if fault else None,
            measure_in_force=fault is not None and fault.measure_in_force,
            navigation=site.navigation_link(crossing.id),
        )
        point = MapPoint(type="Point", coordinates=(longitude, latitude))
        features.append(MapFeature(type="Feature", id=crossing.id, geometry=point, properties=properties))
    text = json.dumps(CrossingMap(type="FeatureCollection", features=features))
    return web.Response(text=text, content_type="application/geo+json")


def _state_of(live: Live, crossing: str) -> State:
    def value_of(role: str) -> float | None:
        event = live.points.get(f"{crossing}.{role}") or live.status.get(f"{crossing}.{role}")
        return event.value if event else None

    for role, state in _ABNORMAL.items():
        if value_of(role):
            return state
    if (warning := value_of("warning")) is None:
        return "no-data"
    return "warning" if warning else "open"
