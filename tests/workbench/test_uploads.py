"""Logs that are sent to a running server, through the API and in Chromium."""

import asyncio
import hashlib
import io
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
from filelock import FileLock

from pzsdiag.core.refusals import NotFoundError, TryLaterError
from pzsdiag.logs.uploads import folders, service
from pzsdiag.tables.writing import write_xlsx
from tests.support import morning
from tests.support.browser import DESK, assert_accessible, expect, open_browser
from tests.support.modbus_device import Device
from tests.support.server import running_server
from tests.support.waiting import ManualClock, eventually

LOG = morning.LOG_FILE.read_bytes()
WINCC_NAMES = {"BC5-J1.occupied": "J1", "BC5-J2.occupied": "J2", "P3376.warning": "VYS"}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
async def api(tmp_path):
    async with running_server(morning.site(), tmp_path / "data") as server:
        yield server.api


async def created(api):
    status, upload = await api.call("POST", "/api/v1/uploads", json={"crossing": "P3376"})
    assert status == 200, upload
    return upload["id"]


async def add(api, upload, name, content):
    return await api.call(
        "POST", f"/api/v1/uploads/{upload}/files", params={"name": name}, data=io.BytesIO(content)
    )


async def analysed(api, upload, **choices):
    status, answer = await api.call("POST", f"/api/v1/uploads/{upload}/analysis", json=choices)
    assert status == 200, answer

    async def outcome():
        return (await api.get(f"uploads/{upload}"))["outcome"]

    return await eventually(outcome, timeout=200)


def workers():
    return [child for child in psutil.Process().children() if "uploads.worker" in " ".join(child.cmdline())]


def shifted_warning(seconds):
    """The morning's warning alone, as a device whose clock is that much ahead would write it."""
    header, *rows = LOG.decode().splitlines()
    cells = [row.split(",", 1) for row in rows if "P3376.warning" in row]
    late = [
        f"{(datetime.fromisoformat(at) + timedelta(seconds=seconds)).isoformat()},{rest}"
        for at, rest in cells
    ]
    return "\n".join([header, *late, ""]).encode()


async def test_two_archives_get_their_offset_and_a_report_and_leave_no_trace(api, scratch):
    upload, other = await created(api), shifted_warning(12)
    await add(api, upload, "../../morning.csv", LOG)
    await add(api, upload, "relays.csv", other)
    (suggestion,) = (await analysed(api, upload))["suggestions"]
    assert (suggestion["file"], suggestion["offset_s"]) == ("relays.csv", -12)

    outcome = await analysed(api, upload, offsets={"relays.csv": "-12"})

    assert outcome["verdicts"] == {"ok": 2, "violation": 1, "undetermined": 1}
    (short,) = (await api.get(f"uploads/{upload}/passages", verdict="violation"))["passages"]
    async with api.session.get(
        f"{api.url}/api/v1/report", params={"upload": upload, "passage": short["id"]}
    ) as answer:
        report = await answer.text()
    assert all(hashlib.sha256(content).hexdigest() in report for content in (LOG, other))
    assert "−12\u00a0s" in report
    assert [await api.all(name) for name in ("passages", "findings", "alarms")] == [[], [], []]
    assert await api.all("events", point="P3376.warning") == []
    assert not list(scratch.parent.rglob("morning.csv"))
    await api.call("DELETE", f"/api/v1/uploads/{upload}")
    assert list(scratch.iterdir()) == []


