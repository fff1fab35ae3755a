"""Audits positions: indicators keep the braking distance, and counting points keep off the road."""

from collections.abc import Iterator

from pzsdiag.core.text import Text
from pzsdiag.design.calculate import CrossingDesign
from pzsdiag.design.rounding import denoise
from pzsdiag.design.rows import AuditRow
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site

_INDICATOR = Text("Indicator {id}", "Přejezdník {id}")
_COUNTER = Text("Counting point at km {km:.3f}", "Počítací bod v km {km:.3f}")


def placement_rows(site: Site, design: CrossingDesign) -> Iterator[AuditRow]:
    if design.crossing.schematic:
        return
    inputs = design.crossing.design
    if inputs.braking_m is not None:
        for indicator in site.indicators_of_crossing.get(design.crossing.id, ()):
            if not indicator.repeats:
                item = _INDICATOR.format(id=indicator.id)
                yield _row(design, "indicator", item, indicator.km, inputs.braking_m)
    for km in _nearest_counting_points(site, design.crossing):
        yield _row(design, "counter", _COUNTER.format(km=km), km, inputs.counter_clearance_m)


def _nearest_counting_points(site: Site, crossing: Crossing) -> list[float]:
    """On each side of the road, the nearest end of any section that the crossing watches."""
    owners = site.owners_of_crossing[crossing.id]
    ends = [km for owner in owners if owner in site.sections for km in site.sections[owner].km]
    middle = sum(crossing.edges) / 2
    below, above = [km for km in ends if km <= middle], [km for km in ends if km > middle]
    return [nearest(side) for nearest, side in ((max, below), (min, above)) if side]


def _row(design: CrossingDesign, symbol: str, item: Text, km: float, least: float) -> AuditRow:
    low, high = design.crossing.edges
    metres = denoise(1000 * max(low - km, km - high, 0))
    return AuditRow(
        crossing=design.crossing.id,
        approach=None,
        symbol=symbol,
        kind="placed",
        stated=metres,
        computed=least,
        verdict="ok" if metres >= least else "unsafe",
        tL=design.values["tL"],
        item=item,
    )
