"""What is followed from day to day, and the limit that each is held against."""

from dataclasses import dataclass
from typing import Literal

from pzsdiag.analysis.limits import limits_for
from pzsdiag.core.text import Text
from pzsdiag.site.crossing import Crossing
from pzsdiag.trends.figures import MetricId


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


_DRIVE = Text(
    "Check the drive, its clutch and brake, the balance of the boom and the end contacts.",
    "Zkontrolujte pohon, jeho spojku a brzdu, vyvážení břevna a kontakty koncových poloh.",
)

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
}


def limits_by_metric(crossing: Crossing) -> dict[MetricId, float | None]:
    """The limits of the rules that judge single trains."""
    limits = limits_for(crossing)
    return {
        "margin": 0,
        "lowering": limits.lowering_s,
        "raising": limits.raising_s,
        "closure": limits.long_warning_s,
        "battery": limits.battery_low_v,
    }
