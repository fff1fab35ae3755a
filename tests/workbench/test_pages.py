"""The maintainers' pages in Chromium, over the morning at P3376."""

import re
from pathlib import Path

import pytest

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, SECOND
from pzsdiag.runtime.seed import seed_history
from pzsdiag.simulator import district_demo
from pzsdiag.simulator.district import district_site
from pzsdiag.web.routes import exports, timeline
from tests.support import morning
from tests.support.browser import DESK, PHONE, assert_accessible, expect, open_browser
from tests.support.morning import at
from tests.support.server import running_server

SHORT = "from=2026-03-02T05:49:55Z&to=2026-03-02T05:50:45Z"


@pytest.fixture
async def visit(tmp_path):
    door = [Event(0, "P3376.door", n % 2, at("08:00:00") + n * 60 * SECOND) for n in range(60)]
    async with morning.serving(tmp_path, more_events=door) as server, open_browser() as browser:
        yield lambda address, **options: browser.open(
            f"{server.url}/#/{address}", **{"size": DESK, **options}
        )


def short_passage(query=""):
    return f"passage/{morning.short_passage().id}?{query}"


async def settled(page):
    await expect(page.locator(".stage:not([aria-busy]) .timing")).to_be_visible()


async def edges_of(page, selector):
    """Left, right and middle height, in the page."""
    box = await page.locator(selector).first.bounding_box()
    return box["x"], box["x"] + box["width"], box["y"] + box["height"] / 2


async def warning_edges(page):
    await settled(page)
    return await edges_of(page, "[data-point='P3376.warning'] .on")


async def test_the_mouse_measures_zooms_and_pans_and_the_address_keeps_it_all(visit):
    page = await visit(short_passage(), size=(1366, 1000))
    await expect(page.locator(".findings li").first).to_contain_text(re.compile("Late warning.*likely cause"))
    await expect(page.get_by_role("row", name="warning before the arrival")).to_contain_text("≥ 33.9 s")

    left, right, y = await warning_edges(page)
    await page.mouse.click(left + 6, y)
    await page.mouse.click(right - 3, y)
    await expect(page.locator(".difference")).to_have_text("B − A = 33.120 s (33.020 … 33.220)")

    train, _, _ = await edges_of(page, ".timing .train")
    await page.mouse.move(right, y)
    await page.mouse.down()
    await page.mouse.move(train + 3, y, steps=3)
    await page.mouse.up()
    await expect(page.locator(".difference")).to_contain_text("28.420 s")

    await page.mouse.move(left + 100, y)
    await page.keyboard.down("Control")
    await page.mouse.wheel(0, 200)
    await page.keyboard.up("Control")
    await expect(page).to_have_url(re.compile("from="))
    zoomed = await warning_edges(page)
    assert zoomed[1] - zoomed[0] == pytest.approx((right - left) / 2, abs=2)
    await page.mouse.down()
    await page.mouse.move(left + 180, y, steps=2)
    await page.mouse.up()
    assert (await warning_edges(page))[0] == pytest.approx(zoomed[0] + 80, abs=2)

    colleague = await visit(page.url.split("#/")[1], size=(1366, 1000))
    await expect(colleague.locator(".difference")).to_contain_text("28.420 s")
    assert (await warning_edges(colleague))[0] == pytest.approx(zoomed[0] + 80, abs=2)


async def test_a_passage_is_laid_over_a_normal_one_and_the_address_keeps_it(visit):
    page = await visit(short_passage())

    await page.get_by_label("Lay over a normal passage").check()
    await expect(page.locator(".timing .compared")).to_have_count(3)
    await page.reload()
    await expect(page.locator(".timing .compared")).to_have_count(3)
    await assert_accessible(page)

    await page.get_by_role("link", name="Next train").click()
    await expect(page.locator(".figures")).to_contain_text("undetermined")
    await expect(page.get_by_role("button", name="Next train")).to_be_disabled()


async def test_the_health_page_says_when_it_is_out_of_date(visit):
    page = await visit("health")
    notice = page.locator(".page .notice.no-data")
    await expect(
        page.get_by_role("row", name="P3376").or_(page.get_by_text("No crossing needs"))
    ).to_be_visible()
    await expect(notice).to_have_count(0)

    await page.route("**/api/v1/health*", lambda route: route.abort())
    await page.evaluate(
        "const now = performance.now.bind(performance); performance.now = () => now() + 15_000; 0"
    )

    await expect(notice).to_be_visible()


