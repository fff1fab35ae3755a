"""Creates and stops asyncua servers. Their standard nodes take over a second, so they are built once."""

from copy import copy
from functools import cache
from typing import Any

from asyncua import Server
from asyncua.server.address_space import AddressSpace, AttributeValue, NodeManagementService
from asyncua.server.standard_address_space.standard_address_space import fill_address_space

from pzsdiag.core.collector import collector_paused


@cache
def standard_nodes() -> Any:
    space = AddressSpace()
    with collector_paused():
        fill_address_space(NodeManagementService(space))
    return space


async def new_server() -> Any:
    server = Server()

    async def copy_standard_nodes(_shelf: object) -> None:
        space = standard_nodes()
        for node_id in space.keys():  # noqa: SIM118 (an address space is not iterable)
            node = server.iserver.aspace[node_id] = copy(space[node_id])
            node.references = list(node.references)
            node.attributes = {key: AttributeValue(held.value) for key, held in node.attributes.items()}

    server.iserver.load_standard_address_space = copy_standard_nodes
    await server.init()
    return server


async def stop_listening(server: Any) -> None:
    # asyncua closes the listener last, and then waits for ever for a client that reconnected meanwhile.
    server.bserver._server.close()
    await server.bserver.stop()
