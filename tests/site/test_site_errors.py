"""One slip gives one message, which names the file, the line, the key and the cause."""

import pytest

from pzsdiag.cli.sites import open_with_warnings
from pzsdiag.site.loading.places import MOST_SHOWN
from tests.support.site_files import BARRIERS, PLAIN, STATION, edited, problems_of

ODD = 'crossing "P3376", approach "odd"'
MAINS = '"P3376.mains" = { discrete_input = 2 }'

PLAIN_SLIPS = [
    ("speeds =", "speed =", f'{ODD}, speed: unknown key; did you mean "speeds"?'),
    ("start_km", "strat_km", 'strat_km: unknown key; did you mean "start_km"?'),
    ("Vs = 5", "vs = 5", 'crossing "P3376", design.vs: unknown key; did you mean "Vs"?'),
    ("timezone", "time_zone", 'time_zone: unknown key; did you mean "timezone"?'),
    ("poll_ms", "pol_ms", 'source "relays", pol_ms: unknown key; did you mean "poll_ms"?'),
    ("invert", "inverted", 'points."P3376.warning".inverted: unknown key; did you mean "invert"?'),
    ("tL = 34.912", "TL = 34.912", 'printed.TL: unknown key; did you mean "tL"?'),
    ("tL = 34.912", "tzz = 30", "printed.tzz: cannot be audited without exit barriers"),
    ("tL = 34.912", "tks = 1800", "printed.tks: is a set value, and belongs in design"),
    ("Lp = 582", "tn = 3", "printed.tn: cannot be audited without signal_km"),
    ("format = 1", "format = 2", "format: must be 1"),
    ("format = 1", "", "format: begin the file with format = 1"),
    ("Europe/Prague", "Europe/Praha", "timezone: 'Europe/Praha' is not a time zone"),
    ("Europe/Prague", "Europe", "timezone: 'Europe' is not a time zone"),
    ("tr = 1, ", "", "design.tr: is missing"),
    ("dp = 12.6, ", "", "design.dp: is missing; give it, or its parts d1, d2, d8"),
    ("dp = 12.6", "d1 = 9, d8 = 1", "design.d2: is missing; the crossing zone dp needs it"),
    ("dp = 12.6", "dp = 12.6, d1 = 9", "design.dp: give the zone or its parts, not both"),
    ("dp = 12.6", "dp = -1", "design.dp: must be more than 0, not -1"),
    ("dp = 12.6", "dp = nan", "design.dp: must be"),
    ("dp = 12.6", "dp = true", "design.dp: must be a number, not true"),
    ("dp = 12.6", 'dp = "12,6 m"', "design.dp: '12,6 m' is not a number"),
    ("Vs = 5", "Vs = 0", "design.Vs: must be at least 0.1, not 0"),
    ("Vs = 5", "LD = 900, te = 0, dv = 90, Vv = 20", "design.tf: is missing; the critical time tk needs it"),
    ("Vs = 5", "tgA = 30, dv = 90, Vv = 20", "design.sp: is missing; the annulment limit tA needs it"),
    ("PZS 3SBI", "PZS 3XBI", "type: 'PZS 3XBI' is not a type code"),
    ("km = 74.557", "km = 47.557", "km: km 47.557 is far from the road's edges"),
    ("[74.555, 74.559]", "[74.559, 74.555]", "edges: must be two different kilometres, the lower first"),
    (
        "[74.555, 74.559]",
        "[74,555, 74,559]",
        "edges: must hold 2 values, not 4; write figures with a decimal",
    ),
    ('speeds = "60"', 'speeds = "0"', f"{ODD}, speeds: a speed of 0 km/h is impossible"),
    ('speeds = "60"', 'speeds = "60 (74,2) 50 (74,1) 40"', "out of order: km 74.100 follows km 74.200"),
    ("start_km = 73.690", "", "start_km: is missing; with no starting point, give direction"),
    ("start_km = 73.690", "start_km = 74.556", "start_km: km 74.556 lies on the road"),
    ("start_km = 73.690", "start_km = 7369", "start_km: km 7369.000 is over 50 km from the road"),
    (
        "start_km = 73.690",
        'start_km = 73.69\ndirection = "falling"',
        "direction: a train from km 73.690 cannot",
    ),
    (
        "start_km = 73.690",
        'start_km = 73.69\nkind = "PN"',
        'kind: must be "train", "call_on" or "shunt", not "PN"',
    ),
    (
        'trigger = "BC5-J1"',
        'trigger = "BC5J1"',
        'trigger: there is no section "BC5J1"; did you mean "BC5-J1"?',
    ),
    ('arrival = "BC5-J2"', "", "arrival: is missing; a watched approach needs both"),
    ('arrival = "BC5-J2"', 'arrival = "BC5-J1"', 'rising km does not enter "BC5-J1" after "BC5-J1"'),
    ('id = "even"', 'id = "odd"', 'crossing "P3376", approach "odd", id: duplicate id: another approach'),
    ('id = "relays"', 'id = "BC5-J1"', 'id: duplicate id: the section is also called "BC5-J1"'),
    ('id = "relays"', 'id = "pzsdiag"', 'id: "pzsdiag" is reserved'),
    ('id = "relays"', 'id = "relays.1"', "id: 'relays.1' holds a dot"),
    ('id = "relays"', "id = 'relays\\'", "id: holds a backslash"),
    ('name = "BC5"', 'name = "BC\\n5"', "name: holds the control character '\\n'"),
    ('id = "odd"', 'id = "odd\\t1"', 'approach "odd\\t1", id: holds the control character'),
    (
        MAINS,
        '"P3376.main" = { coil = 2 }',
        'has no role "main" (a point that no rule reads needs a label); did',
    ),
    (MAINS, '"P3367.mains" = { coil = 2 }', 'nothing has the id "P3367"'),
    (MAINS, '"P3376.barrier.A.up" = { coil = 2 }', 'the crossing has no role "barrier.A.up"'),
    (MAINS, '"BC5-J2.occupied" = { coil = 2 }', 'is mapped twice: also by the source "relays"'),
    (MAINS, '"relays.link" = { coil = 2, label = "x" }', "this name is reserved"),
    (MAINS, '"mains" = { coil = 2, label = "x" }', 'a point is named "<owner id>.<role>"'),
    (MAINS, "P3376.mains = { coil = 2 }", "write the name of a point in quotes"),
    (MAINS, '"P3376.temperature_c" = { coil = 2 }', "temperature_c is a number"),
    (MAINS, '"P3376.door" = { input_register = 2, scale = 2 }', "door is true or false"),
    (MAINS, '"P3376.mains" = { coil = 70000 }', "coil: must be at most 65535, not 70000"),
    (MAINS, '"P3376.fan" = { coil = 2, label = "a\\\\b" }', "label: holds a backslash"),
    (MAINS, f"{MAINS}\n{MAINS}", 'not valid TOML: "P3376.mains" is given twice'),
    ("km = 74.557", "km = 74,557", "write a figure with a decimal comma in quotes"),
    ('name = "BC5"', "name = BC5", "text needs quotes"),
    ("unit = 1", "unit =\u00a01", "the line holds a non-breaking or invisible space"),
    ('name = "BC5"', "name = „BC5“", "use straight quotes"),
    (
        "[[source]]",
        '[indicator]\nid = "X"\n[[source]]',
        "indicator: must be a list of tables: write [[indicator]]",
    ),
    ("[[source]]", '[recorder_names]\nKV = "P3376.warnin"\n[[source]]', 'did you mean "warning"?'),
    (
        "[[source]]",
        '[recorder_names]\nU = { point = "P3376.battery_v", invert = true }\n[[source]]',
        "cannot be inverted",
    ),
]

