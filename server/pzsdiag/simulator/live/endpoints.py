"""Where the servers listen: the sources' own addresses, and only on loopback."""

import socket
from collections.abc import Callable
from typing import Protocol
from urllib.parse import urlsplit

from pzsdiag.core.errors import InputError
from pzsdiag.core.hosts import is_loopback
from pzsdiag.simulator.board import RelayChange
from pzsdiag_drivers.addresses import MODBUS_SERIAL, Endpoint
from pzsdiag_drivers.settings import SourceSettings

LOOPBACK = "127.0.0.1"

Present = Callable[[], dict[str, float]]
"""Gives the value of every point at this moment."""


class Device(Protocol):
    """One server, for all the sources that share its address."""

    endpoint: Endpoint
    """With the real port once it has started."""

    async def start(self) -> None: ...

    async def show(self, change: RelayChange) -> None: ...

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
        endpoint = source.endpoint
        if endpoint.host == "localhost":
            endpoint = endpoint._replace(host=LOOPBACK)
        if endpoint.scheme == MODBUS_SERIAL:
            problems.append(f"source {source.id!r}: url: the simulator serves no serial port")
        elif not free_ports and not is_loopback(endpoint.host):
            problems.append(
                f"source {source.id!r}: url: the simulator listens on loopback only, not on {endpoint.host}"
            )
        elif source.username or source.security != "None":
            problems.append(
                f"source {source.id!r}: the simulator offers no login and no security; leave them out"
            )
        endpoints.setdefault(endpoint, []).append(source)
    if problems:
        raise InputError(*problems)
    return endpoints


def try_out(endpoint: Endpoint) -> None:
    """Raises OSError with the cause, where the libraries would log a traceback or hide it."""
    family = socket.AF_INET6 if ":" in endpoint.host else socket.AF_INET
    socket.create_server((endpoint.host, endpoint.port), family=family).close()


def moved_to(source: SourceSettings, endpoint: Endpoint) -> SourceSettings:
    return source.model_copy(update={"url": urlsplit(source.url)._replace(netloc=str(endpoint)).geturl()})
