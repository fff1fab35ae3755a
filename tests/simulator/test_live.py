"""The servers, read with literal bytes and with a plain OPC UA client."""

import asyncio
import socket
from urllib.parse import urlsplit

import pytest
from asyncua import Client

from pzsdiag.core.errors import InputError
from pzsdiag.core.times import HOUR, from_datetime
from pzsdiag.simulator.live.endpoints import endpoints_of
from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import with_tables
from pzsdiag_drivers.settings import SourceSettings
from tests.support.commands import DATA
from tests.support.waiting import ManualClock, eventually


def p3376(*sources):
    site = load_site(DATA / "p3376.toml")
    return with_tables(site, source=sources) if sources else site


def source(points, url="modbus+tcp://127.0.0.1:5020", name="relays", unit=1):
    return SourceSettings(id=name, url=url, unit=unit, points=points)


async def exchange(simulator, request):
    reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(simulator.site.source[0].url).port)
    writer.write(bytes.fromhex(request))
    reply = await reader.read(300)
    writer.close()
    await writer.wait_closed()
    return reply


async def ask(simulator, pdu, unit="01"):
    return (await exchange(simulator, f"0001 0000 0006 {unit} {pdu}"))[7:].hex(" ")


async def variable(client, name):
    return client.get_node(f"ns={await client.get_namespace_index('urn:example:counters')};s={name}")


@pytest.mark.parametrize(
    ("mapping", "value", "pdu", "reply"),
    [
        ({"input_register": 2, "scale": 0.01}, 27.2, "04 0002 0001", "04 02 0a a0"),
        ({"holding_register": 0, "type": "int16", "scale": 0.1}, -1, "03 0000 0001", "03 02 ff f6"),
        (
            {"input_register": 0, "type": "float64", "order": "DCBA"},
            232,
            "04 0000 0004",
            "04 08 00 00 00 00 00 00 6d 40",
        ),
        ({"input_register": 0, "type": "float32"}, 232, "04 0000 0002", "04 04 43 68 00 00"),
        ({"input_register": 0, "type": "float32", "order": "CDAB"}, 232, "04 0000 0002", "04 04 00 00 43 68"),
        ({"input_register": 0, "type": "float32", "order": "BADC"}, 232, "04 0000 0002", "04 04 68 43 00 00"),
        ({"input_register": 0, "type": "uint32", "order": "DCBA"}, 258, "04 0000 0002", "04 04 02 01 00 00"),
        ({"holding_register": 1, "bit": 9}, 1, "03 0001 0001", "03 02 02 00"),
        (
            {"input_register": 0, "type": "uint32", "order": "CDAB", "bit": 17},
            1,
            "04 0000 0002",
            "04 04 00 00 00 02",
        ),
        ({"coil": 17}, 1, "01 0008 0010", "01 02 00 02"),
        ({"discrete_input": 2, "invert": True}, 0, "02 0000 0008", "02 01 04"),
        ({"coil": 0}, 0, "05 0000 ff00", "85 01"),
    ],
)
async def test_modbus_honours_the_mapping(mapping, value, pdu, reply):
    async with run_simulator(p3376(source({"P3376.extra": mapping})), free_ports=True) as simulator:
        simulator.set("P3376.extra", value)
        assert await ask(simulator, pdu) == reply


async def test_rtu_over_tcp():
    relays = source({"P3376.mains": {"discrete_input": 0}}, "modbus+rtu-tcp://127.0.0.1:5020")
    async with run_simulator(p3376(relays), free_ports=True) as simulator:
        assert (await exchange(simulator, "01 02 0000 0001 b9ca")).hex(" ") == "01 02 01 01 60 48"


async def test_units_share_a_gateway_and_fall_silent_alone():
    first = source({"P3376.mains": {"coil": 0}})
    second = source({"P3376.positive": {"coil": 1}}, name="other", unit=2)
    async with run_simulator(p3376(first, second), free_ports=True) as simulator:
        simulator.set("relays.link", 0)
        assert await ask(simulator, "01 0000 0002", unit="01") == "81 0b"
        assert await ask(simulator, "01 0000 0002", unit="02") == "01 01 02"
        simulator.release("relays.link")
        assert await ask(simulator, "01 0000 0002", unit="01") == "01 01 01"


async def test_a_train_shows_on_both_protocols_with_its_true_time():
    clock = ManualClock()
    async with (
        run_simulator(p3376(), free_ports=True, clock=clock) as simulator,
        Client(simulator.site.source[1].url, timeout=30) as client,
    ):
        arrival = await variable(client, "J2.Occupied")
        assert await ask(simulator, "02 0000 0003") == "02 01 07"
        done = simulator.send_train("odd")
        clock.advance(30)
        assert await ask(simulator, "02 0000 0003") == "02 01 04"
        assert await arrival.read_value() is False

        clock.advance(28)
        await eventually(arrival.read_value)
        stamped = from_datetime((await arrival.read_data_value()).SourceTimestamp)
        assert stamped == simulator.world.truth.passages[0].arrival
        clock.advance(120)
        await done.wait()


async def test_opcua_can_have_a_wrong_clock_and_go_off_the_air():
    clock = ManualClock()
    async with run_simulator(p3376(), free_ports=True, clock=clock) as simulator:
        url = simulator.site.source[1].url

        async def listening():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0

        async def silent():
            return not await listening()

        simulator.set("counters.link", 0)
        await eventually(silent)
        simulator.set("counters.clock_ok", 0)
        simulator.set("BC5-J1.occupied", 1)
        simulator.release("counters.link")
        await eventually(listening)
        async with Client(url, timeout=30) as client:
            value = await (await variable(client, "J1.Occupied")).read_data_value()
        assert (value.Value.Value, from_datetime(value.SourceTimestamp)) == (True, clock.now() - HOUR)


async def test_two_opcua_servers_share_no_state():
    node = {"node": "nsu=urn:example:counters;s=J"}
    sources = [
        source({f"BC5-J{n}.occupied": {**node, "invert": n == 2}}, f"opc.tcp://127.0.0.1:484{n}", f"c{n}")
        for n in (1, 2)
    ]
    async with run_simulator(p3376(*sources), free_ports=True) as simulator:
        for served, expected in zip(simulator.site.source, (False, True), strict=True):
            async with Client(served.url, timeout=30) as client:
                assert await (await variable(client, "J")).read_value() is expected


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("modbus+tcp://plc.invalid:502", "loopback only"),
        ("modbus+rtu:///dev/ttyS0", "no serial port"),
    ],
)
def test_other_addresses_are_refused_before_any_socket_is_opened(url, message):
    with pytest.raises(InputError, match=message):
        endpoints_of((source({"P3376.mains": {"coil": 0}}, url),), free_ports=False)


@pytest.mark.parametrize(
    ("scheme", "mapping"), [("modbus+tcp", {"coil": 0}), ("opc.tcp", {"node": "ns=1;s=M"})]
)
async def test_a_port_in_use_is_bad_input(scheme, mapping):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        site = p3376(source({"P3376.mains": mapping}, f"{scheme}://127.0.0.1:{taken.getsockname()[1]}"))
        with pytest.raises(InputError, match="source 'relays': cannot listen on"):
            async with run_simulator(site):
                pass


async def test_unknown_points_and_paths_are_refused():
    async with run_simulator(p3376(source({"P3376.mains": {"coil": 0}})), free_ports=True) as simulator:
        with pytest.raises(InputError, match="no source maps"):
            simulator.set("P3376.bell", 1)
        with pytest.raises(InputError, match="no train's path"):
            simulator.send_train("odd", "even")
