"""What is followed from day to day, and the limit that each is held against."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pzsdiag.analysis.limits import Limits
from pzsdiag.core.text import Text
from pzsdiag.site.crossing import Crossing
from pzsdiag.trends.figures import DayFigure, MetricId, SeriesKey
from pzsdiag.trends.relays import RelayLink


@dataclass(frozen=True, slots=True, kw_only=True)
class Metric:
    title: Text
    unit: str = "s"
    bound: Literal["min", "max"] = "max"
    tested: Literal["low", "typical"] = "typical"
    """The daily figure that is tested for drift."""
    least_change: float
    """A smaller movement is no reason for a visit, however steady it is."""
    advice: Text
    decimals: int = 1


_DRIVE = Text(
    "Check the drive, its clutch and brake, the balance of the boom and the end contacts.",
    "Zkontrolujte pohon, jeho spojku a brzdu, vyvážení břevna a kontakty koncových poloh.",
)
_DETECTION = Text(
    "Check the rail heads for rust or dirt, the bonds and the track relay's voltage; or the wheel sensors.",
    "Zkontrolujte rez a nečistoty na kolejnicích, propojky a napětí kolejového relé, případně kolová čidla.",
)
# No rule counts drop-outs, so this limit is the trends' own.
_MOST_DROP_OUTS_A_DAY = 10

# The margin and the closure depend on the train. Their lowest values belong to the fastest trains, and
# stay put when the share of slow ones changes.
METRICS: dict[MetricId, Metric] = {
    "margin": Metric(
        title=Text("Warning margin", "Rezerva doby výstrahy"),
        bound="min",
        tested="low",
        least_change=2.0,
        advice=Text(
            "Compare recent passages with older ones: does the warning start later, or are trains faster?",
            "Porovnejte poslední průjezdy se staršími: spouští se výstraha později, nebo vlaky zrychlily?",
        ),
    ),
    "lowering": Metric(
        title=Text("Lowering time of barrier {barrier}", "Doba sklápění závory {barrier}"),
        least_change=0.4,
        advice=_DRIVE,
    ),
    "raising": Metric(
        title=Text("Raising time of barrier {barrier}", "Doba zvedání závory {barrier}"),
        least_change=0.4,
        advice=_DRIVE,
    ),
    "closure": Metric(
        title=Text("Closure time", "Doba uzavření přejezdu"),
        tested="low",
        least_change=10.0,
        advice=Text(
            "Find the section or route that holds the warning after the train has gone.",
            "Zjistěte, který úsek nebo jízdní cesta drží výstrahu po odjezdu vlaku.",
        ),
    ),
    "battery": Metric(
        title=Text("Battery voltage", "Napětí baterie"),
        unit="V",
        bound="min",
        least_change=0.5,
        advice=Text(
            "Check the charger's voltage, then measure each cell and test the capacity.",
            "Zkontrolujte napětí dobíječe, změřte jednotlivé články a proveďte kapacitní zkoušku.",
        ),
    ),
    "dropouts": Metric(
        title=Text(
            "Daily number of drop-outs of section {barrier}", "Denní počet výpadků obsazení úseku {barrier}"
        ),
        unit="×",
        least_change=5,
        advice=_DETECTION,
        decimals=0,
    ),
    "dropout": Metric(
        title=Text("Length of drop-outs of section {barrier}", "Délka výpadků obsazení úseku {barrier}"),
        least_change=0.3,
        advice=_DETECTION,
        decimals=2,
    ),
    "relay": Metric(
        title=Text("Delay of {effect} after {cause}", "Zpoždění {effect} po {cause}"),
        least_change=0.15,
        advice=Text(
            "Check the relay's voltage, armature and any capacitor, and the contacts that feed it.",
            "Zkontrolujte napětí relé, jeho kotvu a případný kondenzátor i kontakty, přes které se napájí.",
        ),
        decimals=2,
    ),
}


def title_of_series(key: SeriesKey, crossing: Crossing) -> Text:
    title = METRICS[key.metric].title
    if key.metric != "relay":
        return title.format(barrier=key.barrier)
    effect, cause = (
        f"{step.point.removeprefix(f'{crossing.id}.')} → {step.value}"
        for step in RelayLink.named(key.barrier)
    )
    return title.format(effect=effect, cause=cause)


def limit_of_series(key: SeriesKey, days: Sequence[DayFigure], limits: Limits) -> float | None:
    """The limit of the rule that judges the same thing in single trains, where there is such a rule."""
    if key.metric == "relay":
        # No design gives a relay's delay, and it may be a timer's, so its own best day stands for that.
        return max(0, round(min(day.typical for day in days))) + limits.relay_follow_s
    return {
        "margin": 0,
        "lowering": limits.lowering_s,
        "raising": limits.raising_s,
        "closure": limits.long_warning_s,
        "battery": limits.battery_low_v,
        "dropouts": _MOST_DROP_OUTS_A_DAY,
        "dropout": limits.release_order_s,
    }[key.metric]
