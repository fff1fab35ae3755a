"""From the PDU of a reply to numbers and to plain words. No I/O."""

import struct
from collections.abc import Sequence

from pymodbus.pdu import DecodePDU

from pzsdiag_drivers.modbus.plan import Block, Slot
from pzsdiag_drivers.values import from_float32

DECODER = DecodePDU(is_server=False)
EXCEPTION_FLAG = 0x80
ILLEGAL_FUNCTION = 1
REFUSALS = (ILLEGAL_FUNCTION, 2, 3)
"""Exceptions that are about the addresses asked for, not about the device."""
BUSY = (5, 6)

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
_EXCEPTIONS = {
    1: "the device does not have this table",
    2: "the device has no such address",
    3: "the device refuses a read of this address or length",
    4: "the device reports a failure of its own",
    5: "the device is busy",
    6: "the device is busy",
    10: "the gateway has no path to this unit",
    11: "the gateway gets no answer from this unit",
}


def explain_exception(code: int) -> str:
    return f"{_EXCEPTIONS.get(code, 'the device refuses the read')} (Modbus exception {code:02X})"


def cells_of(block: Block, pdu: bytes) -> Sequence[int]:
    """The bits or the registers of a good reply."""
    response = DECODER.decode(pdu)
    return response.bits if block.of_bits else response.registers


def differing_bits(old: bytes, new: bytes) -> int:
    """To be matched with `Slot.mask`. Without an old reply, every bit differs."""
    return int.from_bytes(old[2:], "little") ^ int.from_bytes(new[2:], "little") if old else -1


def number_at(block: Block, slot: Slot, cells: Sequence[int]) -> float:
    if block.of_bits:
        return cells[slot.at]
    point = slot.point
    words = cells[slot.at : slot.at + point.width]
    if point.order in ("CDAB", "DCBA"):
        words = words[::-1]
    data = b"".join(
        word.to_bytes(2, "little" if point.order in ("BADC", "DCBA") else "big") for word in words
    )
    number: float = struct.unpack(_FORMATS[point.type], data)[0]
    return from_float32(number) if point.type == "float32" else number


def raw_at(block: Block, slot: Slot, cells: Sequence[int]) -> str:
    if block.of_bits:
        return str(int(cells[slot.at]))
    return " ".join(f"0x{word:04X}" for word in cells[slot.at : slot.at + slot.point.width])
