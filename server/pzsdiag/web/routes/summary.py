"""A period's figures, and their export."""

from collections.abc import AsyncIterator, Sequence

from aiohttp import web

from pzsdiag.reports.month import SummaryRow, summary_rows, summary_sheet
from pzsdiag.trends.month.summary import Summary, month_start
from pzsdiag.web.queries import Period, crossings_of_line
from pzsdiag.web.routes.exports import Form, export_sheet
from pzsdiag.web.routing import Call, Routes

routes = Routes()


class SummaryQuery(Period):
    """With no `to`, the period ends with this month. With no `from`, it begins with its last month."""

    line: str | None = None


class SummaryExport(SummaryQuery, Form):
    pass


@routes.add("GET", "/api/v1/summary", role="viewer")
async def summary(call: Call, query: SummaryQuery) -> Summary:
    """A period's figures for each crossing and line, beside the period before. By default this month's."""
    site, given = call.site, query.model_fields_set
    next_month = month_start(call.services.clock.now(), site.zone, 1)
    end = query.end if "end" in given else max(query.start, next_month)
    start = query.start if "start" in given else month_start(end - 1, site.zone)
    chosen = site.crossings if query.line is None else crossings_of_line(site, query.line)
    crossings = [crossing for crossing in site.crossing if crossing.id in chosen]
    return await call.services.trends.summary(site, crossings, start, end)


@routes.add("GET", "/api/v1/export/summary", role="viewer", answers="text/csv")
async def export_summary(call: Call, query: SummaryExport) -> web.Response:
    """The summary for a spreadsheet: the whole and each line in both periods, then each crossing."""
    found = await summary(call, query)

    async def rows() -> AsyncIterator[Sequence[SummaryRow]]:
        yield summary_rows(found)

    return await export_sheet(call, query, summary_sheet(found), rows())
