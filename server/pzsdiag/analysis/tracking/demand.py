"""What the rules that need no train may ask of tracking: what called for the warning, and which train."""

from bisect import bisect_right
from enum import IntEnum
from operator import attrgetter

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.traces import Trace
from pzsdiag.analysis.tracking.phases import Phase
from pzsdiag.analysis.tracking.readings import Surroundings, TrackReading
from pzsdiag.core.events import Event

_SINCE = attrgetter("since")


class Demand(IntEnum):
    """Whether anything calls for the warning. It tells a lawful wait from a late end."""

    NONE = 0
    POSSIBLE = 1
    CERTAIN = 2


class UnderWay(Fact, frozen=True):
    since: int
    passage: str
    open: bool
    """If not, it is the last passage to have ended."""


class DemandHistory:
    def __init__(self, crossing: str, overlays: list[str]) -> None:
        self.annulment, self.annulled = f"{crossing}.annulment", False
        self.closing = [f"{crossing}.manual_close", f"{crossing}.failure"]
        """The points that close the crossing with no train: manual closure and the failure state."""
        self.overlays = overlays
        """The points of sections over the road that are in no approach, yet may hold the warning."""
        self.trace = Trace()
        """Its value is a `Demand`, or None where data is missing."""
        self._under_way: list[UnderWay] = []

    def note(self, readings: list[TrackReading], around: Surroundings, time: int, cause: Event) -> None:
        runs = [reading.open_runs for reading in readings]
        last = self._under_way[-1] if self._under_way else None
        if last and last.open and len(runs) == 1 == len(runs[0]) and runs[0][0].id == last.passage:
            return
        demand, events = self._demand(readings, around), self.trace.events
        if not events or events[-1].value != demand:
            since = max(cause.time, events[-1].time if events else 0)
            self.trace.add(Event(0, "", demand, since, cause.uncertainty))
        # A finding may point only to a passage that every reading has.
        sure = runs[0]
        if len(runs) > 1 or len(sure) > 1:
            sure = [run for run in sure if all(run.id in [other.id for other in each] for each in runs)]
            sure.sort(key=lambda run: (not run.arrived, run.opened))
        if sure and not (last and last.open and last.passage == sure[0].id):
            self._under_way.append(UnderWay(time, sure[0].id, True))
        elif not sure and last and last.open:
            self._under_way.append(UnderWay(time, last.passage, False))

    def _demand(self, readings: list[TrackReading], around: Surroundings) -> Demand | None:
        cheapest, contacts = readings, around.contacts
        if len(readings) > 1:
            least = min(each.cost + each.handicap for each in readings)
            cheapest = [each for each in readings if each.cost + each.handicap == least]
        called = [each.open_runs for each in cheapest]
        if all(called) or any(map(contacts.get, self.closing)):
            return Demand.CERTAIN
        if (
            any(called)
            or any(map(contacts.get, self.overlays))
            or _may_be_called(cheapest, around, self.annulled)
        ):
            return Demand.POSSIBLE
        return None if around.unknown or None in contacts.values() else Demand.NONE

    def under_way_at(self, time: int) -> UnderWay | None:
        index = bisect_right(self._under_way, time, key=_SINCE)
        return self._under_way[index - 1] if index else None

    def has_had(self, passage: str) -> bool:
        return any(each.passage == passage for each in reversed(self._under_way))

    def forget(self, before: int) -> None:
        self.trace.forget()
        del self._under_way[: max(0, bisect_right(self._under_way, before, key=_SINCE) - 1)]


def _may_be_called(readings: list[TrackReading], around: Surroundings, annulled: bool) -> bool:
    """The crossing's own logic may see a reason to warn where no passage is open."""
    plan, taken = around.plan, set()
    for reading in readings:
        for train in reading.trains:
            known_to_leave = annulled and train.phase is Phase.LEAVING
            misread = not (known_to_leave or (train.plain and train.sign))
            vanished = not train.held and train.phase is not Phase.GONE
            if vanished or not (plan.always_calling if misread else plan.shunting).isdisjoint(train.held):
                return True
            taken.add(train.route and train.route[0])
    return bool(plan.calling_routes) and not taken.issuperset(plan.calling_routes & around.locked_routes)
