import asyncio
import inspect
import socket

from pzsdiag.core.times import parse_time, to_ns


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


async def eventually(check, timeout=30):
    """The first true result of `check`. The timeout only ends a test that has already failed."""
    async with asyncio.timeout(timeout):
        while True:
            result = check()
            if inspect.isawaitable(result):
                result = await result
            if result:
                return result
            await asyncio.sleep(0.02)


class ManualClock:
    """Time moves only when the test moves it."""

    def __init__(self, start="2026-03-02T06:00:00+01:00"):
        self.time = parse_time(start)
        self._sleepers = []

    def now(self):
        return self.time

    async def sleep(self, seconds):
        wake = asyncio.get_running_loop().create_future()
        self._sleepers.append((self.time + to_ns(seconds), wake))
        await wake

    def advance(self, seconds):
        self.time += to_ns(seconds)
        for due, wake in self._sleepers:
            if due <= self.time and not wake.done():
                wake.set_result(None)
        self._sleepers = [sleeper for sleeper in self._sleepers if not sleeper[1].done()]
