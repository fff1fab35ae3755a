"""Opens the site for a command, with the checks that only the layers above the site model can make."""

from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.alarms.notify.routing import recipient_problems
from pzsdiag.analysis.catalogue import placed_limit_problems
from pzsdiag.cli.terminal import WARNING, tell
from pzsdiag.core.errors import InputError
from pzsdiag.design.printed import printed_problems
from pzsdiag.site.loader import LoadedSite, read_site
from pzsdiag.site.loading.files import misnamed_files
from pzsdiag.site.model import Site
from pzsdiag.site.problems import no_such
from pzsdiag.tables.remarks import placed

CrossingsOption = Annotated[
    list[str] | None, typer.Option("--crossing", metavar="ID", help="Only this crossing; may be repeated.")
]


def open_site(path: Path) -> Site:
    """Raises InputError with every problem. Warns only of files that were not read."""
    site = open_with_warnings(path).site
    tell(WARNING, misnamed_files(path))
    return site


def open_for_the_field(path: Path) -> Site:
    """Prints every warning; most are about the wiring."""
    site, warnings = open_with_warnings(path)
    tell(WARNING, warnings)
    return site


def open_with_warnings(path: Path) -> LoadedSite:
    return read_site(path, [printed_problems, placed_limit_problems, recipient_problems])


def chosen_crossings(site: Site, path: Path, asked: list[str] | None) -> list[str]:
    """Those that `--crossing` names, or all."""
    unknown = [name for name in asked or () if name not in site.crossings]
    problems = (no_such((), "crossing", name, site.crossings) for name in unknown)
    if unknown:
        raise InputError(*(placed(str(path), problem.explain()) for problem in problems))
    return list(dict.fromkeys(asked or site.crossings))
