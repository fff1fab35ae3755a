"""The site as the pages need it: a summary, the plan of a line, one crossing, and its design table."""

import asyncio
import threading

from aiohttp import web

from pzsdiag.core.codec import to_json
from pzsdiag.core.refusals import no_such_line
from pzsdiag.core.text import Language
from pzsdiag.reports.design.page import render_design
from pzsdiag.reports.rendering import content_security_policy
from pzsdiag.site.model import Site
from pzsdiag.web.queries import Parameters, find_crossing
from pzsdiag.web.routing import JSON, Call, Routes
from pzsdiag.web.site_plan import Plan, plan_of
from pzsdiag.web.site_summary import CrossingDetail, SiteSummary, describe_crossing, summarise

routes = Routes()


class PlanScope(Parameters):
    crossing: str | None = None
    """Only what concerns this crossing."""
    line: str = ""
    """Otherwise this line; by default, whatever names no line."""


class DesignScope(Parameters):
    crossing: str
    language: Language = "en"


class _LastSummary:
    """Every page asks for the summary, and all at once after a restart; it is worked out once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._of: tuple[Site, bool] | None = None
        self._text = ""

    def text(self, site: Site, simulated: bool) -> str:
        with self._lock:
            if self._of is None or self._of[0] is not site or self._of[1] != simulated:
                self._text = to_json(summarise(site, simulated))
                self._of = (site, simulated)
            return self._text


_summary = _LastSummary()


@routes.add("GET", "/api/v1/site", role="viewer", answers=SiteSummary)
async def site(call: Call) -> web.Response:
    """The site's zone, its lines and its crossings."""
    text = await asyncio.to_thread(_summary.text, call.site, call.services.simulated)
    return web.Response(text=text, content_type=JSON)


@routes.add("GET", "/api/v1/site/plan", role="viewer")
async def plan(call: Call, query: PlanScope) -> Plan:
    """The sections, crossings, signals, switches, routes, indicators and stations of a line or a crossing."""
    if query.crossing:
        owners = call.site.owners_of_crossing[find_crossing(call.site, query.crossing).id]
    elif query.line in call.site.lines:
        owners = call.site.lines[query.line]
    else:
        raise no_such_line(query.line)
    return await asyncio.to_thread(plan_of, call.site, owners)


@routes.add("GET", "/api/v1/site/crossings/{crossing}", role="viewer")
async def crossing(call: Call, crossing: str) -> CrossingDetail:
    """A crossing's limits, the unsafe rows of its design, and its mapped points."""
    return describe_crossing(call.site, find_crossing(call.site, crossing))


@routes.add("GET", "/api/v1/site/design", role="viewer", answers="text/html")
async def design(call: Call, query: DesignScope) -> web.Response:
    """The printable crossing table (tabulka přejezdu), as one self-contained page."""
    wanted = [find_crossing(call.site, query.crossing).id]
    page = await asyncio.to_thread(
        render_design, call.site, query.language, wanted, simulated=call.services.simulated
    )
    headers = {"Content-Security-Policy": content_security_policy(page)}
    return web.Response(text=page, content_type="text/html", headers=headers)
