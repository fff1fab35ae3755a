"""`python -m bench [NAME ...]` runs the named benchmarks, or all but the long ones.

BENCH_SCALE=0.05 shrinks the sites and the waits, to try a benchmark out; its figures then mean nothing.
"""

import asyncio
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench import analysing, delays, learning, polling, records, restarting, throughput, trends

BENCHMARKS = {
    "network": polling.network,
    "fast": polling.fast,
    "flood": polling.flood,
    "alarms": delays.alarms,
    "latency": delays.latency,
    "restart": restarting.restart,
    "throughput": throughput.throughput,
    "analyze": analysing.analyze,
    "learn": learning.learn,
    "query": records.query,
    "trends": trends.trends,
    "month": trends.month,
}
LONG = {"hour": throughput.hour, "memory": polling.memory, "capacity": polling.capacity}

known, names = BENCHMARKS | LONG, sys.argv[1:] or list(BENCHMARKS)
if unknown := set(names) - known.keys():
    sys.exit(f"no benchmark is called {', '.join(unknown)}; there are: {', '.join(known)}")
if len(names) == 1:
    print(f"\n== {names[0]}: {known[names[0]].__doc__}", flush=True)
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(known[names[0]](Path(folder)))
    print(f"({time.monotonic() - started:.0f} s)")
else:
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
    # Each in a process of its own, so that none inherits another's memory, or its failure.
    sys.exit(max(subprocess.run([sys.executable, "-u", "-m", "bench", name]).returncode for name in names))
