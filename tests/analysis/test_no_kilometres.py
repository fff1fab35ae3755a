"""Crossings that are known only by their table's tL and the order of their sections."""

import pytest

from pzsdiag.analysis.catalogue import coverage
from pzsdiag.site.model import Site
from tests.analysis.without_kilometres import KINDS, compare
from tests.support.timetable import play


def site_of(sections, *approaches, road=None, **keys):
    """34 s of warning are owed. Each approach is its trigger and its arrival."""
    listed = [{"id": name, "road": road if name == "R" else None} for name in sections]
    rows = [{"id": one + other, "trigger": one, "arrival": other, **keys} for one, other in approaches]
    crossing = {"id": "X", "type": "PZS 3SBI", "printed": {"tL": 35}, "approach": rows}
    return Site.model_validate({"format": 1, "section": listed, "crossing": [crossing]})


def over_road_section(site, arrival, beyond=1.5, end=6.5):
    changes = {0: "A=1", 0.5: "warning=1", arrival: "R=1", arrival + 5: "A=0", arrival + 200: "B=0"}
    changes |= {arrival + beyond: "B=1", arrival + beyond + 4.5: "R=0", arrival + end: "warning=0"}
    return play(site, "\n".join(f"{time} {change}" for time, change in sorted(changes.items())))


@pytest.mark.parametrize(
    ("warned", "keys", "verdict"),
    [
        (34.1, {}, "ok"),
        (33.9, {}, "undetermined"),
        (31.4, {}, "undetermined"),
        (31.2, {}, "violation"),
        (33.2, {"speeds": 120}, "undetermined"),
        (33, {"speeds": 120}, "violation"),
    ],
)
def test_the_road_lies_up_to_30_m_into_the_arrival_section(warned, keys, verdict):
    """30 m take 2.7 s at 40 km/h, and 0.9 s at 120."""
    passage = over_road_section(site_of("ARB", "AR", "BR", **keys), warned + 0.5, beyond=3, end=8).passage
    assert (passage.verdict, passage.warning_s, passage.at_least) == (verdict, warned, True)
    assert (passage.speed_kmh, passage.direction) == (None, None)
    if verdict == "undetermined":
        assert passage.reason.en.startswith("with no kilometres")


@pytest.mark.parametrize(
    ("warned", "beyond", "verdict"), [(34.1, 30, "ok"), (20, 30, "undetermined"), (20, 13, "violation")]
)
def test_in_a_long_section_it_lies_anywhere_before_the_next(warned, beyond, verdict):
    played = over_road_section(site_of("ARB", "AR", "BR", road="long"), warned + 0.5, beyond, beyond + 5)
    assert played.passage.verdict == verdict


@pytest.mark.parametrize(("road", "verdict"), [(None, "undetermined"), ("short", "violation")])
def test_with_trains_from_one_side_a_warning_that_ends_in_the_arrival_section_is_never_ok(road, verdict):
    site = site_of("ARB", "AR", road=road)
    assert over_road_section(site, 40, beyond=4, end=5.5).passage.verdict == verdict
    assert over_road_section(site, 40, beyond=4, end=9).passage.verdict == "ok"


def test_the_guard_and_the_early_alarm_need_no_distance():
    played = play(site_of("AB", "AB", "BA"), "0 A=1 \n 40 B=1 \n 50 A=0 \n 90 B=0 \n 99 warning=0")
    assert played.violations == ["late-warning", "no-warning", "road-unprotected"]
    assert played.finding("late-warning").priority == 1
    assert (played.passage.warning_s, played.passage.at_least) == (0, False)


def test_no_train_is_too_fast_for_a_drawing():
    played = play(
        site_of("AB", "AB", "BA"), "0 A=1 \n 0.5 warning=1 \n 5 B=1 \n 6 A=0 \n 7 warning=0 \n 9 B=0"
    )
    assert played.violations == ["short-warning"]
    covered = coverage(site_of("AB", "AB", "BA"), {"X.warning", "A.occupied", "B.occupied"})["X"]
    assert (covered.unplaced, "overspeed" in covered.running) == (("overspeed",), False)


@pytest.mark.parametrize("kind", KINDS)
def test_simulated_runs_are_judged_as_they_are_with_their_true_kilometres(kind):
    counts, wrong = compare(kind, 0, ("clean", "bounce", "seconds")[KINDS.index(kind) % 3], days=0.3)
    assert not wrong, "\n".join(wrong)
    assert counts["ok", "ok"] > 15
    assert counts["violation", "violation"] > 2


def test_a_bounce_in_whole_seconds_is_no_train_on_an_approach_but_may_be_one_at_the_road():
    site = site_of("ARB", "AR", "BR")
    assert play(site, "0 A=1 ~1 \n 1 A=0 ~1 \n 900 warning=0").passages == []
    assert len(play(site, "0 R=1 ~1 \n 1 R=0 ~1 \n 900 warning=0").passages) == 1
