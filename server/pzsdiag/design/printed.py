"""Every printed value in a site is one that the audit can compare, so that none is passed over in silence."""

from collections.abc import Collection, Iterator

from pzsdiag.design.calculate import calculate
from pzsdiag.design.symbols import APPROACH_SYMBOLS, CROSSING_SYMBOLS, NEEDED_FOR
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Key, Problem

_NEEDS = {
    "Lps": "start_km",
    "Lzv": "start_km",
    "tzv": "start_km",
    "dN": "signal_km",
    "tn": "signal_km",
    "d11": "barriers, d4 and d9",
    "dZ": "barriers",
    "tz": "barriers",
    "tzz": "exit barriers",
    "td": "dv, sp and Vv",
    "tA": "tgA, dv, sp, Vv and an opposite approach with start_km",
    "tk": "LD, te, tf, dv and Vv",
    "sight": "design.sight",
    "load": "design.battery",
    "battery": "design.battery",
    "capacity": "design.battery",
}


def printed_problems(site: Site) -> Iterator[Problem]:
    for crossing in site.crossing:
        if not crossing.printed and not any(approach.printed for approach in crossing.approach):
            continue
        design, key = calculate(crossing), ("crossing", crossing.id)
        computable = {*design.values, *(["capacity"] if "battery" in design.values else [])}
        yield from _unaudited(key, crossing.printed, [*CROSSING_SYMBOLS, "capacity"], computable)
        for name, each in design.approaches.items():
            yield from _unaudited(
                (*key, "approach", name), each.approach.printed, APPROACH_SYMBOLS, each.values
            )


def _unaudited(
    owner: Key, printed: Collection[str], known: Collection[str], computed: Collection[str]
) -> Iterator[Problem]:
    for symbol in printed:
        key = (*owner, "printed", symbol)
        if symbol in known:
            if symbol not in computed:
                needs = (
                    "the pedestrians' zone" if "pedestrian" in symbol else _NEEDS[symbol.partition("_")[0]]
                )
                yield Problem(key, f"cannot be audited without {needs}")
        elif symbol in NEEDED_FOR and symbol.startswith("t"):
            home = "design" if symbol in ("tAs", "tks") else "the approach itself"
            yield Problem(key, f"is a set value, and belongs in {home}")
        else:
            yield Problem(key, "unknown key", symbol, known)
