"""What the commands that read recorders' logs share: their options."""

from datetime import tzinfo
from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import blamed_on
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import parse_offset, parse_zone
from pzsdiag.logs.reading.reader import LogFile
from pzsdiag.site.recorder import DateOrder

LogsArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="LOG...", help="CSV, text, XLSX, XLS or ODS, also in a ZIP or gzip; - reads standard input."
    ),
]
DateOrderOption = Annotated[
    DateOrder | None, typer.Option(help="How to read dates such as 02/03/2026 or 26.03.02.")
]
OffsetsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--offset",
        metavar="LOG=TIME",
        help="Add this to a log's times: b.csv=-12.5 in seconds, or b.csv=+59:00. * matches any text.",
    ),
]


def zone_of(timezone: str | None) -> tzinfo | None:
    with blamed_on(f"--timezone {timezone}"):
        return parse_zone(timezone) if timezone else None


def with_offsets(paths: list[Path], offsets: list[str]) -> list[LogFile]:
    """With one log, an offset needs no name."""
    given: dict[Path, int] = {}
    for text in offsets:
        pattern, _, time = text.rpartition("=")
        named = [path for path in paths if _is_named(path, pattern) or (not pattern and len(paths) == 1)]
        if not named or given.keys() & set(named):
            cause = "that log has an offset already" if named else "name one of the logs, as in b.csv=-12.5"
            raise InputError(f"--offset {text}: {cause}")
        with blamed_on(f"--offset {text}"):
            given |= dict.fromkeys(named, parse_offset(time))
    return [LogFile(path, given.get(path, 0)) for path in dict.fromkeys(paths)]


def _is_named(path: Path, pattern: str) -> bool:
    is_exact = Path(pattern) == path or path.name == pattern
    return is_exact or fnmatch(str(path), pattern) or fnmatch(path.name, pattern)
