"""The reports and the pages as Chromium prints them."""

import re
import subprocess

from pzsdiag.analysis.results import Results
from tests.support import morning
from tests.support.alarms import violation
from tests.support.browser import expect
from tests.workbench.test_reports import log_report


async def sheets_of(page):
    """The text of each sheet of paper."""
    pdf = await page.pdf(prefer_css_page_size=True)
    text = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    return [" ".join(sheet.split()) for sheet in text.decode().split("\f")[:-1]]


def assert_numbered(sheets, title):
    numbers = {re.search(r"Č\. (\d{8}-\d{4}-[0-9A-F]{8})", sheet)[1] for sheet in sheets}
    assert len(numbers) == 1
    for number, sheet in enumerate(sheets, 1):
        assert sheet.startswith(title)
        assert sheet.endswith(f"Strana {number} / {len(sheets)}")


async def test_a_report_of_any_length_is_numbered_and_signed_under_its_result(browser):
    page = await browser.open("about:blank")
    await page.set_content(log_report(morning.site(), morning.results(), morning.events(), "cs"))
    # The rows that are added push the signature over the foot of a sheet.
    grow = """() => {
      const rows = [...document.querySelectorAll(".exhibit tr")];
      rows.at(-1).after(...[1, 2, 3].map(() => rows.at(-1).cloneNode(true)));
    }"""
    signed_on = []
    while len(set(signed_on)) < 2:
        sheets = await sheets_of(page)
        assert_numbered(sheets, "Rozbor záznamu: P3376")
        signed_on.append(next(n for n, sheet in enumerate(sheets) if "Podpis" in sheet))
        assert re.search(r"Závěr .* Průjezdů: 4 .* Krátká výstraha .* Podpis", sheets[signed_on[-1]])
        await page.evaluate(grow)


def test_a_report_has_another_number_if_anything_in_it_differs():
    pages = [log_report(morning.site(), each, morning.events()) for each in (morning.results(), Results())]
    again = log_report(morning.site(), Results(), morning.events())

    first, second, third = (re.search(r"\d{8}-\d{4}-[0-9A-F]{8}", page)[0] for page in (*pages, again))
    assert first != second == third


async def test_the_month_and_the_hand_over_print_without_the_live_frame(browser, server):
    await server.stores.alarms.observe([violation(server.clock)])
    for address, title in (("month", "Měsíční přehled"), ("handover", "Předá")):
        page = await browser.open(f"{server.url}/#/{address}", locale="cs-CZ")
        await expect(page.locator(".page .card").first).to_be_visible()
        await expect(page.locator("#alarm-line")).to_contain_text("Potvrdit")

        sheets = await sheets_of(page)
        assert_numbered(sheets, title)
        assert "(jméno, datum a podpis)" in sheets[-1]
        assert not re.search("Potvrdit|Nepotvrzeno|Prohlížeč blokuje|Moje tratě", " ".join(sheets))
