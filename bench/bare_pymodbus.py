"""The yardstick: pymodbus clients on uvloop that only poll. Prints the fields of a `Load`."""

import asyncio
import json
import resource
import sys
import time

import uvloop
from pymodbus.client import AsyncModbusTcpClient

WARM_UP_S = 3


async def poll(client: AsyncModbusTcpClient, due: float, period: float, counts: list[int]) -> None:
    while True:
        await asyncio.sleep(due - time.monotonic())
        missed, delay = divmod(max(0, time.monotonic() - due), period)
        counts[0] += 1
        counts[1] += int(missed) + (delay > period / 2)
        counts[2] += int(missed)
        await client.read_discrete_inputs(0, count=64, device_id=1)
        due += (missed + 1) * period


def counters(counts: list[int]) -> tuple[float, ...]:
    polls, late, skipped = counts
    return time.monotonic(), polls, late, time.process_time(), skipped


async def main(first_port: int, count: int, poll_ms: int, seconds: int) -> None:
    clients = [
        AsyncModbusTcpClient("127.0.0.1", port=first_port + n, retries=0, timeout=10) for n in range(count)
    ]
    for client in clients:
        await client.connect()
    period, start, counts = poll_ms / 1000, time.monotonic(), [0, 0, 0]
    tasks = [
        asyncio.create_task(poll(client, start + n * period / count, period, counts))
        for n, client in enumerate(clients)
    ]
    await asyncio.sleep(WARM_UP_S)
    before = counters(counts)
    await asyncio.sleep(seconds)
    after = counters(counts)
    if not any(task.done() for task in tasks):
        print(json.dumps([later - earlier for earlier, later in zip(before, after, strict=True)]), flush=True)
    # The benchmark ends this process once it has read the line.
    await asyncio.sleep(5)


if __name__ == "__main__":
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    uvloop.run(main(*map(int, sys.argv[1:])))
