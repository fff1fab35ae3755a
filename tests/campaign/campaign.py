"""Simulated trains, with and without faults, through the analysis: `python -m tests.campaign.campaign`."""

import argparse
import re
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields, replace
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.events import END_POINT, Event
from pzsdiag.core.times import SECOND, format_time
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.traffic.catalogue import TRAFFIC, TrafficKind
from pzsdiag.simulator.traffic.running import through
from pzsdiag.simulator.virtual import plantable, simulate
from pzsdiag.simulator.wiring import fully_wired
from pzsdiag.site.contacts import ContactSettings
from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.loader import load_site
from tests.campaign.live import is_alarm, live
from tests.campaign.oracle import Oracle
from tests.campaign.tally import FACTS, LIMITS, UNAVOIDABLE, WRONG, Tally
from tests.support.analysing import Store
from tests.support.simulated import relay_wired, with_contacts


class Condition(NamedTuple):
    observer: Observer
    circuits: bool = False
    """Track circuits that lose their shunt and pick up slowly, and one contact for all booms."""
    lagging: bool = False


CONDITIONS = {
    "clean": Condition(Observer()),
    "polling": Condition(Observer(polling=True)),
    "disorder": Condition(Observer(polling=True, disorder_s=1)),
    "outages": Condition(Observer(polling=True, disorder_s=1, outages_per_day=24)),
    "bounce": Condition(Observer(polling=True, bounce=0.2)),
    "circuits": Condition(Observer(), circuits=True),
    "lag": Condition(Observer(), lagging=True),
    "seconds": Condition(Observer(resolution_s=1)),
    "all-noise": Condition(Observer(bounce=0.1, resolution_s=1), circuits=True, lagging=True),
}
LAGS = (
    {"*.occupied": ContactSettings(lag_s=(1.1, 1.3))},
    {"*.occupied": ContactSettings(lag_off_s=(1, 3))},
    {"*.warning": ContactSettings(lag_s=(2, 3))},
)
SITES = (*EXAMPLES, *KINDS)
PICKUP_S = 3
SLUGGISH_S = 2.9
"""Sound crossings log their warning up to 3 s late."""
DAYS = 0.75
IDLE_DAYS = 3.1
"""A run of this length holds only `no-traffic`, which needs its line to itself for three days."""


class Run(NamedTuple):
    site: str
    seed: int
    condition: str
    days: float = DAYS


def site_named(name, seed, circuits=False, lagging=False):
    """Every other seed maps only the points that a shipped file does."""
    site = random_site(name, seed) if name in KINDS else load_site(EXAMPLES[name])
    if circuits:
        site = relay_wired(site)
    elif name not in KINDS and seed % 2 == 0:
        site = fully_wired(site)
    return with_contacts(site, LAGS[seed % len(LAGS)]) if lagging else site


def _has_time_to_spare(world, line, path):
    """Even a train at the permitted speed gets its whole warning if that starts late."""
    return not path.gates and all(
        lead.to_road_s - lead.approach.tzvs - world.limits[visit.crossing].tL > SLUGGISH_S
        for visit in path.visits
        for lead in visit.leads
    )


def _sluggish(world, line, path):
    for name in line.crossings:
        world.crossings[name].reaction_s = world.rng.uniform(1, SLUGGISH_S)
    yield from through(world, line, path)
    for name in line.crossings:
        world.crossings[name].reaction_s = None


@lru_cache(maxsize=4)
def traffic(name, seed, days, circuits=False, lagging=False):
    site = site_named(name, seed, circuits, lagging)
    faults = [fault for fault in plantable(site) if fault.rule != "no-traffic"]
    first = 7 * seed % len(faults)
    lawful = TRAFFIC | {"sluggish": TrafficKind(2, _sluggish, _has_time_to_spare)}
    timetable = Timetable((30, 300), (*faults[first:], *faults[:first]), lawful_between=3, traffic=lawful)
    if days == IDLE_DAYS:
        timetable = Timetable(faults=(Fault("no-traffic"),), lawful_between=50)
    if circuits:
        timetable = replace(timetable, shunt_loss=0.1, pickup_s=PICKUP_S)
    return simulate(site, days, timetable, seed)


def observed_run(run):
    observer, circuits, lagging = CONDITIONS[run.condition]
    record = traffic(run.site, run.seed, run.days, circuits, lagging)
    return record, observe(record, replace(observer, seed=run.seed))


def prepared(run):
    """The record, its events, and their judge."""
    observer, circuits, _ = CONDITIONS[run.condition]
    record, observed = observed_run(run)
    lags = [lag for each in record.site.contacts.values() for lag in (each.lag_s, each.lag_off_s) if lag]
    poll_s = max(source.poll_ms for source in record.site.source) / 1000 * (1 + observer.jitter)
    spread_s = max((most - least for least, most in lags), default=0)
    one_s = poll_s * observer.polling + observer.resolution_s + spread_s + 0.1 * bool(observer.bounce)
    lag_s = max((most for _, most in lags), default=0)
    # Observation goes on after the last change, so that a contact which lags is known to have stayed put.
    end = max(event.received for event in observed.events) + 10 * SECOND
    events = [*observed.events, Event(len(observed.events) + 1, END_POINT, 1, end, 0, True, end)]
    return record, events, Oracle(record, observed, 2 * one_s + 0.01, lag_s, PICKUP_S * circuits)


