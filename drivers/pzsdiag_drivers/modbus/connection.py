"""The asyncio protocol of one open connection: bytes in, checked replies out to its link."""

import asyncio
from typing import TYPE_CHECKING

from pzsdiag_drivers.causes import explain
from pzsdiag_drivers.modbus.framing import GarbledError, Request, RtuFraming, TcpFraming

if TYPE_CHECKING:
    from pzsdiag_drivers.modbus.link import Link


class Connection(asyncio.Protocol):
    """Tells its link nothing before `adopt` or after `close`, so it cannot disturb its successor."""

    transport: asyncio.Transport

    def __init__(self, link: "Link") -> None:
        self._link = link
        self._framing = RtuFraming() if link.port.rtu else TcpFraming()
        self._request: Request | None = None
        self._adopted = False
        self._loss = ""
        self.heard_something = False
        """Since the last request."""

    def adopt(self) -> None:
        self._adopted = True
        if self._loss:
            self._link.lost(self._loss)

    def close(self) -> None:
        self._adopted = False
        self.transport.abort()

    def ask(self, request: Request) -> None:
        self._request = request
        self.heard_something = False
        # A transport that is closing may raise on a write; its `connection_lost` is on the way.
        if not self.transport.is_closing():
            self.transport.write(self._framing.ask(request))

    def data_received(self, data: bytes) -> None:
        if not self._adopted:
            return
        self.heard_something = True
        try:
            try:
                pdu = self._framing.answer(data, self._request)
            except GarbledError as error:
                self._request = None
                self._link.garbled(str(error))
            else:
                if pdu:
                    self._request = None
                    self._link.answered(pdu)
        except Exception as error:
            self._link.host.crash(error)

    def connection_lost(self, exc: Exception | None) -> None:
        self._loss = explain(exc, self._link.port.endpoint)
        if self._adopted:
            try:
                self._link.lost(self._loss)
            except Exception as error:
                self._link.host.crash(error)
