"""The present: every point's value, once or as a stream, and the state of the sources."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from aiohttp import WSCloseCode, web
from typing_extensions import TypedDict

from pzsdiag.core.codec import to_data
from pzsdiag.core.events import Event
from pzsdiag.core.times import Instant
from pzsdiag.site.model import Site
from pzsdiag.web.live import Live, Selection, Subscription
from pzsdiag.web.queries import Parameters, find_crossing
from pzsdiag.web.routing import JSON, ApiError, Call, Routes
from pzsdiag.web.services import Services
from pzsdiag.web.shapes import PointJson, TimeText, dump_in_slices, join_json, point_json

routes = Routes()

STREAM_LIMIT = 200
_CLOSE_TIMEOUT_S = 0.3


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
                raise ApiError(404, f"there is no line {self.line!r}")
        else:
            return Selection(roles=roles)
        crossings = frozenset(owner for owner in owners if owner in site.crossings)
        return Selection(crossings, frozenset(site.with_sources(owners)), roles)


class State(TypedDict):
    time: TimeText
    recording: bool
    points: dict[str, PointJson]
    status: dict[str, PointJson]


@dataclass(frozen=True)
class Source:
    id: str
    up: bool
    since: Instant | None
    cause: str


@dataclass(frozen=True)
class Sources:
    sources: list[Source]


@routes.add("GET", "/api/v1/state", role="viewer", answers=State)
async def state(call: Call, query: Scope) -> web.Response:
    """The last value of each point. `recording` is false while the journal cannot be written."""
    live = call.services.live
    if not live.is_current(call.services.clock.now()):
        raise ApiError(503, "the picture is not current: the recorder has stalled")
    text = join_json(live.header("state"), await _dump_points(live, query.to_selection(call.site)))
    return web.Response(text=text, content_type=JSON)


@routes.add("GET", "/api/v1/sources", role="viewer")
async def sources(call: Call) -> Sources:
    """Whether each source answers, since when, and why not."""
    known = call.services.sources()
    return Sources(
        [Source(key, status.up, status.since or None, status.cause) for key, status in known.items()]
    )


@routes.add("GET", "/api/v1/stream", role="viewer", answers="websocket")
async def stream(call: Call, query: Scope) -> web.WebSocketResponse:
    """WebSocket: a `snapshot`, then `changes`, and a `heartbeat` at least once a second."""
    live = call.services.live
    selection = query.to_selection(call.site)
    if len(live.subscriptions) >= STREAM_LIMIT:
        raise ApiError(429, f"at most {STREAM_LIMIT} streams may be open", {"Retry-After": "5"})
    socket = web.WebSocketResponse(heartbeat=20, max_msg_size=1024, compress=False, timeout=_CLOSE_TIMEOUT_S)
    await socket.prepare(call.request)
    with live.subscribe(selection) as subscription:
        async with asyncio.TaskGroup() as group:
            tasks = [
                group.create_task(_send(socket, call.services, subscription)),
                group.create_task(_listen(socket, subscription)),
            ]
            await subscription.ended.wait()
            for task in tasks:
                task.cancel()
    await _close(call.request, socket)
    return socket


async def _dump_points(live: Live, selection: Selection) -> dict[str, str]:
    """The points as they are when this begins, however long the writing takes."""
    groups = {"points": live.candidates(selection), "status": list(live.status.values())}
    zone = live.site.zone

    def shape(events: Sequence[Event]) -> object:
        return {event.point: point_json(event, zone) for event in events if selection.holds(event.point)}

    return {name: await dump_in_slices(events, shape) for name, events in groups.items()}


async def _dump_snapshot(services: Services, selection: Selection) -> str:
    zone, alarms = services.site.zone, services.alarms.current()
    header = services.live.header("snapshot") | {
        "site_version": services.site.version,
        "simulated": services.simulated,
        "maintenance": [to_data(window, zone) for window in services.alarms.maintenance()],
    }
    dumped = await _dump_points(services.live, selection)
    dumped["alarms"] = await dump_in_slices(alarms, lambda part: [to_data(alarm, zone) for alarm in part])
    return join_json(header, dumped)


async def _send(socket: web.WebSocketResponse, services: Services, subscription: Subscription) -> None:
    with suppress(ConnectionError):
        # The snapshot holds all that came before it, and every later change is queued behind it.
        subscription.clear()
        await socket.send_str(await _dump_snapshot(services, subscription.selection))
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
