"""A change that is judged by what comes just before and after it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pzsdiag.analysis.moments import NEVER, Moment, Sight, moment_of, settling
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Wait, stable_id
from pzsdiag.analysis.watches.base import RuleWatcher
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, SECOND, to_ns

_FOLLOWED = 10 * MINUTE
"""What is overdue is followed for so long, so that its finding can say how long it took."""


@dataclass(slots=True)
class _Case:
    moment: Moment
    passage: str | None
    due: int
    reported: Finding | None = None
    looked: int = NEVER
    """When it was last judged. Before the first time, no change calls for a look."""


@dataclass(slots=True, eq=False, kw_only=True)
class EdgeWatch(RuleWatcher):
    """Judges each time that the first of its points changes to `to`. A baseline is no change."""

    to: bool = True
    judge: Callable[[Moment, Sight], Outcome | Wait | None]
    """None if there is nothing to say. An outcome that is running is asked for again after each change."""
    before_s: float = 0
    after_s: float = 0
    """How far it looks. It is first asked once all that is known."""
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
        self.context.traces.keep(self.points + self.optional, self)

    def reads_from(self) -> int:
        """Also for a change that is still to be read."""
        start = self.cases[0].moment.earliest if self.cases else self.context.before - MINUTE
        return start - to_ns(self.before_s)

    def review(self, now: int, last: bool) -> int:
        events, self.inbox = self.inbox, []
        for event in events:
            changed = self.previous and not event.baseline and bool(self.previous.value) is not self.to
            if changed and event.value is not None and bool(event.value) is self.to:
                self._open(event)
            self.previous = event
        if not self.cases:
            return NEVER
        settle = self.settling()
        self.cases = [case for case in self.cases if not self._decided(case, now, settle, last)]
        # Only the first point wakes it, so a case that waits for any change looks each second.
        return min(
            [
                case.due + max(settle, settling(case.moment.width)) if case.looked == NEVER else now + SECOND
                for case in self.cases
            ],
            default=NEVER,
        )

    def _open(self, event: Event) -> None:
        if self.unless and self.unless(event.time):
            return
        traces = self.context.traces
        self.complete = self.complete or all(traces[each].first <= event.time for each in self.points)
        if self.complete:
            passage = self.passage_at(event.time)
            # A limit is broken only once it has passed, so the first look comes just after it.
            self.cases.append(_Case(moment_of(event), passage, event.time + to_ns(self.after_s + 0.01)))
            if passage and self.part_of_passage:
                self.context.traffic[self.subject].expect(passage, 1)

    def _decided(self, case: _Case, now: int, settle: int, last: bool) -> bool:
        """The looks fall on deadlines and on changes, so it does not matter how often time is advanced."""
        settle, done = max(settle, settling(case.moment.width)), False
        while not done:
            due = min(case.due, self._first_change(case.looked))
            cut_off = due + settle > now
            if cut_off and not last:
                return False
            known = case.looked = min(due, now)
            answer = self.judge(case.moment, Sight(known, now if cut_off else known + settle))
            if isinstance(answer, Wait):
                case.due = answer.until
            elif answer:
                self._report(case, answer)
                case.due = case.moment.latest + _FOLLOWED if answer.running else known
            done = answer is None or case.due <= known or (last and known == now)
        if case.passage and self.part_of_passage:
            self.context.traffic[self.subject].expect(case.passage, -1)
        return True

    def _first_change(self, after: int) -> int:
        traces = self.context.traces
        return min(traces[each].first_after(after) for each in self.points + self.optional)

    def _report(self, case: _Case, outcome: Outcome) -> None:
        borrowed = case.passage and self.part_of_passage
        if not (borrowed or outcome.is_finding):
            return
        identity = stable_id(self.rule.id, self.subject, outcome.check.detail, case.moment.latest)
        if case.passage and borrowed:
            self.context.traffic[self.subject].add_check(case.passage, identity, outcome)
        if outcome.is_finding or case.reported:
            finding = self.context.finding(identity, self.subject, outcome, case.passage)
            if finding != case.reported:
                case.reported = finding
                self.context.report(finding)
