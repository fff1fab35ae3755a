"""Analyses one upload and exits: `python -m pzsdiag.logs.uploads.worker FOLDER`."""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.catalogue import coverage
from pzsdiag.analysis.results import Results
from pzsdiag.core.children import give_way_to_the_server
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.collector import collect_seldom
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER, split_point
from pzsdiag.core.text import Language, Text
from pzsdiag.logs.learning.learner import learn
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.reading.reader import Log, LogRefused, open_logs
from pzsdiag.logs.reading.remedies import for_the_page, grouped
from pzsdiag.logs.recognising import (
    AnotherCrossing,
    doubts_about,
    likely_crossing,
    points_of_crossings,
    recognised,
    with_suggestions,
)
from pzsdiag.logs.report import log_report
from pzsdiag.logs.uploads import job as names
from pzsdiag.logs.uploads.describing import completed, details_in, opened, read_raw
from pzsdiag.logs.uploads.job import Job, SiteDescription, UploadLimits, UploadOutcome
from pzsdiag.logs.uploads.progress import ProgressFile
from pzsdiag.logs.uploads.store import write_store
from pzsdiag.reports.printable.page import render_report
from pzsdiag.site.model import Site, with_tables
from pzsdiag.tables.packing import MEBIBYTE
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import SourceSettings

# No scratch file or result may grow past this, so that a hostile archive cannot fill the disk.
_LARGEST_FILE = 1024 * MEBIBYTE
_ON_THE_PAGE = Text(
    "Drop that crossing's site file here, or have it described from these files.",
    "Vložte sem konfiguraci onoho přejezdu, nebo jej nechte popsat z těchto souborů.",
)


def main(folder: Path) -> int:
    job = from_json(Job, (folder / names.JOB_FILE).read_bytes())
    _confine(job.limits)
    collect_seldom()
    tempfile.tempdir = str(folder)
    try:
        railway, recorders = map(json.loads, (folder / names.SITE_FILE).read_bytes().splitlines())
        outcome = run(job, _with_sources(Site.model_validate(railway | recorders), job.sources), folder)
        (folder / names.OUTCOME_FILE).write_text(to_json(outcome), encoding="utf-8")
    except MemoryError:
        return names.OUT_OF_MEMORY
    return 0


def _with_sources(site: Site, sources: dict[str, list[str]]) -> Site:
    """The reader and the rules ask only which points a source has, so the addresses are blanks."""
    nowhere = PointSettings(coil=0)
    named = (
        SourceSettings.model_construct(id=source, url="", points=dict.fromkeys(points, nowhere))
        for source, points in sources.items()
    )
    return with_tables(site, source=tuple(named))


def run(job: Job, site: Site, folder: Path) -> UploadOutcome:
    work = _Work(job, folder)
    try:
        work.do(site)
    except InputError as error:
        work.tell(problems=grouped(map(for_the_page, error.texts)))
        if isinstance(error, LogRefused):
            work.tell_files(error.files)
        if isinstance(error, AnotherCrossing):
            work.tell(crossing=likely_crossing(error.files), of_another_crossing=True)
    return work.outcome