async def test_the_keyboard_measures_and_zooms_in_czech(visit):
    page = await visit(short_passage(), locale="cs-CZ")
    left, right, _ = await warning_edges(page)

    await page.locator(".stage").focus()
    await page.keyboard.press("a")
    await expect(page.get_by_role("slider", name="Kurzor A")).to_be_focused()
    await page.keyboard.press("b")
    for _ in range(2):
        await page.keyboard.press("ArrowRight")
    await expect(page.locator(".readout")).to_contain_text("06:50:06,500 výstraha")
    await expect(page.locator(".difference")).to_contain_text("6,500 s")

    await page.keyboard.press("-")
    assert (await warning_edges(page))[1] < right - 100
    await page.keyboard.press("0")
    assert (await warning_edges(page))[:2] == (left, right)


async def test_two_fingers_zoom_and_a_tap_sets_a_cursor_on_a_phone(visit):
    page = await visit(f"diagram?crossing=P3376&{SHORT}", size=(PHONE[0], 1300))
    left, right, y = await warning_edges(page)
    screen = await page.context.new_cdp_session(page)

    async def touch(kind, *places):
        fingers = [{"x": x, "y": y, "id": number} for number, x in enumerate(places)]
        await screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    await touch("touchStart", left + 4)
    await touch("touchEnd")
    await expect(page.locator(".readout")).to_contain_text("06:50:06.500")

    await touch("touchStart", 130, 330)
    await touch("touchMove", 155, 305)
    await touch("touchMove", 180, 280)
    await touch("touchEnd")
    await expect(page.locator("input[name=from]")).not_to_have_value("2026-03-02T06:49:55")
    zoomed = await warning_edges(page)
    assert zoomed[1] - zoomed[0] == pytest.approx((right - left) / 2, abs=3)


async def test_lists_filter_in_the_sites_zone_page_and_export(visit, monkeypatch):
    page = await visit("passages", locale="cs-CZ")
    rows = page.locator("tbody tr")
    await expect(rows).to_have_count(4)

    await page.locator("input[name=from]").fill("2026-03-02T06:20")
    await page.locator("select[name=verdict]").select_option("ok")
    async with page.expect_download() as download:
        await page.get_by_role("button", name="Export CSV").click()
    lines = Path(await (await download.value).path()).read_text(encoding="utf-8-sig").splitlines()
    assert [line[:19] for line in lines] == ["Čas;Přejezd;Přibliž", "02.03.2026 06:30:00"]
    await expect(rows).to_have_text([re.compile("06:30:00")])
    assert "from=2026-03-02T05%3A20%3A00" in page.url
    monkeypatch.setattr(exports, "MOST_ROWS", 0)
    await page.get_by_role("button", name="Export XLSX").click()
    await expect(page.locator("#toast")).to_contain_text("nic neexportovalo")

    await page.get_by_role("link", name="Události").click()
    await page.get_by_role("link", name="P3376.door").first.click()
    await expect(page.locator("input[name=point]")).to_have_value("P3376.door")
    await page.get_by_role("link", name="Starší").click()
    await expect(rows.last).to_contain_text("08:00:00,000")
    await expect(rows.last).to_contain_text("dveře zavřeny")
    await page.get_by_role("link", name="Novější", exact=False).last.click()
    await expect(rows).to_have_count(50)


async def test_a_replay_steps_scrubs_and_plays_to_its_end(visit, monkeypatch):
    monkeypatch.setattr(timeline, "_EVENTS_A_TIMELINE", 2)
    page = await visit(f"replay?crossing=P3376&{SHORT}")
    clock, crossing = page.locator(".replay .moment"), page.locator(".replay .crossing[data-id=P3376]")
    await expect(page.locator(".replay .masthead")).to_contain_text("REPLAY – not the live picture")
    await expect(clock).to_have_text("2026-03-02 06:49:55.0")

    for _ in range(2):
        await page.get_by_title("Next event").click()
    await expect(clock).to_contain_text("06:50:06.5")
    await expect(crossing).to_have_attribute("data-aspect", "warning")
    await page.get_by_title("Previous event").click()
    await expect(crossing).to_have_attribute("data-aspect", "open")
    await expect(page.locator(".section[data-id=BC5-J2]")).to_have_attribute("data-aspect", "occupied")

    await page.set_viewport_size({"width": DESK[0], "height": 450})
    await page.locator(".replay .screen").evaluate("screen => screen.scrollIntoView()")
    await expect(page.get_by_role("button", name="Play")).to_be_in_viewport()

    await page.get_by_role("slider").fill("30000")
    await expect(crossing).to_have_attribute("data-aspect", "warning")
    await page.reload()
    await expect(clock).to_contain_text("06:50:25.0")

    await page.get_by_label("Speed of replay").select_option("60")
    await page.get_by_role("button", name="Play").click()
    await expect(clock).to_contain_text("06:50:45.0")
    await expect(page.locator(".section[data-id=BC5-J2]")).to_have_attribute("data-aspect", "free")

    await page.goto(page.url.split("?")[0] + "?crossing=P3376&from=2026-03-02T06:10:00Z")
    await expect(crossing).to_have_attribute("data-aspect", "no-data")


