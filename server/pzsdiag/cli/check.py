"""`pzsdiag check`: validates a site, and says what would be watched and how it would be read."""

import shutil
import sys
from typing import Annotated

import typer

from pzsdiag.cli.options import SiteArgument
from pzsdiag.cli.sites import CrossingsOption, chosen_crossings, open_with_warnings
from pzsdiag.reports.commissioning import SiteSurvey

MOST_IN_FULL = 20


def command(
    site: SiteArgument,
    crossing: CrossingsOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every crossing of a large site too.")
    ] = False,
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
    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    for line in survey.conclusion(str(site)):
        print(line)
