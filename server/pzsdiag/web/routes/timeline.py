"""What the maintainers' pages look at: stories, timing diagrams, and the timeline for a replay."""

import asyncio
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from pzsdiag.analysis.catalogue import RULES
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import DAY, MILLISECOND, format_time
from pzsdiag.recorder.history import TIMELINE_LIMIT
from pzsdiag.reports.diagram.build import build_diagram
from pzsdiag.reports.diagram.drawing import Drawing, draw
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.story import Story
from pzsdiag.web import recall
from pzsdiag.web.queries import Parameters, QueryTime, find_crossing
from pzsdiag.web.routing import ApiError, Call, Routes
from pzsdiag.web.shapes import EventJson, TimeText, event_json

routes = Routes()

SHORTEST_DIAGRAM = 100 * MILLISECOND
LONGEST_DIAGRAM = 31 * DAY
_EVENTS_A_TIMELINE = 5000
_CROWDED = Text(
    "This interval has more than {most} events; choose a shorter one.",
    "V tomto období je více než {most} událostí; zvolte kratší.",
)


class Subject(Parameters):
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
            raise ValueError("give one of `passage`, `finding` and `crossing`")
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise ValueError("`to` is not after `from`")
        return self

    async def story(self, call: Call) -> Story:
        if self.passage:
            return await recall.passage_story(call.services, self.passage)
        if self.finding:
            return await recall.finding_story(call.services, self.finding)
        if self.start is None or self.end is None:
            raise InputError("`crossing` needs `from` and `to`")
        return Story(subject=find_crossing(call.site, self.crossing or "").id, start=self.start, end=self.end)


class DiagramQuery(Subject):
    width: int = Field(1000, ge=240, le=8000)
    """In pixels."""
    every_point: bool = False
    """A lane for every recorded point, and not only for those that tell the story."""
    keep: str = Field("", max_length=6000)
    """Points, with commas between, that get a lane in any case."""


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
async def passage_story(call: Call, passage_id: str) -> Story:
    """A passage with its findings, the likely cause first, and what to look at."""
    return await recall.passage_story(call.services, passage_id)


@routes.add("GET", "/api/v1/findings/{finding_id}/story", role="viewer")
async def finding_story(call: Call, finding_id: str) -> Story:
    """The story of the finding's passage, or of the finding alone."""
    return await recall.finding_story(call.services, finding_id)


@routes.add("GET", "/api/v1/diagram", role="viewer")
async def diagram(call: Call, query: DiagramQuery) -> Drawing:
    """The timing diagram as SVG. A passage or a finding is drawn against the site that judged it."""
    story = await query.story(call)
    start, end = query.start or story.start, query.end or story.end
    if not SHORTEST_DIAGRAM <= end - start <= LONGEST_DIAGRAM:
        raise InputError(f"a diagram spans from 0.1 s to {LONGEST_DIAGRAM // DAY} days")
    scene = await recall.scene_of(call.services, story, start, end)
    # Drawn, the events that were left out would pass for a gap in the data.
    if scene.timeline.truncated:
        raise ApiError(413, _CROWDED.format(most=TIMELINE_LIMIT)[query.language])
    return await asyncio.to_thread(_drawing, scene, query)


def _drawing(scene: Scene, query: DiagramQuery) -> Drawing:
    model = build_diagram(scene, query.language, every_point=query.every_point, wanted=query.keep.split(","))
    return draw(model, query.width, scene.site.zone, query.language)


@routes.add("GET", "/api/v1/timeline", role="viewer")
async def timeline(call: Call, query: TimelineQuery) -> TimelineJson:
    """The state of a crossing or a line at `from`, and its events from then on."""
    if query.end < query.start:
        raise InputError("`to` is before `from`")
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
        raise InputError("give one of `crossing` and `line`")
    if query.crossing:
        return call.site.owners_of_crossing[find_crossing(call.site, query.crossing).id]
    if query.line not in call.site.lines:
        raise ApiError(404, f"there is no line {query.line!r}")
    return call.site.lines[query.line]
