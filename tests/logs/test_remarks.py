"""Whatever the reader cannot use, it names with its row."""

import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pzsdiag.core.errors import InputError
from pzsdiag.core.times import format_time
from pzsdiag.logs.reading.reader import LIMITS, LogFile, open_logs
from tests.support.logs import MORNING, morning_rows, read, save_csv, save_xlsx, site_with

NOW = "2.3.2026 6:00:00"
GOOD = f"{NOW};P3376.warning;0"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("30.2.2026 6:00:00;P3376.warning;1", "is not in the calendar"),
        ("02/03/2026 6:00:00;P3376.warning;1", "does not show which number is the day"),
        ("2.3.2026 6:10;P3376.warning;1", "has no seconds"),
        ("46083,25;P3376.warning;1", "a spreadsheet's number of days"),
        ("10:00,6;P3376.warning;1", "is not a date and time"),
        ("0001-01-01T00:00:00+01:00;P3376.warning;1", "outside the years"),
        ("yesterday;P3376.warning;1", "'yesterday' is not a date and time"),
        (";P3376.warning;1", "the time is missing"),
        (f"{NOW};;1", "the point is missing"),
        (f"{NOW};P3376.warning", "P3376.warning: the value is missing"),
        (f"{NOW};P3376.warning;2", "its value is 0 or 1, not '2'"),
        (f"{NOW};BC5-J1.axles_in;12.345", "its value is a whole number, not '12.345'"),
        (f"{NOW};P3376.battery_v;full", "'full' is not a number"),
        (f"{NOW};P3376.battery_v;1e999", "too large"),
        (f"{NOW};P3376.warning;1;0", "the quality '0' is neither good nor bad"),
        (f"{NOW};P3376.warning;1;good;-5", "the uncertainty cannot be '-5' ms"),
        (f"{NOW};P3376.warnign;1", "unknown point 'P3376.warnign'; did you mean P3376.warning?"),
        (f"{NOW};BC5_J1 occupied;1", "did you mean BC5-J1.occupied?"),
        (f'{NOW};P3376.warning;"1\n{GOOD}', "a quote is not closed"),
    ],
)
def test_a_faulty_row_is_named(log, refusal, line, cause):
    (problem,) = refusal(log(GOOD, "", line, header="time;point;value;quality;uncertainty_ms"))
    assert "log.csv, row 4: " in problem
    assert cause in problem


def test_all_faults_are_told_at_once_up_to_a_limit(log, refusal):
    assert len(refusal(log(*[GOOD, f"{NOW};P3376.warning;x"] * 7))) == 7
    assert "stopped here" in refusal(log(*[f"{NOW};P3376.warning;x"] * 2000))[50]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path, refusal):
    rows = [
        ["Výpis"],
        [],
        ["time", "point", "value", "note"],
        *[[*GOOD.split(";"), "two\nlines"]] * 600,
        [NOW, "P3376.warning", "x"],
    ]
    assert "row 604: " in refusal(save_csv(tmp_path / "a.csv", rows))[0]
    assert "row 604: " in refusal(save_xlsx(tmp_path / "a.xlsx", log=rows))[0]


@pytest.mark.parametrize(
    ("value", "cause"), [("27,5", "needs quotes"), ('"1,234"', "may mean 1234 or 1.234")]
)
def test_a_comma_in_a_comma_separated_number_is_never_guessed(log, refusal, value, cause):
    assert cause in refusal(log(f"{NOW},P3376.battery_v,{value}", header="time,point,value"))[0]


def test_a_foreign_point_is_left_out_with_a_warning(log):
    path = log(GOOD, f"{NOW};P3377.warning;1", f"{NOW};P3376.door2;text", f"{NOW};P3377.warning;0")
    events, warnings = read(path)
    assert [event.point for event in events] == ["P3376.warning"]
    assert warnings == [
        f"{path}, row 3: unknown point 'P3377.warning' (did you mean P3376.warning?) is left out"
        " of the analysis (2 rows in all)",
        f"{path}, row 4: unknown point 'P3376.door2' (did you mean P3376.door?) is left out of the analysis",
    ]


def test_a_slip_can_be_skipped_on_request(log):
    _, (warning,) = read(log(GOOD, f"{NOW};P3376.warnign;1"), skip_unknown=True)
    assert "row 3: unknown point 'P3376.warnign'" in warning


def test_a_log_of_another_site_is_refused(log, refusal):
    assert "no row is about a point of this site" in refusal(log(f"{NOW};P7152.warning;1"))[-1]


