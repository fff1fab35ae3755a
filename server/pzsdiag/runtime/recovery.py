"""Picks up from the journal, after a restart or under a reloaded site."""

from dataclasses import dataclass

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import Event, in_time_order
from pzsdiag.recorder.reader import JournalReader
from pzsdiag.recorder.schema import ALARMED, HORIZON, RESUME_FROM
from pzsdiag.site.model import Site

_PAGE = 5000


@dataclass(frozen=True, slots=True)
class Recovered:
    analyzer: Analyzer
    state: dict[str, Event]
    horizon: int


def recover(reader: JournalReader, site: Site) -> Recovered:
    horizon, start = reader.meta(HORIZON), reader.meta(RESUME_FROM)
    events = in_time_order([*reader.state_before(start).values(), *reader.scan(start)])
    analyzer = Analyzer.resume(site, events, horizon, reader.standing_findings())
    return Recovered(analyzer, {event.point: event for event in events}, horizon)


def findings_not_yet_alarmed(reader: JournalReader) -> list[Finding]:
    """A crash can fall between recording a finding and raising its alarm."""
    findings: list[Finding] = []
    seq = reader.meta(ALARMED)
    while page := reader.results_after(seq, _PAGE):
        seq = page[-1][0]
        findings += [result for _, result in page if isinstance(result, Finding)]
    return findings
