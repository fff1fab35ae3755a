"""One connection, and the units that take turns on it. One request is in flight at a time.

A poll runs through callbacks alone: it creates no task, future or timer.
"""

import asyncio
from collections import deque
from typing import TYPE_CHECKING

from pzsdiag_drivers.causes import explain
from pzsdiag_drivers.host import Host
from pzsdiag_drivers.modbus.connection import Connection
from pzsdiag_drivers.modbus.port import Port
from pzsdiag_drivers.modbus.recovery import Recovery
from pzsdiag_drivers.wheel import NEVER

if TYPE_CHECKING:
    from pzsdiag_drivers.modbus.unit import Unit

# Long enough for a lost SYN to be sent again.
_CONNECT_S = 2.5


class Link:
    """`deadline` is that of the request in flight or, with no connection, of the next attempt at one."""

    def __init__(self, port: Port, host: Host, quiet_until: float) -> None:
        self.port = port
        self.host = host
        self.units: list[Unit] = []
        self.deadline = self.quiet_until = quiet_until
        """Until when a reply to a closed link may still come, with no id to tell it by."""
        self._recovery = Recovery(self.units, host.wheel)
        self._connection: Connection | None = None
        self._connecting: asyncio.Task[None] | None = None
        self._silence = port.silence
        self._pause: asyncio.TimerHandle | None = None
        self._waiting: deque[Unit] = deque()
        self._asker: Unit | None = None

    def join(self, unit: "Unit") -> None:
        self.host.wheel.watched.add(self)
        self.units.append(unit)
        self.try_again()

    def leave(self, unit: "Unit") -> None:
        """A request of the unit that is in flight keeps the line until it is answered or overdue."""
        self.units.remove(unit)
        if unit in self._waiting:
            self._waiting.remove(unit)
        if not self.units:
            self.host.wheel.watched.discard(self)
            if self._connecting:
                self._connecting.cancel()
            if self._asker and self.port.rtu:
                self.quiet_until = self.deadline
            self._disconnect()

    def try_again(self) -> None:
        """For a unit that is down."""
        if self._connection:
            self._recovery.activate()

    def enqueue(self, unit: "Unit") -> None:
        self._waiting.append(unit)
        self._ask_next()

    def _ask_next(self) -> None:
        if self._waiting and self._asker is None and self._pause is None and self._connection:
            unit = self._asker = self._waiting.popleft()
            request, timeout = unit.next_request()
            self.deadline = self.host.wheel.awake + timeout
            self._connection.ask(request)

    def answered(self, pdu: bytes) -> None:
        if unit := self._release():
            unit.on_reply(pdu)
        self._ask_next()

    def garbled(self, cause: str) -> None:
        if unit := self._release():
            unit.doubt(cause)
        if not self.port.rtu and self._all_failed():
            self._drop()
        self._ask_next()

    def lost(self, cause: str) -> None:
        self._disconnect()
        for unit in self.units:
            unit.fail(cause)
        self._plan_reconnection()

    def expire(self) -> None:
        if self._connection is None:
            self.deadline = NEVER
            self.host.wheel.start_soon(self._start_connecting)
            return
        asker = self._asker
        self._release()
        if asker:
            self._time_out(asker, heard_something=self._connection.heard_something)
        # While any unit may be well, so may the connection, and closing it would only hurt that unit.
        if self._all_failed():
            self._drop()
        self._ask_next()

    def _time_out(self, asker: "Unit", *, heard_something: bool) -> None:
        """Over RTU, the late reply could as well land on another source that reads the same device."""
        for unit in self.units:
            if unit is asker or (self.port.rtu and unit.settings.unit == asker.settings.unit):
                if unit in self._waiting:
                    self._waiting.remove(unit)
                unit.on_timeout(heard_something=heard_something)
                self._recovery.pause_mute_units(unit.retry_wait())

    def _release(self) -> "Unit | None":
        """Frees the line, and returns the unit that held it unless that has been closed meanwhile."""
        unit, self._asker, self.deadline = self._asker, None, NEVER
        if self._silence and unit:
            self._pause = asyncio.get_running_loop().call_later(self._silence, self._end_pause)
        return unit if unit and unit.polling else None

    def _end_pause(self) -> None:
        self._pause = None
        try:
            self._ask_next()
        except Exception as error:
            self.host.crash(error)

    def _all_failed(self) -> bool:
        return all(unit.failures_in_a_row for unit in self.units)

    def _drop(self) -> None:
        self._disconnect()
        self._plan_reconnection()

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        if self._pause:
            self._pause.cancel()
        self._connection = self._asker = self._pause = None
        self._waiting.clear()
        self._recovery.deactivate()
        for unit in self.units:
            unit.polling = False

    def _plan_reconnection(self) -> None:
        self.deadline = min(unit.retry_at for unit in self.units)

    def _start_connecting(self) -> None:
        if self.units:
            self._connecting = self.host.spawn(self._connect())

    async def _connect(self) -> None:
        connection = Connection(self)
        try:
            async with self.host.wheel.patience(max(_CONNECT_S, *(unit.timeout for unit in self.units))):
                connection.transport = await self.port.open(connection)
        except OSError as error:
            self.lost(explain(error, self.port.endpoint))
            return
        finally:
            self._connecting = None
        self._connection = connection
        connection.adopt()
        self.try_again()
