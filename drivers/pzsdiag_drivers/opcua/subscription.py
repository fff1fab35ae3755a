"""One subscription: its monitored items, and its messages in order and without a gap."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self
from uuid import UUID

from asyncua import ua

from pzsdiag_drivers.addresses import NodeAddress
from pzsdiag_drivers.opcua.errors import ConnectionDroppedError, SessionError, explain_status
from pzsdiag_drivers.opcua.session import LIFETIME_MS, Session
from pzsdiag_drivers.readings import MILLISECOND

_KEEP_ALIVE_MS = 500
_QUEUE_SIZE = 1000
# Small controllers limit the operations of one request.
_ITEMS_A_REQUEST = 100
_ID_TYPES = {int: "Numeric", str: "String", UUID: "Guid", bytes: "ByteString"}


class Published(NamedTuple):
    messages: list[Any]
    more: bool
    """The server holds further changes that did not fit."""


class Subscription:
    """Every method raises SessionError."""

    def __init__(self, session: Session, granted: Any) -> None:
        self._session = session
        self._id = granted.SubscriptionId
        self._next_number = 1
        self._unacknowledged: list[int] = []
        self.interval = round(granted.RevisedPublishingInterval * MILLISECOND)
        self._keep_alive_ms = granted.RevisedPublishingInterval * max(1, granted.RevisedMaxKeepAliveCount)
        self.sampling: dict[int, int] = {}
        """For each item that exists, how long a change may go unnoticed."""

    @classmethod
    async def create(cls, session: Session, publish_ms: float) -> Self:
        granted = await _subscribe(session, publish_ms)
        if granted.RevisedPublishingInterval > 2 * publish_ms:
            # Keep-alives are counted in intervals, so at a slower rate a dead server would be noticed late.
            request = ua.DeleteSubscriptionsRequest()
            request.Parameters.SubscriptionIds = [granted.SubscriptionId]
            await session.call(request, ua.DeleteSubscriptionsResponse)
            granted = await _subscribe(session, granted.RevisedPublishingInterval)
        return cls(session, granted)

    async def monitor(self, nodes: Mapping[int, NodeAddress]) -> dict[int, str]:
        """Adds the nodes that are not yet monitored. Returns why not, for each that still is not."""
        namespaces = await self._namespaces()
        refused, items = {}, []
        for handle, (namespace, identifier) in nodes.items():
            if handle in self.sampling:
                continue
            if isinstance(namespace, str) and namespace not in namespaces:
                refused[handle] = f"the server has no namespace {namespace}; it has {', '.join(namespaces)}"
            else:
                index = namespaces.index(namespace) if isinstance(namespace, str) else namespace
                node = ua.NodeId(identifier, index, ua.NodeIdType[_ID_TYPES[type(identifier)]])
                items.append(_item(handle, node))
        for start in range(0, len(items), _ITEMS_A_REQUEST):
            refused |= await self._create_items(items[start : start + _ITEMS_A_REQUEST])
        return refused

    async def publish(self) -> Published:
        """Waits for the next message or keep-alive, and fetches any that a dropped connection swallowed."""
        request = ua.PublishRequest()
        request.Parameters.SubscriptionAcknowledgements = [
            ua.SubscriptionAcknowledgement(self._id, number) for number in self._unacknowledged
        ]
        patience = (self._keep_alive_ms + self.interval / MILLISECOND) / 1000 + self._session.timeout
        try:
            result = (await self._session.call(request, ua.PublishResponse, patience)).Parameters
        except SessionError as error:
            if isinstance(error.__cause__, TimeoutError):
                raise SessionError("the server has stopped publishing") from error
            raise
        message = result.NotificationMessage
        if message.NotificationData and message.SequenceNumber < self._next_number:
            raise SessionError("the server's messages are out of order")
        messages = [
            await self._republish(number) for number in range(self._next_number, message.SequenceNumber)
        ]
        messages.append(message)
        self._unacknowledged = [one.SequenceNumber for one in messages if one.NotificationData]
        self._next_number = max([self._next_number, *(number + 1 for number in self._unacknowledged)])
        return Published(messages, result.MoreNotifications)

    async def _republish(self, number: int) -> Any:
        request = ua.RepublishRequest()
        request.Parameters = ua.RepublishParameters(self._id, number)
        try:
            message = (await self._session.call(request, ua.RepublishResponse)).NotificationMessage
            if message.SequenceNumber == number:
                return message
        except ConnectionDroppedError:
            raise
        except SessionError:
            pass
        raise SessionError("changes were lost on the way, and the server no longer has them")

    async def _namespaces(self) -> list[str]:
        request = ua.ReadRequest()
        request.Parameters.NodesToRead = [_value_of(ua.NodeId(ua.ObjectIds.Server_NamespaceArray))]
        results = (await self._session.call(request, ua.ReadResponse)).Results
        uris = results[0].Value.Value if results and results[0].Value else None
        return [str(uri) for uri in uris] if isinstance(uris, list) else []

    async def _create_items(self, items: list[Any]) -> dict[int, str]:
        request = ua.CreateMonitoredItemsRequest()
        request.Parameters = ua.CreateMonitoredItemsParameters(self._id, ua.TimestampsToReturn.Both, items)
        results = (await self._session.call(request, ua.CreateMonitoredItemsResponse)).Results or []
        refused = {}
        for item, result in zip(items, results, strict=False):
            handle = item.RequestedParameters.ClientHandle
            if result.StatusCode.is_good():
                # A queue of one keeps only the last value of each publishing interval.
                unqueued = self.interval if result.RevisedQueueSize <= 1 else 0
                self.sampling[handle] = max(round(result.RevisedSamplingInterval * MILLISECOND), unqueued)
            else:
                refused[handle] = explain_status(result.StatusCode)
        return refused


async def _subscribe(session: Session, publish_ms: float) -> Any:
    request = ua.CreateSubscriptionRequest()
    request.Parameters = ua.CreateSubscriptionParameters(
        RequestedPublishingInterval=publish_ms,
        RequestedLifetimeCount=max(3, int(LIFETIME_MS / publish_ms)),
        RequestedMaxKeepAliveCount=max(1, int(_KEEP_ALIVE_MS / publish_ms)),
        PublishingEnabled=True,
    )
    return (await session.call(request, ua.CreateSubscriptionResponse)).Parameters


def _value_of(node: Any) -> Any:
    return ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds.Value)


def _item(handle: int, node: Any) -> Any:
    parameters = ua.MonitoringParameters(
        ClientHandle=handle, SamplingInterval=0, QueueSize=_QUEUE_SIZE, DiscardOldest=True
    )
    return ua.MonitoredItemCreateRequest(_value_of(node), ua.MonitoringMode.Reporting, parameters)
