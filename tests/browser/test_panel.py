"""The drawing shows what the field does."""

import re

from pzsdiag.simulator.live.simulator import run_simulator
from pzsdiag.site.examples import EXAMPLES
from pzsdiag.site.loader import load_site
from tests.support.browser import assert_accessible, expect
from tests.support.crossing import APPROACH, ARRIVE_AND_LEAVE, WARNING, crossing_in, operate
from tests.support.panel import confirm, drawn, fact, press, shows
from tests.support.server import running_server, set_points
from tests.support.waiting import ManualClock, eventually

STATION = "/#/line?name=Čížkovice - Obrnice"


def all_on_modbus(site):
    """Modbus carries no times, so the simulator may run on a clock of the test's own."""
    points = [point for source in site.source for point in source.points if not point.endswith(("_v", "_c"))]
    mapping = {point: {"discrete_input": n} for n, point in enumerate(points) if ".axles_" not in point}
    source = {"id": "all", "url": "modbus+tcp://127.0.0.1:502", "poll_ms": 20, "timeout_ms": 10_000}
    return type(site).model_validate(
        site.model_dump(exclude_unset=True) | {"source": [source | {"points": mapping}]}
    )


async def test_a_train_runs_through_the_station_and_both_of_its_crossings(browser, tmp_path):
    clock, site = ManualClock(), all_on_modbus(load_site(EXAMPLES["trebivlice"]))
    steps = [
        (
            "L.proceed",
            {"L": "proceed", "LK": "train-route", "2K": "train-route", "1K": "free", "V2": "minus"},
        ),
        ("P9244.warning", {"LK": "occupied", "P9244": "warning", "V1-2": "train-route"}),
        ("V1-2.occupied", {"V1-2": "occupied", "P9244": "warning", "L": "stop"}),
        ("2K.occupied", {"2K": "occupied", "1K": "free", "3K": "free"}),
        ("L2.proceed", {"L2": "proceed", "SK": "train-route", "V4": "minus"}),
        ("V3-4.occupied", {"V3-4": "occupied", "P9245": "warning"}),
        ("T3.occupied", {"T3": "occupied", "2K": "free", "P9244": "open", "P9245": "open"}),
    ]
    async with (
        run_simulator(site, free_ports=True, clock=clock) as field,
        running_server(field.site, tmp_path) as server,
    ):
        page = await browser.open(server.url + STATION)
        await shows(page, {"LK": "free", "L": "stop", "V2": "plus", "P9244": "open", "P9245": "open"})
        field.send_train("L-2K", "L2-TK")
        for point, aspects in steps:
            for _ in range(10_000):
                if field.world.board.shown[point]:
                    break
                clock.advance(0.1)
            clock.advance(1)
            await shows(page, aspects)


async def test_colour_follows_only_the_set_leg_and_the_other_has_a_gap(browser, server):
    page = await browser.open(server.url + STATION)
    set_points(server, {"V1.plus": 0, "V1.minus": 1, "Se1-3K.locked": 1, "Se1.shunt": 1, "S.call_on": 1})
    await shows(page, {"V1": "minus", "V1-2": "shunt-route", "Se1": "shunt", "S": "call-on"})
    await expect(drawn(page, "V1").locator(".gap.plus")).to_have_css("display", "inline")
    await expect(drawn(page, "V1").locator(".gap.minus")).to_have_css("display", "none")
    # The stem and the leg to 3K; not the two straight pieces beyond, nor the leg to 2K.
    await expect(drawn(page, "V1-2").locator('.track[data-aspect="shunt-route"]')).to_have_count(2)
    await expect(drawn(page, "V1-2").locator('.track[data-aspect="free"]')).to_have_count(3)
    await expect(page.locator("figcaption")).to_contain_text("Se1-3K (Od Se1 na 3K)")


async def test_a_crossing_closes_only_when_every_barrier_is_down(browser, server):
    page = await browser.open(server.url + "/#/crossing/P7152")
    await shows(page, {"P7152": "open"})
    lowered = {f"P7152.barrier.{b}.{end}": int(end == "down") for b in "ABC" for end in ("up", "down")}
    set_points(server, {"P7152.warning": 1, "P7152.lights": 1, **lowered, "P7152.barrier.D.up": 0})
    await expect(fact(page, "Barrier D")).to_have_text("in mid-travel")
    await shows(page, {"P7152": "warning"})
    await expect(page.locator(".road-view .red").first).to_have_css("animation-name", "red")
    await expect(page.get_by_role("timer")).to_have_text(re.compile(r"^\d+\.\d\ss$"))
    await expect(page.locator(".timer")).to_contain_text(re.compile(r"46\.9\d*\ss \(tL\s−\str\)"))

    set_points(server, {"P7152.barrier.D.down": 1, "P7152.failure": 1, "P7152.mains": 0})
    await shows(page, {"P7152": "closed"})
    await expect(drawn(page, "P7152")).to_contain_text("closed, failure state")
    await expect(fact(page, "battery time left")).to_have_text(re.compile(r"7\sh 5\d\smin"))


