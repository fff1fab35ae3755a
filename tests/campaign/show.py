"""One episode of a campaign run: the site, the events, the truth, and what the analysis made of them."""

import argparse
import json
from dataclasses import fields
from datetime import UTC
from pathlib import Path

from pzsdiag.core.times import SECOND, parse_time
from pzsdiag.logs.writer import write_log
from tests.campaign.campaign import CONDITIONS, DAYS, SITES, Run, live, prepared

_MARGIN = 20 * SECOND
_YEAR_2001 = 10**18


def toml_of(site):
    """The railway and its contacts, without the wiring."""

    def inline(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{inline(key)} = {inline(each)}" for key, each in value.items()) + " }"
        if isinstance(value, list):
            return f"[{', '.join(map(inline, value))}]"
        return json.dumps(value, ensure_ascii=False)

    def listed(value):
        is_tables = isinstance(value, list) and value and isinstance(value[0], dict)
        return "[\n" + "".join(f"  {inline(each)},\n" for each in value) + "]" if is_tables else inline(value)

    return "".join(f"{key} = {listed(value)}\n" for key, value in json.loads(site.railway_json).items())


def brief(thing, zero, skip=()):
    """Its fields that say anything, with times as seconds from `zero`."""

    def text(value):
        if isinstance(value, int) and value > _YEAR_2001:
            return f"@{(value - zero) / SECOND:.2f}"
        if isinstance(value, list | tuple | frozenset):
            return f"[{' '.join(map(text, value))}]"
        return f"{value:.2f}" if isinstance(value, float) else str(getattr(value, "en", value))

    values = ((each.name, getattr(thing, each.name)) for each in fields(thing) if each.name not in skip)
    return " ".join(f"{name}={text(value)}" for name, value in values if value or isinstance(value, float))


def _print_events(events, zero):
    for event in events:
        notes = (
            f" (-{event.uncertainty / SECOND:.2f})" * bool(event.uncertainty) + " baseline" * event.baseline
        )
        print(f"{(event.time - zero) / SECOND:9.3f} {event.point} {event.value}{notes}")


def _print_truth(record, oracle, near, zero):
    for fault in record.truth.faults:
        if near(fault.subject, fault.start, fault.end):
            print("planted", brief(fault, zero, ("line", "maybe")))
    for call in record.truth.calls:
        if near(call.crossing, call.start, max(call.end, call.released)):
            print("train", brief(call, zero, ("passage",)))
            if call.passage:
                print("   ", brief(call.passage, zero, ("crossing", "train")))
    for dropout in record.truth.dropouts:
        if near(dropout.section, dropout.start, dropout.end):
            print("dropout", brief(dropout, zero))
    for breach in oracle.breaches:
        if near(min(breach.ids), breach.start, breach.end):
            print("breach", brief(breach, zero, ("call",)))


def _print_results(store, near, zero):
    for passage in store.passages.values():
        if near(passage.crossing, passage.start, passage.end or passage.start):
            print("passage", brief(passage, zero, ("id", "checks", "site_version", "findings")))
            for check in (check for check in passage.checks if check.verdict != "ok"):
                print("    check", brief(check, zero))
    for finding in store.findings.values():
        if near(finding.subject, finding.time, finding.time):
            shown = {
                p: round((time - zero) / SECOND, 1)
                for (key, p), time in store.shown.items()
                if key == finding.id
            }
            print(
                "finding", brief(finding, zero, ("id", "site_version", "passage", "crossings")), f"{shown=}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", choices=SITES)
    parser.add_argument("seed", type=int)
    parser.add_argument("condition", choices=list(CONDITIONS))
    parser.add_argument("owner")
    parser.add_argument("time", type=parse_time)
    parser.add_argument("--days", type=float, default=DAYS)
    parser.add_argument("--no-site", action="store_true", help="leave the site out")
    parser.add_argument("--save", type=Path, metavar="DIR", help="write site.toml and log.csv for `analyze`")
    options = parser.parse_args()
    record, events, oracle = prepared(Run(options.site, options.seed, options.condition, options.days))
    episode = oracle.episode(options.owner, options.time)
    zero, end = (episode.start, episode.end) if episode else (options.time, options.time)

    def near(owner, first, last):
        return (not episode or owner in episode.line) and first <= end + _MARGIN and zero - _MARGIN <= last

    own = [event for event in events if near(event.point.partition(".")[0], event.time, event.time)]
    if not options.no_site:
        print(toml_of(record.site))
    print(f"# events of {episode.name if episode else 'a line at rest'}, in seconds from its start")
    changing = {event.point for event in own if event.value is not None and not event.baseline}
    _print_events([event for event in own if event.point in changing], zero)
    print("# truth")
    _print_truth(record, oracle, near, zero)
    print("# analysis")
    _print_results(live(record.site, events), near, zero)
    if options.save:
        before = {event.point: event for event in events if event.time < zero - _MARGIN}
        opening = [
            e._replace(time=zero - _MARGIN - SECOND, uncertainty=0, baseline=True) for e in before.values()
        ]
        options.save.mkdir(parents=True, exist_ok=True)
        (options.save / "site.toml").write_text(toml_of(record.site), encoding="utf-8")
        with (options.save / "log.csv").open("w", encoding="utf-8", newline="") as target:
            write_log([*opening, *own], target, UTC)


if __name__ == "__main__":
    main()
