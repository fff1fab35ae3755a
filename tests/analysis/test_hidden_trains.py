"""Trains that another train, a dead section or a missing point hides, and occupations that are no train."""

import pytest

from tests.analysis.test_tracking import PASSED, PLAIN, SEPARATE, WITNESSED, summary
from tests.support.timetable import BARRIERS, overlapping, play, site_of, with_road_section

BOTH_WITNESSED = overlapping(sections={"J0": (0, 0.19), "J3": (1.814, 3)})
STATION_PLAN = {
    "sections": {"K": (0.2, 0.9), "V": (0.9, 1.05), "Z": (1.05, 1.4)},
    "approaches": {"out": (0.2, "K", "V", 'routes = ["KZ"]', 'signal = "S"')},
    "crossing": 'shunting_sections = ["V"]',
}
SIGNAL = """
[[signal]]
id = "S"
km = 0.9
direction = "rising"
section = "K"
[[route]]
id = "KZ"
signal = "S"
sections = ["V", "Z"]
"""
STATION = site_of(**STATION_PLAN, more=SIGNAL)
TREADLES = site_of(
    {"A": (0.19, 0.193), "R": (0.99, 1.014), "B": (1.811, 1.814)},
    {"odd": (0.19, "A", "R"), "even": (1.814, "B", "R")},
    treadles="AB",
)


@pytest.mark.parametrize(
    ("warning", "beyond", "verdict", "violations"),
    [
        ("", 107, "violation", ["no-warning", "road-unprotected"]),
        ("", 140, "violation", ["no-warning", "road-unprotected"]),
        ("94 warning=1", 107, "violation", ["short-warning"]),
        ("100.5 warning=1", 140, "undetermined", []),
        ("50 warning=1", 107, "ok", []),
    ],
)
def test_a_movement_is_judged_where_no_route_is_recorded(warning, beyond, verdict, violations):
    leaving = f"{beyond} Z=1 \n {beyond + 1} K=0 \n {beyond + 8} V=0 warning=0 \n 200"
    played = play(STATION, f"0 K=1 \n {warning} \n 100 V=1 \n {leaving}")
    assert (played.passage.verdict, played.violations) == (verdict, violations)


def test_a_lone_occupation_gives_no_speed():
    played = play(STATION, "100 V=1 warning=1 \n 106 V=0 warning=0 \n 200", also="K Z KZ")
    assert played.violations == ["unrouted-movement"]


@pytest.mark.parametrize(
    ("warning", "verdict", "violations"),
    [("", "violation", ["late-warning", "no-warning", "road-unprotected"]), ("100.5 warning=1", "ok", [])],
)
def test_a_follower_that_crosses_behind_an_occupied_section_is_judged(warning, verdict, violations):
    follower = f"80 J0=1 \n 100 J1=1 \n {warning} \n 103 J0=0 \n 145 J1=0 \n 145.5 warning=0 \n"
    played = play(BOTH_WITNESSED, f"-9 J0=1 \n 3 J0=0 \n {PASSED} {follower} 300 J3=1 \n 360 J2=0 \n 400")
    assert ([each.verdict for each in played.passages], played.violations) == (["ok", verdict], violations)


@pytest.mark.parametrize("road", ["", "-30 R=?"], ids=["never read", "lost"])
def test_a_warning_is_late_though_the_arrival_section_is_unknown(road):
    played = play(SEPARATE, f"{road} \n 0 A=1 \n 42 B=1 \n 45 A=0 \n 90 B=0 \n 200", also="warning")
    assert played.violations == ["late-warning", "road-unprotected"]
    assert played.finding("late-warning").priority == 1


def test_a_train_that_a_dead_trigger_missed_runs_the_way_that_the_sections_beyond_show():
    timetable = "-9 J0=1 \n 3 J0=0 \n 40 J2=1 \n 82 J3=1 \n 85 J2=0 \n 150 J3=0 \n 200"
    played = play(BOTH_WITNESSED, timetable, also="J1 warning")
    assert (summary(played), played.violations) == ([("rising", "violation")], ["no-warning"])