class _Work:
    """The outcome grows step by step, so that a refusal still comes with all that led up to it."""

    def __init__(self, job: Job, folder: Path) -> None:
        self._job, self._folder, self._progress = job, folder, ProgressFile(folder)
        self.outcome = UploadOutcome()

    def tell(self, **parts: Any) -> None:
        self.outcome = replace(self.outcome, **parts)

    def tell_files(self, files: Sequence[FileDescription]) -> None:
        points, crossing = self.outcome.points, self.outcome.crossing or ""
        self.tell(
            files=[with_suggestions(file, points, crossing) for file in files],
            how_read=[file.sentences() for file in files],
        )

    def do(self, server_site: Site) -> None:
        job = self._job
        if job.crossing and not (job.description or job.choices.learning):
            settings = job.choices.settings(server_site.recorder)
            site = with_tables(server_site, recorder=settings)
            self._analyse(site, job.choices.crossing or job.crossing)
        elif description := job.description or self._learn(server_site):
            site = self._complete(description)
            self._analyse(site, job.choices.crossing if job.choices.crossing in site.crossings else None)

    def _learn(self, server_site: Site) -> SiteDescription | None:
        """None while a person has more to say."""
        raw = read_raw(self._job, server_site, self._folder.parent, self._progress)
        self.tell_files(raw.files)
        self.tell(suggestions=list(raw.suggestions), crossing=likely_crossing(raw.files))
        if not (learning := self._job.choices.learning):
            return None
        proposal = learn(raw.inputs, **dict(learning), progress=self._progress.write)
        if isinstance(proposal, list):
            self.tell(questions=proposal)
            return None
        self.tell(notes=list(proposal.notes))
        return SiteDescription(f"{learning.crossing}.toml", proposal.text)

    def _complete(self, description: SiteDescription) -> Site:
        site = opened(description).site
        self.tell(description=description, details=details_in(site))
        description = completed(description, site, self._job.choices)
        site, notes = opened(description)
        self.tell(description=description, notes=[*self.outcome.notes, *notes])
        (self._folder / names.OWN_SITE_FILE).write_text(site.railway_json, encoding="utf-8")
        return site

    def _analyse(self, site: Site, crossing: str | None) -> None:
        """With no `crossing`, it shows the one that has the most trains."""
        job, choices = self._job, self._job.choices
        self._tell_crossing(site, crossing or site.crossing[0].id)
        opening = open_logs(
            job.log_files(),
            site,
            zone=choices.zone(),
            date_order=choices.date_order,
            skip_unknown=choices.skip_unknown,
            matches=choices.matches,
            limits=job.limits.sizes(),
            progress=self._progress.write,
        )
        with recognised(opening, site, is_trusted=choices.skip_unknown, remedy=_ON_THE_PAGE) as log:
            results = analyze(site, log.events(self._progress.write))
            trains = Counter(passage.crossing for passage in results.passages)
            crossing = crossing or max(site.crossings, key=trains.__getitem__)
            self._tell_crossing(site, crossing)
            self._write_results(site, log, results, crossing)
        self.tell_files(log.files)
        lacking = coverage(site, log.points)[crossing].lacking
        self.tell(
            warnings=log.warnings,
            remarks=log.remarks,
            doubts=doubts_about(log.files, site),
            suggestions=list(log.suggestions),
            start=log.start,
            end=log.end,
            verdicts=Counter(each.verdict for each in results.passages if each.crossing == crossing),
            unchecked={rule: list(points) for rule, points in lacking.items()},
            other_crossings={each: count for each, count in trains.items() if each != crossing},
        )

    def _tell_crossing(self, site: Site, crossing: str) -> None:
        points = points_of_crossings(site, [crossing])
        self.tell(crossing=crossing, points=points, schematic=site.crossings[crossing].schematic)

    def _write_results(self, site: Site, log: Log, results: Results, crossing: str) -> None:
        self._progress.write("reporting", 0)
        owners = {*site.with_sources(site.owners_of_crossing[crossing]), SERVER_OWNER}
        write_store(
            self._folder / names.STORE_FILE,
            (event for event in log.events() if split_point(event.point)[0] in owners),
            [passage for passage in results.passages if passage.crossing == crossing],
            [each for each in results.findings if crossing in (each.crossings or (each.subject,))],
            site,
        )
        self._progress.write("reporting", 0.5)
        report = replace(log_report(site, log, results, only=crossing), made=self._job.now)
        self.tell(caveats=report.caveats)
        for language in get_args(Language):
            page = render_report(report, language)
            (self._folder / names.report_file(language)).write_text(page, encoding="utf-8")


def _confine(limits: UploadLimits) -> None:
    """The server ends a worker that takes too long; the limit on processor time outlives a killed server."""
    give_way_to_the_server()
    if sys.platform != "win32":
        import resource

        for kind, most in (
            (resource.RLIMIT_AS, limits.memory_megabytes * MEBIBYTE),
            (resource.RLIMIT_CPU, round(limits.seconds) + 5),
            (resource.RLIMIT_FSIZE, _LARGEST_FILE),
            (resource.RLIMIT_CORE, 0),
        ):
            allowed = resource.getrlimit(kind)[1]
            limit = most if allowed == resource.RLIM_INFINITY else min(most, allowed)
            resource.setrlimit(kind, (limit, allowed))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
