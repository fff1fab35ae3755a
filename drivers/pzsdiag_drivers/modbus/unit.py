"""One Modbus source: reads its blocks in turn, once a period, and reports what has changed."""

from typing import Protocol

from pzsdiag_drivers.causes import Cause, Words
from pzsdiag_drivers.context import DriverContext
from pzsdiag_drivers.modbus import decoding
from pzsdiag_drivers.modbus.framing import ReadRequest, build_request
from pzsdiag_drivers.modbus.plan import Block, Slot, plan_blocks
from pzsdiag_drivers.modbus.port import Port
from pzsdiag_drivers.modbus.strays import MOST_REPEATS, StrayGuard
from pzsdiag_drivers.readings import Reading
from pzsdiag_drivers.scheduler import NEVER, PollTick
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.source import SourceDriver
from pzsdiag_drivers.values import UnusableValueError, convert

_REFUSED_RETRY_S = 3.0
# Reads that were divided are tried whole again, after waits that double from the first to the longest.
_FIRST_MERGE_WAIT_S, _LONGEST_MERGE_WAIT_S = 2.0, 300.0
# A device that has just accepted a connection, perhaps one of thousands, may be slow to serve it.
_FIRST_READ_GRACE_S = 1.5

_NO_ANSWER = Cause(
    "no-answer",
    "unit {unit} gives no answer within {ms} ms to {read}",
    "jednotka {unit} neodpovídá do {ms} ms na dotaz: {read}",
)
_OTHER_BYTES = Words(
    "other bytes came, so check the protocol, the baud rate and the parity",
    "přišla jiná data, zkontrolujte tedy protokol, rychlost a paritu",
)
_BRIDGES = Words(
    "this read bridges addresses that are not mapped, which max_gap = 0 prevents",
    "dotaz zahrnuje i nemapované adresy, čemuž zabrání max_gap = 0",
)
_CONTRADICTORY = Cause(
    "strays",
    "the replies to {read} contradict each other; frames may come late or twice",
    "odpovědi na dotaz ({read}) si odporují; rámce možná chodí pozdě nebo dvakrát",
)


class Carrier(Protocol):
    """What a unit needs of its bus."""

    port: Port
    guard: StrayGuard

    @property
    def shared(self) -> bool: ...
    def join(self, unit: "Unit") -> None: ...
    def leave(self, unit: "Unit") -> None: ...
    def ask(self, unit: "Unit", tick: PollTick | None = None) -> None: ...
    def ask_again(self, unit: "Unit") -> None: ...
    def retry_soon(self) -> None: ...


class _BlockState:
    """A block, and what this unit last answered to it."""

    __slots__ = ("asked", "asked_before", "block", "pdu", "request", "rests_until", "timeout")

    def __init__(self, block: Block, request: ReadRequest, timeout: float, asked: int) -> None:
        self.block, self.request, self.timeout = block, request, timeout
        self.pdu = b""
        self.asked = self.asked_before = asked
        """When the last two requests that got a good reply were sent; 0 if the block is refused."""
        self.rests_until = 0.0


