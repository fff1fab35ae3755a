"""`pzsdiag check`: validates a site, and says what would be watched and how it would be read."""

import shutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

import typer

from pzsdiag.cli.options import MessageLanguageOption, SiteArgument
from pzsdiag.cli.sites import CrossingsOption, chosen_crossings, open_with_warnings
from pzsdiag.cli.terminal import WARNING, tell
from pzsdiag.core.errors import InputError
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.text import Text
from pzsdiag.core.trust import read_authority
from pzsdiag.reports.commissioning import SiteSurvey
from pzsdiag.site.model import Site

MOST_IN_FULL = 20
_NEEDED = Text("{cause}; `serve` will need it", "{cause}; příkaz `serve` se bez toho neobejde")


def command(
    site: SiteArgument,
    crossing: CrossingsOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every crossing of a large site too.")
    ] = False,
    _language: MessageLanguageOption = "en",
) -> None:
    """Validate a site, with all errors at once. Lists the rules that will run and each point's address."""
    loaded, warnings = open_with_warnings(site)
    chosen = chosen_crossings(loaded, site, crossing)
    survey = SiteSurvey(loaded, shutil.get_terminal_size().columns)
    if crossing:
        lines = survey.of_crossings(chosen)
    else:
        lines = survey.in_full() if everything or len(chosen) <= MOST_IN_FULL else survey.in_brief()
    for line in lines:
        print(line)
    tell(WARNING, [*warnings, *_missing_secrets(loaded)])
    for line in survey.conclusion(str(site)):
        print(line)


def _missing_secrets(site: Site) -> Iterator[Text]:
    """Only warnings, since the service may have an environment that this shell lacks."""
    secrets = [(each.password_env, each.password_file, f"source {each.id}") for each in site.source]
    secrets += [(each.url_env, each.url_file, f"notify {each.id}") for each in site.notify]
    authorities = [(each.ca_file, f"notify {each.id}") for each in site.notify]
    if db := site.influxdb:
        secrets.append((db.password_env or db.token_env, db.password_file or db.token_file, "influxdb"))
        authorities.append((db.ca_file, "influxdb"))
    reads: list[Callable[[], object]] = [partial(read_secret, *each) for each in secrets]
    reads += [partial(read_authority, *each) for each in authorities]
    for read in reads:
        try:
            read()
        except InputError as error:
            yield _NEEDED.format(cause=error.texts[0])
