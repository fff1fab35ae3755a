"""The administrator's System page, and a person who signs on through a proxy."""

import re
from functools import partial

from pzsdiag.site.loader import load_site
from tests.support.alarms import site_with
from tests.support.browser import assert_accessible, expect
from tests.support.crossing import write_site
from tests.support.panel import confirm, press
from tests.support.server import running_server
from tests.web.test_sign_on import PROXIED, SECRET, SETTINGS


async def test_a_reload_names_its_error_and_then_shows_what_it_changed(browser, tmp_path, no_drivers):
    path = write_site(tmp_path)
    async with running_server(load_site(path), tmp_path / "data") as server:
        server.load = partial(load_site, path)
        page = await browser.open(server.url + "/#/system")
        stricter = path.read_text().replace("dp = 12.6", "dp = 22.6")
        path.write_text(stricter.replace("edges", "edgse"))
        await press(page, "Reload the site")
        await press(page.locator("dialog"), "Reload the site")
        await expect(page.locator("dialog [role=alert]")).to_contain_text("edgse")
        path.write_text(stricter)
        await confirm(page)
        await expect(page.locator("tbody tr")).to_contain_text(
            [re.compile("reloaded.*crossing P3376.*design.dp: 12.6 → 22.6"), "refused", "start"]
        )
        await assert_accessible(page)


async def test_the_page_names_who_signed_on_and_says_why_it_stops(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("PZSDIAG_TEST_SECRET", SECRET)
    headers = PROXIED | {"X-Groups": "all", "X-Name": "Ji%C5%99%C3%AD%20Nov%C3%A1k"}
    async with running_server(site_with(sign_on=SETTINGS), tmp_path) as server:
        page = await browser.open("about:blank")
        await page.context.set_extra_http_headers(headers | {"X-Pzsdiag-Secret": "wrong"})
        await page.goto(server.url)
        await expect(page.locator(".login")).to_contain_text(re.compile("was refused.*the right secret"))
        await expect(page.locator("input")).to_have_count(0)
        await page.context.set_extra_http_headers(headers)
        await press(page, "Use single sign-on again")
        await expect(page.locator("#header .user")).to_contain_text("Jiří Novák")
        await expect(page.locator("body")).to_have_attribute("data-link", "live")

        await page.context.set_extra_http_headers(headers | {"X-Groups": "guests"})
        server.live.end_streams()
        await expect(page.locator(".login")).to_contain_text("jnovak is in no group that has a role")
        await expect(page.locator(".banner.lost")).to_be_visible()
        await page.context.set_extra_http_headers(headers)
        await press(page, "Use single sign-on again")
        await expect(page.locator("body")).to_have_attribute("data-link", "live")
