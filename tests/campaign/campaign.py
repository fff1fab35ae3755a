"""Simulated trains, with and without faults, through the analysis: `python -m tests.campaign.campaign`."""

import argparse
import sys
from collections import defaultdict
from dataclasses import replace

from pzsdiag.analysis.analyzer import Analyzer, analyze
from pzsdiag.core.times import SECOND
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.virtual import plantable, simulate
from pzsdiag.simulator.wiring import fully_wired
from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.loader import load_site
from tests.campaign.oracle import Oracle, Tally
from tests.support.analysing import Store

CONDITIONS = {
    "clean": Observer(),
    "polling jitter": Observer(polling=True),
    "out of order": Observer(polling=True, disorder_s=1),
    "outages": Observer(polling=True, disorder_s=1, outages_per_day=24),
}
SITES = (*EXAMPLES, *KINDS)
HORIZON = 1200 * SECOND // 1000
COLUMNS = (
    "trains",
    "passages",
    "passages ok",
    "passages violation",
    "passages undetermined",
    "too close to tell",
    "faults found",
    "faults in an outage",
    "outages found",
    "short warnings that no section shows",
    "lost trains counted twice",
    "false alarms",
    "faults missed",
    "needless doubts",
    "wrong passages",
    "live differs",
)


def site_named(name, seed):
    """Every other seed maps only the points that the shipped file does."""
    if name in KINDS:
        return random_site(name, seed)
    site = load_site(EXAMPLES[name])
    return site if seed % 2 else fully_wired(site)


def traffic(name, seed, days):
    site = site_named(name, seed)
    faults = [fault for fault in plantable(site) if fault.rule != "no-traffic"]
    first = 7 * seed % len(faults)
    timetable = Timetable(pause_s=(30, 300), faults=(*faults[first:], *faults[:first]), lawful_between=3)
    return simulate(site, days, timetable, seed)


def idle(name, seed):
    """The one fault that needs its line to itself for three days."""
    return simulate(
        site_named(name, seed), 3.1, Timetable(faults=(Fault("no-traffic"),), lawful_between=50), seed
    )


def live(site, events):
    """Events are fed as they were received, and time is advanced behind them, as the server does."""
    analyzer, store, horizon = Analyzer(site), Store(), 0
    for event in sorted(events, key=lambda event: event.seq):
        if event.received - HORIZON > horizon + SECOND // 5:
            horizon = event.received - HORIZON
            store.keep(analyzer.advance(horizon))
        analyzer.feed([event])
    return store.keep(analyzer.finish())


def trial(record, condition, name, seed):
    observer = replace(CONDITIONS[condition], seed=seed)
    observed = observe(record, observer)
    results = analyze(record.site, observed.events)
    tally = Oracle(record, observed.outages, f"{name} {seed}, {condition}").judge(results)
    if observer.disorder_s:
        store, whole = live(record.site, observed.events), Store().keep(results)
        ours, theirs = store.passages | store.findings, whole.passages | whole.findings
        for key in ours.keys() | theirs.keys():
            if ours.get(key) != theirs.get(key):
                tally.counts["live differs"] += 1
                tally.errors.append(
                    f"live differs ({name} {seed}, {condition}):\n  {ours.get(key)}\n  {theirs.get(key)}"
                )
        for version in store.versions:
            if version.verdict == "violation" and ours[version.id].verdict != "violation":
                tally.counts["false alarms"] += 1
                tally.errors.append(f"false alarms: taken back ({name} {seed}, {condition}): {version}")
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="runs of each site")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--days", type=float, default=0.75, help="the length of a run")
    parser.add_argument("--site", choices=SITES, action="append")
    parser.add_argument("--condition", choices=list(CONDITIONS), action="append")
    options = parser.parse_args()
    totals = defaultdict(Tally)
    for name in options.site or SITES:
        for seed in range(options.first, options.first + options.seeds):
            record = traffic(name, seed, options.days)
            for condition in options.condition or CONDITIONS:
                totals[condition].add(trial(record, condition, name, seed))
        record = idle(name, options.first)
        for condition in options.condition or CONDITIONS:
            totals[condition].add(trial(record, condition, f"idle {name}", options.first))
    print(*(error for tally in totals.values() for error in tally.errors), sep="\n")
    print(f"| | {' | '.join(totals)} |\n|---|{'--:|' * len(totals)}")
    for column in COLUMNS:
        print(f"| {column} | {' | '.join(f'{tally.counts[column]:,}' for tally in totals.values())} |")
    print("rules planted:", len({rule for tally in totals.values() for rule in tally.planted}))
    return 1 if any(tally.errors for tally in totals.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
