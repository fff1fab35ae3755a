"""Single sign-on through a proxy."""

import pytest

from pzsdiag.accounts.sign_on import NotSignedOnError, SignOn
from pzsdiag.core.errors import InputError
from tests.support.accounts import add_account, log_in
from tests.support.alarms import site_with
from tests.support.server import running_server

SECRET = "a secret of the tests"
SETTINGS = {
    "user_header": "X-User",
    "groups_header": "X-Groups",
    "name_header": "X-Name",
    "secret_env": "PZSDIAG_TEST_SECRET",
    "roles": {"výpravčí": "dispatcher", "it": "admin", "all": "viewer"},
}
PROXIED = {
    "X-Pzsdiag-Secret": SECRET,
    "X-User": "jnovak",
    "X-Groups": "all, výpravčí",
    "X-Name": "Jiří Novák",
}


@pytest.fixture
async def server(tmp_path, monkeypatch):
    monkeypatch.setenv("PZSDIAG_TEST_SECRET", SECRET)
    async with running_server(site_with(sign_on=SETTINGS), tmp_path) as server:
        yield server


async def me(server, **changed):
    headers = PROXIED | {name.replace("_", "-"): value for name, value in changed.items()}
    return await server.api.call(
        "GET", "/api/v1/me", headers={k: v for k, v in headers.items() if v is not None}
    )


async def test_a_person_gets_the_highest_role_of_their_groups_and_acts_under_their_name(server):
    novak = {"name": "jnovak", "role": "dispatcher", "kind": "sign-on", "display_name": "Jiří Novák"}
    assert await me(server) == (200, novak)
    assert await me(server, Host="pzs.example.org", Authorization="Bearer the-proxy-s-own") == (200, novak)
    assert await me(server, X_Name="Ji%C5%99%C3%AD%20Nov%C3%A1k") == (200, novak)
    assert (await server.api.call("POST", "/api/v1/handover", headers=PROXIED))[0] == 200
    assert (await server.api.call("GET", "/api/v1/system", headers=PROXIED))[0] == 403
    _, log = await server.api.call(
        "GET", "/api/v1/audit", headers=PROXIED | {"X-User": "root", "X-Groups": "it"}
    )
    done = [(each["action"], each["actor"]["cs"]) for each in log["audit"] if each["by"] == "jnovak"]
    assert done == [("login", "Jiří Novák (jnovak)"), ("handover", "Jiří Novák (jnovak)")]


async def test_who_is_not_vouched_for_gets_401_and_who_has_no_role_403(server):
    for secret in (None, "", "wrong", SECRET[:-1], SECRET + "x", "žluťoučký"):
        assert (await me(server, X_Pzsdiag_Secret=secret))[0] == 401, secret
    for name in (None, "", "local", "PZSDIAG", "command line", "x" * 101):
        assert (await me(server, X_User=name))[0] == 401, name
    for groups in (None, "", "guests", "it-guests", "guests|it", "admin"):
        assert (await me(server, X_Groups=groups))[0] == 403, groups
    twice = [*PROXIED.items(), ("X-Groups", "it")]
    assert (await server.api.call("GET", "/api/v1/me", headers=twice))[0] == 401


async def test_nobody_gets_in_as_local_but_an_account_still_can(server, tmp_path):
    assert (await server.api.call("GET", "/api/v1/me"))[0] == 401
    assert (await server.api.call("GET", "/healthz"))[0] == 200
    add_account(tmp_path, "admin")
    assert await log_in(server.api, "admin") == 200
    assert (await server.api.get("me"))["kind"] == "user"
    assert (await me(server, X_Pzsdiag_Secret="wrong"))[0] == 401


def test_the_secret_counts_only_from_a_trusted_proxy():
    sign_on = SignOn(site_with(sign_on=SETTINGS).server.sign_on, SECRET)
    headers = {name.lower(): [value] for name, value in PROXIED.items()}
    assert sign_on.identify(headers, from_proxy=True).name == "jnovak"
    with pytest.raises(NotSignedOnError):
        sign_on.identify(headers, from_proxy=False)


async def test_without_the_setting_the_headers_mean_nothing(tmp_path):
    add_account(tmp_path, "admin")
    async with running_server(site_with(), tmp_path) as server:
        assert (await me(server))[0] == 401


@pytest.mark.parametrize("secret", ["", " "])
async def test_a_server_neither_starts_nor_reloads_without_the_secret(tmp_path, monkeypatch, secret):
    monkeypatch.setenv("PZSDIAG_TEST_SECRET", secret)
    site = site_with(sign_on=SETTINGS)
    with pytest.raises(InputError, match="PZSDIAG_TEST_SECRET"):
        async with running_server(site, tmp_path):
            pass
    async with running_server(site_with(), tmp_path) as server:
        assert (await server.reload(lambda: site)).kind == "refused"
