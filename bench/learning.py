"""How long learning takes, beside the analysis of the same log."""

import resource
import subprocess
from pathlib import Path

from bench.network import scaled
from tests.learning.crossings import crossing
from tests.support.commands import PZSDIAG


async def learn(folder: Path) -> None:
    """CPU time of `learn` and of `analyze --json`, on weeks of 80 inputs on double track. Best of three."""
    for seed in range(4):
        simulated = crossing(
            seed,
            days=scaled(7),
            inputs=80,
            pause_s=(300, 1200),
            tracks=2,
            barriers=True,
            one_way=False,
            faults=(),
        )
        log, site = folder / f"{seed}.csv", folder / f"{seed}.toml"
        log.write_text(simulated.csv())
        flags = ["--warning-time", str(simulated.warning_time_s), "--warning", simulated.warning]
        learning = _cpu_s(["learn", log, *flags, "--crossing", "X", "--output", site], statuses=(0,))
        analysis = _cpu_s(["analyze", site, log, "--json"], statuses=(0, 1))
        size = f"{len(simulated.passages):,} trains, {len(simulated.rows):,} rows"
        print(f"{size}: learn {learning:.2f} s, analyze {analysis:.2f} s, {learning / analysis:.2f}×")


def _cpu_s(arguments: list[str | Path], statuses: tuple[int, ...]) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    times = []
    for _ in range(3):
        before = used()
        run = subprocess.run([*PZSDIAG, *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if run.returncode not in statuses:
            raise RuntimeError(run.stderr)
        times.append(used() - before)
    return min(times)
