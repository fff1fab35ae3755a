"""A whole filtered list as CSV or XLSX."""

import asyncio
import io
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from typing import Literal, TypeVar

from aiohttp import web

from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_datetime
from pzsdiag.recorder.query import Query
from pzsdiag.reports import sheets
from pzsdiag.reports.records import Fetch, pages
from pzsdiag.tables.writing import CSV_TYPE, XLSX_TYPE, Row, csv_chunks, write_xlsx
from pzsdiag.web.queries import Parameters
from pzsdiag.web.routes.history import EventListing, ResultListing
from pzsdiag.web.routing import ApiError, Call, Routes

T = TypeVar("T")

routes = Routes()

MOST_ROWS = 100_000
_PAGE = 2000
_TOO_MANY = Text(
    "The list has more than {most} rows, so nothing was exported. Narrow the period or the filters.",
    "Seznam má více než {most} řádků, proto se nic neexportovalo. Zužte období nebo filtry.",
)


class Form(Parameters):
    format: Literal["csv", "xlsx"] = "csv"
    language: Language = "en"


class ResultExport(ResultListing, Form):
    """`limit` and `cursor` have no effect: the export is the whole list."""


class EventExport(EventListing, Form):
    """`limit` and `cursor` have no effect: the export is the whole list."""


@routes.add("GET", "/api/v1/export/passages", role="viewer", answers="text/csv")
async def export_passages(call: Call, query: ResultExport) -> web.Response:
    """All passages that match, for a spreadsheet. More than 100,000 are refused with 413."""
    return await _export(call, query, sheets.PASSAGES, call.services.history.passages, query.to_query())


@routes.add("GET", "/api/v1/export/findings", role="viewer", answers="text/csv")
async def export_findings(call: Call, query: ResultExport) -> web.Response:
    """All findings that match, for a spreadsheet. More than 100,000 are refused with 413."""
    return await _export(call, query, sheets.FINDINGS, call.services.history.findings, query.to_query())


@routes.add("GET", "/api/v1/export/events", role="viewer", answers="text/csv")
async def export_events(call: Call, query: EventExport) -> web.Response:
    """All events that match, for a spreadsheet. More than 100,000 are refused with 413."""
    return await _export(
        call, query, sheets.events(call.site), call.services.history.events, query.to_query(call.site)
    )


async def _export(
    call: Call, form: Form, sheet: sheets.Sheet[T], fetch: Fetch[T], query: Query
) -> web.Response:
    return await export_sheet(call, form, sheet, pages(fetch, replace(query, limit=_PAGE)))


async def export_sheet(
    call: Call, form: Form, sheet: sheets.Sheet[T], parts: AsyncIterator[Sequence[T]]
) -> web.Response:
    """A list, which comes page by page, as one file."""
    zone, rows = call.site.zone, list[Row]()
    async with call.services.press:
        async for items in parts:
            if len(rows) + len(items) > MOST_ROWS:
                raise ApiError(413, _TOO_MANY.format(most=MOST_ROWS))
            rows += await asyncio.to_thread(sheet.rows, items, zone, form.language)
        body = await asyncio.to_thread(_file, sheet, rows, form)
    simulated = "-simulated" if call.services.simulated else ""
    name = f"{sheet.title.en}{simulated}-{to_datetime(call.services.clock.now(), zone):%Y%m%d-%H%M}"
    headers = {
        "Content-Type": CSV_TYPE if form.format == "csv" else XLSX_TYPE,
        "Content-Disposition": f'attachment; filename="{name}.{form.format}"',
    }
    return web.Response(body=body, headers=headers)


def _file(sheet: sheets.Sheet[T], rows: list[Row], form: Form) -> bytes:
    header = sheet.header(form.language)
    if form.format == "csv":
        return b"".join(csv_chunks(header, rows))
    target = io.BytesIO()
    write_xlsx(target, header, rows, sheet.title[form.language])
    return target.getvalue()
