"""A picture that is not live never looks it."""

import re
import sqlite3
from datetime import UTC, datetime, timedelta

from pzsdiag.core.times import to_datetime
from pzsdiag.runtime.listening import Address
from pzsdiag.site.loader import load_site
from tests.support import morning
from tests.support.alarms import violation
from tests.support.browser import expect
from tests.support.crossing import FIRST, RAILWAY, crossing_in
from tests.support.panel import HEAR_TONES, drawn, hears, link_is, press, shows
from tests.support.server import running_server, set_points
from tests.support.waiting import eventually, free_port

# A network that keeps the sockets open and holds their messages back.
POOR_NETWORK = """
window.held = null;
window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.addEventListener("message", (event) => {
      if (!window.held) return;
      event.stopImmediatePropagation();
      window.held.push([this, event]);
    });
  }
};
"""
# Each socket still hears something every second, but two seconds' worth is sent meanwhile.
TRICKLE = """
window.held = [];
setInterval(() => {
  for (const socket of new Set(held.map(([socket]) => socket))) {
    const [[, event]] = held.splice(held.findIndex(([each]) => each === socket), 1);
    socket.onmessage?.(event);
  }
}, 1000);
"""


async def test_a_silent_server_means_no_data_in_three_seconds_and_clicks_are_refused(browser, server):
    await server.stores.alarms.observe([violation(server.clock)])
    page = await browser.open("about:blank", script=POOR_NETWORK)
    await page.clock.install()
    await page.goto(server.url + "/#/crossing/P3376")
    await shows(page, {"BC5-J1": "free", "P3376": "open"})
    await press(page.locator("#alarm-line"), "Acknowledge")

    await page.evaluate("window.held = []")
    await page.clock.run_for(3000)
    aspects = await page.locator(".stretch [data-id]").evaluate_all("all => all.map(e => e.dataset.aspect)")
    assert set(aspects) == {"no-data"}
    assert await page.locator("#alarm-line").get_attribute("data-state") == "no-data"
    assert "NO DATA" in await page.locator("#banners").inner_text()

    # The server would take this command: only its stream is silent.
    await press(page.locator("dialog"), "Acknowledge")
    await expect(page.locator("#toast")).to_contain_text("Refused")
    await press(page.locator("dialog"), "Cancel")
    await press(page, "Start maintenance")
    await expect(page.locator("dialog")).to_have_count(0)
    assert not (await server.api.alarm("short-warning"))["acknowledged"]

    set_points(server, {FIRST: 1})
    await server.api.shows(FIRST, 1)
    await page.evaluate("window.held = null")
    await shows(page, {"BC5-J1": "occupied"})
    await expect(page.locator("#alarm-line")).to_have_attribute("data-state", "new")


async def test_a_stream_that_falls_behind_is_not_live(browser, server):
    page = await browser.open(server.url + "/#/crossing/P3376", script=POOR_NETWORK)
    await shows(page, {"P3376": "open"})
    await page.evaluate(TRICKLE)
    await link_is(page, "lost")


async def test_a_waking_tab_shows_no_data_before_any_timer_runs(browser, server):
    page = await browser.open(server.url + "/#/crossing/P3376")
    await shows(page, {"P3376": "open"})
    seen = await page.evaluate("""() => {
      const awake = Date.now;
      Date.now = () => awake() + 3600e3;
      document.dispatchEvent(new Event("visibilitychange"));
      return [document.body.dataset.link, document.querySelector(".crossing").dataset.aspect];
    }""")
    assert seen == ["lost", "no-data"]
    await shows(page, {"P3376": "open"})


async def test_times_are_the_servers_in_the_sites_zone_whatever_the_browser_says(browser, server):
    page = await browser.open("about:blank")
    await page.clock.install(time=datetime(2001, 1, 1, tzinfo=UTC))
    await page.goto(server.url + "/#/crossing/P3376")
    await shows(page, {"P3376": "open"})
    text = await eventually(lambda: _clock_text(page))
    now = to_datetime(server.clock.now(), server.live.site.zone).replace(tzinfo=None)
    assert abs(datetime.fromisoformat(" ".join(text.split())) - now) < timedelta(minutes=5)


async def _clock_text(page):
    text = await page.locator(".clock").inner_text()
    return "--" not in text and text


async def test_the_page_outlives_a_restart_of_the_server_with_another_site(browser, tmp_path):
    address = Address(port=free_port())
    async with crossing_in(tmp_path) as field:
        async with running_server(field.site, tmp_path / "data", listen=address) as server:
            page = await browser.open(server.url)
            await shows(page, {"BC5-J1": "free"})
            await page.evaluate("window.notReloaded = true")
        await shows(page, {"BC5-J1": "no-data", "P3376": "no-data"})
        await expect(page.locator(".banner.lost")).to_contain_text(re.compile(r"since \d\d:\d\d:\d\d"))

        field.set(FIRST, 1)
        field.path.write_text(field.path.read_text().replace(RAILWAY, RAILWAY.replace('"BC5"', '"Nový"')))
        async with running_server(load_site(field.path), tmp_path / "data", listen=address):
            await shows(page, {"BC5-J1": "occupied", "P3376": "open"})
            await expect(drawn(page, "P3376")).to_contain_text("P3376 Nový")
            await expect(page.locator(".banner.lost")).to_have_count(0)
            assert await page.evaluate("window.notReloaded")


async def test_every_page_says_when_data_is_simulated_or_not_recorded(browser, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise sqlite3.OperationalError("database or disk is full")

    async with (
        crossing_in(tmp_path) as field,
        running_server(field.site, tmp_path / "data", simulated=True) as server,
    ):
        page = await browser.open(server.url + "/#/alarms/audit")
        await expect(page.locator(".banner.simulated")).to_be_visible()
        await expect(page.locator(".banner.unrecorded")).to_have_count(0)
        with monkeypatch.context() as patch:
            patch.setattr(server.stores.recording.journal, "append", refuse)
            await expect(page.locator(".banner.unrecorded")).to_be_visible()
        await expect(page.locator(".banner.unrecorded")).to_have_count(0)


async def test_a_lost_server_sounds_until_silenced_and_offers_the_other_of_its_pair(browser, tmp_path):
    here, there = (f"127.0.0.1:{free_port()}" for _ in range(2))

    def one_of_the_pair(own, peer):
        site = morning.described(server={"peer_url": f"http://{peer}"})
        return running_server(site, tmp_path / own, listen=Address.parse(own))

    async with one_of_the_pair(there, here) as other:
        async with one_of_the_pair(here, there) as first:
            page = await browser.open("about:blank", script=HEAR_TONES)
            await page.clock.install()
            await page.goto(first.url + "/#/crossing/P3376")
            await page.locator("h1").click()
        await link_is(page, "lost")
        await expect(page).to_have_title(re.compile("^NO DATA"))
        await page.clock.fast_forward(6000)
        await hears(page, "blind")
        await press(page, "Silence")
        await page.evaluate("window.tones = []")
        await page.clock.run_for(11_000)
        assert await page.evaluate("window.tones") == []

        await page.get_by_role("link", name="Go to the other server").click()
        await expect(page).to_have_url(other.url + "/#/crossing/P3376")
        await link_is(page, "live")
