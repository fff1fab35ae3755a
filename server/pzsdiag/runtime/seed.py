"""Fills an empty journal with a simulated past, as if a server had watched it."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR
from pzsdiag.recorder.chain import read_link
from pzsdiag.recorder.folder import claim
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, RESUME_FROM, SIMULATED, records_of
from pzsdiag.site.model import Site


def seed_history(data_dir: Path, site: Site, events: Sequence[Event]) -> None:
    """`events` are in time order. A journal that already holds any is left as it is."""
    with claim(data_dir), closing(Journal(data_dir)) as journal:
        if read_link(journal.connection, "event", "head").seq or not events:
            return
        end = events[-1].time
        journal.remember_site(site)
        journal.append(
            [event._replace(received=event.time) for event in events],
            records_of(analyze(site, events)),
            {SIMULATED: 1, HORIZON: end, RESUME_FROM: end - HOUR},
        )
