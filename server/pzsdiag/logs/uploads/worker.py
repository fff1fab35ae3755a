"""Analyses one upload and exits: `python -m pzsdiag.logs.uploads.worker FOLDER`."""

import json
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.catalogue import coverage
from pzsdiag.core.codec import from_json, to_json
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER, split_point
from pzsdiag.core.text import Language
from pzsdiag.core.times import parse_offset, parse_zone
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.reading.reader import Log, LogFile, LogRefused, SizeLimits, open_logs
from pzsdiag.logs.reading.remedies import for_the_page, grouped
from pzsdiag.logs.report import log_report
from pzsdiag.logs.uploads import job as names
from pzsdiag.logs.uploads.job import MEBIBYTE, Job, UploadLimits, UploadOutcome
from pzsdiag.logs.uploads.store import write_store
from pzsdiag.logs.uploads.suggesting import with_suggestions
from pzsdiag.reports.printable.page import render_report
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of
from pzsdiag_drivers.settings import PointSettings, SourceSettings

# No scratch file or result may grow past this, so that a hostile archive cannot fill the disk.
_LARGEST_FILE = 1024 * MEBIBYTE


def main(folder: Path) -> int:
    job = from_json(Job, (folder / names.JOB_FILE).read_bytes())
    _confine(job.limits)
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
    return site.model_copy(update={"source": tuple(named)})


def run(job: Job, site: Site, folder: Path) -> UploadOutcome:
    choices, limits = job.choices, job.limits
    site = site.model_copy(update={"recorder": choices.settings(site.recorder)})
    files = [
        LogFile(Path(path), parse_offset(choices.offsets.get(name, "0")), name)
        for name, path in job.files.items()
    ]
    try:
        with open_logs(
            files,
            site,
            zone=parse_zone(choices.timezone) if choices.timezone else None,
            date_order=choices.date_order,
            skip_unknown=choices.skip_unknown,
            matches=choices.matches,
            limits=SizeLimits(limits.megabytes * MEBIBYTE, limits.unpacked_megabytes * MEBIBYTE),
        ) as log:
            outcome, described = _analyse(job, site, log, folder), log.files
    except InputError as error:
        outcome = UploadOutcome(problems=grouped(map(for_the_page, error.texts)))
        described = error.files if isinstance(error, LogRefused) else ()
    return _described(outcome, described, site, job.crossing)


def _analyse(job: Job, site: Site, log: Log, folder: Path) -> UploadOutcome:
    results, crossing = analyze(site, log.events()), job.crossing
    owners = {*site.with_sources(site.owners_of_crossing[crossing]), SERVER_OWNER}
    passages = [passage for passage in results.passages if passage.crossing == crossing]
    write_store(
        folder / names.STORE_FILE,
        (event for event in log.events() if split_point(event.point)[0] in owners),
        passages,
        [each for each in results.findings if crossing in (each.crossings or (each.subject,))],
    )
    report = replace(log_report(site, log, results, only=crossing), made=job.now)
    for language in get_args(Language):
        (folder / names.report_file(language)).write_text(render_report(report, language), encoding="utf-8")
    return UploadOutcome(
        warnings=log.warnings,
        remarks=log.remarks,
        suggestions=list(log.suggestions),
        start=log.start,
        end=log.end,
        verdicts=Counter(passage.verdict for passage in passages),
        unchecked={
            rule: list(points) for rule, points in coverage(site, log.points)[crossing].lacking.items()
        },
        other_crossings=Counter(each.crossing for each in results.passages if each.crossing != crossing),
    )


def _described(
    outcome: UploadOutcome, files: Sequence[FileDescription], site: Site, crossing: str
) -> UploadOutcome:
    roles, owners = points_of(site, common_contacts=True), site.owners_of_crossing[crossing]
    known = (f"{owner}.{role}" for owner in owners for role in roles[owner])
    mapped = (point for source in site.source for point in source.points if split_point(point)[0] in owners)
    points = list(dict.fromkeys([*known, *mapped]))
    return replace(
        outcome,
        files=[with_suggestions(file, points, crossing) for file in files],
        how_read=[file.sentences() for file in files],
        points=points,
    )


def _confine(limits: UploadLimits) -> None:
    """The server ends a worker that takes too long; the limit on processor time outlives a killed server."""
    if sys.platform != "win32":
        import resource

        os.nice(10)
        for kind, most in (
            (resource.RLIMIT_AS, limits.memory_megabytes * MEBIBYTE),
            (resource.RLIMIT_CPU, round(limits.seconds) + 5),
            (resource.RLIMIT_FSIZE, _LARGEST_FILE),
            (resource.RLIMIT_CORE, 0),
        ):
            allowed = resource.getrlimit(kind)[1]
            resource.setrlimit(
                kind, (most if allowed == resource.RLIM_INFINITY else min(most, allowed), allowed)
            )


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
