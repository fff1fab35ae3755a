"""What the server asks of the process that analyses an upload, and what it gets back."""

from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import Instant, parse_offset, parse_zone
from pzsdiag.logs.learning.questions import Question
from pzsdiag.logs.reading.description import FileDescription, OffsetSuggestion
from pzsdiag.logs.reading.reader import LogFile
from pzsdiag.logs.uploads.details import Details
from pzsdiag.reports.caveats import Caveats
from pzsdiag.site.base import Duration, Frozen, Id
from pzsdiag.site.recorder import DateOrder, RecorderNames, RecorderSettings
from pzsdiag.tables.packing import MEBIBYTE, SizeLimits

JOB_FILE, SITE_FILE, OUTCOME_FILE, STORE_FILE = "job.json", "site.json", "outcome.json", "records.sqlite"
OWN_SITE_FILE = "described.json"
"""The site that the worker has learned, or read from an uploaded description."""
DESCRIPTION_KILOBYTES = 256
OUT_OF_MEMORY = 3
"""The worker's exit status."""

_Words = Annotated[tuple[Annotated[str, Field(min_length=1)], ...], Field(max_length=200)]
_BOTH_STATES = Text("{word} cannot mean both 1 and 0", "{word} nemůže znamenat 1 i 0")


@dataclass(frozen=True, slots=True)
class UploadLimits:
    files: int = 100
    megabytes: int = 100
    """Of all files together, as sent."""
    unpacked_megabytes: int = 500
    seconds: float = 120
    memory_megabytes: int = 1500
    kept_hours: float = 4
    """After its last use."""

    def sizes(self) -> SizeLimits:
        packed, unpacked = self.megabytes * MEBIBYTE, self.unpacked_megabytes * MEBIBYTE
        return SizeLimits(packed, unpacked, is_for_all_files=True)


class Learning(Frozen):
    """What a person must say before a crossing's description can be learned from its log."""

    model_config = ConfigDict(str_max_length=2000)

    crossing: Id
    warning_time_s: Duration
    """The approach time tL in the crossing's table."""
    answers: dict[str, str] = Field({}, max_length=200)
    """By the id of each question, the `value` of the option that was chosen."""
    language: Language = "en"
    """Of the comments in the description."""


class ReadingChoices(Frozen):
    """How the files are to be read, beyond what the site says."""

    model_config = ConfigDict(str_max_length=2000)

    offsets: dict[str, str] = {}
    """By file name, what to add to its times: `12`, `-1:02.5`."""
    matches: Annotated[RecorderNames, Field(max_length=2000)] = {}
    """On top of the site's `[recorder_names]`."""
    timezone: str | None = None
    date_order: DateOrder | None = None
    skip_unknown: bool = False
    true: _Words = ()
    false: _Words = ()
    """The files' words for the two states of a contact, on top of those in the site's `[recorder]`."""
    crossing: str | None = None
    """The one to show, if not the upload's own."""
    learning: Learning | None = None
    """With no uploaded description, learn one from the files, and leave the server's site aside."""
    details: Details = Details()
    """Added to a description that was learned or uploaded."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if both := {word.casefold() for word in self.true} & {word.casefold() for word in self.false}:
            raise RefusalError(_BOTH_STATES.format(word=repr(min(both))))
        return self

    def zone(self) -> tzinfo | None:
        return parse_zone(self.timezone) if self.timezone else None

    def settings(self, of_site: RecorderSettings) -> RecorderSettings:
        """Where the site has a word for the other state, these choices count."""
        chosen = {word.casefold() for word in (*self.true, *self.false)}
        words = {
            state: (*(word for word in getattr(of_site, state) if word.casefold() not in chosen), *own)
            for state, own in (("true", self.true), ("false", self.false))
        }
        return of_site.model_copy(update=words)


@dataclass(frozen=True, slots=True)
class SiteDescription:
    """A site file's text."""

    name: str
    text: str


@dataclass(frozen=True, slots=True)
class Job:
    crossing: str
    """Of the server's site; empty for any other."""
    description: SiteDescription | None
    files: dict[str, str]
    """For each name as it was sent, where the file is."""
    choices: ReadingChoices
    limits: UploadLimits
    now: Instant
    sources: dict[str, list[str]]
    """The points of each source, by name alone."""

    def log_files(self) -> list[LogFile]:
        offsets = self.choices.offsets
        return [
            LogFile(Path(path), parse_offset(offsets.get(name, "0")), name)
            for name, path in self.files.items()
        ]


@dataclass(frozen=True, slots=True, kw_only=True)
class UploadOutcome:
    problems: list[Text] = field(default_factory=list)
    """Why nothing was analysed; empty if all went well."""
    warnings: list[str] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)
    """The `warnings` in both languages."""
    files: list[FileDescription] = field(default_factory=list)
    how_read: list[list[Text]] = field(default_factory=list)
    """A few sentences for each of `files`."""
    suggestions: list[OffsetSuggestion] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    """The crossing's, to which a name can be matched."""
    start: Instant | None = None
    end: Instant | None = None
    verdicts: dict[str, int] = field(default_factory=dict)
    """How many of the crossing's passages have each."""
    unchecked: dict[str, list[str]] = field(default_factory=dict)
    """For each rule that could not run, the points that the files lack."""
    other_crossings: dict[str, int] = field(default_factory=dict)
    """How many passages the files hold elsewhere."""
    crossing: str | None = None
    """The one that was analysed or, before that, the one that the files seem to be of."""
    of_another_crossing: bool = False
    """That is why nothing was analysed."""
    doubts: list[Text] = field(default_factory=list)
    """Signs that the files may be another crossing's, although they could be read."""
    caveats: Caveats = field(default_factory=Caveats)
    questions: list[Question] = field(default_factory=list)
    """What must be answered in `learning` before anything is analysed."""
    description: SiteDescription | None = None
    """The site file that was learned or uploaded, with all that the choices add to it."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know of that description."""
    details: Details | None = None
    """What it said before the choices added theirs; None unless it has just one crossing."""
    schematic: bool = False
    """The crossing has no kilometres, so the rules that need distances did not run."""


def report_file(language: str) -> str:
    return f"report-{language}.html"
