"""A dispatcher's work with alarms."""

import re
from dataclasses import replace

from pzsdiag.core.times import SECOND
from tests.support.alarms import fault, violation
from tests.support.browser import expect
from tests.support.panel import HEAR_TONES, confirm, downloaded, link_is, press, shows

NOTE = '<script>window.ran = 1</script><img src=x onerror="window.ran = 1">'
NOTE_NOTIFICATIONS = """
window.notified = new Set();
window.Notification = class {
  static permission = "granted";
  constructor(title) { window.notified.add(this.title = title); }
  close() { window.notified.delete(this.title); }
};
"""
# Playwright's own calls count as a user's gesture, so the browser's refusal has to be staged.
BLOCK_SOUND = """
window.AudioContext = class extends AudioContext {
  allowed = false;
  get state() { return this.allowed ? super.state : "suspended"; }
  resume() { this.allowed = true; return super.resume(); }
};
"""


async def test_an_acknowledgement_and_its_note_show_in_another_browser_as_text(browser, server):
    await server.stores.alarms.observe([fault(server.clock)])
    here = await browser.open(server.url)
    there = await browser.open(server.url + "/#/alarms", locale="cs-CZ")
    await expect(there.locator(".alarm.waiting")).to_contain_text("Výstraha trvala 28,4 s")

    await press(here.locator("#alarm-line"), "Acknowledge")
    await confirm(here, note=NOTE)
    await expect(there.locator(".alarm .facts")).to_have_text(
        re.compile(r"trvá · potvrzen .* \(místní uživatel\)")
    )
    await expect(there.locator("#alarm-line")).to_have_attribute("data-state", "acknowledged")
    await expect(there.locator(".alarm .note")).to_have_text(NOTE)
    for tab, shown in (("Historie", ".alarm .note"), ("Protokol obsluhy", "td[data-title=Poznámka]")):
        await there.get_by_role("link", name=tab).click()
        await expect(there.locator(shown)).to_have_text(NOTE)
    await expect(there.locator("tbody")).to_contain_text(re.compile("Výpadek sítě"))
    assert await there.evaluate("[window.ran, document.querySelector('main img, main script')]") == [
        None,
        None,
    ]


async def test_a_dialog_acknowledges_only_what_it_showed(browser, server):
    await server.stores.alarms.observe([fault(server.clock)])
    page = await browser.open(server.url + "/#/alarms")
    await press(page, "Acknowledge all")
    await server.stores.alarms.observe([violation(server.clock)])
    await expect(page.locator(".alarm")).to_have_count(2)
    await confirm(page)
    alarms = await server.api.all("alarms")
    assert {a["rule"]: a["acknowledged"] for a in alarms} == {"mains-lost": True, "short-warning": False}


async def test_priority_one_sounds_and_notifies_until_acknowledged(browser, server):
    await server.stores.alarms.observe([violation(server.clock), fault(server.clock)])
    page = await browser.open("about:blank", script=HEAR_TONES + BLOCK_SOUND + NOTE_NOTIFICATIONS)
    await page.clock.install()
    await page.goto(server.url)
    await page.get_by_role("button", name="The browser blocks the alarm sound").click()
    await expect(page.locator(".banner.muted-sound")).to_have_count(0)
    await expect(page.locator("#alarm-line")).to_contain_text("▲1")
    await page.clock.run_for(4000)
    assert (await page.evaluate("window.tones")).count("urgent") >= 2
    assert await page.evaluate("[...window.notified]") == ["▲1 P3376 BC5: Short warning"]

    await link_is(page, "live")
    await press(page.locator("#alarm-line"), "Acknowledge")
    await confirm(page)
    await expect(page.locator("#alarm-line")).to_contain_text("◆2")
    await page.evaluate("window.tones = []")
    await page.clock.run_for(4000)
    assert await page.evaluate("[window.tones, window.notified.size]") == [[], 0]


