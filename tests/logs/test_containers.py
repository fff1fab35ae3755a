"""Logs in ZIP, gzip and workbooks: what they may hold, and what they must not cost."""

import gzip
import re
import tracemalloc
import zipfile

import pytest
from openpyxl import Workbook

from pzsdiag.core.times import MILLISECOND
from pzsdiag.logs.reading.reader import LIMITS, LogFile, LogRefused, open_logs
from tests.support.commands import DATA
from tests.support.logs import MORNING, SITE, local, meaning, morning_rows, read, save_csv, save_xlsx

CLEAN = meaning(read(MORNING)[0])
SMALL = LIMITS._replace(most_unpacked_bytes=2**22)


def save_zip(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_gzip_is_read(tmp_path):
    (tmp_path / "log").write_bytes(gzip.compress(MORNING.read_bytes()))
    assert meaning(read(tmp_path / "log")[0]) == CLEAN


def test_a_zip_may_hold_logs_of_any_kind_and_a_note(tmp_path):
    header, *rows = morning_rows()
    members = {
        "b.xlsx": save_xlsx(tmp_path / "b", log=[header, *rows[9:]]).read_bytes(),
        "days/a.csv.gz": gzip.compress(save_csv(tmp_path / "a", [header, *rows[:9]]).read_bytes()),
        "readme.txt": "Downloaded on site.",
        "viewer.exe": b"MZ\x90\x00\x03\x00\x00\x00\x81",
    }
    events, warnings = read(save_zip(tmp_path / "log.zip", members))
    assert meaning(events) == CLEAN
    assert warnings == [
        f"{tmp_path}/log.zip/{name}: this is no log, and is not read" for name in list(members)[2:]
    ]


def test_records_that_cannot_be_read_stop_a_zip(tmp_path, refusal):
    members = {"a.csv": MORNING.read_bytes(), "b.csv": MORNING.read_text().split("\n", 1)[1]}
    assert (
        "log.zip/b.csv, row 1: the file has no header" in refusal(save_zip(tmp_path / "log.zip", members))[0]
    )


def test_the_names_in_a_zip_are_only_shown(tmp_path, refusal):
    (tmp_path / "in").mkdir()
    members = {"../a.csv": MORNING.read_bytes(), f"{tmp_path}/b\x1b.csv": "time;point;value\n1;2;3\n"}
    (problem,) = refusal(save_zip(tmp_path / "in" / "log.zip", members))
    assert "/b?.csv, row 2" in problem
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["in", "log.zip"]


@pytest.mark.parametrize("kind", ["zip", "gzip", "gzip in zip"])
def test_memory_is_bounded_where_a_file_unpacks_past_the_limit(tmp_path, refusal, kind):
    path, content = tmp_path / "log", b"\n" * 2**25
    content = gzip.compress(content, 1) if "gzip" in kind else content
    path.write_bytes(content) if kind == "gzip" else save_zip(path, {"a": content})
    tracemalloc.start()
    try:
        (problem,) = refusal(path, limits=SMALL)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()
    assert "over the size limit of 4 MiB" in problem


def test_a_method_that_cannot_be_bounded_is_refused(tmp_path, refusal):
    assert "unpack it first" in refusal(save_zip(tmp_path / "log", {"a": "x"}, zipfile.ZIP_BZIP2))[0]


def workbook(tmp_path, **cells):
    book = Workbook()
    for row in (
        ["time", "P3376.warning", "P3376.door"],
        ["2.3.2026 6:00:00", 0, 0],
        ["2.3.2026 6:00:09", None, 1],
    ):
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(tmp_path / "log.xlsx")
    return tmp_path / "log.xlsx"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"B3": "#REF!"}, "row 3: column 'P3376.warning': '#REF!'"),
        ({"B3": "=1-B2"}, "row 3: column 'P3376.warning': '#FORMULA WITH NO SAVED RESULT'"),
        ({"XFD1048576": 1}, "delete any stray cell"),
    ],
)
def test_a_flawed_cell_never_passes_for_an_empty_one(tmp_path, refusal, cells, cause):
    assert cause in refusal(workbook(tmp_path, **cells))[0]


