"""A signal that lets a train start toward the road before the warning has had its head start."""

from collections.abc import Iterator
from dataclasses import replace

from pzsdiag.analysis.moments import NEVER, is_open
from pzsdiag.analysis.passages.scene import PassageScene, passage_rule
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, doubted, measure, plain
from pzsdiag.analysis.rules.common import warning_before
from pzsdiag.analysis.survey import Chain
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Approach, Crossing

EARLY_SIGNAL = Rule(
    id="early-signal",
    priority=1,
    stage=Stage.CONTROL,
    title=Text("Signal cleared early", "Předčasné rozsvícení návěstidla"),
    fact=Text(
        "Signal {detail} cleared for a waiting train after {measured} s of warning",
        "Návěstidlo {detail} dovolilo jízdu čekajícímu vlaku po {measured} s výstrahy",
    ),
    requirement=Text("the design requires at least {limit} s", "projekt požaduje nejméně {limit} s"),
    advice=Text(
        "Check the signal's delay against tns, and that the signal depends on the crossing at all.",
        "Porovnejte zpoždění rozsvícení návěstidla s hodnotou tns a ověřte závislost návěstidla na přejezdu.",
    ),
)
_ASPECTS = {"train": "proceed", "shunt": "shunt", "call_on": "call_on"}


def _signal_and_route(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    if not (approach.signal and approach.tns):
        return []
    points = (f"{chain[0]}.occupied", f"{chain[-1]}.occupied", f"{approach.signal}.{_ASPECTS[approach.kind]}")
    return [(*points, f"{route}.locked") for route in approach.routes] or [points]


def _delays_a_signal(crossing: Crossing) -> bool:
    return any(approach.tns for approach in crossing.approach)


@passage_rule(EARLY_SIGNAL, needs=_signal_and_route, applies=_delays_a_signal)
def early_signal(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A signal clears for a waiting train too soon after the warning began."""
    run, limits, signal, approach = scene.run, scene.limits, scene.run.terms.signal, scene.approach
    if not (signal and approach and approach.tns) or run.way.last_before_signal < 0:
        return
    limit = (
        round(approach.tns - limits.reaction_s, 3) if limits.signal_delay_s is None else limits.signal_delay_s
    )
    left = run.passed_signal or run.gone
    start, end = _waiting_from(scene), NEVER
    if left:
        # A train that is out of sight may be waiting still.
        end = left.earliest if run.blind == NEVER else left.latest
    cleared = [
        each
        for each in scene.signal_cleared(start)
        if start < each.start.latest < end and not is_open(each.start.earliest)
    ]
    for each in cleared:
        # A delay shorter than the reaction time lets the signal clear just before the warning is on.
        at = each.start.shifted(to_ns(max(0, -limit)))
        yield Wait(at.latest)
        if scene.knows(at.latest):
            check = warning_before(EARLY_SIGNAL, scene.warning, at, scene.sight, max(0, limit), signal)
            check = check or replace(
                measure(EARLY_SIGNAL, 0, 0, "min", max(0, limit), detail=signal), verdict="violation"
            )
            unsure = run.blind < at.latest and check.verdict == "violation"
            yield Outcome(doubted(check) if unsure else check, each.start.latest)
    if (
        scene.last
        and not cleared
        and start < end
        and any(each.first_gap(start, scene.sight) < end for each in scene.aspects())
    ):
        yield Outcome(plain(EARLY_SIGNAL, "undetermined", max(0, limit), "min", signal), run.opened)


def _waiting_from(scene: PassageScene) -> int:
    """A train that has only just entered the approach gets its warning in time whatever the signal shows."""
    run, approach = scene.run, scene.run.way.approach
    start = run.opened - scene.slack
    if (entered := run.entered.get(run.way.sections[0])) and approach and not is_open(entered.earliest):
        start = max(start, entered.latest + to_ns(scene.limits.delay_s(approach)))
    return start
