"""What goes over the wire, and what comes of it, against literal bytes."""

import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pzsdiag_drivers.modbus.plan import plan_blocks
from pzsdiag_drivers.point_settings import FUNCTIONS, PointSettings
from tests.support.field import source, watching
from tests.support.modbus_device import HOLDING, INPUTS, REGISTERS, Device
from tests.support.waiting import eventually


async def test_requests_are_the_four_reads_and_nothing_else(device):
    points = {table: {table: 0x0102} for table in FUNCTIONS}
    async with watching(source(device.url, points, unit=17)) as watch:
        await watch.polls()
    assert device.frames[0] == bytes.fromhex("0001 0000 0006 11 01 0102 0001")
    assert {frame[2:].hex(" ") for frame in device.frames} == {
        f"00 00 00 06 11 {function} 01 02 00 01" for function in ("01", "02", "03", "04")
    }


async def test_an_rtu_exchange():
    points = {"first": {"holding_register": 0x6B}, "last": {"holding_register": 0x6D}}
    async with Device(rtu=True) as device:
        device.send = lambda writer, _: writer.write(bytes.fromhex("11 03 06 AE41 5652 4340 49AD"))
        async with watching(source(device.url, points, unit=17)) as watch:
            await watch.sees("first", 0xAE41)
            await watch.sees("last", 0x4340)
    assert device.frames[0] == bytes.fromhex("11 03 006B 0003 7687")


async def test_bits_count_from_the_low_end_and_padding_is_ignored(any_device):
    any_device.reply = lambda _: bytes.fromhex("02 02 F5 FF")
    async with watching(source(any_device.url, {f"i{n}": {"discrete_input": n} for n in range(10)})) as watch:
        await watch.polls()
        any_device.reply = lambda _: bytes.fromhex("02 02 F5 03")
        await watch.polls()
    assert [reading.value for reading in watch.heard] == [1, 0, 1, 0, 1, 1, 1, 1, 1, 1]
    assert {type(reading.value) for reading in watch.heard} == {int}


@pytest.mark.parametrize(
    ("data", "settings", "value"),
    [
        ("4368 0000", {"type": "float32", "order": "ABCD"}, 232.0),
        ("0000 4368", {"type": "float32", "order": "CDAB"}, 232.0),
        ("6843 0000", {"type": "float32", "order": "BADC"}, 232.0),
        ("0000 6843", {"type": "float32", "order": "DCBA"}, 232.0),
        ("41D4 CCCD", {"type": "float32"}, 26.6),
        ("7FC0 0000", {"type": "float32"}, None),
        ("7F80 0000", {"type": "float32"}, None),
        ("FFFF FFFE", {"type": "int32"}, -2),
        ("0001 8000", {"type": "uint32", "order": "CDAB"}, 0x80000001),
        ("0002 0000", {"type": "uint32", "bit": 17}, 1),
        ("403A 8280 0000 0000", {"type": "float64"}, 26.509765625),
        ("0000 0000 8280 403A", {"type": "float64", "order": "CDAB"}, 26.509765625),
        ("3A40 8082 0000 0000", {"type": "float64", "order": "BADC"}, 26.509765625),
        ("0000 0000 8082 3A40", {"type": "float64", "order": "DCBA"}, 26.509765625),
        ("7FF8 0000 0000 0000", {"type": "float64"}, None),
        ("7FEF FFFF FFFF FFFF", {"type": "float64", "unknown_when": [0x7FEF_FFFF_FFFF_FFFF]}, None),
        ("FFFF FFFF FFFF FFFE", {"type": "int64"}, -2),
        ("8000 0000 0000 0000", {"type": "int64", "unknown_when": [0x8000_0000_0000_0000]}, None),
        ("0004 0003 0002 8001", {"type": "uint64", "order": "CDAB"}, 0x8001_0002_0003_0004),
        ("8000 0000 0000 0000", {"type": "uint64", "bit": 63}, 1),
        ("FFFE", {}, 65534),
        ("FF9C", {"type": "int16", "scale": 0.1}, -10),
        ("0A5B", {"scale": 0.01}, 26.51),
        ("0102", {"order": "BADC"}, 0x0201),
        ("8000", {"bit": 15}, 1),
        ("8000", {"bit": 0}, 0),
        ("8000", {"bit": 15, "invert": True}, 0),
    ],
)
async def test_registers(device, data, settings, value):
    data = bytes.fromhex(data)
    device.reply = lambda _: bytes((4, len(data))) + data
    async with watching(source(device.url, {"x": {"input_register": 0, **settings}})) as watch:
        await watch.sees("x", value)
    assert watch.states("link") == [True]
    assert watch.states("point") == ([False] if value is None else [])


async def test_40001_is_sent_as_written(device):
    async with watching(source(device.url, {"x": {"holding_register": 40001}})) as watch:
        await watch.sees("x", 0)
    assert device.asked[0] == (1, HOLDING, 40001, 1)


