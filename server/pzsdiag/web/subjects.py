"""What a story, a diagram or a report is asked about, and where its records are."""

from typing import Self

from aiohttp import web
from pydantic import Field, model_validator

from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Language, Text
from pzsdiag.logs.uploads.service import Uploads
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.reports.records import Records
from pzsdiag.reports.story import Story
from pzsdiag.web.queries import Parameters, QueryTime, find_crossing
from pzsdiag.web.routing import Call

UPLOADS = web.AppKey("uploads", Uploads)

_NOT_ONE = Text(
    "give one of `passage`, `finding` and `crossing`", "zadejte jedno z `passage`, `finding` a `crossing`"
)
BACKWARDS = Text("`to` is not after `from`", "konec období není později než jeho začátek")
_NO_PERIOD = Text("`crossing` needs `from` and `to`", "k přejezdu zadejte začátek a konec období")


class Origin(Parameters):
    upload: str | None = None
    """The id of an analysed upload, to read in place of the journal."""

    async def records(self, call: Call) -> Records:
        if self.upload:
            return call.request.app[UPLOADS].get(self.upload).records()
        history = call.services.history
        return Records(history, call.site, int(await history.read(JournalReader.meta, HORIZON)))


class Subject(Origin):
    """A passage, a finding, or a crossing with an interval."""

    passage: str | None = None
    finding: str | None = None
    crossing: str | None = None
    start: QueryTime | None = Field(None, alias="from")
    end: QueryTime | None = Field(None, alias="to")
    language: Language = "en"

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if sum(map(bool, (self.passage, self.finding, self.crossing))) != 1:
            raise RefusalError(_NOT_ONE)
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise RefusalError(BACKWARDS)
        return self

    async def story(self, records: Records) -> Story:
        if self.passage:
            return await records.passage_story(self.passage)
        if self.finding:
            return await records.finding_story(self.finding)
        if self.start is None or self.end is None:
            raise RefusalError(_NO_PERIOD)
        crossing = find_crossing(records.site, self.crossing or "")
        return Story(subject=crossing.id, start=self.start, end=self.end)
