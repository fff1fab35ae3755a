"""What trains are checked against. Where a printed and a computed time differ, the stricter holds."""

from dataclasses import dataclass

from pzsdiag.design.calculate import warning_times
from pzsdiag.site.crossing import Crossing


@dataclass(frozen=True, slots=True)
class ApproachLimits:
    tzvs: float
    tns: float | None


@dataclass(frozen=True, slots=True)
class DesignLimits:
    """Seconds. None where the design has no such time."""

    tL: float
    tr: float
    tz: float | None
    tzz: float | None
    tu: float | None
    tAs: float | None
    tks: float | None
    approaches: dict[str, ApproachLimits]


def limits_of(crossing: Crossing) -> DesignLimits:
    sheet, inputs = warning_times(crossing), crossing.design
    stricter = {
        symbol: max(sheet[symbol], crossing.printed.get(symbol, 0))
        for symbol in ("tL", "tz", "tzz")
        if sheet.has(symbol)
    }
    return DesignLimits(
        tL=stricter["tL"],
        tr=inputs.tr,
        tz=stricter.get("tz"),
        tzz=stricter.get("tzz"),
        tu=inputs.tu,
        tAs=inputs.tAs,
        tks=inputs.tks,
        approaches={each.id: ApproachLimits(each.tzvs, each.tns) for each in crossing.approach},
    )
