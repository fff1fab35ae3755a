"""`pzsdiag design`: calculates the crossings and audits their printed and set values."""

import json
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from pzsdiag.cli.options import FOUND_FAULT, JsonOption, SiteArgument, blamed_on, language_option
from pzsdiag.cli.sites import CrossingsOption, chosen_crossings, open_site
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language, Text
from pzsdiag.reports.design.data import design_data
from pzsdiag.reports.design.page import render_design
from pzsdiag.reports.design.review import review_site
from pzsdiag.reports.design.terminal import print_design

_WROTE = Text("Wrote {path}", "Zapsán soubor {path}")


def command(
    site: SiteArgument,
    as_json: JsonOption = False,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the printable table.")] = None,
    lang: Annotated[Language, language_option("The language of the tables and of errors.")] = "en",
    crossing: CrossingsOption = None,
) -> None:
    """Calculate each crossing, and audit its printed and set values. Exits with 1 if one is unsafe."""
    loaded = open_site(site)
    chosen = chosen_crossings(loaded, site, crossing)
    reviews = review_site(loaded, chosen)
    if html:
        _write_page(html, render_design(loaded, lang, chosen))
    if as_json:
        print(json.dumps(design_data(reviews), indent=2))
    else:
        console = Console(markup=False, highlight=False, emoji=False)
        print_design(console, reviews, lang)
        if html:
            print(_WROTE.format(path=str(html))[lang])
    if any(review.unsafe for review in reviews):
        raise typer.Exit(FOUND_FAULT)


def _write_page(path: Path, page: str) -> None:
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: --html would write over a site file; name a .html file")
    with blamed_on(f"{path}: cannot be written"):
        path.write_text(page, encoding="utf-8")