def test_two_trains_may_be_on_their_way_to_the_far_treadle():
    trains = "".join(
        f"{at} A=1 warning=1 \n {at + 2} A=0 \n {at + 40} R=1 \n {at + 44} R=0 warning=0 \n" for at in (0, 60)
    )
    played = play(TREADLES, trains + "120 B=1 \n 122 B=0 \n 180 B=1 \n 182 B=0 \n 300")
    assert (summary(played), played.findings) == ([("rising", "ok")] * 2, [])


@pytest.mark.parametrize("flick_s", [0.5, 2, 4])
def test_a_brief_occupation_of_the_road_ahead_of_a_train_is_not_its_arrival(flick_s):
    passing = "40 R=1 \n 41 B=1 \n 44 A=0 \n 45 R=0 \n 45.5 warning=0 \n 85 B=0 \n 200"
    played = play(SEPARATE, f"0 A=1 \n 0.5 warning=1 \n 12 R=1 \n {12 + flick_s} R=0 \n {passing}")
    assert (played.passage.warning_s, played.passage.verdict, played.findings) == (40, "ok", [])


def test_a_lone_flick_of_the_road_section_is_no_train():
    played = play(SEPARATE, "10 R=1 \n 10.5 R=0 \n 90", also="A B warning")
    assert (played.passages, played.findings) == ([], [])


def test_a_drop_out_just_after_the_arrival_does_not_lengthen_the_warning():
    passing = "41.5 R=1 \n 42 B=1 \n 44 A=0 \n 45 R=0 \n 45.5 warning=0 \n 85 B=0 \n 200"
    assert (
        play(SEPARATE, f"0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 40.4 R=0 \n {passing}").passage.warning_s == 40
    )


def test_a_leaving_train_that_drops_out_is_not_its_close_follower_arriving():
    follower = (
        "49 J1=1 \n 49.5 warning=1 \n 52 J2=0 \n 52.6 J2=1 \n 85 J2=0 \n 95 J2=1 \n 100 J1=0 warning=0 \n"
    )
    played = play(PLAIN, PASSED + follower + "140 J2=0 \n 200")
    assert (summary(played), played.findings) == ([("rising", "ok")] * 2, [])


def test_a_train_that_the_section_behind_shows_backing_out_is_not_lost_when_it_comes_again():
    entry = "{} J1=1 \n {} J0=0 \n".format
    played = play(
        WITNESSED,
        f"-9 J0=1 \n {entry(0, 3)} 100 J0=1 \n 109 J1=0 \n {entry(170, 180)} 200",
        also="J2 warning",
    )
    assert played.violations == ["late-warning"] * 2


@pytest.mark.parametrize(
    ("site", "timetable"),
    [
        (PLAIN, PASSED + "55 J1=1 \n 64 J2=0 \n 200 J1=0"),
        (
            SEPARATE,
            "0 A=1 warning=1 \n 40 R=1 \n 45 B=1 \n 47 A=0 \n 53 R=0 warning=0 \n"
            "63 R=1 \n 69 A=1 \n 72 B=0 \n 79 R=0 \n 200 A=0",
        ),
    ],
)
def test_a_train_that_comes_back_at_once_has_a_passage_of_its_own(site, timetable):
    played = play(site, timetable + "\n 300")
    assert summary(played) == [("rising", "ok"), ("falling", "violation")]
    assert "no-warning" in played.violations


def test_a_train_that_rolls_back_from_a_long_section_cannot_have_been_safe():
    site = site_of({"A": (0.19, 0.99), "R": (0.99, 1.2), "B": (1.2, 2)}, {"odd": (0.19, "A", "R")})
    there = "0 A=1 warning=1 \n 40 R=1 \n 44 A=0 \n 55 B=1 \n 60 warning=0 \n"
    assert play(site, there + "200 B=0 \n 225 A=1 \n 228 R=0 \n 400").violations == [
        "doubtful-passage",
        "early-end",
    ]


def test_a_warning_that_was_seen_off_just_before_the_arrival_is_short_whatever_it_did_unseen():
    played = play(PLAIN, "0 J1=1 \n 39.5 warning=? \n 40 J2=1 \n 42 warning=1 \n 45 J1=0 warning=0 \n 90")
    assert played.verdict("short-warning") == "violation"


