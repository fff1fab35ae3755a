"""Every single fault of every installation, and a sample of double faults, through the analysis."""

import argparse
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.enumeration.installations import INSTALLATIONS
from tests.enumeration.judge import CLASSES, WRONG, cases, outcomes


def _outcomes(options, case):
    return list(outcomes(*case, options.share, options.doubles, options.seed))


def _print_wrong(found, kinds, most):
    groups = defaultdict(list)
    for outcome in found:
        for kind, gist in outcome.wrong:
            groups[kind, gist].append(outcome)
    for kind in kinds:
        own = [(gist, group) for (other, gist), group in groups.items() if other == kind]
        for gist, group in sorted(own, key=lambda item: -len(item[1])):
            doubles = sum(outcome.size[0] > 1 for outcome in group)
            print(f"\n## {len(group)}× {kind} ({doubles} with two faults): {gist}")
            places = Counter(outcome.run.split()[0] for outcome in group)
            print("   in", ", ".join(f"{name} {count}" for name, count in places.most_common()))
            # The smallest run of each installation comes before a second of any.
            by_size = sorted(group, key=lambda outcome: outcome.size)
            firsts = {}
            for outcome in by_size:
                firsts.setdefault(outcome.run.split()[0], outcome.run)
            for run in list(dict.fromkeys([*firsts.values(), *(each.run for each in by_size)]))[:most]:
                print(f"   python -m tests.enumeration.show {run}")


def _print_table(found):
    counts = Counter()
    for outcome in found:
        for row in {"runs", outcome.kind, *(kind for kind, _ in outcome.wrong)}:
            counts[row, outcome.size[0] > 1] += 1
    print("\n| Runs | No fault, or one | Two faults |\n|---|--:|--:|")
    titles = {row: row for row in ("runs", *CLASSES)} | {
        row: f"**{row}**: {why}" for row, why in WRONG.items()
    }
    for row, title in titles.items():
        print(f"| {title} | {counts[row, False]:,} | {counts[row, True]:,} |")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.enumeration", description=__doc__)
    parser.add_argument("--installation", choices=list(INSTALLATIONS), action="append")
    parser.add_argument("--scenario", action="append")
    parser.add_argument("--share", type=float, default=1, help="try only this share of the single faults")
    parser.add_argument(
        "--doubles", type=float, default=0.3, help="the share of unsafe runs given a second fault"
    )
    parser.add_argument("--seed", type=int, default=0, help="of both samples")
    parser.add_argument("--kind", choices=list(WRONG), action="append", help="print only these wrong results")
    parser.add_argument("--most", type=int, default=2, help="examples of each group of wrong results")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    options = parser.parse_args()
    chosen = [
        (name, scenario)
        for name, scenario in cases()
        if name in (options.installation or INSTALLATIONS) and scenario in (options.scenario or [scenario])
    ]
    if not chosen:
        parser.error("no chosen installation has such a scenario")
    with ProcessPoolExecutor(options.jobs) as pool:
        found = [outcome for batch in pool.map(partial(_outcomes, options), chosen) for outcome in batch]
    _print_wrong(found, options.kind or WRONG, options.most)
    _print_table(found)
    return 1 if any(outcome.wrong for outcome in found) else 0


if __name__ == "__main__":
    sys.exit(main())