async def test_a_crossing_that_will_not_warn_says_so_and_unproved_lights_are_dark(browser, tmp_path):
    extra = '"P3376.switched_out" = { discrete_input = 20 }\n"P3376.lights" = { discrete_input = 21 }\n'
    async with crossing_in(tmp_path, extra) as field, running_server(field.site, tmp_path / "data") as server:
        page = await browser.open(server.url + "/#/crossing/P3376", locale="cs-CZ")
        field.set("P3376.lights", 0)
        field.set(WARNING, 1)
        await expect(drawn(page, "P3376").locator(".state")).to_have_text("výstraha, NESVÍTÍ")
        await expect(page.locator('.equipment .lights[data-red="off"]')).to_have_count(1)
        await expect(drawn(page, "P3376").locator('.lights[data-red="off"]')).to_have_count(2)

        field.set("P3376.switched_out", 1)
        await expect(page.locator(".notice.disabled")).to_contain_text(
            "VYPNUTO Z ČINNOSTI Přejezd před vlakem"
        )
        await expect(drawn(page, "P3376").locator(".plate")).to_have_css("fill", "rgb(255, 138, 31)")
        await expect(drawn(page, "P3376").locator(".struck").last).to_have_css("display", "inline")
        await assert_accessible(page)


async def test_the_lights_are_dark_once_the_last_light_head_has_failed(browser, tmp_path):
    extra = '"P3376.lamp.A.ok" = { discrete_input = 20 }\n"P3376.lamp.B.ok" = { discrete_input = 21 }\n'
    async with crossing_in(tmp_path, extra) as field, running_server(field.site, tmp_path / "data") as server:
        page = await browser.open(server.url + "/#/crossing/P3376", locale="cs-CZ")
        field.set("P3376.lamp.A.ok", 0)
        field.set("P3376.lamp.B.ok", 1)
        field.set(WARNING, 1)
        await expect(drawn(page, "P3376").locator(".state")).to_have_text("výstraha")

        field.set("P3376.lamp.B.ok", 0)
        await expect(drawn(page, "P3376").locator(".state")).to_have_text("výstraha, NESVÍTÍ")
        await expect(drawn(page, "P3376").locator('.lights[data-red="off"]')).to_have_count(2)


async def test_a_short_warning_joins_the_last_trains_and_links_to_its_passage(browser, tmp_path):
    async with crossing_in(tmp_path) as field, running_server(field.site, tmp_path / "data") as server:
        page = await browser.open(server.url + "/#/crossing/P3376")
        await expect(page.get_by_text("No train has been recorded yet.")).to_be_visible()
        await operate(field, server.api, *APPROACH, *ARRIVE_AND_LEAVE)
        address = f"#/passage/{(await server.api.alarm('short-warning'))['passage']}"
        row = page.locator(".trains tbody tr")
        await expect(row).to_contain_text(re.compile(r"odd\d+\.\d\ss33\.9\ss.*violation"))
        await expect(row.locator("a")).to_have_attribute("href", address)
        await expect(page.locator("#alarm-line a.text")).to_have_attribute("href", address)
        await expect(drawn(page, "P3376").locator(".flag")).to_have_text("▲1")
        await expect(page.locator(".alarm")).to_have_count(1)


async def test_a_lost_source_shows_as_no_data_with_its_age(browser, tmp_path):
    extra = '"P3376.heater" = { discrete_input = 9, label = "Topení <b>RD</b>" }\n'
    async with crossing_in(tmp_path, extra) as field, running_server(field.site, tmp_path / "data") as server:
        await server.api.shows(WARNING, 0)
        page = await browser.open(server.url + "/#/crossing/P3376")
        await expect(fact(page, "Topení <b>RD</b>")).to_have_text("0")
        field.set("relays.link", 0)
        await shows(page, {"P3376": "no-data", "BC5-J1": "no-data"})
        aged = re.compile(r"no data [1-9]\d*\ss")
        await expect(drawn(page, "P3376").locator(".state")).to_have_text(aged)
        await expect(fact(page, "mains")).to_have_text(aged)
        await expect(page.locator(".notice.no-data")).to_contain_text("The source relays has been silent")
        field.release("relays.link")
        await eventually(lambda: server.live.points[WARNING].value == 0)
        await shows(page, {"P3376": "open", "BC5-J1": "free"})


async def test_an_unsafe_design_is_on_every_page_until_somebody_takes_note_of_it(browser, server):
    page = await browser.open(server.url + "/#/alarms", locale="cs-CZ")
    await page.locator(".banner.unsafe").get_by_role("link", name="P7152").click()
    notice = page.locator(".notice.bad")
    await expect(notice).to_contain_text("40,9 s")
    async with page.context.expect_page() as opened:
        await notice.get_by_role("link").click()
    table = await opened.value
    await expect(table.locator("html")).to_have_attribute("lang", "cs")
    await expect(table.locator("body")).to_contain_text("S2 50/50/40/50")
    assert await table.evaluate("document.styleSheets.length") == 1

    await press(page, "Vzít na vědomí")
    await confirm(page)
    await expect(page.locator(".banner.unsafe")).to_have_count(0)
    await page.reload()
    await expect(notice).to_contain_text("40,9 s")
    await expect(page.locator(".banner.unsafe")).to_have_count(0)
