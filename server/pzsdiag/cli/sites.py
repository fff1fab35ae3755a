"""Opens the site for a command, with the checks that only the layers above the site model can make."""

from collections.abc import Callable
from pathlib import Path

from pzsdiag.core.errors import InputError
from pzsdiag.design.printed import printed_problems
from pzsdiag.site.loader import Check, LoadedSite, read_site
from pzsdiag.site.model import Site
from pzsdiag.site.problems import Problem, quoted


def open_site(path: Path) -> Site:
    """Raises InputError with every problem."""
    return open_with_warnings(path).site


def open_with_warnings(path: Path) -> LoadedSite:
    return read_site(path, [printed_problems])


def chosen_crossings(site: Site, path: Path, asked: list[str] | None) -> list[str]:
    """Those that `--crossing` names, or all."""
    unknown = [name for name in asked or () if name not in site.crossings]
    problems = (Problem((), f"there is no crossing {quoted(name)}", name, site.crossings) for name in unknown)
    if unknown:
        raise InputError(*(f"{path}: {problem.explain()}" for problem in problems))
    return list(dict.fromkeys(asked or site.crossings))


def _as_check(sentences: Callable[[Site], list[str]]) -> Check:
    return lambda site: [Problem((), sentence) for sentence in sentences(site)]
