"""Lists the variables of a server with their types and values, for whoever has to map them."""

import asyncio
from base64 import b64encode
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from asyncua import ua

from pzsdiag_drivers.opcua.changes import plain_value
from pzsdiag_drivers.opcua.credentials import ReadSecret, load_credentials
from pzsdiag_drivers.opcua.errors import explain_status
from pzsdiag_drivers.opcua.nodes import AddressSpace, good_value
from pzsdiag_drivers.opcua.session import OpcUaSession
from pzsdiag_drivers.scheduler import Scheduler
from pzsdiag_drivers.settings import SourceSettings

MOST_NODES = 20_000


class ListedNode(NamedTuple):
    node: str
    """As the key `node` of a point takes it."""
    path: str
    type: str
    value: object
    codes: dict[int, str]
    """The meaning of each code of an enumeration."""
    cause: str
    """Why there is no value."""


class NodeList(NamedTuple):
    nodes: list[ListedNode]
    complete: bool


async def list_nodes(source: SourceSettings, now: Callable[[], int], read_secret: ReadSecret) -> NodeList:
    """Leaves out the standard's own nodes, which are about the server. Raises CausedError or SetupError."""
    scheduler = Scheduler(now)
    session = OpcUaSession(source, load_credentials(source, read_secret), now, scheduler)
    timeouts = asyncio.create_task(scheduler.run())
    try:
        await session.connect()
        await session.open()
        return await _Browser(await AddressSpace.of(session)).list_variables()
    finally:
        try:
            await session.close()
        finally:
            timeouts.cancel()
            await asyncio.wait([timeouts])


class _Browser:
    def __init__(self, space: AddressSpace) -> None:
        self._space = space

    async def list_variables(self) -> NodeList:
        paths, complete = await self._find_variables()
        namespaces = await self._space.namespaces()
        values = await self._space.read(list(paths))
        types = [good_value(data) for data in await self._space.read(list(paths), "DataType")]
        described = {node: await self._describe_type(node) for node in set(types) if node is not None}
        nodes = []
        for (node, path), data, type_node in zip(paths.items(), values, types, strict=True):
            name, codes = described.get(type_node, ("", {}))
            status = data.StatusCode or ua.StatusCode()
            value = plain_value(data.Value) if data.Value and status.is_good() else None
            if isinstance(value, list):
                name += f"[{len(value)}]"
            cause = "" if status.is_good() else explain_status(status).en
            nodes.append(ListedNode(_node_text(node, namespaces), path, name, value, codes, cause))
        return NodeList(sorted(nodes, key=lambda one: one.path), complete)

    async def _find_variables(self) -> tuple[dict[Any, str], bool]:
        """The shortest path of each, and whether the whole address space was seen."""
        root = ua.NodeId(ua.ObjectIds.ObjectsFolder)
        waiting, seen, paths = deque([(root, "")]), {root}, {}
        while waiting and len(seen) < MOST_NODES:
            parent, above = waiting.popleft()
            for node, name, kind in await self._children(parent):
                if node.NamespaceIndex and node not in seen:
                    seen.add(node)
                    waiting.append((node, f"{above}{name}/"))
                    if kind == ua.NodeClass.Variable:
                        paths[node] = above + name
        return paths, not waiting

    async def _describe_type(self, node: Any) -> tuple[str, dict[int, str]]:
        """Its name and its codes, which newer servers give as a definition and older ones as a property."""
        name = good_value((await self._space.read([node], "BrowseName"))[0])
        lists = [
            child for child, title, _ in await self._children(node) if title in ("EnumStrings", "EnumValues")
        ]
        definition = good_value((await self._space.read([node], "DataTypeDefinition"))[0])
        codes = {}
        if isinstance(definition, ua.EnumDefinition):
            codes = {field.Value: field.Name for field in definition.Fields or ()}
        for data in await self._space.read(lists):
            for place, entry in enumerate(good_value(data) or ()):
                # EnumValues holds codes with their names; in EnumStrings a name's place is its code.
                codes[getattr(entry, "Value", place)] = getattr(
                    getattr(entry, "DisplayName", entry), "Text", ""
                )
        return name.Name if name else node.to_string(), codes

    async def _children(self, node: Any) -> list[tuple[Any, str, Any]]:
        """One node is browsed at a time, because a small server has only one continuation point."""
        request = ua.BrowseRequest()
        request.Parameters.NodesToBrowse = [
            ua.BrowseDescription(
                NodeId=node,
                BrowseDirection=ua.BrowseDirection.Forward,
                ReferenceTypeId=ua.NodeId(ua.ObjectIds.HierarchicalReferences),
                IncludeSubtypes=True,
                NodeClassMask=ua.NodeClass.Object | ua.NodeClass.Variable,
                ResultMask=ua.BrowseResultMask.All,
            )
        ]
        results = (await self._space.session.call(request, ua.BrowseResponse)).Results
        references: list[Any] = []
        while results:
            references += results[0].References or ()
            if not results[0].ContinuationPoint:
                break
            request = ua.BrowseNextRequest()
            request.Parameters = ua.BrowseNextParameters(False, [results[0].ContinuationPoint])
            results = (await self._space.session.call(request, ua.BrowseNextResponse)).Parameters.Results
        return [
            (
                ua.NodeId(one.NodeId.Identifier, one.NodeId.NamespaceIndex),
                one.BrowseName.Name or "",
                one.NodeClass,
            )
            for one in references
            if not getattr(one.NodeId, "ServerIndex", 0)
        ]


def _node_text(node: Any, namespaces: list[str]) -> str:
    identifier, index = node.Identifier, node.NamespaceIndex
    if isinstance(identifier, bytes):
        name = f"b={b64encode(identifier).decode()}"
    else:
        name = f"{ {int: 'i', str: 's'}.get(type(identifier), 'g') }={identifier}"
    if index >= len(namespaces):
        return f"ns={index};{name}"
    return f"nsu={namespaces[index].replace('%', '%25').replace(';', '%3B')};{name}"
