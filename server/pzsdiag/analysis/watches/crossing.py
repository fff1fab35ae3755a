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
from pzsdiag.core.times import SECOND
from pzsdiag.site.crossing import Crossing

_GRACE = SECOND
_ARRIVAL_RULES = ("short-warning", "no-warning")


def looks_into(kind: str, role: str) -> bool:
    """Whether the rules of passages ask about the history of such a point."""
    return kind in ("section", "signal") or role in ("warning", *COMMANDS) or role.startswith("barrier.")


class CrossingWatcher(Watcher):
    def __init__(self, desk: Desk, crossing: Crossing) -> None:
        super().__init__()
        self._desk, self._crossing = desk, crossing
        self._logbook = desk.logbook(crossing.id)
        self._tracker = Tracker(desk, crossing)
        self.heard = inputs_of(crossing, desk.survey.sections_of(crossing))
        self._warning = desk.traces[f"{crossing.id}.warning"]
        self._tracker.demand.readers = (self,)
        desk.demands[crossing.id] = self._tracker.demand

    def busy_since(self) -> int | None:
        starts = [run.opened for run in self._logbook.untold]
        return min(starts + [rivals.moment.latest for rivals in self._tracker.arrivals.rivals], default=None)

    def reads_from(self) -> int:
        return (self.busy_since() or self._desk.before) - LOOK_BACK - self._tracker.progress.blur

    def track(self, now: int) -> None:
        self._tracker.demand.forget()
        self._logbook.forget(self._desk.before)
        for time, events in self.instants():
            self._tracker.step(time, events)
        self._tracker.pass_time(now)

    def review(self, now: int, last: bool) -> int:
        logbook = self._logbook
        if last or not now % TICK:
            logbook.untold = [run for run in logbook.untold if not self._told(run, now, last)]
        if last:
            self._list_rivals()
        return next_tick(now) if logbook.untold or self._tracker.arrivals.rivals else NEVER

    def _told(self, run: Run, now: int, last: bool) -> bool:
        """Judge it as far as the time allows, and report what is new. True once it is closed."""
        if not run.judged:
            settle = settling(self._tracker.progress.blur if run.ended is None else run.blur)
            known = NEVER if run.ended is None else run.ended + self._grace
            if known + settle <= now or (last and run.ended is not None):
                self._judge(run, Sight(min(known, now), min(known + settle, now)), last=True)
                run.judged = True
            else:
                self._judge(run, Sight(now if last else now - settle, now), last=False, ending=last)
        closed = run.judged and (last or not run.awaited)
        self._report(run, closed, last)
        return closed

    @property
    def _grace(self) -> int:
        return self._tracker.progress.tolerance + _GRACE

    def _judge(self, run: Run, sight: Sight, last: bool, ending: bool = False) -> None:
        crossing, warning = self._crossing, self._warning
        warnings = warning.stretches(True, run.opened - LOOK_BACK, sight)
        limits = self._desk.limits(crossing.id)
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
        )
        warned = warning.exists(sight)
        earlier, run.outcomes = run.outcomes, []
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
            self._desk.results.passages.append(passage_of(self._desk, self._crossing.id, run, closed))

    def _list_rivals(self) -> None:
        for rivals in self._tracker.arrivals.rivals:
            if not rivals.continues:
                run = rivals.arrival if rivals.likelier is Reading.ARRIVAL else rivals.follower
                self._desk.results.passages.append(passage_of(self._desk, self._crossing.id, run, False))


def _no_longer_proved(earlier: list[Outcome], outcomes: list[Outcome]) -> list[Outcome]:
    """A finding that has been reported cannot be withdrawn, only put in doubt."""
    standing = {(each.check.rule, each.check.detail) for each in outcomes if each.check.verdict != "ok"}
    return [
        each._replace(check=doubted(each.check))
        for each in earlier
        if each.check.verdict != "ok" and (each.check.rule, each.check.detail) not in standing
    ]
