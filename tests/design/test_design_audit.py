import pytest

from pzsdiag.design.audit import audit_site, unsafe_rows
from pzsdiag.design.calculate import calculate
from pzsdiag.design.limits import limits_of
from pzsdiag.site.examples import EXAMPLES, EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site
from tests.support.site_files import BARRIERS, PLAIN, STATION, edited

P3376 = EXAMPLES["p3376"]
S2 = "S2 50/50/40/50"


def row_of(site, approach, symbol, kind):
    return next(
        row for row in audit_site(site) if (row.approach, row.symbol, row.kind) == (approach, symbol, kind)
    )


def test_the_deferral_from_s2_is_the_one_unsafe_setting():
    (row,) = unsafe_rows(load_site(EXAMPLES_FOLDER))
    assert (row.crossing, row.approach, row.symbol, row.stated, row.computed) == ("P7152", S2, "tzvs", 31, 23)
    assert row.message.en.endswith("That leaves 40.9 s of warning, of the 47.94 s required.")
    assert "Zbývá 40,9 s" in row.message.cs


def test_i1_1_is_conservative():
    row = row_of(load_site(STATION), "I1-1", "tzvs", "set")
    assert (row.stated, row.computed, row.verdict) == (38, 62, "conservative")


# The sample, the edit, the row, its verdict, and the seconds of warning left.
CASES = [
    (PLAIN, "Lp = 582", "Lp = 581", ("odd", "Lp", "printed"), "ok", None),
    (PLAIN, "Lp = 582", "Lp = 583", ("odd", "Lp", "printed"), "ok", None),
    (PLAIN, "Lp = 582", "Lp = 584", ("odd", "Lp", "printed"), "conservative", None),
    (PLAIN, "Lp = 582", "Lp = 580", ("odd", "Lp", "printed"), "unsafe", 34.8),
    (PLAIN, "tL = 34.912", "tL = 34.902", (None, "tL", "printed"), "ok", None),
    (PLAIN, "tL = 34.912", "tL = 34.901", (None, "tL", "printed"), "unsafe", 34.901),
    (PLAIN, "tL = 34.912", "dT = 29.6", (None, "dT", "printed"), "unsafe", 31.312),
    (PLAIN, "tL = 34.912", "tL = 35", (None, "tL", "printed"), "conservative", None),
    (PLAIN, "Lp = 582", "Lp_km = 73.900", ("odd", "Lp_km", "printed"), "conservative", None),
    (PLAIN, "Lp = 582", "Lp_km = 74.055", ("odd", "Lp_km", "printed"), "unsafe", 30),
    (P3376, "Lp_km = 75.141", "Lp_km = 75.059", ("even", "Lp_km", "printed"), "unsafe", 30),
    (PLAIN, "start_km = 75.141", "start_km = 75.140", ("even", "Lps", "set"), "unsafe", 34.86),
    (BARRIERS, "tzvs = 31", "tzvs = 23", (S2, "tzvs", "set"), "ok", None),
    (BARRIERS, "tzvs = 31", "tzvs = 24", (S2, "tzvs", "set"), "unsafe", 47.946),
    (BARRIERS, "tzvs = 31", "tzvs = 500", (S2, "tzvs", "set"), "unsafe", 0),
    (BARRIERS, "tns = 24", "tns = 23", ("A1", "tns", "set"), "unsafe", 47.696),
    (BARRIERS, "tns = 24", "tns = 26", ("A1", "tns", "set"), "conservative", None),
    (BARRIERS, "tn = 24", "tn = 23", ("A1", "tn", "printed"), "ok", None),
    (BARRIERS, "tn = 24", "dN = 443", ("A1", "dN", "printed"), "unsafe", 40.7432),
    (STATION, "tns = 30", "tns = 30", ("Se1 posun", "Lps", "set"), "ok", None),
    (STATION, "tns = 30", "tns = 29", ("Se1 posun", "Lps", "set"), "unsafe", 34.13),
    (STATION, "tns = 30\n", "", ("Se1 posun", "Lps", "set"), "unsafe", 5.13),
    (STATION, "tAs = 360", "tAs = 352", (None, "tAs", "set"), "unsafe", None),
    (STATION, "tks = 1850", "tks = 1841", (None, "tks", "set"), "unsafe", None),
    (STATION, "tks = 1850", "tks = 1842", (None, "tks", "set"), "ok", None),
    (P3376, "capacity_Ah = 100", "capacity_Ah = 75", (None, "capacity", "set"), "unsafe", None),
    (P3376, "km = 74.155", "km = 74.155", (None, "indicator", "placed"), "ok", None),
    (P3376, "km = 74.155", "km = 74.156", (None, "indicator", "placed"), "unsafe", None),
    (PLAIN, "[74.549,", "[74.550,", (None, "counter", "placed"), "ok", None),
    (PLAIN, "[74.549,", "[74.551,", (None, "counter", "placed"), "unsafe", None),
    (PLAIN, "[74.549,", "[74.556,", (None, "counter", "placed"), "unsafe", None),
]


@pytest.mark.parametrize(
    ("sample", "old", "new", "place", "verdict", "left"), CASES, ids=[c[2] for c in CASES]
)
def test_verdicts(tmp_path, sample, old, new, place, verdict, left):
    row = row_of(load_site(edited(tmp_path, sample, (old, new))), *place)
    assert (row.verdict, row.warning_left_s) == (verdict, left)


def test_float_noise_does_not_add_a_metre(tmp_path):
    # 60 km/h for 34.38 s is 573 m, which floating point makes 573.0000000000001.
    path = edited(tmp_path, PLAIN, ("dp = 12.6", "dp = 3"), ("tr = 1", "tr = 7.38"))
    assert calculate(load_site(path).crossing[0]).approaches["odd"].values["Lp"] == 573


@pytest.mark.parametrize(
    ("edits", "tL"),
    [
        ([("tu = 10", "tu = 10, tu2 = 2")], 1 + 27.9432 + 9 + 12),
        ([("dp_pedestrian = 13.56, ", "")], 1 + 26.2368 + 9 + 10),
        ([(', exit = ["C", "D"]', "")], 1 + 26.2368 + 9 + 10),
        ([(', exit = ["C", "D"]', ""), ("tu = 10", "tu = 10, entry_only_adds_tu = false")], 1 + 26.2368 + 9),
        ([(', exit = ["C", "D"]', ""), ("13.56", "27")], 1 + 36 + 9 + 10),
    ],
    ids=["tu2", "no pedestrians", "entry only", "entry only without tu", "pedestrians decide"],
)
def test_the_approach_time_with_barriers(tmp_path, edits, tL):
    crossing = load_site(edited(tmp_path, BARRIERS, *edits)).crossing[0]
    assert calculate(crossing).values["tL"] == pytest.approx(tL)


def test_limits_are_the_stricter_of_printed_and_computed(tmp_path):
    limits = limits_of(load_site(edited(tmp_path, BARRIERS, ("tz = 19.87", "tz = 21"))).crossing[0])
    assert (limits.tz, limits.tzz, limits.tL, limits.tr, limits.tu) == (21, 27.9432, 47.9432, 1, 10)
    assert (limits.approaches[S2].tzvs, limits.approaches[S2].tns) == (31, 39)
    tt10 = limits_of(load_site(STATION).crossings["P9243"])
    assert (tt10.tL, tt10.tz, tt10.tAs, tt10.tks) == (35, None, 360, 1850)
