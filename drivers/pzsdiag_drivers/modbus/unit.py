"""One Modbus source: reads its blocks in turn, once a period, and reports what has changed."""

import time

from pzsdiag_drivers.host import Host
from pzsdiag_drivers.modbus import decoding
from pzsdiag_drivers.modbus.framing import Request, build_request
from pzsdiag_drivers.modbus.link import Link
from pzsdiag_drivers.modbus.plan import Block, plan_blocks
from pzsdiag_drivers.readings import Reading
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.source import Source
from pzsdiag_drivers.values import UnusableValueError, convert
from pzsdiag_drivers.wheel import NEVER

_REFUSED_RETRY_S = 3.0
# A device that has just accepted a connection, perhaps one of thousands, may be slow to serve it.
_FIRST_READ_GRACE_S = 1.5


class _Read:
    """A block, and what this unit last answered to it."""

    __slots__ = ("asked", "block", "pdu", "request", "rests_until", "timeout")

    def __init__(self, block: Block, unit: "Unit", asked: int = 0) -> None:
        port = unit.link.port
        self.block = block
        self.request = build_request(block, unit.settings.unit, port.rtu)
        self.timeout = unit.timeout + port.wire_time(block.size)
        self.pdu = b""
        self.asked = asked
        """When the last request that got a good reply was sent; 0 if the block is refused."""
        self.rests_until = 0.0


class Unit(Source):
    def __init__(self, settings: SourceSettings, host: Host, link: Link) -> None:
        super().__init__(settings, host)
        self.link = link
        self.timeout = settings.timeout_ms / 1000
        self.polling = False
        self.retry_at = 0.0
        self.mute = False
        self._reads = [_Read(block, self) for block in plan_blocks(tuple(settings.points.values()))]
        self._at = 0
        self._sent = self._poll_began = 0
        self._late_after = NEVER
        self._doubted = False
        self._late_reply_possible = False

    def start(self) -> None:
        self.link.join(self)
        self.host.wheel.add(self, self.settings.poll_ms)

    def close(self) -> None:
        self.polling = False
        self.host.wheel.remove(self)
        self.link.leave(self)

    def resend(self) -> None:
        if self.status.up:
            self.values = [None] * len(self.names)
            for read in self._reads:
                read.pdu = b""

    def raw(self, index: int) -> str:
        for read in self._reads:
            for slot in read.block.slots:
                if slot.index_in_source == index and read.pdu:
                    return decoding.raw_at(read.block, slot, decoding.cells_of(read.block, read.pdu))
        return ""

    def poll(self, late_after: float, missed: int) -> None:
        status = self.status
        if status.up:
            status.polls += 1 + missed
            status.late_polls += missed + self.polling
            if not self.polling:
                self._begin(late_after)

    def try_to_read(self) -> None:
        if not self.polling and self.host.wheel.awake >= self.retry_at:
            self._begin(NEVER)

    def next_request(self) -> tuple[Request, float]:
        """Called as the request goes out. Also returns the seconds to wait for the reply."""
        read = self._reads[self._at]
        self._sent = self.host.now()
        if self._at == 0:
            self._poll_began = self._sent
            if time.monotonic() > self._late_after:
                self.status.late_polls += 1
                self._late_after = NEVER
            if not self.status.up and not self.status.failures and len(self.link.units) == 1:
                return read.request, read.timeout + _FIRST_READ_GRACE_S
        return read.request, read.timeout

    def on_reply(self, pdu: bytes) -> None:
        read = self._reads[self._at]
        self.mute = False
        if self._late_reply_possible:
            # This may answer the request that timed out. The true answer is let pass unheard.
            self._late_reply_possible = self.polling = False
            self._retry_in(self.timeout)
        elif pdu[0] & decoding.EXCEPTION_FLAG:
            self._on_exception(read, pdu[1])
        else:
            if pdu != read.pdu:
                old, read.pdu = read.pdu, pdu
                if self.status.up:
                    now = self.host.now()
                    self._report_changes(read, old, now, now - (read.asked or now))
            read.asked = self._sent
            self._go_on()

    def on_timeout(self, *, heard_something: bool) -> None:
        self.mute, self._late_reply_possible = True, self.link.port.rtu
        cause = f"unit {self.settings.unit} gives no answer within {self.settings.timeout_ms} ms"
        if heard_something:
            cause += "; other bytes came, so check the protocol, the baud rate and the parity"
        self.fail(cause)

    def doubt(self, cause: str) -> None:
        """One spoilt reply costs one poll. A second in a row is an outage."""
        if self._doubted or not self.status.up:
            self.fail(cause)
        self._doubted, self.polling = True, False

    def fail(self, cause: str) -> None:
        self.polling = False
        super().fail(cause)
        self._retry_in(self.retry_wait())

    def _retry_in(self, seconds: float) -> None:
        self.retry_at = self.host.wheel.awake + seconds
        self.link.try_again()

    def _begin(self, late_after: float) -> None:
        self.polling, self._at, self._late_after = True, 0, late_after
        self.link.enqueue(self)

    def _go_on(self) -> None:
        reads = self._reads
        self._at += 1
        while (
            self._at < len(reads) and reads[self._at].rests_until > self.host.wheel.awake and self.status.up
        ):
            self._at += 1
        if self._at < len(reads):
            self.link.enqueue(self)
            return
        self.polling = self._doubted = False
        self.confirmed = self._poll_began
        if not self.status.up:
            self._report_baseline()

    def _on_exception(self, read: _Read, code: int) -> None:
        cause = decoding.explain_exception(code)
        if code in decoding.BUSY:
            self.doubt(cause)
        elif code not in decoding.REFUSALS:
            self.fail(cause)
        elif code != decoding.ILLEGAL_FUNCTION and (halves := read.block.halves()):
            self._reads[self._at : self._at + 1] = [_Read(half, self, read.asked) for half in halves]
            self.link.enqueue(self)
        else:
            read.pdu, read.rests_until = b"", self.host.wheel.awake + _REFUSED_RETRY_S
            for _, index, _, point in read.block.slots:
                causes = (f"{point.describe()}: {cause}", point.notation_hint())
                self.lose_point(index, "; ".join(filter(None, causes)), self._known_until(read))
            read.asked = 0
            self._go_on()

    def _known_until(self, read: _Read) -> int:
        return read.asked if self.status.up and read.asked else self.host.now()

    def _report_baseline(self) -> None:
        """Only after a whole poll, or a device that answers one block of two would come and go for ever."""
        now = self.host.now()
        self.come_up(now)
        for read in self._reads:
            if read.pdu:
                self._report_changes(read, b"", now, 0)

    def _report_changes(self, read: _Read, old: bytes, now: int, uncertainty: int) -> None:
        block, readings = read.block, []
        cells = decoding.cells_of(block, read.pdu)
        differing = decoding.differing_bits(old, read.pdu)
        for slot in [slot for slot in block.slots if slot.mask & differing]:
            _, index, _, point = slot
            try:
                value = convert(decoding.number_at(block, slot, cells), point)
            except UnusableValueError as error:
                self.lose_point(index, str(error), self._known_until(read))
                continue
            if self.take(index, value, point.deadband):
                readings.append(Reading(self.names[index], value, now, uncertainty))
        self.report(readings)
