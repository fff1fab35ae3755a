"""Requests as bytes, and finding the one reply that answers the last of them. No I/O.

pymodbus builds the frames. It does not check a reply against its request, so that is done here.
"""

from functools import lru_cache
from typing import NamedTuple

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from pzsdiag_drivers.modbus.decoding import DECODER, EXCEPTION_FLAG
from pzsdiag_drivers.modbus.plan import Block

_READS = (ReadCoilsRequest, ReadDiscreteInputsRequest, ReadHoldingRegistersRequest, ReadInputRegistersRequest)
_REQUESTS = {read.function_code: read for read in _READS}
_LONGEST_RTU_FRAME = 256


class GarbledError(Exception):
    """What came cannot be trusted. The message says why, in plain words."""


class Request(NamedTuple):
    frame: bytes
    """For TCP, without the transaction id."""
    good_head: bytes
    """How a good reply begins: the unit, the function and the count of bytes."""


@lru_cache(maxsize=4096)
def build_request(block: Block, unit: int, rtu: bool) -> Request:
    read = _REQUESTS[block.function](address=block.start, count=block.count, dev_id=unit)
    frame = FramerRTU(DECODER).buildFrame(read) if rtu else FramerSocket(DECODER).buildFrame(read)[2:]
    return Request(frame, bytes((unit, block.function, block.size)))


class TcpFraming:
    """A transaction id tells a late reply from the one that is awaited."""

    def __init__(self) -> None:
        self._number = 0
        self._id = b""
        self._buffer = b""

    def ask(self, request: Request) -> bytes:
        # Never 0, which is also what a device that ignores the id sends back.
        self._number = self._number % 0xFFFF + 1
        self._id = self._number.to_bytes(2)
        return self._id + request.frame

    def answer(self, data: bytes, request: Request | None) -> bytes | None:
        """The PDU that answers the request, once all of it has come."""
        data = self._buffer + data
        frame = None
        while len(data) >= 6:
            end = 6 + data[5]
            if data[2:5] != b"\0\0\0" or end < 9:
                self._buffer = b""
                raise GarbledError(
                    "the reply is not Modbus TCP; a serial converter may need modbus+rtu-tcp://"
                )
            if len(data) < end:
                break
            if data[:2] == self._id:
                frame = data[6:end]
            data = data[end:]
        self._buffer = data
        if frame is None or request is None:
            return None
        if frame[:3] != request.good_head or len(frame) != 3 + frame[2]:
            _check_exception(frame, request)
        return frame[1:]


def _check_exception(frame: bytes, request: Request) -> None:
    unit, function, size = request.good_head
    if frame[0] != unit:
        raise GarbledError(f"unit {frame[0]} answered in place of unit {unit}")
    if frame[1] == function:
        raise GarbledError(f"the reply does not hold the {size} bytes of data that were asked for")
    if frame[1] != function | EXCEPTION_FLAG:
        raise GarbledError(f"the reply is to function {frame[1] & ~EXCEPTION_FLAG}, not to {function}")


class RtuFraming:
    """There are no ids, so the reply is sought by its shape among noise, echoes and other units' frames."""

    def __init__(self) -> None:
        self._buffer = b""

    def ask(self, request: Request) -> bytes:
        self._buffer = b""
        return request.frame

    def answer(self, data: bytes, request: Request | None) -> bytes | None:
        """The PDU that answers the request, once all of it has come."""
        if request is None:
            return None
        # Some two-wire adapters hear their own request.
        data = self._buffer = (self._buffer[-_LONGEST_RTU_FRAME:] + data).removeprefix(request.frame)
        unit, function, size = request.good_head
        shapes = ((request.good_head, size + 5), (bytes((unit, function | EXCEPTION_FLAG)), 5))
        found = [(data.index(head), length) for head, length in shapes if head in data]
        if not found:
            return None
        start, length = min(found)
        frame = data[start : start + length]
        if len(frame) < length:
            return None
        if not FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
            raise GarbledError("the reply has a wrong checksum: check the wiring and its termination")
        return frame[1:-2]
