"""The printable crossing table."""

import re
from collections.abc import Iterable

from pzsdiag.core.text import Language
from pzsdiag.design.symbols import INPUT_UNITS, SYMBOLS, with_unit
from pzsdiag.design.working import approach_steps, crossing_steps
from pzsdiag.reports.design import diagram
from pzsdiag.reports.design.review import (
    APPROACH_COLUMNS,
    BARRIER_KINDS,
    COVERED_NOTE,
    VERDICTS,
    Review,
    review_site,
    worst,
)
from pzsdiag.reports.rendering import render
from pzsdiag.site.crossing import approach_name
from pzsdiag.site.model import Site

_SYMBOL = re.compile(r"([A-Za-z]\w*)")


def render_design(
    site: Site, language: Language, crossing_ids: Iterable[str] | None = None, *, simulated: bool = False
) -> str:
    """One self-contained page for the given crossings, or for all."""
    return render(
        "design.html",
        language,
        reviews=review_site(site, crossing_ids),
        simulated=simulated,
        version=site.version,
        symbols=SYMBOLS,
        verdicts=VERDICTS,
        barrier_kinds=BARRIER_KINDS,
        approach_name=approach_name,
        columns=APPROACH_COLUMNS,
        covered_note=COVERED_NOTE,
        worst=worst,
        with_unit=with_unit,
        inputs_of=_inputs,
        crossing_steps=crossing_steps,
        approach_steps=approach_steps,
        split_formula=_SYMBOL.split,
        diagram=diagram,
    )


def _inputs(review: Review) -> list[tuple[str, float, str]]:
    """Symbol, value and unit of what the formulas use and none of them gives."""
    design = review.design
    formulas = " ".join(design.formulas.values())
    return [
        (symbol, value, INPUT_UNITS.get(symbol.partition("_")[0].rstrip("0123456789"), "m"))
        for symbol, value in design.values.items()
        if symbol not in design.formulas and f"{{{symbol}}}" in formulas
    ]
