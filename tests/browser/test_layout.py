"""Any site can be drawn, on any screen."""

import itertools
import re

import pytest

from pzsdiag.core.codec import to_data
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from pzsdiag.web.site_plan import plan_of
from tests.analysis.without_kilometres import without_kilometres
from tests.support.alarms import fault, violation
from tests.support.browser import expect
from tests.support.commands import DATA
from tests.support.panel import drawn, press, shows
from tests.support.server import running_server, set_points
from tests.support.simulated import shipped_site
from tests.support.waiting import eventually

MEASURE = """async (plan) => {
  const { drawPanel } = await import("./static/jop/panel.js");
  const panel = drawPanel(plan);
  document.querySelector("main").replaceChildren(panel.element);
  panel.show({ now: 0, point: () => ({ value: null, time: 0 }) });
  const box = (element) => element.getBoundingClientRect().toJSON();
  const symbols = ".name, .plate, .km, .lights, .signal, .indicator, .treadle";
  const named = [...panel.element.querySelectorAll(symbols)];
  return {
    broken: /NaN|undefined|Infinity/.test(new XMLSerializer().serializeToString(panel.element)),
    ids: [...panel.element.querySelectorAll("[data-id]")].map((element) => element.dataset.id),
    boxes: named.map((element) => [element.closest("[data-id]").dataset.id, box(element)]),
    rows: Object.fromEntries([...panel.element.querySelectorAll(".section")].map(
      (section) => [section.dataset.id, box(section.querySelector(".name")).top])),
    scrolls: [...panel.element.querySelectorAll(".scroller")].some((e) => e.scrollWidth > e.clientWidth),
  };
}"""


def plain_crossings(count, line_of, spacing_km=2.0):
    """Each has two overlapping sections, which meet those of its neighbours when 2 km apart."""
    crossings, sections = [], []
    for n in range(count):
        km, name = round(1 + n * spacing_km, 3), f"P{n}"
        sections += [
            {"id": f"{name}-A", "km": [km - 1, km + 0.008]},
            {"id": f"{name}-B", "km": [km - 0.008, km + 1]},
        ]
        approach = {
            "id": "odd",
            "start_km": km - 1,
            "speeds": "60",
            "trigger": f"{name}-A",
            "arrival": f"{name}-B",
        }
        crossings.append(
            {
                "id": name,
                "type": "PZS 3SBI",
                "line": line_of(n),
                "km": km,
                "edges": [km - 0.002, km + 0.002],
                "design": {"dp": 12.6, "tr": 1},
                "approach": [approach],
            }
        )
    return {"format": 1, "crossing": crossings, "section": sections}


def without_rows(site):
    data = site.model_dump(exclude_unset=True)
    return Site.model_validate(data | {"section": [section | {"track": 0} for section in data["section"]]})


def overlap(a, b):
    return all(
        min(a[far], b[far]) - max(a[near], b[near]) > 1
        for near, far in (("left", "right"), ("top", "bottom"))
    )


async def test_every_kind_of_site_is_drawn_whole_with_nothing_on_top_of_anything(browser, server):
    page = await browser.open(server.url + "/#/alarms")
    await expect(page.locator("h1")).to_be_visible()
    sites = {f"{kind} {seed}": random_site(kind, seed) for kind in KINDS for seed in range(3)}
    sites |= {name: load_site(DATA / name) for name in ("p3376.toml", "p7152-part.toml")}
    sites |= {"shipped": shipped_site(), "long": Site.model_validate(plain_crossings(20, lambda n: "Long"))}
    sites |= {
        f"{name}, no rows": without_rows(sites[name]) for name in ("shipped", "two-tracks 0", "station 0")
    }
    for name, site in sites.items():
        for owners in site.lines.values():
            seen = await page.evaluate(MEASURE, to_data(plan_of(site, owners), site.zone))
            assert not seen["broken"] and not seen["scrolls"], name
            assert set(seen["ids"]) == set(owners) - {each.id for each in (*site.route, *site.station)}, name
            pairs = itertools.combinations(seen["boxes"], 2)
            clashes = [(a, b) for (a, one), (b, other) in pairs if a != b and overlap(one, other)]
            assert not clashes, name
            rows = seen["rows"]
            if "A1" in rows:
                assert rows["A0"] == rows["B0"] != rows["A1"] == rows["B1"], name
            if "3K" in rows:
                assert rows["T1"] == rows["1K"] == rows["T3"], name
                assert len({rows["1K"], rows["2K"], rows["3K"]}) == 3, name


