"""The third stage: the rules. Every module here is imported, and declaring a rule registers it."""

from importlib import import_module
from pkgutil import iter_modules

import pzsdiag.analysis.guard.watch  # noqa: F401  (it declares rules too)

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
