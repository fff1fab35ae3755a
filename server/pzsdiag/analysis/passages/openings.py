"""Explains an occupation that no open run accounts for: a train leaving, a new train, or an arrival."""

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, Moment, is_open, later
from pzsdiag.analysis.passages.claims import Claims
from pzsdiag.analysis.passages.occupancy import Basis, Leaving, Occupancy
from pzsdiag.analysis.passages.paths import Path, Paths
from pzsdiag.analysis.passages.progress import Progress
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.rule import stable_id
from pzsdiag.site.crossing import Crossing


class Openings:
    __slots__ = ("_claims", "_crossing", "_desk", "_logbook", "_progress", "_sections", "paths")

    def __init__(
        self, desk: Desk, crossing: Crossing, sections: Occupancy, claims: Claims, progress: Progress
    ) -> None:
        self._desk, self._crossing, self._logbook = desk, crossing.id, desk.logbook(crossing.id)
        self.paths = Paths(desk.site, crossing, desk.survey.chains[crossing.id], sections.state)
        self._sections, self._claims, self._progress = sections, claims, progress

    def mark_unknown_heading(self, section: str, basis: Basis) -> None:
        links = self.paths.links.get(section)
        self._sections.leaving[section] = Leaving(-links[0].path.sign if links else 0, basis)

    def follow_outward(self, section: str, moment: Moment) -> bool:
        """Mark the section if the train in it came from the road."""
        for path, place in self.paths.links.get(section, ()):
            if not self._claims.leads_away(path, place) and (basis := self._came_from(path, place, moment)):
                self._sections.leaving[section] = Leaving(-path.sign, basis)
                return True
        return False

    def _came_from(self, path: Path, place: int, moment: Moment) -> Basis | None:
        inner, dark = path.sections[place + 1], path.dark.get(place)
        label, state = self._sections.leaving.get(inner), self._sections.state[inner]
        if label and label.sign != path.sign and state is not None:
            patience = dark if dark and not label.followed else self._progress.tolerance
            if moment.earliest <= label.freed + patience:
                label.followed = True
                return Basis.LIKELY if dark and label.basis is Basis.PASSED else label.basis
        # A short or unseen section may not have shown the train that is crossing it.
        hidden = state is None or (not state and inner in path.short)
        oncoming = (run for run in self._progress.moving if run.path.sign == -path.sign)
        if hidden and any(inner in run.path.sections[run.head : run.head + 2] for run in oncoming):
            return Basis.PASSED if state is False else Basis.BASELINE
        return None

    def feeder(self, section: str, moment: Moment) -> Path | None:
        """The path along which a train that nothing announced has most likely arrived."""
        ranked = [
            (self._claims.applies(path), self._claims.may_apply(path), standing, -order, path)
            for order, path in enumerate(self.paths.arriving.get(section, ()))
            if len(path.sections) > 1 and (standing := self._standing(path, moment))
        ]
        return max(ranked)[-1] if ranked else None

    def _standing(self, path: Path, moment: Moment) -> int:
        """How good a candidate the section before the arrival is; 0 for none."""
        near = path.sections[-2]
        state, label = self._sections.state[near], self._sections.leaving.get(near)
        passed = label is not None and label.basis is Basis.PASSED
        if state is False:
            patience = path.dark.get(len(path.sections) - 2, self._progress.tolerance)
            return 3 if label and not passed and moment.earliest <= label.freed + patience else 0
        if state is None:
            return 2
        return 1 if passed else 4

    def open_waiting(self, cause: Moment, time: int) -> None:
        """Open a run for each train that stands unclaimed in an approach that applies."""
        for path in self.paths.every:
            while self._claims.applies(path) and (place := self._innermost(path)) is not None:
                self.adopt(self.approaching(path, place, cause), time)

    def _innermost(self, path: Path) -> int | None:
        for place in reversed(range(len(path.sections) - 1)):
            section = path.sections[place]
            if (
                self._sections.state[section]
                and self._is_waiting(path, place)
                and self._claims.counts(path, place)
            ):
                return place
        return None

    def _is_waiting(self, path: Path, place: int) -> bool:
        section = path.sections[place]
        label = self._sections.leaving.get(section)
        if self._progress.holds(section):
            return False
        if label is None:
            return True
        # A route turns a train round on a station track, or when it shunts; on the line it may be going away.
        route = self._claims.free_route(path)
        if route is None:
            return False
        turns = self._desk.site.routes[route].kind == "shunt" or section in self._desk.survey.station_tracks
        return label.basis is Basis.BASELINE or (turns and place == path.last_before_signal)

    def approaching(self, path: Path, place: int, cause: Moment) -> Run:
        """A run with its head in a section, and its tail in those that are occupied behind it."""
        sections, route = self._sections, self._claims.free_route(path)
        run = self._run(path, place, cause.latest, route)
        first_call = sections.since[path.sections[place]]
        for name in reversed(path.sections[: place + 1]):
            if not sections.state[name] or self._progress.holds(name):
                break
            run.held.add(name)
            label = sections.leaving.get(name)
            if label is None:
                run.entered[name] = first_call = sections.since[name]
            elif label.basis is Basis.BASELINE:
                run.entered[name] = first_call = Moment(-NEVER, sections.since[name].latest)
        if path.switches or not route:
            first_call = (
                first_call if is_open(first_call.earliest) and not route else later(first_call, cause)
            )
        run.called = later(first_call, self._claims.since[f"{route}.locked"]) if route else first_call
        return run

    def arriving(self, path: Path, moment: Moment) -> Run:
        """A run whose first sure sign is its arrival."""
        last = len(path.sections) - 1
        run = self._run(path, max(0, last - 1), moment.latest, self._claims.free_route(path))
        if last:
            near = path.sections[last - 1]
            label = self._sections.leaving.get(near)
            if self._sections.state[near] is None or (label and label.basis is Basis.BASELINE):
                run.called = Moment(-NEVER, moment.latest)
            run.held.update(name for name in path.sections[-2:-1] if self._sections.state[name] is not False)
        return run

    def _run(self, path: Path, head: int, time: int, route: str | None) -> Run:
        # Both readings of a doubtful occupation get the same id.
        identity = stable_id(self._crossing, time, self._logbook.opened_at(time))
        return Run(identity, path, self._claims.terms(path), time, time, None, head, set(), {}, time, route)

    def adopt(self, run: Run, time: int) -> None:
        run.certain = time
        for section in run.held:
            self._sections.leaving.pop(section, None)
        if run.route:
            self._claims.taken.add(run.route)
        if run.head > run.path.last_before_signal:
            run.passed_signal = Moment(run.opened, run.opened)
        self._progress.add(run)
        self._logbook.add(run)
        unknown = any(self._sections.state[name] is None for name in run.path.sections)
        if unknown or (run.route and run.called and is_open(run.called.earliest)):
            self._progress.lose_sight(run, run.opened, time)
            self._progress.regain_sight()
