"""Reads a site file, or a folder of them, and reports all that is wrong with it at once."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from pzsdiag.core.collector import collector_paused
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.site.checks.approaches import approach_problems
from pzsdiag.site.checks.geometry import geometry_problems
from pzsdiag.site.checks.ids import id_problems
from pzsdiag.site.checks.inputs import input_problems
from pzsdiag.site.checks.mappings import mapping_problems
from pzsdiag.site.checks.schematic import missing_kilometres, order_problems
from pzsdiag.site.loading.building import build_site
from pzsdiag.site.loading.draft import SiteDraft, merge
from pzsdiag.site.loading.files import SiteFile, misnamed_files, parse_site_file, read_site_files
from pzsdiag.site.loading.places import MOST_SHOWN, Places
from pzsdiag.site.loading.wiring import gather_points
from pzsdiag.site.model import Site, with_tables
from pzsdiag.site.problems import Key, Problem, nearest, warning_at

Check = Callable[[Site], Iterable[Problem]]
"""A check by a higher layer. It sees only the crossings that can be calculated."""

_REACHING_OUT = ("source", "notify", "server", "influxdb")
"""The only tables that can name a file, a variable or an address."""
_ONLY_THE_RAILWAY = Text(
    "{name}: an uploaded description can name no source, recipient, file or variable. Take out: {keys}",
    "{name}: nahraný popis nesmí uvádět zdroje dat, příjemce, soubory ani proměnné. Odstraňte: {keys}",
)


class LoadedSite(NamedTuple):
    site: Site
    warnings: list[Text]


def load_site(path: Path) -> Site:
    return read_site(path).site


def read_site(path: Path, checks: Iterable[Check] = ()) -> LoadedSite:
    """Raises InputError with every problem."""
    with collector_paused():
        return _checked(path, read_site_files(path), checks, misnamed_files(path))


def read_description(text: str, name: str, checks: Iterable[Check] = ()) -> LoadedSite:
    """A site from a stranger. It may describe the railway and its logs, and can make us open nothing."""
    file = parse_site_file(Path(name), text)
    if refused := [key for key in _REACHING_OUT if key in file.data]:
        raise InputError(_ONLY_THE_RAILWAY.format(name=name, keys=", ".join(refused)))
    return _checked(file.path, [file], checks, [])


def _checked(path: Path, files: list[SiteFile], checks: Iterable[Check], remarks: list[Text]) -> LoadedSite:
    draft = merge(files)
    gather_points(draft)
    site = build_site(draft)
    places = Places(path, draft)
    problems = _first_causes(draft.problems, list(_cross_checks(draft, site, checks)), places)
    if errors := [problem for problem in problems if not problem.warning]:
        raise InputError(*places.messages(errors), *remarks)
    return LoadedSite(site, [*remarks, *places.messages(problems)])


def _cross_checks(draft: SiteDraft, site: Site, checks: Iterable[Check]) -> Iterator[Problem]:
    yield from id_problems(draft)
    unplaced = list(missing_kilometres(site))
    yield from unplaced
    site = _without(site, {problem.key[:2] for problem in unplaced})
    yield from geometry_problems(site)
    yield from order_problems(site)
    yield from mapping_problems(draft, site)
    if site.influxdb and site.influxdb.bucket and not site.influxdb.org:
        yield warning_at(
            ("influxdb",),
            "InfluxDB 2 needs `org`; only InfluxDB 3 does without",
            "InfluxDB 2 potřebuje `org`; bez něj se obejde jen InfluxDB 3",
        )
    unsound: set[Key] = set()
    for crossing in site.crossing:
        found = [*input_problems(crossing), *approach_problems(site, crossing)]
        yield from found
        if not all(problem.warning for problem in found):
            unsound.add(("crossing", crossing.id))
    site = _without(site, unsound)
    for check in checks:
        yield from check(site)


def _without(site: Site, items: set[Key]) -> Site:
    if not items:
        return site
    crossings = tuple(each for each in site.crossing if ("crossing", each.id) not in items)
    sections = tuple(each for each in site.section if ("section", each.id) not in items)
    return with_tables(site, crossing=crossings, section=sections)


def _first_causes(invalid: list[Problem], crossed: list[Problem], places: Places) -> list[Problem]:
    """A misspelt or invalid key is left out of the model, and must not be reported again as missing."""
    misspelt: set[Key] = {
        (*problem.key[:-1], meant)
        for problem in invalid[:MOST_SHOWN]
        if (meant := nearest(problem.unknown, problem.known))
    }
    told = misspelt | {
        problem.key[:n] for problem in invalid if not problem.warning for n in range(len(problem.key) + 1)
    }
    kept = [problem for problem in invalid if not (problem.absent and problem.key in misspelt)]
    kept += (problem for problem in crossed if not (problem.absent and places.by_index(problem.key) in told))
    return list({(problem.key, problem.cause): problem for problem in kept}.values())
