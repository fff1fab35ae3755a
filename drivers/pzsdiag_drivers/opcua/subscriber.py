"""One OPC UA source: keeps a subscription alive for ever, or polls a server that offers none."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from pzsdiag_drivers.causes import Cause
from pzsdiag_drivers.context import DriverContext
from pzsdiag_drivers.opcua.certificates import out_of_date, replaced
from pzsdiag_drivers.opcua.changes import NodeChanges
from pzsdiag_drivers.opcua.credentials import Credentials
from pzsdiag_drivers.opcua.errors import ConnectionDroppedError, ServiceRefusedError, SessionError
from pzsdiag_drivers.opcua.nodes import AddressSpace
from pzsdiag_drivers.opcua.session import CLOSE_S, OpcUaSession
from pzsdiag_drivers.opcua.subscription import ServerSubscription
from pzsdiag_drivers.opcua.timing import Delivery, TimeBounds, to_ns
from pzsdiag_drivers.readings import MILLISECOND, SECOND, Reading
from pzsdiag_drivers.settings import SourceSettings
from pzsdiag_drivers.source import SourceDriver

_CHORES_EVERY = 2 * SECOND
_STATE_CHECK_EVERY = 200 * MILLISECOND
_LEAST_WAIT_S = 0.1
# Resuming is tried only briefly, because the old values pass for current meanwhile.
_RESUME_WAITS_S = (0.1, 0.2, 0.4)
_RESUME_S = 3.0
_NO_SUBSCRIPTIONS = (
    *("BadServiceUnsupported", "BadNotImplemented", "BadNotSupported"),
    *("BadTooManySubscriptions", "BadTooManyMonitoredItems"),
)
_NOT_OF_CERTIFICATES = ("refused", "unreachable", "unresolved", "too-many-files", "login")
_SILENT_NODE = Cause(
    "no-value", "the server has sent no value for this node", "server pro tento uzel neposlal žádnou hodnotu"
)


class Subscriber(SourceDriver):
    def __init__(self, settings: SourceSettings, credentials: Credentials, context: DriverContext) -> None:
        super().__init__(settings, context)
        self._credentials = credentials
        self._changes = NodeChanges(self)
        self._session = self._new_session()
        self._space = AddressSpace(self._session)
        self.status.subscribed = True
        self._replaced: Cause | None = None
        self._task: asyncio.Task[None] | None = None
        self._closed = self._resend_wanted = False
        self._delivered_until = self._state_checked = 0

    def start(self) -> None:
        self.context.scheduler.start_soon(self._spawn)

    def close(self) -> None:
        self._closed = True
        if self._task:
            self._task.cancel()

    def resend(self) -> None:
        self._resend_wanted = True

    def raw(self, index: int) -> str:
        return self._changes.raw(index)

    def _new_session(self) -> OpcUaSession:
        return OpcUaSession(self.settings, self._credentials, self.context.now, self.context.scheduler)

    def _spawn(self) -> None:
        if not self._closed:
            self._task = self.context.spawn(self._keep_watching())

    async def _keep_watching(self) -> None:
        scheduler = self.context.scheduler
        try:
            while True:
                began = scheduler.awake
                try:
                    await self._open_session()
                    await self._watch()
                except SessionError as error:
                    self.fail(error.cause)
                await self._session.close()
                # An attempt that ran into a timeout has done its waiting already.
                await asyncio.sleep(max(began + self.retry_wait() - scheduler.awake, _LEAST_WAIT_S))
        finally:
            # The scheduler's timeouts stop when the field does, so this needs one of its own.
            with suppress(TimeoutError):
                async with asyncio.timeout(CLOSE_S):
                    await self._session.close()

    async def _open_session(self) -> None:
        """Most servers refuse a certificate by hanging up, so the cause has to be found out."""
        try:
            await self._replace_session()
        except SessionError as error:
            if self._credentials.server_certificate is None or error.cause.code in _NOT_OF_CERTIFICATES:
                raise
            await self._session.close()
            self._replaced = replaced(self._credentials.server_certificate, await self._shown_certificates())
            cause = self._replaced or out_of_date(self._credentials, self.context.now(), timedelta())
            raise SessionError(cause or error.cause) from error
        else:
            self._replaced = None
        finally:
            self._check_certificates()

    async def _shown_certificates(self) -> list[bytes]:
        unsecured = self.settings.model_copy(update={"security": "None"})
        session = OpcUaSession(unsecured, self._credentials, self.context.now, self.context.scheduler)
        try:
            await session.connect()
            return await session.shown_certificates()
        except SessionError:
            return []
        finally:
            await session.close()

    def _check_certificates(self) -> None:
        cause = self._replaced or out_of_date(self._credentials, self.context.now())
        if not self._closed and cause != self.trouble_of("certificate"):
            self.mend("certificate")
            if cause:
                self.trouble("certificate", cause)

    async def _replace_session(self) -> None:
        """Servers have few sessions to give, so one that an outage has left behind is closed first."""
        if self._session.exists:
            await self._session.connect()
            with suppress(SessionError):
                await self._session.resume()
            await self._session.close()
        self._session = self._new_session()
        await self._session.connect()
        await self._session.open()
        self._space = await AddressSpace.of(self._session)

    async def _watch(self) -> None:
        await self._space.check_running()
        self._changes.forget()
        subscription = None
        try:
            subscription = await ServerSubscription.create(self._space, self.settings.publish_ms)
            self._delivered_until = began = self.context.now()
            self.status.subscribed = True
            await self._repeat(
                partial(self._publish, subscription), partial(self._monitor, subscription, began)
            )
        except ServiceRefusedError as error:
            if error.status_name not in _NO_SUBSCRIPTIONS:
                raise
        if subscription:
            with suppress(ServiceRefusedError):
                await subscription.delete()
        self.status.subscribed = False
        found: dict[int, Any] = {}
        await self._repeat(partial(self._poll, found), partial(self._find_nodes, found))

    async def _repeat(
        self, fetch: Callable[[], Awaitable[None]], add_nodes: Callable[[], Awaitable[None]]
    ) -> None:
        """Fetches for ever, also across short losses of the connection, and now and then
        seeks missing nodes."""
        chores_due, resumed_at = 0, None
        while True:
            try:
                if self.context.now() >= chores_due:
                    self._check_certificates()
                    await self._session.renew_channel_if_due()
                    await add_nodes()
                    chores_due = self.context.now() + _CHORES_EVERY
                await fetch()
            except ConnectionDroppedError:
                if not self.status.up or resumed_at == self.status.polls or not await self._resume():
                    raise
                resumed_at = self.status.polls

    async def _resume(self) -> bool:
        """The subscription outlives its connection, and holds the changes made meanwhile."""
        try:
            async with self.context.scheduler.timeout(_RESUME_S):
                for wait in _RESUME_WAITS_S:
                    await asyncio.sleep(wait)
                    with suppress(ConnectionDroppedError):
                        await self._session.connect()
                        await self._session.resume()
                        return True
        except (SessionError, TimeoutError):
            pass
        return False

    async def _monitor(self, subscription: ServerSubscription, began: int) -> None:
        changes, watched = self._changes, self._delivered_until - began
        for handle, sampling in subscription.sampling.items():
            if watched > sampling + subscription.interval + SECOND and not changes.has_value(handle):
                changes.lose({handle: _SILENT_NODE})
        wanted = {
            handle: node for handle, node in changes.nodes.items() if handle not in subscription.sampling
        }
        found, missing = await self._space.resolve(wanted)
        changes.lose(missing | await subscription.monitor(found))

    async def _publish(self, subscription: ServerSubscription) -> None:
        resend, clock, sent = self._resend_wanted, self._session.clock, self.context.now()
        messages, more = await subscription.publish()
        exchange = TimeBounds(sent, self.context.now())
        self._note_response(exchange.latest)
        for message in messages:
            publish_time = to_ns(message.PublishTime)
            delivery = Delivery(clock, exchange, publish_time, subscription.interval, self._delivered_until)
            self._changes.take_message(message, delivery, clock, subscription.sampling)
        await self._check_state()
        if not more:
            self._delivered_until = max(self._delivered_until, delivery.complete_until)
            slowest = max(subscription.sampling.values(), default=0)
            self._confirm(self._delivered_until - slowest, exchange.latest, resend=resend)

    async def _find_nodes(self, found: dict[int, Any]) -> None:
        wanted = {handle: node for handle, node in self._changes.nodes.items() if handle not in found}
        new, missing = await self._space.resolve(wanted)
        found |= new
        self._changes.lose(missing)

    async def _poll(self, nodes: dict[int, Any]) -> None:
        resend, sent, period = self._resend_wanted, self.context.now(), self.settings.poll_ms * MILLISECOND
        values = dict(zip(nodes, await self._space.read(list(nodes.values())), strict=True))
        received = self.context.now()
        if not self.status.up:
            self._delivered_until = sent
        elif sent - self._delivered_until > 1.5 * period:
            self.status.late_polls += 1
        self._note_response(received)
        self._changes.take_polled(values, TimeBounds(self._delivered_until, received), self._session.clock)
        await self._check_state()
        self._delivered_until = sent
        self._confirm(sent, received, resend=resend)
        while (wait := sent + period - self.context.now()) > 0:
            # Requests keep the session alive through a long period.
            await asyncio.sleep(min(wait, _CHORES_EVERY) / SECOND)
            if wait <= _CHORES_EVERY:
                break
            await self._check_state()

    def _note_response(self, time: int) -> None:
        self.status.polls += 1
        if not self.status.up:
            self.confirmed = self._delivered_until
            self.come_up(time)

    async def _check_state(self) -> None:
        """This quick exchange also gives the reply time, and a close measure of the server's clock."""
        began, status = self.context.now(), self.status
        if began >= self._state_checked + _STATE_CHECK_EVERY:
            await self._space.check_running()
            self._state_checked = began
            status.reply_s = (self.context.now() - began) / SECOND
            status.slowest_reply_s = max(status.slowest_reply_s, status.reply_s)

    def _confirm(self, until: int, received: int, *, resend: bool) -> None:
        self.confirmed = max(self.confirmed, until)
        if resend:
            self._resend_wanted = False
            known = zip(self.names, self.values, strict=True)
            self.report([Reading(name, value, received) for name, value in known if value is not None])
