"""What a rule of passages is given, and how such a rule is declared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.moments import NEVER, Moment, Sight, is_open
from pzsdiag.analysis.passages.road import Arrival, Clearing, arrival_of, clearing_of
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.traces import ContactStretch, Trace
from pzsdiag.analysis.tracking.plan import TrackPlan
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.core.times import SECOND
from pzsdiag.site.crossing import Approach, Crossing

LOOK_BACK = 5 * SECOND
"""Rules look at most this far before the first sign of a train."""
_ONE_READ = 2 * SECOND
"""A doubt about the warning that is over so soon comes from the record's resolution, not from an outage."""


class PassageScene:
    """One train's facts, and the crossing's contacts as far as they are known."""

    __slots__ = (
        "approach", "arrival", "clearing", "context", "crossing", "deadline", "delay_s", "ending", "gone",
        "last", "limits", "plan", "run", "sight", "warning", "warnings",
    )  # fmt: skip

    def __init__(
        self, context: RuleContext, plan: TrackPlan, run: Run, sight: Sight, tracked: int, *, last: bool
    ) -> None:
        """`tracked`: the facts hold every edge of the sections up to this time."""
        self.context, self.plan, self.run, self.sight = context, plan, run, sight
        self.crossing = crossing = plan.crossing
        self.limits = context.limits(crossing.id)
        self.last = last
        """The passage is over, so what has not been decided is said to be unknown."""
        self.ending = last or sight.final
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
        self.deadline = NEVER

    def _gone(self, known: int) -> Moment:
        run = self.run
        if self.clearing:
            gone = self.clearing.moment
            if self.crossing.released_by == "detector" and not run.reversed:
                gone = self._past_detector(gone)
            elif self.crossing.released_by == "approach" and not run.reversed:
                unseen = len(run.way.sections) < 2 and run.arrived
                gone = (
                    Moment(unseen.earliest, gone.latest)
                    if unseen
                    else run.left.get(run.way.sections[-2], gone)
                )
        elif (
            run.gaps
            and not run.gaps[-1].found
            and (run.gaps[-1].counted or run.ending in (None, Ending.LOST))
        ):
            # It has vanished, and cannot have backed out.
            gone = Moment(min(known, run.ended), NEVER)
        elif run.gaps and not run.gaps[-1].found:
            gone = Moment(run.gaps[-1].lost.earliest, run.gone.latest if run.gone else NEVER)
        else:
            gone = run.gone or Moment(known, NEVER)
        return Moment(min(gone.earliest, run.blind, known), gone.latest)

    def _past_detector(self, cleared: Moment) -> Moment:
        """A detector that is not recorded is trusted once the sections allow the tail to be past it."""
        run = self.run
        before = [name for name in run.way.sections[:-1] if run.way.exit_m(name) <= run.way.road_m]
        if before and before[-1] in run.entered:
            return run.left.get(before[-1], cleared)
        return run.arrived or cleared

    def trace(self, owner: str, role: str) -> Trace:
        return self.context.traces.of(f"{owner}.{role}")

    def has_gap(self, check: Check) -> bool:
        """Whether the sections or the warning were out of sight before the end of what was measured."""
        gap = self.warning.first_gap(self.run.opened, self.sight)
        if gap != NEVER:
            gap = self.warning.first_gap(gap + _ONE_READ, self.sight)
        return min(self.run.blind, gap) < (check.end or NEVER)

    def has_passed(self, time: int) -> bool:
        """Whether all is known up to this time. If not, the rule is asked again once it is."""
        if time <= self.sight.known:
            return True
        self.deadline = min(self.deadline, time)
        return False


Judge = Callable[[PassageScene], Iterable[Outcome]]
"""Asked after each edge and at the times that it waits for. Of its outcomes with one detail the worst counts,
and one that is undetermined is shown only when the passage is over."""
Needs = Callable[[Crossing, Approach, Chain], Iterable[tuple[str, ...]]]
"""For a watched approach, each set of points that lets the rule run."""


@dataclass(frozen=True, slots=True)
class PassageRule:
    rules: tuple[Rule, ...]
    judge: Judge
    needs: Needs
    on_warning: bool
    on_barriers: bool


PASSAGE_RULES: list[PassageRule] = []
_RANKS = {"ok": 0, "undetermined": 1, "violation": 2}


def sections_only(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{chain[0]}.occupied", f"{chain[-1]}.occupied")]


def passage_rule(
    *rules: Rule, needs: Needs = sections_only, on_warning: bool = True, on_barriers: bool = False
) -> Callable[[Judge], Judge]:
    """`on_warning`, `on_barriers`: it runs only where the warning is recorded; where there are barriers."""

    def register(judge: Judge) -> Judge:
        PASSAGE_RULES.append(PassageRule(rules, judge, needs, on_warning, on_barriers))
        return judge

    return register


def judged(scene: PassageScene) -> list[Outcome]:
    """What all the rules have to say of a train by now."""
    warned, barriers = scene.warning.exists(scene.sight), scene.crossing.barriers
    worst: dict[tuple[str, str], Outcome] = {}
    for rule in PASSAGE_RULES:
        if (warned or not rule.on_warning) and (barriers or not rule.on_barriers):
            for outcome in rule.judge(scene):
                check = outcome.check
                if outcome.is_finding and is_open(outcome.time) and check.verdict == "violation":
                    raise ValueError(f"the rule {check.rule} gave a violation an open time")
                if check.verdict == "undetermined" and not (scene.last or (scene.ending and outcome.suspect)):
                    continue
                if check.coarse and scene.has_gap(check):
                    outcome = outcome.but(check=replace(check, coarse=False))
                other = worst.setdefault((check.rule, check.detail), outcome)
                if _RANKS[check.verdict] > _RANKS[other.check.verdict]:
                    worst[check.rule, check.detail] = outcome
    return list(worst.values())
