"""Phrases that several rules put into their sentences."""

from pzsdiag.analysis.rule import Values
from pzsdiag.core.text import Text
from pzsdiag.site.points import COMMON_BARRIER


def boom_words(boom: str) -> Values:
    """The contact for all booms does not say which of them it was."""
    if boom == COMMON_BARRIER:
        return {
            "Barrier": Text("A barrier", "Některá závora"),
            "barrier": Text("a barrier", "některá závora"),
            "of_barrier": Text("the barriers", "závor"),
        }
    return {
        "Barrier": Text(f"Barrier {boom}", f"Závora {boom}"),
        "barrier": Text(f"barrier {boom}", f"závora {boom}"),
        "of_barrier": Text(f"barrier {boom}", f"závory {boom}"),
    }
