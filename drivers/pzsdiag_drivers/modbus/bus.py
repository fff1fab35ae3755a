"""One port, and the units that take turns on it. One request is in flight at a time.

A unit's turn has up to three steps: the connection is opened if there is none, the line is left quiet if
the unit needs that, and the request is sent. A poll that needs only the last creates no task or timer.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from pzsdiag_drivers.causes import Cause, CausedError, explain
from pzsdiag_drivers.context import DriverContext
from pzsdiag_drivers.modbus.framing import SHORTEST_FRAME, GarbledError, RtuFraming, TcpFraming
from pzsdiag_drivers.modbus.port import Port
from pzsdiag_drivers.modbus.retries import Retries
from pzsdiag_drivers.modbus.strays import StrayGuard
from pzsdiag_drivers.modbus.unit import Unit
from pzsdiag_drivers.scheduler import NEVER, PollTick

# Long enough for a lost SYN to be sent again.
_CONNECT_S = 2.5
# A small device that has just closed its one socket needs a moment to listen again.
_REOPEN_WAITS_S = (0.02, 0.05, 0.1, 0.2)
# With polls further apart than this, a closed connection is reopened at once, to see if the device lives.
_SLOW_POLL_MS = 1000


class _BusConnection(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, on_bytes: Callable[[bytes], None], on_loss: Callable[[], None]) -> None:
        # The transport then calls `on_bytes` itself, which saves a call in every poll.
        self.data_received = on_bytes  # type: ignore[method-assign, assignment]
        self._on_loss: Callable[[], None] | None = on_loss
        self.lost = False
        self.error: Exception | None = None

    def close(self) -> None:
        """Its loss is not reported, since that would be taken for the loss of the next connection."""
        self._on_loss = None
        self.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost, self.error = True, exc
        if self._on_loss:
            self._on_loss()


class Bus:
    __slots__ = (
        *("_answered", "_asker", "_connecting", "_connection", "_context", "_framing", "_heard_at", "_now"),
        *("_opened_idle", "_quiet_until", "_retries", "_scheduler", "_sent", "_sent_at", "_timer", "_units"),
        *("_waiting", "_write", "deadline", "guard", "port"),
    )

    def __init__(self, port: Port, context: DriverContext) -> None:
        self.port = port
        self.guard = StrayGuard(context.scheduler)
        self.deadline = NEVER
        """When the present turn times out. Only a bus with a deadline is watched, so idle
        ones cost nothing."""
        self._context, self._scheduler, self._now = context, context.scheduler, context.now
        self._framing = RtuFraming() if port.rtu else TcpFraming()
        self._units: list[Unit] = []
        self._retries = Retries(self._units, context.scheduler)
        self._asker: Unit | None = None
        """The unit whose turn it is."""
        self._waiting: list[Unit] = []
        self._connection: _BusConnection | None = None
        self._write: Callable[[bytes], None] | None = None
        self._connecting: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._answered = self._opened_idle = False
        """Whether the connection has carried a reply, and whether it was opened with nobody waiting."""
        self._sent = 0
        self._sent_at = self._heard_at = monotonic()
        self._quiet_until = 0.0
        """A reply with no id may still come for a unit that has left, so nothing is asked until this time."""

    @property
    def shared(self) -> bool:
        return len(self._units) > 1

    def join(self, unit: Unit) -> None:
        self._units.append(unit)
        unit.retry_at = self._quiet_until
        self.retry_soon()

    def leave(self, unit: Unit) -> None:
        """A request of the unit that is in flight keeps the line until it is answered or overdue."""
        self._units.remove(unit)
        if unit in self._waiting:
            self._waiting.remove(unit)
        if not self._units:
            self._retries.stop()
            if self._asker and not self._asker.request.by_id and self.deadline < NEVER:
                self._quiet_until = self.deadline
            if self._connecting:
                self._connecting.cancel()
            self._disconnect()
            self._connecting, self._asker, self._answered = None, None, False

    def retry_soon(self) -> None:
        self._retries.start()

    def ask(self, unit: Unit, tick: PollTick | None = None) -> None:
        """Sends the unit's request in its turn. The first request of a poll passes that poll's `tick`."""
        if self._asker is not None or self._waiting:
            self._waiting.append(unit)
            return
        self._asker = unit
        if self._write is None or unit.pause:
            self._take_turn(unit)
        elif tick:
            self._send(unit, self._write, tick.time, tick.monotonic)
        else:
            self._send(unit, self._write, self._now(), monotonic())

    def ask_again(self, unit: Unit) -> None:
        """Repeats the request that was just answered, once no other reply to it can be on its way."""
        self._asker = unit
        self._take_turn(unit, min(self.guard.listening_s, unit.timeout / 2))

    def expire(self) -> None:
        miss, heard_something = self._framing.near_miss, self._heard_at > self._sent_at
        if asker := self._end_turn():
            by_id = asker.request.by_id
            if not by_id:
                self.guard.note_unanswered(asker.request, asker.timeout)
            cause = miss or asker.explain_silence(heard_something=heard_something)
            # With no ids, the late reply could as well land on another source that reads the same device.
            for unit in self._units:
                if unit is asker or (not by_id and unit.settings.unit == asker.settings.unit):
                    if unit in self._waiting:
                        self._waiting.remove(unit)
                    unit.on_timeout(cause)
            self._retries.pause_mute_units(asker.retry_wait())
        self._drop_if_all_failed()
        self._next_turn()

    def _next_turn(self) -> None:
        if self._waiting and self._asker is None:
            unit = self._asker = self._waiting.pop(0)
            self._take_turn(unit)

    def _take_turn(self, unit: Unit, listening_s: float = 0) -> None:
        if self._write is None:
            self._connect_soon()
            return
        quiet_s = max(unit.pause, listening_s)
        # A line that never falls quiet must end in an outage too.
        self.deadline = self._scheduler.awake + quiet_s + unit.reply_timeout
        self._scheduler.watched.add(self)
        self._send_when_quiet(unit, self._write, quiet_s)

    def _send_when_quiet(self, unit: Unit, write: Callable[[bytes], None], quiet_s: float) -> None:
        """Looks again after each wait: a timer may fire early, and more bytes may have come."""
        self._timer = None
        wait = self._heard_at + quiet_s - monotonic()
        if wait > 0:
            # Event loops count whole milliseconds, and would spin through the last fraction of one.
            later = asyncio.get_running_loop().call_later
            self._timer = later(max(wait, 0.001), self._send_when_quiet, unit, write, quiet_s)
        else:
            self._send(unit, write, self._now(), monotonic())

    def _send(self, unit: Unit, write: Callable[[bytes], None], time: int, now: float) -> None:
        self._sent, self._sent_at = time, now
        if now > unit.late_after:
            unit.status.late_polls += 1
        unit.late_after = NEVER
        self.deadline = self._scheduler.awake + unit.reply_timeout
        self._scheduler.watched.add(self)
        try:  # noqa: SIM105, because `suppress` would cost more than the rest of this method
            write(self._framing.ask(unit.request))
        except RuntimeError:
            # uvloop raises this for a transport that has closed; its `connection_lost` is on the way.
            pass

    def _on_bytes(self, data: bytes) -> None:
        self._heard_at = now = monotonic()
        unit = self._asker
        if self._write is None:
            # It is the greeting of a device, which comes before the connection is taken into use.
            return
        try:
            try:
                pdu = self._framing.answer(data)
            except GarbledError as error:
                self._on_garbled(error.cause)
                return
            if unit is None or not unit.request.by_id:
                self._inform_guard(now - self._sent_at, answered=pdu is not None)
            if pdu is not None and unit is not None:
                self._asker, self.deadline, self._answered = None, NEVER, True
                self._scheduler.watched.discard(self)
                if unit.polling:
                    unit.on_reply(pdu, self._sent, now - self._sent_at)
                if self._waiting:
                    self._next_turn()
        except Exception as error:
            self._context.crash(error)

    def _inform_guard(self, delay_s: float, *, answered: bool) -> None:
        """A few spare bytes for each reply are only noise, as when a transmitter turns off."""
        self.guard.note_delay(delay_s)
        if self._framing.spare_bytes >= SHORTEST_FRAME:
            self.guard.note_stray()
        if answered:
            self._framing.spare_bytes = 0

    def _on_garbled(self, cause: Cause) -> None:
        if unit := self._end_turn():
            if not unit.request.by_id:
                self.guard.note_unanswered(unit.request, unit.timeout)
            unit.doubt(cause)
        if not self.port.rtu:
            self._drop_if_all_failed()
        self._next_turn()

    def _end_turn(self) -> Unit | None:
        """For a turn with no reply. Returns its unit, unless that has been closed meanwhile."""
        unit, self._asker = self._asker, None
        self._stop_waiting()
        return unit if unit and unit.polling else None

    def _stop_waiting(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer, self.deadline = None, NEVER
        self._scheduler.watched.discard(self)
        self._framing.give_up()

    def _drop_if_all_failed(self) -> None:
        """While any unit may be well, so may the connection, and closing it would only hurt that unit."""
        if all(unit.failures_in_a_row for unit in self._units):
            self._disconnect()
            self._answered = False

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = self._write = None
        self._stop_waiting()

    def _on_loss(self) -> None:
        """Many devices close after a reply, or when idle. A close is a fault only if no reply came first."""
        if (connection := self._connection) is None:
            return
        try:
            self._disconnect()
            if self._asker and not (self._answered or self._opened_idle):
                if unit := self._end_turn():
                    unit.doubt(explain(connection.error, self.port.endpoint))
                self._next_turn()
            elif self._asker or (self._answered and self._is_polled_slowly()):
                self._connect_soon()
        except Exception as error:
            self._context.crash(error)

    def _is_polled_slowly(self) -> bool:
        return all(unit.settings.poll_ms > _SLOW_POLL_MS for unit in self._units)

    def _is_in_use(self) -> bool:
        return self._answered or any(unit.status.up for unit in self._units)

    def _connect_soon(self) -> None:
        if self._is_in_use():
            self._start_connecting()
        else:
            self._scheduler.start_soon(self._start_connecting)

    def _start_connecting(self) -> None:
        if self._units and not self._connecting and not self._connection:
            self._connecting = self._context.spawn(self._connect())

    async def _connect(self) -> None:
        try:
            connection = await self._open()
        except (OSError, CausedError) as error:
            self._connecting, self._asker, self._answered = None, None, False
            self._waiting.clear()
            for unit in self._units:
                unit.fail(explain(error, self.port.endpoint))
            return
        self._connecting, self._connection, self._write = None, connection, connection.transport.write
        self._answered, self._opened_idle = False, self._asker is None
        if connection.lost:
            self._on_loss()
        elif self._asker:
            self._take_turn(self._asker)

    async def _open(self) -> _BusConnection:
        connection = _BusConnection(self._on_bytes, self._on_loss)
        async with self._scheduler.timeout(max(_CONNECT_S, *(unit.timeout for unit in self._units))):
            connection.transport = await self._open_port(connection)
        if pause_ms := max(unit.settings.connect_pause_ms for unit in self._units):
            try:
                await asyncio.sleep(pause_ms / 1000)
            except asyncio.CancelledError:
                connection.close()
                raise
        return connection

    async def _open_port(self, connection: _BusConnection) -> asyncio.Transport:
        if self._is_in_use():
            for wait in _REOPEN_WAITS_S:
                with suppress(ConnectionRefusedError):
                    return await self.port.open(connection, self._open_timeout)
                await asyncio.sleep(wait)
        return await self.port.open(connection, self._open_timeout)

    def _open_timeout(self) -> float | None:
        return self._asker.timeout if self._asker and self._framing.awaits_reply else None
