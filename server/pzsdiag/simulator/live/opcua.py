"""An OPC UA server whose variables are the simulated points, stamped with their true times."""

from typing import Any

from asyncua import ua

from pzsdiag.core.clock import Clock
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, split_point
from pzsdiag.core.times import HOUR, to_datetime
from pzsdiag.simulator.board import Change
from pzsdiag.simulator.live.endpoints import Present
from pzsdiag.simulator.live.opcua_server import new_server, stop_listening
from pzsdiag.simulator.live.server_clock import keep_time
from pzsdiag.site.points import is_contact
from pzsdiag_drivers.addresses import Endpoint, parse_node
from pzsdiag_drivers.settings import PointSettings, SourceSettings

_CLOCK_ERROR = -HOUR


class OpcUaDevice:
    """While a link is down it does not listen; while a clock is off its times are an hour behind."""

    def __init__(
        self, endpoint: Endpoint, sources: list[SourceSettings], present: Present, clock: Clock
    ) -> None:
        self._present, self._clock = present, clock
        self.endpoint = endpoint
        self._mappings = {point: mapping for source in sources for point, mapping in source.points.items()}
        self._sources = {source.id for source in sources}
        self._nodes: dict[str, Any] = {}
        self._words: dict[str, int] = {}
        self._server: Any = None
        self._listening = False
        self._clock_error = 0

    async def start(self) -> None:
        server = await new_server()
        server.set_server_name("pzsdiag simulator")
        server.set_endpoint(f"{self.endpoint.scheme}://{self.endpoint}")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        server.allow_remote_admin(False)
        # Its own clock task would hold up a stop for a second, and could not be set wrong.
        server.disable_clock()
        self._server = server
        await self._add_variables()
        await server.start()
        self._listening = True
        self.endpoint = self.endpoint._replace(port=server.bserver.port)
        await keep_time(server, lambda: to_datetime(self._clock.now() + self._clock_error))

    async def show(self, change: Change) -> None:
        owner, role = split_point(change.point)
        if change.point in self._nodes:
            await self._write(change)
        elif owner in self._sources and role == LINK_ROLE and self._listening != change.value:
            self._listening = bool(change.value)
            await (self._server.bserver.start() if self._listening else stop_listening(self._server))
        elif owner in self._sources and role == CLOCK_ROLE:
            self._clock_error = 0 if change.value else _CLOCK_ERROR

    async def stop(self) -> None:
        if self._listening:
            await stop_listening(self._server)
        if self._server:
            await self._server.stop()

    async def _add_variables(self) -> None:
        values = self._present()
        for point, mapping in self._mappings.items():
            node_id = self._nodes[point] = await self._node_id(str(mapping.node))
            if node_id not in self._server.iserver.aspace:
                name = ua.QualifiedName(point, node_id.NamespaceIndex)
                await self._server.nodes.objects.add_variable(node_id, name, self._variant(point, 0))
            await self._write(Change(self._clock.now(), point, values[point]))

    async def _node_id(self, text: str) -> Any:
        namespace, identifier = parse_node(text)
        index = await self._server.register_namespace(namespace) if isinstance(namespace, str) else namespace
        return ua.NodeId(identifier, index)

    async def _write(self, change: Change) -> None:
        time = to_datetime(change.time + self._clock_error)
        value = ua.DataValue(
            self._variant(change.point, change.value), SourceTimestamp=time, ServerTimestamp=time
        )
        await self._server.write_attribute_value(self._nodes[change.point], value)

    def _variant(self, point: str, value: float) -> Any:
        mapping, role = self._mappings[point], split_point(point)[1]
        if mapping.invert:
            value = 1 - value
        if mapping.bit is not None:
            return ua.Variant(self._word(mapping, value), ua.VariantType.UInt32)
        if is_contact(role) or mapping.invert:
            return ua.Variant(bool(value), ua.VariantType.Boolean)
        if role.startswith("axles_") and mapping.scale == 1:
            return ua.Variant(int(value), ua.VariantType.UInt32)
        return ua.Variant(value / mapping.scale, ua.VariantType.Double)

    def _word(self, mapping: PointSettings, value: float) -> int:
        """Several points may be bits of one variable."""
        node, mask = str(mapping.node), 1 << (mapping.bit or 0)
        self._words[node] = self._words.get(node, 0) & ~mask | (mask if value else 0)
        return self._words[node]
