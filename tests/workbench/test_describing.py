"""A crossing that the server's site does not describe: learned from its log on the page, or uploaded."""

import io
import re
import tomllib
from pathlib import Path

import aiohttp
import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.logs.uploads.details import Details, with_details
from pzsdiag.site.loader import read_description
from pzsdiag.site.model import Site
from tests.support import morning
from tests.support.browser import DESK, assert_accessible, expect, open_browser
from tests.support.process import ServerProcess
from tests.support.server import running_server
from tests.workbench.test_uploads import add, analysed

DATA = Path(__file__).parents[1] / "data"
HALF = DATA / "learn" / "half" / "log.csv.gz"
LOCHOVICE = DATA / "records" / "lochovice-P597"
# On a busy host the worker may take all the time that it is allowed.
WORKER_MS = 150_000
BARE = """format = 1
[[section]]
id = "BC5-J1"  # first on the line
[[section]]
id = "BC5-J2"
[[crossing]]
id = "P3376"
type = "PZS 3SBI"
printed = { tL = 34.9 }
[[crossing.approach]]
id = "odd"
trigger = "BC5-J1"
arrival = "BC5-J2"
[[crossing.approach]]
id = "even"
trigger = "BC5-J2"
arrival = "BC5-J1"
"""
KILOMETRES = {"edges": [74.559, 74.555], "sections": {"BC5-J1": [73.69, 74.565], "BC5-J2": [75.141, 74.549]}}


async def test_a_log_with_nameless_inputs_goes_from_an_empty_server_to_its_three_bad_trains(tmp_path):
    async with open_browser() as browser, running_server(Site(format=1), tmp_path / "data") as server:
        page = await browser.open(server.url, size=DESK, locale="cs-CZ")
        await page.locator("input[type=file]").set_input_files(HALF)
        await page.get_by_label("Přibližovací doba").fill("41,16", timeout=WORKER_MS)
        await page.get_by_role("button", name="Pokračovat").click()

        await page.get_by_role("radio", name="DI12").check(timeout=WORKER_MS)
        await expect(page.locator(".example [data-marked]")).to_contain_text("DI12")
        await assert_accessible(page)
        await page.get_by_role("button", name="Odpovědět", exact=True).click()

        counts, trains = page.locator(".counts button"), page.locator(".card:has(.counts) tbody tr")
        await expect(counts).to_have_text(
            ["nevyhovuje: 2", "nelze určit: 1", "vyhovuje: 60"], timeout=WORKER_MS
        )
        await expect(trains).to_contain_text(["2. 2. 2026 15:41", "3. 2. 2026 01:3", "3. 2. 2026 01:4"])
        await expect(trains).to_have_count(3)

        # The first of them was short by 1.2 s, which only the speed or the kilometres can prove.
        await page.get_by_text("Doplnit polohy").click()
        for section in ("DI46", "DI47"):
            await page.get_by_label(f"{section}: Rychlost").fill("120")
        await page.get_by_label("Mezní doba anulace").fill("900")
        await assert_accessible(page)
        await page.get_by_role("button", name="Vyhodnotit s těmito hodnotami").click()
        await expect(counts).to_have_text(
            ["nevyhovuje: 3", "nelze určit: 0", "vyhovuje: 60"], timeout=WORKER_MS
        )
        async with page.expect_download() as saving:
            await page.get_by_role("button", name="Uložit popis přejezdu").click()
        await (await saving.value).save_as(saved := tmp_path / "P1.toml")
        assert tomllib.loads(saved.read_text("utf-8"))["crossing"][0]["design"] == {"tr": 1, "tAs": 900}

        await page.get_by_role("button", name="Smazat soubory").click()
        await expect(page.locator(".drop.large")).to_be_visible()
        await page.locator("input[type=file]").set_input_files([HALF, saved])
        await expect(counts).to_have_text(
            ["nevyhovuje: 3", "nelze určit: 0", "vyhovuje: 60"], timeout=WORKER_MS
        )
        report = await page.request.get(
            f"{server.url}/{await page.get_by_role('link', name='Protokol').get_attribute('href')}"
        )
        assert report.ok
        assert not re.search(r"km.\d", await report.text())
        await trains.first.get_by_role("link").click()
        await expect(page.locator(".timing .measure.violation")).to_contain_text("nejméně 38")


