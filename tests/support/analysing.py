"""Drives an Analyzer as the server does, and keeps the last version of each result."""

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.core.times import HOUR


class Store:
    def __init__(self):
        self.passages, self.findings = {}, {}
        self.versions = []

    def keep(self, results):
        self.passages.update((passage.id, passage) for passage in results.passages)
        self.findings.update((finding.id, finding) for finding in results.findings)
        self.versions += results.passages + results.findings
        return self

    @property
    def standing(self):
        return [finding for finding in self.findings.values() if finding.lasting and finding.ended is None]


def resumed(site, analyzer, store, events, until):
    """A new analyzer, given what the journal would hold of `events` after a restart at `until`."""
    start = min(until, analyzer.busy_since() or until) - HOUR
    before = {event.point: event for event in events if event.time < start}
    since = [event for event in events if event.time >= start]
    return Analyzer.resume(site, [*before.values(), *since], until, store.standing)
