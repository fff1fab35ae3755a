"""How many crossings one process holds, at what cost, and what a start, a reload and a stop take."""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from bench.fleet import SETTLE_S, Load, Watched, devices, watching
from bench.network import FIRST_PORT, change_crossing, scaled, trains, write_site
from pzsdiag.core.times import DAY, HOUR
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON, RESUME_FROM
from tests.support.influx import Influx

NETWORK = scaled(4000)
ON_TIME = 0.999
_HERE = Path(__file__).parent
_STEP, _MOST = 250, 8000


async def network(folder: Path) -> None:
    """4,000 crossings at 250 ms with trains: with InfluxDB, as a bare loop, and after a day of trains."""
    with devices(folder, NETWORK):
        with Influx(folder / "influxdb") as influx:
            async with watching(
                write_site(folder, NETWORK, 250, influx.url), folder / "first", NETWORK
            ) as server:
                print(f"first start: ready in {server.ready_s:.1f} s")
                backlog = await server.load_during(_archive_caught_up(server))
                print(f"for the {backlog.seconds:.0f} s in which InfluxDB took the first values: {backlog}")
                whole = await server.load_over(scaled(40))
                print(f"afterwards: {whole}, {server.megabytes():.0f} MB")
                await _report_work(server, influx)
        bare = await _bare_protocol(NETWORK, 250, scaled(20))
        _compare(whole, bare)

        site = write_site(folder, NETWORK, 250)
        _record_a_day(folder / "data")
        async with watching(site, folder / "data", NETWORK) as server:
            await asyncio.sleep(SETTLE_S + scaled(10))
            await _report_reload(server, site, 1)
            stopping = time.monotonic()
        print(f"stopped in {time.monotonic() - stopping:.1f} s")
        async with watching(site, folder / "data", NETWORK) as server:
            print(f"restart: ready in {server.ready_s:.1f} s, {server.megabytes():.0f} MB")


async def _archive_caught_up(server: Watched) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(90):
            while True:
                await asyncio.sleep(SETTLE_S)
                if (await server.api.metrics())["pzsdiag_influxdb_lag_seconds"] < 2:
                    return


def _compare(whole: Load, bare: Load) -> None:
    print(f"bare loop: {bare}")
    ratio = (whole.cpu_s / whole.polls) / (bare.cpu_s / bare.polls)
    # The server counts a poll that it had to skip, which makes an overloaded run look cheap.
    sound = min(whole.on_time, bare.on_time) > 0.99
    print(f"CPU a poll against the bare loop: {ratio:.2f}×{'' if sound else ', but overloaded'}")


