"""The sample log, and ways to save it again as recorders and spreadsheets do."""

import csv
import io
import re
from datetime import datetime

from openpyxl import Workbook

from pzsdiag.logs.reading.reader import LogFile, LogRefused, open_logs
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from tests.support.commands import DATA

SITE_FILE = DATA / "p3376.toml"
MORNING = DATA / "p3376-morning.csv"
SITE = load_site(SITE_FILE)


def site_with(**keys):
    return Site.model_validate(SITE.model_dump(exclude_defaults=True) | keys)


def morning_rows():
    """The header, then the records."""
    return list(csv.reader(MORNING.read_text().splitlines()))


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=None)


def czech_time(text):
    moment = local(text)
    date = f"{moment.day}.{moment.month}.{moment.year}"
    return f"{date} {moment.hour}:{moment:%M:%S},{moment.microsecond // 1000:03d}"


def save_csv(path, rows, *, separator=",", encoding="utf-8", ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_czech(texts):
    """Outside of quoted cells, quoted messages and paths, no common English word is left."""
    for text in texts:
        own = re.sub(r"'.*?'|\".*?\"|„.*?“|\S*/\S*", "", text.cs)
        assert not re.search(r"\b(the|is|not|row|of|and|has)\b|Text\(", own), text
        assert "Text(" not in text.en


def read(path, site=SITE, **options):
    """The events and the warnings. Whatever any test makes the reader say is checked for its Czech."""
    try:
        with open_logs([LogFile(path)], site, **options) as log:
            assert_czech(log.remarks)
            return list(log.events()), log.warnings
    except LogRefused as refusal:
        assert_czech(refusal.texts)
        raise


def described(path, site=SITE, **options):
    with open_logs([LogFile(path)], site, **options) as log:
        return log.files[0]


def meaning(events):
    """All that the analysis reads; the order of different points at one time carries nothing."""
    ordered = sorted(events, key=lambda event: (event.time, event.point))
    return [(event.time, event.point, event.value, event.uncertainty, event.baseline) for event in ordered]
