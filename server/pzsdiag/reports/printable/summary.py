"""The figures that a report's chapter works out: totals, and the design values in force."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from pzsdiag.analysis.results import Passage, Results
from pzsdiag.core.text import Text
from pzsdiag.design.audit import unsafe_rows
from pzsdiag.design.calculate import calculate
from pzsdiag.design.limits import limits_of
from pzsdiag.design.symbols import SYMBOLS
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.model import Site

_NAMES = {
    "tr": Text("reaction time", "doba reakce zařízení"),
    "tu": Text("lowering time", "doba sklápění břeven"),
    "tL − tr": Text("warning owed to the road", "požadovaná doba výstrahy"),
} | {symbol: meaning.name for symbol, meaning in SYMBOLS.items()}


@dataclass(frozen=True, slots=True)
class Totals:
    verdicts: Counter[str]
    """Of the passages."""
    violations: list[tuple[str, int]]
    """By rule, the most frequent first."""
    least_margin: Passage | None
    median_margin: Passage | None
    longest_closure: Passage | None
    """The passages that have them, so that each figure keeps its own digits."""


def totals(results: Results) -> Totals:
    timed = sorted((p for p in results.passages if p.margin_s is not None), key=lambda p: p.margin_s or 0)
    closed = [passage for passage in results.passages if passage.closure_s is not None]
    return Totals(
        verdicts=Counter(passage.verdict for passage in results.passages),
        violations=Counter(
            each.rule for each in results.findings if each.verdict == "violation"
        ).most_common(),
        least_margin=timed[0] if timed else None,
        median_margin=timed[(len(timed) - 1) // 2] if timed else None,
        longest_closure=max(closed, key=lambda passage: passage.closure_s or 0, default=None),
    )


def grand_totals(chapters: Iterable[Results]) -> Totals:
    """A finding that concerns several crossings counts once."""
    whole = list(chapters)
    findings = {finding.id: finding for results in whole for finding in results.findings}
    return totals(
        Results([passage for results in whole for passage in results.passages], [*findings.values()])
    )


def design_times(crossing: Crossing) -> list[tuple[str, Text, float]]:
    """Symbol, name and seconds."""
    limits = limits_of(crossing)
    times = {"tL": limits.tL, "tr": limits.tr, "tL − tr": limits.tL - limits.tr}
    times |= {symbol: getattr(limits, symbol) for symbol in ("tz", "tzz", "tu", "tAs", "tks")}
    return [(symbol, _NAMES[symbol], seconds) for symbol, seconds in times.items() if seconds is not None]


def used_approaches(crossing: Crossing, results: Results) -> list[tuple[Approach, dict[str, float]]]:
    """Those that trains took, each with its computed values."""
    used, design = {passage.approach for passage in results.passages}, calculate(crossing)
    return [(each.approach, each.values) for name, each in design.approaches.items() if name in used]


def design_faults(site: Site, crossing_id: str, passages: Iterable[Passage]) -> tuple[Text, ...]:
    """What is unsafe in the design of the crossing as a whole, or of an approach that these trains took."""
    concerned = {None, *(passage.approach for passage in passages)}
    return tuple(row.message for row in unsafe_rows(site, crossing_id) if row.approach in concerned)
