"""Turns the changes at one crossing, an instant at a time, into runs."""

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, Moment, moment_of
from pzsdiag.analysis.passages.arrivals import Arrivals
from pzsdiag.analysis.passages.demand import Demand, demand_of
from pzsdiag.analysis.passages.occupancy import Basis, Change
from pzsdiag.analysis.passages.openings import Openings
from pzsdiag.analysis.passages.paths import SWITCH_ROLES
from pzsdiag.analysis.passages.run import Run, Timer
from pzsdiag.analysis.traces import Trace
from pzsdiag.core.events import Event
from pzsdiag.site.crossing import Crossing


def inputs_of(crossing: Crossing, sections: tuple[str, ...]) -> tuple[str, ...]:
    points = [f"{crossing.id}.{role}" for role in ("warning", "manual_close", "failure")]
    points += [f"{section}.{role}" for section in sections for role in ("occupied", "fault")]
    for approach in crossing.approach:
        points += [f"{route}.locked" for route in approach.routes]
        points += [f"{switch}.{SWITCH_ROLES[position]}" for switch, position in approach.switches.items()]
        if approach.kind == "call_on" and approach.signal:
            points.append(f"{approach.signal}.call_on")
    return tuple(dict.fromkeys(points))


class Tracker:
    __slots__ = (
        "_claims",
        "_demanded",
        "_openings",
        "_sections",
        "_warning_blur",
        "arrivals",
        "demand",
        "progress",
    )

    def __init__(self, desk: Desk, crossing: Crossing) -> None:
        openings = self._openings = Openings(desk, crossing)
        self._sections, self._claims, self.progress = openings.sections, openings.claims, openings.progress
        self.arrivals = Arrivals(openings, desk.limits(crossing.id))
        self.demand = Trace()
        self._demanded: int | None = -1
        self._warning_blur = 0

    def step(self, time: int, events: list[Event]) -> None:
        """Changes with one time have no order, so they are taken in the order in which a train makes them."""
        progress = self.progress
        if progress.due < time:
            self.pass_time(time - 1)
        if not (progress.moving or progress.closing or self.arrivals.rivals):
            progress.blur = self._warning_blur
        changes: dict[str, Change] = {}
        contacts, warning, blur = [], None, 0
        for event in events:
            owner, _, role = event.point.partition(".")
            if event.uncertainty > blur and event.value is not None:
                blur = event.uncertainty
                progress.blur = max(progress.blur, blur)
            if role == "warning":
                warning = event
            elif role not in ("occupied", "fault"):
                contacts.append(event)
            elif (
                change := self._sections.show(owner, event)
                if role == "occupied"
                else self._on_fault(owner, event)
            ):
                changes[owner] = change
        for event in contacts:
            self._on_contact(event)
        if changes:
            self._on_sections(list(changes.values()), time)
        if contacts:
            self._after_contacts(contacts, time)
        if warning:
            self._on_warning(warning)
        self._note_demand(time, blur)

    def _on_fault(self, section: str, event: Event) -> Change | None:
        """A counter's fault may be reported just after the occupation that it caused."""
        change = self._sections.fault(section, event)
        for run in list(self.progress.moving if change and event.value else ()):
            entered = run.entered.get(section)
            if entered and event.time - event.uncertainty <= entered.latest + self.progress.tolerance:
                run.arrival_seen = run.arrival_seen and section != run.path.sections[-1]
                if run.opened == entered.latest:
                    self.progress.close(run, event.time)
                    self._openings.logbook.remove(run)
        return change

    def _on_contact(self, event: Event) -> None:
        owner, _, role = event.point.partition(".")
        value = self._claims.record(owner, role, event)
        for run in self.progress.moving:
            if run.passed_signal or owner not in (run.route, run.path.signal):
                continue
            if value is None:
                run.blind = min(run.blind, event.time - event.uncertainty)
            elif role == "call_on" and value:
                run.terms = self._claims.terms(run.path)
            elif role == "locked" and not value:
                run.withdrawn = Moment(run.blind, event.time) if event.baseline else moment_of(event)
                self.progress.set_timer(run, Timer.WITHDRAWN, event.time + self.progress.slack)

    def _after_contacts(self, events: list[Event], time: int) -> None:
        for event in events:
            # During an outage a route may have been released and locked again for the next train.
            route = event.point.removesuffix(".locked")
            if event.baseline and all(run.route != route or run.cleared for run in self.progress.moving):
                self._claims.taken.discard(route)
        causes = [moment_of(event) for event in events if event.value]
        if causes and True in self._sections.state.values():
            self._openings.open_waiting(max(causes), time)

    def _on_sections(self, changes: list[Change], time: int) -> None:
        """What is lost from sight first, then what becomes occupied, then what becomes free."""
        occupied = changes
        if len(changes) > 1:
            changes.sort(
                key=lambda change: (change.occupied is not None, not change.occupied, change.section)
            )
            occupied = [change for change in changes if change.occupied]
            self.progress.reserved.update(change.section for change in occupied)
        for change in changes:
            if change.occupied:
                change = change if occupied is changes else occupied.pop(self._next_occupation(occupied))
                self.progress.reserved.discard(change.section)
            if not (self.arrivals.rivals and self.arrivals.withhold(change, time)):
                self._on_section(change, time)
            if not change.seen:
                self.progress.regain_sight()

    def _on_section(self, change: Change, time: int) -> None:
        if change.occupied:
            self._occupy(change, time)
        elif change.occupied is False:
            self.progress.free(change)
        else:
            for run in self.progress.moving:
                if change.section in run.path.sections:
                    self.progress.lose_sight(run, change.moment.earliest, time)

    def _next_occupation(self, changes: list[Change]) -> int:
        """The one nearest ahead of a known train; failing that, the one furthest from the road."""

        def rank(number: int) -> tuple[int, int]:
            section, _, moment, _ = changes[number]
            if run := self.progress.claimant(section, moment):
                return 0, run.path.sections.index(section)
            links = self._openings.paths.links.get(section)
            if not links:
                return 3, 0
            path, place = links[0]
            return (1 if self._sections.label(path.sections[place + 1]) else 2), place

        return min(range(len(changes)), key=rank)

    def _occupy(self, change: Change, time: int) -> None:
        section, _, moment, seen = change
        openings, run = self._openings, self.progress.claimant(section, moment)
        if run and not (seen and self.arrivals.in_doubt(run, section, moment)):
            self.progress.enter(run, section, moment, seen)
        elif not seen:
            openings.mark_unknown_heading(section, Basis.BASELINE)
            openings.open_waiting(moment, time)
        elif not openings.follow_outward(section, moment) and not self.arrivals.explain(section, moment):
            openings.open_waiting(moment, time)

    def _on_warning(self, event: Event) -> None:
        warning = None if event.value is None else bool(event.value)
        if warning is not None and (event.uncertainty or not event.baseline):
            self._warning_blur = event.uncertainty
        if self.arrivals.rivals:
            self.arrivals.on_warning(warning, not event.baseline, event.time)
        self.progress.set_warning(warning, moment_of(event))

    def pass_time(self, until: int) -> None:
        progress, rivals = self.progress, self.arrivals.rivals
        while progress.due <= until:
            timers = [
                (due, run, timer)
                for run in progress.moving + progress.closing
                for timer, due in run.timers.items()
            ]
            time = progress.due = min(
                [each[0] for each in timers] + [each.deadline for each in rivals], default=NEVER
            )
            if time > until:
                return
            if overdue := next((each for each in rivals if each.deadline == time), None):
                self.arrivals.decide(overdue, overdue.on_deadline(), time)
            else:
                self._expire(*next((run, timer) for due, run, timer in timers if due == time), time)
            self._note_demand(time, 0)

    def _expire(self, run: Run, timer: Timer, time: int) -> None:
        del run.timers[timer]
        if timer is Timer.BACKED_OFF:
            self.progress.back_off(run, time)
        elif timer is Timer.LEFT_BEHIND:
            self._openings.take_over(run, self.progress.release(run), time)
        else:
            self.arrivals.give_up(run, time)
            held = set(run.held) if timer is not Timer.WITHDRAWN else ()
            self.progress.close(run, time)
            for section in held:
                self._openings.mark_unknown_heading(section, Basis.BASELINE)
            if run.route and timer is Timer.VANISHED:
                self._claims.taken.discard(run.route)
            if run.route and timer in (Timer.WITHDRAWN, Timer.VANISHED):
                self._openings.open_waiting(Moment(time, time), time)

    def _note_demand(self, time: int, blur: int) -> None:
        demand = (
            demand_of(self._openings, bool(self.arrivals.rivals)) if self.progress.warning else Demand.NONE
        )
        if demand != self._demanded:
            self._demanded = demand
            self.demand.events.append(Event(0, "", demand, time, blur))
