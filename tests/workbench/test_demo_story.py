"""The demo as a maintainer meets it: from each of its alarms to the cause."""

import re

from tests.support.browser import DESK, expect, open_browser
from tests.support.process import ServerProcess
from tests.support.server import api_at

# The planted train runs in real time.
_TRAIN_MS = 150_000


async def test_the_demos_alarms_lead_to_their_causes():
    async with ServerProcess("demo") as demo, api_at(demo.url) as api, open_browser() as browser:
        await api.alarm("drift")
        page = await browser.open(f"{demo.url}/#/health", size=DESK)
        await page.get_by_role(
            "link", name=re.compile("barrier B .* reaches the limit of 10 s")
        ).first.click()
        await expect(page.locator(".chart .drift")).to_have_count(1)
        assert sorted(each["subject"] for each in await api.all("alarms", rule="drift")) == ["P3376", "P7152"]

        await page.get_by_text("Daily figures").first.click()
        await page.locator(".charts tbody a").nth(3).click()
        await expect(page.locator("select[name=crossing]")).to_have_value("P7152")
        start, end = [await page.locator(f"input[name={name}]").input_value() for name in ("from", "to")]
        assert (start[10:], end[10:]) == ("T00:00", "T00:00")
        await expect(page.locator("tbody tr").first).to_contain_text(start[:10])

        alarm = page.locator("#alarm-line a.text")
        await expect(alarm).to_contain_text("Short warning", timeout=_TRAIN_MS)
        await alarm.click()
        await expect(page.locator(".findings li").first).to_contain_text(
            re.compile("Late warning.*likely cause")
        )
        await expect(page.locator(".differences li").first).to_contain_text("SR1 changed to 0 late")
        await expect(page.locator(".timing .difference")).to_have_count(1)
        await expect(page.locator(".timing .measure.violation")).to_have_count(2)

        await page.locator("#page").get_by_role("link", name="Replay").click()
        await expect(page.locator(".replay .masthead")).to_contain_text("not the live picture")
        await page.locator(".replay-lists li", has_text="33.9").get_by_role("button").click()
        await expect(page.locator(".replay .crossing[data-id=P3376]")).to_have_attribute(
            "data-aspect", "warning"
        )
        await expect(page.locator(".replay .section[data-id=BC5-J1]")).to_have_attribute(
            "data-aspect", "occupied"
        )
