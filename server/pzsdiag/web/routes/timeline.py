"""What the maintainers' pages look at: stories, timing diagrams, and the timeline for a replay."""

import asyncio
from dataclasses import dataclass
from typing import Literal

from pydantic import Field
from typing_extensions import TypedDict

from pzsdiag.analysis.catalogue import RULES
from pzsdiag.core.refusals import RefusalError, no_such_line
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, HOUR, MILLISECOND, format_time
from pzsdiag.recorder.history import TIMELINE_LIMIT
from pzsdiag.reports.diagram.build import build_diagram
from pzsdiag.reports.diagram.drawing import Drawing, draw
from pzsdiag.reports.diagram.model import Comparison, Scene
from pzsdiag.reports.differences import Differences
from pzsdiag.reports.records import Neighbours, Records
from pzsdiag.reports.story import Story
from pzsdiag.web.queries import Parameters, QueryTime, find_crossing
from pzsdiag.web.routing import ApiError, Call, Routes
from pzsdiag.web.shapes import EventJson, TimeText, event_json
from pzsdiag.web.subjects import BACKWARDS, Origin, Subject

routes = Routes()

SHORTEST_DIAGRAM = 100 * MILLISECOND
# October has an hour more.
LONGEST_DIAGRAM = 31 * DAY + HOUR
_EVENTS_A_TIMELINE = 5000
_CROWDED = Text(
    "This interval has more than {most} events; choose a shorter one.",
    "V tomto období je více než {most} událostí; zvolte kratší.",
)
_SPAN = Text("a diagram spans from 0.1 s to {days} days", "diagram zobrazí období od 0,1 s do {days} dní")
_NOTHING_TO_COMPARE = Text(
    "`over` needs a `passage` at the same crossing", "porovnat lze jen dva průjezdy téhož přejezdu"
)
_NOT_ONE = Text("give one of `crossing` and `line`", "zadejte buď přejezd, nebo trať")


class DiagramQuery(Subject):
    width: int = Field(1000, ge=240, le=8000)
    """In pixels."""
    every_point: bool = False
    """A lane for every recorded point, and not only for those that tell the story."""
    keep: str = Field("", max_length=6000)
    """Points, with commas between, that get a lane in any case."""
    over: str | None = None
    """Another passage, drawn under each contact's lane."""
    align: Literal["start", "arrival"] = "start"
    """The moment that the two passages share; their starts, if either has no arrival."""


class TimelineQuery(Parameters):
    crossing: str | None = None
    line: str | None = None
    """One of these two."""
    start: QueryTime = Field(alias="from")
    end: QueryTime = Field(alias="to")


class TimelineJson(TypedDict):
    initial: list[EventJson]
    """The last event before `from` of each point."""
    events: list[EventJson]
    """In time order."""
    observed_until: TimeText
    truncated: bool
    """The events stop at `observed_until`; ask again from there."""


@dataclass(frozen=True)
class RuleJson:
    id: str
    priority: int
    title: Text
    advice: Text


@dataclass(frozen=True)
class RuleList:
    rules: list[RuleJson]


@routes.add("GET", "/api/v1/rules", role="viewer")
async def rules(call: Call) -> RuleList:
    """The rules of the analysis, each with what a maintainer should look at."""
    return RuleList([RuleJson(rule.id, rule.priority, rule.title, rule.advice) for rule in RULES.values()])


@routes.add("GET", "/api/v1/passages/{passage_id}/story", role="viewer")
async def passage_story(call: Call, passage_id: str, query: Origin) -> Story:
    """A passage with its findings, the likely cause first, and what to look at."""
    return await (await query.records(call)).passage_story(passage_id)


@routes.add("GET", "/api/v1/passages/{passage_id}/neighbours", role="viewer")
async def neighbours(call: Call, passage_id: str, query: Origin) -> Neighbours:
    """The trains before and after a passage, and a normal one to compare it with."""
    records = await query.records(call)
    return await records.neighbours(await records.passage(passage_id))


@routes.add("GET", "/api/v1/passages/{passage_id}/differences", role="viewer")
async def differences(call: Call, passage_id: str, query: Origin) -> Differences:
    """The first inputs that departed from the normal passages of the same approach."""
    records = await query.records(call)
    return await records.differences(await records.passage(passage_id))


@routes.add("GET", "/api/v1/findings/{finding_id}/story", role="viewer")
async def finding_story(call: Call, finding_id: str, query: Origin) -> Story:
    """The story of the finding's passage, or of the finding alone."""
    return await (await query.records(call)).finding_story(finding_id)


@routes.add("GET", "/api/v1/diagram", role="viewer")
async def diagram(call: Call, query: DiagramQuery) -> Drawing:
    """The timing diagram as SVG. A passage or a finding is drawn against the site that judged it."""
    records = await query.records(call)
    story = await query.story(records)
    start, end = query.start or story.start, query.end or story.end
    if not SHORTEST_DIAGRAM <= end - start <= LONGEST_DIAGRAM:
        raise RefusalError(_SPAN.format(days=LONGEST_DIAGRAM // DAY))
    scene = await records.scene(story, start, end)
    comparison = await _comparison(records, scene, query.over, query.align) if query.over else None
    # Drawn, the events that were left out would pass for a gap in the data.
    if scene.timeline.truncated or (comparison and comparison.timeline.truncated):
        raise ApiError(413, _CROWDED.format(most=TIMELINE_LIMIT))
    return await asyncio.to_thread(_drawing, scene, comparison, query)


async def _comparison(records: Records, scene: Scene, other_id: str, align: str) -> Comparison:
    own, other = scene.focus, await records.passage(other_id)
    if own is None or own.crossing != other.crossing:
        raise RefusalError(_NOTHING_TO_COMPARE)
    shift = other.start - own.start
    if align == "arrival" and own.arrival and other.arrival:
        shift = other.arrival - own.arrival
    return Comparison(other, await records.shifted_timeline(scene, shift), shift)


def _drawing(scene: Scene, comparison: Comparison | None, query: DiagramQuery) -> Drawing:
    wanted = query.keep.split(",")
    model = build_diagram(
        scene, query.language, every_point=query.every_point, wanted=wanted, comparison=comparison
    )
    return draw(model, query.width, scene.site.zone, query.language)


@routes.add("GET", "/api/v1/timeline", role="viewer")
async def timeline(call: Call, query: TimelineQuery) -> TimelineJson:
    """The state of a crossing or a line at `from`, and its events from then on."""
    if query.end < query.start:
        raise RefusalError(BACKWARDS)
    zone = call.site.zone
    found = await call.services.history.timeline(
        _owners(call, query), query.start, query.end, _EVENTS_A_TIMELINE
    )
    return {
        "initial": [event_json(event, zone) for event in found.initial.values()],
        "events": [event_json(event, zone) for event in found.events],
        "observed_until": format_time(found.observed_until, zone),
        "truncated": found.truncated,
    }


def _owners(call: Call, query: TimelineQuery) -> tuple[str, ...]:
    if (query.crossing is None) == (query.line is None):
        raise RefusalError(_NOT_ONE)
    if query.crossing:
        return call.site.owners_of_crossing[find_crossing(call.site, query.crossing).id]
    if query.line not in call.site.lines:
        raise no_such_line(query.line or "")
    return call.site.lines[query.line]
