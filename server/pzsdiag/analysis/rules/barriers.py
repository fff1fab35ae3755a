"""Barriers: not down too soon, not too slow, and down for as long as the train is there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from pzsdiag.analysis.moments import NEVER, Moment, Sight, is_open
from pzsdiag.analysis.passages.demand import Demand
from pzsdiag.analysis.passages.scene import Scene, passage_rule
from pzsdiag.analysis.passages.survey import Chain
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule, Stage, doubted, duration, measure, plain
from pzsdiag.analysis.rules.common import first_gap, reached_road, warning_before
from pzsdiag.analysis.watches.base import Scope, watching
from pzsdiag.analysis.watches.edge import Edge
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Approach, Crossing

SHORT_PRERING = Rule(
    id="short-prering",
    priority=1,
    stage=Stage.CONTROL,
    title=Text("Short pre-ringing", "Krátké předzvánění"),
    fact=Text(
        "Barrier {detail} started down after {measured} s of warning",
        "Závora {detail} se začala sklápět po {measured} s výstrahy",
    ),
    requirement=Text(
        "the design requires {limit} s for the road to clear", "projekt požaduje předzváněcí dobu {limit} s"
    ),
    advice=Text(
        "A vehicle may be hit or shut in. Check the pre-ringing timer, and the barrier's hold in its top "
        "position.",
        "Hrozí zasažení nebo uzavření vozidla. Zkontrolujte časový obvod předzvánění a přídrž břevna v "
        "horní poloze.",
    ),
)


@watching("crossing", "barrier.*.up")
def short_prering(scope: Scope) -> Iterator[Edge]:
    barriers, limits = scope.desk.site.crossings[scope.owner].barriers, scope.limits
    if barriers and scope.part in (*barriers.entry, *barriers.exit):
        limit = limits.prering_exit_s if scope.part in barriers.exit else limits.prering_entry_s
        if limit is not None:
            yield Edge(
                rule=SHORT_PRERING,
                desk=scope.desk,
                subject=scope.owner,
                points=(scope.point, scope.sibling("warning")),
                to=False,
                judge=partial(_prering, scope, limit),
                after_s=limits.relay_follow_s,
                part_of_passage=True,
            )


def _prering(scope: Scope, limit: float, left: Moment, sight: Sight) -> Outcome | None:
    traces, settled = scope.desk.traces, left.latest + to_ns(scope.limits.relay_follow_s)
    bounced = any(
        each.start.latest <= settled for each in traces[scope.point].stretches(True, left.latest, sight)
    )
    if sight.known < settled or bounced:
        return None
    check = warning_before(SHORT_PRERING, traces[scope.sibling("warning")], left, sight, limit, scope.part)
    return Outcome(check or measure(SHORT_PRERING, 0, 0, "min", limit, detail=scope.part), left.latest)


SLOW_BARRIER = Rule(
    id="slow-barrier",
    priority=2,
    stage=Stage.CONTROL,
    title=Text("Slow barrier", "Pomalá závora"),
    fact=Text(
        "{movement} barrier {barrier} took {measured} s", "{movement} závory {barrier} trvalo {measured} s"
    ),
    overdue=Text(
        "{movement} barrier {barrier} was not complete after {measured} s",
        "{movement} závory {barrier} neskončilo ani po {measured} s",
    ),
    requirement=Text("the limit is {limit} s", "mez je {limit} s"),
    advice=Text(
        "Check the drive, the boom's balance, ice or an obstacle, the end contacts, and the battery under "
        "load.",
        "Zkontrolujte pohon, vyvážení břevna, námrazu nebo překážku, koncové kontakty a baterii při "
        "zatížení.",
    ),
)
_MOVEMENTS = {"lowering": Text("Lowering", "Sklápění"), "raising": Text("Raising", "Zvedání")}
_WATCHED_PAST_LIMIT_S = 45


@dataclass(frozen=True, slots=True)
class _Movement:
    scope: Scope
    name: str
    origin: str
    target: str
    limit: float

    def judge(self, left: Moment, sight: Sight) -> Outcome | None:
        traces, deadline = self.scope.desk.traces, left.latest + to_ns(self.limit)
        target = traces[self.target]
        reached = next((each.start for each in target.stretches(True, left.latest, sight)), None)
        back = next((each.start for each in traces[self.origin].stretches(True, left.latest, sight)), None)
        if reached and reached.latest < left.latest:
            return None  # Both contacts were closed, which is another rule's matter.
        done = reached is not None and reached.latest <= min(sight.known, back.latest if back else NEVER)
        ends = [each.earliest for each in (reached, back) if each and not is_open(each.earliest)]
        under_way = min(first_gap(target, left.latest, sight), sight.known, *ends)
        end = Moment(under_way, reached.latest if reached and done else NEVER)
        check: Check | None = duration(SLOW_BARRIER, left, end, "max", self.limit, self.detail)
        if check and check.verdict != "ok":
            turned = not done and back is not None and back.earliest <= deadline
            excused = turned or self._reversed(left, deadline, sight, by_demand=not done)
            check = None if excused else self._weighed(check, left, done, sight)
        return Outcome(check, min(deadline, end.latest), not done, values=self.words) if check else None

    def _weighed(self, check: Check, left: Moment, done: bool, sight: Sight) -> Check | None:
        """A movement that is overdue, unless the warning reversed it unseen; or one that is still awaited."""
        deadline, warning = (
            left.latest + to_ns(self.limit),
            self.scope.desk.traces.of(self.scope.sibling("warning")),
        )
        if (
            warning.exists(sight)
            and first_gap(warning, left.latest, sight) < deadline
            and check.verdict == "violation"
        ):
            check = doubted(check)
        awaited = not done and sight.known < deadline + to_ns(_WATCHED_PAST_LIMIT_S)
        return None if awaited and check.verdict == "undetermined" else check

    @property
    def detail(self) -> str:
        return f"{self.scope.part} {self.name}"

    @property
    def words(self) -> dict[str, float | str | Text]:
        return {"movement": _MOVEMENTS[self.name], "barrier": self.scope.part}

    def _reversed(self, left: Moment, deadline: int, sight: Sight, by_demand: bool) -> bool:
        """Where the lights stay on until the barriers are up, only the demand for them shows a reversal."""
        desk, closing = self.scope.desk, self.name == "raising"
        changes = desk.traces.of(self.scope.sibling("warning")).stretches(closing, left.latest, sight)
        if any(left.earliest < each.start.latest and each.start.earliest <= deadline for each in changes):
            return True
        demands = desk.demands[self.scope.owner].window(left.latest, deadline) if by_demand else []
        return any(event.value == (Demand.CERTAIN if closing else Demand.NONE) for event in demands[1:])

    def judge_stuck(self, opened: Moment, sight: Sight) -> Outcome | None:
        """A barrier that never leaves the bottom starts no movement to time."""
        traces, deadline = self.scope.desk.traces, opened.latest + to_ns(self.limit)
        if sight.known <= deadline or traces[self.origin].values(opened.latest, deadline, sight) != {True}:
            return None
        if traces[self.scope.sibling("warning")].values(opened.latest, deadline, sight) != {False}:
            return None
        check = measure(SLOW_BARRIER, NEVER, None, "max", self.limit, detail=self.detail)
        return Outcome(check, deadline, fact=SLOW_BARRIER.overdue, values=self.words)


@watching("crossing", "barrier.*.up")
def slow_barrier(scope: Scope) -> Iterator[Edge]:
    if scope.part not in scope.desk.site.crossings[scope.owner].barrier_ids:
        return
    up, down, warning = scope.point, scope.sibling(f"barrier.{scope.part}.down"), scope.sibling("warning")
    edge = partial(Edge, rule=SLOW_BARRIER, desk=scope.desk, subject=scope.owner, to=False)
    raising = _Movement(scope, "raising", down, up, scope.limits.raising_s)
    lowering = _Movement(scope, "lowering", up, down, scope.limits.lowering_s or 0)
    for each in (lowering, raising):
        if each.limit:
            yield edge(
                points=(each.origin, each.target),
                optional=(warning,),
                judge=each.judge,
                after_s=each.limit + _WATCHED_PAST_LIMIT_S,
                part_of_passage=True,
            )
    yield edge(points=(warning, down, up), judge=raising.judge_stuck, after_s=raising.limit + 1)


BARRIER_NOT_DOWN = Rule(
    id="barrier-not-down",
    priority=1,
    stage=Stage.EFFECT,
    title=Text("Barrier not down", "Nesklopená závora"),
    fact=Text(
        "Barrier {detail} was not down with the train on the road",
        "Závora {detail} nebyla při jízdě vlaku sklopena",
    ),
    requirement=Text(
        "it must be down from the train's arrival until the road is clear",
        "musí být sklopena od příjezdu vlaku až do uvolnění přejezdu",
    ),
    advice=Text(
        "Look for a broken or blocked boom. Check the drive and its bottom contact.",
        "Zjistěte, zda břevno není ulomené nebo zablokované. Zkontrolujte pohon a kontakt dolní polohy.",
    ),
)


def _bottom_contacts(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{chain[-1]}.occupied", f"{crossing.id}.barrier.{each}.down") for each in crossing.barrier_ids]


@passage_rule(BARRIER_NOT_DOWN, needs=_bottom_contacts, on_warning=False)
def barrier_not_down(scene: Scene) -> Iterator[Outcome]:
    run, sight, at_road = scene.run, scene.sight, scene.crossing.barriers and reached_road(scene)
    if not at_road or run.path.shunting:
        return
    slack, gone = to_ns(scene.limits.release_order_s), run.cleared or Moment(sight.known, NEVER)
    surely_until = max(at_road.latest, min(gone.earliest, run.blind, sight.known) - slack)
    for barrier in scene.crossing.barrier_ids:
        down = scene.trace(scene.crossing.id, f"barrier.{barrier}.down")
        if not down.exists(sight):
            continue
        lifted = [
            max(start.latest, at_road.latest)
            for start, end, running in down.stretches(False, at_road.latest, sight)
            if start.latest <= surely_until and (running or end.earliest > at_road.latest)
        ]
        if lifted and run.arrival_seen:
            yield Outcome(plain(BARRIER_NOT_DOWN, "violation", detail=barrier), lifted[0])
        elif scene.last:
            held = down.values(at_road.earliest, max(at_road.latest, gone.latest - slack), sight) == {True}
            yield Outcome(
                plain(BARRIER_NOT_DOWN, "ok" if held else "undetermined", detail=barrier), at_road.latest
            )
