"""Picks up from the journal, after a restart or under a reloaded site."""

from dataclasses import dataclass

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, Event, in_time_order
from pzsdiag.core.times import END_OF_TIME
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import ALARMED, CRASHED_AT, HORIZON, RESUME_FROM
from pzsdiag.site.model import Site
from pzsdiag.site.points import points_of

_PAGE = 5000


@dataclass(frozen=True, slots=True)
class Recovered:
    analyzer: Analyzer
    state: dict[str, Event]
    horizon: int
    crashed: bool


def recover(reader: JournalReader, site: Site) -> Recovered:
    horizon = reader.meta(HORIZON)
    state = reader.state_before(END_OF_TIME)
    return Recovered(resume_analysis(reader, site), state, horizon, reader.meta(CRASHED_AT) > horizon)


def resume_analysis(reader: JournalReader, site: Site) -> Analyzer:
    # Labelled points can be most of the journal, and no rule reads them.
    roles = {role for roles in points_of(site).values() for role in roles} | {LINK_ROLE, CLOCK_ROLE}
    # Events that crashed the analysis once would crash it at every start.
    crashed_at = reader.meta(CRASHED_AT)
    events = [event for event in reader.replay(reader.meta(RESUME_FROM), roles) if event.time > crashed_at]
    return Analyzer.resume(site, in_time_order(events), reader.meta(HORIZON), reader.standing_findings())


def findings_not_yet_alarmed(reader: JournalReader) -> list[Finding]:
    """A crash can fall between recording a finding and raising its alarm."""
    findings: list[Finding] = []
    seq = reader.meta(ALARMED)
    while page := reader.results_after(seq, _PAGE):
        seq = page[-1][0]
        findings += [result for _, result in page if isinstance(result, Finding)]
    return findings
