"""Declares routes. A route names the least role that may call it, and its types describe it in OpenAPI.

A handler takes a `Call`, then by name any of: the parameters of its path, `query` and `body` (pydantic
models). It returns a dataclass or a TypedDict, which is sent as JSON, or a response of its own.
"""

import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from typing import Any, TypeVar, get_type_hints

from aiohttp import web
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pzsdiag.accounts.roles import Role
from pzsdiag.core.codec import to_json
from pzsdiag.core.errors import InputError
from pzsdiag.site.model import Site
from pzsdiag.web.services import Services

Handler = TypeVar("Handler", bound=Callable[..., Awaitable[Any]])
Model = TypeVar("Model", bound=BaseModel)

JSON = "application/json"
SERVICES = web.AppKey("services", Services)


class ApiError(Exception):
    """Sent as `{"error": message}`."""

    def __init__(self, status: int, message: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers or {}


@dataclass(frozen=True, slots=True)
class Call:
    request: web.Request
    services: Services

    @property
    def site(self) -> Site:
        return self.services.site


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    role: Role | None
    """None is open to everyone."""
    handler: Callable[..., Awaitable[Any]]
    answers: Any = None
    """For a handler that builds its own response: the type of its JSON, or its media type."""

    @cached_property
    def types(self) -> dict[str, Any]:
        return get_type_hints(self.handler)

    async def handle(self, request: web.Request) -> web.StreamResponse:
        call = Call(request, request.app[SERVICES])
        arguments: dict[str, object] = dict(request.match_info)
        if "query" in self.types:
            arguments["query"] = _validate(self.types["query"], {k: v for k, v in request.query.items() if v})
        if "body" in self.types:
            arguments["body"] = _validate(self.types["body"], await _read_json(request))
        answer = await self.handler(call, **arguments)
        if isinstance(answer, web.StreamResponse):
            return answer
        text = to_json(answer, call.site.zone) if is_dataclass(answer) else json.dumps(answer)
        return web.Response(text=text, content_type=JSON)


ROUTE_OF = web.AppKey("route_of", dict[web.AbstractRoute, Route])


@dataclass
class Routes:
    declared: list[Route] = field(default_factory=list)

    def add(
        self, method: str, path: str, *, role: Role | None, answers: Any = None
    ) -> Callable[[Handler], Handler]:
        """The handler's docstring is the route's description."""

        def declare(handler: Handler) -> Handler:
            self.declared.append(Route(method, path, role, handler, answers))
            return handler

        return declare


async def _read_json(request: web.Request) -> object:
    raw = await request.read()
    try:
        return json.loads(raw) if raw.strip() else {}
    except (ValueError, RecursionError):
        raise InputError("the body is not valid JSON") from None


def _validate(model: type[Model], data: object) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(*map(_describe, error.errors()[:10])) from None


def _describe(problem: ErrorDetails) -> str:
    place = ".".join(map(str, problem["loc"])) or "request"
    return f"{place}: {problem['msg'].removeprefix('Value error, ')}"
