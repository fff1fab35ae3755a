"""Simulated runs, judged with their kilometres and without: `python -m tests.analysis.without_kilometres`."""

import argparse
import sys
from collections import Counter
from dataclasses import replace

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.times import SECOND, format_time
from pzsdiag.design.limits import limits_of
from pzsdiag.simulator.observe import observe
from pzsdiag.site.course import course_of
from pzsdiag.site.model import Site
from tests.campaign.campaign import CONDITIONS, traffic

KINDS = ("overlapping", "road-section", "barriers", "two-tracks", "long-arrival", "treadles", "older")
WRONG = ("short warning passed", "violation passed", "false alarm", "train lost or invented")
_SAME_TIME = 90 * SECOND


def without_kilometres(site, with_speeds=False):
    """What is left of a site's one crossing for a person who has only its table."""
    (crossing,) = site.crossing
    limits = limits_of(crossing)
    table = crossing.model_dump(exclude_defaults=True, exclude={"km", "edges", "design", "approach"})
    table["printed"] = {key: value for key in ("tL", "tz", "tzz") if (value := getattr(limits, key))}
    table["design"] = {key: value for key in ("tr", "tu", "tAs", "tks") if (value := getattr(limits, key))}
    if battery := crossing.design.battery:
        table["design"]["battery"] = battery
    table["approach"] = [
        each.model_dump(include={"id", "trigger", "via", "arrival", "tzvs"}) for each in crossing.approach
    ]
    for approach, entry in zip(crossing.approach, table["approach"], strict=True) if with_speeds else ():
        course = course_of(crossing, approach)
        entry["speeds"] = course.profile.speed_at(course.edge_km)
    triggers = {each.trigger for each in crossing.approach}
    sections = [
        each.model_dump(exclude={"km"})
        | {"road": "long" if each.id not in triggers and each.km[1] - each.km[0] > 0.07 else None}
        for each in sorted(site.section, key=lambda each: each.km)
    ]
    rest = {"format": 1, "contacts": site.contacts, "source": site.source}
    return Site.model_validate({"crossing": [table], "section": sections, **rest})


def compare(kind, seed, condition, days=0.5, with_speeds=False):
    """Counts of each pair of verdicts, and a line for each wrong result."""
    observer, circuits, lagging = CONDITIONS[condition]
    record = traffic(kind, seed, days, circuits, lagging)
    events = observe(record, replace(observer, seed=seed)).events
    placed, bare = (
        analyze(site, events) for site in (record.site, without_kilometres(record.site, with_speeds))
    )
    counts, wrong = Counter(), []

    def note(what, time, detail=""):
        counts[what] += 1
        wrong.append(f"{what}: {kind} {seed} {condition} {format_time(time)} {detail}")

    twins = {passage.id: passage for passage in bare.passages}
    for passage in placed.passages:
        if not (twin := twins.pop(passage.id, None)):
            note("train lost or invented", passage.time, "lost")
            continue
        broken = {check.rule for check in passage.checks if check.verdict == "violation"}
        verdict = "overspeed only" if broken == {"overspeed"} else passage.verdict
        counts[verdict, twin.verdict] += 1
        if (verdict, twin.verdict) == ("violation", "ok"):
            note("violation passed", passage.time, sorted(broken))
    for twin in twins.values():
        note("train lost or invented", twin.time, "invented")
    for true in record.truth.passages:
        counts["short warnings"] += true.short
        if true.short and any(_is_ok_at(passage, true.arrival) for passage in bare.passages):
            note("short warning passed", true.arrival, f"{true.warning_s:.2f} s of {true.owed_s:.2f}")
    for finding in bare.findings:
        if finding.verdict == "violation" and not _is_shared(finding, placed.findings):
            note("false alarm", finding.time, finding.message.en)
    return counts, wrong


def _is_ok_at(passage, arrival):
    return passage.verdict == "ok" and passage.arrival and abs(passage.arrival - arrival) < 3 * SECOND


def _is_shared(finding, others):
    """With no lead to add, a warning that starts as the train arrives is short, and not absent."""
    rules = {"no-warning", "short-warning"} if finding.rule == "short-warning" else {finding.rule}
    return any(
        other.verdict == "violation" and other.rule in rules and abs(other.time - finding.time) < _SAME_TIME
        for other in others
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--condition", choices=list(CONDITIONS), action="append")
    parser.add_argument("--speeds", action="store_true", help="keep the speed at the road")
    options, total = parser.parse_args(), Counter()
    for kind in KINDS:
        for seed in range(options.first, options.first + options.seeds):
            for condition in options.condition or ("clean", "bounce", "seconds"):
                counts, wrong = compare(kind, seed, condition, with_speeds=options.speeds)
                total += counts
                sys.stdout.writelines(f"{line}\n" for line in wrong)
    for pair in sorted(key for key in total if isinstance(key, tuple)):
        print(f"{pair[0]} with kilometres, {pair[1]} without: {total[pair]:,}")
    for what in ("short warnings", *WRONG):
        print(f"{what}: {total[what]:,}")
    return 1 if any(total[what] for what in WRONG) else 0


if __name__ == "__main__":
    sys.exit(main())
