"""Arguments and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

FOUND_FAULT = 1
BAD_INPUT = 2

SiteArgument = Annotated[Path, typer.Argument(metavar="SITE", help="A site file, or a folder of them.")]
DataOption = Annotated[Path, typer.Option("--data", metavar="DIR", help="The server's data folder.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON for other programs.")]
ListenOption = Annotated[
    str, typer.Option(metavar="HOST:PORT", help="Where to listen; port 0 takes a free one.")
]
