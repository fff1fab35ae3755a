"""The help beside the pages, and the demo's greeting."""

from tests.browser.test_every_page import FITS, READ_TEXTS, untranslated
from tests.support import morning
from tests.support.browser import DESK, PHONE, assert_accessible, expect
from tests.support.panel import press


async def test_simulated_data_has_one_banner_whose_tour_leads_through_the_pages(browser, tmp_path):
    async with morning.serving(tmp_path) as server:
        czech = await browser.open(server.url, locale="cs-CZ", size=DESK)
        await expect(czech.locator(".banner")).to_have_count(1)
        await press(czech, "Začněte zde")
        steps = czech.locator("#help ol a")
        await expect(steps).to_have_count(5)
        for step in await steps.all():
            await step.click()
            await expect(czech.locator("#header [aria-current]")).to_have_text(await step.inner_text())
        await expect(czech.locator("#help")).to_contain_text("Vlaky, porušení a opravy za měsíc")
        await assert_accessible(czech)

        english = await browser.open(server.url + "/#/month", size=PHONE)
        await press(english, "Help")
        await expect(english.locator("#alarm-line")).to_be_in_viewport(ratio=0.99)
        assert await english.evaluate(FITS)
        texts = [await page.evaluate(READ_TEXTS) for page in (czech, english)]
        assert untranslated(*texts, morning.site()) <= {"dialog", "trend"}
        await english.keyboard.press("Escape")
        await expect(english.locator("#help")).to_be_hidden()


async def test_the_help_quotes_only_words_that_the_pages_have(browser, server):
    page = await browser.open(server.url)
    missing = await page.evaluate("""async () => {
      const load = (name) => import(`./static/texts/${name}.js`);
      const tables = await Promise.all(["common", "alarms", "faults", "shell", "system"].map(load));
      const words = tables.flatMap(({ texts }) => Object.values(texts).flatMap(Object.values));
      const help = JSON.stringify({ ...(await import("./static/help/texts.js")) });
      const quoted = [...help.matchAll(/[„“](\\p{L}.*?)[“”]/gu)].map((found) => found[1]);
      return quoted.length ? quoted.filter((each) => !words.includes(each)) : ["nothing is quoted"];
    }""")
    assert missing == []
