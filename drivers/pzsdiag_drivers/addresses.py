"""The two kinds of text that name a thing in the field: a source's URL and an OPC UA node id."""

import re
from base64 import b64decode
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from uuid import UUID

MODBUS_TCP = "modbus+tcp"
MODBUS_UDP = "modbus+udp"
MODBUS_RTU_OVER_TCP = "modbus+rtu-tcp"
MODBUS_SERIAL = "modbus+rtu"
OPC_UA = "opc.tcp"

_DEFAULT_PORTS = {MODBUS_TCP: 502, MODBUS_UDP: 502, MODBUS_RTU_OVER_TCP: 502, OPC_UA: 4840}
_MODBUS_FORMS = (
    "modbus+tcp://host:502, modbus+udp://host:502, modbus+rtu-tcp://host:502, modbus+rtu:///dev/ttyS0"
)
_NODE = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>[0-9]{1,5});)?(?P<kind>[isgb])=(?P<name>.+)")


class SettingError(ValueError):
    """Why a setting is wrong, in English and in Czech."""

    def __init__(self, en: str, cs: str) -> None:
        super().__init__(en, cs)
        self.en, self.cs = en, cs

    def __str__(self) -> str:
        return self.en


class Endpoint(NamedTuple):
    scheme: str
    host: str
    """The device, for a serial port."""
    port: int = 0

    def __str__(self) -> str:
        if self.scheme == MODBUS_SERIAL:
            return self.host
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class NodeAddress(NamedTuple):
    namespace: str | int
    """A URI, or an index into the server's table of them."""
    identifier: int | str | UUID | bytes


def parse_url(url: str) -> Endpoint:
    """Raises ValueError, which never repeats the URL: it may hold a password."""
    if "@" in url:
        raise SettingError(
            "credentials do not belong in a URL; use username and password_env or password_file",
            "přihlašovací údaje do URL nepatří; použijte username a password_env nebo password_file",
        )
    scheme, _, rest = url.partition("://")
    if not rest or scheme not in (MODBUS_SERIAL, *_DEFAULT_PORTS) or not url.isprintable():
        raise SettingError(
            f"write the URL as {_MODBUS_FORMS} or opc.tcp://host:4840",
            f"URL pište jako {_MODBUS_FORMS} nebo opc.tcp://host:4840",
        )
    if "?" in rest or "#" in rest:
        raise SettingError(
            "a URL takes no options; unit, baud and the like are keys of the source",
            "URL nemá žádné volby; unit, baud a podobné jsou klíče zdroje",
        )
    if scheme != MODBUS_SERIAL:
        return _network_endpoint(scheme, url)
    if not re.fullmatch(r"/.+|COM[0-9]+", rest):
        raise SettingError(
            "write a serial port as modbus+rtu:///dev/ttyS0, with three slashes",
            "sériový port pište jako modbus+rtu:///dev/ttyS0, se třemi lomítky",
        )
    return Endpoint(scheme, rest)


def _network_endpoint(scheme: str, url: str) -> Endpoint:
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise SettingError(
            "the host or the port is malformed; a port is a number from 1 to 65535",
            "počítač nebo port je zapsán chybně; port je číslo od 1 do 65535",
        ) from None
    if not host or " " in host or port == 0:
        raise SettingError(
            f"the URL needs a host and a port from 1 to 65535, as in {scheme}://10.0.0.5:502",
            f"URL potřebuje počítač a port od 1 do 65535, například {scheme}://10.0.0.5:502",
        )
    if scheme != OPC_UA and parts.path.strip("/"):
        raise SettingError(
            "a Modbus URL ends with the port; the unit is the key `unit`",
            "URL pro Modbus končí portem; adresu zařízení udává klíč `unit`",
        )
    return Endpoint(scheme, host, port or _DEFAULT_PORTS[scheme])


def parse_node(text: str) -> NodeAddress:
    """Raises ValueError."""
    match = _NODE.fullmatch(text)
    try:
        if match and int(match["index"] or 0) < 2**16:
            namespace = unquote(match["uri"]) if match["uri"] else int(match["index"] or 0)
            return NodeAddress(namespace, _identifier(match["kind"], match["name"]))
    except ValueError:
        pass
    raise SettingError(
        f"{text!r} is not a node id such as nsu=urn:example:plc;s=J1.Occupied or ns=2;i=1001",
        f"{text!r} není id uzlu jako nsu=urn:example:plc;s=J1.Occupied nebo ns=2;i=1001",
    )


def _identifier(kind: str, name: str) -> int | str | UUID | bytes:
    if kind == "s":
        return name
    if kind == "g":
        return UUID(name)
    if kind == "b":
        return b64decode(name, validate=True)
    if not 0 <= int(name) < 2**32:
        raise ValueError(name)
    return int(name)
