"""Requests as bytes, and finding the one reply that answers the last of them. No I/O.

pymodbus builds the frames. It does not check a reply against its request, so that is done here.
"""

from functools import lru_cache
from typing import NamedTuple

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from pzsdiag_drivers.causes import Cause, CausedError
from pzsdiag_drivers.modbus.decoding import EXCEPTION_FLAG
from pzsdiag_drivers.modbus.plan import Block

SHORTEST_FRAME = 5

_DECODER = DecodePDU(is_server=False)
_READS = (ReadCoilsRequest, ReadDiscreteInputsRequest, ReadHoldingRegistersRequest, ReadInputRegistersRequest)
_REQUESTS = {read.function_code: read for read in _READS}
_LONGEST_RTU_FRAME = 256
# A TCP frame begins with two bytes each of transaction id, protocol and length.
TCP_HEADER = 6
# The transaction ids in a ring. None is 0, which is what a device that ignores the id sends back.
_IDS = [number.to_bytes(2) for number in range(1, 4096)]
_NEXT_ID = dict(zip(_IDS, [*_IDS[1:], _IDS[0]], strict=True))

_NOT_TCP = Cause(
    "not-modbus-tcp",
    "the reply is not Modbus TCP; a serial converter may need modbus+rtu-tcp://",
    "odpověď není Modbus TCP; sériový převodník může vyžadovat modbus+rtu-tcp://",
)
_WRONG_UNIT = Cause(
    "wrong-unit",
    "unit {answered} answered in place of unit {asked}",
    "místo jednotky {asked} odpověděla jednotka {answered}",
)
_WRONG_SIZE = Cause(
    "wrong-size",
    "the reply does not hold the {size} bytes of data that were asked for",
    "odpověď nemá požadovanou délku dat ({size} B)",
)
_WRONG_FUNCTION = Cause(
    "wrong-function",
    "the reply is to function {answered}, not to {asked}",
    "odpověď patří k funkci {answered}, ne {asked}",
)
_WRONG_CHECKSUM = Cause(
    "checksum",
    "the reply has a wrong checksum: check the wiring and its termination",
    "odpověď má chybný kontrolní součet: zkontrolujte vedení a jeho zakončení",
)
_WRONG_ID = Cause(
    "transaction-id",
    "the reply has transaction id {answered}, not that of its request; "
    "if the device always does so, set ignore_transaction_id = true",
    "odpověď má číslo transakce {answered}, jiné než dotaz; "
    "dělá-li to zařízení vždy, nastavte ignore_transaction_id = true",
)


class GarbledError(CausedError):
    """What came cannot be trusted."""


class ReadRequest(NamedTuple):
    frame: bytes
    """For TCP, without the transaction id."""
    shape: bytes
    """How a good reply begins: the unit, the function and the count of bytes."""
    tcp_head: bytes
    """Over TCP, all that stands between the transaction id of a good reply and its data."""
    tcp_length: int
    by_id: bool
    """Whether a transaction id ties the reply to the request. If not, only its shape does."""


@lru_cache(maxsize=4096)
def build_request(block: Block, unit: int, *, rtu: bool, by_id: bool) -> ReadRequest:
    read = _REQUESTS[block.function](address=block.start, count=block.count, dev_id=unit)
    frame = FramerRTU(_DECODER).buildFrame(read) if rtu else FramerSocket(_DECODER).buildFrame(read)[2:]
    shape = bytes((unit, block.function, block.size))
    length = len(shape) + block.size
    return ReadRequest(frame, shape, length.to_bytes(4) + shape, TCP_HEADER + length, by_id)


class Framing:
    """Follows the bytes of one connection after another. One request is open at a time."""

    __slots__ = ("_buffer", "_request", "near_miss", "spare_bytes")

    def __init__(self) -> None:
        self._buffer = b""
        self._request: ReadRequest | None = None
        self.near_miss: Cause | None = None
        """What was wrong with a frame that would otherwise have answered the open request."""
        self.spare_bytes = 0
        """How many bytes have come that answer nothing. Whoever reads this resets it."""

    def ask(self, request: ReadRequest) -> bytes:
        """The bytes to send."""
        raise NotImplementedError

    def answer(self, data: bytes) -> bytes | None:
        """The PDU that answers the open request, once all of it has come. Raises GarbledError."""
        raise NotImplementedError

    @property
    def awaits_reply(self) -> bool:
        return self._request is not None

    def give_up(self) -> None:
        """Forgets the open request, and any part of a frame: the next reply must not complete it."""
        self._request = self.near_miss = None
        self._buffer = b""


