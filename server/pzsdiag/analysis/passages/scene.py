"""What a rule of passages is given, and how such a rule is declared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import NEVER, Moment, Sight, later
from pzsdiag.analysis.passages.road import Arrival, Clearing, arrival_of, clearing_of
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule, Wait
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.traces import ContactStretch, Trace
from pzsdiag.analysis.tracking.constants import LONGEST_FLICKER
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.readings import Ending, Loss, Run
from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.points import ROLES

LOOK_BACK = 5 * SECOND
"""Rules look at most this far before the first sign of a train."""
_ONE_READ = 2 * SECOND
"""A doubt about the warning that is over so soon comes from the record's resolution, not from an outage."""


class PassageScene:
    """One train's facts, and the crossing's contacts as far as they are known."""

    __slots__ = (
        "announced", "approach", "arrival", "clearing", "context", "crossing", "delay_s", "gone", "last",
        "limits", "must_decide", "plan", "run", "sight", "slack", "warning", "warnings",
    )  # fmt: skip

    def __init__(
        self, context: RuleContext, plan: TrackPlan, run: Run, sight: Sight, tracked: int, *, last: bool
    ) -> None:
        """`tracked`: the facts hold every edge of the sections up to this time."""
        self.context, self.plan, self.run, self.sight = context, plan, run, sight
        self.crossing = crossing = plan.crossing
        self.limits = context.limits(crossing.id)
        self.slack = to_ns(self.limits.release_order_s)
        """How far out of order the contacts that end a passage may be reported."""
        self.last = last
        """The passage is over, so what has not been decided is said to be unknown."""
        self.must_decide = last or sight.final
        """Either that, or the record ends here with the train still under way."""
        self.approach = run.terms.approach if run.movement == "train" else None
        self.delay_s = self.limits.delay_s(self.approach)
        """How long after the train is announced its warning must be on."""
        self.warning = context.traces[f"{crossing.id}.warning"]
        self.warnings: list[ContactStretch] = self.warning.stretches(True, run.opened - LOOK_BACK, sight)
        """The times that the warning was on, from just before the train was first seen."""
        known = min(sight.known, tracked)
        self.arrival: Arrival | None = arrival_of(run, plan, context.traces, sight)
        self.clearing: Clearing | None = clearing_of(run, self.arrival, plan, known) if self.arrival else None
        self.gone = self._gone(known)
        """When the train stopped needing the warning. While it still may, the latest is open."""
        self.announced = self._announced()
        """When the train called for its warning; None if nothing announced it, or not yet."""

    def _gone(self, known: int) -> Moment:
        run, gap = self.run, self.run.open_gap
        if gap and gap.kind is Loss.HEAD:
            gap = None
        if gap and run.ending in (None, Ending.LOST) and gap.kind is Loss.WHOLE:
            gone = Moment(min(known, run.ended), NEVER)  # It has vanished, and cannot have backed out.
        elif gap and run.ending in (None, Ending.LOST):
            lost_for_good = gap.kind is Loss.AT_ROAD and known > gap.lost.latest + LONGEST_FLICKER
            gone = Moment(min(known, run.ended) if lost_for_good else gap.lost.earliest, NEVER)
            gone = self._released(gone)
        elif self.clearing:
            gone = self._released(self.clearing.moment)
        elif gap:
            gone = Moment(gap.lost.earliest, run.gone.latest if run.gone else NEVER)
        else:
            gone = run.gone or Moment(known, NEVER)
        return Moment(min(gone.earliest, run.blind, known), gone.latest)

    def _released(self, cleared: Moment) -> Moment:
        """When equipment of this kind may end the warning, if the train cleared the road then."""
        run, sections = self.run, self.run.way.sections
        if self.crossing.released_by == "clearing" or run.reversed or not run.arrived:
            return cleared
        if self.crossing.released_by == "approach":
            if len(sections) < 2:
                return Moment(run.arrived.earliest, cleared.latest)
            return run.left.get(sections[-2], cleared)
        # A detector that is not recorded is trusted once the sections allow the tail to be past it.
        before = [name for name in sections[:-1] if run.way.exit_m(name) <= run.way.road_m]
        return run.left.get(before[-1], cleared) if before and before[-1] in run.entered else run.arrived

    def _announced(self) -> Moment | None:
        run, called = self.run, self.run.called
        if called and run.terms is not run.way:
            called = self._announced_by_call_on(called)
        if called is None or run.route or run.way.last_before_signal < 0 or not self.aspects():
            return called
        # With no route to tell, a train before a signal calls for the warning only once the signal clears.
        cleared = next((each.start for each in self.signal_cleared(called.latest)), run.passed_signal)
        return later(called, cleared) if cleared else None

    def _announced_by_call_on(self, called: Moment) -> Moment | None:
        """The approach of a call-on may begin closer to the road."""
        run, trigger = self.run, self.approach.trigger if self.approach else None
        if trigger not in run.way.sections[1:]:
            return called
        if trigger in run.entered:
            return later(called, run.entered[trigger])
        onward = run.way.sections[run.way.sections.index(trigger) :]
        not_there_yet = run.entered.keys().isdisjoint(onward) and not run.entered.keys().isdisjoint(
            run.way.sections
        )
        return None if not_there_yet else called

    @property
    def shown_clear(self) -> int:
        """The soonest that a section may have shown the road clear; NEVER if none was seen to."""
        shown = self.clearing and self.clearing.shown
        return shown.earliest if shown and self.run.blind == NEVER and not self.run.open_gap else NEVER

    def aspects(self) -> list[Trace]:
        """The recorded aspects that let the train pass its signal."""
        if not (self.approach and (signal := self.run.terms.signal)):
            return []
        traces = [self.trace(signal, role) for role in ROLES["signal"]]
        return [trace for trace in traces if trace.exists(self.sight)]

    def signal_cleared(self, start: int) -> list[ContactStretch]:
        """The times that the train's signal was clear, in order."""
        found = [each for trace in self.aspects() for each in trace.stretches(True, start, self.sight)]
        return sorted(found, key=lambda stretch: stretch.start.latest)

    def trace(self, owner: str, role: str) -> Trace:
        return self.context.traces.of(f"{owner}.{role}")

    def has_gap(self, check: Check) -> bool:
        """Whether the sections or the warning were out of sight around what was measured."""
        since = max(self.run.opened, (check.start or self.run.opened) - LOOK_BACK)
        gap = self.warning.first_gap(since, self.sight)
        if gap != NEVER:
            gap = self.warning.first_gap(gap + _ONE_READ, self.sight)
        return min(self.run.blind, gap) < (check.end or NEVER)

    def knows(self, time: int) -> bool:
        """Whether no change up to this time is still to be read."""
        return time <= self.sight.known


