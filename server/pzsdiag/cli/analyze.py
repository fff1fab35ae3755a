import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Results
from pzsdiag.cli.log_files import (
    DateOrderOption,
    LogsArgument,
    OffsetsOption,
    with_offsets,
    zone_of,
)
from pzsdiag.cli.options import BAD_INPUT, FOUND_FAULT, JsonOption, SiteArgument, blamed_on, language_option
from pzsdiag.cli.sites import open_site
from pzsdiag.cli.terminal import ERROR, WARNING, progress_line, tell
from pzsdiag.core.codec import to_json, write_json_list
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language
from pzsdiag.logs.reading.description import FileDescription, OffsetSuggestion
from pzsdiag.logs.reading.reader import Log, LogRefused, open_logs
from pzsdiag.logs.recognising import AnotherCrossing, doubts_about, recognised, suggested_lines
from pzsdiag.logs.summary import LogSummary, unchecked_rules
from pzsdiag.logs.watching import LogWatch
from pzsdiag.reports.caveats import Gap
from pzsdiag.site.model import Site


@dataclass(frozen=True, slots=True)
class _Answer:
    """All of `--json` but the passages and the findings."""

    warnings: list[str]
    files: tuple[FileDescription, ...]
    suggested_offsets: tuple[OffsetSuggestion, ...]
    unchecked: dict[str, dict[str, tuple[str, ...]]]
    gaps: list[Gap]


def command(
    site_path: SiteArgument,
    log_paths: LogsArgument,
    as_json: JsonOption = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with diagrams, as one file.")
    ] = None,
    language: Annotated[Language, language_option("The language of the report and all messages.")] = "en",
    every_passage: Annotated[
        bool, typer.Option("--all", help="List every passage, even in a long log.")
    ] = False,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The zone of times with no offset, if not the site's.")
    ] = None,
    date_order: DateOrderOption = None,
    offsets: OffsetsOption = None,
    skip_unknown: Annotated[
        bool,
        typer.Option(
            "--skip-unknown", help="Only warn about names that look misspelt, or another crossing's."
        ),
    ] = False,
) -> None:
    """Check recorders' logs against the site's design."""
    site = open_site(site_path)
    zone = zone_of(timezone)
    if html and html.resolve() in (path.resolve() for path in (*log_paths, site_path)):
        raise InputError(f"--html {html}: the report would overwrite an input")
    files = with_offsets(log_paths, offsets or [])
    with _refusal_with_suggestions(site), progress_line() as progress:
        opening = open_logs(
            files, site, zone=zone, date_order=date_order, skip_unknown=skip_unknown, progress=progress
        )
        with recognised(opening, site, is_trusted=skip_unknown) as log:
            watch = LogWatch(site, log)
            results = analyze(site, watch.passing(log.events(progress)))
            if html:
                _write_report(html, site, log, results, language)
            summary = None if as_json else LogSummary(site, log, results, watch.caveats(), language)
    if summary:
        sys.stdout.writelines(f"{line}\n" for line in summary.lines(every_passage=every_passage))
    else:
        _print_json(site, log, results, watch.gaps())
    tell(WARNING, [*log.remarks, *suggested_lines(log.files, site), *doubts_about(log.files, site)])
    if any(finding.verdict == "violation" for finding in results.findings):
        raise typer.Exit(FOUND_FAULT)


@contextmanager
def _refusal_with_suggestions(site: Site) -> Iterator[None]:
    try:
        yield
    except LogRefused as refusal:
        tell(ERROR, refusal.texts)
        if not isinstance(refusal, AnotherCrossing):
            tell(WARNING, suggested_lines(refusal.files, site))
        raise typer.Exit(BAD_INPUT) from None


def _print_json(site: Site, log: Log, results: Results, gaps: list[Gap]) -> None:
    """A few results at a time, since the whole text is several times larger than the results themselves."""
    write = sys.stdout.buffer.write
    write(b'{"passages":')
    write_json_list(write, results.passages, site.zone)
    write(b',"findings":')
    write_json_list(write, results.findings, site.zone)
    rest = _Answer(log.warnings, log.files, log.suggestions, unchecked_rules(site, log), gaps)
    write(f",{to_json(rest, site.zone).removeprefix('{')}\n".encode())


def _write_report(path: Path, site: Site, log: Log, results: Results, language: Language) -> None:
    # The templates are slow to import.
    from pzsdiag.logs.report import log_report
    from pzsdiag.reports.printable.page import render_report

    page = render_report(log_report(site, log, results), language)
    with blamed_on(f"--html {path}"):
        path.write_text(page, encoding="utf-8")
