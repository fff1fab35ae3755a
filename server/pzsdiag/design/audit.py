"""Compares each printed, set or built value with what the arithmetic requires."""

from collections.abc import Iterator
from dataclasses import replace

from pzsdiag.design.approach import ApproachDesign, calculate_approaches
from pzsdiag.design.calculate import CrossingDesign, calculate
from pzsdiag.design.placement import placement_rows
from pzsdiag.design.rounding import denoise
from pzsdiag.design.rows import AuditRow, Kind, Verdict
from pzsdiag.design.symbols import DECIMAL, NEEDED_FOR, SYMBOLS
from pzsdiag.design.warning_left import left_at_crossing, left_on_approach
from pzsdiag.design.warning_times import TABLE_TIMES
from pzsdiag.site.model import Site

_CUT_OFF = 0.999
"""The most that cutting off digits takes away, in units of the last digit that is left."""


def audit_site(site: Site) -> list[AuditRow]:
    return [row for crossing in site.crossing for row in audit_crossing(site, calculate(crossing))]


def unsafe_rows(site: Site, crossing_id: str | None = None) -> list[AuditRow]:
    """The rows for a banner. Where an approach has an unsafe setting, its printed slips are left out."""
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
    return _under_legacy_table(design, rows) if design.crossing.legacy else rows


def _under_legacy_table(design: CrossingDesign, rows: list[AuditRow]) -> list[AuditRow]:
    """What falls short of today's formulas stays unsafe only if it falls short of the table as well."""
    crossing = design.crossing
    approaches = calculate_approaches(crossing, crossing.printed["tL"])
    table = replace(design, values=design.values | crossing.printed, approaches=approaches)
    by_table = [
        *_crossing_rows(table),
        *(row for each in approaches.values() for row in _approach_rows(table, each)),
    ]
    judged = {(row.approach, row.symbol, row.kind): row for row in by_table}

    def reconsidered(row: AuditRow) -> AuditRow:
        other = judged.get((row.approach, row.symbol, row.kind), row)
        if other.verdict == "unsafe":
            return other
        return replace(row, verdict="legacy") if row.verdict == "unsafe" else row

    return [reconsidered(row) for row in rows]


def _crossing_rows(design: CrossingDesign) -> Iterator[AuditRow]:
    for kind, symbol, stated, computed in _comparisons(design.values, design.crossing.printed):
        if design.crossing.table_only and symbol in TABLE_TIMES:
            continue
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
    # A printed figure may have been rounded to the unsafe side; what is set or built gets no such allowance.
    allowance = _rounding_of(symbol, stated) if kind == "printed" else 0
    return "ok" if margin >= -allowance else "unsafe"


def _rounding_of(symbol: str, printed: float) -> float:
    """How far rounding can have moved a figure, by the digits that it shows."""
    tolerance = SYMBOLS[symbol].tolerance
    if tolerance != DECIMAL or round(printed, 1) != printed:
        return tolerance
    if round(printed) != printed:
        return _CUT_OFF / 10
    # Documents round the sight length down. A whole second cut off a time is more than rounding.
    return _CUT_OFF if symbol == "sight" else 0.5


def _judge_built_length(values: dict[str, float], kind: Kind, stated: float) -> tuple[Verdict, bool]:
    """The verdict, and whether a signal delay covers the shortfall. The shorter of the printed and the
    measured length counts."""
    if min(stated, values["Lps"]) >= values["Lp"]:
        return "conservative", False
    if values.get("tns", 0) >= max(1, values.get("tn", 0)):
        return ("ok" if kind == "set" else "conservative"), True
    return "unsafe", False
