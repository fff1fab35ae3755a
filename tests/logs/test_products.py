"""One short story as many products write it: each gives the same events, or names what is in the way."""

import pytest

from pzsdiag.core.events import END_POINT
from pzsdiag.core.times import MILLISECOND, parse_time
from tests.support.logs import described, read, site_with

NAMES = {"J1": "BC5-J1.occupied", "VYS": "P3376.warning"}
SITE = site_with(recorder_names=NAMES)
START = parse_time("2026-07-13T06:00:00+02:00")
STORY = [(0, "J1", 0), (0, "VYS", 0), (10_250, "J1", 1), (11_060, "VYS", 1)]
ROWS = [
    ("06:00:00", "000", "J1", 0),
    ("06:00:00", "000", "VYS", 0),
    ("06:00:10", "250", "J1", 1),
    ("06:00:11", "060", "VYS", 1),
]
WIDE = [("06:00:00", "000", 0, 0), ("06:00:10", "250", 1, 0), ("06:00:11", "060", 1, 1)]


def lines(*rows):
    return "\n".join([*rows, ""])


def long(header, row, words=("0", "1")):
    """`row` has {t} and {u} for the local and the UTC clock, {e} for Unix seconds, {ms}, {n} and {v}."""
    return "\n".join([header, *(row.format(**clocks(t, ms), n=n, v=words[v]) for t, ms, n, v in ROWS), ""])


def wide(header, row):
    return "\n".join([header, *(row.format(**clocks(t, ms), a=a, b=b) for t, ms, a, b in WIDE), ""])


