"""An OPC UA server whose variables are the simulated points, stamped with their true times."""

from typing import Any

from asyncua import ua

from pzsdiag.core.clock import Clock
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, split_point
from pzsdiag.core.times import HOUR, to_datetime
from pzsdiag.simulator.board import RelayChange
from pzsdiag.simulator.live.encoding import raw_number, shared_code
from pzsdiag.simulator.live.endpoints import Present
from pzsdiag.simulator.live.opcua_server import new_server, stop_listening
from pzsdiag.simulator.live.server_clock import keep_time
from pzsdiag.site.points import is_contact
from pzsdiag_drivers.addresses import Endpoint, parse_node
from pzsdiag_drivers.point_settings import Code
from pzsdiag_drivers.settings import SourceSettings

_CLOCK_ERROR = -HOUR
_TYPES: dict[type, Any] = {
    bool: ua.VariantType.Boolean,
    int: ua.VariantType.UInt32,
    float: ua.VariantType.Double,
    str: ua.VariantType.String,
}
"""Each can hold the values of those before it, as an array of mixed points needs."""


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
        self._points: dict[Any, list[str]] = {}
        self._values: dict[str, float] = {}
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

    async def show(self, change: RelayChange) -> None:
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
        self._values = {point: self._present()[point] for point in self._mappings}
        for point, mapping in self._mappings.items():
            self._nodes[point] = await self._node_id(str(mapping.node))
            self._points.setdefault(self._nodes[point], []).append(point)
        for node_id, (point, *_) in self._points.items():
            name = ua.QualifiedName(point, node_id.NamespaceIndex)
            await self._server.nodes.objects.add_variable(node_id, name, self._variant(node_id))
            await self._write(RelayChange(self._clock.now(), point, self._values[point]))

    async def _node_id(self, text: str) -> Any:
        namespace, identifier = parse_node(text)
        index = await self._server.register_namespace(namespace) if isinstance(namespace, str) else namespace
        return ua.NodeId(identifier, index)

    async def _write(self, change: RelayChange) -> None:
        self._values[change.point] = change.value
        node_id, time = self._nodes[change.point], to_datetime(change.time + self._clock_error)
        value = ua.DataValue(self._variant(node_id), SourceTimestamp=time, ServerTimestamp=time)
        await self._server.write_attribute_value(node_id, value)

    def _variant(self, node_id: Any) -> Any:
        """Several points may read one variable: its elements, its bits, or its code."""
        by_index: dict[int | None, list[str]] = {}
        for point in self._points[node_id]:
            by_index.setdefault(self._mappings[point].index, []).append(point)
        elements = {index: self._element(points) for index, points in by_index.items()}
        if None in elements:
            return ua.Variant(elements[None], _TYPES[type(elements[None])])
        kind = max(map(type, elements.values()), key=list(_TYPES).index)
        length = max(index or 0 for index in elements) + 1
        return ua.Variant([kind(elements.get(index, 0)) for index in range(length)], _TYPES[kind])

    def _element(self, points: list[str]) -> Code:
        contacts = [(self._values[point], self._mappings[point]) for point in points]
        (value, mapping), role = contacts[0], split_point(points[0])[1]
        if mapping.states:
            code = shared_code(contacts)
            listed = (*mapping.states.true, *mapping.states.false)
            unsigned = all(isinstance(each, int) and each >= 0 for each in listed)
            return code if unsigned or isinstance(code, str) else float(code)
        if mapping.bit is not None:
            return sum({int(raw_number(each, how)) << (how.bit or 0) for each, how in contacts})
        raw = raw_number(value, mapping)
        if mapping.scale != 1 or mapping.add:
            return float(raw)
        if is_contact(role) or mapping.invert:
            return bool(raw)
        return int(raw) if role.startswith("axles_") else float(raw)
