"""Makes an asyncua server tell the time of a given clock. By itself it always reads the host's."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from asyncua import ua

from pzsdiag.simulator.live.opcua_server import stop_listening


async def keep_time(server: Any, now: Callable[[], datetime]) -> None:
    """Clients measure a server's clock by its response headers, or by reading CurrentTime."""
    listener, make_protocol = server.bserver, server.bserver._make_protocol

    def current_time(*_node: object) -> Any:
        time = now()
        return ua.DataValue(
            ua.Variant(time, ua.VariantType.DateTime), SourceTimestamp=time, ServerTimestamp=time
        )

    def stamping_protocol() -> Any:
        protocol = make_protocol()
        connect = protocol.connection_made

        def connection_made(transport: object) -> None:
            connect(transport)
            if protocol.processor:
                _stamp_responses(protocol.processor, now)

        protocol.connection_made = connection_made
        return protocol

    node = ua.NodeId(ua.ObjectIds.Server_ServerStatus_CurrentTime)
    server.iserver.aspace.set_attribute_value_callback(node, ua.AttributeIds.Value, current_time)
    # The listener takes its protocol factory when it starts.
    await stop_listening(server)
    listener._make_protocol = stamping_protocol
    await listener.start()


def _stamp_responses(processor: Any, now: Callable[[], datetime]) -> None:
    send = processor.send_response

    def send_response(handle: object, header: object, response: Any, *rest: object, **named: object) -> None:
        response.ResponseHeader.Timestamp = now()
        if isinstance(response, ua.PublishResponse):
            response.Parameters.NotificationMessage.PublishTime = now()
        # A subscription outlives its connection, and uvloop refuses a write to a closed one.
        if not processor._transport.is_closing():
            send(handle, header, response, *rest, **named)

    processor.send_response = send_response