def test_a_second_of_darkness_between_two_trains_in_whole_seconds_leaves_both_lawful():
    first = "0 J1=1 warning=1 ~1 \n 40 J2=1 ~1 \n 45 J1=0 ~1 \n 60 J2=0 ~1 \n"
    second = "50 warning=0 ~1 \n 50 J1=1 ~1 \n 51 warning=1 ~1 \n 90 J2=1 ~1 \n 95 J1=0 warning=0 ~1 \n 200"
    played = play(PLAIN, first + second)
    assert (summary(played), played.findings) == ([("rising", "ok")] * 2, [])


def test_the_margin_of_a_train_that_was_too_fast_agrees_with_its_verdict():
    site = site_of(
        {"A": (0.2, 0.8), "R": (0.8, 1.204), "B": (1.204, 2)}, {"odd": (0.2, "A", "R", "tzvs = 20")}
    )
    played = play(site, "0 A=1 \n 5 warning=1 \n 30 R=1 \n 31 A=0 \n 40 B=1 \n 41 R=0 warning=0 \n 90")
    assert (played.verdict("short-warning"), played.passage.margin_s < 0) == ("violation", True)


def test_the_contact_for_all_barriers_is_not_named_as_one_of_them():
    site = overlapping(design=BARRIERS, crossing='barriers = { entry = ["A", "B"] }')
    played = play(site, "0 J1=1 warning=1 \n 5 barrier.all.up=0 \n 25 barrier.all.down=1 \n 30")
    assert played.finding("short-prering").message.cs.startswith("Některá závora se začala sklápět po 5")
    assert played.finding("slow-barrier").message.en.startswith("Lowering the barriers took 20")


@pytest.mark.parametrize("recorded", ["Z", ""], ids=["with a section beyond", "without"])
def test_a_train_that_passes_its_signal_at_stop_is_not_one_that_comes_towards_it(recorded):
    beyond = "107 Z=1 \n 130 Z=0 \n" if recorded else ""
    played = play(STATION, f"0 K=1 \n 100 V=1 \n {beyond} 108 K=0 \n 115 V=0 \n 200", also="KZ warning")
    assert (played.passage.direction, played.passage.movement) == ("rising", "unrouted")
    assert played.verdict("no-warning") == "violation"


def test_a_fast_unit_that_leaves_vehicles_behind_is_no_shunting():
    site = site_of(**STATION_PLAN, more=SIGNAL.replace('["V", "Z"]', '["V"]'))
    played = play(
        site, "0 K=1 \n 100 V=1 warning=1 \n 107 Z=1 \n 115 V=0 warning=0 \n 140 Z=0 \n 200", also="KZ"
    )
    assert played.verdict("short-warning") == "violation"


@pytest.mark.parametrize(("warned", "violations"), [(160, ["doubtful-passage"]), (120, [])])
def test_a_train_that_is_in_the_approach_when_the_data_begins_may_come_back(warned, violations):
    first = "-50 J1=? J2=? warning=? \n 0 J1=1 J2=0 warning=1 \n 20 J2=1 \n 26 J1=0 warning=0 \n"
    played = play(PLAIN, f"{first} {warned} warning=1 \n 160 J1=1 \n 165 J2=0 \n 220 J1=0 warning=0 \n 900")
    assert len(played.passages) == 2
    assert played.violations == violations


def test_a_train_may_be_on_its_way_out_to_a_treadle_when_the_data_begins():
    leaving = "-90 A=? R=? B=? \n 0 A=0 R=0 B=0 \n 30 B=1 \n 32 B=0 \n"
    played = play(TREADLES, leaving + "500 B=1 warning=1 \n 502 B=0 \n 540 R=1 \n 544 R=0 warning=0 \n 600")
    assert (summary(played), played.violations) == ([("falling", "ok")], [])


def test_a_warning_that_lags_is_not_late_when_the_record_ends_before_it_can_show():
    site = overlapping(more='[contacts]\n"X.warning" = { lag_s = [2, 5] }')
    assert play(site, "0 J1=1 \n 7", also="J2 warning").violations == []
    assert play(site, "0 J1=1 \n 9", also="J2 warning").violations == ["late-warning"]


