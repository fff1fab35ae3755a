import asyncio
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from pzsdiag.cli.options import ListenOption
from pzsdiag.cli.sites import open_site
from pzsdiag.runtime.listening import Address
from pzsdiag.runtime.process import Signals, run_process, run_server
from pzsdiag.runtime.seed import seed_history
from pzsdiag.runtime.server import Server
from pzsdiag.runtime.startup import Options, open_server
from pzsdiag.simulator import demo
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.examples import EXAMPLES_FOLDER


def command(
    listen: ListenOption = "127.0.0.1:0",
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the demo's data here.")] = None,
) -> None:
    """Run the simulator and the server together: five crossings, a station, and two weeks of history."""
    address = Address.parse(listen)
    with ExitStack() as stack:
        data_dir = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pzsdiag-demo-")))
        run_process(lambda signals: _demonstrate(Options(data_dir, address, simulated=True), signals))


async def _demonstrate(options: Options, signals: Signals) -> None:
    site = open_site(EXAMPLES_FOLDER)
    history = demo.history(site, options.clock.now())
    seed_history(options.data_dir, site, history)
    async with (
        run_simulator(site, free_ports=True, counts=demo.axle_counts(history)) as simulator,
        open_server(simulator.site, options) as server,
    ):
        print(f"pzsdiag demo, with simulated data: open {server.url}", flush=True)
        print("A planted short warning alarms at P3376 within a minute. Ctrl+C stops the demo.", flush=True)
        watching = asyncio.create_task(run_server(server, signals))
        # A train that set off before the first reads would be a baseline, and could not be judged.
        while not (watching.done() or _sees_everything(server)):
            await asyncio.sleep(0.05)
        demo.start_live(simulator.world)
        await watching


def _sees_everything(server: Server) -> bool:
    return all(event.value is not None for event in server.live.points.values())
