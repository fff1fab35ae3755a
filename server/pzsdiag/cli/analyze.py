import gc
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.cli.options import FOUND_FAULT, JsonOption, SiteArgument
from pzsdiag.cli.sites import open_site, print_warnings
from pzsdiag.cli.terminal import progress_line, set_up_output
from pzsdiag.cli.zones import parse_zone
from pzsdiag.core.codec import to_json
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language
from pzsdiag.recorder.logs.reader import Log, open_log
from pzsdiag.recorder.logs.stamps import DateOrder
from pzsdiag.reports.log_summary import LogSummary
from pzsdiag.site.model import Site

# Results pile up and are never garbage; collecting at Python's default pace costs a fifth of a long run.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@dataclass(frozen=True, slots=True)
class _Answer:
    passages: list[Passage]
    findings: list[Finding]
    warnings: list[str]


def command(
    site_path: SiteArgument,
    log_path: Annotated[Path, typer.Argument(metavar="LOG", help="CSV or XLSX; - reads standard input.")],
    as_json: JsonOption = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with diagrams, as one file.")
    ] = None,
    language: Annotated[Language, typer.Option("--lang", help="Of the summary and the report.")] = "en",
    every_passage: Annotated[
        bool, typer.Option("--all", help="List the passages that are ok also in a long log.")
    ] = False,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of times with no offset, if not the site's.")
    ] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="Of dates such as 02/03/2026.")] = None,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Only warn about names that look like misspelt points.")
    ] = False,
) -> None:
    """Check a recorder's log against the site's design."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    site = open_site(site_path)
    zone = parse_zone(timezone) if timezone else None
    if html and html.resolve() in (log_path.resolve(), site_path.resolve()):
        raise InputError(f"--html {html}: the report would overwrite an input")
    with (
        progress_line() as progress,
        open_log(
            log_path, site, zone=zone, date_order=date_order, skip_unknown=skip_unknown, progress=progress
        ) as log,
    ):
        results = analyze(site, log.events(progress))
        if html:
            _write_report(html, site, log, results, language)
    if as_json:
        set_up_output(encoding="utf-8")
        print(to_json(_Answer(results.passages, results.findings, log.warnings), site.zone))
    else:
        print("\n".join(LogSummary(site, log, results, language).lines(every_passage=every_passage)))
    print_warnings(log.warnings)
    if any(finding.verdict == "violation" for finding in results.findings):
        raise typer.Exit(FOUND_FAULT)


def _write_report(path: Path, site: Site, log: Log, results: Results, language: Language) -> None:
    from pzsdiag.reports.log_report import render_log_report  # the templates are slow to import

    report = render_log_report(
        site, results, log.events(), start=log.start, end=log.end, name=Path(log.name).name, language=language
    )
    try:
        path.write_text(report, encoding="utf-8")
    except OSError as error:
        raise InputError(f"--html {path}: {error.strerror}") from None
