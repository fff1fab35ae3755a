"""Logging in, and what each role is offered."""

import pytest

from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.loader import load_site
from tests.support.accounts import PASSWORD, add_account
from tests.support.alarms import fault
from tests.support.browser import expect, log_in
from tests.support.panel import confirm, link_is, press
from tests.support.server import running_server


@pytest.fixture
async def guarded(tmp_path, no_drivers):
    for role in ("viewer", "dispatcher", "maintainer", "admin"):
        add_account(tmp_path, role)
    async with running_server(load_site(EXAMPLES["p3376"]), tmp_path) as server:
        await server.stores.alarms.observe([fault(server.clock)])
        yield server


async def test_a_link_opens_after_the_login_with_the_controls_of_the_role(browser, guarded):
    page = await browser.open(guarded.url + "/#/crossing/P3376")
    await log_in(page, "viewer", "not the password")
    await expect(page.get_by_role("alert").filter(has_text="password is wrong")).to_be_visible()
    for role, controls in {
        "viewer": [],
        "dispatcher": ["Report a fault", "Shelve", "Acknowledge"],
        "maintainer": [
            "Start maintenance",
            "Mark as switched out",
            "Report a fault",
            "Shelve",
            "Acknowledge",
        ],
    }.items():
        await log_in(page, role, PASSWORD)
        await expect(page.locator(".alarm")).to_be_visible()
        await expect(page.locator("main button")).to_have_text(controls)
        await expect(page.get_by_role("link", name="Accounts")).to_have_count(0)
        await press(page, f"{role} ▾")
        await press(page, "Log out")
        await link_is(page, "login")
        await expect(page.locator(".banner")).to_have_count(0)
        assert "P3376" not in await page.locator("body").inner_text()


async def test_an_admin_manages_accounts_and_a_user_their_own_password(browser, guarded):
    admin = await browser.open(guarded.url + "/#/accounts")
    await log_in(admin, "admin", PASSWORD)
    await press(admin, "Add a user")
    await confirm(admin, name="night-shift", password="first password")
    await press(admin, "Add a token")
    await confirm(admin, name="grafana")
    token = await admin.locator("code").inner_text()
    status, _ = await guarded.api.call("GET", "/api/v1/site", headers={"Authorization": f"Bearer {token}"})
    assert status == 200

    user = await browser.open(guarded.url)
    await log_in(user, "night-shift", "first password")
    await link_is(user, "live")
    await press(user, "night-shift ▾")
    await press(user, "Change password")
    await confirm(user, current="first password", password="second password", again="second password")
    login = {"name": "night-shift", "password": "second password"}
    assert (await guarded.api.call("POST", "/api/v1/login", json=login))[0] == 200
    await expect(user.locator("#alarm-line button")).to_be_visible()

    await press(admin.locator("tr", has_text="night-shift"), "Remove")
    await confirm(admin)
    await link_is(user, "login")
    await expect(user.locator(".banner.lost")).to_contain_text("the session has ended")


async def test_the_first_account_leads_to_the_login_form(browser, server):
    page = await browser.open(server.url + "/#/accounts")
    await press(page, "Add a user")
    await confirm(page, name="admin", password=PASSWORD)
    await link_is(page, "login")
    await log_in(page, "admin", PASSWORD)
    await expect(page.locator("tbody")).to_contain_text("administrator")
