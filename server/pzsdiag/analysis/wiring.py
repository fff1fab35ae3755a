"""Sets watchers up as their points first appear, and hands them their events."""

from pzsdiag.analysis.desk import COMMANDS, Desk
from pzsdiag.analysis.watches.base import RuleWatcher, Scope, Watcher, builders_for
from pzsdiag.analysis.watches.crossing import CrossingWatcher, looks_into
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, Event, split_point
from pzsdiag.site.model import Site
from pzsdiag.site.points import ROLES

_PLAIN_ROLES = frozenset(role for roles in ROLES.values() for role in roles) | {LINK_ROLE, CLOCK_ROLE}


def kinds_of(site: Site) -> dict[str, str]:
    return {owner.id: kind for kind in ROLES for owner in getattr(site, kind)}


class Wiring:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.kinds = kinds_of(desk.site)
        self.crossings: dict[str, CrossingWatcher] = {}
        self.watchers: list[RuleWatcher] = []
        self._wired: set[str] = set()
        self._listeners: dict[str, tuple[Watcher, ...]] = {}

    def deliver(self, events: list[Event], woken: dict[Watcher, None]) -> None:
        """Events in time order."""
        by_point: dict[str, list[Event]] = {}
        traces = self._desk.traces
        for event in events:
            point = event.point
            if point in by_point:
                by_point[point].append(event)
            elif point in self._wired or self._set_up(point, woken):
                by_point[point] = [event]
        for point, own in by_point.items():
            trace = traces[point]
            trace.forget()
            if fresh := trace.extend(own):
                for watcher in self._listeners.get(point, ()):
                    watcher.inbox += fresh
                    woken[watcher] = None

    def _set_up(self, point: str, woken: dict[Watcher, None]) -> bool:
        """False for a point that no rule reads."""
        owner, role = split_point(point)
        if role not in _PLAIN_ROLES and not role.startswith(("barrier.", "lamp.")):
            return False
        desk, kind = self._desk, "source" if role in (LINK_ROLE, CLOCK_ROLE) else self.kinds.get(owner, "")
        builders = builders_for(kind, role)
        if not builders and role not in ROLES.get(kind, ()):
            return False
        self._wired.add(point)
        if role in COMMANDS:
            desk.commanded.add(owner)
        for builder in builders:
            for watcher in builder(Scope(desk, owner, role)):
                watcher.attach()
                self.watchers.append(watcher)
                self._listen(watcher, watcher.heard, woken)
        for name in desk.survey.crossings_of(owner) if kind != "source" else ():
            if name not in self.crossings:
                crossing = self.crossings[name] = CrossingWatcher(desk, desk.site.crossings[name])
                self._listen(crossing, crossing.heard, woken)
            if looks_into(kind, role):
                desk.traces.keep([point], self.crossings[name])
        return True

    def _listen(self, watcher: Watcher, points: tuple[str, ...], woken: dict[Watcher, None]) -> None:
        for point in points:
            self._listeners[point] = (*self._listeners.get(point, ()), watcher)
            if events := self._desk.traces.of(point).events:
                watcher.inbox.append(events[-1])
                woken[watcher] = None
