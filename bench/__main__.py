"""`python -m bench [NAME ...]` runs the named benchmarks, or all of them."""

import asyncio
import os
import platform
import sys
import tempfile
from pathlib import Path

from bench import polling, records, trends

BENCHMARKS = {
    "network": polling.network,
    "capacity": polling.capacity,
    "latency": polling.latency,
    "flood": polling.flood,
    "throughput": records.throughput,
    "analyze": records.analyze,
    "query": records.query,
    "trends": trends.trends,
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"no benchmark is called {', '.join(unknown)}; there are: {', '.join(BENCHMARKS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n== {name}: {BENCHMARKS[name].__doc__}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(BENCHMARKS[name](Path(folder)))
