"""How soon a change reaches the panel, and a violation its alarm."""

import asyncio
import statistics
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from aiohttp import ClientWebSocketResponse

from bench.fleet import ARRIVES_MS, FAILS_MS, SETTLE_S, TICK_MS, TICK_ROLE, TICK_STAGGER_MS, devices, watching
from bench.network import FIRST_PORT, PHASE_MS, scaled, write_site

_TRAIN_EVERY_S = 110
_SLOW_REPLY_S = 4


async def _follow(socket: ClientWebSocketResponse, key: str, take: Callable[[Any, float], None]) -> None:
    async for message in socket:
        now, content = time.time(), message.json()
        for item in content.get(key, ()) if content["type"] == "changes" else ():
            take(item, now * 1000)


def _spread(delays: list[float]) -> str:
    percentiles = statistics.quantiles(delays, n=100, method="inclusive")
    median, p99 = percentiles[49], percentiles[98]
    return f"{len(delays):,}, median {median:.0f} ms, p99 {p99:.0f} ms, most {max(delays):.0f} ms"


async def latency(folder: Path) -> None:
    """From an input's change to 20 open streams, with 400 crossings at 250 ms and 100 changes a second."""
    crossings, delays = scaled(400), []

    def take(event: Any, now_ms: float) -> None:
        owner, _, role = event["point"].partition(".")
        if role == TICK_ROLE:
            delays.append(
                (now_ms + int(owner[1:]) * TICK_STAGGER_MS - event["value"] * TICK_MS) % (2 * TICK_MS)
            )

    with devices(folder, crossings, ticking=crossings // 4):
        async with watching(write_site(folder, crossings, 250), folder / "data", crossings) as server:
            followers = [
                asyncio.create_task(_follow(await server.stream(), "events", take)) for _ in range(20)
            ]
            await asyncio.sleep(SETTLE_S)
            delays.clear()
            await asyncio.sleep(scaled(25))
        await asyncio.gather(*followers)
    print(f"deliveries: {_spread(delays)}")


async def alarms(folder: Path) -> None:
    """From the field to the alarm on a stream: 400 crossings at 250 ms, and one whose source takes 4 s."""
    crossings = scaled(400)
    # A warning is certainly too short once the head of the train is at the road.
    certain_at = {"equipment-failure": FAILS_MS, "short-warning": ARRIVES_MS}
    delays: dict[str, dict[str, float]] = {rule: {} for rule in certain_at}

    def take(alarm: Any, now_ms: float) -> None:
        if (rule := alarm["rule"]) in delays and alarm["active"]:
            delay = (now_ms + int(alarm["subject"][1:]) * PHASE_MS - certain_at[rule]) % (
                1000 * _TRAIN_EVERY_S
            )
            # A train that was under way at the start is judged on less evidence, and so later.
            if now_ms - delay - (ARRIVES_MS if rule == "short-warning" else 0) > ready_ms:
                delays[rule].setdefault(alarm["subject"], delay)

    async def answer_slowly(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(asyncio.CancelledError, ConnectionError):
            while request := await reader.read(12):
                await asyncio.sleep(_SLOW_REPLY_S)
                writer.write(request[:4] + b"\0\x0b" + request[6:8] + b"\x08\x0e" + bytes(7))

    site = write_site(folder, crossings + 1, 250, timeout_ms=2000 * _SLOW_REPLY_S)
    with devices(folder, crossings, train_every_s=_TRAIN_EVERY_S, faulty=crossings):
        async with (
            await asyncio.start_server(answer_slowly, "127.0.0.1", FIRST_PORT + crossings),
            watching(site, folder / "data", crossings + 1) as server,
        ):
            socket, ready_ms = await server.stream(), time.time() * 1000
            follower = asyncio.create_task(_follow(socket, "alarms", take))
            await asyncio.sleep(_TRAIN_EVERY_S)
            lag = (await server.api.metrics())["pzsdiag_analysis_lag_seconds"]
        await follower
    for rule, found in delays.items():
        print(f"{rule}: {_spread(list(found.values()))}")
    print(f"the slow source's own crossing was {lag:.1f} s behind")
