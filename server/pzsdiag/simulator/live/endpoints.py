"""Where the servers listen: the sources' own addresses, and only on loopback."""

import ipaddress
import socket
from collections.abc import Callable
from typing import NamedTuple, Protocol
from urllib.parse import urlsplit

from pzsdiag.core.errors import InputError
from pzsdiag.simulator.board import Change
from pzsdiag_drivers.settings import SourceSettings

Present = Callable[[], dict[str, float]]
"""Gives the value of every point at this moment."""

_DEFAULT_PORTS = {"modbus+tcp": 502, "modbus+rtu-tcp": 502, "opc.tcp": 4840}


class Endpoint(NamedTuple):
    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"

    def try_out(self) -> None:
        """Raises OSError with the cause; the libraries would log a traceback, or hide it."""
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        socket.create_server((self.host, self.port), family=family).close()


class Device(Protocol):
    """One server, for all the sources that share its address."""

    endpoint: Endpoint
    """With the real port once it has started."""

    async def start(self) -> None: ...

    async def show(self, change: Change) -> None: ...

    async def stop(self) -> None: ...


def endpoints_of(
    sources: tuple[SourceSettings, ...], *, free_ports: bool
) -> dict[Endpoint, list[SourceSettings]]:
    """With `free_ports` the addresses only tell which sources share a server."""
    if not sources:
        raise InputError("the site has no [[source]], so there is nothing to serve")
    endpoints: dict[Endpoint, list[SourceSettings]] = {}
    problems = []
    for source in sources:
        url = urlsplit(source.url)
        host = "127.0.0.1" if url.hostname == "localhost" else url.hostname or ""
        if url.scheme not in _DEFAULT_PORTS:
            problems.append(
                f"source {source.id!r}: url: the simulator serves only {', '.join(_DEFAULT_PORTS)}"
            )
        elif not free_ports and not _is_loopback(host):
            problems.append(
                f"source {source.id!r}: url: the simulator listens on loopback only, not on {host}"
            )
        else:
            endpoints.setdefault(
                Endpoint(url.scheme, host, url.port or _DEFAULT_PORTS[url.scheme]), []
            ).append(source)
    if problems:
        raise InputError(*problems)
    return endpoints


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
