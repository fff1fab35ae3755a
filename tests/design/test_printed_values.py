"""Every value that the three design documents print, against the calculator."""

import re
from pathlib import Path

import pytest

from pzsdiag.design.audit import audit_site
from pzsdiag.design.calculate import calculate
from pzsdiag.site.examples import EXAMPLES_FOLDER
from pzsdiag.site.loader import load_site

SITE = load_site(EXAMPLES_FOLDER)
DOCS = Path(__file__).parents[2] / "docs" / "design.md"


def documented_differences():
    section = DOCS.read_text(encoding="utf-8").partition("## Where the documents differ")[2]
    rows = re.findall(
        r"^\| (P\d+) \| (.*?) \| `(\w+)` \| ([\d.]+) \| ([\d.]+) \| (\w+) \| .+ \|$", section, re.M
    )
    return {
        (crossing, None if approach == "–" else approach, symbol, float(printed), float(computed), verdict)
        for crossing, approaches, symbol, printed, computed, verdict in rows
        for approach in approaches.split(", ")
    }


def test_each_printed_value_agrees_or_is_listed_in_the_docs():
    rows = [row for row in audit_site(SITE) if row.kind == "printed"]
    printed = sum(len(each.printed) for crossing in SITE.crossing for each in (crossing, *crossing.approach))
    assert len(rows) == printed
    assert f"{printed} printed values" in DOCS.read_text(encoding="utf-8")
    differing = {
        (row.crossing, row.approach, row.symbol, row.stated, row.computed, row.verdict)
        for row in rows
        if abs(row.stated - row.computed) > (0.0005 if row.symbol == "Lp_km" else 0.005)
    }
    assert differing == documented_differences()


# What P7152's calculation prints before it rounds: the stretches back from the road, Lp, tzv and tn.
P7152_TERMS = [
    ("A1", [], 665.83, 5.472, 23.244),
    ("A1 PN", [], 532.67, None, 17.07),
    ("S1 50/40/50", [(304, 21.89), (135, 12.15)], 632.06, 24.984, 38.868),
    ("S1 50/40/40/50", [(28, 2.016), (98 + 313, 8.82 + 28.17)], 563.08, None, 37.104),
    ("S1 PN/40/50", [(304, 21.89), (135, 12.15)], 593.44, None, 38.868),
    ("Sc2a 50/40/50 track 1", [(304, 21.89), (135, 12.15)], 632.06, 24.984, 13.902),
    ("Sc2a PN/40/PN/50", [(28, 2.016)], 538.27, None, 8.934),
    # 541.58 is printed: the last term without the other two.
    ("S2 50/50/40/50", [(28, 2.016), (77, 6.93)], 28 + 77 + 541.58, None, 38.994),
    ("S2 PN/50/40/50", [(28, 2.016), (77, 6.93), (334, 24.048)], 605.07, None, 38.994),
    ("S2 50/40/40/50", [(28, 2.016), (77 + 334, 6.93 + 30.06)], 563.08, 29.952, 38.994),
    ("S2 PN/40/40/50", [(28, 2.016)], 538.27, None, 38.994),
    ("Sc2a 50/50/40/50", [(28, 2.016), (77, 6.93)], 646.58, 23.976, 14.946),
    ("Sc2a PN/50/40/50", [(28, 2.016), (77, 6.93), (334, 24.048)], 605.07, None, 14.946),
    ("S4 50/40/50", [(28, 2.016), (411, 36.99)], 563.08, 29.952, 36.204),
    ("Sc2a 50/40/50 track 4", [(28, 2.016), (411, 36.99)], 563.08, 29.952, 8.934),
    ("S4 PN/PN/PN/50", [(28, 2.016)], 538.27, None, 36.204),
    ("S1 PMD", [], 532.67, None, 36.6),
    ("S2 PMD", [], 532.67, None, 38.49),
    ("S4 PMD", [], 532.67, None, 35.7),
    ("Se3 PMD", [], 532.67, None, 37.5),
    ("Se4 PMD", [], 532.67, None, 33.81),
    ("Se5 PMD", [], 532.67, None, 32.01),
    ("SLC Se9 Se3 PMD", [], 532.67, None, 15.99),
    ("SLC Se10 Se5 PMD", [], 532.67, None, 15.27),
    ("SLC Se11 Se5 PMD", [], 532.67, None, 14.73),
]


@pytest.mark.parametrize(
    ("name", "stretches", "Lp", "tzv", "tn"), P7152_TERMS, ids=[row[0] for row in P7152_TERMS]
)
def test_the_unrounded_terms_of_p7152(name, stretches, Lp, tzv, tn):
    design = calculate(SITE.crossings["P7152"]).approaches[name]
    course, printed_tL = design.course, 47.94
    legs = course.profile.walk_back(course.edge_km, printed_tL)
    for leg, (metres, seconds) in zip(legs, stretches, strict=False):
        assert (leg.metres, leg.seconds) == (metres, pytest.approx(seconds, abs=0.005))
    assert sum(leg.metres for leg in legs) == pytest.approx(Lp, abs=0.04)
    assert printed_tL - course.seconds_from(design.approach.signal_km) == pytest.approx(tn, abs=0.005)
    if tzv:
        assert course.profile.run_time(design.approach.start_km, design.values["Lp_km"]) == pytest.approx(tzv)


def test_the_unrounded_length_of_p3376():
    odd = calculate(SITE.crossings["P3376"]).approaches["odd"]
    (leg,) = odd.course.profile.walk_back(odd.course.edge_km, odd.tL)
    assert leg.metres == pytest.approx(581.87, abs=0.005)
