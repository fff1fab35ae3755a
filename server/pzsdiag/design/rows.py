"""One row of the audit, and the sentence that explains it."""

from dataclasses import dataclass
from typing import Literal

from pzsdiag.core.text import Text, joined_texts
from pzsdiag.design.rounding import denoise
from pzsdiag.design.symbols import SYMBOLS, with_unit, written
from pzsdiag.site.crossing import approach_name

Verdict = Literal["ok", "conservative", "legacy", "unsafe"]
"""`legacy` falls short of today's formulas, but meets an older approved table."""
Kind = Literal["printed", "set", "placed"]

_COMPARED: dict[Kind, Text] = {
    "printed": Text(
        "{symbol} ({name}) is printed as {stated}; the calculation gives {computed}.",
        "{symbol} ({name}): dokumentace uvádí {stated}, výpočet dává {computed}.",
    ),
    "set": Text(
        "{symbol} ({name}) is {stated}; it must be {bound} {computed}.",
        "{symbol} ({name}) je {stated}; má být {bound} {computed}.",
    ),
    "placed": Text(
        "{item} stands {stated} from the road; it must be {bound} {computed}.",
        "{item} je {stated} od vozovky; má být {bound} {computed}.",
    ),
}
_AT_LEAST, _AT_MOST = Text("at least", "alespoň"), Text("at most", "nejvýše")
_LEFT = Text(
    "That leaves {left:.1f} s of warning, of the {required:.2f} s required.",
    "Zbývá {left:.1f} s výstrahy z požadovaných {required:.2f} s.",
)
_AT_CROSSING = Text("{crossing}: {explanation}", "{crossing}: {explanation}")
_ON_APPROACH = Text(
    "{crossing}, approach {approach}: {explanation}",
    "{crossing}, přibližovací úsek {approach}: {explanation}",
)
_LEGACY = Text(
    "The approved table stands, {distance} from today's formula.",
    "Platí schválená tabulka; od dnešního výpočtu se liší o {distance}.",
)
_COVERED = Text("The signal delay makes up for it.", "Rozdíl kryje zpoždění návěstidla.")


@dataclass(frozen=True, slots=True)
class AuditRow:
    crossing: str
    approach: str | None
    symbol: str
    kind: Kind
    stated: float
    computed: float
    verdict: Verdict
    tL: float
    warning_left_s: float | None = None
    """On an unsafe row that shortens the warning: what is left of tL."""
    covered: bool = False
    """The approach is too short, but its signal's delay makes up for that."""
    item: Text | None = None
    """The indicator or counting point whose place this row is about."""

    @property
    def message(self) -> Text:
        """The explanation, led by the crossing and the approach."""
        place = _ON_APPROACH if self.approach else _AT_CROSSING
        return place.format(
            crossing=self.crossing, approach=approach_name(self.approach or ""), explanation=self.explanation
        )

    @property
    def explanation(self) -> Text:
        meaning = SYMBOLS[self.symbol]
        sentence = _COMPARED[self.kind].format(
            symbol=written(self.symbol),
            name=meaning.name,
            item=self.item or "",
            stated=with_unit(self.symbol, self.stated),
            computed=with_unit(self.symbol, self.computed),
            bound=_AT_LEAST if meaning.larger_is_safe else _AT_MOST,
        )
        if self.verdict == "legacy":
            distance = denoise(abs(self.stated - self.computed))
            symbol, scale = ("Lp", 1000) if meaning.unit == "km" else (self.symbol, 1)
            more = _LEGACY.format(distance=with_unit(symbol, scale * distance))
        elif self.warning_left_s is not None:
            more = _LEFT.format(left=self.warning_left_s, required=self.tL)
        elif self.covered:
            more = _COVERED
        else:
            return sentence
        return joined_texts([sentence, more], " ")
