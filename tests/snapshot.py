"""Stores every result of the campaign, the enumeration and the recorded cases, and compares two such files.

    python -m tests.snapshot store before.gz     # then change the analysis, and nothing else
    python -m tests.snapshot store after.gz
    python -m tests.snapshot diff before.gz after.gz

A file has one line for each run: the command that shows it, a tab, and its results as JSON.
"""

import argparse
import gzip
import json
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from pzsdiag import analyze, load_site, read_log
from pzsdiag.core.codec import to_data
from tests.campaign.campaign import CONDITIONS, SITES, Run, observed_run
from tests.campaign.live import live
from tests.enumeration.judge import cases, outcomes
from tests.support.analysing import Store

_ROOT = Path(__file__).parent.parent
_HEADER = "pzsdiag results, format 1\n"


def results_of(store):
    """By id, the last version of each result; a finding also has the times at which it first sounded."""
    results = {key: to_data(each) for key, each in (store.passages | store.findings).items()}
    for (key, priority), time in getattr(store, "shown", {}).items():
        results[key][f"shown at priority {priority}"] = time
    return json.dumps(results, ensure_ascii=False)


def _recorded(folder):
    site = load_site(folder / "site.toml")
    store = Store().keep(analyze(site, read_log(folder / "log.csv", site)))
    place = folder.relative_to(_ROOT)
    return [(f"pzsdiag analyze {place}/site.toml {place}/log.csv", results_of(store))]


def _campaign(name, seed):
    lines = []
    for condition in CONDITIONS:
        record, observed = observed_run(Run(name, seed, condition))
        command = f"python -m tests.campaign.show {name} {seed} {condition}"
        lines.append((command, results_of(live(record.site, observed.events))))
    return lines


def _enumeration(case, share):
    found = outcomes(*case, share, doubles=0.3, keep=results_of)
    return [(f"python -m tests.enumeration.show {each.run}", each.results) for each in found]


def store(options):
    folders = sorted(log.parent for log in (_ROOT / "tests" / "data").glob("*/*/log.csv"))
    jobs = [
        partial(_recorded, each)
        for each in folders
        if (each / "expect.toml").exists() and each.parent.name != "files"
    ]
    jobs += [partial(_campaign, name, seed) for name in SITES for seed in range(options.seeds)]
    jobs += [partial(_enumeration, case, options.share) for case in cases() if options.share]
    runs = 0
    with ProcessPoolExecutor(options.jobs) as pool, gzip.open(options.file, "wt", 1, "utf-8") as target:
        target.write(_HEADER)
        for done in [pool.submit(job) for job in jobs]:
            target.writelines(f"{run}\t{results}\n" for run, results in done.result())
            runs += len(done.result())
    print(f"{runs:,} runs are stored in {options.file}")
    return 0


def _read(path):
    with gzip.open(path, "rt", encoding="utf-8") as source:
        if source.readline() != _HEADER:
            sys.exit(f"{path} was not written by `python -m tests.snapshot store`")
        return dict(line.split("\t") for line in source)


def differences(before, after, ignored=()):
    """Of one run: the gist of each difference, by which they are grouped, and its details."""
    for key in sorted(before.keys() | after.keys()):
        old, new = before.get(key), after.get(key)
        result = old or new
        what = result.get("rule", "passage")
        where = f"{result.get('subject') or result['crossing']} {result['time']}"
        if not (old and new):
            yield f"{what} ({result['verdict']}) is {'gone' if old else 'new'}", where
            continue
        names = [name for name in old | new if name not in ignored and old.get(name) != new.get(name)]
        if names:
            changes = "; ".join(f"{name}: {old.get(name)!s:.90} -> {new.get(name)!s:.90}" for name in names)
            yield f"{what} differs in {', '.join(names)}", f"{where}  {changes}"


def diff(options):
    before, after, groups = _read(options.before), _read(options.after), defaultdict(list)
    for run in before | after:
        if run not in before or run not in after:
            groups["the run is in only one file"].append((run, ""))
        elif before[run] != after[run]:
            for gist, details in differences(json.loads(before[run]), json.loads(after[run]), options.ignore):
                groups[gist].append((run, details))
    for gist, group in sorted(groups.items(), key=lambda item: -len(item[1])):
        print(f"## {len(group)}× {gist}")
        for run, details in group[: options.most]:
            print(f"   {run}\n      {details}")
    changed = {run for group in groups.values() for run, _ in group}
    print(f"{len(changed):,} of {len(before | after):,} runs differ")
    return 1 if changed else 0


def main(arguments=None):
    parser = argparse.ArgumentParser(
        prog="python -m tests.snapshot", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    storing, comparing = commands.add_parser("store"), commands.add_parser("diff")
    storing.set_defaults(command=store)
    storing.add_argument("file", type=Path)
    storing.add_argument("--seeds", type=int, default=1, help="of the campaign")
    storing.add_argument("--share", type=float, default=0.05, help="of the enumeration; 1 for all of it")
    storing.add_argument("--jobs", type=int, help="processes; by default one for each core")
    comparing.set_defaults(command=diff)
    comparing.add_argument("before", type=Path)
    comparing.add_argument("after", type=Path)
    comparing.add_argument("--ignore", action="append", default=[], metavar="FIELD", help="such as message")
    comparing.add_argument("--most", type=int, default=2, help="examples of each kind of difference")
    options = parser.parse_args(arguments)
    return options.command(options)


if __name__ == "__main__":
    sys.exit(main())