async def test_a_change_lies_within_its_uncertainty_and_only_changes_are_reported(device):
    points = {"relay": {"discrete_input": 0, "invert": True}, "still": {"discrete_input": 1}}
    async with watching(source(device.url, points)) as watch:
        await watch.sees("relay", 1)
        await watch.polls()
        quiet, confirmed = watch.now(), watch.field.confirmed_until()
        device.memory[INPUTS, 0] = 1
        change = await watch.sees("relay", 0)
        await watch.polls()
    assert confirmed <= change.time - change.uncertainty < quiet < change.time
    assert (watch.values("relay"), watch.values("still")) == ([1, 0], [0])


async def test_the_deadband_counts_from_the_last_reported_value(device):
    point = {"input_register": 0, "scale": 0.01, "deadband": 0.1}
    device.memory[REGISTERS, 0] = 2660
    async with watching(source(device.url, {"volts": point})) as watch:
        for word in (2660, 2664, 2669, 2670, 2661):
            device.memory[REGISTERS, 0] = word
            await watch.polls()
    assert watch.values("volts") == [26.6, 26.7]


async def test_a_reply_may_come_a_byte_at_a_time(any_device):
    def trickle(writer, frame):
        if frame:
            writer.write(frame[:1])
            asyncio.get_running_loop().call_later(0.002, trickle, writer, frame[1:])

    any_device.send = trickle
    any_device.memory[HOLDING, 0] = 0x0183
    async with watching(source(any_device.url, {"x": {"holding_register": 0}}, poll_ms=60_000)) as watch:
        await watch.sees("x", 0x0183)
    assert watch.states("link") == [True]


async def test_rtu_finds_its_reply_after_an_echo_and_noise():
    async with Device(rtu=True) as device:
        device.send = lambda writer, frame: writer.write(device.frames[-1] + b"\xff\x00" + frame)
        device.memory[HOLDING, 0x0200] = 7
        async with watching(source(device.url, {"x": {"holding_register": 0x0200}})) as watch:
            await watch.sees("x", 7)


@pytest.mark.parametrize(
    ("pdu", "cause"),
    [
        ("02 01 FF", "does not hold the 8 bytes"),
        ("02 08 FF", "does not hold the 8 bytes"),
        ("01 08 FFFFFFFFFFFFFFFF", "to function 1, not to 2"),
        ("82 04", "a failure of its own"),
    ],
)
async def test_a_reply_that_does_not_fit_its_request_is_no_value(device, pdu, cause):
    device.reply = lambda _: bytes.fromhex(pdu)
    async with watching(
        source(device.url, {"a": {"discrete_input": 0}, "z": {"discrete_input": 63}})
    ) as watch:
        await watch.sees("a", None)
    assert watch.values("a") == [None]
    assert cause in watch.told("link")[0].cause


async def test_one_spoilt_frame_costs_a_poll_and_two_are_an_outage():
    spoil = []
    async with Device(rtu=True) as device:
        device.send = lambda writer, frame: writer.write(
            frame[:3] + spoil.pop() + frame[4:] if spoil else frame
        )
        async with watching(source(device.url, {"x": {"coil": 0}})) as watch:
            await watch.sees("x", 0)
            spoil += [b"\x01"]
            await watch.polls(5)
            assert (spoil, watch.values("x")) == ([], [0])
            spoil += [b"\x01", b"\x01"]
            await eventually(lambda: watch.values("x") == [0, None, 0])
    assert "checksum" in watch.told("link")[1].cause


async def test_neighbours_share_a_read(device):
    points = {f"i{n}": {"discrete_input": n} for n in range(64)}
    points |= {f"r{n}": {"input_register": n} for n in (0, 5, 500)}
    async with watching(source(device.url, points)) as watch:
        await watch.polls()
    assert set(device.asked) == {(1, INPUTS, 0, 64), (1, REGISTERS, 0, 6), (1, REGISTERS, 500, 1)}


_points = st.one_of(
    st.builds(PointSettings, coil=st.integers(0, 5000)),
    st.builds(PointSettings, input_register=st.integers(0, 300), type=st.sampled_from(["uint16", "int32"])),
)


@given(st.lists(_points, min_size=1, max_size=80))
def test_any_plan_covers_each_point_once_within_the_limits_also_when_halved(points):
    planned = plan_blocks(tuple(points))
    halved = [half for block in planned for half in block.halves() or [block]]
    for blocks in (planned, halved):
        assert sorted(slot.index_in_source for block in blocks for slot in block.slots) == [
            *range(len(points))
        ]
        for block in blocks:
            assert block.count <= (2000 if block.of_bits else 125)
            for slot in block.slots:
                assert block.start + slot.at == points[slot.index_in_source].location[1]
                assert 0 <= slot.at <= block.count - slot.point.width