class Unit(SourceDriver):
    __slots__ = (
        *("_at", "_bus", "_by_id", "_doubted", "_heard", "_late_reply_possible", "_merge_at", "_merge_wait"),
        *("_plan", "_poll_began", "_reads", "late_after", "mute", "pause", "polling", "reply_timeout"),
        *("request", "retry_at", "timeout"),
    )

    def __init__(self, settings: SourceSettings, context: DriverContext, bus: Carrier) -> None:
        super().__init__(settings, context)
        self._bus = bus
        self._by_id = not (bus.port.rtu or settings.ignore_transaction_id)
        self.timeout = settings.timeout_ms / 1000
        self.pause = max(settings.pause_ms / 1000, bus.port.silence)
        """How long the line must have been quiet before a request."""
        self.polling = self.mute = False
        self.retry_at = 0.0
        self.late_after = NEVER
        self._plan = plan_blocks(tuple(settings.points.values()), settings.max_gap, settings.max_registers)
        self._reads = [self._read_of(block, 0) for block in self._plan]
        self._at = self._poll_began = 0
        self.request, self.reply_timeout = self._reads[0].request, self.timeout
        """The request and the timeout of the read at `_at`."""
        self._heard: tuple[bytes, ...] = ()
        """The replies to that read that are not yet believed."""
        self._merge_at, self._merge_wait = NEVER, _FIRST_MERGE_WAIT_S
        self._doubted = self._late_reply_possible = False

    def start(self) -> None:
        self._bus.join(self)
        self.context.scheduler.add(self, self.settings.poll_ms)

    def close(self) -> None:
        self.polling = False
        self.context.scheduler.remove(self)
        self._bus.leave(self)

    def resend(self) -> None:
        if self.status.up:
            self.values = [None] * len(self.names)
            for read in self._reads:
                read.pdu = b""

    def raw(self, index: int) -> str:
        for read in self._reads:
            if read.pdu and (slot := read.block.slot_of.get(index)):
                return decoding.raw_at(read.block, slot, read.pdu)
        return ""

    def poll(self, tick: PollTick) -> None:
        status = self.status
        if not status.up:
            return
        status.polls += 1
        if tick.missed:
            status.polls += tick.missed
            status.late_polls += tick.missed
        if self.polling:
            status.late_polls += 1
            return
        if self._at or self._merge_at < NEVER:
            self._rewind()
        self.polling, self.late_after = True, tick.late_after
        self._bus.ask(self, tick)

    def try_to_read(self) -> None:
        if not self.polling and self.context.scheduler.awake >= self.retry_at:
            self._rewind()
            if not self.status.failures and not self._bus.shared:
                self.reply_timeout += _FIRST_READ_GRACE_S
            self.polling, self.late_after = True, NEVER
            self._bus.ask(self)

    def on_reply(self, pdu: bytes, sent: int, took_s: float) -> None:
        status, read = self.status, self._reads[self._at]
        status.reply_s = took_s
        if took_s > status.slowest_reply_s:
            status.slowest_reply_s = took_s
        if not self._at:
            self._poll_began = sent
        plain = pdu == read.pdu and status.up and (self._by_id or not (self._heard or self._bus.guard.wary))
        if not plain and not self._take_reply(read, pdu):
            return
        read.asked_before, read.asked = read.asked, sent
        if len(self._reads) == 1 and status.up:
            self.polling = self._doubted = False
            self.confirmed = sent
        else:
            self._go_on()

    def explain_silence(self, *, heard_something: bool) -> Cause:
        settings, read = self.settings, self._reads[self._at]
        cause = _NO_ANSWER.format(unit=settings.unit, ms=settings.timeout_ms, read=read.block.address)
        if heard_something:
            return cause.with_hint(_OTHER_BYTES)
        return cause.with_hint(_BRIDGES if not read.asked and read.block.bridges_a_gap else None)

    def on_timeout(self, cause: Cause) -> None:
        self.mute, self._late_reply_possible = True, not self._by_id
        self.fail(cause)

    def doubt(self, cause: Cause) -> None:
        """One spoilt reply costs one poll. A second in a row is an outage."""
        if self._doubted or not self.status.up:
            self.fail(cause)
        self._doubted, self.polling, self._heard = True, False, ()

    def fail(self, cause: Cause) -> None:
        super().fail(cause)
        self._retry_in(self.retry_wait())

    def _retry_in(self, seconds: float) -> None:
        self.polling, self._heard = False, ()
        self.retry_at = self.context.scheduler.awake + seconds
        self._bus.retry_soon()

    def _read_of(self, block: Block, asked: int) -> _BlockState:
        port = self._bus.port
        request = build_request(block, self.settings.unit, rtu=port.rtu, by_id=self._by_id)
        return _BlockState(block, request, self.timeout + port.wire_time(block.size), asked)

    def _turn_to(self, at: int) -> None:
        read = self._reads[at]
        self._at, self.request, self.reply_timeout = at, read.request, read.timeout

    def _rewind(self) -> None:
        """Back to the first read. A device may have refused a read only for a while, as when it boots."""
        if self.context.scheduler.awake >= self._merge_at:
            asked = min((read.asked for read in self._reads if read.asked), default=0)
            whole = {read.block: read for read in self._reads}
            self._reads = [whole.get(block) or self._read_of(block, asked) for block in self._plan]
            self._merge_at = NEVER
            self._merge_wait = min(2 * self._merge_wait, _LONGEST_MERGE_WAIT_S)
        self._turn_to(0)

    def _go_on(self) -> None:
        awake = self.context.scheduler.awake
        for at in range(self._at + 1, len(self._reads)):
            if self._reads[at].rests_until <= awake or not self.status.up:
                self._turn_to(at)
                self._bus.ask(self)
                return
        self.polling = self._doubted = False
        self.confirmed = self._poll_began
        if not self.status.up:
            self._turn_to(0)
            self._report_baseline()

    def _take_reply(self, read: _BlockState, pdu: bytes) -> bool:
        """Takes a reply that is not a plain repetition of the last. Returns whether it is
        good and believed."""
        self.mute = False
        if self._late_reply_possible:
            # This may be the late answer to the request that timed out. So it is dropped, and the unit waits
            # until the true answer has gone by too.
            self._late_reply_possible = False
            self._retry_in(self.timeout)
            return False
        if pdu[0] & decoding.EXCEPTION_FLAG:
            self._heard = ()
            self._on_exception(read, pdu[1])
            return False
        if not self._by_id and not self._is_believed(read, pdu):
            return False
        if read.rests_until:
            read.rests_until, self._merge_at, self._merge_wait = 0, 0, _FIRST_MERGE_WAIT_S / 2
        old, read.pdu = read.pdu, pdu
        if self.status.up:
            now = self.context.now()
            self._report_changes(read, old, now, now - self._last_seen(read, now))
        return True

    def _is_believed(self, read: _BlockState, pdu: bytes) -> bool:
        """If the reply is not believed, this repeats the read or gives up the poll."""
        guard, heard, self._heard = self._bus.guard, (*self._heard, pdu), ()
        old = read.pdu if self.status.up else b""
        changed = decoding.changed_slots(read.block, old, pdu)
        if any(self._has_news(read.block, slot, pdu) for slot in changed):
            if guard.believes_news(read.request, heard):
                return True
        elif guard.believes_no_news(read.request, heard):
            return True
        if len(heard) < MOST_REPEATS:
            self._heard = heard
            self._bus.ask_again(self)
        else:
            self.doubt(_CONTRADICTORY.format(read=read.block.address))
        return False

    def _has_news(self, block: Block, slot: Slot, pdu: bytes) -> bool:
        _, index, _, point = slot
        try:
            value = convert(decoding.number_at(block, slot, pdu), point, 16 * point.width)
        except UnusableValueError:
            return self.values[index] is not None
        return self.is_news(index, value, point.deadband)

    def _on_exception(self, read: _BlockState, code: int) -> None:
        cause = decoding.explain_exception(code)
        awake = self.context.scheduler.awake
        if code in decoding.BUSY:
            self.doubt(cause)
        elif code not in decoding.REFUSALS:
            self.fail(cause)
        elif code != decoding.ILLEGAL_FUNCTION and (halves := read.block.halves()):
            self._reads[self._at : self._at + 1] = [self._read_of(half, read.asked) for half in halves]
            self._merge_at = min(self._merge_at, awake + self._merge_wait)
            self._turn_to(self._at)
            self._bus.ask(self)
        else:
            now = self.context.now()
            read.pdu, read.rests_until = b"", awake + _REFUSED_RETRY_S
            for _, index, _, point in read.block.slots:
                told = cause.about(point.address).with_hint(point.notation_warning)
                self.lose_point(index, told, self._last_seen(read, now))
            read.asked = 0
            self._go_on()

    def _last_seen(self, read: _BlockState, now: int) -> int:
        """When the block surely still held its old values. A stray may have stood in for its last reply."""
        if not self.status.up or not read.asked:
            return now
        if not self._by_id and self._bus.guard.wary:
            return read.asked_before or read.asked
        return read.asked

    def _report_baseline(self) -> None:
        """The unit is up only after a whole poll, or one that answers only some blocks
        would flap for ever."""
        now = self.context.now()
        self.come_up(now)
        for read in self._reads:
            read.asked_before = read.asked
            if read.pdu:
                self._report_changes(read, b"", now, 0)

    def _report_changes(self, read: _BlockState, old: bytes, now: int, uncertainty: int) -> None:
        block, pdu, readings = read.block, read.pdu, []
        for slot in decoding.changed_slots(block, old, pdu):
            _, index, _, point = slot
            value = decoding.number_at(block, slot, pdu)
            try:
                if block.of_bits:
                    value = int(value != point.invert)
                else:
                    value = self.decode(index, point, value, 16 * point.width)
            except UnusableValueError as error:
                self.lose_point(index, error.cause, now - uncertainty)
                continue
            if self.take(index, value, point.deadband):
                readings.append(Reading(self.names[index], value, now, uncertainty))
        self.report(readings)
