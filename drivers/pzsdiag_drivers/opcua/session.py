"""One OPC UA session over asyncua's channel, with none of its background tasks.

Its watchdog and its publish loop hide failures and lose queued changes, so requests are sent from here.
"""

import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.ua.ua_binary import struct_from_binary

from pzsdiag_drivers.opcua.credentials import Credentials
from pzsdiag_drivers.opcua.errors import SessionError, session_error
from pzsdiag_drivers.opcua.timing import ServerClock, to_ns
from pzsdiag_drivers.readings import MILLISECOND
from pzsdiag_drivers.scheduler import Scheduler
from pzsdiag_drivers.settings import SourceSettings

LIFETIME_MS = 30_000
"""How long a server keeps a session, and its subscription, that we could not close."""
CLOSE_S = 0.4

# Key exchange takes a small PLC much longer than a read.
_SETUP_S = 3.0
_HELLO_S = 2.0
_CHANNEL_LIFETIME_MS = 3_600_000
# asyncua's own timeouts must never fire: they would count a stall of our event loop against the server.
_LIBRARY_TIMEOUT_S = 600

# Each failure is reported once, as a condition; the library would log it again on every retry.
for _name in ("asyncua.client", "asyncua.uaprotocol", "asyncua.common.connection"):
    logging.getLogger(_name).setLevel(logging.CRITICAL + 1)


class OpcUaSession:
    """Every method raises SessionError."""

    def __init__(
        self, settings: SourceSettings, credentials: Credentials, now: Callable[[], int], scheduler: Scheduler
    ) -> None:
        self._settings = settings
        self._credentials = credentials
        self._now = now
        self._scheduler = scheduler
        self._client = _client(settings, credentials)
        self._renew_at = 0
        self.timeout = settings.timeout_ms / 1000
        self.clock = ServerClock(settings.max_clock_skew_ms * MILLISECOND)

    @property
    def exists(self) -> bool:
        """Whether the server may still hold this session."""
        return bool(self._client.uaclient.has_session)

    async def open(self) -> None:
        async with self._exchange():
            await self._client.create_session()
        await self._activate()

    async def connect(self) -> None:
        """A new connection and secure channel, for `open` or `resume` to use."""
        self._disconnect()
        async with self._exchange(max(self.timeout, _HELLO_S)):
            _, host, port = self._settings.endpoint
            await self._client.uaclient.connect_socket(host, port)
            self._client.uaclient.protocol.timeout = _LIBRARY_TIMEOUT_S
            await self._client.send_hello()
        async with self._exchange(securing=self._settings.security != "None"):
            await self._open_channel(renew=False)

    async def shown_certificates(self) -> list[bytes]:
        """A server sends these over an unsecured channel, so they may explain a failure but are never
        trusted."""
        async with self._exchange():
            endpoints = await self._client.get_endpoints()
        return [endpoint.ServerCertificate for endpoint in endpoints if endpoint.ServerCertificate]

    async def resume(self) -> None:
        """Carry the session over to the new connection."""
        self._client.uaclient.session.rebind_authentication_token()
        await self._activate()

    async def close(self) -> None:
        """Never raises. If the server cannot be told, the session still `exists`."""
        try:
            if self.exists:
                with suppress(SessionError):
                    request = ua.CloseSessionRequest(DeleteSubscriptions=True)
                    await self.call(request, ua.CloseSessionResponse, CLOSE_S)
                    self._client.uaclient.session.reset_authentication_token()
                    async with self._exchange(CLOSE_S):
                        await self._client.close_secure_channel()
        finally:
            self._disconnect()

    def _disconnect(self) -> None:
        if protocol := self._client.uaclient.protocol:
            # Its loss is noticed later, and must not be taken for the loss of the next connection.
            protocol.on_connection_lost = None
            if protocol.transport:
                protocol.transport.abort()
        self._client.disconnect_socket()

    async def call(self, request: Any, response_type: Any, seconds: float | None = None) -> Any:
        async with self._exchange(seconds):
            protocol = self._client.uaclient.protocol
            if protocol is None:
                raise ConnectionError
            sent = self._now()
            # The timeout also goes out as the request's timeoutHint, where some servers refuse 0.
            data = await protocol.send_request(request, timeout=_LIBRARY_TIMEOUT_S)
            received = self._now()
            response = struct_from_binary(response_type, data)
            response.ResponseHeader.ServiceResult.check()
        self.clock.measure(sent, to_ns(response.ResponseHeader.Timestamp), received)
        return response

    async def renew_channel_if_due(self) -> None:
        if self._now() >= self._renew_at:
            async with self._exchange():
                await self._open_channel(renew=True)
                self._client.uaclient.revolve_security_token()

    async def _open_channel(self, *, renew: bool) -> None:
        await self._client.open_secure_channel(renew=renew)
        self._renew_at = self._now() + self._client.secure_channel_timeout * MILLISECOND // 2

    async def _activate(self) -> None:
        async with self._exchange():
            await self._client.activate_session(self._settings.username, self._credentials.password)

    @asynccontextmanager
    async def _exchange(self, seconds: float | None = None, *, securing: bool = False) -> AsyncIterator[None]:
        try:
            async with self._scheduler.timeout(seconds or max(self.timeout, _SETUP_S)):
                yield
        except Exception as error:
            # Given a strange reply, the library raises errors of every kind.
            raise session_error(error, self._settings.endpoint, securing=securing) from error


def _client(settings: SourceSettings, credentials: Credentials) -> Any:
    # With a timeout, connecting would go through `asyncio.wait_for`, which can swallow a cancellation.
    client = Client(settings.url, timeout=None)
    client.name = client.description = "pzsdiag"
    client.application_uri = credentials.application_uri
    client.session_timeout = LIFETIME_MS
    client.secure_channel_timeout = _CHANNEL_LIFETIME_MS
    if settings.security != "None":
        client.security_policy = getattr(security_policies, f"SecurityPolicy{settings.security}")(
            credentials.server_certificate,
            credentials.client_certificate,
            credentials.client_key,
            ua.MessageSecurityMode[settings.security_mode],
        )
        client.uaclient.set_security(client.security_policy)
    return client
