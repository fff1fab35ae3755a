"""A crossing's calculation and audit together, arranged as every form of the table needs them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pzsdiag.core.text import Text
from pzsdiag.design.audit import audit_crossing
from pzsdiag.design.calculate import CrossingDesign, calculate
from pzsdiag.design.rows import AuditRow, Verdict
from pzsdiag.site.model import Site

VERDICTS: dict[Verdict, Text] = {
    "ok": Text("ok", "vyhovuje"),
    "conservative": Text("conservative", "s rezervou"),
    "legacy": Text("legacy", "starší projekt"),
    "unsafe": Text("UNSAFE", "NEVYHOVUJE"),
}
"""From the best to the worst."""
APPROACH_COLUMNS = ("Lp", "Lps", "tzv", "tzvs", "tn", "tns")
COVERED_NOTE = Text(
    "* shorter than Lp, and covered by the signal delay", "* kratší než Lp, kryto zpožděním návěstidla"
)
BARRIER_KINDS = {"half": Text("half", "poloviční"), "full": Text("full", "celé")}
_TABLE_ONLY = Text(
    "Trains are judged by the table alone: tL {tL} s, with tr {tr} s. With no zone dp, tL is not audited.",
    "Vlaky se posuzují jen podle tabulky: tL {tL} s, tr {tr} s. Bez délky pásma dp nelze tL zkontrolovat.",
)
_SCHEMATIC = Text(
    "With no kilometres, the lengths of the approaches, their deferrals and the counting points are not "
    "audited. For that, give km, edges, and each approach's start_km and speeds.",
    "Bez kilometrických poloh nelze zkontrolovat délky přibližovacích úseků, odložení výstrahy ani počítací "
    "body. Doplňte km, edges a u každého přibližovacího úseku start_km a speeds.",
)
_LEGACY = Text(
    "An older approved table stands, and trains are judged by its tL of {tL} s. "
    "The calculation follows today's formulas.",
    "Platí starší schválená tabulka a vlaky se posuzují podle její doby tL {tL} s. "
    "Výpočet používá dnešní vzorce.",
)
_NO_KIND = Text(
    'The barriers have no stated kind, and tL and tz depend on it: give barriers.kind, "half" or "full".',
    'Není uveden druh závor, na kterém závisí tL a tz: doplňte barriers.kind, "half" nebo "full".',
)


@dataclass(frozen=True)
class Review:
    design: CrossingDesign
    rows: list[AuditRow]

    @cached_property
    def _by_approach(self) -> dict[str | None, list[AuditRow]]:
        rows: dict[str | None, list[AuditRow]] = {}
        for row in self.rows:
            rows.setdefault(row.approach, []).append(row)
        return rows

    def select(
        self, approach: str | None, symbol: str | None = None, kind: str | None = None
    ) -> list[AuditRow]:
        """The rows of one approach, or with None those of the crossing as a whole."""
        rows = self._by_approach.get(approach, ())
        return [row for row in rows if symbol in (None, row.symbol) and kind in (None, row.kind)]

    @property
    def unsafe(self) -> list[AuditRow]:
        return [row for row in self.rows if row.verdict == "unsafe"]

    @property
    def remarks(self) -> list[AuditRow]:
        """Misprints on the safe side, and legacy values. Room to spare in a setting needs no remark."""
        return [
            row
            for row in self.rows
            if row.verdict == "legacy" or (row.kind, row.verdict) == ("printed", "conservative")
        ]

    @property
    def notes(self) -> list[Text]:
        """What a reader must know before trusting the table."""
        return list(filter(None, (self.basis, _SCHEMATIC if self.design.crossing.schematic else None)))

    @property
    def basis(self) -> Text | None:
        """What a reader must know of how tL came about, where it is not the plain calculation."""
        crossing = self.design.crossing
        if crossing.table_only:
            return _TABLE_ONLY.format(tL=crossing.printed["tL"], tr=crossing.design.tr)
        if crossing.legacy:
            return _LEGACY.format(tL=crossing.printed["tL"])
        return _NO_KIND if crossing.lacks_barrier_kind else None

    @property
    def has_covered(self) -> bool:
        return any(row.covered for row in self.rows)

    def is_covered(self, approach: str, symbol: str) -> bool:
        return any(row.covered for row in self.select(approach, symbol))


def review_site(site: Site, crossing_ids: Iterable[str] | None = None) -> list[Review]:
    chosen = site.crossings if crossing_ids is None else dict.fromkeys(crossing_ids)
    designs = (calculate(site.crossings[each]) for each in chosen)
    return [Review(design, audit_crossing(site, design)) for design in designs]


def worst(rows: Iterable[AuditRow]) -> Verdict | None:
    return max((row.verdict for row in rows), key=list(VERDICTS).index, default=None)
