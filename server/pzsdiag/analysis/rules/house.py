"""The relay house: its supply, its door and its temperature."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment, Sight, no, seconds
from pzsdiag.analysis.results import Check, Finding
from pzsdiag.analysis.rule import Outcome, Rule, Stage, doubted, plain, sentence
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.watches.state import StateWatch, Threshold
from pzsdiag.core.text import Text
from pzsdiag.core.times import HOUR, to_ns

MAINS_LOST = Rule(
    id="mains-lost",
    priority=2,
    stage=Stage.EQUIPMENT,
    title=Text("Mains lost", "Výpadek sítě"),
    fact=Text("Mains was off for {off}", "Výpadek sítě trval {off}"),
    overdue=Text(
        "Mains is off, and the battery has at most {left:.1f} h left",
        "Síť je bez napětí a baterie vydrží ještě nejvýše {left:.1f} h",
    ),
    requirement=Text("the battery is designed for {hours} h", "baterie je navržena na {hours} h"),
    advice=Text(
        "Check the main breaker and ask the supplier. Bring a generator before the battery runs out.",
        "Zkontrolujte hlavní jistič a obraťte se na distributora. Než se baterie vybije, přistavte "
        "elektrocentrálu.",
    ),
)
_RUNNING_LOW = Text(
    "Mains was still off after {off}, when the battery had at most {left:.1f} h left",
    "Síť byla bez napětí i po {off}, kdy baterii zbývalo nejvýše {left:.1f} h",
)


@dataclass(slots=True, eq=False, kw_only=True)
class _OnBattery(StateWatch):
    battery_h: float
    urgent_h: float

    def raised(self) -> Finding:
        return self.begin(
            self.first_seen, self._outcome(0, self.since), self.since + round(self.battery_h * HOUR)
        )

    def next_deadline(self) -> int:
        finding = self.finding
        return finding.time + round(self.urgent_h * HOUR) if finding and finding.priority > 1 else NEVER

    def held_until(self, time: int) -> None:
        StateWatch.held_until(self, time)
        urgent = max(self.next_deadline(), self.since)
        if self.finding and urgent <= max(time, self.since):
            outcome = self._outcome(seconds(urgent - self.finding.time), urgent)
            message = sentence(copy_with(outcome, fact=_RUNNING_LOW), self.subject)
            self.stand(replace(self.finding, priority=1, measured=outcome.check.measured, message=message))

    def concluded(self, lasted_s: float) -> Outcome:
        return copy_with(self._outcome(lasted_s, 0), running=False)

    def _outcome(self, off_s: float, time: int) -> Outcome:
        check = Check(rule=self.rule.id, verdict="violation", measured=off_s, limit=self.battery_h * 3600)
        off = off_s / 3600
        return Outcome(
            check,
            time,
            True,
            values={
                "off": _duration(off_s),
                "left": max(0, self.battery_h - off),
                "hours": self.battery_h,
            },
        )


def _duration(total_s: float) -> Text:
    if total_s >= 3600:
        return Text("{h:.1f} h", "{h:.1f} h").format(h=total_s / 3600)
    text = f"{total_s:.0f} s" if total_s < 120 else f"{total_s / 60:.0f} min"
    return Text(text, text)


@watching("crossing", "mains")
def mains_lost(scope: WatchScope) -> Iterator[StateWatch]:
    yield _OnBattery(
        rule=MAINS_LOST,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point,),
        holds=no,
        battery_h=scope.limits.battery_h,
        urgent_h=scope.limits.mains_urgent_h,
    )


CHARGER_FAULT = Rule(
    id="charger-fault",
    priority=2,
    stage=Stage.EQUIPMENT,
    title=Text("Charger fault", "Porucha dobíječe"),
    fact=Text("The charger reports a fault", "Dobíječ hlásí poruchu"),
    requirement=Text("the battery must be kept charged", "baterie musí být trvale dobíjena"),
    advice=Text(
        "Check the charger, its fuses and its supply, and watch the battery's voltage.",
        "Zkontrolujte dobíječ, jeho pojistky a přívod a sledujte napětí baterie.",
    ),
)


@watching("crossing", "charger_ok")
def charger_fault(scope: WatchScope) -> Iterator[StateWatch]:
    yield StateWatch(
        rule=CHARGER_FAULT, context=scope.context, subject=scope.owner, points=(scope.point,), holds=no
    )


BATTERY_LOW = Rule(
    id="battery-low",
    priority=1,
    stage=Stage.EQUIPMENT,
    title=Text("Battery low", "Nízké napětí baterie"),
    fact=Text("The battery has fallen to {measured} V", "Napětí baterie kleslo na {measured} V"),
    requirement=Text("the equipment needs at least {limit} V", "zařízení potřebuje nejméně {limit} V"),
    advice=Text(
        "The lights may fail. Restore the supply, then test the charger and each cell.",
        "Hrozí zhasnutí výstražníků. Obnovte napájení a poté přezkoušejte dobíječ a jednotlivé články.",
    ),
    limits={"battery_recovery_v": 0.5},
)


@watching("crossing", "battery_v")
def battery_low(scope: WatchScope) -> Iterator[StateWatch]:
    yield Threshold(
        rule=BATTERY_LOW,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point,),
        limit=scope.limits.battery_low_v,
        below=True,
        unit="V",
        hysteresis=scope.context.own_limit(BATTERY_LOW, "battery_recovery_v", scope.owner) or 0,
        for_s=scope.limits.battery_low_s,
    )


_TEMPERATURE_HYSTERESIS_C = 1
TEMPERATURE = Rule(
    id="temperature",
    priority=3,
    stage=Stage.UNRELATED,
    title=Text("Temperature", "Teplota v domku"),
    fact=Text("The relay house is at {measured} °C", "V reléovém domku je {measured} °C"),
    requirement=Text(
        "it should stay between {least} and {most} °C", "teplota má být od {least} do {most} °C"
    ),
    advice=Text(
        "Check the heating, the ventilation and the thermostat, and that the door is shut.",
        "Zkontrolujte topení, větrání, termostat a zavření dveří.",
    ),
)


@watching("crossing", "temperature_c")
def temperature(scope: WatchScope) -> Iterator[StateWatch]:
    least, most = scope.limits.temperature_min_c, scope.limits.temperature_max_c
    for detail, limit in (("low", least), ("high", most)):
        yield Threshold(
            rule=TEMPERATURE,
            context=scope.context,
            subject=scope.owner,
            detail=detail,
            points=(scope.point,),
            limit=limit,
            below=detail == "low",
            unit="°C",
            hysteresis=_TEMPERATURE_HYSTERESIS_C,
            values={"least": least, "most": most},
        )


DOOR_OPEN = Rule(
    id="door-open",
    priority=3,
    stage=Stage.UNRELATED,
    title=Text("Door opened", "Neoprávněné otevření dveří"),
    fact=Text(
        "The door of the relay house was opened with no card", "Dveře reléového domku byly otevřeny bez karty"
    ),
    requirement=Text(
        "a card must be shown within {limit} s before it opens",
        "karta má být přiložena nejvýše {limit} s předem",
    ),
    advice=Text(
        "Ask whether staff are there. If not, have the house inspected; then check the reader and the "
        "door contact.",
        "Ověřte, zda je na místě údržba. Pokud ne, nechte domek prohlédnout a zkontrolujte čtečku a "
        "dveřní kontakt.",
    ),
)


@watching("crossing", "door")
def door_open(scope: WatchScope) -> Iterator[EdgeWatch]:
    yield EdgeWatch(
        rule=DOOR_OPEN,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point, scope.sibling("card")),
        judge=partial(_without_card, scope),
        before_s=scope.limits.card_window_s,
        after_s=scope.limits.relay_follow_s,
    )


def _without_card(scope: WatchScope, opened: Moment, sight: Sight) -> Outcome | None:
    card, limit = scope.context.traces[scope.sibling("card")], scope.limits.card_window_s
    end = opened.latest + to_ns(scope.limits.relay_follow_s)
    shown = card.values(max(opened.earliest - to_ns(limit), card.first), end, sight)
    too_soon = sight.known < end
    if True in shown or (too_soon and not sight.final):
        return None
    check = plain(DOOR_OPEN, "violation", limit)
    return Outcome(doubted(check) if too_soon or None in shown else check, opened.latest)