def clocks(time, ms):
    days = 46216 + (6 * 3600 + int(time[-2:]) + int(ms) / 1000) / 86400
    return {"t": time, "u": f"04{time[2:]}", "e": START // 10**9 + int(time[-2:]), "ms": ms, "d": days}


def story(path, site=SITE):
    names = {point: name for name, point in NAMES.items()}
    events = [event for event in read(path, site)[0] if event.point != END_POINT]
    return sorted(((event.time - START) // MILLISECOND, names[event.point], event.value) for event in events)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="log.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


ISO = "2026-07-13 {t}.{ms}"
USUAL = f"{ISO};{{n}};{{v}}"
LAYOUTS = {
    "FactoryTalk, narrow": long(
        ";Date,Time,Millitm,Tagname,Value,Status,Marker", "07/13/2026,{t},{ms},{n},{v}.00000,,"
    ),
    "FactoryTalk, wide": wide(
        ";Date,Time,Millitm,Marker,J1,Sts_00,VYS,Sts_01", "7/13/2026,{t},{ms},,{a},,{b},"
    ),
    "S7 data log": wide("SeqNo,Date,UTC Time,J1,VYS", "   1, 7/13/2026, {u}.{ms},  {a},  {b}") + "//END\n",
    "S7 date and time": wide("Record,Timestamp,J1,VYS", "1,DT#2026-07-13-{t}.{ms},{a},{b}"),
    "WinCC trend": wide(
        '"J1 Time";"J1 ValueY";"VYS Time";"VYS ValueY"', "7/13/2026 {t}.{ms} AM;{a};7/13/2026 {t}.{ms} AM;{b}"
    ),
    "WinCC, -1 for true": long("VarName;TimeString;VarValue;Validity", f"{{n}};{ISO};{{v}};1", ("0", "-1")),
    "Ignition, tall": long("path,value,quality,timestamp", "{n},{v},Good,Mon Jul 13 {t}.{ms} CEST 2026"),
    "Ignition, database": long(
        "tagpath,intvalue,floatvalue,dataintegrity,t_stamp", "{n},{v},NULL,192,{e}{ms}"
    ),
    "OPC UA": long(
        "DisplayName,Value,StatusCode,ServerTimestamp,SourceTimestamp",
        "{n},{v},0x00000000,2026-07-13T05:00:00Z,2026-07-13T{u}.{ms}0000Z",
        ("False", "True"),
    ),
    "Grafana, joined": lines(
        "sep=,",
        '"Time","J1","VYS"',
        "1783915200000,0,0",
        "1783915210250,1,undefined",
        "1783915211060,undefined,1",
    ),
    "InfluxDB, pivoted": wide(
        "#default,_result,,,,\n,result,table,_time,_measurement,J1,VYS",
        ",,0,2026-07-13T{u}.{ms}Z,pzs,{a},{b}",
    ),
    "InfluxDB, columns": long(
        "name: event\ntime                point value\n----                ----- -----",
        "{e}{ms}000000 {n:<5} {v}",
    ),
    "psql": long(
        "  time   | point | value\n---------+-------+------", f" {ISO}+02 | {{n}} | {{v}}", ("f", "t")
    )
    + "(4 rows)\n",
    "Unix seconds": long("timestamp,name,value", "{e}.{ms},{n},{v}"),
    "spreadsheet days": long("Čas;Bod;Hodnota", "{d:.9f};{n};{v}"),
    "comment mark": long("# recorder 7\n# time;point;value", USUAL),
    "zone before time": long("GMT Time;Tag;Value", "2026-07-13 {u}.{ms};{n};{v}"),
    "zone by name": long("Time [Europe/London];Tag;Value", "2026-07-13 {u}.{ms};{n};{v}").replace(
        " 04", " 05"
    ),
    "zone above the header": long("Time zone: UTC\nTime;Tag;Value", "2026-07-13 {u}.{ms};{n};{v}"),
    "zone in a column": long("Time;UTC offset;Tag;Value", "2026-07-13 {u}.{ms};+00:00;{n};{v}"),
    "month by name": long("Time;Tag;Value", "13-Jul-2026 {t}.{ms};{n};{v}"),
    "Czech month": long("Čas;Bod;Stav", "pondělí 13. července 2026 {t},{ms};{n};{v}"),
    "time before date": long("Čas;Bod;Stav", "{t},{ms} 13.7.2026;{n};{v}"),
    "compact": long("Time;Tag;Value", "20260713 {t}.{ms};{n};{v}"),
    "weekday in a column": long("Den;Datum;Čas;Bod;Stav", "po;13.7.2026;{t},{ms};{n};{v}"),
    "date above the header": long("Výpis ze dne 13. 7. 2026\nČas;Bod;Stav", "{t},{ms};{n};{v}"),
    "date as a heading": long("Čas;Bod;Stav\n13.7.2026", "{t},{ms};{n};{v}"),
    "microseconds apart": long("Time;µs;Tag;Value", "2026-07-13 {t};{ms}000;{n};{v}"),
    "milliseconds after zeros": long("Time;MSec;Tag;Value", "2026-07-13 {t}.000;{ms};{n};{v}"),
    "relay words": long("Čas;Relé;Stav", USUAL, ("odpadlo", "Přitaženo")),
    "contact words": long("Čas;Vstup;Stav", USUAL, ("rozepnuto", "SEPNUTO")),
    "events in words": long("Datum;Čas;Událost", "13.7.2026;{t},{ms};{n}: {v}", ("vypnuto", "zapnuto")),
    "value again in words": long("Čas;Bod;Hodnota;Stav", f"{USUAL};volný"),
    "old and new value": long("Time;Tag;Old value;New value", f"{ISO};{{n}};9;{{v}}"),
    "owner and role": long("Čas;Objekt;Signál;Hodnota", USUAL)
    .replace("J1", "BC5-J1;occupied")
    .replace("VYS", "P3376;warning"),
    "names above the header": wide(";J1;VYS\nTime;[-];[-]", f"{ISO};{{a}};{{b}}"),
    "owners above roles": wide("Time;BC5-J1;P3376\n;occupied;warning", f"{ISO};{{a}};{{b}}"),
    "a time for each point": lines(
        "Čas;J1;Čas;VYS",
        "2026-07-13 06:00:00.000;0;2026-07-13 06:00:00.000;0",
        "2026-07-13 06:00:10.250;1;2026-07-13 06:00:11.060;1",
        "2026-07-13 06:00:12.000;1;;",
    ),
    "each time after its point": wide("J1;J1 time;VYS;VYS time", f"{{a}};{ISO};{{b}};{ISO}"),
    "Kepware, wide": wide(
        "id,J1_NAME,J1_VALUE,J1_TIMESTAMP,J1_QUALITY,VYS_VALUE,VYS_TIMESTAMP,VYS_QUALITY",
        f"1,J1,{{a}},{ISO},192,{{b}},{ISO},192",
    ),
    "a state for each point": wide("Datum;Čas;J1 stav;Čas;Stav VYS", "13.7.2026;{t},{ms};{a};{t},{ms};{b}"),
    "number and name": long("Čas;Vstup;Název;Stav", USUAL).replace(";J1", ";1;J1").replace(";VYS", ";2;VYS"),
    "zone joined to the title": long("TimestampUTC;Tag;Value", "2026-07-13 {u}.{ms};{n};{v}"),
    "zone as a letter": long("Time (Z);Tag;Value", "2026-07-13 {u}.{ms};{n};{v}"),
    "WinCC, database": long("ValueName;Timestamp;RealValue;Quality;Flags", f"{{n}};{ISO};{{v}};128;8392705"),
    "JavaScript": long("Time;Tag;Value", "Mon Jul 13 2026 {t}.{ms} GMT+0200 (CEST);{n};{v}"),
    "compact date apart": long("Date;Time;Tag;Value", "20260713;{t}.{ms};{n};{v}"),
    "winter time": long("Čas (zimní);Bod;Stav", USUAL).replace(" 06", " 05"),
    "joined files": wide("Time;J1;VYS", f"{ISO};{{a}};{{b}}").replace(
        "\n2026-07-13 06:00:10.250;1;0", "\nTime;VYS;J1\n2026-07-13 06:00:10.250;0;1"
    ),
    "aligned, with gaps": lines(
        "Čas                      J1  VYS",
        "2026-07-13 06:00:00.000   0    0",
        "2026-07-13 06:00:10.250   1",
        "2026-07-13 06:00:11.060        1",
    ),
    "cells filled with zeros": long("time;point;value", f"{ISO};{{n}}\0\0;{{v}}\0"),
    "a note of several lines": long(
        "time,point,value,note", f'{ISO},{{n}},{{v}},"seen\nat 06:10:00, 2, 3, 4"'
    ),
    "zeros in the unused rest of the file": long("time;point;value", USUAL) + "\0" * 500,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_story(saved, layout):
    assert story(saved(LAYOUTS[layout])) == STORY


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("Quality", "192", "0"),
        ("Quality", "216", "24"),
        ("Status", "Good_LocalOverride", "BadNotConnected"),
        ("Status", "", "E"),
        ("Status", "0", "2147483648"),
        ("StatusCode", "0x0", "0x80310000"),
        ("Validity", "1", "0"),
        ("Platnost", "ano", "ne"),
        ("Kvalita", "platná", "neplatná"),
    ],
)
def test_a_bad_quality_makes_the_value_unknown(saved, title, good, bad):
    text = long(f"Time;Tag;Value;{title}", f"{USUAL};{good}") + f"2026-07-13 06:00:20.000;VYS;0;{bad}\n"
    assert story(saved(text)) == [*STORY, (20_000, "VYS", None)]


@pytest.mark.parametrize("header", ["Time;J1;J1 Quality;VYS;VYS Quality", "Time;J1;Status;VYS;Status"])
def test_each_column_may_have_its_own_quality(saved, header):
    text = wide(header, f"{ISO};{{a}};good;{{b}};good") + "2026-07-13 06:00:20.000;0;good;0;bad\n"
    assert story(saved(text)) == [*STORY, (20_000, "J1", 0), (20_000, "VYS", None)]


def test_a_marked_end_of_recording_is_a_gap(saved):
    text = LAYOUTS["FactoryTalk, narrow"] + "07/13/2026,06:00:20,000,VYS,1,,E\n"
    assert story(saved(text)) == [*STORY, (20_000, "VYS", None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            long("Time;Frac;Tag;Value", "2026-07-13 {t};{ms};{n};{v}").replace(";250;", ";950;"),
            'columns = { ms = "Frac" }',
        ),
        (long("Time;Tag;Value;Q", f"{USUAL};Good").replace("1;Good", "1;Bad"), 'columns = { quality = "Q" }'),
        (long("Time;Tag;Value;Forced", f"{USUAL};1"), '"Forced" = { ignore = true }'),
        (long("Time;Tag;Value;Status", f"{USUAL};0"), "good = ["),
        (long("Time;Device;Tag;Value", f"{ISO};P{{v}};{{n}};{{v}}"), "'J1' stands under both 'P0' and 'P1'"),
        (wide("Time;Device;J1;VYS", f"{ISO};P{{a}};{{a}};{{b}}"), "the device that each row is about"),
        (wide("Time;J1;Stamp B;VYS", f"{ISO};{{a}};{ISO};{{b}}"), "the times of the columns after it"),
        (long("Time;Tag;Value", USUAL) + "2026-07-13 06:00:20.000;VYS;-1\n", "both 1 and -1"),
        (long("Time;Tag;_field;Value", f"{ISO};{{n}};f{{v}};{{v}}"), "the column '_field' is not read"),
        (long("Time;Tag;Value;Quality", f"{USUAL};anomaly"), "'anomaly' is neither good nor bad"),
        (long("Time;Tag;Value;Sub", "2026-07-13 {t};{n};{v};{ms}"), 'columns = { ms = "Sub" }'),
        (long("VYS time;Tag;Value", USUAL), "the column 'Tag' is not read"),
        (long("Time (EST);Tag;Value", USUAL), "pass --timezone"),
        (
            long("Time;Tag;Value;Error", f"{USUAL};")
            + "2026-07-13 06:00:20.000;VYS;1;\n" * 600
            + "2026-07-13 06:00:21.000;VYS;0;Timeout\n",
            "'Error' is not read",
        ),
        (wide("Time;J1;VYS", f"{ISO};{{a}};{{b}}") + "Kdy;VYS;J1\n", "the header of other columns"),
        (wide("Time;J1;VYS", f"{ISO};{{a}};{{b}}") + "Time;A;B\n", "the header of other columns"),
        (long("Time;Tag;Value", USUAL, ("A", "B")), "true = ["),
        (long("Time;Tag;Value", "{t}.{ms};{n};{v}"), "name the file for its day"),
        (long("Time;ms;Tag;Value", f"{ISO};7;{{n}};{{v}}"), "has its own decimals"),
        (long("Kdy;Co;Jak", USUAL), 'columns = { time = "Kdy", point = "Co", value = "Jak" }'),
        (wide("Kdy;J1;VYS", f"{ISO};{{a}};{{b}}"), 'columns = { time = "Kdy" }'),
        (wide("Time;DI 1;DI 2", f"{ISO};{{a}};{{b}}"), "[recorder_names]"),
        (long("Time;Tag;Value", USUAL, ("0", "1" * 120_000)), "is not a known state"),
        (long("Time;Tag;Value", "1" * 120_000 + ";{n};{v}"), "is not a date and time"),
    ],
    ids=range(24),
)
def test_what_could_change_the_meaning_is_refused_with_a_remedy(saved, refusal, text, cause):
    assert cause in "\n".join(refusal(saved(text), SITE))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (long("Kdy;Co;Jak", USUAL), {"columns": {"time": "Kdy", "point": "Co", "value": "Jak"}}),
        (long("", USUAL), {"columns": {"time": 1, "point": 2, "value": 3}}),
        (wide("Kdy;J1;VYS", f"{ISO};{{a}};{{b}}"), {"columns": {"time": "Kdy"}}),
        (long("Time;Frac;Tag;Value", "2026-07-13 {t};{ms};{n};{v}"), {"columns": {"ms": "Frac"}}),
        (long("Time;Tag;Value;Q", f"{USUAL};0"), {"columns": {"quality": "Q"}, "good": [0]}),
        (long("Time;Tag;Value", USUAL, ("1", "2")), {"true": [2], "false": [1]}),
        (long("Time;Tag;Value", USUAL, ("-", "X")), {"true": ["x"], "false": ["-"]}),
        (long("Time;Tag;Value", "13/07/26 {t}.{ms};{n};{v}"), {"date_order": "dmy"}),
    ],
    ids=range(8),
)
def test_the_site_describes_what_the_reader_cannot_tell(saved, text, keys):
    assert story(saved(text), site_with(recorder_names=NAMES, recorder=keys)) == STORY


