"""Follows the trains at one crossing, has the rules judge each, and reports the passages."""

from pzsdiag.analysis.desk import COMMANDS, Desk
from pzsdiag.analysis.moments import NEVER, Sight, settling
from pzsdiag.analysis.passages.report import note_figures, passage_of
from pzsdiag.analysis.passages.rivals import Reading
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.passages.scene import LOOK_BACK, PASSAGE_RULES, Scene
from pzsdiag.analysis.passages.tracker import Tracker, inputs_of
from pzsdiag.analysis.rule import Outcome, doubted, stable_id
from pzsdiag.analysis.watches.base import TICK, Watcher, next_tick
from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.site.crossing import Crossing

_GRACE = SECOND
_LEAP = 20 * SECOND
"""A passage this old that a replay has just leapt into is judged at once, to learn what was said of it."""
_ARRIVAL_RULES = ("short-warning", "no-warning")


def looks_into(kind: str, role: str) -> bool:
    """Whether the rules of passages ask about the history of such a point."""
    return kind in ("section", "signal") or role in ("warning", *COMMANDS) or role.startswith("barrier.")


class CrossingWatcher(Watcher):
    def __init__(self, desk: Desk, crossing: Crossing) -> None:
        super().__init__()
        self._desk, self._crossing = desk, crossing
        self._limits = desk.limits(crossing.id)
        self._logbook = desk.logbook(crossing.id)
        self._tracker = Tracker(desk, crossing)
        self.heard = inputs_of(crossing, desk.survey.sections_of(crossing))
        self._warning = desk.traces[f"{crossing.id}.warning"]
        self._tracker.demand.readers = (self,)
        desk.demands[crossing.id] = self._tracker.demand

    def busy_since(self) -> int | None:
        since = NEVER
        for run in self._logbook.untold:
            since = min(since, run.opened)
        for rivals in self._tracker.arrivals.rivals:
            since = min(since, rivals.moment.latest)
        return None if since == NEVER else since

    def reads_from(self) -> int:
        return (self.busy_since() or self._desk.before) - LOOK_BACK - self._tracker.progress.blur

    def track(self, now: int) -> None:
        if self.inbox:
            self._tracker.demand.forget()
            self._logbook.forget(self._desk.before)
            for time, events in self.instants():
                self._tracker.step(time, events)
        self._tracker.pass_time(now)

    def review(self, now: int, last: bool) -> int:
        logbook = self._logbook
        if logbook.untold and (last or not now % TICK):
            logbook.untold = [run for run in logbook.untold if not self._told(run, now, last)]
        if last:
            self._list_rivals()
        due = self._tracker.progress.due
        for run in logbook.untold:
            due = min(due, now if run.judged or run.amended else self._next_look(run) + self._settle(run))
        return next_tick(max(now, due - 1))

    def _told(self, run: Run, now: int, last: bool) -> bool:
        """Judge it if it is time to, and report what is new. True once it is closed."""
        if not run.judged:
            settle, known = self._settle(run), self._next_look(run)
            if run.ended is not None and (last or known + settle <= now):
                self._judge(run, Sight(min(known, now), min(known + settle, now)), last=True)
                run.judged = True
            elif last or known + settle <= now or self._desk.before < run.opened < now - _LEAP:
                self._judge(run, Sight(now if last else now - settle, now), last=False, ending=last)
            elif not run.amended:
                return False
        closed, run.amended = run.judged and (last or not run.awaited), False
        self._report(run, closed, last)
        return closed

    def _settle(self, run: Run) -> int:
        return settling(self._tracker.progress.blur if run.ended is None else run.blur)

    def _next_look(self, run: Run) -> int:
        """From when on a judgement may have something new to say. A lawful train is judged only twice."""
        progress, limits = self._tracker.progress, self._limits
        if run.ended is not None:
            return run.ended + progress.tolerance + _GRACE
        at_road = run.arrived.latest + run.terms.lead if run.arrived else NEVER
        arrival = at_road if run.judged_until < at_road else NEVER
        if run.cleared:
            return min(arrival, run.cleared.latest + to_ns(limits.late_end_s))
        if run.gaps or (run.arrived and self._crossing.barriers):
            return run.opened
        if run.terms.signal and run.judged_until < (run.passed_signal.latest if run.passed_signal else NEVER):
            return run.opened
        owed, changed = run.opened + to_ns(limits.delay_s(run.terms.approach)), progress.warning_since.latest
        if not progress.warning:
            return min(arrival, changed if changed > run.opened else owed)
        return min(arrival, changed if owed < changed > run.judged_until else NEVER)

    def _judge(self, run: Run, sight: Sight, last: bool, ending: bool = False) -> None:
        crossing, warning = self._crossing, self._warning
        warnings = warning.stretches(True, run.opened - LOOK_BACK, sight)
        limits = self._limits
        scene = Scene(
            self._desk,
            crossing,
            limits,
            run,
            sight,
            last,
            last or ending,
            warning,
            warnings,
            self._tracker.demand,
            limits.delay_s(run.terms.approach),
        )
        warned = warning.exists(sight)
        earlier, run.outcomes, run.judged_until = run.outcomes, [], sight.known
        for rule in PASSAGE_RULES:
            if warned or not rule.on_warning:
                run.outcomes += rule.judge(scene)
        if earlier:
            run.outcomes += _no_longer_proved(earlier, run.outcomes)
        note_figures(scene)
        for outcome in run.outcomes:
            if outcome.check.verdict != "ok":
                self._report_finding(run, outcome)

    def _report_finding(self, run: Run, outcome: Outcome) -> None:
        desk, crossing = self._desk, self._crossing.id
        identity = stable_id(outcome.check.rule, run.id, outcome.check.detail)
        commands = desk.commands([crossing], run.opened, max(run.opened, outcome.time))
        finding = desk.finding(identity, crossing, outcome, run, commands)
        if finding != run.findings.get(identity):
            run.findings[identity] = finding
            desk.results.findings.append(finding)

    def _report(self, run: Run, closed: bool, last: bool) -> None:
        """When its warning has been measured, when a finding points to it, and when it closes."""
        measured = (
            any(outcome.check.rule in _ARRIVAL_RULES for outcome in run.outcomes) and run.arrived is not None
        )
        verdicts = {(key, finding.verdict) for key, finding in run.findings.items()}
        news = (closed, verdicts, len(run.borrowed)) if closed else (measured, verdicts)
        if (closed or last or measured or verdicts) and (news != run.told or (last and not closed)):
            run.told = news
            self._desk.results.passages.append(passage_of(self._desk, self._crossing.id, run, closed, last))

    def _list_rivals(self) -> None:
        for rivals in self._tracker.arrivals.rivals:
            if not rivals.continues:
                run = rivals.arrival if rivals.likelier is Reading.ARRIVAL else rivals.follower
                self._desk.results.passages.append(
                    passage_of(self._desk, self._crossing.id, run, False, True)
                )


def _no_longer_proved(earlier: list[Outcome], outcomes: list[Outcome]) -> list[Outcome]:
    """A finding that has been reported cannot be withdrawn, only put in doubt."""
    standing = {(each.check.rule, each.check.detail) for each in outcomes if each.check.verdict != "ok"}
    return [
        each._replace(check=doubted(each.check))
        for each in earlier
        if each.check.verdict != "ok" and (each.check.rule, each.check.detail) not in standing
    ]
