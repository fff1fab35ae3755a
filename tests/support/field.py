"""A running field that remembers all it is told, and the things that stand between it and a device."""

import asyncio
import socket
import struct
from contextlib import asynccontextmanager, suppress

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.secrets import read_secret
from pzsdiag_drivers.field import Field
from pzsdiag_drivers.settings import SourceSettings
from tests.support.waiting import eventually, free_port


def source(url, points, id="plc", **settings):
    """Quick polls, and a timeout that a loaded machine does not reach."""
    return SourceSettings(id=id, url=url, points=points, **{"poll_ms": 20, "timeout_ms": 10_000} | settings)


class Watch:
    def __init__(self, **options):
        self.now = SteadyClock().now
        self.field = Field(self, self.now, read_secret, **options)
        self.heard = []
        self.conditions = []

    def readings(self, readings):
        self.heard += readings

    def condition(self, condition):
        self.conditions.append(condition)

    def of(self, point):
        return [reading for reading in self.heard if reading.point == point]

    def values(self, point):
        return [reading.value for reading in self.of(point)]

    def told(self, kind, source="plc"):
        return [one for one in self.conditions if (one.kind, one.source) == (kind, source)]

    def states(self, kind, source="plc"):
        return [one.ok for one in self.told(kind, source)]

    async def sees(self, point, value):
        """The point's last reading, once it has this value."""
        await eventually(lambda: self.values(point)[-1:] == [value] or self.running.done())
        if self.running.done():
            self.running.result()
        return self.of(point)[-1]

    async def polls(self, count=2, source="plc"):
        """Until the source has confirmed this many more times, none of them before now."""
        began, confirmed = self.now(), set()
        async with asyncio.timeout(90):
            while len(confirmed) < count:
                await asyncio.sleep(0.005)
                if (until := self.field.confirmed_until([source])) and until > began:
                    confirmed.add(until)

    async def failures(self, count, source="plc"):
        await eventually(lambda: self.field.status[source].failures >= count)


@asynccontextmanager
async def watching(*sources, **options):
    watch = Watch(**options)
    await watch.field.apply(sources)
    watch.running = asyncio.create_task(watch.field.run())
    try:
        yield watch
    finally:
        if watch.running.cancel():
            with suppress(asyncio.CancelledError):
                await watch.running


class Listening:
    """A loopback server that can be stopped and started again on its port. Subclasses `serve`."""

    def __init__(self):
        self.port = free_port()
        self.accepted = 0
        self.connections = {}

    async def start(self):
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", self.port)
        return self

    def reset(self, writer):
        """Ends the connection with a RST."""
        writer.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
        )
        writer.transport.abort()

    def cut(self):
        for writer in self.connections.values():
            writer.transport.abort()

    async def stop(self, *_):
        self._server.close()
        # A connection accepted just now reaches its handler a few turns of the loop later.
        for _ in range(5):
            await asyncio.sleep(0)
        self.cut()
        await asyncio.gather(*self.connections)

    __aenter__, __aexit__ = start, stop

    async def _accept(self, reader, writer):
        self.accepted += 1
        self.connections[asyncio.current_task()] = writer
        try:
            with suppress(OSError, asyncio.IncompleteReadError):
                await self.serve(reader, writer)
        finally:
            writer.transport.abort()
            del self.connections[asyncio.current_task()]


class Cable(Listening):
    """Carries TCP to a server. It keeps what the client sent, and can lose what the server sends."""

    def __init__(self, url):
        super().__init__()
        self.lead_to(url)
        self.sent = bytearray()
        self.losing = False
        self.lost = bytearray()

    def lead_to(self, url):
        self._scheme, _, self._target = url.split(":")

    @property
    def url(self):
        return f"{self._scheme}://127.0.0.1:{self.port}"

    async def serve(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target)
        back = asyncio.create_task(self._carry_back(far_reader, writer))
        try:
            while data := await reader.read(65536):
                self.sent += data
                far_writer.write(data)
        finally:
            far_writer.transport.abort()
            await back

    async def _carry_back(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                (self.lost.extend if self.losing else writer.write)(data)
        writer.close()


@asynccontextmanager
async def serial_pair(folder, port=None):
    """The two ends of a null-modem cable. With a `port`, the far end is that server on loopback."""
    ends = folder / "ours", folder / "theirs"
    ours, theirs = (f"pty,raw,echo=0,link={end}" for end in ends)
    socat = await asyncio.create_subprocess_exec(
        "socat", ours, f"tcp:127.0.0.1:{port},nodelay" if port else theirs
    )
    try:
        await eventually(lambda: ends[0].exists() and (port or ends[1].exists()))
        yield ends
    finally:
        socat.terminate()
        await socat.wait()