def test_a_refused_column_can_be_ignored(saved):
    site = site_with(recorder_names=NAMES | {"Forced": {"ignore": True}, "Status": {"ignore": True}})
    assert story(saved(long("Time;Tag;Value;Forced;Status", f"{USUAL};1;0")), site) == STORY


def test_invert_turns_a_relay_round_but_not_a_word_for_the_track(saved):
    site = site_with(recorder_names={"J1": {"point": "BC5-J1.occupied", "invert": True}})
    words = ["přitaženo", "odpadlo", "volný", "obsazen"]
    rows = [f"2026-07-13 06:00:0{second};J1;{word}" for second, word in enumerate(words)]
    assert [event.value for event in read(saved(lines("Čas;Bod;Stav", *rows)), site)[0]] == [
        0,
        1,
        0,
        1,
    ]


@pytest.mark.parametrize(
    "words", [("0", "4", "5"), ("0x00", "0x04", "16#0005"), ("-32768", "2#100", "0b101")]
)
def test_a_packed_word_gives_each_of_its_bits(saved, words):
    bits = [{"point": NAMES["J1"], "bit": 2}, {"point": NAMES["VYS"], "bit": 0}]
    rows = [f"2026-07-13 {t}.{ms};DI;{word}" for (t, ms, *_), word in zip(WIDE, words, strict=True)]
    assert story(saved(lines("Čas;Bod;Stav", *rows)), site_with(recorder_names={"DI": bits})) == STORY


