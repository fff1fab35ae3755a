"""Hands each Modbus source the link of its port, so that a gateway or a bus is opened only once."""

from pzsdiag_drivers.host import Host
from pzsdiag_drivers.modbus.link import Link
from pzsdiag_drivers.modbus.port import Port
from pzsdiag_drivers.modbus.unit import Unit
from pzsdiag_drivers.settings import SourceSettings


class Network:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._links: dict[Port, Link] = {}

    def unit(self, settings: SourceSettings) -> Unit:
        """The unit must be started before the next is asked for: a link with no unit counts as closed."""
        port = Port.of(settings)
        link = self._links.get(port)
        if link is None or not link.units:
            link = self._links[port] = Link(port, self._host, link.quiet_until if link else -1)
        return Unit(settings, self._host, link)