def test_roles_and_status_points_are_known_without_a_source(log):
    points = ["P3376.door", "P3376.lamp.A1.ok", "P3376.barrier.Z.up", "BC5-J1.axles_in", "relays.link"]
    points += ["plc.clock_ok", "pzsdiag.running", "pzsdiag.clock_step_s"]
    events, warnings = read(log(*(f"{NOW};{point};1" for point in points)), site_with(source=[]))
    assert ([event.point for event in events], warnings) == (points, [])


def test_a_labelled_point_is_known_to_its_site(log):
    heater = {"P3376.heater_a": {"input_register": 0, "label": "Heating current"}}
    site = site_with(source=[{"id": "relays", "url": "modbus+tcp://127.0.0.1:5020", "points": heater}])
    (event,), warnings = read(log(f"{NOW};P3376.heater_a;4,5"), site)
    assert (event.value, warnings) == (4.5, [])


def test_recorder_names_scale_and_ignore(log):
    site = site_with(
        recorder_names={"U": {"point": "P3376.battery_v", "scale": 0.01}, "Pozn.": {"ignore": True}}
    )
    (event,), warnings = read(log(f"{NOW};2712;text", header="Čas;U [10 mV];POZN."), site)
    assert (event.point, event.value, warnings) == ("P3376.battery_v", 27.12, [])


def test_what_is_not_read_is_mentioned(log):
    path = log("", GOOD + ";;x", GOOD + ";;;y", "Celkem;2", header=f"{GOOD}\ntime;point;value;;qualty")
    assert [warning.removeprefix(f"{path}, ") for warning in sorted(read(path)[1])] == [
        "row 1: this row stands above the header and is not read",
        "row 2: columns that are not read: 'qualty'",
        "row 5: cells past the header's last column are not read",
        "row 6: this row is not a record and is not read",
    ]


def test_a_total_under_columns_of_points_is_no_record(log):
    events, (warning,) = read(log(f"{NOW};0", "Celkem;1", header="time;P3376.warning"))
    assert len(events) == 1
    assert "row 3: this row is not a record" in warning


def test_a_gap_in_a_column_that_repeats_its_value_is_unknown(log):
    cells = ["0;0", "0;", "0;1", ";0", "0;"]
    lines = [f"2.3.2026 6:00:0{index};{pair}" for index, pair in enumerate(cells)]
    events, (warning,) = read(log(*lines, header="time;P3376.warning;P3376.door"))
    assert [event.value for event in events if event.point == "P3376.warning"] == [0, None, 0]
    assert [event.value for event in events if event.point == "P3376.door"] == [0, 1, 0]
    assert "row 5: empty cells are read as unknown" in warning


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("time;point", "has no header"),
        ("time;point;value;Value", "two columns are called 'Value'"),
        ("time;P3376.warning;p3376.WARNING", "two columns hold P3376.warning"),
    ],
)
def test_a_faulty_header_is_named(log, refusal, header, cause):
    assert cause in refusal(log(f"{NOW};1;1", header=header))[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xd0\xcf\x11\xe0rest", "cannot be read as a workbook"),
        (b"PK\x03\x04rest", "cannot be unpacked"),
        (b"time,point,value\n\n\x00\x00\x81", "line 3: this is not text"),
        (b"x" * 2**21, "a line is over a megabyte"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_log_is_refused(tmp_path, refusal, content, cause):
    (tmp_path / "log").write_bytes(content)
    assert cause in refusal(tmp_path / "log")[0]


def test_a_missing_file_and_a_folder_are_refused(tmp_path, refusal):
    assert "No such file" in refusal(tmp_path / "none.csv")[0]
    assert "Is a directory" in refusal(tmp_path)[0]


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path, refusal):
    with (tmp_path / "log.csv").open("wb") as file:
        file.truncate(LIMITS.most_bytes + 1)
    assert "over the size limit of 4,096 MiB" in refusal(tmp_path / "log.csv")[0]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, refusal):
    with zipfile.ZipFile(
        save_xlsx(tmp_path / "a.xlsx", log=morning_rows()), "a", zipfile.ZIP_DEFLATED
    ) as book:
        book.writestr("xl/padding.xml", b" " * 2**21)
    assert (
        "unpacks to 2 MiB, over the size limit"
        in refusal(tmp_path / "a.xlsx", limits=LIMITS._replace(most_unpacked_bytes=2**20))[0]
    )


