"""The printable report of an incident or a period."""

import asyncio
from dataclasses import replace
from urllib.parse import quote

from aiohttp import web

from pzsdiag.accounts.directory import Directory
from pzsdiag.alarms.model import FaultRecord
from pzsdiag.alarms.search import Search
from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, to_datetime
from pzsdiag.reports.printable.chapter import Draft, draft_incident, draft_period
from pzsdiag.reports.printable.page import Report, render_report
from pzsdiag.reports.records import Records
from pzsdiag.reports.rendering import content_security_policy
from pzsdiag.reports.story import Story
from pzsdiag.web.routing import Call, Routes
from pzsdiag.web.services import Services
from pzsdiag.web.subjects import UPLOADS, Subject

routes = Routes()

LONGEST_DAYS = 93
_EXAMPLES = 1
_TOO_LONG = Text("A report covers at most {days} days.", "Protokol pokrývá nejvýše {days} dní.")
_NOT_YET = Text("The period has not begun yet.", "Období ještě nezačalo.")


@routes.add("GET", "/api/v1/report", role="viewer", answers="text/html")
async def report(call: Call, query: Subject) -> web.Response:
    """One self-contained page about a passage, a finding, or a crossing over at most 93 days."""
    services, records = call.services, await query.records(call)
    outcome = call.request.app[UPLOADS].get(query.upload).outcome if query.upload else None
    story = await query.story(records)
    async with services.press:
        draft = await (_draft_period if query.crossing else _draft_incident)(records, story)
        content = Report(
            kind="period" if query.crossing else "incident",
            start=draft.period[0],
            end=draft.period[1],
            zone=call.site.zone,
            chapters=[await records.complete(draft)],
            made=services.clock.now(),
        )
        if outcome:
            content = replace(content, files=outcome.files, remarks=outcome.remarks)
        else:
            content = await _with_what_the_server_knows(content, services, story.subject)
        page = await asyncio.to_thread(render_report, content, query.language)
    return report_response(page, story.subject, f"{to_datetime(content.start, content.zone):%Y%m%d-%H%M}")


def report_response(page: str, subject: str, when: str) -> web.Response:
    headers = {
        "Content-Security-Policy": content_security_policy(page),
        "Content-Disposition": f'inline; filename="report-{quote(subject, safe="")}-{when}.html"',
    }
    return web.Response(text=page, content_type="text/html", headers=headers)


async def _draft_incident(records: Records, story: Story) -> Draft:
    around = await records.findings_during(story.subject, story.start, story.end)
    return draft_incident(await records.site_that_judged(story.site_version), story, around)


async def _draft_period(records: Records, story: Story) -> Draft:
    # The future is not a gap in the data.
    period = (story.start, min(story.end, records.observed_until))
    if period[1] <= period[0]:
        raise RefusalError(_NOT_YET)
    if period[1] - period[0] > LONGEST_DAYS * DAY:
        raise RefusalError(_TOO_LONG.format(days=LONGEST_DAYS))
    results = await records.results(story.subject, *period)
    return await asyncio.to_thread(draft_period, story.subject, records.site, period, results, _EXAMPLES)


async def _with_what_the_server_knows(content: Report, services: Services, subject: str) -> Report:
    alarms = services.alarms
    faults = await alarms.store.search(
        FaultRecord, Search(crossing=subject, start=content.start, end=content.end)
    )
    return replace(
        content,
        faults=[(fault, await alarms.store.fault_entries([fault.id])) for fault in faults],
        people=await services.accounts.use(Directory.display_names),
        drifts=tuple(drift.message for drift in services.trends.drifts_of(subject).values()),
        simulated=services.simulated,
    )