BARRIER_SLIPS = [
    (", tu = 10", "", "design.tu: is missing; a crossing with barriers needs it"),
    ("dZ = 25.23, ", "", "design.dZ: is missing; barriers need it"),
    ("dZ = 25.23", "dZ = 52.23", "design.dZ: cannot be longer than the clearing length"),
    ("barriers = {", "# {", "barriers: is missing; the type PZS 3ZNI needs it"),
    ("3ZNI", "3SNI", "barriers: the type PZS 3SNI has none"),
    ('["C", "D"]', '["A", "D"]', "barriers: names one of them twice"),
    ("signal_km = 19.100", "signal_km = 18.100", "signal_km: km 18.100 is not before the road"),
    ("signal_km = 19.100", "", "signal_km: is missing; the signal delay tns needs it"),
    ("tzvs = 31", "tzvs = -1", "tzvs: must be at least 0"),
]

STATION_SLIPS = [
    ('routes = ["S1-TK"]', 'routes = ["S1-TKK"]', 'there is no route "S1-TKK"; did you mean "S1-TK"?'),
    ('routes = ["S2-TK"]', 'routes = ["S1-TK"]', 'the approach "TT10-2" already watches "S1-TK"'),
    (
        'via = ["LK", "T2"]',
        'via = ["T2", "LK"]',
        'via: a train toward falling km does not enter "LK" after "T2"',
    ),
    ('arrival = "T2"', 'arrival = "LK"', 'arrival: "LK" (km 12.366 to 12.719) does not reach the road'),
    ('signal = "S1"', 'signal = "L1"', 'signal: "L1" faces rising trains, but these are falling'),
    ("signal_km = 12.933", "signal_km = 12.950", 'signal_km: differs from the signal "S1"'),
    ("arrival_km = 12.933", "arrival_km = 12.990", 'arrival_km: lies outside "V1-2"'),
    ('V3 = "+"', 'V3 = "plus"', 'switches.V3: must be "+" or "-", not "plus"'),
    ('V3 = "+"', 'V9 = "+"', 'switches: there is no switch "V9"'),
    ("km = 12.785", "km = 12.385", 'switch "V1", km: lies outside "V1-2"'),
    ('["LK", "V1-2", "3K"]', '["V1-2", "LK", "3K"]', 'route "L-3K", sections: a train toward rising km'),
    ('["LK", "V1-2", "3K"]', "[]", 'route "L-3K", sections: needs at least 1'),
    ("onto_track = true\n", "", "stopping_s: only a route with onto_track = true"),
    ('na 3K"\nkind = "shunt"', 'na 3K"', 'a train route cannot begin at the shunting signal "Se1"'),
]


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [(PLAIN, *slip) for slip in PLAIN_SLIPS]
    + [(BARRIERS, *slip) for slip in BARRIER_SLIPS]
    + [(STATION, *slip) for slip in STATION_SLIPS],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_one_slip_gives_one_message(tmp_path, sample, old, new, message):
    path = edited(tmp_path, sample, (old, new))
    (problem,) = problems_of(path)
    assert problem.startswith(str(path))
    assert message in problem


