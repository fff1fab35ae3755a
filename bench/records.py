"""How fast recorded events are found again."""

import asyncio
import random
import statistics
import time
from contextlib import closing
from pathlib import Path

from bench.network import scaled, write_site
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, SECOND, format_time
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, JOURNAL_FILE, RESUME_FROM
from pzsdiag.site.loader import load_site
from tests.support.server import running_server


async def query(folder: Path) -> None:
    """One crossing's day over HTTP, out of 3 million events of 100 crossings over 30 days."""
    crossings, days, dice = 100, scaled(30), random.Random(0)
    start = time.time_ns() - (days + 1) * DAY
    site = load_site(write_site(folder, crossings, 250)).model_copy(update={"source": ()})
    points = [
        name for n in range(crossings) for name in (f"P{n}.warning", f"J{n}a.occupied", f"J{n}b.occupied")
    ]
    with closing(Journal(folder)) as journal:
        for day in range(days):
            times = range(start + day * DAY, start + (day + 1) * DAY, DAY // 100_000)
            events = [
                Event(0, dice.choice(points), dice.getrandbits(1), at, SECOND // 4, False, at) for at in times
            ]
            journal.append(events, meta={HORIZON: times[-1], RESUME_FROM: times[-1]})
    print(f"the journal takes {(folder / JOURNAL_FILE).stat().st_size / days / 100_000:.0f} bytes an event")
    async with running_server(site, folder) as server:
        await asyncio.sleep(2)
        spent, sizes = [], []
        for _ in range(50):
            day = start + dice.randrange(days) * DAY
            scope = {
                "crossing": f"P{dice.randrange(crossings)}",
                "from": format_time(day),
                "to": format_time(day + DAY),
            }
            asked = time.perf_counter()
            sizes.append(len(await server.api.all("events", limit=10_000, **scope)))
            spent.append(1000 * (time.perf_counter() - asked))
    print(
        f"{statistics.mean(sizes):.0f} events a day:"
        f" median {statistics.median(spent):.0f} ms, most {max(spent):.0f} ms"
    )
