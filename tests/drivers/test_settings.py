import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from pzsdiag_drivers.addresses import SettingError, parse_node, parse_url
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import SourceSettings, bus_conflicts

OPC = "opc.tcp://plc"
TCP = "modbus+tcp://plc"
SERIAL = "modbus+rtu:///dev/ttyS0"


def refusal(model, **settings):
    with pytest.raises(ValidationError) as refused:
        model(**settings)
    return refused.value.errors()[0]["msg"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "exactly one of"),
        ({"coil": 0, "discrete_input": 0}, "exactly one of"),
        ({"coil": True}, "valid integer"),
        ({"holding_register": "40001"}, "valid integer"),
        ({"holding_register": 400001}, "65535"),
        ({"coil": 0, "bit": 1}, "bit: only for registers"),
        ({"input_register": 0, "bit": 16}, "a uint16 has no bit 16"),
        ({"input_register": 65535, "type": "int32"}, "two registers"),
        ({"input_register": 0, "scale": 0}, "every value 0"),
        ({"input_register": 0, "bit": 1, "deadband": 2}, "deadband: not for a contact"),
        ({"node": "J1.Occupied"}, "is not a node id"),
        ({"node": "ns=2;i=abc"}, "is not a node id"),
        ({"node": "i=1", "type": "float32"}, "its own type"),
        ({"coil": 0, "unknown_when": [1]}, "unknown_when: only for registers"),
        ({"input_register": 0, "unknown_when": 0x8000}, "must be a list"),
        ({"input_register": 0, "unknown_when": [0x18000]}, "a uint16 never holds 98304"),
        ({"input_register": 0, "unknown_when": [-327.68], "type": "int16"}, "never holds -327.68"),
        ({"input_register": 0, "states": {"true": ["on"], "false": [0]}}, "never holds 'on'"),
        ({"input_register": 0, "states": {"true": [1, 2], "false": [2]}}, "2 cannot mean both"),
        ({"input_register": 0, "states": {"true": [1], "false": []}}, "at least one code"),
        ({"input_register": 0, "states": {"true": [2], "false": [1]}, "add": 1}, "add: not for a contact"),
        ({"input_register": 0, "states": {"true": [2], "false": [1]}, "bit": 1}, "states: not with bit"),
        ({"input_register": 0, "index": 1}, "index: only for an OPC UA node"),
    ],
)
def test_a_wrong_point(settings, message):
    assert message in refusal(PointSettings, **settings)


@pytest.mark.parametrize(
    ("url", "settings", "message"),
    [
        ("10.0.0.5:502", {}, "write the URL as"),
        ("modbus+tcp://plc:70000", {}, "a port is a number"),
        ("modbus+tcp://:502", {}, "needs a host"),
        ("modbus+tcp://plc/3", {}, "the unit is the key"),
        ("modbus+rtu://dev/ttyS0", {}, "three slashes"),
        (SERIAL + "?baud=9600", {}, "no options"),
        (SERIAL, {"unit": 0}, "broadcast"),
        (TCP, {"baud": 19200}, "baud: only for a serial port"),
        (SERIAL, {"ignore_transaction_id": True}, "only for Modbus TCP"),
        (OPC, {"pause_ms": 40}, "pause_ms: only for Modbus"),
        (
            TCP,
            {"max_registers": 1, "points": {"a.b": {"input_register": 1, "type": "int32"}}},
            "a.b takes two",
        ),
        (TCP, {"username": "monitor"}, "username: only for OPC UA"),
        (TCP, {"points": {"a.b": {"node": "i=1"}}}, "a.b: a Modbus source has no nodes"),
        (OPC, {"points": {"a.b": {"coil": 1}}}, "a.b: an OPC UA source needs a node"),
        (OPC, {"username": "monitor"}, "exactly one of password_env and password_file"),
        (OPC, {"password_env": "X"}, "needs a username"),
        (OPC, {"security": "Basic256Sha256"}, "also needs server_certificate_file"),
        (OPC, {"server_certificate_file": "plc.der"}, "needs security"),
    ],
)
def test_a_wrong_source(url, settings, message):
    assert message in refusal(SourceSettings, id="plc", url=url, **settings)


def test_credentials_in_a_url_are_refused_and_not_repeated():
    message = refusal(SourceSettings, id="plc", url="opc.tcp://monitor:hunter2@plc")
    assert "password_env" in message
    assert "hunter2" not in message


def test_addresses():
    assert parse_url(TCP) == parse_url("modbus+tcp://PLC:502/") == ("modbus+tcp", "plc", 502)
    assert str(parse_url("opc.tcp://[::1]/UA/Server")) == "[::1]:4840"
    assert parse_node("nsu=urn:a%3Bb;s=J1;x=1") == ("urn:a;b", "J1;x=1")
    assert parse_node("ns=2;i=1001") == (2, 1001)


@given(st.sampled_from(["modbus+tcp://", "opc.tcp://[", "modbus+rtu://", "ns=1;g=", "b="]), st.text())
def test_any_text_is_an_address_or_a_plain_refusal(lead, rest):
    for parse in (parse_url, parse_node):
        try:
            parse(lead + rest)
        except ValueError as error:
            assert type(error) is SettingError


def test_a_point_describes_what_goes_on_the_wire():
    copied = PointSettings(holding_register=40001, type="float32", order="CDAB")
    assert copied.address.en == "function 3 (holding register), offset 40001, float32 CDAB"
    assert "a manual's 40001 is offset 0" in copied.notation_warning.en
    assert PointSettings(holding_register=0).notation_warning is None


def test_sources_on_one_bus_must_agree():
    sources = [SourceSettings(id=f"u{baud}", url=SERIAL, baud=baud) for baud in (9600, 19200)]
    ((source, cause),) = bus_conflicts(sources)
    assert (source, cause.en) == ("u19200", "baud: source 'u9600' sets this port otherwise")


def test_a_modbus_site_does_not_load_asyncua():
    check = "import sys, pzsdiag_drivers.field; sys.exit('asyncua' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