async def test_a_file_past_the_limit_is_refused_and_the_others_stay(api, scratch, monkeypatch):
    monkeypatch.setattr(service, "LIMITS", replace(service.LIMITS, megabytes=1, files=2))
    upload = await created(api)

    answers = [
        await add(api, upload, name, content)
        for name, content in [("a", LOG), ("b", b"0" * 2**20), ("a", LOG), ("c", LOG), ("d", LOG)]
    ]

    assert [status for status, _ in answers] == [200, 413, 409, 200, 413]
    assert (await api.get(f"uploads/{upload}"))["files"] == ["a", "c"]
    assert sum(path.stat().st_size for path in scratch.glob("*/*")) == 2 * len(LOG)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"seconds": 0.01}, "stopped after 0.01 s"),
        ({"memory_megabytes": 1}, "more than 1 MB of memory"),
        ({"unpacked_megabytes": 1}, "unpack"),
    ],
)
async def test_an_analysis_that_passes_a_limit_ends_and_says_which(api, monkeypatch, limit, cause):
    monkeypatch.setattr(service, "LIMITS", replace(service.LIMITS, **limit))
    upload, archive = await created(api), io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("log.csv", LOG + LOG.splitlines(keepends=True)[-1] * 300_000)
    await add(api, upload, "log.zip", archive.getvalue())

    (problem,) = (await analysed(api, upload))["problems"]

    assert cause in problem["en"]
    assert workers() == []
    assert (await api.call("GET", f"/api/v1/uploads/{upload}/passages"))[0] == 409


async def test_the_kernel_would_kill_the_worker_first_and_then_only_its_upload_fails(
    api, worker_command, monkeypatch
):
    monkeypatch.setattr(service, "_WORKER", worker_command)
    upload = await created(api)
    await add(api, upload, "log.csv", LOG + LOG.splitlines(keepends=True)[-1] * 300_000)
    outcome = asyncio.create_task(analysed(api, upload))
    (worker,) = await eventually(workers)
    await eventually(lambda: Path(f"/proc/{worker.pid}/oom_score_adj").read_text() == "1000\n", timeout=200)
    assert worker.nice() == min(19, psutil.Process().nice() + 10)
    worker.kill()

    (problem,) = (await outcome)["problems"]

    assert "killed the analysis" in problem["en"]
    assert (await api.call("GET", "/healthz"))[0] == 200


async def test_bad_choices_are_refused_at_once_and_in_czech_too(api):
    upload = await created(api)
    for choices, status, cause in [
        ({}, 409, "žádný soubor"),
        ({"offsets": {"a": "soon"}}, 400, "není oprava hodin"),
        ({"matches": {"U": {"point": "P3376.battery_v", "scale": 0}}}, 400, "měřítko nemůže být 0"),
        ({"true": ["A"], "false": ["a"]}, 400, "nemůže znamenat 1 i 0"),
        ({"timezone": "Mars"}, 400, "není časové pásmo"),
    ]:
        answered, answer = await api.call("POST", f"/api/v1/uploads/{upload}/analysis", json=choices)
        assert (answered, cause in answer["text"]["cs"]) == (status, True), answer


async def test_uploads_lapse_make_room_only_when_idle_and_go_with_the_server(scratch):
    clock = ManualClock()
    uploads = service.Uploads(clock)
    first, second, *_ = [await uploads.create("P3376", morning.site()) for _ in range(service.MOST_UPLOADS)]
    with pytest.raises(TryLaterError):
        await uploads.create("P3376", morning.site())

    clock.advance(3600)
    uploads.get(first.id)
    await uploads.create("P3376", morning.site())
    with pytest.raises(NotFoundError):
        uploads.get(second.id)
    clock.advance(service.LIMITS.kept_hours * 3600 + 1)
    with pytest.raises(NotFoundError):
        uploads.get(first.id)
    await uploads.close()
    assert list(scratch.iterdir()) == []


async def test_a_killed_servers_folder_goes_at_the_next_start_and_a_running_ones_stays(scratch):
    running = service.Uploads(ManualClock())
    await running.create("P3376", morning.site())
    kept = list(scratch.iterdir())
    leave = (
        "import os, sys, tempfile; tempfile.tempdir = sys.argv[1]; "
        "from pzsdiag.logs.uploads.folders import UploadFolder; "
        "folder = UploadFolder(); (folder.path / 'log').write_text('x'); os._exit(0)"
    )
    await asyncio.to_thread(subprocess.run, [sys.executable, "-c", leave, scratch], check=True)
    assert len(list(scratch.iterdir())) == 2

    started = service.Uploads(ManualClock())
    await eventually(lambda: len(list(scratch.iterdir())) == 1)
    await started.close()
    assert list(scratch.iterdir()) == kept
    await running.close()