def _record_a_day(data_dir: Path) -> None:
    """The events of 96 trains at each crossing, the last of which has just passed."""
    data_dir.mkdir()
    with closing(Journal(data_dir)) as journal:
        for events in trains(NETWORK, time.time_ns() - DAY - 120 * 10**9, 900, 96):
            journal.append(events, meta={HORIZON: events[-1].time, RESUME_FROM: events[-1].time - HOUR // 4})


async def _report_reload(server: Watched, site: Path, crossing: int) -> None:
    """The pause is the longest delay of the event loop, as the server itself measures it."""
    pauses = []

    async def reload() -> None:
        change_crossing(site, crossing)
        started, reloading = time.monotonic(), asyncio.create_task(server.reload())
        # The server remembers its delays for ten seconds.
        while not (await asyncio.wait([reloading], timeout=8))[0]:
            pauses.append((await server.api.metrics())["pzsdiag_event_loop_lag_seconds"])
        reloading.result()
        print(f"a reload of one crossing took {time.monotonic() - started:.1f} s:", end=" ")
        await asyncio.sleep(1.5)
        pauses.append((await server.api.metrics())["pzsdiag_event_loop_lag_seconds"])

    load = await server.load_during(reload())
    print(
        f"longest pause {max(pauses):.2f} s, {load.late:,.0f} of {load.polls:,.0f} polls late,"
        f" {server.megabytes():.0f} MB"
    )


async def _report_work(server: Watched, influx: Influx) -> None:
    metrics = await server.api.metrics()
    passages = sum(row["count"] for row in influx.query("bench", "SELECT count(id) FROM passage"))
    print(
        f"{metrics['pzsdiag_events_total']:,.0f} events, {passages:,} passages in InfluxDB,"
        f" which is {metrics['pzsdiag_influxdb_lag_seconds']:.1f} s behind;"
        f" alarms: {dict(Counter(alarm['rule'] for alarm in await server.api.all('alarms')))}"
    )


async def memory(folder: Path) -> None:
    """An hour of 4,000 crossings with a train every two minutes, and a reload every six."""
    with devices(folder, NETWORK, train_every_s=120):
        site = write_site(folder, NETWORK, 250)
        async with watching(site, folder / "data", NETWORK) as server:
            for number in range(10):
                print(await server.load_over(scaled(360)))
                await _report_reload(server, site, number)


async def fast(folder: Path) -> None:
    """4,000 crossings at 100 ms: the whole server, and the bare loop."""
    with devices(folder, NETWORK):
        print(f"pzsdiag: {(whole := await _whole_server(folder, NETWORK, 100, scaled(15)))}")
        _compare(whole, await _bare_protocol(NETWORK, 100, scaled(10)))


async def flood(folder: Path) -> None:
    """400 crossings, of which half change 56 inputs that no rule reads at every poll."""
    crossings = scaled(400)
    with devices(folder, crossings, noisy=crossings // 2):
        async with watching(write_site(folder, crossings, 250), folder / "data", crossings) as server:
            before, load = await server.api.metrics(), await server.load_over(scaled(20))
            after = await server.api.metrics()
    taken = after["pzsdiag_events_total"] - before["pzsdiag_events_total"]
    print(
        f"{taken / load.seconds:,.0f} events/s of {crossings // 2 * 56 * 4:,} offered,"
        f" analysis {after['pzsdiag_analysis_lag_seconds']:.1f} s behind; {load}"
    )


async def capacity(folder: Path) -> None:
    """The most crossings at 100 ms with 99.9 % of polls on time for 20 s, to the nearest 250."""
    subprocess.run(["npm", "install", "--silent", "--prefix", folder, "modbus-serial@8"], check=True)
    contenders: dict[str, Callable[[int, int, int], Awaitable[Load]]] = {
        "pzsdiag": partial(_whole_server, folder),
        "bare pymodbus": _bare_pymodbus,
        "modbus-serial": partial(_yardstick, ["node", _HERE / "bare_node.cjs"], folder / "node_modules"),
    }
    with devices(folder, _MOST):
        for name, measure in contenders.items():
            held, failed = 0, _MOST + _STEP
            while failed - held > _STEP:
                count = (held + failed) // 2 // _STEP * _STEP
                load = await measure(count, 100, 20)
                print(f"  {name}, {count}: {load}")
                held, failed = (count, failed) if load.on_time >= ON_TIME else (held, count)
            print(f"{name} holds {held} crossings at 100 ms")


async def _whole_server(folder: Path, count: int, poll_ms: int, seconds: int) -> Load:
    site = write_site(folder, count, poll_ms)
    try:
        async with watching(site, Path(tempfile.mkdtemp(dir=folder)), count) as server:
            await asyncio.sleep(SETTLE_S)
            return await server.load_over(seconds)
    except TimeoutError:
        return Load(seconds, 1, 1, 0)


async def _yardstick(
    command: list[str | Path], modules: Path, count: int, poll_ms: int, seconds: int
) -> Load:
    arguments = [*command, *map(str, (FIRST_PORT, count, poll_ms, seconds))]
    environment = {**os.environ, "NODE_PATH": str(modules)}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, env=environment) as process:
        line = await asyncio.to_thread(process.stdout.readline) if process.stdout else b""
        process.kill()
    return Load(*json.loads(line)) if line else Load(seconds, 1, 1, 0)


_bare_pymodbus = partial(_yardstick, [sys.executable, _HERE / "bare_pymodbus.py"], _HERE)
_bare_protocol = partial(_yardstick, [sys.executable, _HERE / "bare_protocol.py"], _HERE)