def test_a_warning_that_its_approach_ends_is_not_judged_without_that_section():
    site = with_road_section(crossing='released_by = "approach"')
    played = play(site, "0 warning=1 \n 40 R=1 \n 44 warning=0 \n 45 B=1 \n 48 R=0 \n 90")
    assert played.violations == []


def test_a_warning_for_the_side_that_no_approach_describes_has_a_train():
    site = site_of({"A": (0.19, 0.99), "R": (0.99, 1.014)}, {"odd": (0.19, "A", "R")})
    assert play(site, "0 warning=1 \n 40 R=1 \n 41 A=1 \n 45 R=0 warning=0 \n 85 A=0 \n 99").findings == []
    assert play(site, "0 warning=1 \n 45 warning=0 \n 99", also="A R").violations == ["warning-without-train"]


@pytest.mark.parametrize("at", [400, 3600])
@pytest.mark.parametrize(("treadle", "direction"), [("A", "rising"), ("B", "falling")])
def test_a_stray_pulse_of_a_treadle_does_not_take_the_next_trains_arrival(at, treadle, direction):
    train = f"{at} {treadle}=1 warning=1 \n {at + 2} {treadle}=0 \n {at + 40} R=1 \n {at + 44} R=0 warning=0"
    played = play(TREADLES, f"0 A=1 warning=1 \n 1 A=0 \n 100 warning=0 \n {train} \n 5000", also="B")
    assert (summary(played), played.violations) == ([("rising", "undetermined"), (direction, "ok")], [])


@pytest.mark.parametrize(("end", "violations"), [(10, ["road-unprotected"]), (42.5, [])])
def test_a_train_that_is_on_the_road_when_the_data_begins_is_owed_its_warning(end, violations):
    found = "-90 A=? R=? B=? warning=? \n 0 A=1 R=1 B=0 warning=1 \n"
    played = play(SEPARATE, found + f"{end} warning=0 \n 21 B=1 \n 32 A=0 \n 43 R=0 \n 100 B=0 \n 200")
    assert played.violations == violations


@pytest.mark.parametrize(("site", "sections"), [(SEPARATE, "A R B"), (PLAIN, "J1 J2")])
def test_sections_that_are_all_occupied_at_once_show_no_arrival(site, sections):
    on, off = (" ".join(f"{name}={value}" for name in sections.split()) for value in (1, 0))
    assert play(site, f"0 {on} \n 0.3 warning=1 \n 60 {off} \n 60.3 warning=0 \n 200").violations == []


def test_a_dip_of_two_sections_ahead_of_a_train_does_not_double_it():
    passing = "40 R=1 \n 41 B=1 \n 44 A=0 \n 45 R=0 \n 45.5 warning=0 \n 85 B=0 \n 200"
    played = play(SEPARATE, f"0 A=1 \n 0.5 warning=1 \n 10 R=1 B=1 \n 13 R=0 B=0 \n {passing}")
    assert (played.passage.verdict, played.violations) == ("ok", [])


def test_a_flick_of_the_road_section_behind_a_train_is_not_its_return():
    passing = "0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n 44 A=0 \n 45 R=0 warning=0 \n"
    played = play(SEPARATE, passing + "62 R=1 \n 62.5 R=0 \n 85 B=0 \n 200")
    assert (played.passage.verdict, played.violations) == ("ok", [])


def test_a_treadle_may_have_been_passed_just_before_the_record_began():
    played = play(TREADLES, "-999.5 warning=1 \n -960 R=1 \n -956 R=0 warning=0 \n -900", also="A B")
    assert played.violations == []


def test_a_train_may_take_very_long_to_reach_the_far_treadle():
    played = play(
        TREADLES, "0 A=1 warning=1 \n 2 A=0 \n 40 R=1 \n 44 R=0 warning=0 \n 900 B=1 \n 903 B=0 \n 999"
    )
    assert (summary(played), played.violations) == ([("rising", "ok")], [])


def test_barriers_that_turn_back_behind_a_returning_train_are_not_slow():
    site = overlapping(design=BARRIERS, crossing='barriers = { entry = ["A"] }')
    back = "160 J1=1 warning=1 \n 178 barrier.A.up=0 \n 181 J2=0 \n 189 barrier.A.up=1 warning=0 \n 260"
    assert play(site, PASSED + back, also="barrier.A.down").verdict("slow-barrier") == "ok"