async def test_an_upload_is_judged_by_its_own_description_and_that_can_reach_nothing(tmp_path):
    async with running_server(morning.site(), tmp_path / "data") as server:
        api = server.api
        upload = (await api.call("POST", "/api/v1/uploads", json={"crossing": "P3376"}))[1]["id"]

        async def describe(content):
            path = f"/api/v1/uploads/{upload}/description"
            return (await api.call("POST", path, params={"name": "a.toml"}, data=io.BytesIO(content)))[0]

        await add(api, upload, "log.csv", (LOCHOVICE / "log.csv").read_bytes())
        outcome = await analysed(api, upload)
        assert "Toto je záznam přejezdu P597, nikoli P3376" in outcome["problems"][0]["cs"]
        assert (outcome["crossing"], outcome["of_another_crossing"]) == ("P597", True)

        assert await describe(b"#" * 2**20) == 413
        assert await describe((LOCHOVICE / "site.toml").read_text("utf-8").encode("utf-16")) == 200
        outcome = await analysed(api, upload)
        assert (outcome["crossing"], outcome["verdicts"]["violation"]) == ("P597", 2)
        assert [each["id"] for each in (await api.get("site"))["crossings"]] == ["P3376"]


@pytest.mark.parametrize(
    "table",
    [
        '[[source]]\nid = "a"\nurl = "modbus+tcp://127.0.0.1:1"\npoints_file = "io.csv"',
        '[[notify]]\nid = "a"\nurl_env = "A"',
        '[influxdb]\nurl = "http://127.0.0.1:1"\ntoken_file = "token"',
        '[server.sign_on]\nsecret_env = "A"',
    ],
)
def test_an_uploaded_description_names_nothing_outside_itself(table):
    with pytest.raises(InputError, match="can name no source, recipient, file or variable"):
        read_description(BARE + table, "a.toml")


def test_no_table_that_may_be_uploaded_has_a_key_for_a_file_a_variable_or_an_address():
    schema = Site.model_json_schema()

    def keys_within(node):
        if isinstance(node, list):
            return {key for each in node for key in keys_within(each)}
        if not isinstance(node, dict):
            return set()
        named = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else None
        return {*node.get("properties", ()), *keys_within([named, *node.values()])}

    for name, table in schema["properties"].items():
        if any(re.search(r"(_file|_env|^url)$", key) for key in keys_within(table)):
            with pytest.raises(InputError, match=f"Take out: {name}"):
                read_description(f"format = 1\n{name} = []", "a.toml")


def completed(**details):
    return with_details(BARE, read_description(BARE, "a.toml").site, Details(**details))


def test_the_form_places_the_track_and_keeps_the_comments():
    text = completed(speed=60, approaches={"even": {"speed": 50, "tzvs": 2}}, **KILOMETRES)
    (crossing,) = read_description(text, "a.toml").site.crossing
    assert (crossing.km, crossing.edges) == (74.557, (74.555, 74.559))
    approaches = [(each.start_km, each.speeds, each.tzvs) for each in crossing.approach]
    assert approaches == [(73.69, "60", 0), (75.141, "50", 2)]
    assert "# first on the line" in text


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ({"edges": [1, 1.01]}, "Chybí: BC5-J1, BC5-J2, rychlost pro „odd“"),
        (KILOMETRES | {"speed": 60, "edges": [74.1, 74.11]}, "Úsek BC5-J2 hlásí příjezd vlaku"),
    ],
)
def test_kilometres_that_place_no_track_are_refused_in_czech_too(details, cause):
    with pytest.raises(InputError) as refusal:
        completed(**details)
    assert cause in refusal.value.texts[0].cs


async def test_a_server_starts_with_no_site_but_not_on_the_records_of_one(tmp_path, cli):
    async with ServerProcess("serve", "--data", tmp_path) as server, aiohttp.ClientSession() as session:
        assert (await (await session.get(f"{server.url}/api/v1/site")).json())["empty"]
    async with running_server(morning.site(), tmp_path):
        pass
    refused = cli("serve", "--data", tmp_path)
    assert (refused.status, "holds the records of a site" in refused.err) == (2, True)
