import asyncio
import inspect
import socket
from contextlib import ExitStack

from pzsdiag.core.times import parse_time, to_ns

reserved_ports = ExitStack()
"""Closed after each test."""


def free_port():
    """A port that refuses connections until a server of this test listens on it.

    It stays bound, so the system gives it to no test in another process. A server can bind it all the same,
    because both sockets have SO_REUSEADDR and this one never listens.
    """
    holder = reserved_ports.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder.getsockname()[1]


async def eventually(check, timeout=90):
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