def test_a_workbook_shows_its_resolution_and_may_hold_midnight(tmp_path):
    rows = [
        ["time", "P3376.warning"],
        [local("2026-03-02"), 0],
        [local("2026-03-02T00:00:10.6"), 1],
    ]
    (first, second), _ = read(save_xlsx(tmp_path / "a.xlsx", log=rows))
    assert (second.time - first.time, second.uncertainty) == (10_600 * MILLISECOND, 100 * MILLISECOND)


def test_a_table_keeps_its_row_numbers_away_from_the_corner(tmp_path, refusal):
    rows = [[], [], [None, None, "time", "P3376.warning"], [None, None, "2.3.2026 6:00:00", "=1"]]
    assert "row 4: column 'P3376.warning': '#FORMULA" in refusal(save_xlsx(tmp_path / "a.xlsx", log=rows))[0]


@pytest.mark.parametrize("end", ["2026-03-0", "2026-03-02T08:00:00+01:00,P3376.warning,1,goo"])
def test_a_row_that_a_power_cut_broke_off_is_left_out(tmp_path, end):
    (tmp_path / "log.csv").write_text(MORNING.read_text() + end)
    events, (warning,) = read(tmp_path / "log.csv")
    assert (meaning(events), "row 33: the file ends in mid-row" in warning) == (CLEAN, True)


@pytest.mark.parametrize(
    ("cell", "is_read"), [("", True), ('office:value-type="float" office:value="1"', False)]
)
def test_rows_that_an_ods_repeats_cost_nothing_or_are_refused(tmp_path, refusal, cell, is_read):
    row = f'<table:table-cell table:number-columns-repeated="1000" {cell}/>'
    end = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    end += f"<table:table-row>{row}</table:table-row></table:table>"
    with zipfile.ZipFile(DATA / "files" / "ods" / "log.ods") as book:
        members = {name: book.read(name).replace(b"</table:table>", end.encode()) for name in book.namelist()}
    path = save_zip(tmp_path / "log.ods", members)
    assert meaning(read(path)[0])[:21] == CLEAN[:21] if is_read else "too much to hold" in refusal(path)[0]


def test_an_old_workbook_is_read():
    assert meaning(read(DATA / "files" / "morning.xls")[0]) == CLEAN


def with_prefix(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


XML_FORMS = {
    "a namespace prefix": with_prefix,
    "single quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: xml.replace("><", ">\n  <").replace("<v>\n  </v>", "<v></v>"),
    "no places": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("form", XML_FORMS)
@pytest.mark.parametrize("cell", ["#REF!", "=1-B2"])
def test_a_flawed_cell_is_refused_however_the_xml_is_written(tmp_path, refusal, form, cell):
    path = workbook(tmp_path, B3=cell)
    plain = refusal(path)
    with zipfile.ZipFile(path) as book:
        members = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert refusal(save_zip(path, members | {sheet: XML_FORMS[form](members[sheet].decode())})) == plain


def test_a_limit_for_all_files_holds_for_them_together(tmp_path):
    content = MORNING.read_bytes() + b"\n" * 3 * 2**20
    files = [LogFile(save_zip(tmp_path / name, {"log.csv": content})) for name in "ab"]
    with (
        pytest.raises(LogRefused, match="together unpack to at least 6 MiB, over the size limit of 4 MiB"),
        open_logs(files, SITE, limits=SMALL._replace(is_for_all_files=True)),
    ):
        pass


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('office:value-type="string" office:string-value=""><text:p>#REF!</text:p>', "'#REF!'"),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>', "'#DIV/0!'"),
        (">", "'#FORMULA WITH NO SAVED RESULT'"),
    ],
)
def test_a_failed_formula_in_an_ods_is_no_value(tmp_path, refusal, cell, cause):
    zero = b'office:value-type="string"><text:p>0</text:p>'
    flawed = f'table:formula="of:=A1" {cell}'.encode()
    with zipfile.ZipFile(DATA / "files" / "ods" / "log.ods") as book:
        members = {name: book.read(name).replace(zero, flawed, 1) for name in book.namelist()}
    assert f"row 2: BC5-J1.occupied: {cause}" in refusal(save_zip(tmp_path / "log.ods", members))[0]


def test_a_workbook_that_lost_a_byte_is_called_damaged(tmp_path, refusal):
    path = workbook(tmp_path)
    path.write_bytes(path.read_bytes()[:4] + path.read_bytes()[5:])
    assert "cannot be unpacked: its directory is damaged" in refusal(path)[0]