def reads_or_refuses(path):
    try:
        events, _ = read(path)
    except InputError as error:
        assert all(problem.startswith(str(path)) for problem in error.problems)
    else:
        assert [event.time for event in events] == sorted(event.time for event in events)


damage = st.lists(st.tuples(st.integers(0, 6000), st.integers(0, 8), st.binary(max_size=4)), max_size=4)
odd_cells = st.one_of(
    st.text(st.characters(codec="utf-8"), max_size=8),
    st.text('0123456789.,:-+/ TZe"²٣', max_size=30),
    st.sampled_from(["25.10.2026 2:30:00", "9999-12-31T23:59:59-23:00", "nan", "inf", "ms", "date", "Bod"]),
)


@settings(max_examples=200)
@given(damage=damage, workbook=st.booleans())
def test_no_damage_ends_in_a_traceback(tmp_path, damage, workbook):
    path = tmp_path / "log"
    content = bytearray((save_xlsx(path, log=morning_rows()) if workbook else MORNING).read_bytes())
    for position, length, replacement in damage:
        start = position % len(content)
        content[start : start + length] = replacement
    path.write_bytes(content)
    reads_or_refuses(path)


@settings(max_examples=300)
@given(
    changes=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3), odd_cells), max_size=5),
    wide=st.booleans(),
)
def test_no_cell_ends_in_a_traceback(tmp_path, changes, wide):
    rows = morning_rows()[:6]
    if wide:
        rows = [
            ["time", "P3376.warning", "P3376.battery_v", "uncertainty_ms"],
            *([row[0], 0, 1, 2] for row in rows[1:]),
        ]
    for row, column, cell in changes:
        rows[row][column] = cell
    reads_or_refuses(save_csv(tmp_path / "log.csv", rows))


def test_a_date_whose_year_may_come_first_is_told_as_it_was_read(log):
    path = log("26.03.02 6:00:00,100;P3376.warning;0", "26.03.02 6:00:01,200;P3376.warning;1")
    [warning] = read(path)[1]
    assert "row 2: '26.03.02' is read with the day first, as 2002-03-26" in warning
    assert not read(path, date_order="dmy")[1]


ACROSS_MIDNIGHT = ["{} 23:59:50,100;P3376.warning;0", "{} 0:00:20,200;P3376.warning;1"]


def across_midnight(*days):
    return [row.format(day) for row, day in zip(ACROSS_MIDNIGHT, days, strict=True)]


@pytest.mark.parametrize(
    "days",
    [
        ("26.03.02", "26.03.03"),
        ("26.03.31", "26.04.01"),
        ("25.12.31", "26.01.01"),
        ("26. 3. 02", "26. 3. 03"),
    ],
)
def test_a_year_that_steps_at_midnight_is_refused_and_ymd_reads_it(log, refusal, days):
    path = log(*across_midnight(*days))
    (problem,) = refusal(path)
    assert "row 3: with the day first" in problem
    assert 'date_order = "ymd"' in problem
    (before, after), warnings = read(path, site_with(recorder={"date_order": "ymd"}))
    assert (after.time - before.time, warnings) == (30_100_000_000, [])
    assert ["with the day first" in each for each in read(path, date_order="dmy")[1]] == [True]


def test_a_year_that_steps_between_two_files_is_refused(tmp_path):
    files = [LogFile(tmp_path / name) for name in "ab"]
    for file, row in zip(files, across_midnight("26.03.02", "26.03.03"), strict=True):
        file.path.write_text(f"time;point;value\n{row}\n")
    with pytest.raises(InputError, match="b, row 2: with the day first"), open_logs(files, site_with()):
        pass


@pytest.mark.parametrize("days", [("02.03.26", "03.03.26"), ("31.12.25", "01.01.26")])
def test_short_dates_with_the_day_first_run_on_past_midnight(log, days):
    (before, after), _ = read(log(*across_midnight(*days)))
    assert after.time - before.time == 30_100_000_000


@pytest.mark.parametrize("day", ["26.03.02", "26/03/02", "26-3-2", "260302", "26-Mar-02", "2.3.2026"])
def test_ymd_reads_each_way_to_write_the_year_first(log, day):
    (event,), _ = read(
        log(f"{day};6:00:00,100;P3376.warning;0", header="date;time;point;value"), date_order="ymd"
    )
    assert format_time(event.time) == "2026-03-02T05:00:00.100+00:00"
