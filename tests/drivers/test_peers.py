"""The drivers against servers that share no code with them: libmodbus and node-opcua."""

import os
import termios

import pytest
import pytest_asyncio

from pzsdiag.core.times import MILLISECOND
from tests.support.field import Cable, serial_pair, source, watching
from tests.support.opcua_device import NAMESPACE, PASSWORD, make_identity
from tests.support.peers import libmodbus_server, node_opcua_server
from tests.support.waiting import eventually, free_port

pytestmark = pytest.mark.asyncio(loop_scope="module")

WIRED = {
    "coil": {"coil": 9},
    "input": {"discrete_input": 3, "invert": True},
    "volts": {"input_register": 0, "scale": 0.01},
    "float": {"holding_register": 10, "type": "float32", "order": "CDAB"},
    "last": {"holding_register": 999},
    "beyond": {"holding_register": 1000},
}
NODES = {name.lower(): {"node": f"nsu={NAMESPACE};s={name}"} for name in ("Occupied", "Axles", "Volts")}


async def operate(plc, watch):
    await watch.sees("input", 1)
    for change, point, value in [
        (("coil", 9, 1), "coil", 1),
        (("discrete_input", 3, 1), "input", 0),
        (("input_register", 0, 2651), "volts", 26.51),
        (("holding_register", 11, 0x4368), "float", 232.0),
        (("holding_register", 999, 65535), "last", 65535),
    ]:
        await plc.set(*change)
        await watch.sees(point, value)
    assert [one.point for one in watch.told("point")] == ["beyond"]


async def test_libmodbus_over_tcp_and_through_a_restart():
    port = free_port()
    async with watching() as watch:
        async with libmodbus_server(port) as plc:
            await watch.field.apply([source(plc.url, WIRED)])
            await operate(plc, watch)
        await watch.sees("coil", None)
        async with libmodbus_server(port):
            await watch.sees("coil", 0)
            assert watch.states("link") == [True, False, True]


async def test_libmodbus_on_a_serial_port_that_comes_and_goes(tmp_path):
    async with watching(source(f"modbus+rtu://{tmp_path}/ours", WIRED)) as watch:
        await watch.sees("coil", None)
        assert "there is no serial port" in watch.told("link")[0].cause
        await watch.field.apply([])
        async with serial_pair(tmp_path) as (ours, theirs), libmodbus_server(device=theirs) as plc:
            await watch.field.apply([source(f"modbus+rtu://{ours}", WIRED)])
            await operate(plc, watch)
        await watch.sees("coil", None)


async def test_two_sources_share_a_serial_port(tmp_path):
    async with serial_pair(tmp_path) as (ours, theirs), libmodbus_server(device=theirs) as plc:
        sources = [source(f"modbus+rtu://{ours}", {name: WIRED[name]}, name) for name in ("coil", "input")]
        async with watching(*sources) as watch:
            await plc.set("coil", 9, 1)
            await watch.sees("coil", 1)
            await watch.sees("input", 1)
    assert all(condition.ok for condition in watch.conditions)


async def test_the_serial_settings_reach_the_port(tmp_path):
    async with serial_pair(tmp_path) as (ours, theirs), libmodbus_server(device=theirs):
        async with watching(source(f"modbus+rtu://{ours}", WIRED, baud=19200, stop_bits=2)) as watch:
            await watch.sees("coil", 0)
            port = os.open(ours, os.O_RDONLY | os.O_NOCTTY)
            _, _, flags, _, speed, *_ = termios.tcgetattr(port)
            os.close(port)
        assert (speed, flags & termios.CSTOPB) == (termios.B19200, termios.CSTOPB)


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    return tmp_path_factory.mktemp("pki")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def node_server(pki):
    async with node_opcua_server(pki) as server:
        yield server


@pytest_asyncio.fixture(loop_scope="module")
async def counters(node_server):
    await node_server.set(("Occupied", False), ("Axles", 0), ("Volts", 0))
    return node_server


async def test_node_opcua_delivers_every_quick_change(counters):
    async with watching(source(counters.url, NODES)) as watch:
        await watch.sees("axles", 0)
        before = watch.now()
        await counters.set(*(("Axles", count) for count in range(1, 288)))
        after = watch.now()
        await counters.set(("Volts", 26.6), ("Occupied", None))
        await watch.sees("volts", 26.6)
        await watch.sees("occupied", None)
    first, *_, last = watch.of("axles")[1:]
    assert watch.values("axles") == [*range(288)]
    assert before - MILLISECOND <= first.time < last.time
    assert last.time - last.uncertainty <= after
    assert (watch.states("link"), watch.states("clock")) == ([True], [True])
    assert await counters.sessions() == 0


async def test_node_opcua_loses_nothing_when_the_connection_drops(counters):
    async with Cable(counters.url) as cable, watching(source(cable.url, NODES)) as watch:
        await watch.sees("axles", 0)
        await watch.polls(1)
        cable.losing = True
        await counters.set(("Axles", 1), ("Axles", 2))
        await eventually(lambda: cable.lost)
        await counters.set(("Axles", 3))
        cable.cut()
        cable.losing = False
        await counters.set(("Axles", 4))
        await watch.sees("axles", 4)
        assert await counters.sessions() == 1
    assert (watch.values("axles"), watch.states("link"), cable.accepted) == ([0, 1, 2, 3, 4], [True], 2)


@pytest.mark.parametrize("mode", ["Sign", "SignAndEncrypt"])
async def test_node_opcua_with_a_login_and_a_pinned_certificate(counters, pki, tmp_path, mode):
    certificate, key = make_identity(tmp_path, "monitor")
    (tmp_path / "password").write_text(f"{PASSWORD}\n")
    settings = {
        "security": "Basic256Sha256",
        "security_mode": mode,
        "server_certificate_file": str(pki / "own/certs/certificate.pem"),
        "client_certificate_file": certificate,
        "client_key_file": key,
        "username": "monitor",
        "password_file": str(tmp_path / "password"),
    }
    async with watching(source(counters.url, NODES, **settings)) as watch:
        await eventually(lambda: watch.conditions)
        assert watch.field.status["plc"].cause == ""
        await counters.set(("Occupied", True))
        await watch.sees("occupied", 1)