def trial(run):
    record, events, oracle = prepared(run)
    store = live(record.site, events)
    tally = oracle.judge(list(store.passages.values()), list(store.findings.values()), store.shown)
    for finding in {
        each.id: each for each in store.versions if each.id in store.findings and is_alarm(each)
    }.values():
        if not is_alarm(store.findings[finding.id]) and not oracle.true_of(finding):
            oracle.wrong("false alarms", finding.subject, finding.time, f"{finding.rule}, taken back")
    whole = Store().keep(analyze(record.site, events))
    ours, theirs = store.passages | store.findings, whole.passages | whole.findings
    for key in sorted(ours.keys() | theirs.keys()):
        if ours.get(key) != theirs.get(key):
            result = ours.get(key) or theirs[key]
            owner = result.crossing if key in store.passages | whole.passages else result.subject
            what = "passage" if key in store.passages | whole.passages else result.rule
            oracle.wrong(
                "live differs", owner, result.time, f"{_difference(ours.get(key), theirs.get(key))}: {what}"
            )
    tally.errors = [error._replace(run=run) for error in tally.errors]
    return tally


def _difference(live_result, log_result):
    if not (live_result and log_result):
        return "live only" if live_result else "log only"
    names = (each.name for each in fields(live_result))
    return ", ".join(name for name in names if getattr(live_result, name) != getattr(log_result, name))


def described(error):
    run = error.run
    days = "" if run.days == DAYS else f" --days {run.days}"
    show = f"{run.site} {run.seed} {run.condition} {error.owner} {format_time(error.time)}{days}"
    return f"{error.kind}: {error.what} [{error.episode}]\n    python -m tests.campaign.show {show}"


def _print_errors(errors, most):
    """Those that differ only in their figures form a group."""
    groups = defaultdict(list)
    for error in errors:
        gist = re.sub(r"-?\d[\d.]*", "#", error.what)
        groups[error.kind, gist.partition(":")[0] if error.kind != "needless doubts" else gist].append(error)
    for (kind, gist), group in sorted(
        groups.items(), key=lambda item: (WRONG.index(item[0][0]), -len(item[1]))
    ):
        print(f"\n## {len(group)}× {kind}: {gist}")
        for column in zip(
            *((each.run.site, each.run.condition, each.episode) for each in group), strict=True
        ):
            print("   in", ", ".join(f"{name} {count}" for name, count in Counter(column).most_common(9)))
        by_episode = {error.episode: error for error in reversed(group)}
        for error in list(dict.fromkeys([*reversed(by_episode.values()), *group]))[:most]:
            print(described(error))


def _print_table(totals):
    everything = Tally()
    for tally in totals.values():
        everything.add(tally)
    columns = {**totals, "all": everything}
    print(f"\n| | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for tally in columns.values():
        tally.counts["all wrong results"] = len(tally.errors)
    for row in (*FACTS, *LIMITS, *WRONG, "all wrong results"):
        title = row if row in (*FACTS, *LIMITS) else f"**{row}**"
        print(f"| {title} | {' | '.join(f'{tally.counts[row]:,}' for tally in columns.values())} |")
    print(f"\n{len(everything.planted)} rules planted. Seconds from certain to shown, median and most:")
    print("; ".join(f"{rule} {median(d):.1f}, {max(d):.1f}" for rule, d in sorted(everything.delays.items())))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="runs of each site in each condition")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--days", type=float, default=DAYS, help="the length of a run")
    parser.add_argument("--site", choices=SITES, action="append")
    parser.add_argument("--condition", choices=list(CONDITIONS), action="append")
    parser.add_argument("--kind", choices=WRONG, action="append", help="print only these wrong results")
    parser.add_argument("--most", type=int, help="print only so many of each group of wrong results")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    options = parser.parse_args()
    seeds, conditions = (
        range(options.first, options.first + options.seeds),
        options.condition or list(CONDITIONS),
    )
    runs = [
        Run(name, seed, condition, days)
        for name in options.site or SITES
        for seed, days in (*((seed, options.days) for seed in seeds), (options.first, IDLE_DAYS))
        for condition in conditions
    ]
    totals = defaultdict(Tally)
    with ProcessPoolExecutor(options.jobs) as pool:
        for run, tally in zip(runs, pool.map(trial, runs, chunksize=len(conditions)), strict=True):
            totals[run.condition].add(tally)
    errors = [error for tally in totals.values() for error in tally.errors]
    printed = options.kind or [kind for kind in WRONG if kind not in UNAVOIDABLE]
    _print_errors([error for error in errors if error.kind in printed], options.most)
    _print_table(totals)
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
