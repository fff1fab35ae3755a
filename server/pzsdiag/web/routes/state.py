"""The present: every point's value, once or as a stream."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from aiohttp import WSCloseCode, web
from typing_extensions import TypedDict

from pzsdiag.alarms.model import FaultRecord
from pzsdiag.analysis.results import Results
from pzsdiag.core.codec import to_data
from pzsdiag.core.events import SERVER_OWNER, Event, split_point
from pzsdiag.core.refusals import no_such_line
from pzsdiag.core.text import Text
from pzsdiag.core.times import format_time
from pzsdiag.recorder.live import Announcement, Live, Subscription
from pzsdiag.site.model import Site
from pzsdiag.web.queries import Parameters, find_crossing
from pzsdiag.web.routing import JSON, ApiError, Call, Routes
from pzsdiag.web.services import Services
from pzsdiag.web.shapes import PointJson, TimeText, dump_in_slices, event_json, join_json, point_json

routes = Routes()

STREAM_LIMIT = 200
_CLOSE_TIMEOUT_S = 0.3
_STALLED = Text(
    "the picture is not current: the recorder has stalled", "obraz není aktuální: záznam se zastavil"
)
_TOO_MANY = Text("at most {most} streams may be open", "otevřených spojení smí být nejvýše {most}")


def header(live: Live, kind: str) -> dict[str, Any]:
    return {"type": kind, "time": format_time(live.time, live.site.zone), "recording": live.recording}


def as_data(live: Live, news: Announcement) -> dict[str, Any]:
    return {key: [to_data(item, live.site.zone) for item in items] for key, items in news.items()}


@dataclass(frozen=True, slots=True)
class Selection:
    """What one stream wants of the live picture. None is everything."""

    crossings: frozenset[str] | None = None
    owners: frozenset[str] | None = None
    roles: frozenset[str] | None = None

    def holds(self, point: str) -> bool:
        owner, role = split_point(point)
        return owner == SERVER_OWNER or (
            (self.owners is None or owner in self.owners) and (self.roles is None or role in self.roles)
        )

    def candidates(self, live: Live) -> list[Event]:
        """At least the selected points, without a pass over all of a large site."""
        if self.owners is None:
            return list(live.points.values())
        sources = (source for source in live.site.source if source.id in self.owners)
        return [live.points[point] for source in sources for point in source.points]

    def changes(self, live: Live, events: Sequence[Event], results: Results) -> str | None:
        zone = live.site.zone
        changes = {
            "events": [event_json(event, zone) for event in events if self.holds(event.point)],
            "passages": [to_data(p, zone) for p in results.passages if self._concerns([p.crossing])],
            "findings": [to_data(f, zone) for f in results.findings if self._concerns(f.crossings)],
        }
        news = {key: items for key, items in changes.items() if items}
        return json.dumps(header(live, "changes") | news) if news else None

    def announcement(self, live: Live, news: Announcement) -> str:
        return json.dumps(header(live, "changes" if news else "heartbeat") | as_data(live, news))

    def _concerns(self, crossings: Sequence[str]) -> bool:
        return self.crossings is None or not self.crossings.isdisjoint(crossings)


class Scope(Parameters):
    crossing: str | None = None
    """Only the points that concern this crossing."""
    line: str | None = None
    """Only the points of this line."""
    roles: str | None = None
    """Only points with these roles, separated by commas."""

    def to_selection(self, site: Site) -> Selection:
        roles = frozenset(self.roles.split(",")) if self.roles else None
        if self.crossing:
            owners = site.owners_of_crossing[find_crossing(site, self.crossing).id]
        elif self.line is not None:
            owners = tuple(owner for owner, line in site.line_of.items() if line == self.line)
            if not owners:
                raise no_such_line(self.line)
        else:
            return Selection(roles=roles)
        crossings = frozenset(owner for owner in owners if owner in site.crossings)
        return Selection(crossings, frozenset(site.with_sources(owners)), roles)


class State(TypedDict):
    time: TimeText
    recording: bool
    points: dict[str, PointJson]
    status: dict[str, PointJson]
    faults: list[FaultRecord]
    faults_to_lift: list[FaultRecord]


@routes.add("GET", "/api/v1/state", role="viewer", answers=State)
async def state(call: Call, query: Scope) -> web.Response:
    """The last value of each point. `recording` is false while the journal cannot be written."""
    live = call.services.live
    if not live.is_current(call.services.clock.now()):
        raise ApiError(503, _STALLED)
    book = call.services.alarms
    faults = {"faults": book.open_faults(), "faults_to_lift": book.faults_to_lift()}
    members = header(live, "state") | as_data(live, faults)
    text = join_json(members, await _dump_points(live, query.to_selection(call.site)))
    return web.Response(text=text, content_type=JSON)


@routes.add("GET", "/api/v1/stream", role="viewer", answers="websocket")
async def stream(call: Call, query: Scope) -> web.WebSocketResponse:
    """WebSocket: a `snapshot`, then `changes`, and a `heartbeat` at least once a second."""
    live = call.services.live
    selection = query.to_selection(call.site)
    if len(live.subscriptions) >= STREAM_LIMIT:
        raise ApiError(429, _TOO_MANY.format(most=STREAM_LIMIT), {"Retry-After": "5"})
    socket = web.WebSocketResponse(heartbeat=20, max_msg_size=1024, compress=False, timeout=_CLOSE_TIMEOUT_S)
    await socket.prepare(call.request)
    with live.subscribe(selection) as subscription:
        async with asyncio.TaskGroup() as group:
            tasks = [
                group.create_task(_send(socket, call.services, selection, subscription)),
                group.create_task(_listen(socket, subscription)),
            ]
            await subscription.ended.wait()
            for task in tasks:
                task.cancel()
    await _close(call.request, socket)
    return socket


async def _dump_points(live: Live, selection: Selection) -> dict[str, str]:
    """The points as they are when this begins, however long the writing takes."""
    groups = {"points": selection.candidates(live), "status": list(live.status.values())}
    zone = live.site.zone

    def shape(events: Sequence[Event]) -> object:
        return {event.point: point_json(event, zone) for event in events if selection.holds(event.point)}

    return {name: await dump_in_slices(events, shape) for name, events in groups.items()}


async def _dump_snapshot(services: Services, selection: Selection) -> str:
    live, zone, lists = services.live, services.site.zone, services.alarms.snapshot()
    members = header(live, "snapshot") | {"site_version": live.site.version, "simulated": services.simulated}
    dumped = await _dump_points(live, selection)
    for name, items in lists.items():
        dumped[name] = await dump_in_slices(items, lambda part: [to_data(item, zone) for item in part])
    return join_json(members, dumped)


async def _send(
    socket: web.WebSocketResponse, services: Services, selection: Selection, subscription: Subscription
) -> None:
    with suppress(ConnectionError):
        # The snapshot holds all that came before it, and every later change is queued behind it.
        subscription.clear()
        await socket.send_str(await _dump_snapshot(services, selection))
        while True:
            await socket.send_str(await subscription.get())
    subscription.ended.set()


async def _listen(socket: web.WebSocketResponse, subscription: Subscription) -> None:
    """A page sends nothing; reading only answers pings and notices the close."""
    async for _ in socket:
        pass
    subscription.ended.set()


async def _close(request: web.Request, socket: web.WebSocketResponse) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_CLOSE_TIMEOUT_S):
            await socket.close(code=WSCloseCode.GOING_AWAY, drain=False)
    # A stuck browser would otherwise keep its unsent bytes, and the socket, for ever.
    if request.transport is not None and request.transport.get_write_buffer_size():
        request.transport.abort()
