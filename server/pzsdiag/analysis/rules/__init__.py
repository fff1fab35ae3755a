"""The rules, a file for each family. Importing one registers its rules."""

from pzsdiag.analysis.rules import (
    barriers,
    closure,
    counters,
    equipment,
    house,
    lights,
    monitoring,
    movements,
    routes,
    signals,
    trains,
    warning,
)

__all__ = [
    "barriers",
    "closure",
    "counters",
    "equipment",
    "house",
    "lights",
    "monitoring",
    "movements",
    "routes",
    "signals",
    "trains",
    "warning",
]
