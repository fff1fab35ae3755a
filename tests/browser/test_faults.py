"""The fault register and the hand-over, as dispatchers and maintainers use them."""

import re
from dataclasses import replace

from pzsdiag.alarms.desk import Desk
from pzsdiag.runtime.listening import Address
from tests.support import accounts
from tests.support.accounts import PASSWORD, add_account
from tests.support.alarms import fault, violation
from tests.support.browser import assert_accessible, expect, log_in
from tests.support.crossing import FIRST, SECOND, crossing_in, operate
from tests.support.panel import confirm, downloaded, drawn, link_is, press
from tests.support.server import running_server, set_points

DARK_RUN = ((FIRST, 1), (SECOND, 1), (FIRST, 0), (SECOND, 0))
PEOPLE = {
    "novak": ("dispatcher", "Jiří Novák"),
    "dvorakova": ("dispatcher", "Eva Dvořáková"),
    "svoboda": ("maintainer", "Petr Svoboda"),
    "viewer": ("viewer", ""),
}
ON_CALL = """
[[on_call]]
name = "Pohotovost Lovosice"
phone = "+420 000 111 222"
lines = ["Lovosice - Česká Lípa"]
"""


async def logged_in(browser, url, name):
    page = await browser.open(url, locale="cs-CZ")
    await log_in(page, name, PASSWORD)
    await link_is(page, "live")
    return page


async def test_a_fault_runs_from_a_dark_crossing_through_the_order_and_the_repair_to_the_lifting(
    browser, tmp_path
):
    data = tmp_path / "data"
    for name, (role, display_name) in PEOPLE.items():
        add_account(data, name, role, display_name)
    async with crossing_in(tmp_path, ON_CALL) as field:
        async with running_server(field.site, data) as server:
            await accounts.log_in(server.api, "viewer")
            day = await logged_in(browser, server.url, "novak")
            await expect(drawn(day, "P3376")).to_have_attribute("data-aspect", "open")
            await operate(field, server.api, *DARK_RUN)
            await server.api.alarm("no-warning")
            await order_caution(day)

            await day.get_by_role("link", name="Předávka").click()
            await press(day, "Předat službu")
            await confirm(day, to="Eva Dvořáková", note="údržba je na cestě")
            await day.context.close()
            night = await logged_in(browser, server.url + "/#/handover", "dvorakova")
            await take_the_shift(night)
        await link_is(night, "lost")

        address = Address.parse(server.url.removeprefix("http://"))
        async with running_server(field.site, data, listen=address) as restarted:
            await accounts.log_in(restarted.api, "viewer")
            await link_is(night, "live")
            await night.get_by_role("link", name="Přehled").click()
            mark = drawn(night, "P3376").locator(".fault-flag")
            await expect(mark).to_have_text("⚑Op")

            mender = await logged_in(browser, server.url + "/#/crossing/P3376", "svoboda")
            await repair(mender)
            await expect(night.locator("#alarm-line")).to_contain_text(
                re.compile("odstraněna.*P3376.*Rozkaz Op")
            )
            await expect(mark).to_have_text("⚑Op")
            await press(night.locator("#alarm-line"), "Zrušit opatření")
            await expect(night.locator("dialog")).to_contain_text(re.compile("Petr Svoboda.*relé vyměněno"))
            await assert_accessible(night)
            await confirm(night, note="od vlaku 6112")
            await expect(mark).to_have_text("")
            await expect(night.locator("#alarm-line")).to_have_text("Žádné alarmy")
            await expect(mender.locator(".steps .done")).to_have_count(6)
            await expect(mender.locator(".history")).to_contain_text(
                re.compile(
                    "Jiří Novák.*od vlaku 6104.*Petr Svoboda.*relé vyměněno.*Eva Dvořáková.*od vlaku 6112"
                )
            )

            done = {(entry["action"], entry["by"]) for entry in await restarted.api.all("audit")}
            assert done == {
                *(
                    (action, "novak")
                    for action in ("acknowledge", "fault-told", "fault-measure", "handover-offer")
                ),
                *(("handover", "dvorakova"), ("fault-close", "svoboda"), ("fault-lift", "dvorakova")),
            }
            opened = (await restarted.api.get("faults/1"))["time"]
            await night.goto(f"{server.url}/#/month?month={opened[:7]}")
            await expect(night.locator("[data-figure=repair]")).to_contain_text(re.compile(r"\d+\ss"))
            await expect(night.locator("main")).to_contain_text(re.compile("Jízda bez výstrahy.*P3376"))


async def order_caution(page):
    line, dialog = page.locator("#alarm-line"), page.locator("dialog")
    await expect(line).to_contain_text(re.compile("P3376 BC5 km.74,557.*Jízda bez výstrahy.*rozkazem Op"))
    await expect(page).to_have_title(re.compile("^▲1 P3376 BC5: Jízda bez výstrahy"))
    await press(line, "Potvrdit")
    await expect(dialog.locator("blockquote")).to_contain_text(
        re.compile("P3376 BC5 v km.74,557 na trati Lovosice - Česká Lípa")
    )
    await expect(dialog.locator("a")).to_have_attribute("href", "tel:+420000111222")
    await assert_accessible(page)
    await dialog.get_by_label("Pohotovost Lovosice").check()
    await dialog.get_by_label("rozkaz Op").check()
    await confirm(page, note="od vlaku 6104")
    await expect(page).to_have_title("Přehled – pzsdiag")
    await expect(drawn(page, "P3376").locator(".fault-flag")).to_have_text("⚑Op")


