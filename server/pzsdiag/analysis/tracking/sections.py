"""Puts the edges of a crossing's sections in the order in which a train makes them.

Recorders may report a section free just before the next is occupied. So whatever could overtake another edge
is held back for a moment, and goes to tracking with what the neighbours and the axle counts say of it.
"""

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import NEVER, Moment, Sight, Truth, some
from pzsdiag.analysis.traces import PointTraces, axles_counted
from pzsdiag.analysis.tracking.constants import BETWEEN_AXLES, COUNTS_LEAD
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.readings import SectionChange
from pzsdiag.core.events import Event


class _Held(Fact, frozen=True):
    due: int
    event: Event
    matters: bool
    """False for a treadle's release, unless that treadle shows the road clear."""


class EdgeOrder:
    def __init__(self, traces: PointTraces, slack: int) -> None:
        self._traces = traces
        self.slack = slack
        """How far out of order sections may be reported."""
        self.state: dict[str, Truth] = {}
        """Of the sections that have had an event, with the edges that are still held back."""
        self._held: dict[str, _Held] = {}
        self._occupied_at: dict[str, int] = {}
        self._regained = -NEVER

    @property
    def due(self) -> int:
        return min([each.due for each in self._held.values()]) if self._held else NEVER

    @property
    def settled(self) -> int:
        """No edge that could change a passage, and that happened before this, is still held back."""
        held = [each.event for each in self._held.values() if each.matters]
        return min([event.time - event.uncertainty for event in held]) if held else NEVER

    @property
    def reads_from(self) -> int:
        """The earliest time of the neighbours' and the counters' history that it may still ask about."""
        return min([self.settled, *self._occupied_at.values()]) - self.slack

    def hold(self, event: Event, wait: int = 0, matters: bool = True) -> None:
        self._held[event.point] = _Held(event.time + (wait or self.slack + event.uncertainty), event, matters)

    def take(self, until: int) -> list[Event]:
        """The edges that have waited long enough."""
        return [self._held.pop(point).event for point, each in list(self._held.items()) if each.due <= until]

    def take_before(self, point: str) -> list[Event]:
        """A point's edges keep their order, so all up to its held one must be taken before its next."""
        if not (own := self._held.get(point)):
            return []
        earlier = [name for name, each in self._held.items() if each.event.time <= own.event.time]
        return [self._held.pop(name).event for name in earlier]

    def add(self, section: str, event: Event, plan: TrackPlan) -> list[Event]:
        """Returns the edges that can be taken now."""
        self.state[section], treadle = bool(event.value), section in plan.treadles
        if treadle and event.value and self._held.pop(event.point, None):
            return []
        ready = self.take_before(event.point)
        if treadle and not event.value:
            self.hold(event, BETWEEN_AXLES, any(section == way.clearing for way in plan.ways))
        elif not event.value or self._overtakes(section, plan):
            self.hold(event)
        else:
            ready.append(event)
            for point, each in list(self._held.items()):
                if each.event.value and not self._overtakes(point.partition(".")[0], plan):
                    ready.append(self._held.pop(point).event)
        return ready

    def _overtakes(self, section: str, plan: TrackPlan) -> bool:
        """A short section that a train has had to cross to get here still shows free."""
        return section in plan.behind_short and any(
            self.state.get(short) is False and any(map(self.state.get, behind))
            for short, behind in plan.behind_short[section]
        )

    def regain(self, found: dict[str, bool], time: int) -> None:
        self.state |= found
        self._regained = time

    def lose(self, section: str) -> None:
        self.state[section] = None
        self._occupied_at.pop(section, None)

    def change_of(self, section: str, event: Event, time: int, plan: TrackPlan) -> SectionChange:
        moment, outside = Moment(event.time - event.uncertainty, event.time), {}
        for sign in (1, -1):
            if (names := plan.witnesses.get((section, sign))) is not None:
                outside[sign] = self._witnessed(names, moment, time) if names else None
        if event.value:
            self._occupied_at[section] = max(
                moment.earliest - COUNTS_LEAD, min(self._regained, moment.earliest)
            )
            return SectionChange(section, True, moment, outside)
        start, axles_left = self._occupied_at.pop(section, None), None
        if start is not None and f"{section}.axles_in" in self._traces:
            wrap = plan.site.sections[section].axle_wrap
            axles_left = self._axles_left(section, wrap, start, time)
            if axles_left and self.state[section]:
                # It is occupied again, so the next train's axles may have been counted in.
                axles_left = False if self._axles_left(section, wrap, start, event.time) is False else None
        return SectionChange(section, False, moment, outside, axles_left)

    def _witnessed(self, sections: list[str], moment: Moment, time: int) -> Truth:
        start, sight, traces = moment.earliest - self.slack, Sight(time, time), self._traces
        shown = {
            each for name in sections for each in traces.of(f"{name}.occupied").values(start, time, sight)
        }
        return some(*shown)

    def _axles_left(self, section: str, wrap: int, start: int, end: int) -> Truth:
        counted_in = axles_counted(self._traces.of(f"{section}.axles_in"), wrap, start, end)
        counted_out = axles_counted(self._traces.of(f"{section}.axles_out"), wrap, start, end)
        resets = self._traces.of(f"{section}.reset").window(start, end)
        if not counted_in or counted_out is None or any(event.value for event in resets):
            return None
        return counted_in > counted_out
