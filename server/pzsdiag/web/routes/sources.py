"""The sources of data: whether each answers and why not, how quickly, and what its points hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from aiohttp import web
from pydantic import Field

from pzsdiag.core.codec import to_data
from pzsdiag.core.refusals import NotFoundError
from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant
from pzsdiag.web.queries import Parameters, crossings_of_line, find_crossing
from pzsdiag.web.routing import JSON, Call, Routes
from pzsdiag.web.services import Services
from pzsdiag.web.shapes import dump_in_slices, join_json
from pzsdiag_drivers.causes import Cause

routes = Routes()

_NO_SOURCE = Text("there is no source {name}", "zdroj dat {name} neexistuje")
SourceState = Literal["down", "connecting", "troubled", "up"]
_WORST_FIRST: tuple[SourceState, ...] = ("down", "connecting", "troubled", "up")


class SourceFilter(Parameters):
    crossing: str | None = None
    """Only the sources of this crossing."""
    line: str | None = None
    """Only the sources of this line's crossings."""
    search: str | None = None
    """Only the sources with this text in their id, their URL or a crossing's id."""
    worst: int | None = Field(None, ge=1)
    """Only so many, those in trouble first. Without it, all in the order of the site."""


@dataclass(frozen=True)
class RecentOutage:
    start: Instant
    end: Instant | None
    reason: Text


@dataclass(frozen=True)
class Source:
    id: str
    up: bool
    since: Instant | None
    cause: str
    """`reason` in English, or empty."""
    state: SourceState
    """A troubled source answers, but has a wrong clock or troubled points."""
    reason: Text | None
    code: str | None
    """Names the kind of the reason, whatever its wording."""
    url: str
    crossings: list[str]
    poll_ms: int | None
    """Null for a subscription."""
    reply_ms: float | None
    slowest_reply_ms: float | None
    polls: int
    late_polls: int
    points: int
    troubled_points: int
    clock_fault: Text | None
    outages: list[RecentOutage]
    """The last ten, newest first. Like the counts, they begin when the server starts the source."""


@dataclass(frozen=True)
class Sources:
    sources: list[Source]
    counts: dict[str, int]
    """Of the sources in each state, whatever `worst` leaves out."""


@dataclass(frozen=True)
class SourcePoint:
    point: str
    label: str | None
    address: Text
    decoding: Text
    raw: str | None
    value: float | None
    reason: Text | None
    """Why it has no value, though its source answers."""
    warning: Text | None


@dataclass(frozen=True)
class SourceDetail:
    source: Source
    points: list[SourcePoint]


@routes.add("GET", "/api/v1/sources", role="viewer", answers=Sources)
async def sources(call: Call, query: SourceFilter) -> web.Response:
    """Whether each source answers, since when, and why not; its reply times and its recent outages."""
    services, zone = call.services, call.site.zone
    by_state: dict[SourceState, list[str]] = {state: [] for state in _WORST_FIRST}
    chosen = list(_matching(call, query))
    for source_id in chosen:
        by_state[_state_of(services, source_id)].append(source_id)
    if query.worst:
        chosen = [source_id for some in by_state.values() for source_id in some][: query.worst]

    def shape(some: Sequence[str]) -> object:
        # A reload between two slices may have taken a source away.
        return [to_data(_summary(services, key), zone) for key in some if key in services.field.status]

    counts = {state: len(some) for state, some in by_state.items()}
    text = join_json({"counts": counts}, {"sources": await dump_in_slices(chosen, shape)})
    return web.Response(text=text, content_type=JSON)


@routes.add("GET", "/api/v1/sources/{id}", role="viewer")
async def source(call: Call, id: str) -> SourceDetail:
    """One source, with the raw and the decoded value of each of its points."""
    field = call.services.field
    if id not in field.status:
        raise NotFoundError(_NO_SOURCE.format(name=repr(id)))
    points = []
    for name, point in field.settings_of(id).points.items():
        raw, value, reason, warning = field.view(id, name)
        described = point.label, Text(*point.address), Text(*point.decoding)
        points.append(SourcePoint(name, *described, raw or None, value, _text(reason), _text(warning)))
    return SourceDetail(_summary(call.services, id), points)


def _matching(call: Call, query: SourceFilter) -> Iterable[str]:
    site, field = call.site, call.services.field
    wanted = None
    if query.crossing:
        wanted = {find_crossing(site, query.crossing).id}
    elif query.line is not None:
        wanted = set(crossings_of_line(site, query.line))
    search = (query.search or "").strip().casefold()
    for source_id in field.status:
        crossings = site.crossings_of_owner.get(source_id, ())
        if wanted is not None and wanted.isdisjoint(crossings):
            continue
        if search in " ".join((source_id, field.settings_of(source_id).url, *crossings)).casefold():
            yield source_id


def _state_of(services: Services, source_id: str) -> SourceState:
    status = services.field.status[source_id]
    if not status.up:
        return "down" if status.reason else "connecting"
    return "troubled" if status.clock_fault or services.field.troubled_points(source_id) else "up"


def _summary(services: Services, source_id: str) -> Source:
    field = services.field
    status, settings = field.status[source_id], field.settings_of(source_id)
    answered = status.reply_s is not None
    return Source(
        id=source_id,
        up=status.up,
        since=status.since or None,
        cause=status.cause,
        state=_state_of(services, source_id),
        reason=_text(status.reason),
        code=status.reason.code if status.reason else None,
        url=settings.url,
        crossings=list(services.site.crossings_of_owner.get(source_id, ())),
        poll_ms=None if status.subscribed else settings.poll_ms,
        reply_ms=round(1000 * status.reply_s, 1) if status.up and status.reply_s is not None else None,
        slowest_reply_ms=round(1000 * status.slowest_reply_s, 1) if answered else None,
        polls=status.polls,
        late_polls=status.late_polls,
        points=len(settings.points),
        troubled_points=len(field.troubled_points(source_id)),
        clock_fault=_text(status.clock_fault) if status.up else None,
        outages=[
            RecentOutage(start, end, Text(why.en, why.cs)) for start, end, why in reversed(status.outages)
        ],
    )


def _text(cause: Cause | None) -> Text | None:
    return Text(cause.en, cause.cs) if cause else None
