"""One OPC UA source: keeps a subscription alive for ever, and says so whenever it cannot."""

import asyncio
from contextlib import suppress

from pzsdiag_drivers.addresses import parse_node
from pzsdiag_drivers.host import Host
from pzsdiag_drivers.opcua.changes import Changes
from pzsdiag_drivers.opcua.credentials import Credentials
from pzsdiag_drivers.opcua.errors import ConnectionDroppedError, SessionError
from pzsdiag_drivers.opcua.session import Session
from pzsdiag_drivers.opcua.subscription import Subscription
from pzsdiag_drivers.opcua.timing import Delivery, Span, to_ns
from pzsdiag_drivers.readings import SECOND, Reading
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.source import Source

_CHORES_EVERY = 2 * SECOND
_GOODBYE_S = 0.4
_LEAST_WAIT_S = 0.1
# A session is worth resuming only so long; meanwhile the old values pass for current.
_RESUME_WAITS_S = (0.1, 0.2, 0.4)
_RESUME_S = 3.0


class Subscriber(Source):
    def __init__(self, settings: SourceSettings, credentials: Credentials, host: Host) -> None:
        super().__init__(settings, host)
        self._credentials = credentials
        self._nodes = {
            index: parse_node(point.node or "") for index, point in enumerate(settings.points.values())
        }
        self._changes = Changes(self)
        self._session = Session(settings, credentials, host)
        self._task: asyncio.Task[None] | None = None
        self._closed = False
        self._resend_wanted = False
        self._published_until = 0

    def start(self) -> None:
        self.host.wheel.start_soon(self._spawn)

    def close(self) -> None:
        self._closed = True
        if self._task:
            self._task.cancel()

    def resend(self) -> None:
        self._resend_wanted = True

    def raw(self, index: int) -> str:
        return self._changes.raw.get(index, "")

    def _spawn(self) -> None:
        if not self._closed:
            self._task = self.host.spawn(self._keep_watching())

    async def _keep_watching(self) -> None:
        try:
            while True:
                began = self.host.wheel.awake
                try:
                    await self._replace_session()
                    await self._watch()
                except SessionError as error:
                    self.fail(str(error))
                await self._session.close(_GOODBYE_S)
                # An attempt that ran into a timeout has done its waiting already.
                await asyncio.sleep(max(began + self.retry_wait() - self.host.wheel.awake, _LEAST_WAIT_S))
        finally:
            # Not on the wheel's patience, which stops when the field does.
            with suppress(TimeoutError):
                async with asyncio.timeout(_GOODBYE_S):
                    await self._session.close(_GOODBYE_S)

    async def _replace_session(self) -> None:
        """Servers have few sessions to give, so one that an outage has left behind is closed first."""
        if self._session.exists:
            await self._session.connect()
            with suppress(SessionError):
                await self._session.resume()
            await self._session.close(_GOODBYE_S)
        self._session = Session(self.settings, self._credentials, self.host)
        await self._session.connect()
        await self._session.open()

    async def _watch(self) -> None:
        subscription = await Subscription.create(self._session, self.settings.publish_ms)
        self._changes.raw.clear()
        self._published_until = self.host.now()
        await self._monitor(subscription)
        began = chores_done = self.host.now()
        resumed_at = None
        while True:
            try:
                await self._publish(subscription)
                if self.host.now() > chores_done + _CHORES_EVERY:
                    await self._session.renew_channel_if_due()
                    # Also the quick exchange that keeps the measure of the server's clock tight.
                    await self._monitor(subscription)
                    chores_done = self.host.now()
                    self._give_up_on_silent_nodes(subscription, began)
            except ConnectionDroppedError:
                if not self.status.up or resumed_at == self.status.polls or not await self._resume():
                    raise
                resumed_at = self.status.polls

    async def _monitor(self, subscription: Subscription) -> None:
        for index, cause in (await subscription.monitor(self._nodes)).items():
            self.lose_point(
                index, f"{self.settings.points[self.names[index]].describe()}: {cause}", self.host.now()
            )

    def _give_up_on_silent_nodes(self, subscription: Subscription, began: int) -> None:
        for index, sampling in subscription.sampling.items():
            waited = self._published_until - began > sampling + subscription.interval + SECOND
            if waited and index not in self._changes.raw:
                self.lose_point(index, "the server has sent no value for this node", self.host.now())

    async def _resume(self) -> bool:
        """The subscription outlives its connection, and holds the changes made meanwhile."""
        try:
            async with self.host.wheel.patience(_RESUME_S):
                for wait in _RESUME_WAITS_S:
                    await asyncio.sleep(wait)
                    with suppress(ConnectionDroppedError):
                        await self._session.connect()
                        await self._session.resume()
                        return True
        except (SessionError, TimeoutError):
            pass
        return False

    async def _publish(self, subscription: Subscription) -> None:
        resend, clock, sent = self._resend_wanted, self._session.clock, self.host.now()
        messages, more = await subscription.publish()
        exchange = Span(sent, self.host.now())
        self.status.polls += 1
        slowest = max(subscription.sampling.values(), default=0)
        if not self.status.up:
            self.confirmed = self._published_until
            self.come_up(exchange.latest)
        for message in messages:
            publish_time = to_ns(message.PublishTime)
            delivery = Delivery(clock, exchange, publish_time, subscription.interval, self._published_until)
            self._changes.take(message, delivery, clock, subscription.sampling)
        if not more:
            self._published_until = max(self._published_until, delivery.complete_until)
            self.confirmed = max(self.confirmed, self._published_until - slowest)
            if resend:
                self._resend_wanted = False
                known = zip(self.names, self.values, strict=True)
                self.report(
                    [Reading(name, value, exchange.latest) for name, value in known if value is not None]
                )
