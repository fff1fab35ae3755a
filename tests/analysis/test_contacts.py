"""Bounce, lag, treadles, common barrier contacts and coarse records."""

import pytest

from tests.support.timetable import BARRIERS, at, overlapping, play, site_of, with_road_section

PLAIN = overlapping()
TRAIN = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 45 J1=0 \n 45.5 warning=0 \n 85 J2=0 \n 100 \n"


def with_contacts(table):
    return overlapping(more=f"[contacts]\n{table}")


@pytest.mark.parametrize(
    ("site", "pulse", "verdict"),
    [
        (PLAIN, "20 warning=0 \n 20.1 warning=1", "ok"),
        (PLAIN, "20 warning=0 \n 20.101 warning=1", "violation"),
        (PLAIN, "20 warning=0 ~0.25 \n 20.25 warning=1 ~0.25", "ok"),
        (PLAIN, "20 warning=0 ~0.25 \n 20.5 warning=1 ~0.25", "violation"),
        (PLAIN, "20 warning=0 ~1 \n 21 warning=1 ~1", "undetermined"),
        (with_contacts('"*.warning" = { debounce_ms = 300 }'), "20 warning=0 \n 20.3 warning=1", "ok"),
        (with_contacts('"*" = { debounce_ms = 0 }'), "20 warning=0 \n 20.01 warning=1", "violation"),
    ],
)
def test_a_change_that_is_undone_at_once_is_noise(site, pulse, verdict):
    played = play(site, TRAIN + pulse)
    assert (played.verdict("early-end"), played.passage.verdict) == (verdict, verdict)


def test_an_edge_that_bounces_happened_somewhere_in_the_bounce():
    played = play(PLAIN, TRAIN + "0.52 warning=0 \n 0.58 warning=1")
    (check,) = (each for each in played.passage.checks if each.rule == "late-warning")
    assert (check.low, check.high) == (0.5, 0.58)


def test_a_long_section_that_one_read_shows_occupied_is_no_train():
    played = play(PLAIN, "0 J1=1 ~0.25 \n 0.25 J1=0 ~0.25 \n 60", also="J2 warning")
    assert (played.passages, played.findings) == ([], [])


def test_a_short_section_that_is_crossed_within_one_second_still_shows_the_train():
    timetable = "0 A=1 ~1 \n 40 R=1 ~1 \n 40.000000001 B=1 ~1 \n 40.000000002 A=0 ~1 \n"
    timetable += "40.000000003 R=0 ~1 \n 80 B=0 ~1"
    assert play(with_road_section(), timetable, also="warning").verdict("no-warning") == "violation"


def test_a_failure_that_one_read_shows_is_reported():
    assert play(PLAIN, "0 failure=1 ~0.25 \n 0.25 failure=0 ~0.25 \n 9").violations == ["equipment-failure"]


def test_chatter_counts_the_changes_that_the_other_rules_never_see():
    bounces = "".join(f"{20 + step / 2} warning=0 \n {20.02 + step / 2} warning=1 \n" for step in range(5))
    assert play(PLAIN, TRAIN + bounces).violations == ["chatter"]


@pytest.mark.parametrize(("recorded", "verdict"), [(6, "ok"), (7, "coarse"), (8.1, "violation")])
def test_a_lag_moves_an_edge_back_and_widens_it(recorded, verdict):
    site = with_contacts('"X.warning" = { lag_s = [3, 5] }')
    timetable = TRAIN.replace("0.5 warning=1", f"{recorded} warning=1").replace("45.5 w", "49.5 w")
    played = play(site, timetable)
    assert played.verdict("late-warning") == verdict
    assert played.passage.warning_s == 40.5 - (recorded - 4)


def test_a_doubt_that_only_the_resolution_leaves_makes_no_finding():
    played = play(PLAIN, "0 J1=1 ~1 \n 3 warning=1 ~1 \n 40 J2=1 ~1 \n 45 J1=0 ~1 \n 46 warning=0 ~1 \n 60")
    (check,) = (each for each in played.passage.checks if each.rule == "late-warning")
    assert (check.verdict, check.coarse, played.findings, played.passage.verdict) == (
        "undetermined",
        True,
        [],
        "ok",
    )


def test_the_warning_time_is_never_excused_by_the_resolution():
    site = overlapping("tzvs = 7")
    passage = play(
        site, "0 J1=1 ~1 \n 6 warning=1 ~1 \n 40 J2=1 ~1 \n 45 J1=0 ~1 \n 46 warning=0 ~1 \n 60"
    ).passage
    assert (passage.verdict, passage.reason.en) == (
        "undetermined",
        "the warning time is too close to its limit for the record's resolution",
    )


TREADLE = '[[section]]\nid = "{}"\nkm = [{}, {}]\nkind = "treadle"\n'
TREADLES = site_of(
    {"R": (0.99, 1.014)},
    {"odd": (0.19, "A", "R"), "even": (1.814, "B", "R")},
    more=TREADLE.format("A", 0.19, 0.192) + TREADLE.format("B", 1.812, 1.814),
)


def axles(section, start, count=12, apart=0.4):
    return "".join(
        f"{start + n * apart} {section}=1 \n {start + n * apart + 0.05} {section}=0 \n" for n in range(count)
    )


@pytest.mark.parametrize("stands_s", [0, 3000])
def test_the_pulses_of_a_treadle_are_one_train_however_long_it_stands_in_the_dark(stands_s):
    road = 40 + stands_s
    timetable = axles("A", 0) + f"0.5 warning=1 \n {road} R=1 \n {road + 6} R=0 \n {road + 6.5} warning=0 \n"
    played = play(TREADLES, timetable + axles("B", road + 41) + f"{road + 200}")
    assert (played.passage.warning_s, played.passage.approach) == (road, "odd")
    assert played.violations == ["long-warning"] * bool(stands_s)


def test_a_dark_crossing_is_reported_while_the_train_is_still_on_the_treadle():
    finding = play(TREADLES, axles("A", 0, count=4) + "\n 4", also="R B warning").finding("late-warning")
    assert finding.time == at(1)


@pytest.mark.parametrize(("down", "verdict"), [(35.84, "ok"), (35.9, "violation")])
def test_one_contact_for_all_booms_waits_for_the_exit_booms(down, verdict):
    site = with_road_section(design=BARRIERS, crossing='barriers = { entry = ["A"], exit = ["C"] }')
    timetable = f"0 A=1 \n 0.5 warning=1 \n 19 barrier.all.up=0 \n {down} barrier.all.down=1 \n 50"
    assert play(site, timetable, also="R B").verdict("slow-barrier") == verdict
