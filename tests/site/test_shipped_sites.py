"""The shipped sites are complete, and the published schema describes them."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from pzsdiag.cli.sites import open_site, open_with_warnings
from pzsdiag.core.events import split_point
from pzsdiag.site.examples import EXAMPLES, EXAMPLES_FOLDER
from pzsdiag.site.points import points_of
from tests.support.site_files import BARRIERS, PLAIN, edited

PUBLISHED = Path(__file__).parents[2] / "docs" / "site.schema.json"


@pytest.fixture(scope="module")
def site():
    return open_site(EXAMPLES_FOLDER)


@pytest.mark.parametrize(
    "path", [*EXAMPLES.values(), EXAMPLES_FOLDER, PLAIN, BARRIERS], ids=lambda path: path.name
)
def test_loads_with_no_warning(path):
    assert open_with_warnings(path).warnings == []


def test_every_calculation_is_there(site):
    counts = {crossing.id: len(crossing.approach) for crossing in site.crossing}
    assert counts == {"P3376": 2, "P7152": 25, "P9243": 5, "P9244": 13, "P9245": 13}
    kinds = [route.kind for route in open_site(EXAMPLES["trebivlice"]).route]
    assert kinds == ["train"] * 12 + ["shunt"] * 12


def test_every_route_is_watched_at_each_crossing_that_it_runs_over(site):
    runs = [
        (route, crossing)
        for route in site.route
        for crossing in site.crossing
        for low, high in (site.sections[section].km for section in route.sections)
        if site.line_of[route.id] == crossing.line and low < crossing.edges[0] < high
    ]
    assert len(runs) == 24 + 4
    for route, crossing in runs:
        watching = [each for each in crossing.approach if route.id in each.routes and each.kind == route.kind]
        assert [bool(each.trigger) for each in watching] == [True], (route.id, crossing.id)


def test_every_role_is_wired_somewhere_and_each_source_has_its_own_port(site):
    wired = {split_point(point)[1] for source in site.source for point in source.points}
    assert wired == {role for roles in points_of(site).values() for role in roles}
    assert len({source.url for source in site.source}) == len(site.source)


def test_everything_has_its_line(site):
    assert list(site.lines) == ["Lovosice - Česká Lípa", "Zaječí - Hodonín", "Čížkovice - Obrnice"]
    assert {site.line_of[owner] for owner in ("2K", "Se2", "V4", "L3-Se2")} == {"Čížkovice - Obrnice"}
    assert site.line_of["X-741"] == "Lovosice - Česká Lípa"
    assert site.line_of["CE-Lc2"] == "Zaječí - Hodonín"


def test_the_published_schema_is_that_of_the_code(cli):
    published = json.loads(PUBLISHED.read_text(encoding="utf-8"))
    assert cli("schema").json() == published, "run: pzsdiag schema > docs/site.schema.json"
    Draft202012Validator.check_schema(published)


def schema_errors(path):
    validator = Draft202012Validator(json.loads(PUBLISHED.read_text(encoding="utf-8")))
    return [error.message for error in validator.iter_errors(tomllib.loads(path.read_text(encoding="utf-8")))]


def test_the_schema_accepts_what_the_loader_does(tmp_path):
    czech = edited(
        tmp_path,
        PLAIN,
        ("km = 74.557", 'km = "74,557"'),
        ("unit = 1", 'points_file = "io.csv"'),
        ('"60"', "60"),
    )
    for path in (*EXAMPLES.values(), BARRIERS, czech):
        assert schema_errors(path) == []


@pytest.mark.parametrize(
    "edit", [("speeds", "speed"), ("km = 74.557", 'km = "far"'), ("tr = 1, ", ""), ("dp = 12.6", "dp = -1")]
)
def test_the_schema_refuses_slips(tmp_path, edit):
    assert schema_errors(edited(tmp_path, PLAIN, edit))


def test_the_manual_s_example_loads_and_every_railway_key_is_described(tmp_path):
    manual = (PUBLISHED.parent / "site-files.md").read_text(encoding="utf-8")
    for example in manual.split("```toml")[1:3]:
        (tmp_path / "site.toml").write_text(example.split("```")[0], encoding="utf-8")
        assert open_with_warnings(tmp_path).warnings == []
    tables = json.loads(PUBLISHED.read_text(encoding="utf-8"))["$defs"]
    described = ("Crossing", "DesignInputs", "Approach", "Section", "Signal", "Switch", "Route", "Station")
    keys = {key for table in described for key in tables[table]["properties"]}
    assert {key for key in keys if f"`{key}`" not in manual} == set()