def test_a_sweep_does_not_bring_back_a_folder_that_another_server_has_just_removed(scratch, monkeypatch):
    folder = folders.UploadFolder()

    def lock_after_its_removal(path, **options):
        folder._lock.release()
        shutil.rmtree(folder.path)
        return FileLock(path, **options)

    monkeypatch.setattr(folders, "FileLock", lock_after_its_removal)
    folders.remove_abandoned()
    assert list(scratch.iterdir()) == []


def packed_workbook():
    """The morning's first trains as bits of one word, with a battery in hundredths of a volt."""
    word, rows = 0, {}
    for at, point, value, _ in (row.split(",") for row in LOG.decode().splitlines()[1:22]):
        bit = list(WINCC_NAMES).index(point)
        word = word & ~(1 << bit) | int(value) << bit
        rows[at] = [datetime.fromisoformat(at), word, 2712, 0]
    write_xlsx(book := io.BytesIO(), ["Čas", "DI", "AKU", "P3376.heating"], rows.values())
    return book.getvalue()


async def test_a_workbook_of_packed_words_and_a_zip_are_read_on_the_czech_page(tmp_path):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packed:
        packed.writestr("dvere.csv", "Čas;Bod;Hodnota\n02/03/2026 6:50:00;P3376.door;zamčeno\n")
        packed.writestr("foto.png", b"\x89PNG")
    async with Device() as device, open_browser() as browser:
        heating = {"P3376.heating": {"discrete_input": 0, "label": "Topení"}}
        site = morning.described(source=[{"id": "plc", "url": device.url, "points": heating}])
        async with running_server(site, tmp_path / "data") as server:
            page = await browser.open(f"{server.url}/#/upload?crossing=P3376", size=DESK, locale="cs-CZ")
            chooser, again = (
                page.locator("input[type=file]"),
                page.get_by_role("button", name="Vyhodnotit znovu"),
            )
            files = {"den.xlsx": packed_workbook(), "a.zip": archive.getvalue()}
            await chooser.set_input_files(
                [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
            )
            await expect(page.locator(".said")).to_contain_text("zvolte pořadí v poli „Data jako 02/03/2026“")
            await page.get_by_label("Data jako 02/03/2026").select_option("dmy")
            await page.get_by_label("Slova pro 0").fill("zamčeno")
            await expect(page.locator(".matches td.name")).to_have_text(["DI", "AKU"])
            for bit, point in enumerate(WINCC_NAMES):
                if bit:
                    await page.get_by_role("button", name="Další bit").first.click()
                await page.get_by_label("Bod pro DI").nth(bit).select_option(point)
            await page.get_by_label("Bod pro AKU").select_option("P3376.battery_v")
            await page.get_by_label("násobit").fill("0.01")
            await again.first.click()
            counts = ["nevyhovuje: 1", "nelze určit: 0", "vyhovuje: 2"]
            await expect(page.locator(".counts button")).to_have_text(counts)
            await expect(page.locator(".site-lines")).to_contain_text('{ point = "P3376.warning", bit = 2 }]')
            await expect(page.locator(".site-lines")).to_contain_text('false = ["zamčeno"]')
            await expect(page.locator(".matches tr").last).to_contain_text("27,12")
            await expect(page.locator(".said")).to_contain_text("a.zip/foto.png: toto není záznam")


def wincc_export(days):
    """The morning's first three trains, on so many days, as WinCC archives them."""
    rows = [row.split(",") for row in LOG.decode().splitlines()[1:] if row < "2026-03-02T07"]
    lines = ['"VarName";"TimeString";"VarValue";"Validity";"Time_ms"']
    for day in range(days):
        for at, point, value, _ in rows:
            local = datetime.fromisoformat(at).replace(tzinfo=None) + timedelta(days=day)
            serial = (
                f"{(local - datetime.fromisoformat('1899-12-30')) / timedelta(days=1) * 1e6:.4f}".replace(
                    ".", ","
                )
            )
            lines.append(f'"{WINCC_NAMES[point]}";"{local:%d.%m.%Y %H:%M:%S}";{value};1;{serial}')
    return "\r\n".join([*lines, ""]).encode()


async def test_a_wincc_export_leads_to_the_short_warnings_diagram_while_the_poll_goes_on(tmp_path):
    export = {"name": "Archiv0.csv", "mimeType": "text/csv", "buffer": wincc_export(days=200)}
    async with Device() as device, open_browser() as browser:
        # The server's own processor time at each poll: unlike the wall clock, it does not depend on the load.
        polls, reply = [], device.reply
        device.reply = lambda asked: polls.append(time.thread_time()) or reply(asked)
        source = {
            "id": "plc",
            "url": device.url,
            "poll_ms": 250,
            "points": {"P3376.door": {"discrete_input": 0}},
        }
        async with running_server(morning.described(source=[source]), tmp_path / "data") as server:
            page = await browser.open(f"{server.url}/#/upload?crossing=P3376", size=DESK, locale="cs-CZ")
            await expect(page.locator(".drop")).to_be_visible()
            await eventually(lambda: polls)
            first = len(polls)
            await page.locator("input[type=file]").set_input_files(export)
            (worker,) = await eventually(workers)
            worker.suspend()
            await eventually(lambda: len(polls) > first + 2)
            worker.resume()

            await expect(page.get_by_role("row", name="J1 = 0").first).to_contain_text("2. 3. 2026 06:00:00")
            for point, name in WINCC_NAMES.items():
                await page.get_by_label(f"Bod pro {name}").select_option(point)
            await page.get_by_role("button", name="Vyhodnotit znovu").first.click()
            counts = page.locator(".counts button")
            await expect(counts).to_have_text(["nevyhovuje: 200", "nelze určit: 0", "vyhovuje: 400"])
            await counts.first.click()
            # The list before it has the same rows, and a click on one of those would be lost with it.
            await expect(counts.first).to_have_attribute("aria-pressed", "true")
            await expect(page.get_by_role("row").nth(2)).to_contain_text("3. 3. 2026 06:50:00")
            await expect(page.locator(".site-lines")).to_contain_text('"VYS" = "P3376.warning"')
            during = polls[first - 1 :]
            await assert_accessible(page)

            await page.get_by_role("link", name="2. 3. 2026 06:50:00").first.click()
            await expect(page.locator(".timing .measure.violation").last).to_contain_text(
                re.compile(r"28,4\ss")
            )
            await page.get_by_role("link", name="Předchozí vlak").click()
            await expect(page.locator("h1")).to_contain_text("06:30:00")
            await expect(page.locator(".story .notice")).to_contain_text("Z nahraných souborů")

    assert max(later - earlier for earlier, later in pairwise(during)) < 0.25


async def test_plain_names_are_suggested_and_unknown_words_are_asked_for_in_view(tmp_path):
    states = {"Výstraha": ("ukončena", "zahájena"), "Úsek BC5-J1": ("tma", "jas"), "BC5-J2 volný": ("1", "0")}
    rows = [f"2.3.2026 6:0{n}:00;{name};{words[n % 2]}" for n in range(6) for name, words in states.items()]
    log = {"name": "a.csv", "mimeType": "", "buffer": "\n".join(["čas;signál;stav", *rows, ""]).encode()}
    async with open_browser() as browser, running_server(morning.site(), tmp_path / "data") as server:
        page = await browser.open(f"{server.url}/#/upload?crossing=P3376", size=DESK, locale="cs-CZ")
        await page.locator("input[type=file]").set_input_files(log)
        await expect(page.get_by_label("Bod pro Výstraha")).to_have_value("")
        await page.get_by_role("button", name="Doplnit návrhy (2)").click()
        for name, point in zip(states, ("P3376.warning", "BC5-J1.occupied", ""), strict=True):
            await expect(page.get_by_label(f"Bod pro {name}")).to_have_value(point)
        await page.get_by_role("button", name="Vyhodnotit znovu").first.click()
        await expect(page.locator(".bad .said li")).to_have_text(
            [re.compile(f"'{word}' není známý stav.*řádků celkem: 3") for word in ("tma", "jas")]
        )
        await expect(page.get_by_label("Slova pro 1")).to_be_in_viewport()
