"""Opens the socket or the serial port of a bus, and knows how long bytes take on it."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple, Self

from pymodbus.transport.serialtransport import SerialTransport

from pzsdiag_drivers.addresses import MODBUS_RTU_OVER_TCP, MODBUS_SERIAL, MODBUS_UDP, Endpoint
from pzsdiag_drivers.causes import Cause, CausedError
from pzsdiag_drivers.modbus.datagrams import Datagrams
from pzsdiag_drivers.settings import SourceSettings

_BITS_A_CHARACTER = 11
_LEAST_SILENCE_S = 0.002
# The request, and what surrounds the data of its reply.
_OVERHEAD_BYTES = 13
_BAD_LINE_SETTINGS = Cause(
    "line-settings",
    "{place}: the port does not take this baud rate, parity or stop bits ({error})",
    "port {place} nepřijímá tuto rychlost, paritu nebo počet stop bitů",
)


class Port(NamedTuple):
    """Sources with equal ports share one bus."""

    endpoint: Endpoint
    baud: int
    parity: str
    stop_bits: int

    @classmethod
    def of(cls, settings: SourceSettings) -> Self:
        return cls(settings.endpoint, settings.baud, settings.parity, settings.stop_bits)

    @property
    def rtu(self) -> bool:
        return self.endpoint.scheme in (MODBUS_SERIAL, MODBUS_RTU_OVER_TCP)

    @property
    def silence(self) -> float:
        """The seconds that must part two frames."""
        return max(3.5 * _BITS_A_CHARACTER / self.baud, _LEAST_SILENCE_S) if self.rtu else 0

    def wire_time(self, data_bytes: int) -> float:
        return (data_bytes + _OVERHEAD_BYTES) * _BITS_A_CHARACTER / self.baud if self.rtu else 0

    async def open(
        self, protocol: asyncio.Protocol, open_timeout: Callable[[], float | None]
    ) -> asyncio.Transport:
        """Raises OSError or CausedError."""
        loop = asyncio.get_running_loop()
        scheme, host, port = self.endpoint
        if scheme == MODBUS_UDP:
            datagrams = Datagrams(protocol, open_timeout)
            await datagrams.open(host, port)
            return datagrams
        if scheme != MODBUS_SERIAL:
            return (await loop.create_connection(lambda: protocol, host, port))[0]
        try:
            transport = SerialTransport(
                loop, protocol, host, self.baud, 8, self.parity[0].upper(), self.stop_bits, 0
            )
        except OSError:
            raise
        except Exception as error:
            # pyserial lets through whatever the platform raises.
            raise CausedError(_BAD_LINE_SETTINGS.format(place=host, error=error)) from error
        transport.setup()
        return transport
