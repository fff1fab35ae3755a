"""What `pzsdiag analyze` costs, in CPU and in memory."""

import csv
import json
import os
import subprocess
import time
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from bench.network import scaled
from bench.versions import TODAY, Version, both_versions
from pzsdiag.cli.options import FOUND_FAULT
from tests.support.commands import DATA, PZSDIAG

_FAULTS = (
    *("short-warning", "late-warning", "no-warning", "early-end", "late-end"),
    *("slow-barrier", "barrier-not-down", "short-prering", "overspeed"),
)
_ROUNDS = 2


class _Cost(NamedTuple):
    cpu_s: float
    megabytes: float


async def analyze(folder: Path) -> None:
    """The CPU of `analyze --json`, against the release and against csv.DictReader; and its peak memory."""
    today, release = both_versions(folder)
    examples, output = release.tree / "server/pzsdiag/site/examples", folder / "output"
    for name, site, days, faults in (
        ("five crossings, lawful trains", examples, scaled(10), ()),
        ("five crossings, faulty trains", examples, scaled(10), _FAULTS),
        ("one crossing, 8 rows a train", DATA / "p3376.toml", scaled(300), ()),
    ):
        log = _simulate(release, folder / "log.csv", site, days, faults)
        rounds = [
            [_cost(version, output, site, log, "--json") for version in (release, today)]
            for _ in range(_ROUNDS)
        ]
        before, now = map(min, zip(*rounds, strict=True))
        verdicts = [passage["verdict"] for passage in json.loads(output.read_bytes())["passages"]]
        print(f"{name}: {len(verdicts):,} passages, {verdicts.count('violation'):,} with a violation")
        print(f"  {_against_plain_reading(now, log)}")
        print(f"  {release.name} takes {before.cpu_s:.2f} s: {now.cpu_s / before.cpu_s:.2f} of its CPU")

    log = _simulate(release, folder / "log.csv", examples, scaled(100), ())
    print("five crossings, ten times the log:")
    print(f"  {_against_plain_reading(_cost(TODAY, output, examples, log, '--json'), log)}")
    print(f"  the text summary needs {_cost(TODAY, output, examples, log).megabytes:.0f} MB")


def _simulate(version: Version, log: Path, site: Path, days: int, faults: tuple[str, ...]) -> Path:
    """The release's simulator makes the log, so that it stays the same while ours changes."""
    log.unlink(missing_ok=True)
    command = [*PZSDIAG, "simulate", site, "--days", str(days), "--log", log]
    command += [f"--fault={rule}" for rule in faults]
    subprocess.run(command, env=version.environment, capture_output=True, check=True)
    return log


def _cost(version: Version, output: Path, *arguments: str | Path) -> _Cost:
    command = [*PZSDIAG, "analyze", *arguments]
    with output.open("wb") as file, subprocess.Popen(command, env=version.environment, stdout=file) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, FOUND_FAULT) or not output.stat().st_size:
        raise RuntimeError(f"analyze failed in {version.name}")
    return _Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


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
