"""Warnings that keep the road closed for too long or for nothing: they teach people to ignore the lights."""

from collections.abc import Iterator
from functools import partial

from pzsdiag.analysis.moments import Moment, Sight, Truth, every, is_open, later, no
from pzsdiag.analysis.passages.scene import PassageScene, passage_rule, sections_only
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, doubted, duration, plain
from pzsdiag.analysis.rules.common import boom_contacts, uncalled_warning
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.tracking.demand import Demand
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, to_ns
from pzsdiag.site.course import direction_of
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.points import COMMON_BARRIER

LONG_WARNING = Rule(
    id="long-warning",
    priority=2,
    stage=Stage.EFFECT,
    title=Text("Long warning", "Dlouhá výstraha"),
    fact=Text("The warning lasted {measured} s", "Výstraha trvala {measured} s"),
    overdue=Text("The warning has been on for over {limit} s", "Výstraha trvá déle než {limit} s"),
    requirement=Text("the critical time is {limit} s", "kritická doba je {limit} s"),
    advice=Text(
        "Find out whether a train is standing in the approach. If not, look for a section that shows "
        "occupied.",
        "Zjistěte, zda v přibližovacím úseku nestojí vlak. Pokud ne, hledejte úsek, který zůstal obsazený.",
    ),
)


@watching("crossing", "warning")
def long_warning(scope: WatchScope) -> Iterator[StateWatch]:
    yield StateWatch(
        rule=LONG_WARNING,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point,),
        optional=(scope.sibling("manual_close"),),
        holds=lambda warning, by_hand: every(warning, no(by_hand)),
        for_s=scope.limits.long_warning_s,
    )


LONG_ANNULMENT = Rule(
    id="long-annulment",
    priority=1,
    stage=Stage.CONTROL,
    title=Text("Long annulment", "Překročená doba anulace"),
    fact=Text("The annulment lasted {measured} s", "Anulace trvala {measured} s"),
    overdue=Text("The annulment has lasted over {limit} s", "Anulace trvá déle než {limit} s"),
    requirement=Text("the design limits it to {limit} s", "mezní doba anulace je {limit} s"),
    advice=Text(
        "The next train may get no warning. Check the annulment timer and the section that the train left "
        "through.",
        "Další vlak nemusí spustit výstrahu. Zkontrolujte časový obvod anulace a vzdalovací úsek.",
    ),
)


@watching("crossing", "annulment")
def long_annulment(scope: WatchScope) -> Iterator[StateWatch]:
    if limit := scope.limits.annulment_s:
        yield StateWatch(
            rule=LONG_ANNULMENT,
            context=scope.context,
            subject=scope.owner,
            points=(scope.point,),
            for_s=limit,
            tolerance_s=scope.limits.timer_tolerance_s,
        )


LATE_END = Rule(
    id="late-end",
    priority=3,
    stage=Stage.EFFECT,
    title=Text("Warning ended late", "Opožděné ukončení výstrahy"),
    fact=Text(
        "The warning went on for {measured} s after the road was clear",
        "Výstraha trvala ještě {measured} s po uvolnění přejezdu",
    ),
    overdue=Text(
        "The warning is still on {measured} s after the road was clear",
        "Výstraha trvá i {measured} s po uvolnění přejezdu",
    ),
    requirement=Text("it should end within {limit} s", "má skončit do {limit} s"),
    advice=Text(
        "Check the detection that ends the warning, the annulment, and the barriers' top contacts.",
        "Zkontrolujte vyhodnocení průjezdu, anulaci a kontakty horní polohy závor.",
    ),
)


