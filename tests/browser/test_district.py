"""A district of 150 crossings on one screen, and what its dispatcher hears."""

import pytest

from pzsdiag.simulator.district import district_site
from tests.support.alarms import fault, violation
from tests.support.browser import DESK, assert_accessible, expect
from tests.support.panel import HEAR_TONES, confirm, hears, link_is, press
from tests.support.server import running_server, set_points

OFF_SCREEN = """(selector) => {
  const page = document.querySelector("main").getBoundingClientRect();
  const all = [...document.querySelectorAll(selector)];
  const outside = all.filter((each) => {
    const box = each.getBoundingClientRect();
    return box.top < page.top || box.bottom > page.bottom || box.right > page.right;
  });
  return [all.length, outside.length];
}"""

BREAKS_IN_THE_TRACK = """() => {
  const boxes = [...document.querySelectorAll(".stretch .scroller > svg")].map((drawing) => {
    const { left, right } = drawing.getBoundingClientRect();
    return { left, right, track: drawing.querySelector(".rail").getBoundingClientRect().top };
  });
  const sideBySide = boxes.slice(1).map((box, n) => [boxes[n], box]).filter(([a, b]) => b.left > a.left);
  return sideBySide.filter(([a, b]) => b.left > a.right + 0.5 || Math.abs(a.track - b.track) > 1).length;
}"""


@pytest.fixture
async def district(tmp_path, no_drivers):
    async with running_server(district_site(), tmp_path) as server:
        set_points(server, {point: 0 for point in server.live.points if point.endswith(".warning")})
        yield server


def spot(page, crossing):
    return page.locator(f'.spot[data-id="{crossing}"]')


def lost_links(server, crossings):
    return [fault(server.clock, "link-lost", f"RD-{each.id}", crossings=(each.id,)) for each in crossings]


async def test_the_district_and_its_longest_line_each_fit_one_screen(browser, district):
    await district.stores.alarms.observe([violation(district.clock, subject="P8014")])
    page = await browser.open(district.url, locale="cs-CZ")
    await expect(spot(page, "P8014")).to_have_text("P8014▲1 ⚑")
    await expect(spot(page, "P8014")).to_have_css("background-color", "rgb(212, 0, 0)")
    assert await page.evaluate(OFF_SCREEN, ".strip .spot") == [150, 0]
    await expect(page.locator(".attention li").first).to_contain_text("P8014")
    await expect(page.locator(".attention li")).to_have_count(1)
    await expect(page.locator(".attention li")).to_be_in_viewport(ratio=0.99)
    await assert_accessible(page)

    await page.locator(".strip h2 a").first.click()
    await expect(page.locator(".stretch .crossing")).to_have_count(25)
    assert await page.evaluate(OFF_SCREEN, ".stretch .crossing") == [25, 0]
    heights = await page.locator(".plate").evaluate_all(
        "all => all.map((e) => e.getBoundingClientRect().height)"
    )
    assert max(heights) - min(heights) < 0.5
    assert await page.evaluate(BREAKS_IN_THE_TRACK) == 0
    await page.set_viewport_size({"width": DESK[0], "height": DESK[1]})
    assert await page.evaluate(OFF_SCREEN, ".strip .spot") == [25, 0]


async def test_lost_links_sound_fold_by_line_and_only_my_lines_are_heard(browser, district):
    site, observe = district.live.site, district.stores.alarms.observe
    page = await browser.open(district.url + "/#/alarms", script=HEAR_TONES)
    await link_is(page, "live")
    await page.locator("h1").click()
    await observe(lost_links(district, site.crossing))
    await expect(page.locator(".banner.blind")).to_contain_text("NO DATA from crossings (150)")
    await hears(page, "blind")
    await expect(page.locator(".alarm")).to_have_count(8)
    await press(page.locator(".alarm", has_text=site.crossing[0].line), "Shelve")
    await confirm(page)
    await expect(page.locator(".banner.blind")).to_contain_text("(125)")

    await press(page, "My lines")
    await page.get_by_role("checkbox", name=site.crossing[0].line).check()
    await confirm(page)
    await page.goto(district.url + "/#/")
    await page.reload()
    await expect(page.locator(".strip .spot")).to_have_count(25)
    await page.locator("h1").click()
    await expect(page.locator(".banner.blind")).to_have_count(0)
    await observe([violation(district.clock, subject="P8014"), fault(district.clock, subject="P1001")])
    await expect(page.locator("#alarm-line")).to_contain_text("on other lines 126")
    await hears(page, "chime")
    assert await page.evaluate("window.tones") == ["chime"]
