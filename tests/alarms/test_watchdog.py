"""With a real Alertmanager: alerts arrive whatever our clock says, and the sign of life is earned."""

import time
from dataclasses import replace
from email.utils import formatdate
from types import SimpleNamespace

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from pzsdiag.core.times import HOUR, MINUTE, SECOND, parse_time
from tests.support.alarms import fault, open_book, site_with, until
from tests.support.alertmanager import alertmanager, ask, told
from tests.support.recipients import Webhook
from tests.support.server import running_server
from tests.support.waiting import eventually, free_port


@pytest.fixture
async def manager(tmp_path):
    port = free_port()

    async def alerts(name):
        return [alert for alert in await ask(port, "/api/v2/alerts") if alert["labels"]["alertname"] == name]

    async with Webhook() as hook, alertmanager(tmp_path / "manager", hook, port):
        await eventually(lambda: ask(port, "/api/v2/status"))
        yield SimpleNamespace(url=f"http://127.0.0.1:{port}/api/v2/alerts", hook=hook, alerts=alerts)


@pytest.mark.parametrize("lead", [HOUR, -HOUR])
async def test_times_are_the_receivers(tmp_path, clock, manager, lead):
    began = time.time_ns()
    clock.time = began + lead
    dark = fault(clock, "lamp-out", priority=1)
    async with open_book(tmp_path, clock, site_with({"id": "am", "url": manager.url})) as book:
        await book.observe([dark])
        await eventually(lambda: told(manager.hook, "lamp-out") and told(manager.hook, "PzsdiagWatchdog"))
        [alert], [watchdog] = await manager.alerts("lamp-out"), await manager.alerts("PzsdiagWatchdog")
        assert began - 2 * SECOND < parse_time(alert["startsAt"]) < time.time_ns()
        assert began < parse_time(watchdog["endsAt"]) <= time.time_ns() + MINUTE
        await book.observe([replace(dark, ended=clock.now())])
        await until(book, clock, lambda: told(manager.hook, "lamp-out") == ["firing", "resolved"])


async def test_while_alerts_are_refused_there_is_no_watchdog_and_they_go_without_times(
    tmp_path, clock, manager
):
    async def proxy_with_our_wrong_clock(request):
        async with aiohttp.request("POST", manager.url, json=await request.json()) as answer:
            headers = {"Date": formatdate(clock.now() / SECOND, usegmt=True)}
            return web.Response(status=answer.status, body=await answer.read(), headers=headers)

    clock.time = time.time_ns() + HOUR
    app = web.Application()
    app.router.add_post("/api/v2/alerts", proxy_with_our_wrong_clock)
    async with open_book(tmp_path, clock) as book:
        await book.observe([fault(clock, "lamp-out", priority=1)])
    async with TestServer(app, host="127.0.0.1") as proxy:
        site = site_with({"id": "am", "url": str(proxy.make_url("/api/v2/alerts"))})
        async with open_book(tmp_path, clock, site) as book:
            [failed] = await until(
                book, clock, lambda: [a for a in book.current() if a.rule == "notify-failed"]
            )
    assert "start time must be before end time" in failed.message.en
    assert (len(await manager.alerts("lamp-out")), await manager.alerts("PzsdiagWatchdog")) == (1, [])


async def test_each_server_or_pair_has_a_watchdog_of_its_own(tmp_path, manager):
    one, other = Webhook().http_url.removesuffix("/hook"), Webhook().http_url.removesuffix("/hook")
    servers = [{}, {}, {"id": "north"}]
    servers += [
        {"id": "a", "public_url": one, "peer_url": other},
        {"id": "b", "public_url": other, "peer_url": one},
    ]
    for n, settings in enumerate(servers):
        site = site_with({"id": "am", "url": manager.url}, **settings)
        began = time.time_ns()
        async with running_server(site, tmp_path / str(n)):

            async def has_reported(began=began):
                return any(
                    parse_time(a["updatedAt"]) > began for a in await manager.alerts("PzsdiagWatchdog")
                )

            await eventually(has_reported)
    names = {alert["labels"]["server"] for alert in await manager.alerts("PzsdiagWatchdog")}
    assert len(names) == 4
    assert {"north", " ".join(sorted([one, other]))} < names
