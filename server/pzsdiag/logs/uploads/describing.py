"""The worker's part in describing a crossing that the server's site does not: learned, or uploaded."""

import pickle
from dataclasses import dataclass
from pathlib import Path

from pzsdiag.analysis.catalogue import placed_limit_problems
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Text
from pzsdiag.design.printed import printed_problems
from pzsdiag.logs.learning.inputs import Inputs, read_inputs
from pzsdiag.logs.reading.description import FileDescription, OffsetSuggestion
from pzsdiag.logs.reading.reader import open_raw_logs
from pzsdiag.logs.uploads.details import Details, details_of, with_details, with_reading
from pzsdiag.logs.uploads.job import Job, ReadingChoices, SiteDescription
from pzsdiag.logs.uploads.progress import ProgressFile
from pzsdiag.site.loader import LoadedSite, read_description
from pzsdiag.site.model import Site
from pzsdiag.site.recorder import RecorderSettings

_INPUTS_FILE = "inputs.pickle"
_NO_CROSSING = Text("{name} describes no crossing", "{name} nepopisuje žádný přejezd")


@dataclass(frozen=True, slots=True)
class RawLog:
    """The files as they read with no description."""

    inputs: Inputs
    files: tuple[FileDescription, ...]
    suggestions: tuple[OffsetSuggestion, ...]


def read_raw(job: Job, server_site: Site, kept_in: Path, progress: ProgressFile) -> RawLog:
    """Each answer starts a new worker, so what was read is kept for as long as it would read the same."""
    choices, kept = job.choices, kept_in / _INPUTS_FILE
    key = (job.files, choices.offsets, choices.timezone, choices.date_order, choices.true, choices.false)
    if kept.exists():
        with kept.open("rb") as file:
            if pickle.load(file) == key:
                raw: RawLog = pickle.load(file)
                return raw
    settings = choices.settings(RecorderSettings(date_order=choices.date_order))
    site = Site(format=1, timezone=server_site.timezone, recorder=settings)
    with open_raw_logs(
        job.log_files(),
        site,
        zone=choices.zone(),
        date_order=choices.date_order,
        limits=job.limits.sizes(),
        progress=progress.write,
    ) as log:
        raw = RawLog(read_inputs(log, progress.write, settings), log.files, log.suggestions)
    # A worker may be stopped at any moment, and must leave no half of it.
    draft = kept.with_suffix(".new")
    draft.write_bytes(pickle.dumps(key) + pickle.dumps(raw))
    draft.replace(kept)
    return raw


def opened(description: SiteDescription) -> LoadedSite:
    loaded = read_description(description.text, description.name, [printed_problems, placed_limit_problems])
    if not loaded.site.crossing:
        raise InputError(_NO_CROSSING.format(name=description.name))
    return loaded


def details_in(site: Site) -> Details | None:
    return details_of(site, site.crossing[0]) if len(site.crossing) == 1 else None


def completed(description: SiteDescription, site: Site, choices: ReadingChoices) -> SiteDescription:
    """With all that was chosen on the page, so that the file which is saved judges as the page did."""
    text = with_details(description.text, site, choices.details) if details_in(site) else description.text
    words = choices.settings(site.recorder) if choices.true or choices.false else None
    return SiteDescription(description.name, with_reading(text, choices.matches, words))