class TcpFraming(Framing):
    """A transaction id tells a late reply from the one that is awaited."""

    __slots__ = ("_id",)

    def __init__(self) -> None:
        super().__init__()
        self._id = _IDS[-1]

    def ask(self, request: ReadRequest) -> bytes:
        self._id = _NEXT_ID[self._id]
        self._request, self.near_miss = request, None
        return self._id + request.frame

    def answer(self, data: bytes) -> bytes | None:
        request = self._request
        # Nearly always, exactly the good reply comes, in one piece.
        if (
            request is not None
            and len(data) == request.tcp_length
            and data[:9] == self._id + request.tcp_head
            and not self._buffer
        ):
            self._request = None
            return data[7:]
        reply = None
        for frame in self._whole_frames(data):
            if reply is None and self._is_reply(frame):
                reply = frame[TCP_HEADER:]
            else:
                self.spare_bytes += len(frame)
        if reply is None or request is None:
            return None
        self._request = None
        if reply[:3] != request.shape or len(reply) != 3 + reply[2]:
            _check_exception(reply, request)
        return reply[1:]

    def _whole_frames(self, data: bytes) -> list[bytes]:
        data, self._buffer, frames = self._buffer + data, b"", []
        # What follows a frame is checked from its first bytes: it shows up a frame that was cut short.
        while len(data) > 2:
            if any(data[2:5]) or (len(data) >= TCP_HEADER and data[5] < 3):
                raise GarbledError(_NOT_TCP)
            if len(data) < TCP_HEADER or len(data) < (end := TCP_HEADER + data[5]):
                break
            frames.append(data[:end])
            data = data[end:]
        self._buffer = data
        return frames

    def _is_reply(self, frame: bytes) -> bool:
        if (request := self._request) is None:
            return False
        fits = frame[TCP_HEADER:].startswith((request.shape, _exception_shape(request)))
        if not request.by_id:
            return fits
        if fits and frame[:2] != self._id:
            self.near_miss = _WRONG_ID.format(answered=int.from_bytes(frame[:2]))
        return frame[:2] == self._id


class RtuFraming(Framing):
    """There are no ids, so the reply is sought by its shape among noise, echoes and other units' frames."""

    __slots__ = ()

    def ask(self, request: ReadRequest) -> bytes:
        self._request, self._buffer = request, b""
        return request.frame

    def answer(self, data: bytes) -> bytes | None:
        if (request := self._request) is None:
            self.spare_bytes += len(data)
            return None
        # Some two-wire adapters hear their own request, which can begin just as its reply does.
        data = self._buffer = (self._buffer[-_LONGEST_RTU_FRAME:] + data).replace(request.frame, b"")
        spoilt, refusal = False, _exception_shape(request)
        for start in range(len(data)):
            if data.startswith(request.shape, start):
                end = start + SHORTEST_FRAME + request.shape[2]
            elif data.startswith(refusal, start):
                end = start + SHORTEST_FRAME
            else:
                continue
            if end > len(data) or request.frame.startswith(data[start:]):
                break
            if FramerRTU.check_CRC(data[start : end - 2], int.from_bytes(data[end - 2 : end])):
                self._request = None
                self.spare_bytes += len(data) - end
                return data[start + 1 : end - 2]
            spoilt = True
        if spoilt:
            raise GarbledError(_WRONG_CHECKSUM)
        return None


def _exception_shape(request: ReadRequest) -> bytes:
    return bytes((request.shape[0], request.shape[1] | EXCEPTION_FLAG))


def _check_exception(reply: bytes, request: ReadRequest) -> None:
    unit, function, size = request.shape
    if reply[0] != unit:
        raise GarbledError(_WRONG_UNIT.format(answered=reply[0], asked=unit))
    if reply[1] == function:
        raise GarbledError(_WRONG_SIZE.format(size=size))
    if reply[1] != function | EXCEPTION_FLAG:
        raise GarbledError(_WRONG_FUNCTION.format(answered=reply[1] & ~EXCEPTION_FLAG, asked=function))
