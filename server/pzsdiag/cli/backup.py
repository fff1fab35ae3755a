import time
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import FOUND_FAULT, DataOption
from pzsdiag.recorder.backup import back_up
from pzsdiag.recorder.roll import STORES, read_roll
from pzsdiag.runtime.repair import damage_of


def command(
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="A new or empty folder.")],
    data: DataOption,
) -> None:
    """Copy a data folder consistently, also while its server runs. `serve --data TARGET` starts the copy."""
    for file in back_up(data, target):
        print(f"{file}  {file.stat().st_size / 1e6:.1f} MB")
    # The copy is checked, since a long read of the original would hold up its server.
    problems = [
        loss.message(data).en for loss in read_roll(target, time.time_ns()).losses() if not loss.accepted
    ]
    problems += [f"{store} is damaged." for store in STORES if damage_of(target / store, thorough=False)]
    if problems:
        print(
            "The copy is NOT whole, because the data folder is not. Keep your earlier backups.",
            *problems,
            sep="\n",
        )
        print(f"`pzsdiag verify --data {data}` says more.")
        raise typer.Exit(FOUND_FAULT)
