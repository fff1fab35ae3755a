"""Decides who may call what. A route that declares no role is open to nobody."""

import asyncio
import logging
import math
import sqlite3
from collections.abc import Awaitable

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.roles import LOCAL, Identity, Role
from pzsdiag.core.refusals import ConflictError, NotFoundError, TryLaterError
from pzsdiag.web.guard_headers import add_security_headers
from pzsdiag.web.guard_limits import is_worth_logging, limit_rate, read_body
from pzsdiag.web.guard_origin import check_origin, is_direct_local
from pzsdiag.web.routing import ROUTE_OF, SERVICES, ApiError
from pzsdiag.web.services import Services

SESSION_COOKIE = "pzsdiag_session"
IDENTITY = web.RequestKey("identity", Identity)

_RECHECK_S = 0.5
_log = logging.getLogger(__name__)


def install_guard(app: web.Application) -> None:
    """Adds the guards, inside the middleware that turns an ApiError into its answer."""
    app.middlewares.extend([_refusals_as_statuses, limit_rate(), check_origin, _check_access, read_body])
    app.on_response_prepare.append(add_security_headers)
    logging.getLogger("aiohttp.server").addFilter(is_worth_logging)


@web.middleware
async def _refusals_as_statuses(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except NotFoundError as error:
        raise ApiError(404, str(error)) from None
    except ConflictError as error:
        raise ApiError(409, str(error)) from None
    except TryLaterError as error:
        raise ApiError(429, str(error), {hdrs.RETRY_AFTER: str(math.ceil(error.wait_s))}) from None


@web.middleware
async def _check_access(request: web.Request, handler: Handler) -> web.StreamResponse:
    if not is_direct_local(request) and await _needs_no_login(request.app[SERVICES]):
        raise ApiError(
            421, "with no account this server answers only at localhost; add one with `pzsdiag user add`"
        )
    role = _least_role(request)
    if role is None:
        return await handler(request)
    identity = await _identify(request)
    if identity is None:
        raise ApiError(401, "log in, or send a token", {hdrs.WWW_AUTHENTICATE: 'Bearer realm="pzsdiag"'})
    if not identity.has(role):
        raise ApiError(403, f"this needs the role {role}, and {identity.name} is {identity.role}")
    request[IDENTITY] = identity
    if hdrs.UPGRADE in request.headers:
        return await _while_identity_holds(request, handler(request))
    return await handler(request)


def _least_role(request: web.Request) -> Role | None:
    if request.match_info.http_exception:
        return "viewer" if request.path.startswith("/api/") else None
    route = request.app[ROUTE_OF].get(request.match_info.route)
    if route is None:
        raise ApiError(403, "this route declares no role")
    return route.role


async def _identify(request: web.Request) -> Identity | None:
    services = request.app[SERVICES]
    scheme, _, token = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    if scheme.lower() == "bearer":
        return await services.accounts.use(Directory.identify_token, token.strip())
    key = request.cookies.get(SESSION_COOKIE)
    if key and (identity := await services.accounts.identify_session(key)):
        return identity
    return LOCAL if is_direct_local(request) and await _needs_no_login(services) else None


async def _needs_no_login(services: Services) -> bool:
    # A proxy's requests can look local, so behind one the removal of the last account opens nothing.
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
    except sqlite3.Error as error:
        _log.error("a stream is closed because the accounts cannot be read: %s", error)
    if request.transport is not None:
        request.transport.abort()
