"""A recorder's logs, sent from a page and analysed apart from the journal and the alarms.

Their stories, diagrams and incident reports come from the journal's own routes, with the parameter `upload`.
"""

import asyncio
from collections.abc import AsyncIterable, AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Literal

from aiohttp import web
from pydantic import Field

from pzsdiag.analysis.results import Verdict
from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import parse_offset, parse_zone
from pzsdiag.logs.uploads import service
from pzsdiag.logs.uploads.job import ReadingChoices, UploadLimits, UploadOutcome
from pzsdiag.logs.uploads.progress import UploadProgress
from pzsdiag.logs.uploads.service import TooLargeError, Upload, Uploads, received_description
from pzsdiag.recorder.query import Query
from pzsdiag.reports.wording.findings import FindingNotes
from pzsdiag.site.toml import names_as_toml, words_as_toml
from pzsdiag.web.queries import Parameters, find_crossing
from pzsdiag.web.routes.history import FindingPage, PassagePage
from pzsdiag.web.routes.reports import report_response
from pzsdiag.web.routing import SERVICES, ApiError, Call, Routes
from pzsdiag.web.subjects import UPLOADS

routes = Routes()

_RECEIVING_S = 600
_PIECE = 256 * 1024
_TOO_SLOW = Text("the file did not arrive within {seconds} s", "soubor nedorazil do {seconds} s")
_BAD_OFFSET = Text(
    "{name}: {text} is not an offset such as 12, -1:02.5 or +59:00",
    "{name}: {text} není oprava hodin jako 12, -1:02,5 nebo +59:00",
)
_BAD_ZONE = Text(
    "{text} is not a time zone such as Europe/Prague or UTC",
    "{text} není časové pásmo jako Europe/Prague nebo UTC",
)


class NewUpload(Parameters):
    crossing: str = ""
    """Leave it out for a crossing that the server's site does not describe."""


class FileName(Parameters):
    name: str = Field(min_length=1, max_length=255, pattern=r"^[^\x00-\x1f]+$")


class UploadListing(Parameters):
    verdict: Verdict | None = None
    limit: int = Field(1000, ge=1, le=10_000)
    cursor: str | None = None

    def to_query(self) -> Query:
        return Query(verdict=self.verdict, limit=self.limit)


class PassageListing(UploadListing):
    not_ok: bool = False
    """Only the violations and the undetermined."""


class InLanguage(Parameters):
    language: Language = "en"


@dataclass(frozen=True)
class UploadJson:
    id: str
    crossing: str
    state: Literal["receiving", "working", "done"]
    files: list[str]
    choices: ReadingChoices
    site_lines: str
    """The matches and words as lines for the site file; empty if there are none."""
    outcome: UploadOutcome | None
    description: str | None
    """The name of the site file that was uploaded."""
    progress: UploadProgress | None


@routes.lifespan
async def _keep_uploads(app: web.Application) -> AsyncIterator[None]:
    app[UPLOADS] = Uploads(app[SERVICES].clock)
    yield
    await app[UPLOADS].close()


@dataclass(frozen=True)
class UploadFindingPage(FindingPage):
    notes: dict[str, FindingNotes]
    """By each finding's id, what must be said beside it."""


@routes.add("GET", "/api/v1/uploads/limits", role="viewer")
async def limits(call: Call) -> UploadLimits:
    """What an upload may hold and use."""
    return service.LIMITS


@routes.add("POST", "/api/v1/uploads", role="maintainer")
async def create(call: Call, body: NewUpload) -> UploadJson:
    """An empty upload for a crossing. Whoever is told its id can look at it."""
    crossing = find_crossing(call.site, body.crossing).id if body.crossing else ""
    return await _shown(await call.request.app[UPLOADS].create(crossing, call.site))


@routes.add("POST", "/api/v1/uploads/{upload_id}/files", role="maintainer", upload="application/octet-stream")
async def add_file(call: Call, upload_id: str, query: FileName) -> UploadJson:
    """Adds one log, which is the request's body. Too much is refused with 413."""
    upload = _find(call, upload_id)
    async with _receiving(call) as content:
        await upload.add_file(query.name, content)
    return await _shown(upload)


@routes.add(
    "POST", "/api/v1/uploads/{upload_id}/description", role="maintainer", upload="application/octet-stream"
)
async def describe(call: Call, upload_id: str, query: FileName) -> UploadJson:
    """The body is a site file, by which the logs are judged. It may name no source, recipient or file."""
    upload = _find(call, upload_id)
    async with _receiving(call) as content:
        await upload.describe(await received_description(query.name, content))
    return await _shown(upload)