def test_all_slips_come_at_once_in_the_order_of_lines(tmp_path):
    path = edited(
        tmp_path,
        PLAIN,
        ("km = [73.690, 74.565]", "km = [73.690]"),
        ('name = "BC5"', 'nmae = "BC5"'),
        ('speeds = "60"', 'speeds = "0"'),
        ('arrival = "BC5-J2"', 'arrival = "J2"'),
        ("start_km = 75.141", "start_km = 74.556"),
        ("P3376.mains", "P3376.grid"),
    )
    text = path.read_text(encoding="utf-8").splitlines()
    numbers = [int(problem.removeprefix(f"{path}, line ").partition(":")[0]) for problem in problems_of(path)]
    named = ["km = [73.690]", "nmae", 'speeds = "0"', 'arrival = "J2"', "start_km = 74.556", '"P3376.grid"']
    assert [text[number - 1][: len(start)] for number, start in zip(numbers, named, strict=True)] == named


def test_a_syntax_error_has_its_line_and_column_also_after_a_source(tmp_path):
    path = edited(tmp_path, PLAIN, append="\nunit = 1,5\n")
    last = len(path.read_text(encoding="utf-8").splitlines())
    assert problems_of(path)[0].startswith(f"{path}, line {last}, column 9: not valid TOML")


def test_a_flood_of_problems_is_cut_and_counted(tmp_path):
    sections = "".join(f'[[section]]\nid = "S{number}"\n' for number in range(MOST_SHOWN + 7))
    problems = problems_of(edited(tmp_path, PLAIN, append=sections))
    assert len(problems) == MOST_SHOWN + 1
    assert problems[-1].endswith("and 7 more")


def test_two_sources_must_agree_on_their_serial_port(tmp_path):
    source = '[[source]]\nid = "{}"\nurl = "modbus+rtu:///dev/ttyS9"\nbaud = {}\n'
    (problem,) = problems_of(
        edited(tmp_path, PLAIN, append=source.format("a", 9600) + source.format("b", 19200))
    )
    assert 'source "b": baud' in problem


def test_doubts_are_warnings_and_the_site_loads(tmp_path):
    indicator = '[[indicator]]\nid = "X"\nkm = 74.1\ncrossing = "P3376"\n'
    path = edited(tmp_path, PLAIN, ("start_km = 73.690", "start_km = 73.000"), append=indicator)
    start, braking = (each.en for each in open_with_warnings(path).warnings)
    assert 'start_km: lies outside "BC5-J1"' in start
    assert "has no design.braking_m" in braking
