"""The recorder's lists: events, passages and findings."""

from dataclasses import dataclass

from typing_extensions import TypedDict

from pzsdiag.analysis.results import Finding, Passage, Verdict
from pzsdiag.core.text import Text
from pzsdiag.recorder.query import Query
from pzsdiag.site.model import Site
from pzsdiag.web.queries import Listing
from pzsdiag.web.routing import ApiError, Call, Routes
from pzsdiag.web.shapes import EventJson, event_json

routes = Routes()


class EventListing(Listing):
    point: str | None = None

    def to_query(self, site: Site) -> Query:
        owners = None
        if self.crossing:
            # A crossing that has left the site still has its own points in the journal.
            owners = site.with_sources(site.owners_of_crossing.get(self.crossing, (self.crossing,)))
        return Query(**self.span(), owners=owners, point=self.point)


class ResultListing(Listing):
    rule: str | None = None
    """For passages: those that did not pass this rule."""
    verdict: Verdict | None = None

    def to_query(self) -> Query:
        return Query(**self.span(), crossing=self.crossing, rule=self.rule, verdict=self.verdict)


class EventPage(TypedDict):
    events: list[EventJson]
    next: str | None


@dataclass(frozen=True)
class PassagePage:
    passages: list[Passage]
    next: str | None


@dataclass(frozen=True)
class FindingPage:
    findings: list[Finding]
    next: str | None


@routes.add("GET", "/api/v1/events", role="viewer")
async def events(call: Call, query: EventListing) -> EventPage:
    """Recorded events, in the order of recording. A crossing's include its sections, signals and sources."""
    page = await call.services.history.events(query.to_query(call.site), query.cursor)
    return {"events": [event_json(event, call.site.zone) for event in page.items], "next": page.next}


@routes.add("GET", "/api/v1/passages", role="viewer")
async def passages(call: Call, query: ResultListing) -> PassagePage:
    """Passages in time order."""
    page = await call.services.history.passages(query.to_query(), query.cursor)
    return PassagePage(page.items, page.next)


@routes.add("GET", "/api/v1/passages/{passage_id}", role="viewer")
async def passage(call: Call, passage_id: str) -> Passage:
    """One passage."""
    if found := await call.services.history.passage(passage_id):
        return found
    raise ApiError(404, Text(f"there is no passage {passage_id!r}", f"průjezd {passage_id!r} neexistuje"))


@routes.add("GET", "/api/v1/findings", role="viewer")
async def findings(call: Call, query: ResultListing) -> FindingPage:
    """Findings in time order."""
    page = await call.services.history.findings(query.to_query(), query.cursor)
    return FindingPage(page.items, page.next)


@routes.add("GET", "/api/v1/findings/{finding_id}", role="viewer")
async def finding(call: Call, finding_id: str) -> Finding:
    """One finding."""
    if found := await call.services.history.finding(finding_id):
        return found
    raise ApiError(404, Text(f"there is no finding {finding_id!r}", f"nález {finding_id!r} neexistuje"))
