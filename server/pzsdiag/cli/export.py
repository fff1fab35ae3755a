import sys
from typing import Annotated

import typer

from pzsdiag.cli.options import DataOption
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
    try:
        zone = parse_zone(timezone)
    except ValueError as error:
        raise InputError(f"--timezone {timezone}: {error}") from None
    since, until = _read_time("--from", start, 0), _read_time("--to", end, END_OF_TIME)
    if until <= since:
        raise InputError(f"--to {end}: must be later than --from")
    set_up_output(encoding="utf-8")
    settle_restored_files(data)
    with JournalReader(data) as reader:
        write_log(export_events(reader, since, until), sys.stdout, zone)


def _read_time(option: str, text: str | None, default: int) -> int:
    try:
        return default if text is None else parse_time(text)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