def _with_barriers_up(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    (sections,) = sections_only(crossing, approach, chain)
    each_boom, common = crossing.barrier_ids, (COMMON_BARRIER,) if crossing.barriers else ()
    return [
        (*sections, *(f"{crossing.id}.barrier.{name}.up" for name in names)) for names in (each_boom, common)
    ]


@passage_rule(LATE_END, needs=_with_barriers_up)
def late_end(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """The warning goes on with the road clear, the barriers up and nothing calling for it."""
    sight, limit = scene.sight, scene.limits.late_end_s
    if not scene.run.gone:
        return
    yield Wait(scene.run.gone.latest)
    if not (uncalled := uncalled_warning(scene)):
        return
    (start, end), tops = uncalled, boom_contacts(scene, "up")
    if COMMON_BARRIER not in tops and len(tops) < len(scene.crossing.barrier_ids):
        return
    for top in tops.values():
        up = top.stretches(True, start.latest, sight)
        if not up or up[0].start.earliest > end.latest:
            return
        start = later(start, up[0].start)
    if is_open(end.latest):
        yield Wait(start.latest + to_ns(limit) + MILLISECOND)
    check = duration(LATE_END, start, end, "max", limit)
    yield Outcome(
        check, min(start.latest + to_ns(limit), end.latest, sight.known), running=check.high is None
    )


_UNDESCRIBED_APPROACH_S = 600
_READ_LATE_S = 2
"""This finding is not urgent, so it can wait for a cause that another source reads late."""
WARNING_WITHOUT_TRAIN = Rule(
    id="warning-without-train",
    priority=3,
    stage=Stage.UNRELATED,
    title=Text("Warning without a train", "Výstraha bez vlaku"),
    fact=Text(
        "The warning started with no occupied section, locked route, failure or manual closure",
        "Výstraha začala bez obsazení úseku, závěru cesty, poruchy nebo ručního uzavření",
    ),
    requirement=Text(
        "a cause should show within {limit} s of its start",
        "příčina má být patrná do {limit} s od jejího začátku",
    ),
    advice=Text(
        "Look for a section that shows occupied too briefly to be recorded, a loose contact, or a dip in "
        "the supply.",
        "Hledejte úsek obsazený tak krátce, že se nezaznamená, uvolněný kontakt nebo pokles napájení.",
    ),
)


@watching("crossing", "warning")
def warning_without_train(scope: WatchScope) -> Iterator[EdgeWatch]:
    crossing = scope.context.site.crossings[scope.owner]
    chains = scope.context.survey.chains[crossing.id]
    watched = {direction_of(crossing, each) for each in crossing.approach if each.id in chains}
    if not watched or any(direction_of(crossing, each) not in watched for each in crossing.approach):
        return  # A train from a side that is not watched would look like no train.
    needed = {f"{name}.occupied" for chain in chains.values() for name in (chain[0], chain[-1])}
    others = {f"{name}.occupied" for name in scope.context.survey.sections_of(crossing)}
    others |= {f"{route}.locked" for approach in crossing.approach for route in approach.routes}
    others |= {scope.sibling("failure"), scope.sibling("manual_close")}
    causes, window = tuple(sorted(needed | others)), scope.limits.call_window_s
    longest_delay_s = max(map(scope.limits.delay_s, crossing.approach))
    # From a side that no approach describes, a train shows only once it is at the road.
    patience_s = _UNDESCRIBED_APPROACH_S if len(watched) < 2 else 0
    yield EdgeWatch(
        rule=WARNING_WITHOUT_TRAIN,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point, *sorted(needed)),
        optional=tuple(sorted(others - needed)),
        judge=partial(_without_train, scope, causes, longest_delay_s, patience_s),
        unless=partial(_train_is_coming, scope),
        before_s=window + longest_delay_s,
        after_s=window + _READ_LATE_S,
    )


def _train_is_coming(scope: WatchScope, time: int) -> bool:
    """Also where no section shows it, between two that are not neighbours."""
    return scope.context.traffic[scope.owner].demand.value_at(time) in (Demand.POSSIBLE, Demand.CERTAIN)


def _can_hide_a_train(scope: WatchScope, sight: Sight) -> bool:
    survey, traces = scope.context.survey, scope.context.traces
    return any(
        survey.has_blind_stretch(chain)
        or not all(traces.of(f"{name}.occupied").exists(sight) for name in chain)
        for chain in survey.chains[scope.owner].values()
    )


def _without_train(
    scope: WatchScope,
    causes: tuple[str, ...],
    longest_delay_s: float,
    patience_s: float,
    start: Moment,
    sight: Sight,
) -> Outcome | Wait | None:
    limit = scope.limits.call_window_s
    window = to_ns(limit)
    ends = [
        each.end.latest for each in scope.context.traces[scope.point].stretches(True, start.latest, sight)
    ]
    until = max(start.latest + window, min([start.latest + to_ns(patience_s), *ends]))
    if sight.known < until:
        return Wait(until)
    traces = [each for each in map(scope.context.traces.of, causes) if each.exists(sight)]
    shown: set[Truth] = set()
    for trace in traces:
        shown |= trace.values(max(start.earliest - window, trace.first), until, sight)
    if _can_hide_a_train(scope, sight):
        # A train that passed the trigger out of sight may call for its warning only now.
        since = start.earliest - to_ns(longest_delay_s)
        shown |= {None for trace in traces if None in trace.values(since, start.latest, sight)}
    if True in shown:
        return None
    check = plain(WARNING_WITHOUT_TRAIN, "violation", limit)
    return Outcome(doubted(check) if None in shown else check, start.latest)
