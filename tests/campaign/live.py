"""The analysis run as the server runs it, with the moment at which each alarm would have sounded."""

from pzsdiag.analysis.analyzer import Analyzer
from pzsdiag.core.times import MILLISECOND
from tests.support.analysing import Store

HORIZON = 1200 * MILLISECOND
_STEP = 100 * MILLISECOND


def is_alarm(finding):
    return finding.verdict == "violation" or finding.rule == "doubtful-passage"


def live(site, events):
    """Events are fed as they were received, and time is advanced behind them, as the server does."""
    analyzer, store, horizon = Analyzer(site), Store(), 0
    store.shown = {}

    def keep(results, time):
        store.keep(results)
        for finding in filter(is_alarm, results.findings):
            store.shown.setdefault((finding.id, finding.priority), time)

    for event in sorted(events, key=lambda event: event.seq):
        while (due := max(analyzer.next_due(), horizon + _STEP)) <= event.received - HORIZON:
            keep(analyzer.advance(horizon := due), due)
        analyzer.feed([event])
    keep(analyzer.finish(), max(event.time for event in events))
    return store
