"""Crossings with no kilometres: what loads, what is refused, and that the drawing never shows."""

import json
import re

import pytest

from pzsdiag.core.codec import to_json
from pzsdiag.core.errors import InputError
from pzsdiag.reports.design.data import design_data
from pzsdiag.reports.design.page import render_design
from pzsdiag.reports.design.review import review_site
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site
from pzsdiag.web.site_plan import plan_of
from pzsdiag.web.site_summary import summarise


def described(sections, *approaches, crossing="P1", keys=""):
    """Sections as "A", or with more keys as "A, track = 1"; approaches as "trigger>arrival"."""
    listed = ", ".join(re.sub(r"^(\w+)(.*)", r'{ id = "\1"\2 }', each) for each in sections)
    text = f"format = 1\nsection = [{listed}]\n"
    text += f'[[crossing]]\nid = "{crossing}"\ntype = "PZS 3SBI"\nprinted = {{ tL = 30 }}\n{keys}\n'
    for approach in approaches:
        chain, _, more = approach.partition(", ")
        trigger, *via, arrival = chain.split(">")
        text += f'[[crossing.approach]]\nid = "from {trigger}"\ntrigger = "{trigger}"\n'
        text += f'via = {json.dumps(via)}\narrival = "{arrival}"\n{more}\n'
    return text


@pytest.fixture
def load(tmp_path):
    def load(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.toml").write_text(text)
        return load_site(tmp_path)

    return load


def over_road(site, crossing="P1"):
    low, high = site.crossings[crossing].edges
    return [each.id for each in site.section if each.km[0] < high and low < each.km[1]]


@pytest.mark.parametrize(
    ("sections", "approaches", "covering"),
    [
        ("AB", ["A>B", "B>A"], ["A", "B"]),
        ("AMB", ["A>M", "B>M"], ["M"]),
        ("OAVMBP", ["A>V>M", "B>M"], ["M"]),
        ("AMNB", ["A>M", "B>N"], ["M", "N"]),
        ([*"AMB", "C, track = 1", "D, track = 1"], ["A>M", "B>M", "C>D", "D>C"], ["M", "C", "D"]),
    ],
)
def test_the_road_lies_in_the_arrival_sections(load, sections, approaches, covering):
    site = load(described(sections, *approaches))
    assert over_road(site) == covering
    assert [each.direction for each in site.crossing[0].approach[:2]] == ["rising", "falling"]


def test_a_stored_site_holds_no_drawing_and_is_drawn_again(load):
    site = load(described("OABP", "A>B", "B>A"))
    assert not re.search("km|edges|speeds", site.railway_json)
    again = Site.model_validate_json(site.railway_json)
    assert (again.section, again.crossing, again.version) == (site.section, site.crossing, site.version)


def test_no_page_or_answer_gives_a_kilometre(load):
    site = load(described("AB", "A>B, tzvs = 5", "B>A"))
    plan = json.loads(to_json(plan_of(site, site.line_of)))
    assert (plan["crossings"][0]["km"], plan["crossings"][0]["edges"]) == (None, None)
    assert not any("km" in section for section in plan["sections"])
    assert plan["schematic"].keys() == {"A", "B", "P1"}
    assert summarise(site, simulated=False).crossings[0].km is None
    [design] = design_data(review_site(site))["crossings"]
    assert (design["approaches"], design["audit"]) == ([], [])
    page = render_design(site, "en")
    assert "With no kilometres, the lengths of the approaches" in page
    assert not re.search(r"km \d|km/h", page)


def test_files_in_a_folder_keep_their_own_outer_sections(load):
    site = load(described("ABPQ", "A>B", "B>A"), described("CD", "C>D", "D>C", crossing="P2"))
    assert [each.crossing for each in site.section] == [*["P1"] * 4, "P2", "P2"]
    assert site.sections["Q"].km[1] + 1 < site.sections["C"].km[0]
    assert over_road(site, "P2") == ["C", "D"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (described(["A, km = [1, 2]", "B"], "A>B"), 'edges: is missing; the section "A" has km'),
        (described("AB", "A>B, start_km = 1"), 'edges: is missing; the approach "from A" has start_km'),
        (described("AB", 'A>B, speeds = "80 (1,5) 60"'), "changes at a kilometre"),
        (
            described("AB", "A>B, speeds = 60", keys="km = 2\nedges = [2, 2.01]"),
            'section "A", km: is missing',
        ),
        (described("AVB", "A>B>V"), 'via: these sections do not follow each other; they are listed as "A"'),
        (described("ABCD", "A>B", "B>A", "C>D", "D>C"), "give each track its own `track`"),
        (described(["A", "B, track = 1"], "A>B"), "must have one `track`"),
        (described(["A", "B", "C, track = 1"], "A>B"), "no approach runs on this track"),
        (described(['A, road = "long"', "B"], "A>B", "B>A"), "in which all the trains of its track arrive"),
        (described("AB", 'A>B, direction = "falling"'), "is rising by the order"),
    ],
)
def test_a_description_that_makes_no_track_is_refused(load, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(text)


def test_two_crossings_cannot_share_a_section_without_kilometres(load):
    with pytest.raises(InputError, match='the crossing "P2" also uses this section'):
        load(described("AB", "A>B", "B>A"), described("C", "B>C", "C>B", crossing="P2"))


def test_check_says_which_rules_run_and_simulate_that_it_cannot(tmp_path, cli):
    names = '[recorder_names]\nDI1 = "P1.warning"\nDI2 = "A.occupied"\nDI3 = "B.occupied"\n'
    (path := tmp_path / "site.toml").write_text(described("AB", "A>B", "B>A") + names)
    running, _, rest = cli("check", path).out.partition("Rules that do not run")
    assert {"short-warning", "road-unprotected"} <= set(re.findall(r"[\w-]+", running))
    assert "as the crossing has no kilometres: overspeed" in rest
    assert "has no kilometres" in cli("simulate", path, "--days", 1, "--log", tmp_path / "a.csv").err
