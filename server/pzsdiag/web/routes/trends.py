"""A crossing's trends, and the list of the crossings that need a visit."""

from dataclasses import dataclass
from datetime import date

from pydantic import Field

from pzsdiag.recorder.query import Query
from pzsdiag.trends.health import Visit
from pzsdiag.trends.series import Series
from pzsdiag.trends.store import KEPT_DAYS
from pzsdiag.trends.trains import TrainValues, values_of
from pzsdiag.web.queries import Parameters, Period, find_crossing
from pzsdiag.web.routing import Call, Routes

routes = Routes()

_MOST_TRAINS = 2000


class TrendQuery(Parameters):
    days: int = Field(90, ge=1, le=KEPT_DAYS)
    """How far back from today."""


class HealthQuery(Parameters):
    line: str | None = None
    limit: int = Field(200, ge=1, le=10_000)


@dataclass(frozen=True)
class CrossingTrends:
    series: list[Series]
    tested_until: date | None
    """The last day that was searched for drifts; null while the first search runs."""
    violation_days: list[date]
    """On any other day, a figure past its limit was not proven to break a rule."""


@dataclass(frozen=True)
class CrossingTrains:
    trains: list[TrainValues]
    complete: bool
    """False if the period has more than 2,000 passages; then these are the first."""


@dataclass(frozen=True)
class VisitList:
    visits: list[Visit]
    """The most urgent first."""
    total: int
    """How many there are, `limit` aside."""
    tested_until: date | None


@routes.add("GET", "/api/v1/trends/{crossing}", role="viewer")
async def crossing_trends(call: Call, crossing: str, query: TrendQuery) -> CrossingTrends:
    """Daily figures of the warning, the barriers, the battery, drop-outs and relays, with any drift."""
    trends = call.services.trends
    tested_until = trends.tested_until
    asked = call.site, find_crossing(call.site, crossing), query.days
    return CrossingTrends(await trends.series(*asked), tested_until, await trends.violation_days(*asked))


@routes.add("GET", "/api/v1/trends/{crossing}/trains", role="viewer")
async def crossing_trains(call: Call, crossing: str, query: Period) -> CrossingTrains:
    """What each ended passage of a period added to the daily figures."""
    find_crossing(call.site, crossing)
    wanted = Query(start=query.start, end=query.end, crossing=crossing, limit=_MOST_TRAINS)
    page = await call.services.history.passages(wanted)
    trains = [values_of(passage, call.site.zone) for passage in page.items if passage.end is not None]
    return CrossingTrains(trains, complete=page.next is None)


@routes.add("GET", "/api/v1/health", role="viewer")
async def health(call: Call, query: HealthQuery) -> VisitList:
    """The crossings that need a visit, with the reasons."""
    trends, site = call.services.trends, call.site
    tested_until = trends.tested_until
    visits = [each for each in await trends.visits(site) if query.line in (None, site.line_of[each.crossing])]
    return VisitList(visits[: query.limit], len(visits), tested_until)
