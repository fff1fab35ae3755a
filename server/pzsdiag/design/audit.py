"""Compares each printed, set or built value with what the arithmetic requires."""

from collections.abc import Iterator

from pzsdiag.design.approach import ApproachDesign
from pzsdiag.design.calculate import CrossingDesign, calculate
from pzsdiag.design.placement import placement_rows
from pzsdiag.design.rounding import denoise
from pzsdiag.design.rows import AuditRow, Kind, Verdict
from pzsdiag.design.symbols import NEEDED_FOR, SYMBOLS
from pzsdiag.design.warning_left import left_at_crossing, left_on_approach
from pzsdiag.site.model import Site


def audit_site(site: Site) -> list[AuditRow]:
    return [row for crossing in site.crossing for row in audit_crossing(site, calculate(crossing))]


def unsafe_rows(site: Site, crossing_id: str | None = None) -> list[AuditRow]:
    """For a banner. An approach's unsafe setting stands for the printed slips that led to it."""
    audited = (
        audit_crossing(site, calculate(site.crossings[crossing_id])) if crossing_id else audit_site(site)
    )
    rows = [row for row in audited if row.verdict == "unsafe"]
    badly_set = {(row.crossing, row.approach) for row in rows if row.approach and row.kind == "set"}
    return [row for row in rows if row.kind == "set" or (row.crossing, row.approach) not in badly_set]


def audit_crossing(site: Site, design: CrossingDesign) -> list[AuditRow]:
    """The crossing as a whole first, then each approach."""
    rows = [*_crossing_rows(design), *placement_rows(site, design)]
    for approach in design.approaches.values():
        rows += _approach_rows(design, approach)
    return rows


def _crossing_rows(design: CrossingDesign) -> Iterator[AuditRow]:
    for kind, symbol, stated, computed in _comparisons(design.values, design.crossing.printed):
        verdict = _judge(kind, symbol, stated, computed)
        left = left_at_crossing(design, symbol, stated) if verdict == "unsafe" else None
        yield AuditRow(
            design.crossing.id, None, symbol, kind, stated, computed, verdict, design.values["tL"], left
        )


def _approach_rows(design: CrossingDesign, approach: ApproachDesign) -> Iterator[AuditRow]:
    values = approach.values
    for kind, symbol, stated, computed in _comparisons(values, approach.approach.printed):
        # A starting point is safer the farther out it lies, which toward rising km is the smaller figure.
        flip = -approach.course.sign if symbol == "Lp_km" else 1
        verdict = _judge(kind, symbol, flip * stated, flip * computed)
        covered = False
        if symbol == "Lps" and verdict != "ok":
            verdict, covered = _judge_built_length(values, kind, stated)
        left = left_on_approach(approach, symbol, stated) if verdict == "unsafe" else None
        place = (design.crossing.id, approach.approach.id)
        yield AuditRow(*place, symbol, kind, stated, computed, verdict, design.values["tL"], left, covered)


def _comparisons(
    values: dict[str, float], printed: dict[str, float]
) -> Iterator[tuple[Kind, str, float, float]]:
    for symbol, needed in NEEDED_FOR.items():
        if symbol in values and needed in values:
            yield "set", symbol, values[symbol], values[needed]
    for symbol, stated in printed.items():
        computed = values.get(NEEDED_FOR[symbol] if symbol == "capacity" else symbol)
        if computed is not None and symbol in SYMBOLS:
            yield "printed", symbol, stated, computed


def _judge(kind: Kind, symbol: str, stated: float, computed: float) -> Verdict:
    meaning = SYMBOLS[symbol]
    margin = denoise(stated - computed if meaning.larger_is_safe else computed - stated)
    if margin > meaning.tolerance:
        return "conservative"
    # A printed figure may be rounded either way; what is set or built gets no such allowance.
    return "ok" if margin >= (-meaning.tolerance if kind == "printed" else 0) else "unsafe"


def _judge_built_length(values: dict[str, float], kind: Kind, stated: float) -> tuple[Verdict, bool]:
    """Also whether a signal delay covers it. Of a printed and a measured length, the shorter must do."""
    if min(stated, values["Lps"]) >= values["Lp"]:
        return "conservative", False
    if values.get("tns", 0) >= max(1, values.get("tn", 0)):
        return "ok" if kind == "set" else "conservative", True
    return "unsafe", False
