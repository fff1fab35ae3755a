"""A change that is judged by what comes just before and after it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pzsdiag.analysis.moments import NEVER, SETTLE, Moment, Sight, moment_of, settling
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Stage, stable_id
from pzsdiag.analysis.watches.base import TICK, RuleWatcher, next_tick
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, to_ns


@dataclass(slots=True)
class _Case:
    moment: Moment
    run: Run | None
    reported: Finding | None = None


@dataclass(slots=True, eq=False, kw_only=True)
class Edge(RuleWatcher):
    """Judges each time that the first of its points changes to `to`. A baseline is no change."""

    to: bool = True
    judge: Callable[[Moment, Sight], Outcome | None]
    """None if there is nothing to say, or not yet. An outcome that is not running is final."""
    before_s: float = 0
    after_s: float = 0
    """How far it looks."""
    unless: Callable[[int], object] | None = None
    """A quick way to see that the change at a time needs no judging."""
    part_of_passage: bool = False
    """Its checks, also those that are ok, count for the passage under way."""

    cases: list[_Case] = field(init=False, default_factory=list)
    complete: bool = field(init=False, default=False)
    previous: Event | None = field(init=False, default=None)

    @property
    def heard(self) -> tuple[str, ...]:
        return self.points[:1]

    def attach(self) -> None:
        self.desk.traces.keep(self.points + self.optional, self)

    def reads_from(self) -> int:
        """Also for a change that is still to be read."""
        start = self.cases[0].moment.earliest if self.cases else self.desk.before - MINUTE
        return start - to_ns(self.before_s)

    def review(self, now: int, last: bool) -> int:
        events, self.inbox = self.inbox, []
        for event in events:
            changed = self.previous and not event.baseline and bool(self.previous.value) is not self.to
            if changed and event.value is not None and bool(event.value) is self.to:
                self._open(event)
            self.previous = event
        if last or not now % TICK:
            self.cases = [case for case in self.cases if not self._decided(case, now, last)]
        return next_tick(max(now, self.cases[0].moment.latest + SETTLE - 1)) if self.cases else NEVER

    def _open(self, event: Event) -> None:
        if self.unless and self.unless(event.time):
            return
        self.complete = self.complete or all(
            self.desk.traces[each].first <= event.time for each in self.points
        )
        if self.complete:
            tied = self.rule.stage is not Stage.UNRELATED
            run = self.desk.run_at(self.subject, event.time) if tied else None
            self.cases.append(_Case(moment_of(event), run))
            if run and self.part_of_passage:
                run.awaited += 1

    def _decided(self, case: _Case, now: int, last: bool) -> bool:
        earliest, latest = case.moment
        settle, known = settling(latest - earliest), latest + to_ns(self.after_s)
        over = known + settle <= now
        if over:
            sight = Sight(known, known + settle)
        elif last:
            sight = Sight(min(known, now), now)
        elif now - settle >= latest:
            sight = Sight(now - settle, now)
        else:
            return False
        outcome = self.judge(case.moment, sight)
        if outcome:
            self._report(case, outcome)
        done = over or (outcome is not None and not outcome.running)
        if done and case.run and self.part_of_passage:
            case.run.awaited -= 1
        return done

    def _report(self, case: _Case, outcome: Outcome) -> None:
        borrowed = case.run is not None and self.part_of_passage
        if outcome.check.verdict == "ok" and not borrowed:
            return
        identity = stable_id(self.rule.id, self.subject, outcome.check.detail, case.moment.latest)
        if case.run and borrowed:
            case.run.borrowed[identity] = outcome
            self.desk.amend(self.subject, case.run)
        if outcome.check.verdict != "ok":
            finding = self.desk.finding(identity, self.subject, outcome, case.run)
            if finding != case.reported:
                case.reported = finding
                self.desk.report(finding)
