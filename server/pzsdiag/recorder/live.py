"""The site in force and its present picture, and their changes on the way to whoever has subscribed."""

import asyncio
from collections import deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Protocol

from pzsdiag.analysis.results import Results
from pzsdiag.core.events import SWITCHED_OUT_ROLE, Event, is_status_point, split_point
from pzsdiag.core.times import SECOND
from pzsdiag.site.model import Site

# A page gives up on a server that has been silent for between two and three seconds.
_HEARTBEAT = SECOND // 2
_STALLED = 10 * SECOND
BACKLOG_LIMIT = 16_000_000

Announcement = Mapping[str, Sequence[object]]


class View(Hashable, Protocol):
    """Chooses and words what a subscriber gets. Subscribers with equal views share each message."""

    def changes(self, live: "Live", events: Sequence[Event], results: Results) -> str | None:
        """None if nothing concerns this view."""

    def announcement(self, live: "Live", news: Announcement) -> str:
        """With no news, a heartbeat."""


class Subscription:
    """Messages waiting for one browser. One that falls too far behind is cut off, never waited for."""

    def __init__(self, view: View) -> None:
        self.view = view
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
        """The points that the server records about its sources and itself, and maintainers' marks."""
        self.time = now
        """When the picture was last known to be current."""
        self.recording = True
        self.overflows = 0
        self.subscriptions: set[Subscription] = set()
        self._backlog_limit = backlog_limit
        self._sent_at = 0
        for source in site.source:
            for point in source.points:
                last = recorded.get(point)
                self.points[point] = last if last and last.value is None else Event(0, point, None, now)

    def use_site(self, site: Site) -> None:
        """Streams are ended, so that each page starts again from the new site."""
        before, after = _points_not_in(self.site, site), _points_not_in(site, self.site)
        for point in before.keys() - after.keys():
            del self.points[point]
        for point in after:
            self.points.setdefault(point, Event(0, point, None, self.time))
            self.status.pop(point, None)
        self.site = site
        self.end_streams()

    def end_streams(self) -> None:
        for subscription in self.subscriptions:
            subscription.ended.set()

    @contextmanager
    def subscribe(self, view: View) -> Iterator[Subscription]:
        subscription = Subscription(view)
        self.subscriptions.add(subscription)
        try:
            yield subscription
        finally:
            self.subscriptions.discard(subscription)

    def is_current(self, now: int) -> bool:
        return now - self.time < _STALLED

    def publish(self, now: int, events: Sequence[Event], results: Results, *, recording: bool) -> None:
        """Called on every turn of the pipeline, so heartbeats stop when the picture stops being current."""
        self.time, self.recording = now, recording
        for event in events:
            if event.point in self.points:
                self.points[event.point] = event
            elif is_status_point(event.point) or split_point(event.point)[1] == SWITCHED_OUT_ROLE:
                self.status[event.point] = event
        beat = now - self._sent_at >= _HEARTBEAT
        if beat:
            self._sent_at = now
        self._send(
            {
                view: view.changes(self, events, results) or (view.announcement(self, {}) if beat else None)
                for view in self._views()
            }
        )

    def announce(self, news: Announcement) -> None:
        """Send every stream something that is not tied to points, such as alarms."""
        self._send({view: view.announcement(self, news) for view in self._views()})

    def _views(self) -> set[View]:
        return {subscription.view for subscription in self.subscriptions}

    def _send(self, messages: Mapping[View, str | None]) -> None:
        for subscription in self.subscriptions:
            message = messages[subscription.view]
            if message is None or subscription.ended.is_set():
                continue
            if subscription.backlog > self._backlog_limit:
                self.overflows += 1
                subscription.ended.set()
            else:
                subscription.put(message)


def _points_not_in(site: Site, other: Site) -> dict[str, None]:
    """The points of the sources that the two do not share. A reload keeps an unchanged source's object."""
    shared = set(map(id, other.source))
    return {point: None for source in site.source if id(source) not in shared for point in source.points}
