"""Keeps the readings of one crossing: it takes each edge to all of them, and says when they agree again."""

from collections.abc import Callable
from functools import partial
from operator import itemgetter

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.moments import NEVER, Moment, Truth, moment_of
from pzsdiag.analysis.survey import Survey
from pzsdiag.analysis.traces import PointTraces
from pzsdiag.analysis.tracking.constants import (
    COST_MARGIN,
    DROP_OUT_HEALS,
    MOST_READINGS,
    PATIENCE,
    UNDECIDED_AT_MOST,
)
from pzsdiag.analysis.tracking.costs import Unusual
from pzsdiag.analysis.tracking.demand import DemandHistory
from pzsdiag.analysis.tracking.interruptions import after_contact, overdue, sight_lost, sight_regained
from pzsdiag.analysis.tracking.moves import following
from pzsdiag.analysis.tracking.phases import Phase
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.readings import (
    Run,
    SectionChange,
    Surroundings,
    TrackReading,
)
from pzsdiag.analysis.tracking.reserve import Reserve
from pzsdiag.analysis.tracking.sections import EdgeOrder
from pzsdiag.analysis.tracking.ways import SWITCH_ROLES
from pzsdiag.core.events import Event
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site


class TrackStory(Fact, frozen=True):
    """What one reading says has happened."""

    unusual: Unusual
    runs: list[Run]


class Episode(Fact, frozen=True):
    """A stretch of time with all its stories, the simplest first. Nearly always there is one."""

    stories: list[TrackStory]
    closed: int = NEVER
    """When the readings came to agree again, so that nothing more can tell them apart."""


