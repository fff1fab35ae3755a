"""The summary over HTTP, by mail and in Chromium, for the morning at P3376."""

import csv
from pathlib import Path

from pzsdiag.core.clock import SteadyClock
from pzsdiag.core.times import SECOND, parse_time
from pzsdiag.runtime import monthly_letters
from pzsdiag.runtime.seed import seed_history
from pzsdiag.site.notify import Recipient
from tests.support import morning
from tests.support.browser import DESK, assert_accessible, expect, open_browser
from tests.support.recipients import MailServer
from tests.support.server import running_server
from tests.support.waiting import eventually

MARCH = {"from": "2026-03-01T00:00:00+01:00", "to": "2026-04-01T00:00:00+02:00"}
LINE = "Lovosice - Česká Lípa"


async def test_the_route_takes_a_period_and_a_line(tmp_path):
    async with morning.serving(tmp_path) as server:
        await server.stores.trends.update(morning.site())
        summary = await server.api.get("summary", line=LINE, **MARCH)
        (crossing,), (line,) = summary["crossings"], summary["lines"]
        assert (crossing["crossing"], crossing["trains"], crossing["trains_violating"]) == ("P3376", 4, 1)
        assert (line["line"], line["violations_by_rule"]["short-warning"], line["before"]["trains"]) == (
            LINE,
            1,
            0,
        )
        assert (await server.api.get("summary", to=MARCH["to"]))["total"] == summary["total"]
        assert (await server.api.get("summary", **{"from": "1970-01-01T00:00:00Z"}))["total"]["trains"] == 4
        assert (await server.api.get("summary"))["total"]["trains"] == 0
        assert (await server.api.get("summary", **{"from": "2249-01-01T00:00:00Z"}))["days"] == []
        assert (await server.api.call("GET", "/api/v1/summary?line=none"))[0] == 404


async def test_the_page_shows_a_month_beside_the_one_before_and_exports_it(tmp_path):
    async with morning.serving(tmp_path) as server, open_browser() as browser:
        await server.stores.trends.update(morning.site())
        page = await browser.open(f"{server.url}/#/month?month=2026-04", locale="cs-CZ", size=DESK)
        await expect(page.locator(".previous").first).to_have_text("Předchozí měsíc: 4")

        await page.get_by_label("Měsíc").first.select_option("2026-03")
        async with page.expect_download() as saved:
            await page.get_by_role("button", name="CSV").click()
        text = Path(await (await saved.value).path()).read_text("utf-8-sig")
        rows = list(csv.DictReader(text.splitlines(), delimiter=";"))
        assert (rows[-1]["Přejezd"], rows[-1]["Vlaky"]) == ("P3376", "4")

        await page.get_by_role("button", name="Zobrazit").click()
        await expect(page.locator("[data-figure=trains]")).to_have_text("4")
        await expect(page.get_by_role("link", name="P3376 BC5", exact=True)).to_be_visible()
        await assert_accessible(page)


def waiting_for(recipient, server):
    (depth,) = (depth for queue, depth in server.stores.alarms.queue_depths().items() if recipient in queue)
    return depth


async def test_last_month_is_mailed_once_also_after_a_restart(tmp_path, monkeypatch):
    counted_at_rounds, send = [], monthly_letters.send_due_letters

    async def send_and_note(book, trends):
        await trends.update(book.site)
        counted = trends.counted_until
        await send(book, trends)
        counted_at_rounds.append(counted)

    monkeypatch.setattr(monthly_letters, "send_due_letters", send_and_note)
    monkeypatch.setattr(monthly_letters, "_LETTERS_EVERY_S", 0.05)
    seed_history(tmp_path, morning.site(), morning.events())
    async with MailServer() as mail:
        chief = Recipient(id="chief", url=mail.url, priorities=(), monthly_summary=True, language="cs")
        site = morning.described(notify=[chief.model_dump()])
        for now, letters in (("03-31T23:00", 0), ("04-01T02:00", 1), ("04-02T02:00", 1)):
            clock, start = SteadyClock(), parse_time(f"2026-{now}+02:00")
            clock.shift(start - clock.now())
            async with running_server(site, tmp_path, clock=clock) as server:
                await eventually(lambda start=start: max(counted_at_rounds, default=0) > start - 60 * SECOND)
                await eventually(lambda server=server: not waiting_for("chief", server))
                assert len(mail.messages) == letters
    ((subject, body),) = mail.messages
    assert subject == "[SIMULACE] Přejezdy za měsíc 3/2026"
    assert "Vlaky: 4 (0)" in body
    assert f"- P3376 ({LINE}): porušení" in body
