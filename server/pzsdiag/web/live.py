"""The present picture, and its changes on their way to the open streams."""

import asyncio
import json
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pzsdiag.analysis.results import Results
from pzsdiag.core.codec import to_data
from pzsdiag.core.events import SERVER_OWNER, Event, is_status_point, split_point
from pzsdiag.core.times import SECOND, format_time
from pzsdiag.site.model import Site
from pzsdiag.web.shapes import event_json

# A page gives up on a server that has been silent for between two and three seconds.
_HEARTBEAT = SECOND // 2
_STALLED = 10 * SECOND
BACKLOG_LIMIT = 16_000_000


@dataclass(frozen=True, slots=True)
class Selection:
    """What one stream wants. None is everything."""

    crossings: frozenset[str] | None = None
    owners: frozenset[str] | None = None
    roles: frozenset[str] | None = None

    def holds(self, point: str) -> bool:
        owner, role = split_point(point)
        return owner == SERVER_OWNER or (
            (self.owners is None or owner in self.owners) and (self.roles is None or role in self.roles)
        )

    def concerns(self, crossings: Sequence[str]) -> bool:
        return self.crossings is None or not self.crossings.isdisjoint(crossings)


class Subscription:
    """Messages waiting for one browser. One that falls too far behind is cut off, never waited for."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.ended = asyncio.Event()
        self.backlog = 0
        self._messages: deque[str] = deque()
        self._arrived = asyncio.Event()

    def put(self, message: str) -> None:
        self._messages.append(message)
        self.backlog += len(message)
        self._arrived.set()

    def clear(self) -> None:
        self._messages.clear()
        self.backlog = 0

    async def get(self) -> str:
        while not self._messages:
            self._arrived.clear()
            await self._arrived.wait()
        message = self._messages.popleft()
        self.backlog -= len(message)
        return message


class Live:
    def __init__(
        self, site: Site, now: int, recorded: Mapping[str, Event], backlog_limit: int = BACKLOG_LIMIT
    ) -> None:
        """Every point starts unknown; `recorded` only says since when."""
        self.site = site
        self.points: dict[str, Event] = {}
        """The mapped points."""
        self.status: dict[str, Event] = {}
        """The points that the server records about its sources and itself."""
        self.time = now
        """When the picture was last known to be current."""
        self.recording = True
        self.overflows = 0
        self.subscriptions: set[Subscription] = set()
        self._backlog_limit = backlog_limit
        self._sent_at = 0
        self._map_points({point: event for point, event in recorded.items() if event.value is None})

    def use_site(self, site: Site) -> None:
        """Streams are ended, so that each page starts again from the new site."""
        self.site = site
        self._map_points(self.points)
        self.end_streams()

    def end_streams(self) -> None:
        for subscription in self.subscriptions:
            subscription.ended.set()

    @contextmanager
    def subscribe(self, selection: Selection) -> Iterator[Subscription]:
        subscription = Subscription(selection)
        self.subscriptions.add(subscription)
        try:
            yield subscription
        finally:
            self.subscriptions.discard(subscription)

    def is_current(self, now: int) -> bool:
        return now - self.time < _STALLED

    def candidates(self, selection: Selection) -> list[Event]:
        """At least the selected points, without a pass over all of a large site."""
        if selection.owners is None:
            return list(self.points.values())
        sources = (source for source in self.site.source if source.id in selection.owners)
        return [self.points[point] for source in sources for point in source.points]

    def header(self, kind: str) -> dict[str, Any]:
        return {"type": kind, "time": format_time(self.time, self.site.zone), "recording": self.recording}

    def publish(self, now: int, events: Sequence[Event], results: Results, *, recording: bool) -> None:
        """Called on every turn of the pipeline, so heartbeats stop when the picture stops being current."""
        self.time, self.recording = now, recording
        for event in events:
            if event.point in self.points:
                self.points[event.point] = event
            elif is_status_point(event.point):
                self.status[event.point] = event
        beat = now - self._sent_at >= _HEARTBEAT
        if beat:
            self._sent_at = now
        messages: dict[Selection, str | None] = {}
        for subscription in self.subscriptions:
            selection = subscription.selection
            if selection not in messages:
                changes = self._changes(selection, events, results)
                messages[selection] = self._encode(changes) if changes or beat else None
            if message := messages[selection]:
                self._send(subscription, message)

    def announce(self, changes: Mapping[str, Sequence[object]]) -> None:
        """Send every stream something that is not tied to points, such as alarms."""
        if not self.subscriptions:
            return
        zone = self.site.zone
        message = self._encode(
            {key: [to_data(item, zone) for item in items] for key, items in changes.items()}
        )
        for subscription in self.subscriptions:
            self._send(subscription, message)

    def _map_points(self, known: Mapping[str, Event]) -> None:
        self.points = {
            point: known.get(point) or Event(0, point, None, self.time)
            for source in self.site.source
            for point in source.points
        }

    def _changes(self, selection: Selection, events: Sequence[Event], results: Results) -> dict[str, Any]:
        zone = self.site.zone
        changes = {
            "events": [event_json(event, zone) for event in events if selection.holds(event.point)],
            "passages": [to_data(p, zone) for p in results.passages if selection.concerns([p.crossing])],
            "findings": [to_data(f, zone) for f in results.findings if selection.concerns(f.crossings)],
        }
        return {key: items for key, items in changes.items() if items}

    def _encode(self, changes: dict[str, Any]) -> str:
        return json.dumps(self.header("changes" if changes else "heartbeat") | changes)

    def _send(self, subscription: Subscription, message: str) -> None:
        if subscription.ended.is_set():
            return
        if subscription.backlog > self._backlog_limit:
            self.overflows += 1
            subscription.ended.set()
        else:
            subscription.put(message)
