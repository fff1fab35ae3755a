"""A crossing that has only its table's tL can state its distances, and an indicator may repeat another."""

import re

import pytest

from pzsdiag.cli.sites import open_with_warnings
from pzsdiag.design.audit import audit_crossing
from pzsdiag.design.calculate import calculate
from tests.support.site_files import PLAIN, problems_of

TABLE_ONLY = """
format = 1
section = [{ id = "J1", km = [9.0, 10.008] }, { id = "J2", km = [9.996, 11.0] }]
indicator = [
    { id = "X", km = 9.3, crossing = "P1" },
    { id = "OX", km = 9.99, crossing = "P1", repeats = "X" },
    { id = "Y", km = 10.8, crossing = "P1" },
]
[[crossing]]
id = "P1"
type = "PZS 3SBL"
km = 10.0
edges = [9.999, 10.005]
printed = { tL = 34.9 }
design = { braking_m = 400, counter_clearance_m = 2.5 }
approach = [{ id = "odd", start_km = 9.0, speeds = 60, trigger = "J1", arrival = "J2" }]
"""


@pytest.fixture
def saved(tmp_path):
    def save(old="", new=""):
        (tmp_path / "site.toml").write_text(TABLE_ONLY.replace(old, new))
        return tmp_path / "site.toml"

    return save


def placed(site):
    rows = audit_crossing(site, calculate(site.crossing[0]))
    return [(row.symbol, row.stated, row.computed, row.verdict) for row in rows if row.kind == "placed"]


def test_a_table_s_crossing_states_its_distances_and_a_repeater_need_not_keep_them(saved):
    site, warnings = open_with_warnings(saved())
    assert (warnings, site.crossing[0].design.tr, calculate(site.crossing[0]).values["tL"]) == ([], 1, 34.9)
    assert placed(site) == [
        ("indicator", 699, 400, "ok"),
        ("indicator", 795, 400, "ok"),
        ("counter", 3, 2.5, "ok"),
        ("counter", 3, 2.5, "ok"),
    ]


def test_the_indicator_that_is_repeated_must_keep_the_braking_distance(saved):
    assert ("indicator", 299, 400, "unsafe") in placed(open_with_warnings(saved("9.3", "9.7")).site)


def test_a_near_indicator_is_unsafe_until_it_is_said_to_repeat(saved):
    site, (warning,) = open_with_warnings(saved(', repeats = "X"'))
    assert ("indicator", 9, 400, "unsafe") in placed(site)
    assert warning.en.endswith('add repeats = "X"')


@pytest.mark.parametrize(
    ("other", "cause"), [("Y", "on the same side"), ("OX", "further from it"), ("Z", "there is no indicator")]
)
def test_only_an_indicator_further_out_on_the_same_side_can_be_repeated(saved, other, cause):
    (problem,) = problems_of(saved('repeats = "X"', f'repeats = "{other}"'))
    assert cause in problem


def test_a_design_with_a_zone_still_needs_its_tr(tmp_path):
    (tmp_path / "site.toml").write_text(re.sub(r"\btr = 1\b,? *", "", PLAIN.read_text()))
    assert "design.tr: is missing" in problems_of(tmp_path / "site.toml")[0]
