"""Puts the routes, the guards and the services together."""

from typing import Any

from aiohttp import web

from pzsdiag.web.errors import errors_as_json
from pzsdiag.web.guard import install_guard
from pzsdiag.web.openapi import describe
from pzsdiag.web.routes import (
    accounts,
    alarms,
    exports,
    history,
    pages,
    reports,
    service,
    site,
    state,
    timeline,
    trends,
)
from pzsdiag.web.routing import ROUTE_OF, SERVICES, Call, Route, Routes
from pzsdiag.web.services import Services

BODY_LIMIT = 256 * 1024

routes = Routes()


@routes.add("GET", "/api/v1/openapi.json", role="viewer")
async def openapi(call: Call) -> dict[str, Any]:
    """This description."""
    return describe(all_routes())


def all_routes() -> list[Route]:
    modules = (state, site, history, timeline, exports, reports, trends, alarms, accounts, service, pages)
    return [route for module in modules for route in module.routes.declared] + routes.declared


def build_app(services: Services) -> web.Application:
    app = web.Application(middlewares=[errors_as_json], client_max_size=BODY_LIMIT)
    app[SERVICES] = services
    app[ROUTE_OF] = {
        app.router.add_route(route.method, route.path, route.handle): route for route in all_routes()
    }
    install_guard(app)
    app.on_shutdown.append(_end_streams)
    return app


async def _end_streams(app: web.Application) -> None:
    app[SERVICES].live.end_streams()
