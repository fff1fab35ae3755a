"""What can keep alarms from a page that looks well: a proxy, and the browser's own thrift."""

import aiohttp
from aiohttp import web
from aiohttp.test_utils import TestServer

from tests.support.browser import assert_accessible, expect
from tests.support.panel import link_is, press


async def test_behind_a_proxy_that_passes_no_websocket_the_page_says_so(browser, server):
    async def forward(request):
        async with aiohttp.request("GET", server.url + request.path_qs) as answer:
            return web.Response(
                status=answer.status, body=await answer.read(), content_type=answer.content_type
            )

    app = web.Application()
    app.router.add_get("/{path:.*}", forward)
    async with TestServer(app, host="127.0.0.1") as proxy:
        page = await browser.open(str(proxy.make_url("/")))
        banner = page.locator(".banner.lost")
        for words in ("NO DATA", "WebSocket", "proxy"):
            await expect(banner).to_contain_text(words)
        await expect(page.locator("#alarm-line")).to_have_attribute("data-state", "no-data")
        await page.wait_for_function("() => document.title.includes('NO DATA')")
        await page.close()


async def test_a_server_that_never_comes_alive_is_no_data_and_the_proxy_is_not_blamed(browser, server):
    page = await browser.open("about:blank")
    await page.clock.install()
    await page.route("**/api/v1/**", lambda route: route.abort())
    await page.goto(server.url)
    await expect(page.locator(".banner.connecting")).to_be_visible()
    await page.clock.run_for(16_000)
    await expect(page.locator(".banner.lost")).to_contain_text("NO DATA")
    await expect(page.locator(".banner.lost")).not_to_contain_text("proxy")


async def test_each_tab_holds_a_lock_against_sleep_and_tells_if_it_slept_all_the_same(browser, server):
    first = await browser.open(server.url)
    second = await first.context.new_page()
    await second.goto(server.url)
    await link_is(first, "live")
    await link_is(second, "live")
    assert len((await second.evaluate("navigator.locks.query()"))["held"]) == 2
    await expect(second.locator(".banner.asleep")).to_have_count(0)

    await second.evaluate("document.dispatchEvent(new Event('resume'))")
    await expect(second.locator(".banner.asleep")).to_contain_text("put this tab to sleep")


async def test_a_tab_that_the_browser_had_unloaded_says_so(browser, server):
    page = await browser.open(
        server.url, script="Object.defineProperty(document, 'wasDiscarded', { value: true })"
    )
    await expect(page.locator(".banner.asleep")).to_contain_text("put this tab to sleep")


async def test_with_no_locks_the_page_warns_until_that_is_understood(browser, server):
    page = await browser.open(server.url, script="delete Navigator.prototype.locks")
    await link_is(page, "live")
    await expect(page.locator(".banner.asleep")).to_contain_text("HTTPS")
    await assert_accessible(page)
    await press(page.locator(".banner.asleep"), "Understood")
    await page.reload()
    await link_is(page, "live")
    await expect(page.locator(".banner.asleep")).to_have_count(0)
