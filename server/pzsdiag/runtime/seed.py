"""Fills an empty data folder with a simulated past, as if a server had watched it and staff had answered."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from random import Random

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.desk import Desk
from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, MINUTE, SECOND
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.folder import claim
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, RESUME_FROM, SIMULATED, records_of
from pzsdiag.site.model import Site

_DISPATCHER, _MAINTAINER = "simulovaný dispečer", "simulovaná údržba"
_CAUSE, _REPAIR = "Simulovaná závada relé", "Relé vyměněno, přejezd přezkoušen"


def seed_history(data_dir: Path, site: Site, events: Sequence[Event]) -> list[Finding]:
    """Gives the findings of `events`, which are in time order. A journal that holds any is left alone."""
    with claim(data_dir), closing(Journal(data_dir)) as journal:
        if read_link(journal.connection, "event", "head").seq or not events:
            return []
        end, results = events[-1].time, analyze(site, events)
        journal.remember_site(site)
        journal.append(
            [event._replace(received=event.time) for event in events],
            records_of(results),
            {SIMULATED: 1, HORIZON: end, RESUME_FROM: end - HOUR},
        )
        return results.findings


class _PastClock:
    def __init__(self, time: int) -> None:
        self.time = time

    def now(self) -> int:
        return self.time

    async def sleep(self, seconds: float) -> None:
        self.time += round(seconds * SECOND)


async def seed_responses(data_dir: Path, site: Site, findings: Sequence[Finding], end: int) -> None:
    """Each past alarm was acknowledged in a minute or two, and its fault repaired within hours."""
    if not (violations := [finding for finding in findings if finding.verdict == "violation"]):
        return
    rng, clock = Random(0), _PastClock(violations[0].time)
    book = await AlarmBook.open(data_dir, site, clock)
    try:
        for finding, following in zip(
            violations, [*(each.time for each in violations[1:]), end], strict=True
        ):
            clock.time = finding.time
            await book.observe([finding])
            # Alarms that come close together are answered together.
            if following - finding.time > 5 * MINUTE or following == end:
                clock.time += rng.randint(10, 120) * SECOND
                await Desk(book).acknowledge([alarm.id for alarm in book.current()], _DISPATCHER)
                clock.time = min(clock.time + rng.randint(60, 360) * MINUTE, following - MINUTE)
                for fault in book.open_faults():
                    await Desk(book).close_fault(fault.id, _CAUSE, _REPAIR, _MAINTAINER)
    finally:
        await book.close()
