"""Every route, with every role and with none."""

import re

from aiohttp import web

from pzsdiag.accounts.directory import Directory
from pzsdiag.web.app import all_routes, build_app
from tests.support.accounts import add_account, log_in
from tests.support.alarms import site_with
from tests.support.server import api_at, running_server

ROLES = ["viewer", "dispatcher", "maintainer", "admin"]

# Written out, so that a mistake in a route's own declaration shows. Every other GET is for viewers.
LEAST_ROLE = {
    "GET /": None,
    "GET /static/x": None,
    "GET /healthz": None,
    "HEAD /healthz": None,
    "POST /api/v1/login": None,
    "POST /api/v1/logout": None,
    "POST /api/v1/me/password": "viewer",
    "POST /api/v1/alarms/ack": "dispatcher",
    "POST /api/v1/alarms/x/ack": "dispatcher",
    "POST /api/v1/alarms/x/shelve": "dispatcher",
    "POST /api/v1/alarms/x/unshelve": "dispatcher",
    "POST /api/v1/alarms/shelve": "dispatcher",
    "POST /api/v1/alarms/unshelve": "dispatcher",
    "POST /api/v1/design/ack": "dispatcher",
    "POST /api/v1/faults": "dispatcher",
    "POST /api/v1/faults/x/notes": "dispatcher",
    "POST /api/v1/faults/x/told": "dispatcher",
    "POST /api/v1/faults/x/measure": "dispatcher",
    "POST /api/v1/faults/x/lift": "dispatcher",
    "POST /api/v1/handover": "dispatcher",
    "POST /api/v1/handover/offer": "dispatcher",
    "POST /api/v1/switch-outs": "maintainer",
    "POST /api/v1/site/reload": "admin",
    "GET /api/v1/system": "admin",
    "POST /api/v1/faults/x/close": "maintainer",
    "POST /api/v1/maintenance": "maintainer",
    "DELETE /api/v1/maintenance/x": "maintainer",
    "POST /api/v1/uploads": "maintainer",
    "DELETE /api/v1/uploads/x": "maintainer",
    "POST /api/v1/uploads/x/files": "maintainer",
    "DELETE /api/v1/uploads/x/files": "maintainer",
    "POST /api/v1/uploads/x/description": "maintainer",
    "DELETE /api/v1/uploads/x/description": "maintainer",
    "POST /api/v1/uploads/x/analysis": "maintainer",
    "GET /api/v1/users": "admin",
    "POST /api/v1/users": "admin",
    "PATCH /api/v1/users/x": "admin",
    "DELETE /api/v1/users/x": "admin",
    "GET /api/v1/tokens": "admin",
    "POST /api/v1/tokens": "admin",
    "DELETE /api/v1/tokens/x": "admin",
}


def every_call():
    calls = [f"{route.method} {re.sub(r'{[^}]*}', 'x', route.path)}" for route in all_routes()]
    assert LEAST_ROLE.keys() <= set(calls)
    return sorted(calls, key=lambda call: call.endswith("/logout"))


def refusal_for(call, role):
    least = LEAST_ROLE.get(call, "viewer") if call.startswith("GET") else LEAST_ROLE[call]
    if least is None:
        return None
    if role is None:
        return 401
    if (call, role) == ("POST /api/v1/faults/x/lift", "maintainer"):
        return 403
    return 403 if ROLES.index(role) < ROLES.index(least) else None


async def test_every_route_with_every_role_a_token_and_none(tmp_path):
    for role in ROLES:
        add_account(tmp_path, role)
    async with running_server(site_with(), tmp_path) as server:
        token = await server.stores.accounts.use(Directory.add_token, "prometheus", 0)
        callers = [(role, role, {}) for role in ROLES] + [
            (None, None, {}),
            (None, None, {"Authorization": "Bearer wrong", "Referer": server.url}),
            (None, None, {"Cookie": "pzsdiag_session=wrong"}),
            (None, "viewer", {"Authorization": f"Bearer {token}"}),
        ]
        for account, role, headers in callers:
            async with api_at(server.url) as api:
                assert account is None or await log_in(api, account) == 200
                for call in every_call():
                    method, path = call.split()
                    asked = api.session.request(
                        method, api.url + path, headers=headers, allow_redirects=False
                    )
                    async with asked as answer:
                        refusal = answer.status if answer.status in (401, 403) else None
                        assert refusal == refusal_for(call, role), (call, role)
                        assert answer.status not in (301, 302, 303, 307, 308, 500), (call, role)
                        assert "default-src 'none'" in answer.headers["Content-Security-Policy"], call
                        assert answer.headers["X-Content-Type-Options"] == "nosniff"


async def test_a_foreign_origin_is_refused_on_every_route(tmp_path):
    async with running_server(site_with(), tmp_path) as server:
        for call in every_call():
            status, _ = await server.api.call(*call.split(), headers={"Origin": "https://other.example"})
            assert status == 403, call


async def test_a_route_that_declares_no_role_is_open_to_nobody(tmp_path, monkeypatch):
    async def forgotten(request):
        return web.json_response({})

    def build_with_forgotten_route(services):
        app = build_app(services)
        app.router.add_get("/forgotten", forgotten)
        return app

    monkeypatch.setattr("pzsdiag.runtime.startup.build_app", build_with_forgotten_route)
    async with running_server(site_with(), tmp_path) as server:
        assert (await server.api.call("GET", "/forgotten"))[0] == 403
