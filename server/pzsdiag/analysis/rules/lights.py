"""Lights that tell the road or the driver something untrue."""

from collections.abc import Iterator

from pzsdiag.analysis.moments import every, no, some
from pzsdiag.analysis.rule import Rule, Stage
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.text import Text

_FOLLOW = Text("it must go out within {limit} s", "musí zhasnout do {limit} s")

FALSE_POSITIVE_SIGNAL = Rule(
    id="false-positive-signal",
    priority=1,
    stage=Stage.EFFECT,
    spoils=True,
    title=Text("False white light", "Nesprávný pozitivní signál"),
    fact=Text(
        "The white light showed for {measured} s during a warning or a failure",
        "Pozitivní signál svítil {measured} s během výstrahy nebo poruchy",
    ),
    overdue=Text(
        "The white light is showing during a warning or a failure",
        "Pozitivní signál svítí během výstrahy nebo poruchy",
    ),
    requirement=_FOLLOW,
    advice=Text(
        "Switch the white light off, and check its relay for a welded contact.",
        "Vypněte pozitivní signál a zkontrolujte, zda jeho relé nemá spečený kontakt.",
    ),
)


@watching("crossing", "positive")
def false_positive_signal(scope: WatchScope) -> Iterator[StateWatch]:
    yield StateWatch(
        rule=FALSE_POSITIVE_SIGNAL,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point, scope.sibling("warning")),
        optional=(scope.sibling("failure"),),
        holds=lambda white, warning, failure: every(white, some(warning, failure)),
        for_s=scope.limits.relay_follow_s,
    )


FALSE_INDICATOR = Rule(
    id="false-indicator",
    priority=1,
    stage=Stage.EFFECT,
    title=Text("False indicator", "Nesprávná návěst přejezdníku"),
    fact=Text(
        "Indicator {detail} showed “crossing closed” for {measured} s with the warning off",
        "Přejezdník {detail} ukazoval {measured} s návěst „Uzavřený přejezd“ bez výstrahy",
    ),
    overdue=Text(
        "Indicator {detail} is showing “crossing closed” with the warning off",
        "Přejezdník {detail} ukazuje návěst „Uzavřený přejezd“ bez výstrahy",
    ),
    requirement=Text("it must follow the warning within {limit} s", "musí výstrahu sledovat do {limit} s"),
    advice=Text(
        "Drivers will not slow down: warn them. Check the indicator's relay and its cable.",
        "Strojvedoucí nezpomalí, proto je zpravte. Zkontrolujte relé přejezdníku a jeho kabel.",
    ),
)


@watching("indicator", "closed")
def false_indicator(scope: WatchScope) -> Iterator[StateWatch]:
    for crossing in scope.context.survey.crossings_of(scope.owner):
        yield StateWatch(
            rule=FALSE_INDICATOR,
            context=scope.context,
            subject=crossing,
            detail=scope.owner,
            points=(scope.point, f"{crossing}.warning"),
            holds=lambda closed, warning: every(closed, no(warning)),
            for_s=scope.context.limits(crossing).relay_follow_s,
        )
