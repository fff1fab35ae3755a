"""Czech and English are both complete, and times are the site's."""

import re
from pathlib import Path
from typing import get_args

import pzsdiag_dashboards
from pzsdiag.alarms.audit import ActionName
from tests.support.browser import expect
from tests.support.panel import press

STATIC = Path(pzsdiag_dashboards.__file__).parent / "static"


def test_every_text_is_in_both_languages_and_every_key_has_a_text():
    scripts = "\n".join(file.read_text("utf-8") for file in STATIC.rglob("*.js"))
    texts = re.findall(r'(?:"?([\w.-]+)"?: )?{\s+en: (["\'])(.+?)\2,\s+cs: (["\'])(.+?)\4,?\s+}', scripts)
    assert len(texts) == len(re.findall(r"{\s+en: [\"']", scripts))
    for key, _, english, _, czech in texts:
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", czech)), key
    keys = {key for key, *_ in texts}
    used = set(re.findall(r'\bt\(\s*"([^"]+)"', scripts))
    used |= {f"action.{name}" for name in get_args(ActionName)}
    assert len(used) > 100
    assert used - keys == set()


async def test_the_browser_chooses_the_language_until_the_user_does(browser, server):
    page = await browser.open(server.url, locale="cs-CZ")
    await expect(page.locator("h1")).to_have_text("Přehled")
    await expect(page.locator("tbody")).to_contain_text("74,557")
    await press(page, "English")
    await expect(page.locator("tbody")).to_contain_text("74.557")
    await page.reload()
    await expect(page.locator("h1")).to_have_text("Overview")
    await expect(page.locator("html")).to_have_attribute("lang", "en")