async def test_a_report_opens_styled_under_its_own_policy_and_as_a_saved_file(visit, tmp_path):
    page = await visit("report?from=2026-03-02T05:00:00Z&to=2026-03-02T06:11:30Z")
    async with page.expect_download() as download:
        await page.get_by_role("button", name="Save as a file").click()
    saved = tmp_path / (await download.value).suggested_filename
    await (await download.value).save_as(saved)
    async with page.expect_popup() as popup:
        await page.get_by_role("button", name="Open for printing").click()
    await page.goto(saved.as_uri())

    for report in (await popup.value, page):
        await expect(report.locator(".observed")).to_have_text("99.3 %")
        await expect(report.locator(".observed")).to_have_css("font-size", "14px")
        await expect(report.locator(".timing").first).to_be_visible()


async def test_no_page_is_wider_than_a_phone(visit):
    page = await visit("", size=PHONE, locale="cs-CZ")
    home = page.url.split("#")[0]
    for address in (
        short_passage(),
        "passages",
        "findings",
        "events",
        f"replay?{SHORT}",
        "report",
        "trends?days=730",
        "health",
        "upload",
    ):
        await page.goto(f"{home}#/{address}")
        await expect(page.locator(".page:not([aria-busy]) :is(form, .story, .drop)").first).to_be_visible()
        assert await page.locator("#page").evaluate("page => page.scrollWidth <= page.clientWidth"), address


async def _with_no_violation_proven(route):
    await route.fulfill(json=await (await route.fetch()).json() | {"violation_days": []})


async def test_a_trend_marks_the_short_warning_and_zooms_to_its_train(tmp_path):
    clock = SteadyClock()
    clock.shift(morning.at("12:00:00") + 20 * DAY - clock.now())
    seed_history(tmp_path, morning.site(), morning.events())
    async with running_server(morning.site(), tmp_path, clock=clock) as server, open_browser() as browser:
        await server.stores.trends.update(morning.site())
        page = await browser.open(f"{server.url}/#/trends/P3376", size=DESK)
        margin = page.locator(".chart").first
        await expect(margin.locator(".day .past")).to_have_count(1)
        await expect(margin.locator(".value")).to_have_text("−5.4 s")
        assert (await margin.bounding_box())["width"] > 0.9 * DESK[0]

        await page.route("**/api/v1/trends/P3376?*", _with_no_violation_proven)
        await page.reload()
        await expect(margin.locator(".day .doubtful")).to_have_count(1)
        await expect(margin.locator(".day .past")).to_have_count(0)

        await margin.locator(".day").click()
        await expect(margin.locator(".train")).to_have_count(3)
        box = await margin.bounding_box()
        await page.mouse.move(box["x"] + box["width"] * 0.25, box["y"] + 50)
        await page.mouse.down()
        await page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + 50)
        await page.mouse.up()
        await expect(page.locator(".zoom")).to_contain_text(re.compile("02 05:.* 09:"))
        await page.reload()
        await expect(page.locator(".zoom")).to_contain_text(re.compile("02 05:.* 09:"))
        await assert_accessible(page)
        await margin.locator(".train .past").click()
        await expect(page).to_have_url(re.compile(f"#/passage/{morning.short_passage().id}"))


async def test_a_crossing_is_laid_beside_its_like(tmp_path):
    site, clock = district_site({"Linka": 8}), SteadyClock()
    seed_history(tmp_path, site, district_demo.history(site, clock.now(), days=1))
    site = site.model_validate(site.model_dump(exclude_unset=True) | {"source": []})
    async with running_server(site, tmp_path, clock=clock) as server, open_browser() as browser:
        await server.stores.trends.update(site)
        page = await browser.open(f"{server.url}/#/trends/P1001", size=DESK)
        await page.get_by_role("link", name="Compare with its like").click()
        await expect(page.locator(".trend-bar .like")).to_be_visible()
        like = await page.locator("select[name=like]").input_value()
        assert site.crossings[like].type == site.crossings["P1001"].type
        for side, crossing in (("own", "P1001"), ("like", like)):
            await expect(page.locator(f".chart .{side} .train title").first).to_contain_text(crossing)
