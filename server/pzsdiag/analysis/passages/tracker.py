"""Turns the changes at one crossing, an instant at a time, into runs."""

from enum import IntEnum

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, Moment, moment_of
from pzsdiag.analysis.passages.claims import Claims
from pzsdiag.analysis.passages.occupancy import Basis, Change, Occupancy
from pzsdiag.analysis.passages.openings import Openings
from pzsdiag.analysis.passages.paths import SWITCH_ROLES, Path
from pzsdiag.analysis.passages.progress import OLDEST, Progress
from pzsdiag.analysis.passages.rivals import Reading, Rivals
from pzsdiag.analysis.passages.run import Run, Timer
from pzsdiag.analysis.traces import Trace
from pzsdiag.core.events import Event
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Crossing


class Demand(IntEnum):
    """The values of the trace that says whether anything calls for a warning that is on."""

    NONE = 0
    POSSIBLE = 1
    CERTAIN = 2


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
    def __init__(self, desk: Desk, crossing: Crossing) -> None:
        self._desk, self._crossing = desk, crossing
        self._logbook = desk.logbook(crossing.id)
        self._sections, self._claims = Occupancy(), Claims()
        self.progress = Progress(self._sections, to_ns(desk.limits(crossing.id).release_order_s))
        self.rivals: list[Rivals] = []
        self.demand = Trace()
        self._known_openings: Openings | None = None
        self._warning_since = Moment(-NEVER, -NEVER)
        self._warning_blur = 0

    @property
    def _openings(self) -> Openings:
        """Laid out when first needed, and again when another section turns out to be recorded."""
        if self._known_openings is None:
            self._known_openings = Openings(
                self._desk, self._crossing, self._sections, self._claims, self.progress
            )
        return self._known_openings

    def step(self, time: int, events: list[Event]) -> None:
        """Changes with one time have no order, so they are taken in the order in which a train makes them."""
        self.pass_time(time - 1)
        progress, recorded = self.progress, len(self._sections.state)
        if not (progress.moving or progress.closing or self.rivals):
            progress.blur = self._warning_blur
        changes, others, warning, blur = self._sort_out(events)
        progress.blur = max(progress.blur, blur)
        if len(self._sections.state) != recorded:
            self._known_openings = None
        for event in others:
            self._on_contact(event)
        if changes:
            self._on_sections(changes, time)
        if others:
            self._after_contacts(others, time)
        if warning:
            self._on_warning(warning)
        self._note_demand(time, blur)

    def _sort_out(self, events: list[Event]) -> tuple[list[Change], list[Event], Event | None, int]:
        changes: dict[str, Change] = {}
        others, warning, blur = [], None, 0
        for event in events:
            owner, _, role = event.point.partition(".")
            if event.uncertainty > blur and event.value is not None:
                blur = event.uncertainty
            if role == "warning":
                warning = event
            elif role not in ("occupied", "fault"):
                others.append(event)
            elif change := (self._sections.show if role == "occupied" else self._sections.fault)(
                owner, event
            ):
                changes[owner] = change
                if role == "fault":
                    self._disown(owner, change.moment)
        return list(changes.values()), others, warning, blur

    def _disown(self, section: str, moment: Moment) -> None:
        """A counter's fault may be reported just after the occupation that it caused."""
        for run in list(self.progress.moving):
            entered = run.entered.get(section)
            if entered and moment.earliest <= entered.latest + self.progress.tolerance:
                run.arrival_seen = run.arrival_seen and section != run.path.sections[-1]
                if run.opened == entered.latest:
                    self.progress.close(run, moment.latest)
                    self._logbook.remove(run)

    # Routes, switches and signals

    def _on_contact(self, event: Event) -> None:
        owner, _, role = event.point.partition(".")
        value = self._claims.contacts[event.point] = None if event.value is None else bool(event.value)
        moment = self._claims.since[event.point] = moment_of(event)
        if role == "locked" and value is False:
            self._claims.taken.discard(owner)
        for run in self.progress.moving:
            if run.passed_signal or owner not in (run.route, run.path.signal):
                continue
            if value is None:
                run.blind = min(run.blind, moment.earliest)
            elif role == "call_on" and value:
                run.terms = self._claims.terms(run.path)
            elif role == "locked" and not value:
                run.withdrawn = moment
                run.timers[Timer.WITHDRAWN] = event.time + self.progress.slack

    def _after_contacts(self, events: list[Event], time: int) -> None:
        for event in events:
            route = event.point.removesuffix(".locked")
            if event.baseline and all(run.route != route or run.cleared for run in self.progress.moving):
                self._claims.taken.discard(route)
        causes = [moment_of(event) for event in events if event.value]
        if causes and True in self._sections.state.values():
            self._open_waiting(max(causes), time)

    def _open_waiting(self, cause: Moment, time: int) -> None:
        self._openings.open_waiting(cause, time)

    # Sections

    def _on_sections(self, changes: list[Change], time: int) -> None:
        if len(changes) > 1:
            changes.sort(
                key=lambda change: (change.occupied is not None, not change.occupied, change.section)
            )
        occupied = [change for change in changes if change.occupied]
        for change in changes:
            if change.occupied:
                self._occupy(occupied.pop(self._next_occupation(occupied)), time)
            elif self.rivals and self._shown_to_rivals(change, time):
                continue
            elif change.occupied is None:
                for run in self.progress.moving:
                    if change.section in run.path.sections:
                        self.progress.lose_sight(run, change.moment.earliest, time)
            else:
                self.progress.free(change)
        if not all(change.seen for change in changes):
            self.progress.regain_sight()

    def _next_occupation(self, changes: list[Change]) -> int:
        """The one nearest ahead of a known train; failing that, the one furthest from the road."""
        if len(changes) == 1:
            return 0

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
        if self.rivals and self._shown_to_rivals(change, time):
            return
        openings = self._openings
        run = self.progress.claimant(section, moment)
        if run and seen and self._may_be_a_follower(run, section, moment):
            run = None
        if run:
            self.progress.enter(run, section, moment, seen)
        elif not seen:
            openings.mark_unknown_heading(section, Basis.BASELINE)
            self._open_waiting(moment, time)
        elif not openings.follow_outward(section, moment) and not self._arrives(section, moment):
            self._open_waiting(moment, time)

    def _may_be_a_follower(self, run: Run, section: str, moment: Moment) -> bool:
        """The arrival section is also the opposite trigger, and the run has been out of sight."""
        if run.arrived or section != run.path.sections[-1] or section not in self._openings.paths.approaching:
            return False
        if gap := run.gap:
            return not gap.dark and moment.earliest > gap.lost.latest + self.progress.tolerance
        return run.blind != NEVER and run.path.sections[-2] in run.held

    def _arrives(self, section: str, moment: Moment) -> bool:
        """Deal with the occupation if it is, or may be, the arrival of a train that nothing announced."""
        openings, paths = self._openings, self._openings.paths
        path = openings.feeder(section, moment)
        if section in paths.approaching and section not in paths.shunting:
            return path is not None and self._arrives_or_follows(path, moment)
        if section in paths.shunting and not (path and self._claims.applies(path)):
            run = openings.arriving(paths.shunting[section], moment)
            run.called = moment
            run.arrival_seen = not (path and self._claims.may_apply(path))
        elif section in paths.arriving:
            run = openings.arriving(path or paths.unannounced(section), moment)
        else:
            return False
        openings.adopt(run, moment.latest)
        self.progress.enter(run, section, moment)
        return True

    def _arrives_or_follows(self, path: Path, moment: Moment) -> bool:
        openings, progress, (near, far) = self._openings, self.progress, path.sections[-2:]
        links = openings.paths.links.get(far, [])
        starting = next(
            (link.path for link in links if not link.place and self._claims.applies(link.path)), None
        )
        if any(link.place and self._feeds(link.path.sections[link.place - 1]) for link in links):
            return False
        earlier = next((run for run in progress.moving if near in run.held and not run.arrived), None)
        others = any(run is not earlier for run in progress.moving + progress.closing)
        label = self._sections.label(near)
        just_started = progress.warning and self._warning_since.earliest >= moment.earliest - progress.slack
        if starting and (just_started or (others and label and label.basis is Basis.PASSED)):
            return False
        arrival = earlier or openings.arriving(path, moment)
        if not starting:
            if not earlier:
                openings.adopt(arrival, moment.latest)
            progress.enter(arrival, far, moment)
            return True
        reaction = self._desk.limits(self._crossing.id).reaction_s
        rivals = Rivals(
            arrival=arrival,
            follower=openings.approaching(starting, 0, moment),
            continues=earlier is not None,
            moment=moment,
            warned=progress.warning,
            follower_due=moment.latest
            + to_ns(reaction + (starting.approach.tzvs if starting.approach else 0)),
            tolerance=progress.slack,
            deadline=moment.latest + OLDEST,
            unclear=progress.warning is None
            or self._sections.state[near] is None
            or bool(others and progress.warning),
        )
        if self._sections.state[near] is False:
            rivals.near_freed = Change(near, False, self._sections.since[near], True)
        progress.reserved.add(far)
        self.rivals.append(rivals)
        return True

    def _feeds(self, section: str) -> bool:
        label = self._sections.label(section)
        return self._sections.state[section] is not False and not (label and label.basis is Basis.PASSED)

    # Rival readings

    def _shown_to_rivals(self, change: Change, time: int) -> bool:
        """True if the change has to wait for their outcome."""
        for rivals in list(self.rivals):
            if change.section in (rivals.near, rivals.far):
                if reading := rivals.on_section(change):
                    self._decide(rivals, reading, time, change)
                    return change is rivals.near_freed
                return True
            links = self._openings.paths.links.get(change.section, ())
            if change.occupied and any(path.sections[place + 1] == rivals.far for path, place in links):
                self._decide(rivals, Reading.ARRIVAL, time)
        return False

    def _decide(self, rivals: Rivals, reading: Reading, time: int, cause: Change | None = None) -> None:
        self.rivals.remove(rivals)
        progress, arrival, state = self.progress, rivals.arrival, self._sections.state
        progress.reserved.discard(rivals.far)
        # Replay what was held back as it was then: the cause has already changed the sections.
        now = {rivals.near: state[rivals.near], rivals.far: state[rivals.far]}
        if cause and cause is not rivals.near_freed and cause.occupied is not None:
            state[cause.section] = not cause.occupied
        if reading is Reading.ARRIVAL:
            if not rivals.continues:
                self._openings.adopt(arrival, time)
            arrival.arrival_seen = not rivals.unclear
            progress.enter(arrival, rivals.far, rivals.moment)
            if now[rivals.far] is False:
                self._sections.leaving[rivals.far].freed = time
        else:
            if rivals.continues:
                progress.close(arrival, time)
            rivals.follower.arrival_seen = not (rivals.unclear and cause is not None)
            self._openings.adopt(rivals.follower, time)
            if rivals.unclear and cause is not None:
                rivals.follower.blind = rivals.moment.earliest
            if state[rivals.near] and rivals.near not in self._sections.leaving:
                self._openings.mark_unknown_heading(rivals.near, Basis.BASELINE)
        if rivals.near_freed:
            progress.free(rivals.near_freed)
        state.update(now)

    # The warning, and time

    def _on_warning(self, event: Event) -> None:
        warning = None if event.value is None else bool(event.value)
        self._warning_since = moment_of(event)
        if warning is not None and (event.uncertainty or not event.baseline):
            self._warning_blur = event.uncertainty
        for rivals in list(self.rivals):
            if reading := rivals.on_warning(warning, not event.baseline, event.time):
                self._decide(rivals, reading, event.time)
        self.progress.set_warning(warning, event.time)

    def pass_time(self, until: int) -> None:
        while (time := self._next_deadline()) <= until:
            if rivals := next((each for each in self.rivals if each.deadline == time), None):
                self._decide(rivals, rivals.on_deadline(), time)
            else:
                run, timer = next(
                    (run, timer)
                    for run in self.progress.moving + self.progress.closing
                    for timer, due in run.timers.items()
                    if due == time
                )
                self._expire(run, timer, time)
            self._note_demand(time, 0)

    def _next_deadline(self) -> int:
        soonest = NEVER
        for run in self.progress.moving + self.progress.closing:
            soonest = min(soonest, *run.timers.values())
        for rivals in self.rivals:
            soonest = min(soonest, rivals.deadline)
        return soonest

    def _expire(self, run: Run, timer: Timer, time: int) -> None:
        del run.timers[timer]
        if timer is Timer.BACKED_OFF:
            self.progress.back_off(run, time)
        elif timer is Timer.LEFT_BEHIND:
            self._take_over(run, self.progress.release(run), time)
        else:
            for rivals in [each for each in self.rivals if each.arrival is run]:
                rivals.unclear = True
                self._decide(rivals, Reading.ARRIVAL, time)
            held = set(run.held)
            self.progress.close(run, time)
            if timer is Timer.VANISHED and run.route:
                self._claims.taken.discard(run.route)
            if timer is not Timer.WITHDRAWN:
                for section in held:
                    self._openings.mark_unknown_heading(section, Basis.BASELINE)
            if run.route and timer in (Timer.WITHDRAWN, Timer.VANISHED):
                self._open_waiting(Moment(time, time), time)

    def _take_over(self, run: Run, behind: set[str], time: int) -> None:
        """Sections stay occupied behind a train that has cleared the road: another train, or itself again."""
        path, openings = run.path, self._openings
        behind = {name for name in behind if self._sections.state[name] and not self.progress.holds(name)}
        if not behind or path.routes:
            return
        label = self._sections.leaving.get(path.sections[-1])
        went_through = run.blind == NEVER and label is not None and label.followed
        if went_through:
            follower = openings.approaching(path, max(map(path.sections.index, behind)), Moment(time, time))
            follower.called, follower.entered = None, {}
            openings.adopt(follower, time)
        else:
            for name in behind:
                openings.mark_unknown_heading(name, Basis.LIKELY)

    def _note_demand(self, time: int, blur: int) -> None:
        demand = self._demand() if self.progress.warning else Demand.NONE
        if not self.demand.events or self.demand.events[-1].value != demand:
            self.demand.extend([Event(0, "", demand, time, blur)])

    def _demand(self) -> Demand | None:
        contacts, own = self._claims.contacts, self._crossing.id
        calling = [run for run in self.progress.moving if not run.cleared]
        if contacts.get(f"{own}.manual_close") or contacts.get(f"{own}.failure"):
            return Demand.CERTAIN
        if calling:
            return Demand.POSSIBLE if all(run.gone for run in calling) else Demand.CERTAIN
        if self.rivals or self.progress.moving or self._may_be_called():
            return Demand.POSSIBLE
        return None if None in self._sections.state.values() or None in contacts.values() else Demand.NONE

    def _may_be_called(self) -> bool:
        paths, state = self._openings.paths, self._sections.state
        for section, label in self._sections.leaving.items():
            if label.basis is not Basis.PASSED and state[section] and section in paths.always_calling:
                return True
        return bool(self._claims.contacts) and any(map(self._claims.free_route, paths.every))
