"""What `pzsdiag analyze` costs, in CPU and in memory."""

import csv
import json
import subprocess
import sys
import time
from datetime import datetime, timedelta
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from bench.network import scaled
from bench.versions import TODAY, Version, both_versions
from pzsdiag.cli.options import FOUND_FAULT
from tests.support.commands import DATA, PZSDIAG

# In the log of faulty trains, the contacts with these roles pick up so much later.
_LATE = {"warning": timedelta(seconds=15), "down": timedelta(seconds=10)}
_ROUNDS = 2
# A child's peak memory starts from its parent's, so a small process of its own has to start it.
_MEASURE = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], "wb")).returncode
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class _Cost(NamedTuple):
    cpu_s: float
    megabytes: float


async def analyze(folder: Path) -> None:
    """The CPU of `analyze --json`, against the release and against csv.DictReader; and its peak memory."""
    today, release = both_versions(folder)
    examples, output = release.tree / "server/pzsdiag/site/examples", folder / "output"
    crossing = DATA / "p3376.toml"
    lawful = _simulate(release, folder / "lawful.csv", examples, scaled(10))
    for name, site, log in (
        ("five crossings, lawful trains", examples, lawful),
        ("five crossings, faulty trains", examples, _with_faults(lawful, folder / "faulty.csv")),
        (
            "one crossing, 8 rows a train",
            crossing,
            _simulate(release, folder / "one.csv", crossing, scaled(100)),
        ),
    ):
        rounds = [
            [_cost(version, output, site, log, "--json") for version in (release, today)]
            for _ in range(_ROUNDS)
        ]
        before, now = map(min, zip(*rounds, strict=True))
        verdicts = [passage["verdict"] for passage in json.loads(output.read_bytes())["passages"]]
        print(f"{name}: {len(verdicts):,} passages, {verdicts.count('violation'):,} with a violation")
        print(f"  {_against_plain_reading(now, log)}")
        print(f"  {release.name} takes {before.cpu_s:.2f} s: {now.cpu_s / before.cpu_s:.2f} of its CPU")

    log = _simulate(release, folder / "long.csv", examples, 10 * scaled(10))
    print("five crossings, ten times the log:")
    print(f"  {_against_plain_reading(_cost(TODAY, output, examples, log, '--json'), log)}")
    print(f"  the text summary needs {_cost(TODAY, output, examples, log).megabytes:.0f} MB")


def _simulate(version: Version, log: Path, site: Path, days: int) -> Path:
    """The release's simulator makes the log, so that it stays the same while ours changes."""
    command = [*PZSDIAG, "simulate", site, "--days", str(days), "--log", log]
    subprocess.run(command, env=version.environment, capture_output=True, check=True)
    return log


def _with_faults(lawful: Path, faulty: Path) -> Path:
    """Every warning starts late, and every boom comes down slowly."""
    with lawful.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    changes = []
    for text, point, value, *rest in rows:
        delay = _LATE.get(point.rpartition(".")[2], timedelta()) if value == "1" else timedelta()
        changes.append((datetime.fromisoformat(text) + delay, [point, value, *rest]))
    changes.sort(key=itemgetter(0))
    with faulty.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *([moment.isoformat(), *rest] for moment, rest in changes)])
    return faulty


def _cost(version: Version, output: Path, *arguments: str | Path) -> _Cost:
    command = [sys.executable, "-c", _MEASURE, output, *PZSDIAG, "analyze", *arguments]
    answer = subprocess.run(command, env=version.environment, stdout=subprocess.PIPE, check=True)
    status, cpu_s, kibibytes = map(float, answer.stdout.split())
    if status not in (0, FOUND_FAULT) or not output.stat().st_size:
        raise RuntimeError(f"analyze failed in {version.name}")
    return _Cost(cpu_s, kibibytes * 1024 / 1e6)


def _against_plain_reading(cost: _Cost, log: Path) -> str:
    reading_s, rows = min(_read_plainly(log) for _ in range(_ROUNDS))
    return (
        f"{rows:,} rows in {cost.cpu_s:.2f} s and {cost.megabytes:.0f} MB:"
        f" {1e6 * cost.cpu_s / rows:.1f} µs a row, {cost.cpu_s / reading_s:.1f}× csv.DictReader"
    )


def _read_plainly(log: Path) -> tuple[float, int]:
    started = time.process_time()
    with log.open(encoding="utf-8", newline="") as file:
        rows = sum(1 for row in csv.DictReader(file) if datetime.fromisoformat(row["time"]))
    return time.process_time() - started, rows
