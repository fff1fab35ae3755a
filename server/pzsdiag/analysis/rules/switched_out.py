"""A crossing that staff have switched out or are holding open, and may have forgotten."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pzsdiag.analysis.moments import Truth, every, seconds, some
from pzsdiag.analysis.passages.scene import PassageScene, passage_rule, sections_only
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, plain
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, MINUTE, to_ns
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.points import ROLES

_SHORT_OUTAGE = 5 * MINUTE
_STATES = {
    "switched_out": Text("switched out", "vypnut z činnosti"),
    "emergency_open": Text("held open by the emergency opening", "nouzově otevřen"),
    "traffic_pause": Text("held open by the traffic pause", "v dopravním klidu"),
}
SWITCHED_OUT = Rule(
    id="switched-out",
    priority=2,
    stage=Stage.CONTROL,
    title=Text("Switched out or held open", "Přejezd vypnut nebo držen otevřený"),
    fact=Text("The crossing was {state} for {measured} s", "Přejezd byl {state} po dobu {measured} s"),
    overdue=Text("The crossing has been {state} for over {limit} s", "Přejezd je {state} déle než {limit} s"),
    requirement=Text("it gives trains no warning meanwhile", "po tu dobu nedává před vlaky výstrahu"),
    advice=Text(
        "Have trains run with caution. Find out who set it and why, and put the crossing back into service.",
        "Zaveďte jízdu se zvýšenou opatrností. Zjistěte, kdo a proč stav zavedl, a uveďte přejezd "
        "do činnosti.",
    ),
    limits={"switched_out_s": 1800},
)
_FOR_A_TRAIN = Text(
    "The crossing was {state} with a train announced", "Přejezd byl {state}, když byl ohlášen vlak"
)
_BEHIND_SIGNAL = Text(
    "Signal {signal} allowed a movement over the crossing while that was {state}",
    "Návěstidlo {signal} dovolilo jízdu přes přejezd, který byl {state}",
)


@dataclass(slots=True, eq=False, kw_only=True)
class _LeftSwitchedOut(StateWatch):
    """Staff set it by hand, so a state that is the same after a short outage has lasted through it."""

    out_of_sight: tuple[int, int] | None = field(init=False, default=None)
    """Since when it had held, and when the data stopped."""

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        truth = StateWatch.evaluate(self, time, events)
        if truth is False:
            self.out_of_sight = None
        elif truth is None and self.truth:
            self.out_of_sight = self.since, time
        return truth

    def began(self) -> None:
        if self.out_of_sight and self.since - self.out_of_sight[1] <= _SHORT_OUTAGE:
            self.since = self.out_of_sight[0]


@watching("crossing", "switched_out", "emergency_open")
def left_switched_out(scope: WatchScope) -> Iterator[StateWatch]:
    yield _LeftSwitchedOut(
        rule=SWITCHED_OUT,
        context=scope.context,
        subject=scope.owner,
        detail=scope.role,
        points=(scope.point,),
        for_s=scope.context.own_limit(SWITCHED_OUT, "switched_out_s", scope.owner),
        values={"state": _STATES[scope.role]},
    )


@dataclass(slots=True, eq=False, kw_only=True)
class _SignalOverOpenRoad(StateWatch):
    def raised(self) -> Finding:
        check = plain(self.rule, "violation", detail=self.detail)
        outcome = Outcome(
            check, self.since + self.patience, fact=_BEHIND_SIGNAL, values=self.values, priority=1
        )
        return self.begin(self.first_seen, outcome)

    def concluded_finding(self, finding: Finding, lasted_s: float) -> Finding:
        return replace(finding, measured=lasted_s)


@watching("crossing", *_STATES)
def signal_over_switched_out(scope: WatchScope) -> Iterator[StateWatch]:
    """Where the signal also leads elsewhere, it counts only with a route over the crossing."""
    site, leading = scope.context.site, dict[str, list[str]]()
    for approach in site.crossings[scope.owner].approach:
        for route in approach.routes:
            leading.setdefault(site.routes[route].signal, []).append(route)
        if approach.signal:
            leading.setdefault(approach.signal, [])
    for signal, routes in leading.items():
        elsewhere = any(each.signal == signal and each.id not in routes for each in site.route)
        locks = tuple(f"{route}.locked" for route in dict.fromkeys(routes)) if elsewhere else ()
        yield _SignalOverOpenRoad(
            rule=SWITCHED_OUT,
            context=scope.context,
            subject=scope.owner,
            detail=f"{scope.role} {signal}",
            points=(scope.point,),
            optional=(*(f"{signal}.{aspect}" for aspect in ROLES["signal"]), *locks),
            holds=_cleared_over,
            for_s=scope.limits.relay_follow_s,
            doubts=False,
            values={"state": _STATES[scope.role], "signal": signal},
        )


def _cleared_over(state: float | None, *contacts: float | None) -> bool | None:
    aspects, locks = contacts[: len(ROLES["signal"])], contacts[len(ROLES["signal"]) :]
    return every(state, some(*aspects), some(*locks) if locks else True)


def _state_and_sections(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{crossing.id}.{role}", *sections_only(crossing, approach, chain)[0]) for role in _STATES]


@passage_rule(SWITCHED_OUT, needs=_state_and_sections, on_warning=False)
def switched_out_for_train(scene: PassageScene) -> Iterator[Outcome | Wait]:
    if scene.crossing.id not in scene.context.commanded:
        return
    if not (called := scene.announced or scene.run.arrived):
        return
    follow_s = scene.limits.relay_follow_s
    for role, state in _STATES.items():
        for start, end, _ in scene.trace(scene.crossing.id, role).stretches(True, called.latest, scene.sight):
            since = max(start.latest, called.latest)
            yield Wait(since + to_ns(follow_s) + MILLISECOND)
            if seconds(min(end.earliest, scene.gone.earliest) - since) > follow_s:
                check = plain(SWITCHED_OUT, "violation")
                yield Outcome(check, since, fact=_FOR_A_TRAIN, values={"state": state}, priority=1)
