"""Sets watchers up as their points first appear, and hands them the clean edges of those points."""

from collections.abc import Iterator

from pzsdiag.analysis.contacts import ContactFilter, longest_lag
from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.passages.watcher import CrossingWatcher
from pzsdiag.analysis.traces import Trace, taken_until
from pzsdiag.analysis.watches.base import (
    ONCE_AN_OWNER,
    Builder,
    RuleWatcher,
    Watcher,
    WatchScope,
    builders_for,
)
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, Event, split_point
from pzsdiag.core.times import MILLISECOND
from pzsdiag.site.model import Site
from pzsdiag.site.points import ROLES
from pzsdiag.site.roles import COMMANDS

_PLAIN_ROLES = frozenset(role for roles in ROLES.values() for role in roles) | {LINK_ROLE, CLOCK_ROLE}


def kinds_of(site: Site) -> dict[str, str]:
    return {owner.id: kind for kind in ROLES for owner in getattr(site, kind)}


class _Input:
    """One point, with its events that are not due yet: as recorded, and as clean edges."""

    __slots__ = ("contact", "edges", "raw", "raw_watchers", "trace")

    def __init__(self, contact: ContactFilter, trace: Trace) -> None:
        self.contact, self.trace = contact, trace
        self.raw: list[Event] = []
        self.edges: list[Event] = []
        self.raw_watchers: tuple[Watcher, ...] = ()


class Wiring:
    def __init__(self, context: RuleContext) -> None:
        self._context = context
        self.kinds = kinds_of(context.site)
        self.crossings: dict[str, CrossingWatcher] = {}
        self.watchers: list[RuleWatcher] = []
        self.lag = longest_lag(context.site)
        """An edge may be recorded this long after it happened, so the analysis stays as far behind."""
        self._inputs: dict[str, _Input | None] = {}
        self._pending: dict[str, _Input] = {}
        self._listeners: dict[str, tuple[Watcher, ...]] = {}
        self._built_once: set[tuple[Builder, str]] = set()
        self._sources = {source.id: source for source in context.site.source}

    def due(self, watchers_due: int) -> int:
        """When there is next something to do, if a watcher has by `watchers_due`."""
        due, bouncing = watchers_due, NEVER
        for each in self._pending.values():
            bouncing = min(bouncing, each.contact.due)
            for events in (each.raw, each.edges):
                due = min(due, events[0].time) if events else due
        # Nothing is handed on until a bouncing contact has settled, even if something is due sooner.
        return due + self.lag if bouncing == NEVER else bouncing

    def deliver(
        self, events: list[Event], ahead: list[Event], now: int, last: bool, woken: dict[Watcher, None]
    ) -> int:
        """Take events in time order, up to `now`. Returns the time up to which all edges are handed on.

        `ahead` are the first of the events that have been fed, but come after `now`.
        """
        pending = self._pending
        by_point: dict[str, list[Event]] = {}
        for event in events:
            by_point.setdefault(event.point, []).append(event)
        for point, own in by_point.items():
            if point not in self._inputs:
                self._inputs[point] = self._set_up(point, woken)
            if each := self._inputs[point]:
                each.raw += each.contact.record(own)
                pending[point] = each
        until = now if last else now - self.lag
        if last:
            self._end_record(now)
        for each in pending.values():
            if (contact := each.contact).waiting:
                each.edges += contact.edges(NEVER if last else now)
                until = min(until, contact.waiting[0].time - contact.lag - 1) if contact.waiting else until
        until = min(until, self._before_late_polls(ahead))
        for point, each in list(pending.items()):
            if edges := taken_until(each.edges, until):
                each.trace.forget()
                each.trace.extend(edges)
                _hand_on(edges, self._listeners.get(point, ()), woken)
            if raw := taken_until(each.raw, until):
                _hand_on(raw, each.raw_watchers, woken)
            if not (each.raw or each.edges or each.contact.waiting):
                del pending[point]
        return until

    def _end_record(self, now: int) -> None:
        for point, each in self._inputs.items():
            if each and (doubt := each.contact.last_doubt(now)):
                each.edges += each.contact.edges(NEVER) + doubt
                self._pending[point] = each

    def _before_late_polls(self, ahead: list[Event]) -> int:
        """A change that a late poll read may have come long before, so no deadline passes meanwhile."""
        bouncing = [each.contact.waiting[0] for each in self._pending.values() if each.contact.waiting]
        until = NEVER
        for event in ahead + bouncing:
            if (read := self._inputs.get(event.point)) and event.uncertainty > 2 * read.trace.blur > 0:
                until = min(until, event.time - event.uncertainty - read.contact.lag)
        return until

    def _set_up(self, point: str, woken: dict[Watcher, None]) -> _Input | None:
        """None for a point that no rule reads."""
        owner, role = split_point(point)
        if role not in _PLAIN_ROLES and not role.startswith(("barrier.", "lamp.")):
            return None
        context = self._context
        kind = "source" if role in (LINK_ROLE, CLOCK_ROLE) else self.kinds.get(owner, "")
        builders = builders_for(kind, role)
        if not builders and role not in ROLES.get(kind, ()):
            return None
        made = _Input(ContactFilter(context.site, point), context.traces[point])
        made.trace.blur = made.trace.least_blur = made.contact.spread + self._poll_period(owner, point)
        if role in COMMANDS:
            context.commanded.setdefault(owner, []).append(role)
        for watcher in self._built(builders, WatchScope(context, owner, role)):
            watcher.attach()
            self.watchers.append(watcher)
            if watcher.raw:
                made.raw_watchers += (watcher,)
            else:
                self._listen(watcher, watcher.heard, woken)
        if kind == "source":
            return made
        for name in context.survey.crossings_near(owner):
            if name not in self.crossings:
                crossing = CrossingWatcher(context, context.site.crossings[name])
                self.crossings[name], context.traffic[name] = crossing, crossing.ledger
                self.watchers.append(crossing.doubts)
            if self.crossings[name].meet(point, kind, role):
                self._listen(self.crossings[name], (point,), woken)
        return made

    def _built(self, builders: list[Builder], scope: WatchScope) -> Iterator[RuleWatcher]:
        for builder in builders:
            if builder in ONCE_AN_OWNER:
                if (builder, scope.owner) in self._built_once:
                    continue
                self._built_once.add((builder, scope.owner))
            yield from builder(scope)

    def _poll_period(self, owner: str, point: str) -> int:
        for name in self._context.site.sources_of_owner.get(owner, ()):
            if point in (source := self._sources[name]).points and source.url.startswith("modbus"):
                return source.poll_ms * MILLISECOND
        return 0

    def _listen(self, watcher: Watcher, points: tuple[str, ...], woken: dict[Watcher, None]) -> None:
        for point in points:
            self._listeners[point] = (*self._listeners.get(point, ()), watcher)
            if events := self._context.traces.of(point).events:
                _hand_on(events[-1:], (watcher,), woken)


def _hand_on(events: list[Event], watchers: tuple[Watcher, ...], woken: dict[Watcher, None]) -> None:
    for watcher in watchers:
        watcher.inbox += events
        woken[watcher] = None
