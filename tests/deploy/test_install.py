"""The package as users get it: built, installed away from the checkout, and tried with its demo."""

import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.browser import DESK, expect, open_browser
from tests.support.process import ServerProcess
from tests.support.server import api_at

CHECKOUT = Path(__file__).parents[2]
# The planted train runs in real time.
_TRAIN_MS = 150_000


def install_wheel(folder):
    """Into an environment that borrows this one's dependencies, but does not see the checkout."""
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, CHECKOUT],
        check=True,
        capture_output=True,
    )
    (wheel,) = folder.glob("*.whl")
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", "--no-index", wheel],
        check=True,
    )
    (packages,) = (folder / "env" / "lib").glob("*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return python.with_name("pzsdiag")


async def watch_the_planted_train(page):
    await expect(page.locator(".banner.simulated")).to_be_visible()
    await expect(page.locator(".section[data-id^=BC5][data-aspect=occupied]").first).to_be_attached()
    await expect(page.locator(".crossing[data-id=P3376]")).to_have_attribute("data-aspect", "warning")


async def follow_the_drift_to_its_trains(page, api):
    await api.alarm("drift")
    await page.goto(f"{api.url}/#/health")
    await page.get_by_role("link", name=re.compile("barrier B .* reaches the limit of 10 s")).first.click()
    await expect(page.locator(".chart .drift")).to_have_count(1)
    assert sorted(each["subject"] for each in await api.all("alarms", rule="drift")) == ["P3376", "P7152"]

    await page.get_by_text("Daily figures").first.click()
    await page.locator(".charts tbody a").nth(3).click()
    await expect(page.locator("select[name=crossing]")).to_have_value("P7152")
    start, end = [await page.locator(f"input[name={name}]").input_value() for name in ("from", "to")]
    assert (start[10:], end[10:]) == ("T00:00", "T00:00")
    await expect(page.locator("tbody tr").first).to_contain_text(start[:10])


async def follow_the_short_warning_to_its_relay(page):
    alarm = page.locator("#alarm-line a.text")
    await expect(alarm).to_contain_text("Short warning", timeout=_TRAIN_MS)
    await alarm.click()
    await expect(page.locator(".findings li").first).to_contain_text(re.compile("Late warning.*likely cause"))
    await expect(page.locator(".differences li").first).to_contain_text("SR1 changed to 0 late")
    await expect(page.locator(".timing .difference")).to_have_count(1)
    await expect(page.locator(".timing .measure.violation")).to_have_count(2)

    await page.locator("#page").get_by_role("link", name="Replay").click()
    await expect(page.locator(".replay .masthead")).to_contain_text("not the live picture")
    await page.locator(".replay-lists li", has_text="33.9").get_by_role("button").click()
    await expect(page.locator(".replay .crossing[data-id=P3376]")).to_have_attribute("data-aspect", "warning")
    await expect(page.locator(".replay .section[data-id=BC5-J1]")).to_have_attribute(
        "data-aspect", "occupied"
    )


# It builds a wheel and two weeks of history before its train sets off.
@pytest.mark.timeout(480)
async def test_the_installed_demo_shows_a_train_and_its_alarms_lead_to_their_causes(tmp_path):
    command = [install_wheel(tmp_path)]
    async with (
        open_browser() as browser,
        ServerProcess("demo", command=command, cwd=tmp_path) as demo,
        api_at(demo.url) as api,
    ):
        page = await browser.open(demo.url, size=DESK)
        await watch_the_planted_train(page)
        await follow_the_drift_to_its_trains(page, api)
        await follow_the_short_warning_to_its_relay(page)
        assert await demo.end() == 0
    assert "Traceback" not in demo.log
