"""Watches the other server of an active pair."""

import secrets
import ssl
from dataclasses import dataclass
from functools import cached_property
from http import HTTPStatus

import aiohttp

from pzsdiag.alarms.model import Trouble
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.text import Text
from pzsdiag.core.trust import trusting

PEER_SILENT = "peer-silent"
INSTANCE_HEADER = "X-Pzsdiag-Instance"
ASK_EVERY_S = 2.0
# Misses are counted and not timed, so that a stall or a clock step of our own is not blamed on the peer.
_MISSES_TO_ALARM = 5
_TIMEOUT = aiohttp.ClientTimeout(total=3)

_SILENT = Text(
    "The other server, {url}, {cause}. Only this one is known to be watching the crossings.",
    "Druhý server, {url}, {cause}. Přejezdy s jistotou sleduje jen tento.",
)
_NO_ANSWER = Text("does not answer", "neodpovídá")
_UNTRUSTED = Text(
    "has a certificate that this host does not trust", "má certifikát, kterému tento počítač nevěří"
)
_STALLED = Text("has stalled or is down", "uvázl nebo neběží")
_FOREIGN = Text(
    "answers {status}, but not as a working pzsdiag", "odpovídá {status}, ale ne jako funkční pzsdiag"
)
_ITSELF = Text("is this very server; mend server.peer_url", "je tentýž jako tento; opravte server.peer_url")


@dataclass(frozen=True, slots=True)
class Peer:
    url: str


class PeerWatch:
    def __init__(self) -> None:
        self.instance = secrets.token_hex(8)
        """Sent with this server's answers, by which it can tell that it is asking itself."""
        self.pause_s = ASK_EVERY_S
        self.answers: bool | None = None
        self.failure: Text | None = None
        """The outcome of the last question."""
        self._misses = 0

    async def troubles(self, url: str | None) -> list[Trouble] | None:
        """Asks once. None while it is too early to say."""
        cause = await self._ask(url) if url else None
        self.answers, self.failure = (cause is None if url else None), cause
        if url is None or cause is None:
            self._misses = 0
            return []
        self._misses += 1
        if self._misses < _MISSES_TO_ALARM:
            return None
        return [Trouble(PEER_SILENT, SERVER_OWNER, 2, _SILENT.format(url=url, cause=cause))]

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return trusting(None)

    async def _ask(self, url: str) -> Text | None:
        try:
            address = f"{url.rstrip('/')}/healthz"
            async with aiohttp.request(
                "GET", address, timeout=_TIMEOUT, allow_redirects=False, ssl=self._tls
            ) as answer:
                status, instance = answer.status, answer.headers.get(INSTANCE_HEADER)
        except aiohttp.ClientConnectorCertificateError:
            return _UNTRUSTED
        except (aiohttp.ClientError, OSError, ValueError):
            return _NO_ANSWER
        if instance == self.instance:
            return _ITSELF
        if instance and status == HTTPStatus.OK:
            return None
        return _STALLED if status >= HTTPStatus.INTERNAL_SERVER_ERROR else _FOREIGN.format(status=status)
