import asyncio
import gc
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from pzsdiag.cli.options import ListenOption
from pzsdiag.cli.sites import open_site
from pzsdiag.cli.terminal import progress_line
from pzsdiag.core.events import Event
from pzsdiag.runtime.listening import Address
from pzsdiag.runtime.process import Signals, freeze_what_is_built, run_process, run_server
from pzsdiag.runtime.seed import has_history, seed_history, seed_responses
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.simulator import demo, district_demo
from pzsdiag.simulator.demo_duty import with_duty
from pzsdiag.simulator.demo_relays import with_relays
from pzsdiag.simulator.district import district_site
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.simulator.world import World
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.model import Site


class _Demo(NamedTuple):
    site: Callable[[], Site]
    history: Callable[[Site, int, int, Callable[[float], None]], list[Event]]
    start_live: Callable[[World], None]
    opening: str


_EXAMPLES = _Demo(
    lambda: with_duty(with_relays(open_site(EXAMPLES_FOLDER))),
    demo.history,
    demo.start_live,
    f"A planted short warning alarms at {demo.SHORT_WARNING_CROSSING}",
)
_DISTRICT = _Demo(
    district_site,
    district_demo.history,
    district_demo.start_live,
    f"A train meets a dark crossing at {district_demo.DARK_CROSSING}",
)


def command(
    listen: ListenOption = "127.0.0.1:0",
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the demo's data here.")] = None,
    district: Annotated[
        bool, typer.Option("--district", help="Simulate 150 crossings on eight lines.")
    ] = False,
    days: Annotated[
        int,
        typer.Option(
            min=1,
            max=100,
            metavar="N",
            help="Days of history. Each adds some seconds to the district's start.",
        ),
    ] = demo.HISTORY_DAYS,
) -> None:
    """Run the simulator and the server together: five crossings, a station, and two weeks of history."""
    address = Address.parse(listen)
    with ExitStack() as stack:
        data_dir = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pzsdiag-demo-")))
        options = Options(data_dir, address, simulated=True)
        story = _DISTRICT if district else _EXAMPLES
        site = story.site()
        # The history is made before the server takes over the signals, so that Ctrl+C can stop it.
        counts = {} if has_history(data_dir) else _make_history(story, site, options, days)
        run_process(lambda signals: _demonstrate(story, site, counts, options, signals))


def _make_history(story: _Demo, site: Site, options: Options, days: int) -> dict[str, float]:
    """Gives the axle counts at its end."""
    now = options.clock.now()
    # Millions of objects are made and kept, and collecting among them would take a third of the time.
    gc.disable()
    with _stage(f"1/3 Simulating {days} days at {len(site.crossing)} crossings") as progress:
        events = story.history(site, now, days, progress)
    with _stage(f"2/3 Judging and recording {len(events):,} events") as progress:
        findings = seed_history(options.data_dir, site, events, progress)
    print("3/3 Starting the simulator and the server", file=sys.stderr, flush=True)
    asyncio.run(seed_responses(options.data_dir, site, findings, now))
    counts = demo.axle_counts(events)
    del events
    gc.collect()
    freeze_what_is_built()
    return counts


@contextmanager
def _stage(title: str) -> Iterator[Callable[[float], None]]:
    """A terminal gets a bar under the title; a log gets a line for each quarter."""
    print(title, file=sys.stderr, flush=True)
    quarters = 0

    def log_quarters(fraction: float) -> None:
        nonlocal quarters
        if quarters < int(4 * fraction) < 4:
            quarters = int(4 * fraction)
            print(f"    {25 * quarters} %", file=sys.stderr, flush=True)

    with progress_line() as draw:
        yield partial(draw, "") if sys.stderr.isatty() else log_quarters


async def _demonstrate(
    story: _Demo, site: Site, counts: dict[str, float], options: Options, signals: Signals
) -> None:
    async with (
        run_simulator(site, free_ports=True, counts=counts) as simulator,
        open_server(simulator.site, options) as server,
    ):
        print(f"pzsdiag demo, with simulated data: open {server.url}", flush=True)
        print(f"{story.opening} within a minute.", flush=True)
        print("On the page, press “Start here” (Začněte zde). Ctrl+C stops the demo.", flush=True)
        watching = asyncio.create_task(run_server(server, signals))
        # A train that set off before the first reads would be a baseline, and could not be judged.
        while not (watching.done() or _sees_everything(server)):
            await asyncio.sleep(0.05)
        story.start_live(simulator.world)
        await watching


def _sees_everything(server: Server) -> bool:
    return all(event.value is not None for event in server.live.points.values())