class Tracker:
    def __init__(
        self, site: Site, survey: Survey, traces: PointTraces, crossing: Crossing, slack: int
    ) -> None:
        self._plan_of = partial(TrackPlan, site, survey, crossing)
        self._sections = sections = survey.sections_of(crossing)
        self._chains = list(survey.chains[crossing.id].values())
        self._warning = traces[f"{crossing.id}.warning"]
        self.order = EdgeOrder(traces, slack)
        self.demand = DemandHistory(
            crossing.id,
            [f"{name}.occupied" for name in survey.over_road(crossing) if name not in sections],
        )
        points = [f"{name}.{role}" for name in sections for role in ("occupied", "fault")]
        points += [f"{route.id}.locked" for name in sections for route in survey.routes_over(name)]
        for approach in crossing.approach:
            points += [f"{route}.locked" for route in approach.routes]
            points += [f"{switch}.{SWITCH_ROLES[position]}" for switch, position in approach.switches.items()]
            if approach.kind == "call_on" and approach.signal:
                points.append(f"{approach.signal}.call_on")
        self.inputs = frozenset([*points, *self.demand.closing, *self.demand.overlays, self.demand.annulment])
        """The points whose edges it is given."""
        self._shown: dict[str, Truth] = {}
        self._faulty: frozenset[str] = frozenset()
        """A faulty counter shows occupied, which means nothing."""
        self._lost: dict[str, int] = {}
        self.around = Surroundings(self._plan_of(()))
        self._unplanned = False
        """The plan lacks sections that are recorded. It is laid out only when a train needs it."""
        self._reserve: Reserve | None = None
        self.readings = [TrackReading()]
        self.episodes: list[Episode] = []
        """Those that have closed, until they are taken."""
        self.due = NEVER

    def current(self) -> Episode:
        return Episode([TrackStory(reading.unusual, reading.runs) for reading in self.readings])

    def step(self, time: int, events: list[Event]) -> None:
        """Take the edges of one instant."""
        if self.due < time:
            self.pass_time(time - 1)
        if self._unplanned and any(event.value and not event.baseline for event in events):
            self._lay_out(time)
        order, changed, regained = self.order, [], {}
        for event in events:
            owner, _, role = event.point.partition(".")
            if owner not in self._sections:
                self._on_contact(event, role)
                continue
            self._note_contact(owner, role, event)
            before, now = order.state.get(owner), None if owner in self._faulty else self._shown.get(owner)
            if now is None and before is not None:
                self._lose_sight(owner, event)
            elif now is not None and before is None:
                regained[owner] = now
            elif now is not before:
                changed.append((owner, event))
        if regained:
            self._regain_sight(regained, time)
        ready = []
        for section, event in changed:
            # A counter's fault may have come in the same instant.
            if section not in self.around.unknown:
                ready += order.add(section, event, self.around.plan)
        if ready or len(changed) < len(events):
            self._release(ready, time)
            self._conclude(time, events[-1])
        else:
            self.due = min(self.due, order.due)

    def pass_time(self, until: int) -> None:
        while (time := self.due) <= until:
            if ready := self.order.take(time):
                self._release(ready, time)
            else:
                self._apply(partial(overdue, time=time, around=self.around))
            self._conclude(time, ready[-1] if ready else Event(0, "", None, time))

    def finish(self, time: int) -> None:
        """The record ends, so no edge is held back any longer."""
        if held := self.order.take(NEVER):
            self._release(held, time)
            self._conclude(time, held[-1])

    def _note_contact(self, section: str, role: str, event: Event) -> None:
        if role == "occupied":
            self._shown[section] = None if event.value is None else bool(event.value)
        elif event.value == 0:
            self._faulty -= {section}
        elif event.value:
            self._faulty |= {section}
            self._undo_occupation_by_fault(section, moment_of(event))

    def _undo_occupation_by_fault(self, section: str, reported: Moment) -> None:
        if self._reserve and self._reserve.is_explained_by_fault(section, reported, self.order.slack):
            self.readings = self._reserve.readings

    def _on_contact(self, event: Event, role: str) -> None:
        if role == "annulment":
            self.demand.annulled = bool(event.value)
            return
        ready = self.order.take_before(event.point)
        if role == "locked" and event.value == 0 and not event.baseline:
            # A route may be reported released before the section that its train has entered.
            self.order.hold(event)
        else:
            ready.append(event)
        self._release(ready, event.time)

    def _release(self, events: list[Event], time: int) -> None:
        changes, around = [], self.around
        for event in events:
            owner = event.point.partition(".")[0]
            if owner in around.plan.position:
                changes.append(self.order.change_of(owner, event, time, around.plan))
            elif owner not in self._sections:
                around.note(event)
                moment = Moment(event.time - event.uncertainty, event.time)
                self._apply(partial(after_contact, point=event.point, moment=moment, around=around))
        while len(changes) > 1:
            together = [each for each in changes if each.moment.latest == changes[0].moment.latest]
            changes.remove(first := min(together, key=self._rank))
            self._follow(first)
        if changes:
            self._follow(changes[0])

    def _follow(self, change: SectionChange) -> None:
        readings = []
        for reading in self.readings:
            readings += following(reading, change, self.around)
        self._reserve = reserve = self._reserve and self._reserve.after(change)
        if reserve and not reserve.occupied:
            readings += reserve.if_it_flickered(change.moment, self.around)
        elif change.occupied and not reserve:
            self._reserve = Reserve(self.readings, change, frozenset({change.section}))
        self._keep(readings)

    def _rank(self, change: SectionChange) -> tuple[bool, int, str]:
        """Changes of one read have no order, so the one that is simplest to explain comes first."""
        cost = following(self.readings[0], change, self.around)[0].cost
        return not change.occupied, cost, change.section

    def _lose_sight(self, section: str, event: Event) -> None:
        self._release(self.order.take_before(f"{section}.occupied"), event.time)
        moment = Moment(event.time - event.uncertainty, event.time)
        self.order.lose(section)
        self._lost[section] = moment.earliest
        self.around.unknown |= {section}
        self._apply(partial(sight_lost, section=section, moment=moment))

    def _regain_sight(self, found: dict[str, bool], time: int) -> None:
        self._release(self.order.take(NEVER), time)
        around, state = self.around, self.order.state
        self._unplanned |= not found.keys() <= state.keys()
        self.order.regain(found, time)
        around.unknown = around.unknown.difference(found)
        if self._unplanned and (
            any(state.values()) or any(around.contacts.values()) or self.readings[0].trains
        ):
            self._lay_out(time)
            # The plan has changed, so each train is forgotten as if its sections were free, and found again.
            held = [name for each in self.readings for train in each.trains for name in train.held]
            found = dict.fromkeys(held, False) | found
        occupied = [
            name
            for name, shown in state.items()
            if shown and name in around.plan.position.keys() - around.plan.inside
        ]
        outage = Moment(min(self._lost.pop(name, -NEVER) for name in found), time)
        if outage.width > DROP_OUT_HEALS or any(each.trains for each in self.readings):
            around.watched_since = time
        self._apply(partial(sight_regained, found=found, occupied=occupied, outage=outage, around=around))

    def _lay_out(self, time: int) -> None:
        """A trigger and the warning are enough to judge, so an arrival section never read is unknown."""
        recorded = self.order.state.keys()
        unread: set[str] = set()
        if self._warning.first <= time:
            unread = {each[-1] for each in self._chains if each[-1] not in recorded and each[0] in recorded}
        self.around.unknown |= unread
        self.around.plan, self._unplanned = self._plan_of(recorded | unread), False

    def _apply(self, change: Callable[[TrackReading], TrackReading]) -> None:
        self._reserve = None
        self._keep(list(map(change, self.readings)))

    def _keep(self, readings: list[TrackReading]) -> None:
        """Keeps the cheapest readings within the margin, and only one of those that have the same trains."""
        if len(readings) == 1:
            self.readings = readings
            return
        readings.sort(key=lambda reading: reading.cost)
        most = readings[0].cost + COST_MARGIN
        kept: list[TrackReading] = []
        for each in readings:
            if each.cost + each.handicap <= most and all(each.trains != other.trains for other in kept):
                kept.append(each)
        self.readings = kept[:MOST_READINGS]

    def _conclude(self, time: int, cause: Event) -> None:
        if len(self.readings) > 1:
            self._close_episode(time)
        self.demand.note(self.readings, self.around, time, cause)
        if len(self.readings) == 1:
            self._collect_runs(time)
        due = self.order.due
        for reading in self.readings:
            for train in reading.trains:
                due = min(due, train.due)
        self.due = due

    def _close_episode(self, time: int) -> None:
        """Once no passage in dispute is open, the rules weigh the stories.

        Only the cheapest readings then go on, and their costs start again from nothing.
        """
        stories, places = self.current().stories, list(map(_places, self.readings))
        disputed = [
            run for story in stories for run in story.runs if any(run not in each.runs for each in stories)
        ]
        if disputed:
            last_end, agreed = max(run.ended for run in disputed), places.count(places[0]) == len(places)
            if last_end == NEVER or (not agreed and time < last_end + UNDECIDED_AT_MOST):
                return
            ended = [
                TrackStory(story.unusual, [run for run in story.runs if run.ending]) for story in stories
            ]
            self.episodes.append(Episode(ended, time))
        self.readings = [
            TrackReading(
                tuple(
                    copy_with(each, run=each.open_run, past=()) if disputed else each
                    for each in reading.trains
                )
            )
            for at, reading in enumerate(self.readings)
            if reading.cost == self.readings[0].cost and places[at] not in places[:at]
        ]

    def _collect_runs(self, time: int) -> None:
        """With one reading left, what has ended is certain, and a train long gone can be forgotten."""
        (reading,) = self.readings
        if not (reading.unusual or any(train.past or train.phase is Phase.GONE for train in reading.trains)):
            return
        trains, runs = [], [run for train in reading.trains for run in train.past]
        for train in reading.trains:
            left = next(reversed(train.left.values())).latest if train.left else -NEVER
            remembered = PATIENCE if train.axles_left or train.dropped else DROP_OUT_HEALS + self.order.slack
            if train.phase is not Phase.GONE or time <= left + remembered:
                trains.append(copy_with(train, past=()) if train.past else train)
            elif train.run:
                runs.append(train.run)
        self.readings = [TrackReading(tuple(trains))]
        if runs:
            self.episodes.append(Episode([TrackStory((), runs)], time))


def _places(reading: TrackReading) -> list[tuple[tuple[str, ...], int, Phase]]:
    present = ((each.held, each.sign, each.phase) for each in reading.trains if each.phase is not Phase.GONE)
    return sorted(present, key=itemgetter(0))
