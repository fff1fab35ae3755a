"""One run of the enumeration: its site, its record, its truth, and what the analysis made of it."""

import argparse
from datetime import UTC
from itertools import groupby
from pathlib import Path

from pzsdiag.logs.writer import write_log
from tests.enumeration.faults import Fault, run_of
from tests.enumeration.installations import INSTALLATIONS
from tests.enumeration.judge import analysed, class_of, milliseconds, wrong_results
from tests.enumeration.truth import truth_of


def _seconds(time):
    return "-" if time is None else f"{milliseconds(time) / 1000:.1f}"


def _print_site(installation):
    print(
        f"# {installation}\n# {installation.owed / 1000:.1f} s of warning are owed. The road is 0 to 6 m;",
        end=" ",
    )
    print(", ".join(f"{name} {low} to {high}" for name, (_, low, high) in installation.sections.items()))


def _print_record(run):
    """With the true trains among the recorded changes."""
    rows = [
        (time, f"{point.removeprefix('X.').removesuffix('.occupied')}={'?' if value is None else value}")
        for time, point, value in run.record.changes()
    ]
    for visit in run.traffic.visits:
        rows += [
            (visit.at_road, f"# {visit.approach.id} reaches the road"),
            (visit.off_road, "# and is off it"),
        ]
    for time, same in groupby(sorted(rows, key=lambda row: row[0]), key=lambda row: row[0]):
        print(f"{time / 1000:7.1f}", *(text for _, text in same))
    print(f"{run.record.end / 1000:7.1f}")


def _print_results(store):
    for each in store.passages.values():
        times = f"{_seconds(each.start)} to {_seconds(each.end)}, arrival {_seconds(each.arrival)}"
        reason = each.reason.en if each.reason else ""
        print(f"passage {each.verdict} by {each.approach}, {times}, warning {each.warning_s} {reason}")
    for each in store.findings.values():
        shown = [
            f"P{rank} shown {_seconds(time)}" for (key, rank), time in store.shown.items() if key == each.id
        ]
        print(f"finding {each.rule} {each.verdict} at {_seconds(each.time)} {shown}: {each.message.en}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.enumeration.show", description=__doc__)
    parser.add_argument("installation", choices=list(INSTALLATIONS))
    parser.add_argument("scenario")
    parser.add_argument("faults", nargs="*", type=Fault.parse)
    parser.add_argument("--save", type=Path, metavar="DIR", help="write site.toml and log.csv for `analyze`")
    options = parser.parse_args()
    installation = INSTALLATIONS[options.installation]
    run = run_of(installation, options.scenario, options.faults)
    truth, store = truth_of(run), analysed(installation, run.record)
    kind = class_of(run, truth)

    _print_site(installation)
    _print_record(run)
    print(f"truth: {kind}", f"{truth.proof.how}, at {truth.proof.time / 1000:.1f}" if truth.proof else "")
    _print_results(store)
    for wrong, gist in wrong_results(run, truth, kind, store):
        print(f"WRONG {wrong}: {gist}")
    if options.save:
        options.save.mkdir(parents=True, exist_ok=True)
        (options.save / "site.toml").write_text(installation.toml(), encoding="utf-8")
        with (options.save / "log.csv").open("w", encoding="utf-8", newline="") as target:
            write_log(run.record.events(), target, UTC)


if __name__ == "__main__":
    main()