@routes.add("DELETE", "/api/v1/uploads/{upload_id}/description", role="maintainer")
async def remove_description(call: Call, upload_id: str) -> UploadJson:
    """Takes the site file out again."""
    upload = _find(call, upload_id)
    await upload.describe(None)
    return await _shown(upload)


@routes.add("DELETE", "/api/v1/uploads/{upload_id}/files", role="maintainer")
async def remove_file(call: Call, upload_id: str, query: FileName) -> UploadJson:
    """Takes one log out again."""
    upload = _find(call, upload_id)
    await upload.remove_file(query.name)
    return await _shown(upload)


@routes.add("POST", "/api/v1/uploads/{upload_id}/analysis", role="maintainer")
async def analyse(call: Call, upload_id: str, body: ReadingChoices) -> UploadJson:
    """Starts the analysis anew. Ask for the upload until its `state` is `done`."""
    upload = _find(call, upload_id)
    if upload.crossing and not (upload.description or body.learning):
        find_crossing(call.site, body.crossing or upload.crossing)
    _check(body)
    await call.request.app[UPLOADS].analyse(upload, body, call.site)
    return await _shown(upload)


@routes.add("GET", "/api/v1/uploads/{upload_id}", role="viewer")
async def upload(call: Call, upload_id: str) -> UploadJson:
    """How the files were read, and what was found."""
    return await _shown(_find(call, upload_id))


@routes.add("DELETE", "/api/v1/uploads/{upload_id}", role="maintainer")
async def discard(call: Call, upload_id: str) -> dict[str, str]:
    """Deletes its files and results now."""
    await call.request.app[UPLOADS].discard(_find(call, upload_id))
    return {}


@routes.add("GET", "/api/v1/uploads/{upload_id}/passages", role="viewer")
async def passages(call: Call, upload_id: str, query: PassageListing) -> PassagePage:
    """The crossing's passages in the files, in time order."""
    page = await _find(call, upload_id).store().passages(query.to_query(), query.cursor, not_ok=query.not_ok)
    return PassagePage(page.items, page.next)


@routes.add("GET", "/api/v1/uploads/{upload_id}/findings", role="viewer")
async def findings(call: Call, upload_id: str, query: UploadListing) -> UploadFindingPage:
    """The crossing's findings in the files, in time order."""
    store = _find(call, upload_id).store()
    page = await store.findings(query.to_query(), query.cursor)
    return UploadFindingPage(page.items, page.next, await store.notes(page.items))


@routes.add("GET", "/api/v1/uploads/{upload_id}/report", role="viewer", answers="text/html")
async def report(call: Call, upload_id: str, query: InLanguage) -> web.Response:
    """The report of all that the files hold about the crossing."""
    found = _find(call, upload_id)
    return report_response(await found.report(query.language), _crossing_of(found), "log")


@asynccontextmanager
async def _receiving(call: Call) -> AsyncIterator[AsyncIterable[bytes]]:
    try:
        async with asyncio.timeout(_RECEIVING_S):
            yield call.request.content.iter_chunked(_PIECE)
    except TooLargeError as error:
        raise ApiError(413, error.text) from None
    except TimeoutError:
        raise ApiError(408, _TOO_SLOW.format(seconds=_RECEIVING_S)) from None


def _find(call: Call, upload_id: str) -> Upload:
    return call.request.app[UPLOADS].get(upload_id)


def _check(choices: ReadingChoices) -> None:
    for name, text in choices.offsets.items():
        try:
            parse_offset(text)
        except ValueError:
            raise RefusalError(_BAD_OFFSET.format(name=name, text=repr(text))) from None
    try:
        if choices.timezone:
            parse_zone(choices.timezone)
    except ValueError:
        raise RefusalError(_BAD_ZONE.format(text=repr(choices.timezone))) from None


def _site_lines(upload: Upload) -> str:
    choices = upload.choices
    tables = [words_as_toml(choices.settings(upload.site.recorder))] if choices.true or choices.false else []
    if choices.matches:
        tables.append(names_as_toml(choices.matches))
    return "\n".join(tables)


async def _shown(upload: Upload) -> UploadJson:
    progress, outcome = await upload.progress(), upload.outcome
    return UploadJson(
        id=upload.id,
        crossing=_crossing_of(upload),
        state=upload.state,
        files=list(upload.files),
        choices=upload.choices,
        site_lines="" if outcome and outcome.description else _site_lines(upload),
        outcome=upload.outcome,
        description=upload.description.name if upload.description else None,
        progress=progress,
    )


def _crossing_of(upload: Upload) -> str:
    outcome = upload.outcome
    return outcome.crossing if outcome and outcome.crossing and outcome.end is not None else upload.crossing
