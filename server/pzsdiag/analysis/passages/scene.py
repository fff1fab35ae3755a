"""What a rule of passages is given, and how such a rule is declared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import Sight
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.passages.survey import Chain
from pzsdiag.analysis.rule import Outcome, Rule
from pzsdiag.analysis.traces import Stretch, Trace
from pzsdiag.core.times import SECOND
from pzsdiag.site.crossing import Approach, Crossing

LOOK_BACK = 5 * SECOND
"""Rules look at most this far before the first sign of a train."""


@dataclass(slots=True)
class Scene:
    desk: Desk
    crossing: Crossing
    limits: Limits
    run: Run
    sight: Sight
    last: bool
    """The passage is over, so what has not been decided must be said to be unknown."""
    ending: bool
    """Either that, or the observation ends here with the train still under way."""
    warning: Trace
    warnings: list[Stretch]
    """The times that the warning was on, from just before the train was first seen."""
    demand: Trace
    delay_s: float
    """How long after the train is announced its warning must be on."""

    def trace(self, owner: str, role: str) -> Trace:
        return self.desk.traces.of(f"{owner}.{role}")


Judge = Callable[[Scene], Iterable[Outcome]]
"""Yields only what is decided: an outcome may be sharpened later, but is never taken back."""
Needs = Callable[[Crossing, Approach, Chain], Iterable[tuple[str, ...]]]
"""For a watched approach, each set of points that lets the rule run."""


@dataclass(frozen=True, slots=True)
class PassageRule:
    rules: tuple[Rule, ...]
    judge: Judge
    needs: Needs
    on_warning: bool


PASSAGE_RULES: list[PassageRule] = []


def sections_only(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{chain[0]}.occupied", f"{chain[-1]}.occupied")]


def passage_rule(
    *rules: Rule, needs: Needs = sections_only, on_warning: bool = True
) -> Callable[[Judge], Judge]:
    """`on_warning`: it also needs the crossing's warning."""

    def register(judge: Judge) -> Judge:
        PASSAGE_RULES.append(PassageRule(rules, judge, needs, on_warning))
        return judge

    return register
