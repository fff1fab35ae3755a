"""What the equipment reports about itself, and contacts that contradict each other."""

from collections.abc import Iterator
from dataclasses import dataclass

from pzsdiag.analysis.moments import every, no, some
from pzsdiag.analysis.results import Finding
from pzsdiag.analysis.rule import Outcome, Rule, Stage
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.analysis.words import boom_words
from pzsdiag.core.text import Text

EQUIPMENT_FAILURE = Rule(
    id="equipment-failure",
    priority=1,
    stage=Stage.EQUIPMENT,
    spoils=True,
    title=Text("Failure state", "Poruchový stav"),
    fact=Text("The crossing reports its failure state", "Přejezd hlásí poruchový stav"),
    requirement=Text("it cannot be trusted to warn the road", "na jeho výstrahu nelze spoléhat"),
    advice=Text(
        "Have trains run with caution, and send a maintainer at once.",
        "Zaveďte jízdu se zvýšenou opatrností a ihned vyšlete údržbu.",
    ),
)
EQUIPMENT_EMERGENCY = Rule(
    id="equipment-emergency",
    priority=2,
    stage=Stage.EQUIPMENT,
    title=Text("Emergency state", "Nouzový stav"),
    fact=Text("The crossing reports its emergency state", "Přejezd hlásí nouzový stav"),
    requirement=Text(
        "the fault must be mended before a second one affects safety",
        "závadu je nutné odstranit dříve, než další ohrozí bezpečnost",
    ),
    advice=Text(
        "Read the equipment's own diagnostics. Look first at the lamps, the supply and the barrier drives.",
        "Přečtěte diagnostiku zařízení. Nejprve zkontrolujte světla, napájení a pohony závor.",
    ),
)


@watching("crossing", "failure", "emergency")
def reported_state(scope: WatchScope) -> Iterator[StateWatch]:
    rule = EQUIPMENT_FAILURE if scope.role == "failure" else EQUIPMENT_EMERGENCY
    yield StateWatch(rule=rule, context=scope.context, subject=scope.owner, points=(scope.point,))


LAMP_OUT = Rule(
    id="lamp-out",
    priority=2,
    stage=Stage.UNRELATED,
    title=Text("Lamp out", "Porucha světla"),
    fact=Text("Lamp {detail} is reported out", "Světlo {detail} hlásí poruchu"),
    requirement=Text("every lamp must work", "svítit musí všechna světla výstražníků"),
    advice=Text(
        "Replace the lamp. Check its holder, its cable and the current relay.",
        "Vyměňte světelný zdroj. Zkontrolujte objímku, kabel a kontrolní relé.",
    ),
)


@watching("crossing", "lamp.*.ok")
def lamp_out(scope: WatchScope) -> Iterator[StateWatch]:
    yield StateWatch(
        rule=LAMP_OUT,
        context=scope.context,
        subject=scope.owner,
        detail=scope.part,
        points=(scope.point,),
        holds=no,
    )


_ALL_DARK = Text("No red light shows during the warning", "Během výstrahy nesvítí žádné červené světlo")
_MUST_SHOW = Text("the lights must show within {limit} s", "světla se musí rozsvítit do {limit} s")


@dataclass(slots=True, eq=False, kw_only=True)
class _DarkWarning(StateWatch):
    def raised(self) -> Finding:
        time = self.since + self.patience
        outcome = Outcome(self.check(None), time, fact=_ALL_DARK, requirement=_MUST_SHOW, priority=1)
        return self.begin(self.first_seen, outcome)


@watching("crossing", "lamp.*.ok", "lights", once=True)
def dark_warning(scope: WatchScope) -> Iterator[StateWatch]:
    """A warning that nobody can see is priority 1 before any train is at the road."""
    heads = scope.context.survey.heads_of(scope.context.site.crossings[scope.owner])
    for detail, lights in (("all", heads), ("lights", (scope.sibling("lights"),))):
        if lights:
            yield _DarkWarning(
                rule=LAMP_OUT,
                context=scope.context,
                subject=scope.owner,
                detail=detail,
                points=(scope.sibling("warning"), *lights),
                holds=lambda warning, *lit: every(warning, no(some(*lit))),
                for_s=scope.limits.late_logging_s,
                doubts=False,
            )


CONTRADICTION = Rule(
    id="contradiction",
    priority=2,
    stage=Stage.EQUIPMENT,
    title=Text("Contradictory positions", "Rozporná kontrola polohy"),
    fact=Text(
        "{thing} reported both end positions for {measured} s",
        "{thing} hlásila {measured} s obě koncové polohy",
    ),
    overdue=Text("{thing} reports both end positions", "{thing} hlásí obě koncové polohy"),
    requirement=Text("they may overlap for at most {limit} s", "překrývat se smějí nejvýše {limit} s"),
    advice=Text(
        "Neither position can be trusted. Look for a stuck contact or a short in the cable.",
        "Ani jedné poloze nelze věřit. Hledejte zaseknutý kontakt nebo zkrat v kabelu.",
    ),
)


@watching("crossing", "barrier.*.up")
@watching("switch", "plus")
def contradiction(scope: WatchScope) -> Iterator[StateWatch]:
    switch = scope.role == "plus"
    yield StateWatch(
        rule=CONTRADICTION,
        context=scope.context,
        subject=scope.owner,
        detail="" if switch else scope.part,
        points=(scope.point, scope.sibling("minus" if switch else f"barrier.{scope.part}.down")),
        for_s=scope.limits.contradiction_s,
        values={
            "thing": Text(f"Switch {scope.owner}", f"Výhybka {scope.owner}")
            if switch
            else boom_words(scope.part)["Barrier"]
        },
    )
