"""From the PDU of a reply to numbers, or to the cause of a refusal. No I/O."""

import struct

from pzsdiag_drivers.causes import Cause
from pzsdiag_drivers.modbus.plan import Block, Slot

EXCEPTION_FLAG = 0x80
ILLEGAL_FUNCTION = 1
REFUSALS = (ILLEGAL_FUNCTION, 2, 3)
"""Exceptions that are about the addresses asked for, not about the device."""
BUSY = (5, 6)

# The function and the count of bytes stand before the data.
_DATA_START = 2
_FORMATS = {
    "uint16": ">H",
    "int16": ">h",
    "uint32": ">I",
    "int32": ">i",
    "float32": ">f",
    "uint64": ">Q",
    "int64": ">q",
    "float64": ">d",
}
_BUSY = ("the device is busy", "zařízení je zaneprázdněné")
_OTHER_EXCEPTION = ("the device refuses the read", "zařízení čtení odmítá")
_EXCEPTIONS = {
    1: ("the device does not have this table", "zařízení tuto tabulku nemá"),
    2: ("the device has no such address", "zařízení takovou adresu nemá"),
    3: (
        "the device refuses a read of this address or length",
        "zařízení odmítá čtení této adresy nebo délky",
    ),
    4: ("the device reports a failure of its own", "zařízení hlásí vlastní poruchu"),
    5: _BUSY,
    6: _BUSY,
    10: ("the gateway has no path to this unit", "brána nemá cestu k této jednotce"),
    11: ("the gateway gets no answer from this unit", "tato jednotka bráně neodpovídá"),
}


def explain_exception(code: int) -> Cause:
    en, cs = _EXCEPTIONS.get(code, _OTHER_EXCEPTION)
    return Cause("exception", f"{en} (Modbus exception {code:02X})", f"{cs} (výjimka Modbus {code:02X})")


def changed_slots(block: Block, old: bytes, new: bytes) -> list[Slot]:
    """Without an old reply, all have changed."""
    if not old:
        return list(block.slots)
    differing = int.from_bytes(old[_DATA_START:], "little") ^ int.from_bytes(new[_DATA_START:], "little")
    return [slot for slot in block.slots if slot.mask & differing]


def number_at(block: Block, slot: Slot, pdu: bytes) -> float:
    if block.of_bits:
        return pdu[_DATA_START + (slot.at >> 3)] >> (slot.at & 7) & 1
    order, words = slot.point.order, _words_at(slot, pdu)
    if order in ("CDAB", "DCBA"):
        words.reverse()
    data = b"".join(word[::-1] if order in ("BADC", "DCBA") else word for word in words)
    number: float = struct.unpack(_FORMATS[slot.point.type], data)[0]
    return number


def raw_at(block: Block, slot: Slot, pdu: bytes) -> str:
    if block.of_bits:
        return str(number_at(block, slot, pdu))
    return " ".join(f"0x{word.hex().upper()}" for word in _words_at(slot, pdu))


def _words_at(slot: Slot, pdu: bytes) -> list[bytes]:
    start = _DATA_START + 2 * slot.at
    return [pdu[at : at + 2] for at in range(start, start + 2 * slot.point.width, 2)]
