"""The first stage: recorded events become clean edges, each with the interval in which it really happened.

Only the analysis sees the result. The journal, the diagram and `chatter` keep the events as recorded.
"""

from itertools import pairwise

from pzsdiag.analysis.moments import NEVER
from pzsdiag.core.events import Event, split_point
from pzsdiag.core.times import MILLISECOND, SECOND, to_ns
from pzsdiag.site.model import Site
from pzsdiag.site.points import is_contact
from pzsdiag.site.track import Section

_STEADY = (
    *("warning", "lights", "positive", "annulment", "barrier."),
    *("closed", "proceed", "shunt", "call_on", "locked"),
)
"""These roles never pulse on purpose, so a value that only one read shows may be a bounce."""
_HARMLESS = 1100 * MILLISECOND
"""A pulse that surely lasted less than this is taken for a bounce. A longer one may have been real."""
_LONGEST_BURST = 2 * SECOND
_NO_LAGS = [(0, 0), (0, 0)]
_FASTEST_M_S = 60
_SHORTEST_VEHICLE_M = 10


def _may_be_short(site: Site, section: Section) -> bool:
    """With no kilometres, a section at the road may have any length, unless it is an approach too."""
    if not section.crossing or section.road == "long":
        return False
    approaches = site.crossings[section.crossing].approach
    arrives = any(section.id == each.arrival for each in approaches)
    return arrives and not any(section.id in (each.trigger, *each.via) for each in approaches)


def longest_lag(site: Site) -> int:
    """How far back any edge of the site may be moved."""
    lags = [lag[0] for each in site.contacts.values() for lag in (each.lag_s, each.lag_off_s) if lag]
    return to_ns(max(lags, default=0))


class ContactFilter:
    """One point's way from the record to the rules. What it gives does not depend on how it is fed."""

    __slots__ = (
        "_debounce",
        "_lags",
        "_last",
        "_passed",
        "_shortest",
        "_steady",
        "due",
        "lag",
        "spread",
        "waiting",
    )

    def __init__(self, site: Site, point: str) -> None:
        owner, role = split_point(point)
        settings, section = site.contact(point), site.sections.get(owner) if role == "occupied" else None
        pulses = not is_contact(role) or (section and section.kind == "treadle")
        self._debounce = 0 if pulses else round(settings.debounce_ms * MILLISECOND)
        self._steady = role.startswith(_STEADY)
        self._shortest = 0
        """The briefest occupation that a train can make. Only a section has one."""
        if section:
            metres = 0 if _may_be_short(site, section) else 1000 * (section.km[1] - section.km[0])
            self._shortest = to_ns((metres + _SHORTEST_VEHICLE_M) / _FASTEST_M_S)
        self._lags = _NO_LAGS
        self.lag = self.spread = 0
        """How far back an edge may be moved, and the uncertainty that this adds to it."""
        if settings.lag_s[1] or settings.lag_off_s[1]:
            self._lags = [(to_ns(least), to_ns(most)) for least, most in (settings.lag_off_s, settings.lag_s)]
            self.lag = max(least for least, _ in self._lags)
            self.spread = max(most - least for least, most in self._lags)
        self._last: Event | None = None
        self._passed = -NEVER
        self.waiting: list[Event] = []
        """Changes that may yet be undone."""
        self.due = NEVER
        """When they can no longer be."""

    def record(self, events: list[Event]) -> list[Event]:
        """Take events in time order. Returns those that say something new, with baselines marked."""
        fresh, last = [], self._last
        for event in events:
            if last is None or last.value is None:
                if event.value is None and last is not None:
                    continue
                # The first value after a gap is a baseline, and the loss of sight is none.
                if event.baseline != (event.value is not None):
                    event = event._replace(baseline=event.value is not None)
            elif event.baseline and event.value is not None:
                # Nobody said when the outage began, so nothing is known since the event before.
                fresh.append(Event(0, event.point, None, event.time, event.time - last.time))
            elif event.value == last.value:
                continue
            fresh.append(last := event)
        self._last = last
        self.waiting += fresh
        return fresh

    def edges(self, now: int) -> list[Event]:
        """The clean edges of which the events up to `now` leave no doubt."""
        clean, self.waiting, self.due = self.waiting, [], NEVER
        if self._debounce:
            clean = self._debounced(clean, now)
        return [self._moved_back(event) for event in clean] if self.lag or self.spread else clean

    def last_doubt(self, now: int) -> list[Event]:
        """The record ends, and a contact that lags may have picked up without its showing yet."""
        last, most = self._last, self._lags[True][1]
        if not (most and last and last.value == 0 and last.time <= now - most):
            return []
        return [Event(0, last.point, None, now, most)]

    def _debounced(self, events: list[Event], now: int) -> list[Event]:
        clean: list[Event] = []
        burst: list[Event] = []
        open_until = -NEVER
        for event in events:
            change = event.value is not None and not event.baseline
            if burst and not (change and event.time <= open_until):
                clean += self._outcome_of(burst)
                burst = []
            if change:
                burst.append(event)
                open_until = min(
                    event.time + self._window(event), burst[0].time + _LONGEST_BURST + self._debounce
                )
            else:
                clean.append(event)
        if burst and now < open_until:
            self.waiting, self.due = burst, open_until
        elif burst:
            clean += self._outcome_of(burst)
        return clean

    def _window(self, change: Event) -> int:
        """How soon the change must be undone to be taken for a bounce; negative if it never is."""
        blur = change.uncertainty
        if not blur:
            return self._debounce
        if self._steady:
            # A bounce may be read as one poll longer than it was, and that poll may be late.
            return max(self._debounce, min(max(self._debounce, blur * 4 // 5) + blur, _HARMLESS))
        if self._shortest and change.value:
            one_read = min(blur * 3 // 2, _HARMLESS)
            return max(self._debounce - blur // 2, min(one_read, self._shortest - blur))
        if self._shortest:
            # A section that is free for one read may lie between two trains, which tracking can tell.
            return self._debounce - blur // 2
        return self._debounce if blur <= self._debounce else -1

    def _outcome_of(self, burst: list[Event]) -> list[Event]:
        """Changes that follow each other closely are one edge, or none."""
        if len(burst) == 1:
            return burst
        first, last = burst[0], burst[-1]
        if len(burst) % 2:
            return [last._replace(uncertainty=last.time - first.time + first.uncertainty)]
        pulses = [(end.time - start.time, start.uncertainty) for start, end in pairwise(burst)]
        if not self._steady or all(
            each <= self._debounce or each + blur <= _HARMLESS for each, blur in pulses
        ):
            return []
        return [first._replace(value=None), last._replace(baseline=True)]

    def _moved_back(self, event: Event) -> Event:
        if event.value is None:
            event = event._replace(uncertainty=event.uncertainty + max(most for _, most in self._lags))
        elif event.baseline:
            event = event._replace(uncertainty=event.uncertainty + self.spread)
        else:
            least, most = self._lags[bool(event.value)]
            # Unequal lags must not put the end of a pulse before its start.
            time = max(event.time - least, self._passed + 1)
            event = event._replace(time=time, uncertainty=time - (event.time - event.uncertainty - most))
        self._passed = event.time
        return event
