"""Where a request comes from: which page sent it, by which name, and from which address."""

from collections.abc import Iterable
from ipaddress import IPv4Network, IPv6Network, ip_address
from urllib.parse import urlsplit

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from pzsdiag.core.hosts import is_loopback
from pzsdiag.core.text import Text
from pzsdiag.web.routing import SERVICES, ApiError

_DEFAULT_PORTS = {"http": 80, "https": 443}
_PROXY_HEADERS = (hdrs.FORWARDED, hdrs.X_FORWARDED_FOR, hdrs.X_FORWARDED_HOST, "X-Real-IP")
_FOREIGN = Text(
    "the Origin is foreign; behind a proxy, set server.public_url",
    "požadavek přišel z cizí stránky; za proxy nastavte server.public_url",
)


@web.middleware
async def check_origin(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Browsers name the page behind every request that can change something; other programs name none."""
    if hdrs.ORIGIN in request.headers and not is_probe_from_peer(request):
        ours = (f"{request.scheme}://{request.host}", request.app[SERVICES].site.server.public_url or "")
        origin = _origin_of(request.headers[hdrs.ORIGIN])
        if origin is None or origin not in map(_origin_of, ours):
            raise ApiError(403, _FOREIGN)
    return await handler(request)


def is_probe_from_peer(request: web.Request) -> bool:
    """The pages of the other server of a pair may ask for this one's health, and for nothing else."""
    peer = _origin_of(request.app[SERVICES].site.server.peer_url or "")
    return (
        request.path == "/healthz"
        and peer is not None
        and peer == _origin_of(request.headers.get(hdrs.ORIGIN, ""))
    )


def is_direct_local(request: web.Request) -> bool:
    """The Host header gives away a foreign page whose name has been pointed at 127.0.0.1."""
    origin = _origin_of(f"http://{request.host}")
    is_proxied = any(name in request.headers for name in _PROXY_HEADERS)
    return origin is not None and is_loopback(origin[1]) and not is_proxied


def is_from_trusted_proxy(request: web.Request) -> bool:
    peer = request.remote or ""
    return is_loopback(peer) or _is_in(peer, request.app[SERVICES].site.server.trusted_proxies)


def client_address(request: web.Request) -> str:
    """Only a declared proxy is believed, and only for the entry that it added itself."""
    peer = request.remote or ""
    forwarded = request.headers.getall(hdrs.X_FORWARDED_FOR, ())
    settings = request.app[SERVICES].site.server
    has_local_proxy = settings.public_url or settings.sign_on
    if forwarded and ((has_local_proxy and is_loopback(peer)) or _is_in(peer, settings.trusted_proxies)):
        return forwarded[-1].rpartition(",")[2].strip()[:64]
    return peer


def _origin_of(url: str) -> tuple[str, str, int] | None:
    try:
        parts = urlsplit(url)
        if parts.scheme not in _DEFAULT_PORTS or not parts.hostname or "@" in parts.netloc:
            return None
        return parts.scheme, parts.hostname, parts.port or _DEFAULT_PORTS[parts.scheme]
    except ValueError:
        return None


def _is_in(host: str, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    try:
        return any(ip_address(host) in network for network in networks)
    except ValueError:
        return False