async def test_shelving_and_maintenance_set_alarms_aside_but_never_priority_one(browser, server):
    clock = server.clock
    await server.stores.alarms.observe([violation(clock), fault(clock), fault(clock, subject="P9243")])
    page = await browser.open(server.url + "/#/alarms")
    rows = page.locator(".alarm")
    await expect(rows).to_have_count(3)
    await expect(page.locator(".alarm.p1").get_by_role("button")).to_have_text(["Acknowledge"])
    await press(rows.filter(has_text="P9243"), "Shelve")
    await confirm(page, note="supplier called")
    await expect(rows).to_have_count(2)

    await page.locator(".alarm.p1").get_by_role("link", name="P3376").click()
    await shows(page, {"P3376": "open"})
    await press(page, "Start maintenance")
    await confirm(page, note="changing the charger")
    await expect(page.locator(".notice").last).to_contain_text("changing the charger")
    await expect(page.locator("#alarm-line .count")).to_have_text("Unacknowledged 1 of 1 · set aside 2")

    await page.goto(server.url + "/#/alarms/aside")
    await press(page.locator("tr", has_text="supplier called"), "Unshelve")
    await press(page.locator("tr", has_text="changing the charger"), "End maintenance")
    await expect(page.locator("#alarm-line .count")).to_have_text("Unacknowledged 3 of 3")


async def test_repeats_trains_and_floods_fold_into_single_rows(browser, server):
    clock = server.clock
    flood = [fault(clock, "link-lost", f"source-{n}", crossings=()) for n in range(300)]
    repeats = [violation(clock, "late-end", "P9243", id=f"repeat-{n}", priority=3) for n in range(3)]
    train = [
        violation(clock, rule, passage="train") for rule in ("barrier-not-down", "no-warning", "early-end")
    ]
    await server.stores.alarms.observe([*flood, *repeats, *train])
    page = await browser.open(server.url + "/#/alarms")
    rows = page.locator(".alarm")
    await expect(rows).to_contain_text(["P3376", "300×", "occurrence 3"])
    await expect(rows).to_have_count(3)
    await expect(rows.first.locator("a.cause")).to_have_count(3)
    await expect(rows.first.locator("a.cause").first).to_have_text("No warning")
    await expect(rows.first.locator(".advice")).to_contain_text("caution")

    await press(rows.nth(1), "Unfold")
    await expect(page.locator(".alarm.member")).to_have_count(100)
    await press(rows.nth(1), "Acknowledge")
    await confirm(page)
    await expect(page.locator("#alarm-line .count")).to_have_text("Unacknowledged 2 of 302")


async def test_the_keyboard_alone_acknowledges_while_the_list_is_redrawn(browser, server):
    await server.stores.alarms.observe([fault(server.clock)])
    page = await browser.open(server.url + "/#/alarms")
    button = page.locator(".alarm.p2").get_by_role("button", name="Acknowledge")
    await expect(button).to_be_visible()
    for _ in range(80):
        await page.keyboard.press("Tab")
        if await button.evaluate("button => button === document.activeElement"):
            break
    await server.stores.alarms.observe([violation(server.clock)])
    await expect(page.locator(".alarm")).to_have_count(2)
    await expect(button).to_be_focused()
    await page.keyboard.press("Enter")
    await page.keyboard.type("seen")
    await page.keyboard.press("Enter")
    assert (await server.api.alarm("mains-lost", acknowledged=True))["acknowledgement"]["note"] == "seen"


async def test_filters_narrow_the_list_and_an_export_takes_what_is_chosen(browser, server):
    now = server.clock.now()
    mains = fault(server.clock, subject="P9243", time=now - 87 * SECOND)
    await server.stores.alarms.observe([violation(server.clock), mains])
    await server.stores.alarms.observe([replace(mains, ended=now)])
    page = await browser.open(server.url + "/#/alarms?priority=2")
    await expect(page.locator(".alarm")).to_have_class(re.compile("ended"))
    await expect(page.locator(".alarm")).to_contain_text(re.compile(r"ended .*, after 1\smin 27\ss"))
    await expect(page.get_by_text("The filter hides other alarms (1)")).to_be_visible()
    await press(page, "Filters (1)")
    await page.locator("[name=priority]").select_option("1")
    exported = await downloaded(page, "CSV")
    assert "P3376" in exported and "P9243" not in exported

    await press(page, "Acknowledge all")
    await confirm(page, note="seen at last")
    assert [alarm["subject"] for alarm in await server.api.all("alarms", acknowledged="true")] == ["P9243"]
    await press(page.locator("#alarm-line"), "Acknowledge")
    await page.goto(server.url + "/#/alarms/audit?action=acknowledge")
    await expect(page.locator("dialog")).to_have_count(0)
    await expect(page.locator("tbody tr")).to_contain_text(["seen at last"])
    assert "seen at last" in await downloaded(page, "CSV")
    await page.get_by_label("Period").select_option(label="last month")
    await expect(page.get_by_text("Nothing to show.")).to_be_visible()