@pytest.mark.parametrize("step", [1, -1])
def test_times_of_day_run_on_past_midnight(saved, step):
    rows = ["23:59:40;0", "23:59:50;1", "00:00:10;0", "00:00:20;1"][::step]
    name = "13.7.2026.csv" if step == 1 else "log_20260714.csv"
    file = described(saved("\n".join(["Time;VYS", *rows, ""]), name), SITE)
    assert (file.start, file.end) == tuple(map(parse_time, ("2026-07-13T21:59:40Z", "2026-07-13T22:00:20Z")))
    assert file.date_from == "name"


def test_disorder_at_midnight_begins_only_one_day(saved):
    rows = ["23:59:40;J1;0", "00:00:00;VYS;0", "23:59:59;J1;1", "00:00:10;VYS;1", "00:00:20;J1;0"]
    file = described(saved(lines("Time;Tag;Value", *rows), "2026-07-13.csv"), SITE)
    assert file.end - file.start == 40_000 * MILLISECOND


def test_times_of_day_that_fall_back_by_hours_are_refused(saved, refusal):
    rows = ["13:00:00;0", "13:30:00;1", "14:00:00;0", "06:00:00;1"]
    assert (
        "row 5: '06:00:00' is hours out of order"
        in refusal(saved(lines("Time;VYS", *rows), "2026-07-13.csv"), SITE)[0]
    )


def test_a_file_describes_how_it_was_read(saved):
    file = described(saved(long("Čas (UTC);Tag;Stav", USUAL) + "2026-07-13 06:00:20.000;DI 9;1\n"), SITE)
    assert (file.columns, file.zone) == ({"time": "Čas (UTC)", "point": "Tag", "value": "Stav"}, "UTC")
    rows = [(row.row, row.name, row.text, row.point, row.value) for row in file.first_rows]
    assert rows[3:] == [(5, "VYS", "1", "P3376.warning", 1), (6, "DI 9", "1", None, None)]
    assert [(each.name, each.rows) for each in file.unknown_names] == [("DI 9", 1)]
