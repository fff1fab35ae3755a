"""Decides who may call what. A route that declares no role is open to nobody."""

import asyncio
import logging
import sqlite3
from collections.abc import Awaitable

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.roles import LOCAL, ROLE_NAMES, Identity, Role
from pzsdiag.accounts.sign_on import NoRoleError, NotSignedOnError
from pzsdiag.alarms.audit import audit_entry
from pzsdiag.alarms.model import Action
from pzsdiag.core.text import Text
from pzsdiag.web.guards.origin import client_address, is_direct_local, is_from_trusted_proxy
from pzsdiag.web.routing import IDENTITY, ROUTE_OF, SERVICES, ApiError
from pzsdiag.web.services import Services

SESSION_COOKIE = "pzsdiag_session"

_RECHECK_S = 0.5
_CHALLENGE: dict[str, str] = {hdrs.WWW_AUTHENTICATE: 'Bearer realm="pzsdiag"'}
# By the `error`, the page tells a refused sign-on from a person who has yet to log in.
_REJECTION: dict[str, str] = {hdrs.WWW_AUTHENTICATE: 'Bearer realm="pzsdiag", error="invalid_token"'}
_log = logging.getLogger(__name__)

_ONLY_LOCAL = Text(
    "with no account this server answers only at localhost; add one with `pzsdiag user add`",
    "bez účtu server odpovídá jen na adrese localhost; účet přidáte příkazem `pzsdiag user add`",
)
_LOG_IN = Text("log in, or send a token", "přihlaste se, nebo pošlete token")
_ROLE_TOO_LOW = Text(
    "this needs the role {needed}, and {name} is {role}", "to vyžaduje roli {needed}, a {name} má roli {role}"
)


@web.middleware
async def check_access(request: web.Request, handler: Handler) -> web.StreamResponse:
    if not is_direct_local(request) and await _needs_no_login(request.app[SERVICES]):
        raise ApiError(421, _ONLY_LOCAL)
    role = _least_role(request)
    if role is None:
        return await handler(request)
    identity = await _identify(request)
    if identity is None:
        raise ApiError(401, _LOG_IN, _CHALLENGE)
    if not identity.has(role):
        needed, held = ROLE_NAMES[role], ROLE_NAMES[identity.role]
        raise ApiError(403, _ROLE_TOO_LOW.format(needed=needed, name=identity.name, role=held))
    request[IDENTITY] = identity
    if identity.kind == "sign-on":
        await _audit_sign_on(request, identity)
    if hdrs.UPGRADE in request.headers:
        return await _while_identity_holds(request, handler(request))
    return await handler(request)


def _least_role(request: web.Request) -> Role | None:
    if request.match_info.http_exception:
        return "viewer" if request.path.startswith("/api/") else None
    route = request.app[ROUTE_OF].get(request.match_info.route)
    if route is None:
        raise ApiError(403, Text("this route declares no role", "tato adresa nemá určenou roli"))
    return route.role


async def _identify(request: web.Request) -> Identity | None:
    services = request.app[SERVICES]
    # A sign-on goes before a token, because some proxies also pass on a bearer token of their own.
    if identity := _signed_on(request):
        return identity
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    if scheme.lower() == "bearer":
        return await services.accounts.use(Directory.identify_token, token.strip())
    key = request.cookies.get(SESSION_COOKIE)
    if key and (identity := await services.accounts.identify_session(key)):
        return identity
    return LOCAL if is_direct_local(request) and await _needs_no_login(services) else None


def _signed_on(request: web.Request) -> Identity | None:
    sign_on = request.app[SERVICES].accounts.sign_on
    if sign_on is None:
        return None
    headers = {name.lower(): request.headers.getall(name) for name in request.headers}
    try:
        return sign_on.identify(headers, from_proxy=is_from_trusted_proxy(request))
    except NotSignedOnError as refusal:
        raise ApiError(401, refusal.text, _REJECTION) from None
    except NoRoleError as refusal:
        raise ApiError(403, refusal.text) from None


async def _audit_sign_on(request: web.Request, identity: Identity) -> None:
    services = request.app[SERVICES]
    if await services.accounts.note_sign_on(identity):
        action = Action(identity.name, services.clock.now())
        await services.alarms.audit(audit_entry("login", action, identity.name, client_address(request)))


async def _needs_no_login(services: Services) -> bool:
    if services.accounts.sign_on:
        return False
    # A proxy's requests can look local. So behind one, the server stays closed even after its last account is
    # removed.
    is_closed = Directory.ever_had_users if services.site.server.public_url else Directory.has_users
    return services.loopback_only and not await services.accounts.use(is_closed)


async def _while_identity_holds(
    request: web.Request, answer: Awaitable[web.StreamResponse]
) -> web.StreamResponse:
    """A stream outlasts the check that let it in, and another process may change the accounts."""
    watch = asyncio.create_task(_cut_off_when_identity_changes(request))
    try:
        return await answer
    finally:
        watch.cancel()


async def _cut_off_when_identity_changes(request: web.Request) -> None:
    try:
        while await _identify(request) == request[IDENTITY]:
            await asyncio.sleep(_RECHECK_S)
    except ApiError as refusal:
        _log.info("a stream is closed: %s", refusal)
    except sqlite3.Error as error:
        _log.error("a stream is closed because the accounts cannot be read: %s", error)
    if request.transport is not None:
        request.transport.abort()
