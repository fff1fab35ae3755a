"""Two servers on one crossing, and two real Alertmanagers with the shipped settings."""

import asyncio
import signal
from contextlib import AsyncExitStack

from pzsdiag.runtime.listening import Address
from tests.support.alarms import site_with
from tests.support.alertmanager import alertmanager, ask, told
from tests.support.crossing import crossing_in
from tests.support.process import ServerProcess
from tests.support.recipients import Webhook
from tests.support.server import api_at, running_server
from tests.support.waiting import eventually, free_port

# The second of a cluster waits this long for word that the first has sent a message.
PEER_TIMEOUT_S = 2


def cluster_options(port, peer_port):
    return (
        f"--cluster.listen-address=127.0.0.1:{port}",
        f"--cluster.advertise-address=127.0.0.1:{port}",
        f"--cluster.peer=127.0.0.1:{peer_port}",
        f"--cluster.peer-timeout={PEER_TIMEOUT_S}s",
        "--cluster.gossip-interval=20ms",
        "--cluster.reconnect-interval=200ms",
    )


async def test_one_fault_is_one_message_also_with_one_server_and_one_alertmanager_killed(tmp_path):
    listen, web, cluster = ([free_port(), free_port()] for _ in range(3))
    addresses = " ".join(f"http://127.0.0.1:{port}/api/v2/alerts" for port in web)
    async with AsyncExitStack() as stack:
        enter = stack.enter_async_context
        hook = await enter(Webhook())
        managers = [
            await enter(
                alertmanager(tmp_path / f"am{n}", hook, web[n], cluster_options(cluster[n], cluster[1 - n]))
            )
            for n in (0, 1)
        ]
        field = await enter(crossing_in(tmp_path, f'[[notify]]\nid = "am"\nurl = "{addresses}"\n'))

        def start(n):
            site = tmp_path / f"site{n}.toml"
            peer = f'[server]\nid = "s{n}"\npeer_url = "http://127.0.0.1:{listen[1 - n]}"\n'
            # Polls of different lengths make the two see each change at different times.
            site.write_text(field.path.read_text().replace("poll_ms = 20", f"poll_ms = {20 + 50 * n}") + peer)
            return enter(
                ServerProcess("serve", site, "--data", tmp_path / f"d{n}", listen=f"127.0.0.1:{listen[n]}")
            )

        async def is_clustered():
            states = [await ask(port, "/api/v2/status") for port in web]
            return all(
                s and (s["cluster"]["status"], len(s["cluster"]["peers"])) == ("ready", 2) for s in states
            )

        servers = await asyncio.gather(start(0), start(1))
        apis = [await enter(api_at(server.url)) for server in servers]
        await eventually(is_clustered)
        for api in apis:
            await api.shows("P3376.mains", 1)

        field.set("P3376.mains", 0)
        first, second = [await api.alarm("mains-lost") for api in apis]
        assert first["finding"] != second["finding"]
        await eventually(lambda: told(hook, "mains-lost") and told(hook, "PzsdiagWatchdog"))
        # Only time can show that the second Alertmanager keeps quiet.
        await asyncio.sleep(PEER_TIMEOUT_S + 1)
        for port in web:
            assert [alert["labels"]["alertname"] for alert in await ask(port, "/api/v2/alerts")].count(
                "mains-lost"
            ) == 1
        assert told(hook, "mains-lost") == ["firing"]

        managers[0].kill()
        await servers[0].end(signal.SIGKILL)
        field.set("P3376.mains", 1)
        field.set("P3376.battery_v", 15)
        await eventually(lambda: told(hook, "battery-low"))
        await eventually(lambda: len(told(hook, "mains-lost")) > 1)
        assert (told(hook, "mains-lost"), told(hook, "battery-low")) == (["firing", "resolved"], ["firing"])


async def test_the_alarm_ends_when_the_peer_is_back_and_its_pages_may_ask_for_our_health(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("pzsdiag.alarms.peer.ASK_EVERY_S", 0.01)
    port = free_port()
    peer_url = f"http://127.0.0.1:{port}"
    async with running_server(site_with(peer_url=peer_url), tmp_path / "a") as server:
        assert peer_url in (await server.api.alarm("peer-silent", active=True))["message"]["cs"]
        async with running_server(
            site_with(peer_url=peer_url), tmp_path / "b", listen=Address(port=port)
        ) as peer:
            await server.api.alarm("peer-silent", active=False)
            assert "this very server" in (await peer.api.alarm("peer-silent"))["message"]["en"]
        async with server.api.session.get(f"{server.url}/healthz", headers={"Origin": peer_url}) as answer:
            assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (200, peer_url)
            assert f"connect-src 'self' {peer_url};" in answer.headers["Content-Security-Policy"]
        assert (await server.api.call("GET", "/api/v1/alarms", headers={"Origin": peer_url}))[0] == 403
