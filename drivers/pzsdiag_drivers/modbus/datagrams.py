"""Modbus over UDP: the frames of Modbus TCP, one to a datagram, made to look like a connection to the bus."""

import asyncio
from collections.abc import Callable

from pzsdiag_drivers.modbus.framing import TCP_HEADER

_SENDS_A_TIMEOUT = 3


class Datagrams(asyncio.DatagramProtocol, asyncio.Transport):
    """A request with no answer is sent again within its timeout, so one lost datagram is no outage.

    It keeps its transaction id, so the reply to any of its copies counts, and the others are passed over.
    """

    def __init__(self, bus: asyncio.Protocol, open_timeout: Callable[[], float | None]) -> None:
        """`open_timeout` gives the timeout of the request that awaits its reply, if one does."""
        super().__init__()
        self._bus, self._open_timeout = bus, open_timeout
        self._timer: asyncio.TimerHandle | None = None

    async def open(self, host: str, port: int) -> None:
        loop = asyncio.get_running_loop()
        self._socket, _ = await loop.create_datagram_endpoint(lambda: self, remote_addr=(host, port))

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self._send(bytes(data), _SENDS_A_TIMEOUT)

    def abort(self) -> None:
        self._stop_resending()
        self._socket.abort()

    def datagram_received(self, data: bytes, addr: object) -> None:
        # A datagram that is cut short is dropped, or the next would seem to complete it. One of another
        # protocol is passed on, so that the bus can name that as the cause.
        if any(data[2:5]) or len(data) == TCP_HEADER + int.from_bytes(data[4:TCP_HEADER]):
            self._bus.data_received(data)

    def error_received(self, exc: Exception) -> None:
        """Such as a closed port, which the host reports much as it refuses a connection."""
        self._bus.connection_lost(exc)

    def _send(self, frame: bytes, sends_left: int) -> None:
        self._stop_resending()
        if (timeout := self._open_timeout()) is None or self._socket.is_closing():
            return
        if sends_left > 1:
            later = asyncio.get_running_loop().call_later
            self._timer = later(timeout / _SENDS_A_TIMEOUT, self._send, frame, sends_left - 1)
        self._socket.sendto(frame)

    def _stop_resending(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