async def take_the_shift(page):
    handover = page.locator(".handover")
    await expect(handover).to_contain_text(re.compile("předává Jiří Novák.*údržba je na cestě"))
    await expect(handover).to_contain_text(re.compile("Pohotovost Lovosice.*Rozkaz Op: od vlaku 6104"))
    await expect(handover.get_by_text("Jízda bez výstrahy")).to_have_count(1)
    await press(page, "Převzít službu")
    await expect(page.locator("dialog [name=from]")).to_have_value("Jiří Novák")
    await expect(page.locator("dialog li")).to_have_text([re.compile("P3376.*74,557.*Rozkaz Op")])
    await confirm(page)
    await expect(page.locator(".on-duty")).to_contain_text(re.compile("Službu má Eva Dvořáková.*na cestě"))


async def repair(page):
    await expect(page.locator(".open-fault")).to_contain_text("od vlaku 6104")
    await page.get_by_role("link", name="Přejít na poruchu").click()
    await press(page, "Uzavřít poruchu")
    await confirm(page, cause="vadné relé", repair="relé vyměněno")
    await expect(page.locator(".steps .due")).to_have_text([re.compile("Zrušení opatření")])
    await expect(page.get_by_role("button", name="Zrušit opatření")).to_have_count(0)


async def test_one_incident_is_one_row_and_the_bar_asks_for_a_measure_until_it_is_needless(browser, server):
    clock = server.clock
    guard = fault(clock, "road-unprotected", priority=1)
    await server.stores.alarms.observe([violation(clock, "late-warning", passage="train")])
    page = await browser.open(server.url + "/#/alarms")
    line = page.locator("#alarm-line")
    await press(line, "Acknowledge")
    await server.stores.alarms.observe([guard, violation(clock, "no-warning", passage="train")])
    await server.stores.alarms.observe([replace(guard, ended=clock.now())])
    await expect(page.locator("dialog li")).to_have_text([re.compile("No warning, Late warning, .+")])
    await expect(page.locator(".alarm")).to_have_count(1)
    await confirm(page)
    await expect(line).to_contain_text(re.compile("No measure recorded.*P3376"))
    await expect(line).not_to_contain_text("No alarms")
    await assert_accessible(page)

    await server.stores.alarms.observe([fault(clock, "link-lost", "cejc", crossings=("P7152",))])
    await expect(line.locator("[data-priority='2']")).to_contain_text(re.compile(r"P7152.* km.\d"))
    await press(line, "Record the measure")
    await page.get_by_label("No measure is needed").check()
    await confirm(page, note="a test by the maintainer")
    await expect(line).not_to_contain_text("No measure recorded")
    await page.goto(server.url + "/#/fault/1")
    await expect(page.locator(".steps")).to_contain_text("No measure is needed: a test by the maintainer")
    assert "a test by the maintainer" in await downloaded(page, "CSV")


async def test_a_maintainer_marks_a_crossing_as_switched_out_and_back_in(browser, server):
    desk = Desk(server.stores.alarms)
    await desk.open_fault("P3376", "a cut cable", "dispatcher")
    await desk.set_measure("1", "guarded", "dispatcher")
    await desk.request_lift("1", "maintainer")
    page = await browser.open(server.url + "/#/crossing/P3376")
    await expect(page.locator("#alarm-line")).to_contain_text("Lifting requested")
    await desk.close_fault("1", "a digger", "spliced", "maintainer")
    await expect(page.locator("#alarm-line")).to_contain_text("Mended")
    request = page.locator("#alarm-line").get_by_role("button", name="Lift the measure")
    await expect(request).to_be_visible()
    await press(page, "Mark as switched out")
    await confirm(page, note="a new cable")
    await expect(page.locator(".notice.disabled")).to_contain_text(re.compile("local user.*a new cable"))
    await page.reload()
    await expect(page.locator(".notice.disabled")).to_be_visible()
    await expect(request).to_have_count(0)
    await press(page, "Mark as back in use")
    await confirm(page)
    await expect(page.locator(".notice.disabled")).to_have_count(0)
    await expect(request).to_be_visible()


async def test_a_person_reports_a_fault_and_the_hand_over_lists_all_that_is_open(browser, server):
    clock = server.clock
    await server.stores.alarms.observe([fault(clock), fault(clock, "lamp-out", "P9244")])
    shelved = await server.api.alarm("lamp-out")
    await server.api.call("POST", f"/api/v1/alarms/{shelved['id']}/shelve", json={"duration_s": 600})
    await server.api.call("POST", "/api/v1/maintenance", json={"crossing": "P9245", "duration_s": 600})
    page = await browser.open(server.url + "/#/faults")
    await press(page, "Report a fault")
    await page.locator("dialog select").select_option("P9243")
    await confirm(page, description="a lorry broke the cross")
    await expect(page.locator("h1")).to_have_text("Fault 1 · P9243 TT10")

    await page.get_by_role("link", name="Hand-over").click()
    now = page.locator(".handover > section").first
    for title, text in {
        "Open faults": "a lorry broke the cross",
        "Other current alarms": "Mains lost",
        "Shelving in force": "P9244",
        "Maintenance windows": "P9245",
    }.items():
        await expect(now.locator(".card", has_text=title)).to_contain_text(text)
    await server.stores.alarms.observe([fault(clock, "link-lost", "cejc", crossings=("P7152",))])
    set_points(server, {"P9245.warning": None})
    await expect(now.locator(".card", has_text="Crossings with no data")).to_contain_text(
        re.compile("P7152.*P9245")
    )