Judge = Callable[[PassageScene], Iterable[Outcome | Wait]]
"""Asked after each edge, and at the times for which it waits. Of its outcomes with one detail the worst
counts, and one that is undetermined is shown only when the passage is over."""
Needs = Callable[[Crossing, Approach, Chain], Iterable[tuple[str, ...]]]
"""For a watched approach, each set of points that lets the rule run."""


class Asked(Enum):
    """When a rule is asked. Each is asked once more when the passage is over, and that answer is final."""

    THROUGHOUT = auto()
    UNTIL_OK = auto()
    """It measures one thing, so once that is ok it is left alone until the end."""
    AT_THE_END = auto()


@dataclass(frozen=True, slots=True, eq=False)
class PassageRule:
    rules: tuple[Rule, ...]
    judge: Judge
    needs: Needs
    on_warning: bool
    applies: Callable[[Crossing], object]
    asked: Asked


PASSAGE_RULES: list[PassageRule] = []


def sections_only(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{chain[0]}.occupied", f"{chain[-1]}.occupied")]


def has_barriers(crossing: Crossing) -> bool:
    return crossing.barriers is not None


def passage_rule(
    *rules: Rule,
    needs: Needs = sections_only,
    on_warning: bool = True,
    applies: Callable[[Crossing], object] = lambda crossing: True,
    asked: Asked = Asked.THROUGHOUT,
) -> Callable[[Judge], Judge]:
    """`on_warning`: it runs only where the warning is recorded. `applies`: and only at these crossings."""

    def register(judge: Judge) -> Judge:
        PASSAGE_RULES.append(PassageRule(rules, judge, needs, on_warning, applies, asked))
        return judge

    return register
