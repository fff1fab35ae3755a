import sys
from typing import Annotated

import typer

from pzsdiag.cli.options import DataOption, blamed_on
from pzsdiag.cli.terminal import set_up_output
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import END_OF_TIME, parse_time, parse_zone
from pzsdiag.logs.writer import write_log
from pzsdiag.recorder.export import export_events
from pzsdiag.recorder.folder import settle_restored_files
from pzsdiag.recorder.reader import JournalReader


def command(
    data: DataOption,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="From this time: 2026-03-02T06:00+01:00.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="Up to this time, which is left out.")
    ] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The zone to write times in.")] = "UTC",
) -> None:
    """Write the recorded events as a log on standard output. Safe beside a running server."""
    with blamed_on(f"--timezone {timezone}"):
        zone = parse_zone(timezone)
    with blamed_on("--from"):
        since = 0 if start is None else parse_time(start)
    with blamed_on("--to"):
        until = END_OF_TIME if end is None else parse_time(end)
    if until <= since:
        raise InputError(f"--to {end}: must be later than --from")
    set_up_output(encoding="utf-8")
    settle_restored_files(data)
    with JournalReader(data) as reader:
        write_log(export_events(reader, since, until), sys.stdout, zone)
