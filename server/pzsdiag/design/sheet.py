"""A worksheet: values by symbol, each with the formula that gave it, so that the working can be shown."""

from dataclasses import dataclass, field
from typing import TypeGuard

from pzsdiag.design.rounding import denoise


@dataclass(slots=True)
class Worksheet:
    values: dict[str, float] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)
    """In the order of calculation, with each operand in braces: "{dp} + {ds}"."""

    def __getitem__(self, symbol: str) -> float:
        return self.values[symbol]

    def has(self, *symbols: str) -> bool:
        return all(symbol in self.values for symbol in symbols)

    def give(self, inputs: dict[str, object], suffix: str = "") -> None:
        """Takes the numbers among `inputs`."""
        self.values |= {key + suffix: value for key, value in inputs.items() if _is_number(value)}

    def derive(self, symbol: str, formula: str, value: float) -> None:
        self.values[symbol] = denoise(value)
        self.formulas[symbol] = formula

    def add_up(self, symbol: str, *terms: str) -> None:
        self.derive(symbol, " + ".join(f"{{{term}}}" for term in terms), sum(self[term] for term in terms))

    def take_largest(self, symbol: str, *candidates: str) -> None:
        """Derives the largest of the candidates that the sheet has. If it has none, nothing is derived."""
        if present := [candidate for candidate in candidates if self.has(candidate)]:
            operands = "; ".join(f"{{{candidate}}}" for candidate in present)
            formula = f"max({operands})" if len(present) > 1 else operands
            self.derive(symbol, formula, max(self[candidate] for candidate in present))


def _is_number(value: object) -> TypeGuard[float]:
    return type(value) in (int, float)
