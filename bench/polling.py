"""How many crossings one process holds, at what cost, and how soon a change reaches the panel."""

import asyncio
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from aiohttp import ClientWebSocketResponse

from bench.fleet import (
    FIRST_PORT,
    TICK_MS,
    TICK_ROLE,
    TICK_STAGGER_MS,
    Load,
    Watched,
    devices,
    watching,
    write_site,
)
from tests.support.influx import Influx

NETWORK = 4000
ON_TIME = 0.999
_HERE = Path(__file__).parent
_SETTLE_S = 5
# As in deploy/pzsdiag.service, polling comes before an InfluxDB on the same cores.
_INFLUXDB_NICENESS = 10
_STEP, _MOST = 250, 8000


async def network(folder: Path, minutes: int = 10) -> None:
    """4,000 crossings at 250 ms with trains and InfluxDB; then the bare loop on the same devices."""
    with Influx(folder / "influxdb", _INFLUXDB_NICENESS) as influx, devices(folder, NETWORK):
        site = write_site(folder, NETWORK, 250, influx.url)
        async with watching(site, folder / "data", NETWORK) as server:
            print(f"ready in {server.ready_s:.1f} s")
            loads = []
            for minute in range(1, minutes + 1):
                loads.append(await server.load_over(60))
                print(f"minute {minute}: {loads[-1]}, {server.megabytes():.0f} MB")
            whole = Load(*(sum(vars(load)[name] for load in loads) for name in vars(loads[0])))
            print(f"pzsdiag: {whole}")
            await _report_work(server, influx)
            stopping = time.monotonic()
        print(f"stopped in {time.monotonic() - stopping:.1f} s")
        async with watching(site, folder / "data", NETWORK) as server:
            print(f"after a restart, ready in {server.ready_s:.1f} s, {server.megabytes():.0f} MB")
        bare = await _bare_pymodbus(NETWORK, 250, 60)
    print(f"bare pymodbus: {bare}")
    print(f"CPU a poll against the bare loop: {(whole.cpu_s / whole.polls) / (bare.cpu_s / bare.polls):.2f}×")


async def flood(folder: Path) -> None:
    """The whole server for a minute, with 400 crossings, of which some change 56 inputs at every poll."""
    for noisy in (100, 200):
        with devices(folder, 400, noisy=noisy):
            async with watching(write_site(folder, 400, 250), folder / f"data{noisy}", 400) as server:
                before, load = await server.api.metrics(), await server.load_over(60)
                after = await server.api.metrics()
        taken = after["pzsdiag_events_total"] - before["pzsdiag_events_total"]
        print(
            f"{taken / load.seconds:,.0f} events/s of {noisy * 56 * 4:,} offered,"
            f" analysis {after['pzsdiag_analysis_lag_seconds']:.1f} s behind; {load}"
        )


async def _report_work(server: Watched, influx: Influx) -> None:
    metrics = await server.api.metrics()
    passages = influx.query("bench", "SELECT count(id) FROM passage")[0]["count"]
    print(
        f"{metrics['pzsdiag_events_total']:,.0f} events, {passages:,} passages in InfluxDB,"
        f" which is {metrics['pzsdiag_influxdb_lag_seconds']:.1f} s behind;"
        f" alarms: {[alarm['rule'] for alarm in await server.api.all('alarms')]}"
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
            await asyncio.sleep(_SETTLE_S)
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


async def latency(folder: Path) -> None:
    """From an input's change to 20 open streams, with 400 crossings at 250 ms and 100 changes a second."""
    delays: list[float] = []
    with devices(folder, 400, ticking=100):
        async with watching(write_site(folder, 400, 250), folder / "data", 400) as server:
            sockets = [
                await server.api.session.ws_connect(f"{server.api.url}/api/v1/stream") for _ in range(20)
            ]

            async def follow(socket: ClientWebSocketResponse) -> None:
                async for message in socket:
                    now_ms = time.time() * 1000
                    for event in message.json().get("events", ()):
                        owner, _, role = event["point"].partition(".")
                        if role == TICK_ROLE and now_ms > counts_from_ms:
                            phase = now_ms + int(owner[1:]) * TICK_STAGGER_MS - event["value"] * TICK_MS
                            delays.append(phase % (2 * TICK_MS))

            counts_from_ms = (time.time() + _SETTLE_S) * 1000
            followers = [asyncio.create_task(follow(socket)) for socket in sockets]
            await asyncio.sleep(60 + _SETTLE_S)
        await asyncio.gather(*followers)
    percentiles = statistics.quantiles(delays, n=100)
    print(
        f"{len(delays):,} deliveries: median {percentiles[49]:.0f} ms,"
        f" p99 {percentiles[98]:.0f} ms, most {max(delays):.0f} ms"
    )
