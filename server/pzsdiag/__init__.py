"""pzsdiag checks that level crossings warn the road as long as their design requires.

The main public names are offered here, each imported when first used, so that a command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pzsdiag.analysis.analyzer import Analyzer, analyze
    from pzsdiag.analysis.catalogue import RULES
    from pzsdiag.analysis.results import Check, Finding, Passage, Results
    from pzsdiag.core.errors import InputError
    from pzsdiag.core.events import Event
    from pzsdiag.design.audit import audit_crossing
    from pzsdiag.design.calculate import calculate
    from pzsdiag.logs.reading.reader import read_log
    from pzsdiag.site.loader import load_site
    from pzsdiag.site.model import Site

__all__ = [
    "RULES", "Analyzer", "Check", "Event", "Finding", "InputError", "Passage", "Results", "Site",
    "analyze", "audit_crossing", "calculate", "load_site", "read_log",
]  # fmt: skip

_HOMES = {
    "analysis.analyzer": ("Analyzer", "analyze"),
    "analysis.catalogue": ("RULES",),
    "analysis.results": ("Check", "Finding", "Passage", "Results"),
    "core.errors": ("InputError",),
    "core.events": ("Event",),
    "design.audit": ("audit_crossing",),
    "design.calculate": ("calculate",),
    "logs.reading.reader": ("read_log",),
    "site.loader": ("load_site",),
    "site.model": ("Site",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
