"""Modbus over UDP, against a scripted device that loses, doubles and cuts datagrams."""

import asyncio
import struct

import pytest
from pydantic import ValidationError

from tests.support.field import source, watching
from tests.support.modbus_device import REGISTERS, Asked, Device

POINTS = {"x": {"input_register": 0}, "far": {"input_register": 500}}


class DatagramDevice(Device, asyncio.DatagramProtocol):
    """Each of `mishaps` turns one reply into the datagrams that are sent in its place."""

    async def listen(self):
        loop, self.mishaps = asyncio.get_running_loop(), []
        self.socket, _ = await loop.create_datagram_endpoint(lambda: self, ("127.0.0.1", self.port))
        self.port = self.socket.get_extra_info("sockname")[1]

    @property
    def url(self):
        return f"modbus+udp://127.0.0.1:{self.port}"

    def datagram_received(self, frame, sender):
        self.frames.append(frame)
        asked = Asked(*struct.unpack(">BBHH", frame[6:]))
        if (pdu := self.reply(asked)) is not None:
            reply = frame[:4] + (1 + len(pdu)).to_bytes(2) + bytes((asked.unit,)) + pdu
            for datagram in self.mishaps.pop(0)(reply) if self.mishaps else [reply]:
                self.socket.sendto(datagram, sender)


@pytest.fixture
async def device():
    device = DatagramDevice()
    device.port = 0
    await device.listen()
    device.memory[REGISTERS, 500] = 7
    yield device
    device.socket.close()


@pytest.mark.parametrize(
    "mishap",
    [
        lambda reply: [],
        lambda reply: [reply] * 3,
        lambda reply: [reply[:-1], reply],
        lambda reply: [reply[:1]],
    ],
    ids=["lost", "tripled", "cut short", "one byte"],
)
async def test_one_spoilt_datagram_is_no_outage_and_gives_no_wrong_value(device, mishap):
    async with watching(source(device.url, POINTS, timeout_ms=1500)) as watch:
        await watch.sees("x", 0)
        device.mishaps.append(mishap)
        before, device.memory[REGISTERS, 0] = watch.now(), 0x0102
        change = await watch.sees("x", 0x0102)
        await watch.polls()
    assert device.frames[0] == bytes.fromhex("0001 0000 0006 01 04 0000 0001")
    assert (watch.states("link"), watch.values("x"), watch.values("far")) == ([True], [0, 0x0102], [7])
    assert change.time - change.uncertainty <= before <= change.time


async def test_silence_and_a_closed_port_are_outages_that_end(device):
    async with watching(source(device.url, POINTS, timeout_ms=600)) as watch:
        await watch.sees("x", 0)
        device.reply = lambda asked: None
        await watch.sees("x", None)
        device.reply = device.honest_reply
        await watch.sees("x", 0)
        device.socket.close()
        await watch.sees("x", None)
        await device.listen()
        await watch.sees("x", 0)
    assert [told.reason.code for told in watch.told("link") if not told.ok] == ["no-answer", "refused"]


def test_a_wide_value_must_fit_one_read():
    with pytest.raises(ValidationError, match="x takes four registers"):
        source("modbus+udp://127.0.0.1", {"x": {"input_register": 0, "type": "int64"}}, max_registers=2)
