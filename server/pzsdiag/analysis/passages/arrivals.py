"""Arrivals that no open run had announced, and those that cannot at once be told from a following train."""

from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.analysis.passages.occupancy import Basis, Change
from pzsdiag.analysis.passages.openings import Openings
from pzsdiag.analysis.passages.paths import Path
from pzsdiag.analysis.passages.progress import OLDEST
from pzsdiag.analysis.passages.rivals import Reading, Rivals
from pzsdiag.analysis.passages.run import Run, Timer
from pzsdiag.core.times import to_ns

_EMPTY, _GOING_AWAY, _UNKNOWN, _JUST_LEFT, _OCCUPIED = range(5)


class Arrivals:
    __slots__ = ("_limits", "_openings", "rivals")

    def __init__(self, openings: Openings, limits: Limits) -> None:
        self._openings, self._limits = openings, limits
        self.rivals: list[Rivals] = []

    def in_doubt(self, run: Run, section: str, moment: Moment) -> bool:
        """The run has been out of sight, and another train could explain the occupation as well."""
        if run.arrived or section != run.path.sections[-1] or (run.blind == NEVER and not run.gaps):
            return False
        if section not in self._openings.paths.approaching:
            feeder = self._feeder(section, moment)
            return run.blind != NEVER and feeder is not None and feeder.sign != run.path.sign
        if gap := run.gap:
            return not gap.dark and moment.earliest > gap.lost.latest + self._openings.progress.tolerance
        return run.blind != NEVER and run.path.sections[-2] in run.held

    def explain(self, section: str, moment: Moment) -> bool:
        """True if the occupation is, or may be, an arrival."""
        openings = self._openings
        paths, claims, path = openings.paths, openings.claims, self._feeder(section, moment)
        if section in paths.shunting and not (path and claims.applies(path)):
            run = openings.arriving(paths.shunting[section], moment)
            run.called, run.arrival_seen = moment, not (path and claims.may_apply(path))
        elif section in paths.approaching:
            return path is not None and self._arrives_or_follows(path, moment)
        elif section in paths.arriving:
            run = openings.arriving(path or paths.unannounced(section), moment)
            if path and not path.sign:
                run.called = Moment(-NEVER, moment.latest)
        else:
            return False
        openings.adopt(run, moment.latest)
        openings.progress.enter(run, section, moment)
        return True

    def _feeder(self, section: str, moment: Moment) -> Path | None:
        """The path along which the train has most likely come; with no direction if either side will do."""
        paths, claims = self._openings.paths, self._openings.claims
        ranked = {
            path: (claims.applies(path), claims.may_apply(path), standing)
            for path in paths.arriving.get(section, ())
            if len(path.sections) > 1 and (standing := self._standing(path, moment))
        }
        if not ranked:
            return None
        best = max(ranked, key=ranked.__getitem__)
        least = (True, True, min(ranked[best][2], _UNKNOWN))
        either_side = any(path.sign != best.sign and rank >= least for path, rank in ranked.items())
        return paths.unannounced(section) if either_side and section not in paths.approaching else best

    def _standing(self, path: Path, moment: Moment) -> int:
        """How likely the section before the arrival is to have held the train."""
        sections, near = self._openings.sections, path.sections[-2]
        state, label = sections.state[near], sections.leaving.get(near)
        passed = label is not None and label.basis is Basis.PASSED
        if state is False:
            patience = path.dark.get(len(path.sections) - 2, self._openings.progress.tolerance)
            just_left = label and not passed and moment.earliest <= label.freed + patience
            return _JUST_LEFT if just_left else _EMPTY
        return _UNKNOWN if state is None else _GOING_AWAY if passed else _OCCUPIED

    def _arrives_or_follows(self, path: Path, moment: Moment) -> bool:
        openings, (near, far) = self._openings, path.sections[-2:]
        progress, links = openings.progress, openings.paths.links.get(far, [])
        earlier = next((run for run in progress.moving if near in run.held and not run.arrived), None)
        arrival = earlier or openings.arriving(path, moment)
        starting = next((path for path, place in links if not place and openings.claims.applies(path)), None)
        if starting:
            return self._contest(arrival, earlier is not None, starting, moment)
        if not earlier:
            openings.adopt(arrival, moment.latest)
        # With a train of unknown heading beyond it too, either may have moved.
        arrival.arrival_seen = not any(
            self._may_come_from(path.sections[place - 1]) for path, place in links if place
        )
        progress.enter(arrival, far, moment)
        return True

    def _may_come_from(self, section: str) -> bool:
        sections = self._openings.sections
        return sections.state[section] is not False and not sections.passed(section)

    def _contest(self, arrival: Run, continues: bool, starting: Path, moment: Moment) -> bool:
        """False if it is plainly a following train."""
        progress, sections, near = self._openings.progress, self._openings.sections, arrival.path.sections[-2]
        others = any(run is not arrival for run in progress.moving + progress.closing)
        just_started = (
            progress.warning and progress.warning_since.earliest >= moment.earliest - progress.slack
        )
        if just_started or (others and sections.passed(near)):
            return False
        rivals = Rivals(
            arrival=arrival,
            follower=self._openings.approaching(starting, 0, moment),
            continues=continues,
            near_passed=sections.passed(near),
            moment=moment,
            warned=progress.warning,
            follower_due=moment.latest + to_ns(self._limits.delay_s(starting.approach)),
            tolerance=progress.slack,
            deadline=moment.latest + OLDEST,
            unclear=None in (progress.warning, sections.state[near]) or bool(others and progress.warning),
        )
        if sections.state[near] is False:
            rivals.near_freed = Change(near, False, sections.since[near], True)
        progress.reserved.add(rivals.far)
        progress.wake_by(rivals.deadline)
        self.rivals.append(rivals)
        return True

    def withhold(self, change: Change, time: int) -> bool:
        """Show a change to the rivals. True if it is theirs to deal with."""
        for rivals in list(self.rivals):
            if change.section in (rivals.near, rivals.far):
                if reading := rivals.on_section(change):
                    self.decide(rivals, reading, time, change)
                    return change is rivals.near_freed
                return True
            links = self._openings.paths.links.get(change.section, ())
            if change.occupied and any(path.sections[place + 1] == rivals.far for path, place in links):
                self.decide(rivals, Reading.ARRIVAL, time)
        return False

    def on_warning(self, warning: bool | None, seen: bool, time: int) -> None:
        for rivals in list(self.rivals):
            if reading := rivals.on_warning(warning, seen, time):
                self.decide(rivals, reading, time)
        self._openings.progress.wake_by(min((each.deadline for each in self.rivals), default=NEVER))

    def give_up(self, run: Run, time: int) -> None:
        for rivals in [each for each in self.rivals if each.arrival is run]:
            rivals.unclear = True
            self.decide(rivals, Reading.ARRIVAL, time)

    def decide(self, rivals: Rivals, reading: Reading, time: int, cause: Change | None = None) -> None:
        self.rivals.remove(rivals)
        progress, state = self._openings.progress, self._openings.sections.state
        progress.reserved.discard(rivals.far)
        # What was held back is replayed as it was then, before the change that has decided it.
        now = {rivals.near: state[rivals.near], rivals.far: state[rivals.far]}
        if cause and cause is not rivals.near_freed and cause.occupied is not None:
            state[cause.section] = not cause.occupied
        if reading is Reading.ARRIVAL:
            self._as_arrival(rivals, time)
            if now[rivals.far] is False:
                self._openings.sections.leaving[rivals.far].freed = time
        else:
            self._as_follower(rivals, time, by_sections=cause is not None)
        if rivals.near_freed:
            progress.free(rivals.near_freed)
        state.update(now)

    def _as_arrival(self, rivals: Rivals, time: int) -> None:
        if not rivals.continues:
            self._openings.adopt(rivals.arrival, time)
        rivals.arrival.arrival_seen = not rivals.unclear
        rivals.arrival.timers.pop(Timer.BLIND_TOO_LONG, None)
        self._openings.progress.enter(rivals.arrival, rivals.far, rivals.moment)

    def _as_follower(self, rivals: Rivals, time: int, by_sections: bool) -> None:
        openings, follower = self._openings, rivals.follower
        if rivals.continues:
            openings.progress.close(rivals.arrival, time)
        openings.adopt(follower, time)
        may_have_arrived = rivals.warned and not rivals.near_passed
        if (by_sections and rivals.unclear) or (may_have_arrived and (by_sections or rivals.cut_short)):
            # An arrival would look the same, with another train behind it or a warning that ends early.
            follower.arrival_seen, follower.blind = False, rivals.moment.earliest
        if openings.sections.state[rivals.near] and rivals.near not in openings.sections.leaving:
            openings.mark_unknown_heading(rivals.near, Basis.BASELINE)
