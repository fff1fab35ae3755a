"""Findings, sites and an alarm book for tests."""

import asyncio
import resource
import tomllib
from contextlib import asynccontextmanager, contextmanager, suppress

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.model import QueueLimits, Trouble
from pzsdiag.alarms.search import Search
from pzsdiag.analysis.results import Finding
from pzsdiag.core.text import Text
from pzsdiag.site.model import Site
from tests.support.commands import DATA
from tests.support.waiting import eventually

MESSAGE = Text("The warning lasted 28.4 s of 33.912 s.", "Výstraha trvala 28,4 s z 33,912 s.")


def site_with(*recipients, sources=(), location=None, **server):
    """P3376, and a copy of it named P1 on the line "Other". Unless given, it has no sources."""
    data = tomllib.loads((DATA / "p3376.toml").read_text(encoding="utf-8"))
    other = data["crossing"][0] | {"id": "P1", "line": "Other", "approach": []}
    crossings = [data["crossing"][0] | {"location": location}, other]
    return Site.model_validate(
        data | {"crossing": crossings, "source": sources, "notify": recipients, "server": server}
    )


def violation(clock, rule="short-warning", subject="P3376", **fields):
    defaults = {
        "id": f"{rule}/{subject}/{clock.now()}",
        "time": clock.now(),
        "verdict": "violation",
        "priority": 1,
        "message": MESSAGE,
        "crossings": (subject,),
    }
    return Finding(rule=rule, subject=subject, **(defaults | fields))


def fault(clock, rule="mains-lost", subject="P3376", **fields):
    return violation(clock, rule, subject, **({"priority": 2, "lasting": True} | fields))


@asynccontextmanager
async def open_book(data_dir, clock, site=None, **limits):
    book = await AlarmBook.open(data_dir, site or site_with(), clock, QueueLimits(**limits))
    book.base_url = "http://127.0.0.1:8080"
    running = asyncio.create_task(book.run())
    try:
        yield book
    finally:
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running
        await book.close()


async def report(book, rule, priority):
    await book.report_standing([rule], [Trouble(rule, "pzsdiag", priority, MESSAGE)])


async def pass_time(book, clock, seconds):
    clock.advance(seconds)
    await book.tick()


async def until(book, clock, check, step=1):
    """Lets time pass, `step` seconds at a time, until `check` gives a true result."""

    async def after_a_step():
        await pass_time(book, clock, step)
        return check()

    return await eventually(after_a_step)


async def history(book, **search):
    return await book.store.search_alarms(Search(**({"limit": 10_000} | search)))


@contextmanager
def full_disk():
    """The system refuses every write of this process to a file."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
