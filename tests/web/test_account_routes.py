import json

import pytest

from tests.support.accounts import PASSWORD, add_account, log_in
from tests.support.alarms import site_with
from tests.support.server import api_at, running_server


@pytest.fixture
async def admin(tmp_path):
    add_account(tmp_path, "admin")
    async with running_server(site_with(), tmp_path) as server:
        await log_in(server.api, "admin")
        yield server.api


async def test_a_session_survives_a_restart_but_not_a_logout(tmp_path):
    add_account(tmp_path, "viewer")
    credentials = {"name": "viewer", "password": PASSWORD}
    async with (
        running_server(site_with(), tmp_path) as server,
        server.api.session.post(f"{server.url}/api/v1/login", json=credentials) as answer,
    ):
        cookie = answer.cookies["pzsdiag_session"]
    assert (cookie["httponly"], cookie["samesite"], cookie["secure"]) == (True, "Strict", "")
    assert cookie.value.encode() not in b"".join(file.read_bytes() for file in tmp_path.iterdir())
    headers = {"Cookie": f"pzsdiag_session={cookie.value}"}
    async with running_server(site_with(), tmp_path) as server:
        assert (await server.api.call("GET", "/api/v1/me", headers=headers))[1]["name"] == "viewer"
        await server.api.call("POST", "/api/v1/logout", headers=headers)
        assert (await server.api.call("GET", "/api/v1/me", headers=headers))[0] == 401


async def test_behind_a_tls_proxy_the_cookie_is_secure(tmp_path):
    add_account(tmp_path, "viewer")
    public, credentials = "https://pzs.example.org", {"name": "viewer", "password": PASSWORD}
    async with (
        running_server(site_with(public_url=public), tmp_path) as server,
        server.api.session.post(
            f"{server.url}/api/v1/login", json=credentials, headers={"Origin": public}
        ) as answer,
    ):
        assert answer.cookies["pzsdiag_session"]["secure"]
        assert "Strict-Transport-Security" in answer.headers


async def test_an_admin_manages_accounts_and_it_is_audited_without_secrets(admin):
    new = {"name": "night-shift", "role": "viewer", "password": PASSWORD}
    assert (await admin.call("POST", "/api/v1/users", json=new))[0] == 200
    assert (await admin.call("POST", "/api/v1/users", json=new))[0] == 409
    _, made = await admin.call("POST", "/api/v1/tokens", json={"name": "prometheus"})
    async with api_at(admin.url) as other:
        assert await log_in(other, PASSWORD, "night-shift") == 401
        assert await log_in(other, "night-shift") == 200
        await admin.call("PATCH", "/api/v1/users/night-shift", json={"role": "maintainer"})
        assert (await other.get("me"))["role"] == "maintainer"
        assert await other.all("audit") == []
        shown = [await admin.get("users"), await admin.get("tokens")]
        await admin.call("DELETE", "/api/v1/users/night-shift")
        assert (await other.call("GET", "/api/v1/me"))[0] == 401
    audit = await admin.all("audit")
    assert [(entry["by"], entry["action"], entry["target"]) for entry in audit] == [
        ("admin", "login", "admin"),
        ("admin", "user-add", "night-shift"),
        ("admin", "token-add", "prometheus"),
        ("", "login-failed", ""),
        ("night-shift", "login", "night-shift"),
        ("admin", "user-role", "night-shift"),
        ("admin", "user-remove", "night-shift"),
    ]
    replies = json.dumps([shown, audit], ensure_ascii=False)
    assert not any(secret in replies for secret in (PASSWORD, made["token"], "argon2"))


async def test_a_command_is_audited_while_the_server_runs(admin, cli, tmp_path):
    cli("token", "add", "grafana", "--data", tmp_path)
    [entry] = await admin.all("audit", target="grafana")
    assert (entry["by"], entry["action"]) == ("command line", "token-add")


async def test_the_last_admin_stays(admin):
    assert (await admin.call("DELETE", "/api/v1/users/ADMIN"))[0] == 409
    assert (await admin.call("PATCH", "/api/v1/users/admin", json={"role": "viewer"}))[0] == 409


async def test_a_new_password_needs_the_old_and_ends_the_other_sessions(admin):
    async def change(current, password):
        body = {"current": current, "password": password}
        return (await admin.call("POST", "/api/v1/me/password", json=body))[0]

    async with api_at(admin.url) as other:
        await log_in(other, "admin")
        assert (await change("wrong", "another one"), await change(PASSWORD, "short")) == (403, 400)
        assert await change(PASSWORD, "another one") == 200
        assert (await other.call("GET", "/api/v1/me"))[0] == 401
    assert (await admin.get("me"))["name"] == "admin"