async def test_an_overview_of_4000_puts_trouble_first_and_searches_without_diacritics(
    browser, tmp_path, no_drivers
):
    data = plain_crossings(4000, lambda n: "Čížkovice - Třebívlice" if n < 3 else f"Line {n // 100}")
    sources = [
        {
            "id": f"from-{first}",
            "url": "modbus+tcp://127.0.0.1:502",
            "points": {f"P{n}.warning": {"coil": n} for n in range(first, first + 100)},
        }
        for first in range(0, 4000, 100)
    ]
    async with running_server(Site.model_validate(data | {"source": sources}), tmp_path) as server:
        for source in sources:
            known = [point for point in source["points"] if point != "P2500.warning"]
            set_points(server, dict.fromkeys(known, 0))
            await eventually(lambda last=known[-1]: server.live.points[last].value == 0)
        await server.stores.alarms.observe(
            [fault(server.clock, subject="P3000"), violation(server.clock, subject="P3999")]
        )
        page = await browser.open(server.url)
        names = page.locator("td.which")
        await expect(names).to_have_text(["P3999", "P2500", "P3000", *(f"P{n}" for n in range(47))])
        await press(page, "No data: 1")
        await expect(names).to_have_text(["P2500"])
        await press(page, "All: 4000")
        await page.keyboard.type("/TREBIVLICE ciz")
        await expect(names).to_have_text(["P0", "P1", "P2"])
        await expect(page).to_have_url(re.compile(r"q=TREBIVLICE\+ciz$"))

        await page.goto(server.url + "/#/crossing/P3999")
        set_points(server, {"P3999.warning": 1})
        await shows(page, {"P3999": "warning", "P3999-A": "unwatched"})


@pytest.mark.parametrize("spacing_km", [2, 3], ids=["one stretch", "many stretches"])
async def test_a_line_of_many_crossings_is_paged(browser, tmp_path, spacing_km):
    site = Site.model_validate(plain_crossings(45, lambda n: "", spacing_km))
    async with running_server(site, tmp_path) as server:
        page = await browser.open(server.url)
        await page.get_by_role("link", name="No line given").first.click()
        await expect(page.locator(".stretch .crossing")).to_have_count(40)
        await page.get_by_role("link", name="Higher km").click()
        await expect(page.locator(".stretch .crossing")).to_have_count(5)
        await expect(drawn(page, "P44")).to_contain_text("not monitored")


async def test_crossings_with_no_kilometres_are_drawn_beside_others_and_show_none(browser, tmp_path):
    bare = without_kilometres(random_site("two-tracks", 1)).model_dump(exclude_defaults=True)
    placed = plain_crossings(1, lambda n: bare["crossing"][0]["line"])
    tables = {name: [*placed[name], *bare[name]] for name in ("crossing", "section")}
    async with running_server(Site.model_validate({"format": 1, **tables}), tmp_path) as server:
        page = await browser.open(server.url)
        for address, sections in (("", 2 + len(bare["section"])), ("crossing/X", len(bare["section"]))):
            await page.goto(f"{server.url}/#/{address}")
            await expect(page.locator(".section[data-id=B1]")).to_be_visible()
            assert await page.locator(".section[data-id]").count() >= sections
            await expect(page.locator(".crossing[data-id=X] .km")).to_have_text("")
            assert not re.search(
                r"NaN|null|undefined|20.?0\d\d\.\d{3}", await page.locator("main").text_content()
            )
