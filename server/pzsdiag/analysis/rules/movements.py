"""Barriers that move too slowly, or not at all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER, Moment, Sight, is_open
from pzsdiag.analysis.passages.scene import Asked, PassageScene, has_barriers, passage_rule
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import (
    Outcome,
    Rule,
    Stage,
    Values,
    Wait,
    doubted,
    duration,
    exceeded,
    plain,
)
from pzsdiag.analysis.rules.common import boom_contacts, left_unseen, uncalled_warning
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.traces import Trace
from pzsdiag.analysis.tracking.demand import Demand
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.words import boom_words
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, to_ns
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.points import COMMON_BARRIER, boom_names

SLOW_BARRIER = Rule(
    id="slow-barrier",
    priority=2,
    stage=Stage.CONTROL,
    title=Text("Slow barrier", "Pomalá závora"),
    fact=Text("{movement} {of_barrier} took {measured} s", "{movement} {of_barrier} trvalo {measured} s"),
    overdue=Text(
        "{movement} {of_barrier} failed to finish within {measured} s",
        "{movement} {of_barrier} neskončilo do {measured} s",
    ),
    requirement=Text("the limit is {limit} s", "mez je {limit} s"),
    advice=Text(
        "Check the drive, the boom's balance, ice or an obstacle, the end contacts, and the battery under "
        "load.",
        "Zkontrolujte pohon, vyvážení břevna, námrazu nebo překážku, koncové kontakty a baterii při "
        "zatížení.",
    ),
)
_NEVER_STARTED = Text(
    "{Barrier} had not started down after {limit} s of warning",
    "{Barrier} se nezačala sklápět ani po {limit} s výstrahy",
)
_UP_LATE = Text(
    "{Barrier} stayed down, and was up only {measured} s after the road was clear",
    "{Barrier} zůstala dole a zdvihla se až {measured} s po uvolnění přejezdu",
)
_DOWN_BY_THEN = Text("by then it must be down", "v té době už musí být sklopena")
_MOVEMENTS = {"lowering": Text("Lowering", "Sklápění"), "raising": Text("Raising", "Zvedání")}
_AWAITED_UNSEEN = 45 * SECOND
"""A movement that is out of sight may be seen to end in this time past its limit."""


@dataclass(frozen=True, slots=True)
class _Movement:
    scope: WatchScope
    name: str
    origin: str
    target: str
    limit: float

    def judge(self, left: Moment, sight: Sight) -> Outcome | Wait | None:
        traces, deadline = self.scope.context.traces, left.latest + to_ns(self.limit)
        target = traces[self.target]
        reached = next((each.start for each in target.stretches(True, left.latest, sight)), None)
        back = next((each.start for each in traces[self.origin].stretches(True, left.latest, sight)), None)
        if reached and reached.latest < left.latest:
            return None  # Both contacts were closed, which is another rule's matter.
        done = reached is not None and reached.latest <= min(sight.known, back.latest if back else NEVER)
        ends = [each.earliest for each in (reached, back) if each and not is_open(each.earliest)]
        under_way = min(target.first_gap(left.latest, sight), sight.known, *ends)
        end = Moment(under_way, reached.latest if reached and done else NEVER)
        check = duration(SLOW_BARRIER, left, end, "max", self.limit, self.detail)
        if check.coarse and reached and is_open(reached.earliest):
            check = replace(check, coarse=False)
        if check.verdict != "ok":
            turned = not done and back is not None and back.earliest <= deadline
            if turned or self._reversed(left, deadline, sight, by_demand=not done):
                return None
            if check.verdict == "violation" and self._may_have_reversed(left, deadline, sight, done):
                check = doubted(check)
            if check.verdict == "undetermined" and not done and sight.known < deadline + _AWAITED_UNSEEN:
                return Wait(deadline + _AWAITED_UNSEEN)
        running = not done and back is None and check.verdict == "violation"
        fact = None if done else SLOW_BARRIER.overdue
        return Outcome(check, min(deadline, end.latest), running, fact, self.words)

    @property
    def detail(self) -> str:
        return f"{self.scope.part} {self.name}"

    @property
    def words(self) -> Values:
        return {"movement": _MOVEMENTS[self.name], **boom_words(self.scope.part)}

    def _reversed(self, left: Moment, deadline: int, sight: Sight, by_demand: bool) -> bool:
        """Where the lights stay on until the barriers are up, only the demand for them shows a reversal."""
        context, closing = self.scope.context, self.name == "raising"
        changes = context.traces.of(self.scope.sibling("warning")).stretches(closing, left.latest, sight)
        if any(left.earliest < each.start.latest and each.start.earliest <= deadline for each in changes):
            return True
        demands = context.traffic[self.scope.owner].demand.window(left.latest, deadline) if by_demand else []
        levels = [event.value for event in demands if event.value is not None]
        if closing:
            return levels[-1:] == [Demand.CERTAIN] or any(
                after > before for before, after in pairwise(levels)
            )
        return any(after < before for before, after in pairwise(levels))

    def _may_have_reversed(self, left: Moment, deadline: int, sight: Sight, done: bool) -> bool:
        """The warning was out of sight, or a train that is not surely known may have sent it back down."""
        context = self.scope.context
        warning = context.traces.of(self.scope.sibling("warning"))
        if warning.exists(sight) and warning.first_gap(left.latest, sight) < deadline:
            return True
        awaited = deadline + _AWAITED_UNSEEN
        stuck = sight.known >= awaited and context.traces[self.origin].values(deadline, awaited, sight) == {
            False
        }
        if self.name != "raising" or done or stuck:
            return False
        if context.traffic[self.scope.owner].demand.value_at(deadline) == Demand.POSSIBLE:
            return True
        names = context.survey.sections_of(context.site.crossings[self.scope.owner])
        sections = [context.traces.of(f"{name}.occupied") for name in names]
        return any(each.exists(sight) and each.first_gap(left.latest, sight) < deadline for each in sections)

    def judge_stuck(self, opened: Moment, sight: Sight) -> Outcome | None:
        """A barrier that never leaves the bottom starts no movement to time."""
        traces, deadline = self.scope.context.traces, opened.latest + to_ns(self.limit)
        if sight.known <= deadline or traces[self.origin].values(opened.latest, deadline, sight) != {True}:
            return None
        if traces[self.scope.sibling("warning")].values(opened.latest, deadline, sight) != {False}:
            return None
        check = _until_reached(traces[self.target], opened, sight, self.limit, self.detail)
        return Outcome(check, deadline, check.high is None, values=self.words)

    def judge_unstarted(self, warned: Moment, sight: Sight) -> Outcome | None:
        """With a train announced, a barrier that never leaves the top is `barrier-not-down` instead."""
        traces, limit = self.scope.context.traces, self.scope.limits.warning_s
        deadline = warned.latest + to_ns(limit)
        held = (self.origin, self.scope.sibling("warning"))
        if sight.known <= deadline or any(
            traces[each].values(warned.latest, deadline, sight) != {True} for each in held
        ):
            return None
        check = exceeded(SLOW_BARRIER, limit, self.detail)
        return Outcome(check, deadline, fact=_NEVER_STARTED, requirement=_DOWN_BY_THEN, values=self.words)


def _until_reached(target: Trace, start: Moment, sight: Sight, limit: float, detail: str) -> Check:
    """A movement that is known to be overdue, with its whole time once it has been seen to end."""
    reached = next((each.start for each in target.stretches(True, start.latest + to_ns(limit), sight)), None)
    if reached and start.latest + to_ns(limit) < reached.earliest and reached.latest <= sight.known:
        return duration(SLOW_BARRIER, start, reached, "max", limit, detail)
    return exceeded(SLOW_BARRIER, limit, detail)


@watching("crossing", "barrier.*.up")
def slow_barrier(scope: WatchScope) -> Iterator[EdgeWatch]:
    crossing = scope.context.site.crossings[scope.owner]
    if scope.part not in boom_names(crossing):
        return
    up, down, warning = scope.point, scope.sibling(f"barrier.{scope.part}.down"), scope.sibling("warning")
    edge = partial(EdgeWatch, rule=SLOW_BARRIER, context=scope.context, subject=scope.owner, to=False)
    raising = _Movement(scope, "raising", down, up, scope.limits.raising_s)
    lowering = _Movement(scope, "lowering", up, down, _lowering_s(crossing, scope.limits, scope.part))
    for each in (lowering, raising):
        if each.limit:
            yield edge(
                points=(each.origin, each.target),
                optional=(warning,),
                judge=each.judge,
                after_s=each.limit,
                part_of_passage=True,
            )
    yield edge(
        points=(warning, down, up),
        judge=raising.judge_stuck,
        after_s=raising.limit,
    )
    yield edge(
        points=(warning, up),
        to=True,
        judge=lowering.judge_unstarted,
        unless=partial(_is_for_a_train, scope),
        after_s=scope.limits.warning_s,
    )


def _is_for_a_train(scope: WatchScope, time: int) -> bool:
    by_hand = scope.context.traces.of(scope.sibling("manual_close")).value_at(time)
    return not by_hand and scope.context.traffic[scope.owner].demand.value_at(time) == Demand.CERTAIN


def _lowering_s(crossing: Crossing, limits: Limits, barrier: str) -> float:
    """The contact for all booms also waits for the last one to be sent down."""
    if barrier != COMMON_BARRIER or not (limits.lowering_s and crossing.barriers):
        return limits.lowering_s or 0
    later_s = crossing.design.tu1 or 0
    if crossing.barriers.exit and limits.prering_exit_s and limits.prering_entry_s:
        later_s = max(later_s, limits.prering_exit_s - limits.prering_entry_s)
    return round(limits.lowering_s + later_s, 3)


def _both_contacts(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    ends = ("up", "down")
    return [tuple(f"{crossing.id}.barrier.{each}.{end}" for end in ends) for each in boom_names(crossing)]


@passage_rule(SLOW_BARRIER, needs=_both_contacts, applies=has_barriers)
def stays_down(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A barrier stays down behind the train, under lights that wait for it."""
    if not (scene.run.arrival_seen and (uncalled := uncalled_warning(scene))):
        return
    (start, end), limits = uncalled, scene.limits
    # By then it should be up, even had it started as late as the warning may end.
    deadline = start.latest + to_ns(limits.late_end_s + limits.raising_s)
    if deadline >= end.latest:
        return
    yield Wait(deadline + 1)
    for barrier, up, down in _booms(scene):
        if deadline < end.earliest and down.values(start.latest, deadline, scene.sight) == {True}:
            check = _until_reached(up, start, scene.sight, limits.raising_s, f"{barrier} raising")
            words: Values = {"movement": _MOVEMENTS["raising"], **boom_words(barrier)}
            running = check.high is None
            yield Outcome(check, deadline, running, None if running else _UP_LATE, words)


@passage_rule(SLOW_BARRIER, needs=_both_contacts, applies=has_barriers, asked=Asked.AT_THE_END)
def unseen_movement(scene: PassageScene) -> Iterator[Outcome]:
    """A movement that began out of sight was not timed."""
    run, limits = scene.run, scene.limits
    for barrier, up, down in _booms(scene):
        if limits.lowering_s and (lost := left_unseen(scene, up, run.opened)):
            yield Outcome(
                plain(SLOW_BARRIER, "undetermined", limits.lowering_s, detail=f"{barrier} lowering"), lost
            )
        if run.arrived and (lost := left_unseen(scene, down, run.arrived.latest)):
            yield Outcome(
                plain(SLOW_BARRIER, "undetermined", limits.raising_s, detail=f"{barrier} raising"), lost
            )


def _booms(scene: PassageScene) -> list[tuple[str, Trace, Trace]]:
    """Each boom that has both its contacts recorded."""
    bottoms = boom_contacts(scene, "down")
    return [(name, up, bottoms[name]) for name, up in boom_contacts(scene, "up").items() if name in bottoms]
