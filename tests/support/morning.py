"""The morning at P3376 with its short warning at 06:50, as a log and as a server's past."""

import tomllib
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.times import MILLISECOND, parse_time
from pzsdiag.logs.reading.reader import read_log
from pzsdiag.runtime.seed import seed_history
from pzsdiag.site.model import Site
from tests.support.server import running_server

SITE_FILE = Path(__file__).parents[1] / "data" / "p3376.toml"
LOG_FILE = SITE_FILE.with_name("p3376-morning.csv")


def text_at(clock):
    return f"2026-03-02T{clock}+01:00"


def at(clock):
    return parse_time(text_at(clock))


def described(*replacements, **tables):
    """With no sources, and a journal that keeps this morning whatever the date is."""
    text = SITE_FILE.read_text(encoding="utf-8").split("[[source]]")[0]
    for old, new in replacements:
        text = text.replace(old, new)
    return Site.model_validate(tomllib.loads(text) | {"server": {"retention_days": 36_500}} | tables)


site = cache(described)


@cache
def events():
    """The warning relay is polled, so its changes are uncertain by 100 ms."""
    polled = {"uncertainty": 100 * MILLISECOND}
    return [
        event._replace(**polled) if event.point == "P3376.warning" and not event.baseline else event
        for event in read_log(LOG_FILE, site())
    ]


@cache
def results():
    return analyze(site(), events())


def short_passage():
    return next(passage for passage in results().passages if passage.verdict == "violation")


@asynccontextmanager
async def serving(folder, *, now_described_as=None, more_events=()):
    seed_history(folder, site(), [*events(), *more_events])
    async with running_server(now_described_as or site(), folder) as server:
        yield server
