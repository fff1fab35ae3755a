"""Moves the runs that are open: section by section to the road, over it, and to their end."""

from pzsdiag.analysis.moments import NEVER, Moment, later
from pzsdiag.analysis.passages.occupancy import Basis, Change, Leaving, Occupancy
from pzsdiag.analysis.passages.run import Gap, Run, Timer
from pzsdiag.core.times import DAY, MINUTE, SECOND

OLDEST = DAY
"""After this a passage is closed as it stands, so that a stuck section holds no memory."""
_LONGEST_BLIND = 10 * MINUTE
_LONGEST_VANISHED = 10 * SECOND


class Progress:
    __slots__ = (
        "_sections",
        "blur",
        "closing",
        "due",
        "moving",
        "reserved",
        "tolerance",
        "warning",
        "warning_since",
    )

    def __init__(self, sections: Occupancy, tolerance: int) -> None:
        self._sections = sections
        self.tolerance = tolerance
        """How far out of order sections may be reported."""
        self.blur = 0
        """The largest uncertainty seen since the crossing was last at rest."""
        self.warning: bool | None = None
        self.warning_since = Moment(-NEVER, -NEVER)
        self.due = NEVER
        """No timer runs out before this."""
        self.moving: list[Run] = []
        """Runs that still claim sections, oldest first."""
        self.closing: list[Run] = []
        """Runs that have cleared the road, and wait for the warning to end."""
        self.reserved: set[str] = set()
        """Sections whose occupation is not explained yet."""

    @property
    def slack(self) -> int:
        return self.tolerance + self.blur

    def wake_by(self, time: int) -> None:
        if time < self.due:
            self.due = time

    def set_timer(self, run: Run, timer: Timer, time: int) -> None:
        run.timers[timer] = time
        self.wake_by(time)

    def add(self, run: Run) -> None:
        self.set_timer(run, Timer.TOO_OLD, run.certain + OLDEST)
        self.moving.append(run)

    def holds(self, section: str) -> bool:
        return section in self.reserved or any(section in run.held for run in self.moving)

    def claimant(self, section: str, moment: Moment) -> Run | None:
        """The run that explains an occupation: of those that could, the one furthest on."""
        best = None
        for run in self.moving:
            if self._could_enter(run, section, moment) and (best is None or run.head > best.head):
                best = run
        return best

    def _could_enter(self, run: Run, section: str, moment: Moment) -> bool:
        path = run.path
        if section not in path.sections or run.cleared:
            return False
        gap, place = run.gap, path.sections.index(section)
        if gap and run.blind < gap.lost.latest < moment.latest - self.slack:
            return False  # It went during an outage.
        if place <= run.head:
            reported_late = section not in run.entered and moment.earliest <= run.moved + self.tolerance
            back_again = place == run.head and (gap or run.backed_off)
            return bool(back_again or reported_late or section in run.held or (run.route and not run.arrived))
        state = self._sections.state
        skipped = path.sections[run.head + 1 : place]
        return all(state[name] is None or (name in path.short and not state[name]) for name in skipped)

    def enter(self, run: Run, section: str, moment: Moment, seen: bool = True) -> None:
        path = run.path
        place = path.sections.index(section)
        run.held.add(section)
        if seen:
            run.entered.setdefault(section, moment)
        if place < run.head:
            return
        if gap := run.gap:
            self._found(run, gap, moment, place)
        run.backed_off = None
        run.timers.pop(Timer.BACKED_OFF, None)
        run.head, run.moved = place, moment.latest
        if place > path.last_before_signal and not run.passed_signal:
            run.passed_signal, run.withdrawn = moment, None
            run.timers.pop(Timer.WITHDRAWN, None)
        if section == path.sections[-1] and not run.arrived:
            self._arrive(run, moment, seen)
        elif section == path.sections[-1]:
            self._mark_leaving(run)

    def _mark_leaving(self, run: Run) -> None:
        path, arrival = run.path, run.path.sections[-1]
        if run.blind == NEVER and (path.sign or path.shunting):
            label = Leaving(path.sign, Basis.PASSED)
        else:
            # After an outage, what stands on the road may be another train, going the other way.
            label = Leaving(0 if path.clearing == arrival else path.sign, Basis.BASELINE)
        self._sections.leaving[arrival] = label

    def _found(self, run: Run, gap: Gap, moment: Moment, place: int) -> None:
        gap.found, gap.dark = moment, gap.dark and place > gap.place
        del run.timers[Timer.VANISHED]
        if gap.dark or moment.earliest - gap.lost.latest <= self.tolerance:
            run.gaps.pop()

    def _arrive(self, run: Run, moment: Moment, seen: bool) -> None:
        path = run.path
        # Two sections that become occupied with no order between them show no train moving.
        ordered = all(
            other.latest < moment.earliest or name in path.short
            for name, other in run.entered.items()
            if name != path.sections[-1]
        )
        run.arrived, run.arrival_seen = moment, run.arrival_seen and seen and ordered
        if not run.arrival_seen:
            run.blind = min(run.blind, moment.earliest)
        self._mark_leaving(run)
        if path.clearing not in run.held and self._sections.state[path.clearing] is False:
            self._clear(run, later(moment, self._sections.since[path.clearing]))
        elif path.clearing not in run.held:
            run.held.add(path.clearing)

    def free(self, change: Change) -> None:
        for run in [run for run in self.moving if change.section in run.held]:
            self.leave(run, change)

    def leave(self, run: Run, change: Change) -> None:
        path, moment = run.path, change.moment
        run.held.discard(change.section)
        if run.cleared:
            if not run.held:
                self._release(run)
        elif not run.arrived:
            if run.held:
                run.head = max(map(path.sections.index, run.held))
            else:
                self._lose(run, moment)
        elif change.section == path.clearing:
            earliest = moment.earliest if path.clears_exactly else run.arrived.earliest
            self._clear(run, Moment(earliest, moment.latest))
        elif change.section == path.sections[-1]:
            run.backed_off = moment
            self.set_timer(run, Timer.BACKED_OFF, moment.latest + self.slack)

    def _lose(self, run: Run, moment: Moment) -> None:
        onward, dark = run.path.sections[run.head + 1], run.path.dark.get(run.head)
        if self._sections.state[onward] is not False and not dark:
            # It may have run into a section that was occupied already, or that nobody can see.
            self.enter(run, onward, Moment(run.moved, moment.latest), seen=False)
        else:
            run.gaps.append(Gap(run.head, moment, bool(dark)))
            self.set_timer(run, Timer.VANISHED, moment.latest + (dark or _LONGEST_VANISHED) + self.slack)

    def _clear(self, run: Run, moment: Moment) -> None:
        run.cleared = moment
        run.timers.pop(Timer.BACKED_OFF, None)
        run.held.discard(run.path.sections[-1])
        for earlier in self.closing:
            earlier.relieved = min(earlier.relieved, moment.earliest)
        if run.held:
            self.set_timer(run, Timer.LEFT_BEHIND, moment.latest + self.slack)
        else:
            self._release(run)
        if self.warning:
            self.closing.append(run)
        else:
            self._end(run, moment.latest)

    def back_off(self, run: Run, time: int) -> None:
        """It has left the road the way that it came."""
        for section in run.held:
            self._sections.leaving[section] = Leaving(-run.path.sign, Basis.LIKELY)
        run.held.clear()
        self._clear(run, run.backed_off or Moment(time, time))

    def lose_sight(self, run: Run, since: int, time: int) -> None:
        if not run.cleared:
            run.blind = min(run.blind, since)
            self.set_timer(
                run, Timer.BLIND_TOO_LONG, run.timers.get(Timer.BLIND_TOO_LONG, time + _LONGEST_BLIND)
            )

    def regain_sight(self) -> None:
        for run in self.moving:
            if None not in map(self._sections.state.get, run.path.sections):
                run.timers.pop(Timer.BLIND_TOO_LONG, None)

    def set_warning(self, warning: bool | None, moment: Moment) -> None:
        self.warning, self.warning_since = warning, moment
        if not warning:
            for run in self.closing:
                self._end(run, moment.latest)
            self.closing.clear()

    def close(self, run: Run, time: int) -> None:
        """Give it up wherever it is."""
        if run.arrived and not run.cleared:
            run.blind = min(run.blind, time)
            run.cleared = Moment(run.arrived.earliest, NEVER)
        if run in self.closing:
            self.closing.remove(run)
        if run.ended is None:
            self._end(run, time)
        self._release(run)

    def release(self, run: Run) -> set[str]:
        """The sections that are still occupied behind a train that has cleared the road."""
        behind, run.held = run.held, set()
        self._release(run)
        return behind

    def _release(self, run: Run) -> None:
        run.timers = {Timer.TOO_OLD: run.certain + OLDEST}
        if run in self.moving:
            self.moving.remove(run)

    def _end(self, run: Run, time: int) -> None:
        run.ended, run.blur = time, self.blur
