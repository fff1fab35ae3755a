"""One subscription: its monitored items, and its messages in order and without a gap."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from asyncua import ua

from pzsdiag_drivers.causes import Cause
from pzsdiag_drivers.opcua.errors import (
    ConnectionDroppedError,
    ServiceRefusedError,
    SessionError,
    explain_status,
)
from pzsdiag_drivers.opcua.nodes import AddressSpace, attribute_of
from pzsdiag_drivers.opcua.session import LIFETIME_MS, OpcUaSession
from pzsdiag_drivers.readings import MILLISECOND

# Alarms wait until a quiet source has confirmed that nothing changed.
_KEEP_ALIVE_MS = 300
_QUEUE_SIZE = 1000

_STOPPED = Cause("not-publishing", "the server has stopped publishing", "server přestal posílat změny")
_DISORDER = Cause(
    "out-of-order", "the server's messages are out of order", "zprávy serveru chodí v nesprávném pořadí"
)
_LOST = Cause(
    "changes-lost",
    "changes were lost on the way, and the server no longer has them",
    "změny se cestou ztratily a server je už nemá",
)


class Published(NamedTuple):
    messages: list[Any]
    more: bool
    """The server holds further changes that did not fit."""


class Numbering:
    """Tells which messages were missed.

    By the standard, a keep-alive bears the number of the next message. Some servers use that number up.
    """

    def __init__(self) -> None:
        self._next: int | None = None
        self._kept_alive_with: int | None = None
        self._follows_the_standard = False

    def missed_before(self, message: Any, held: Sequence[int], *, interrupted: bool) -> range:
        """`held` is what the server can send again. `interrupted`: a response may have gone unheard."""
        number = message.SequenceNumber
        first = number if self._next is None else self._next
        if message.NotificationData and number < first:
            raise SessionError(_DISORDER)
        if first == self._kept_alive_with and number == first:
            self._follows_the_standard = True
        elif first == self._kept_alive_with and not (
            self._follows_the_standard or interrupted or first in held
        ):
            first += 1
        return range(first, number)

    def note(self, message: Any) -> None:
        """Call this once the message has come, with all that were missed before it."""
        number, has_data = message.SequenceNumber, bool(message.NotificationData)
        self._next = max(self._next or 0, number + 1 if has_data else number)
        self._kept_alive_with = None if has_data else number


class ServerSubscription:
    """Every method raises SessionError."""

    def __init__(self, space: AddressSpace, granted: Any) -> None:
        self._space, self._session = space, space.session
        self._id = granted.SubscriptionId
        self._numbering = Numbering()
        self._interrupted = False
        self._unacknowledged: list[int] = []
        self.interval = round(granted.RevisedPublishingInterval * MILLISECOND)
        self._keep_alive_ms = granted.RevisedPublishingInterval * max(1, granted.RevisedMaxKeepAliveCount)
        self.sampling: dict[int, int] = {}
        """For each item that exists, how long a change may go unnoticed."""

    @classmethod
    async def create(cls, space: AddressSpace, publish_ms: float) -> Self:
        granted = await _subscribe(space.session, publish_ms)
        if granted.RevisedPublishingInterval > 2 * publish_ms:
            # Keep-alives are counted in intervals, so at a slower rate a dead server would be noticed late.
            await cls(space, granted).delete()
            granted = await _subscribe(space.session, granted.RevisedPublishingInterval)
        return cls(space, granted)

    async def delete(self) -> None:
        request = ua.DeleteSubscriptionsRequest()
        request.Parameters.SubscriptionIds = [self._id]
        await self._session.call(request, ua.DeleteSubscriptionsResponse)

    async def monitor(self, nodes: Mapping[int, Any]) -> dict[int, Cause]:
        """Adds an item for each node id, under its handle. Returns the cause for each that is refused."""
        refused: dict[int, Cause] = {}

        async def create(handles: Sequence[int]) -> Any:
            items = [_item(handle, nodes[handle]) for handle in handles]
            request = ua.CreateMonitoredItemsRequest()
            request.Parameters = ua.CreateMonitoredItemsParameters(
                self._id, ua.TimestampsToReturn.Both, items
            )
            return await self._session.call(request, ua.CreateMonitoredItemsResponse)

        results = await self._space.in_batches("monitor", list(nodes), create)
        for handle, result in zip(nodes, results, strict=True):
            if result.StatusCode.name == "BadTooManyMonitoredItems":
                raise ServiceRefusedError(result.StatusCode)
            if result.StatusCode.is_good():
                # A queue of one keeps only the last value of each publishing interval.
                unqueued = self.interval if result.RevisedQueueSize <= 1 else 0
                self.sampling[handle] = max(round(result.RevisedSamplingInterval * MILLISECOND), unqueued)
            else:
                refused[handle] = explain_status(result.StatusCode)
        return refused

    async def publish(self) -> Published:
        """Waits for the next message or keep-alive, and fetches any that a dropped connection swallowed."""
        request = ua.PublishRequest()
        request.Parameters.SubscriptionAcknowledgements = [
            ua.SubscriptionAcknowledgement(self._id, number) for number in self._unacknowledged
        ]
        patience = (self._keep_alive_ms + self.interval / MILLISECOND) / 1000 + self._session.timeout
        interrupted, self._interrupted = self._interrupted, True
        try:
            result = (await self._session.call(request, ua.PublishResponse, patience)).Parameters
        except SessionError as error:
            if isinstance(error.__cause__, TimeoutError):
                raise SessionError(_STOPPED) from error
            raise
        message, held = result.NotificationMessage, result.AvailableSequenceNumbers or ()
        missed = self._numbering.missed_before(message, held, interrupted=interrupted)
        messages = [*[await self._republish(number) for number in missed], message]
        self._numbering.note(message)
        self._interrupted = False
        self._unacknowledged = [one.SequenceNumber for one in messages if one.NotificationData]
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
        raise SessionError(_LOST)


async def _subscribe(session: OpcUaSession, publish_ms: float) -> Any:
    request = ua.CreateSubscriptionRequest()
    request.Parameters = ua.CreateSubscriptionParameters(
        RequestedPublishingInterval=publish_ms,
        RequestedLifetimeCount=max(3, int(LIFETIME_MS / publish_ms)),
        RequestedMaxKeepAliveCount=max(1, int(_KEEP_ALIVE_MS / publish_ms)),
        PublishingEnabled=True,
    )
    return (await session.call(request, ua.CreateSubscriptionResponse)).Parameters


def _item(handle: int, node: Any) -> Any:
    parameters = ua.MonitoringParameters(
        ClientHandle=handle, SamplingInterval=0, QueueSize=_QUEUE_SIZE, DiscardOldest=True
    )
    return ua.MonitoredItemCreateRequest(attribute_of(node), ua.MonitoringMode.Reporting, parameters)
