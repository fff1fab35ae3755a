import asyncio

import aiohttp
import pytest

from pzsdiag.accounts.directory import Directory
from pzsdiag.accounts.offline import open_directory
from pzsdiag.core.errors import InputError
from pzsdiag.runtime.listening import Address
from tests.support.accounts import add_account, log_in
from tests.support.alarms import site_with
from tests.support.server import running_server
from tests.support.waiting import eventually

PUBLIC = "https://pzs.example.org"


class BeyondLoopback(Address):
    """Binds to loopback all the same."""

    is_loopback = False


@pytest.fixture
async def server(tmp_path):
    async with running_server(site_with(), tmp_path) as server:
        yield server


async def status_of(server, path="/api/v1/me", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return (await server.api.call("GET", path, headers=headers))[0]


def remove_account(data_dir, name):
    with open_directory(data_dir) as directory:
        directory.remove_user(name)


async def test_with_no_account_only_a_local_name_is_answered(server):
    assert await server.api.get("me") == {
        "name": "local",
        "role": "admin",
        "kind": "local",
        "display_name": "",
    }
    for host in ("localhost:9000", "[::1]:8080", "127.0.0.1"):
        assert await status_of(server, Host=host) == 200
    for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example", "a@localhost", "["):
        assert await status_of(server, Host=host) in (400, 421)
    assert await status_of(server, Host="other.example", Origin="http://other.example") == 421
    assert await status_of(server, X_Forwarded_For="192.0.2.1") == 421


async def test_the_first_account_closes_the_api_and_its_open_streams(server, tmp_path):
    async with server.api.session.ws_connect(f"{server.url}/api/v1/stream") as stream:
        await stream.receive_json()
        add_account(tmp_path, "viewer")
        assert await status_of(server) == 401
        await until_closed(stream)
    assert await status_of(server, "/api/v1/no-such-route") == 401
    assert await status_of(server, "/healthz", Host="pzs.example.org") == 200
    with pytest.raises(aiohttp.WSServerHandshakeError, match="401"):
        await server.api.session.ws_connect(f"{server.url}/api/v1/stream")


async def until_closed(stream):
    async with asyncio.timeout(30):
        async for _ in stream:
            pass


@pytest.mark.parametrize("ending", ["removal", "password", "logout", "token"])
async def test_a_stream_ends_with_its_login(server, tmp_path, ending):
    accounts, headers = server.stores.accounts, {}
    add_account(tmp_path, "admin")
    add_account(tmp_path, "viewer")
    if ending == "token":
        headers = {"Authorization": f"Bearer {await accounts.use(Directory.add_token, 'wall', 0)}"}
    else:
        await log_in(server.api, "viewer")
    async with server.api.session.ws_connect(f"{server.url}/api/v1/stream", headers=headers) as stream:
        assert (await stream.receive_json())["type"] == "snapshot"
        match ending:
            case "removal":
                remove_account(tmp_path, "viewer")
            case "password":
                await accounts.change_user("viewer", None, "another one")
            case "logout":
                await server.api.call("POST", "/api/v1/logout")
            case "token":
                await accounts.use(Directory.remove_token, "wall")
        assert await status_of(server, **headers) == 401
        await until_closed(stream)
    await eventually(lambda: not server.live.subscriptions)


async def test_beyond_loopback_the_server_needs_an_account_to_start(tmp_path):
    with pytest.raises(InputError, match="loopback only"):
        async with running_server(site_with(), tmp_path, listen=BeyondLoopback()):
            pass


@pytest.mark.parametrize(
    ("listen", "settings", "expected"),
    [(Address(), {}, 200), (BeyondLoopback(), {}, 401), (Address(), {"public_url": PUBLIC}, 401)],
)
async def test_removing_the_last_account_opens_only_a_local_server(tmp_path, listen, settings, expected):
    add_account(tmp_path, "admin")
    async with running_server(site_with(**settings), tmp_path, listen=listen) as server:
        remove_account(tmp_path, "admin")
        assert await status_of(server) == expected


async def test_only_our_own_origin_passes(tmp_path):
    async with running_server(site_with(public_url=f"{PUBLIC}/"), tmp_path) as server:
        for origin in (server.url, PUBLIC, f"{PUBLIC}:443"):
            assert await status_of(server, Origin=origin) == 200
        for origin in ("null", "", "http://127.0.0.1:1", "http://pzs.example.org", f"{PUBLIC}.other.example"):
            assert await status_of(server, Origin=origin, Referer=server.url) == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await server.api.session.ws_connect(f"{server.url}/api/v1/stream", origin="https://other.example")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 429),
        ({"public_url": PUBLIC}, 200),
        ({"trusted_proxies": ["127.0.0.0/8"]}, 200),
        ({"trusted_proxies": ["172.30.80.1", "::1"]}, 429),
    ],
)
async def test_a_forwarded_address_counts_only_behind_a_declared_proxy(tmp_path, settings, expected):
    add_account(tmp_path, "viewer")
    async with running_server(site_with(**settings), tmp_path) as server:
        guesser = {"X-Forwarded-For": "192.0.2.2, 192.0.2.1"}
        assert [await log_in(server.api, "viewer", "no", headers=guesser) for _ in range(6)] == [401] * 5 + [
            429
        ]
        assert await log_in(server.api, "viewer", headers={"X-Forwarded-For": "192.0.2.2"}) == expected


