"""Explains an occupation in an approach that no open run accounts for: a train leaving, or a new one."""

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, Moment, is_open, later
from pzsdiag.analysis.passages.claims import Claims
from pzsdiag.analysis.passages.occupancy import Basis, Leaving, Occupancy
from pzsdiag.analysis.passages.paths import Path, Paths
from pzsdiag.analysis.passages.progress import Progress
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.rule import stable_id
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Crossing


class Openings:
    __slots__ = ("_crossing", "_desk", "_laid_out", "_paths", "claims", "logbook", "progress", "sections")

    def __init__(self, desk: Desk, crossing: Crossing) -> None:
        self._desk, self._crossing, self.logbook = desk, crossing, desk.logbook(crossing.id)
        self.sections, self.claims = Occupancy(), Claims()
        self.progress = Progress(self.sections, to_ns(desk.limits(crossing.id).release_order_s))
        self._paths: Paths | None = None
        self._laid_out = 0

    @property
    def paths(self) -> Paths:
        """Laid out when first needed, and again when another section turns out to be recorded."""
        if self._paths is None or self._laid_out != len(self.sections.state):
            desk, crossing, recorded = self._desk, self._crossing, self.sections.state
            self._paths = Paths(desk.site, crossing, desk.survey.chains[crossing.id], recorded)
            self._laid_out = len(recorded)
        return self._paths

    def mark_unknown_heading(self, section: str, basis: Basis) -> None:
        links = self.paths.links.get(section)
        self.sections.leaving[section] = Leaving(-links[0].path.sign if links else 0, basis)

    def follow_outward(self, section: str, moment: Moment) -> bool:
        """Mark the section if the train in it came from the road."""
        for path, place in self.paths.links.get(section, ()):
            if not (path.switches and self.claims.leads_away(path, place)) and (
                basis := self._came_from(path, place, moment)
            ):
                self.sections.leaving[section] = Leaving(-path.sign, basis)
                return True
        return False

    def _came_from(self, path: Path, place: int, moment: Moment) -> Basis | None:
        inner = path.sections[place + 1]
        label, state = self.sections.leaving.get(inner), self.sections.state[inner]
        if label and label.sign != path.sign and state is not None:
            dark = path.dark.get(place)
            patience = dark if dark and not label.followed else self.progress.tolerance
            if moment.earliest <= label.freed + patience:
                label.followed = True
                return Basis.LIKELY if dark and label.basis is Basis.PASSED else label.basis
        # After an outage, what stands there may be another train than the one that was seen, going away.
        ahead = (run for run in self.progress.moving if run.path.sign == path.sign and inner in run.held)
        if any(run.blind != NEVER for run in ahead):
            return Basis.BASELINE
        # A short or unseen section may not have shown the train that is crossing it.
        if state is None or (not state and inner in path.short):
            for run in self.progress.moving:
                if run.path.sign == -path.sign and inner in run.path.sections[run.head : run.head + 2]:
                    return Basis.PASSED if state is False else Basis.BASELINE
        return None

    def open_waiting(self, cause: Moment, time: int) -> None:
        """Open a run for each train that stands unclaimed in an approach that applies."""
        for path in self.paths.every:
            for place in reversed(range(len(path.sections) - 1)):
                if self.sections.state[path.sections[place]] and self._is_waiting(path, place):
                    self.adopt(self.approaching(path, place, cause), time)

    def _is_waiting(self, path: Path, place: int) -> bool:
        section, route = path.sections[place], self.claims.free_route(path)
        if (path.routes and not route) or self.progress.holds(section) or not self.claims.counts(path, place):
            return False
        label = self.sections.leaving.get(section)
        if label is None or route is None:
            return label is None
        # A route turns a train round on a station track, or when it shunts; on the line it may be going away.
        turns = self._desk.site.routes[route].kind == "shunt" or section in self._desk.survey.station_tracks
        return label.basis is Basis.BASELINE or (turns and place == path.last_before_signal)

    def approaching(self, path: Path, place: int, cause: Moment) -> Run:
        """A run with its head in a section, and its tail in those that are occupied behind it."""
        sections, run = self.sections, self._run(path, place, cause.latest)
        called = sections.since[path.sections[place]]
        for back in reversed(range(place + 1)):
            name = path.sections[back]
            own = back == place or (not self.progress.holds(name) and self.claims.counts(path, back))
            if not (sections.state[name] and own):
                break
            run.held.add(name)
            label = sections.leaving.get(name)
            if label is None:
                run.entered[name] = called = sections.since[name]
            elif label.basis is Basis.BASELINE:
                run.entered[name] = called = Moment(-NEVER, sections.since[name].latest)
        if run.route:
            called = later(called, self.claims.since[f"{run.route}.locked"])
        run.called = later(called, cause) if path.switches else called
        return run

    def arriving(self, path: Path, moment: Moment) -> Run:
        """A run whose first sure sign is its arrival."""
        run = self._run(path, max(0, len(path.sections) - 2), moment.latest)
        for near in path.sections[-2:-1]:
            state, label = self.sections.state[near], self.sections.leaving.get(near)
            if state is None or (label and label.basis is Basis.BASELINE):
                run.called = Moment(-NEVER, moment.latest)
            if state is not False:
                run.held.add(near)
        return run

    def _run(self, path: Path, head: int, time: int) -> Run:
        # Both readings of a doubtful occupation get the same id.
        identity = stable_id(self._crossing.id, time, self.logbook.opened_at(time))
        route = self.claims.free_route(path)
        return Run(identity, path, self.claims.terms(path), time, time, None, head, set(), {}, time, route)

    def adopt(self, run: Run, time: int) -> None:
        run.certain = time
        for section in run.held:
            self.sections.leaving.pop(section, None)
        if run.route:
            self.claims.taken.add(run.route)
        if run.head > run.path.last_before_signal:
            run.passed_signal = Moment(run.opened, run.opened)
        self.progress.add(run)
        self.logbook.add(run)
        unknown = None in map(self.sections.state.get, run.path.sections)
        if unknown or (run.route and run.called and is_open(run.called.earliest)):
            self.progress.lose_sight(run, run.opened, time)
            self.progress.regain_sight()

    def take_over(self, run: Run, behind: set[str], time: int) -> None:
        """Sections stay occupied behind a train that has cleared the road: another train, or itself again."""
        path = run.path
        behind = {name for name in behind if self.sections.state[name] and not self.progress.holds(name)}
        if not behind or path.routes:
            return
        went_through = any(
            name != path.sections[-1] and label.sign == path.sign and self.sections.passed(name)
            for name, label in self.sections.leaving.items()
        )
        if run.blind == NEVER and went_through:
            follower = self.approaching(path, max(map(path.sections.index, behind)), Moment(time, time))
            follower.called, follower.entered = None, {}
            self.adopt(follower, time)
        else:
            for name in behind:
                self.mark_unknown_heading(name, Basis.LIKELY)
