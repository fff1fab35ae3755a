import csv
import io
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

from pzsdiag.tables import writing
from pzsdiag.tables.writing import csv_chunks, write_xlsx

MOMENT = datetime(2026, 3, 2, 6, 10, 0, 600_000, ZoneInfo("Europe/Prague"))
TEXTS = {
    "=1+1": "'=1+1",
    "+420": "'+420",
    "-note": "'-note",
    " @SUM(A1)": "' @SUM(A1)",
    "1-2": '="1-2"',
    "007": '="007"',
    "1E5": '="1E5"',
    "I-1": '="I-1"',
    "PRAVDA": '="PRAVDA"',
    'a "b"; c\nd\\': 'a "b"; c\nd\\',
    "V1-2": "V1-2",
    "1K": "1K",
    "#N/A": "'#N/A",
}


def workbook(header, rows):
    file = io.BytesIO()
    write_xlsx(file, header, rows)
    return load_workbook(file)


def test_csv_is_what_czech_excel_expects():
    data = b"".join(csv_chunks(["Čas", "a", "b", "c", "d"], [[MOMENT, -28.4, 12, None, True]]))
    assert data == "\ufeffČas;a;b;c;d\r\n02.03.2026 06:10:00,600;-28,4;12;;PRAVDA\r\n".encode()


@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text(text):
    saved = b"".join(csv_chunks(["note"], [[text]])).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(saved, newline=""), delimiter=";"))[1] == [TEXTS[text]]
    cell = workbook(["note"], [[text]]).active["A2"]
    assert (cell.value, cell.data_type) == (text, "s")


def test_a_workbook_holds_real_times_and_numbers():
    sheet = workbook(list("abcde"), [[MOMENT, 28.4, float("nan"), False, "bell\x07"]]).active
    assert [cell.value for cell in sheet[2]] == [MOMENT.replace(tzinfo=None), 28.4, None, False, "bell\ufffd"]
    assert sheet.column_dimensions["A"].width > len("02.03.2026 06:10:00,600")


def test_an_empty_list_still_has_its_header():
    assert list(workbook(["a"], []).active.values) == [("a",)]


def test_rows_past_a_full_sheet_continue_on_the_next(monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_IN_SHEET", 600)
    sheets = [list(sheet.values) for sheet in workbook(["n"], ([n] for n in range(1300)))]
    assert [len(rows) for rows in sheets] == [601, 601, 101]
    assert [n for rows in sheets for (n,) in rows[1:]] == list(range(1300))


def test_the_offset_tells_apart_the_hour_that_occurs_twice():
    first = datetime(2026, 10, 25, 2, 30, tzinfo=MOMENT.tzinfo)
    row = [first, first.replace(fold=1)]
    texts = ["25.10.2026 02:30:00,000 +02:00", "25.10.2026 02:30:00,000 +01:00"]
    assert b"".join(csv_chunks("ab", [row])).decode().splitlines()[1].split(";") == texts
    assert [cell.value for cell in workbook("ab", [row]).active[2]] == texts