async def raw_status(server, head):
    reader, writer = await asyncio.open_connection("127.0.0.1", int(server.url.rpartition(":")[2]))
    writer.write(f"POST /api/v1/alarms/ack HTTP/1.1\r\nHost: localhost\r\n{head}".encode())
    line = await reader.readline()
    writer.close()
    await writer.wait_closed()
    return int(line.split()[1])


async def test_a_body_that_is_too_long_or_too_slow_is_refused(server, monkeypatch):
    assert await raw_status(server, "Content-Length: 1000000000\r\n\r\n") == 413
    assert (
        await raw_status(server, f"Transfer-Encoding: chunked\r\n\r\n{300_000:x}\r\n{'x' * 300_000}") == 413
    )
    monkeypatch.setattr("pzsdiag.web.guards.limits.BODY_TIMEOUT_S", 0.05)
    assert await raw_status(server, "Content-Length: 10\r\n\r\n{") == 408


async def test_a_malformed_request_is_refused_and_leaves_no_traceback(server, caplog):
    assert await raw_status(server, "Content-Length: many\r\n\r\n") == 400
    assert await raw_status(server, "Content-Encoding: gzip\r\nContent-Length: 2\r\n\r\nxx") == 400
    assert await status_of(server) == 200
    assert "Traceback" not in caplog.text


async def test_too_many_requests_get_429_and_when_to_retry(tmp_path, monkeypatch):
    monkeypatch.setattr("pzsdiag.web.guards.limits.REQUEST_BURST", 3)
    monkeypatch.setattr("pzsdiag.web.guards.limits.REQUESTS_A_SECOND", 0.001)
    async with running_server(site_with(), tmp_path) as server:
        assert [await status_of(server) for _ in range(4)] == [200, 200, 200, 429]
        async with server.api.session.get(f"{server.url}/api/v1/me") as answer:
            assert 0 < int(answer.headers["Retry-After"]) <= 1000


async def test_requests_running_at_once_are_bounded(server, monkeypatch):
    monkeypatch.setattr("pzsdiag.web.guards.limits.REQUESTS_AT_ONCE", 1)
    async with server.api.session.ws_connect(f"{server.url}/api/v1/stream"):
        assert await status_of(server) == 429

    async def is_admitted():
        return await status_of(server) == 200

    await eventually(is_admitted)


async def test_twenty_panels_behind_one_address_meet_no_limit(server):
    async def panel():
        async with server.api.session.ws_connect(f"{server.url}/api/v1/stream"):
            return [await status_of(server, "/api/v1/alarms") for _ in range(40)]

    assert await asyncio.gather(*(panel() for _ in range(20))) == [[200] * 40] * 20
