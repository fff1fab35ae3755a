"""Limits on the rate and size of requests. They stop a runaway client, and no ordinary one."""

import asyncio
import logging
from collections import Counter

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler, Middleware

from pzsdiag.core.allowance import Allowances
from pzsdiag.core.refusals import TryLaterError
from pzsdiag.web.guard_origin import client_address
from pzsdiag.web.routing import SERVICES, ApiError

REQUEST_BURST = 50_000
REQUESTS_A_SECOND = 1000
REQUESTS_AT_ONCE = 400
BODY_TIMEOUT_S = 10


def is_worth_logging(record: logging.LogRecord) -> bool:
    """aiohttp logs a traceback for each malformed request, with which any client could fill the disk."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError)


def limit_rate() -> Middleware:
    allowances = Allowances(REQUEST_BURST, refill_s=1 / REQUESTS_A_SECOND)
    running: Counter[str] = Counter()

    @web.middleware
    async def limit(request: web.Request, handler: Handler) -> web.StreamResponse:
        address, now = client_address(request), request.app[SERVICES].clock.now()
        if wait_s := allowances.wait_s(address, now):
            raise TryLaterError(f"one address may make {REQUESTS_A_SECOND} requests a second", wait_s)
        if running[address] >= REQUESTS_AT_ONCE:
            raise TryLaterError(f"one address may have {REQUESTS_AT_ONCE} requests running", 1)
        allowances.spend(address, now)
        running[address] += 1
        try:
            return await handler(request)
        finally:
            running[address] -= 1
            if not running[address]:
                del running[address]

    return limit


@web.middleware
async def read_body(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A body declared too long is refused unread; aiohttp stops one that only turns out so."""
    if (request.content_length or 0) > request.client_max_size:
        raise ApiError(413, f"a request's body may have {request.client_max_size} bytes")
    if request.body_exists:
        try:
            async with asyncio.timeout(BODY_TIMEOUT_S):
                await request.read()
        except TimeoutError:
            raise ApiError(408, f"the body did not arrive within {BODY_TIMEOUT_S} s") from None
        except web.RequestPayloadError:
            raise ApiError(400, "the body is not encoded as its headers say") from None
    return await handler(request)
