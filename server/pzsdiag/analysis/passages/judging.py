"""Asks the rules about one train, and sums up their answers."""

from dataclasses import replace

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.moments import NEVER, is_open
from pzsdiag.analysis.passages.scene import Asked, PassageRule, PassageScene
from pzsdiag.analysis.rule import Outcome, Wait

_RANKS = {"ok": 0, "undetermined": 1, "violation": 2}

Settled = dict[PassageRule, list[Outcome]]
"""The answers of the rules that need not be asked again until the passage is over."""


class Judgement(Fact, frozen=True):
    outcomes: list[Outcome]
    deadline: int
    """When a rule wants to be asked again, even if nothing changes."""


def judged(scene: PassageScene, rules: list[PassageRule], settled: Settled) -> Judgement:
    """What the rules have to say of a train by now. It adds to `settled`."""
    warned, known, deadline = scene.warning.exists(scene.sight), scene.sight.known, NEVER
    worst: dict[tuple[str, str], Outcome] = {}
    for rule in rules:
        if (rule.on_warning and not warned) or (rule.asked is Asked.AT_THE_END and not scene.last):
            continue
        outcomes = None if scene.must_decide else settled.get(rule)
        if outcomes is None:
            outcomes, waits = [], False
            for answer in rule.judge(scene):
                if not isinstance(answer, Wait):
                    outcomes.append(answer)
                elif answer.until > known:
                    deadline, waits = min(deadline, answer.until), True
            if rule.asked is Asked.UNTIL_OK and not (waits or scene.must_decide) and _all_ok(outcomes):
                settled[rule] = outcomes
        for outcome in outcomes:
            _keep_worst(worst, outcome, scene)
    return Judgement(list(worst.values()), deadline)


def _all_ok(outcomes: list[Outcome]) -> bool:
    return {each.check.verdict for each in outcomes} == {"ok"}


def _keep_worst(worst: dict[tuple[str, str], Outcome], outcome: Outcome, scene: PassageScene) -> None:
    check = outcome.check
    if check.verdict == "undetermined":
        if not (scene.last or (scene.must_decide and outcome.suspect)):
            return
        if check.coarse and scene.has_gap(check):
            outcome = copy_with(outcome, check=replace(check, coarse=False))
    elif check.verdict == "violation" and is_open(outcome.time):
        raise ValueError(f"the rule {check.rule} gave a violation an open time")
    other = worst.setdefault((check.rule, check.detail), outcome)
    if other is not outcome and _RANKS[check.verdict] > _RANKS[other.check.verdict]:
        worst[check.rule, check.detail] = outcome
