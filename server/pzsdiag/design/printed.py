"""Every printed value in a site is one that the audit can compare, so that none is passed over in silence."""

from collections.abc import Collection, Iterator

from pzsdiag.core.text import Text
from pzsdiag.design.calculate import calculate
from pzsdiag.design.symbols import APPROACH_SYMBOLS, CROSSING_SYMBOLS, NEEDED_FOR
from pzsdiag.site.model import Site
from pzsdiag.site.problems import UNKNOWN_KEY, Key, Problem, warning_at

_NEEDS: dict[str, Text | str] = {
    **dict.fromkeys(("Lps", "Lzv", "tzv"), "start_km"),
    **dict.fromkeys(("dN", "tn"), "signal_km"),
    "d11": Text("d2, or with barriers d4 and d9", "d2, nebo se závorami d4 a d9"),
    "dZ": Text(
        "barriers that start down before the zone is clear", "závor, které se sklápějí před vyklizením pásma"
    ),
    "tx": Text("half barriers", "polovičních závor"),
    "tz": Text("barriers", "závor"),
    "tzz": Text("exit barriers", "výjezdových závor"),
    "td": Text("dv, sp and Vv", "dv, sp a Vv"),
    "tA": Text(
        "tgA, dv, sp, Vv and an opposite approach with start_km",
        "tgA, dv, sp, Vv a protějšího přibližovacího úseku se start_km",
    ),
    "tk": Text("LD, te, tf, dv and Vv", "LD, te, tf, dv a Vv"),
    "sight": "design.sight",
    **dict.fromkeys(("load", "battery", "capacity"), "design.battery"),
}
_PEDESTRIANS = Text("the pedestrians' zone", "pásma přejezdu pro chodce")
_NOT_WITHOUT = Text("cannot be audited without {needs}", "nelze ověřit bez {needs}")
_IS_SET = Text("is a set value, and belongs in {home}", "je nastavená hodnota a patří do {home}")
_APPROACH = Text("the approach itself", "samotného přibližovacího úseku")
_FROM_ZONE = {"dZ", "tz_vehicle", "tx"} | {
    symbol + user for symbol in ("d11", "dp", "dT", "tv") for user in ("", "_pedestrian")
}


def printed_problems(site: Site) -> Iterator[Problem]:
    for crossing in site.crossing:
        if not crossing.printed and not any(approach.printed for approach in crossing.approach):
            continue
        design, key = calculate(crossing), ("crossing", crossing.id)
        computable = set(design.values)
        if "battery" in computable:
            computable.add("capacity")
        if crossing.table_only:
            for symbol in [each for each in crossing.printed if each in _FROM_ZONE]:
                computable.add(symbol)
                yield warning_at(
                    (*key, "printed", symbol),
                    "is not audited, because the crossing has no design",
                    "neověřuje se, protože přejezd nemá design",
                )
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
                base = "dZ" if symbol == "tz_vehicle" else symbol.partition("_")[0]
                needs = _PEDESTRIANS if "pedestrian" in symbol else _NEEDS[base]
                yield Problem(key, _NOT_WITHOUT.format(needs=needs))
        elif symbol in NEEDED_FOR and symbol.startswith("t"):
            home = "design" if symbol in ("tAs", "tks") else _APPROACH
            yield Problem(key, _IS_SET.format(home=home))
        else:
            yield Problem(key, UNKNOWN_KEY, symbol, known)
