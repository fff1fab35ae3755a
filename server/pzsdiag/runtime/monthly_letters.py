"""Sends each month's figures to the recipients who asked for them."""

import asyncio
import sqlite3
from contextlib import suppress

from pzsdiag.alarms.book import AlarmBook
from pzsdiag.alarms.model import Letter
from pzsdiag.core.times import HOUR, to_datetime
from pzsdiag.reports.month import letter_text, summary_rows, summary_sheet
from pzsdiag.site.notify import Recipient
from pzsdiag.tables.writing import csv_chunks
from pzsdiag.trends.month.summary import Summary, month_start
from pzsdiag.trends.service import Trends

_LETTERS_EVERY_S = 600
# The last trains of a month end in the next one.
_LETTER_AFTER = HOUR


async def keep_sending_letters(book: AlarmBook, trends: Trends) -> None:
    while True:
        await book.clock.sleep(_LETTERS_EVERY_S)
        # A full disk has an alarm of its own, and the next round tries again.
        with suppress(sqlite3.OperationalError):
            await send_due_letters(book, trends)


async def send_due_letters(book: AlarmBook, trends: Trends) -> None:
    """Last month's, once for each recipient, as soon as all of that month has been counted."""
    site, now = book.site, book.clock.now()
    start, end = month_start(now, site.zone, -1), month_start(now, site.zone)
    if trends.counted_until < end + _LETTER_AFTER:
        return
    month = f"{to_datetime(start, site.zone):%Y-%m}"
    for recipient in site.notify:
        if recipient.monthly_summary and not book.outbox.knows_letter(f"summary/{month}", recipient.id):
            crossings = [
                each for each in site.crossing if not recipient.lines or each.line in recipient.lines
            ]
            found = await trends.summary(site, crossings, start, end)
            # A server that was installed this month has nothing to tell.
            if found.total.observed_s or found.before.total.observed_s:
                await book.send_letter(await asyncio.to_thread(_letter, book, found, month, recipient))


def _letter(book: AlarmBook, found: Summary, month: str, recipient: Recipient) -> Letter:
    site, language, sheet = book.site, recipient.language, summary_sheet(found)
    title, body = letter_text(found, site, language, simulated=book.simulated)
    table = b"".join(csv_chunks(sheet.header(language), sheet.rows(summary_rows(found), site.zone, language)))
    return Letter(
        id=f"summary/{month}",
        recipient=recipient.id,
        title=title,
        body=body,
        attachments=((f"summary-{month}.csv", table.decode()),),
    )
