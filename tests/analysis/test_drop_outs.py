"""Sections that lose their train for a moment, and outages that hide the start of a passage."""

import pytest

from tests.analysis.test_hidden_trains import STATION
from tests.analysis.test_long_sections import LONG
from tests.support.timetable import BARRIERS, at, overlapping, play, site_of, with_road_section

CROSSED = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 45 J1=0 \n"
COMES_AGAIN = "50 J1=1 \n 50.5 warning=1 \n 90 J2=1 \n 95 J1=0 \n 95.5 warning=0 \n 140 J2=0 \n 200"


@pytest.mark.parametrize(
    ("meanwhile", "verdict"),
    [
        ("0.5 warning=1 \n 20 warning=0", "undetermined"),
        ("-40 warning=1 \n 20 warning=0", "ok"),
        ("", "ok"),
    ],
    ids=["too short to be another train's", "long enough for another train", "no warning"],
)
def test_a_warning_that_ended_in_an_outage_may_have_been_for_the_train_that_shows_next(meanwhile, verdict):
    played = play(overlapping(), f"-50 J1=? J2=? \n {meanwhile} \n 25 J1=0 J2=0 \n {COMES_AGAIN}")
    assert (played.passage.verdict, played.violations) == (verdict, [])


@pytest.mark.parametrize(
    ("earlier", "verdict"), [("10 warning=1 \n 30 warning=0", "undetermined"), ("", "ok")]
)
def test_a_warning_that_ended_with_the_route_out_of_sight_may_have_been_for_the_waiting_train(
    earlier, verdict
):
    leaves = "60 warning=1 \n 100 V=1 \n 107 Z=1 \n 108 K=0 \n 115 V=0 warning=0 \n 200"
    assert play(STATION, f"-50 KZ=? \n 0 K=1 \n {earlier} \n {leaves}").passage.verdict == verdict


def test_a_train_that_was_found_in_the_approach_and_passed_casts_no_doubt_on_its_follower():
    found = "-50 J1=? J2=? \n 0.5 warning=1 \n 5 J1=1 J2=0 \n 40 J2=1 \n 45 J1=0 \n 45.5 warning=0 \n 60 J2=0"
    follower = "70 J1=1 \n 70.5 warning=1 \n 110 J2=1 \n 115 J1=0 \n 115.5 warning=0 \n 160 J2=0 \n 200"
    assert play(overlapping(), f"{found} \n {follower}").passages[-1].verdict == "ok"


def test_a_loss_that_the_axle_counts_proved_outlives_an_outage():
    lost = "0 A=1 A.axles_in=4 \n 0.5 warning=1 \n 20 A=0 \n 30 A=? R=? B=? \n 70 A=1 R=0 B=0"
    passes = "90 R=1 \n 91 B=1 \n 95 A=0 A.axles_out=4 \n 96 R=0 \n 96.5 warning=0 \n 140 B=0 \n 200"
    assert play(with_road_section(), f"{lost} \n {passes}").verdict("lost-train") == "violation"


def test_a_warning_that_is_out_of_sight_at_the_arrival_gives_no_figure():
    played = play(
        LONG, "0 A=1 \n 1 warning=1 \n 20 warning=? \n 30 R=1 \n 33 A=0 \n 51 B=1 \n 54 R=0 \n 120 B=0"
    )
    assert (played.passage.verdict, played.passage.warning_s) == ("undetermined", None)


@pytest.mark.parametrize(("annulment", "verdict"), [("45.2 annulment=1", "violation"), ("", "ok")])
def test_a_drop_out_behind_the_road_explains_a_late_end_only_with_no_annulment(annulment, verdict):
    played = play(
        overlapping(), f"{CROSSED} {annulment} \n 48 J2=0 \n 48.7 J2=1 \n 70 warning=0 \n 90 J2=0 \n 200"
    )
    assert played.verdict("late-end") == verdict


def test_a_section_beyond_the_road_that_drops_out_as_the_road_clears_leaves_no_doubt_once_it_has_healed():
    clears = "44.6 J2=0 \n 45 J1=0 \n 45.5 warning=0 \n 46.1 J2=1 \n 90 J2=0 \n 200"
    assert play(overlapping(), f"0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n {clears}").passage.verdict == "ok"


def test_a_train_that_drops_out_too_soon_to_have_left_is_not_its_follower_arriving():
    follower = "45.5 warning=0 \n 50 J1=1 \n 50.5 warning=1 \n 80 J2=0 \n 81.2 J2=1 \n 170 J2=0 \n"
    arrives = "174 J2=1 \n 190 J1=0 \n 190.5 warning=0 \n 350 J2=0 \n 400"
    played = play(overlapping(sections={"J2": (0.99, 3)}), f"{CROSSED} {follower} {arrives}")
    assert ([each.verdict for each in played.passages], played.violations) == (["ok", "ok"], [])


@pytest.mark.parametrize(("freed", "violations"), [(45, []), (47, ["road-unprotected"])])
def test_a_drop_out_on_the_road_does_not_undo_a_release_by_the_approach(freed, violations):
    site = with_road_section(crossing='released_by = "approach"')
    on_road = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 42 B=1 \n 44.5 R=0 \n 45.4 warning=0 \n 45.6 R=1 \n"
    played = play(site, f"{on_road} {freed} A=0 \n 50 R=0 \n 90 B=0 \n 200")
    assert [each for each in played.violations if each == "road-unprotected"] == violations


@pytest.mark.parametrize(("end", "verdict"), [(53, "ok"), (51, "undetermined"), (38, "violation")])
def test_a_warning_that_ends_as_a_long_section_frees_is_sound_in_a_coarse_record(end, verdict):
    site = site_of({"A": (0.2, 0.8), "R": (0.8, 1.04), "B": (1.04, 2)}, {"odd": (0.2, "A", "R")})
    leaves = f"30 R=1 \n 40 A=0 ~3 \n 42 B=1 \n 56 R=0 ~3 \n {end} warning=0 ~1 \n 120 B=0"
    assert play(site, f"0 A=1 \n 1 warning=1 \n {leaves}").passage.verdict == verdict


def test_a_short_warning_long_before_a_train_is_found_may_have_been_its_own():
    found = "-50 J1=? J2=? \n 0 warning=1 \n 20 warning=0 \n 50 warning=1 \n 80 J1=1 J2=0"
    played = play(overlapping(), f"{found} \n 120 J2=1 \n 125 J1=0 \n 125.5 warning=0 \n 170 J2=0 \n 200")
    assert played.verdict("early-end") == "undetermined"


@pytest.mark.parametrize(("start", "verdict"), [(24, "ok"), (100, "violation")])
def test_a_train_that_has_long_vanished_does_not_explain_a_new_warning(start, verdict):
    vanishes = "0 J1=1 \n 0.5 warning=1 \n 20 J1=0 \n 20.5 warning=0"
    played = play(overlapping(), f"{vanishes} \n {start} warning=1 \n 110 warning=0 \n 200", also="J2")
    assert played.verdict("warning-without-train") == verdict


@pytest.mark.parametrize(("trigger_ends", "verdict"), [(0.99, "violation"), (0.3, "undetermined")])
def test_an_outage_before_a_warning_hides_its_train_only_where_no_section_would_show_it(
    trigger_ends, verdict
):
    track = {"A": (0.19, trigger_ends), "R": (0.99, 1.014), "B": (1.014, 1.814)}
    site = site_of(track, {"odd": (0.19, "A", "R", "tzvs = 20"), "even": (1.814, "B", "R")})
    played = play(site, "0 A=? R=? B=? \n 50 A=0 R=0 B=0 \n 60 warning=1 \n 70 warning=0 \n 200")
    assert played.verdict("warning-without-train") == verdict


@pytest.mark.parametrize(("back", "verdict"), [("2 warning=0", "violation"), ("", "undetermined")])
def test_a_warning_that_is_seen_off_when_it_is_due_is_late_whatever_it_did_unseen_before(back, verdict):
    passes = "30 warning=1 \n 70 J2=1 \n 75 J1=0 \n 75.5 warning=0 \n 120 J2=0 \n 200"
    played = play(overlapping("tzvs = 10"), f"-20 warning=? \n 0 J1=1 \n {back} \n {passes}")
    assert played.verdict("late-warning") == verdict


def test_a_train_that_backs_away_long_after_the_road_lost_it_does_not_mute_later_findings():
    lost = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 J2.axles_in=4 \n 50 J2=0 \n 400 J1=0 \n 400.5 warning=0"
    played = play(overlapping(), f"{lost} \n 2000 warning=1 \n 2010 warning=0 \n 2100", also="J2.axles_out")
    assert played.verdict("warning-without-train") == "violation"


def test_the_guard_still_sees_one_train_on_both_sides_after_a_drop_out():
    site = overlapping(more='[[signal]]\nid = "S"\nkm = 1.814\ndirection = "rising"\nsection = "J2"')
    stands = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 50 J2=0 \n 51 J2=1 \n 60 warning=0 \n 100"
    assert play(site, stands).finding("road-unprotected").time == at(61)


@pytest.mark.parametrize(("fault", "violations"), [("?", []), ("0", ["road-unprotected"])])
def test_a_counter_whose_fault_contact_goes_out_of_sight_is_still_faulty(fault, violations):
    played = play(with_road_section(), f"0 R.fault=1 R=1 \n 50 R.fault={fault} \n 100", also="A B warning")
    assert [each for each in played.violations if each != "counter-fault"] == violations


@pytest.mark.parametrize(("end", "as_designed"), [(120.5, True), (600, False)])
def test_only_an_opening_at_the_timers_time_is_put_down_to_the_timer(end, as_designed):
    site = with_road_section(crossing="warning_timeout_s = 120")
    played = play(site, f"0 A=1 \n 0.5 warning=1 \n 40 R=1 \n {end} warning=0 \n 700", also="B")
    assert ("as designed" in played.finding("road-unprotected").message.en) == as_designed


@pytest.mark.parametrize(
    ("end", "verdict"), [("down=1", "undetermined"), ("up=1", "violation"), ("up=0", "violation")]
)
def test_a_follower_of_a_train_that_was_found_may_send_the_booms_back_down(end, verdict):
    site = with_road_section(design=BARRIERS, crossing='barriers = { kind = "half", entry = ["Z"] }')
    found = "-60 A=? \n -50 warning=1 \n -30 barrier.Z.up=0 \n -22 barrier.Z.down=1 \n 0 A=1"
    crosses = "40 R=1 \n 41 B=1 \n 45 A=0 \n 46 R=0 \n 46.5 barrier.Z.down=0"
    played = play(site, f"{found} \n {crosses} \n 50 A=1 \n 59 barrier.Z.{end} \n 120")
    assert played.verdict("slow-barrier") == verdict


def test_a_drop_out_ahead_of_a_close_follower_does_not_make_the_two_trains_one():
    leader = "0 A=1 \n 10.5 warning=1 \n 50 R=1 \n 51 B=1 \n 55 A=0 \n 56 R=0 \n 56.5 warning=0"
    played = play(
        with_road_section("tzvs = 10"), f"{leader} \n 59 A=1 \n 61 B=0 \n 62 B=1 \n 69.5 warning=1 \n 80"
    )
    assert played.violations == []


@pytest.mark.parametrize(("warning", "verdict"), [("110.5 warning=1", "ok"), ("", "violation")])
def test_a_drop_out_under_the_train_ahead_does_not_cut_a_followers_deferral_short(warning, verdict):
    leader = "0 J1=1 \n 30.5 warning=1 \n 70 J2=1 \n 75 J1=0 \n 75.5 warning=0"
    follower = "81 J1=1 \n 85 J2=0 \n 86 J2=1"
    played = play(overlapping("tzvs = 30"), f"{leader} \n {follower} \n {warning} \n 130")
    assert played.verdict("road-unprotected") == verdict


def test_a_follower_that_drops_out_is_not_taken_for_a_faster_train_that_entered_then():
    leader = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 45 A=0 \n 46 R=0 \n 46.5 warning=0 \n 99 B=0"
    follower = "50 A=1 \n 50.5 warning=1 \n 60 A=0 \n 61.3 A=1 \n 95 R=1 \n 104 B=1 \n 110 A=0 \n 111 R=0"
    played = play(with_road_section(), f"{leader} \n {follower} \n 111.5 warning=0 \n 160 B=0 \n 200")
    assert played.violations == ["lost-train"]


@pytest.mark.parametrize(("again", "verdict"), [("106 V=1", "violation"), ("", "ok")])
def test_a_signal_is_passed_at_stop_though_the_section_beyond_drops_out_just_then(again, verdict):
    overruns = f"0 K=1 \n 100 V=1 \n 105 V=0 \n 105.5 K=0 \n {again} \n 120"
    assert play(STATION, overruns, also="S.proceed Z").verdict("passed-at-stop") == verdict


def test_a_train_that_was_found_in_the_trigger_may_have_had_an_earlier_warning():
    track = {"A": (0.19, 0.6), "M": (0.6, 0.99), "R": (0.99, 1.014)}
    found = "-50 A=? M=? R=? \n 0 warning=1 \n 20 warning=0 \n 50 warning=1 \n 80 A=1 M=0 R=0"
    passes = "130 M=1 \n 135 A=0 \n 150 R=1 \n 155 M=0 \n 156 R=0 \n 156.5 warning=0 \n 200"
    played = play(site_of(track, {"odd": (0.19, "A", "R")}), f"{found} \n {passes}")
    assert played.verdict("early-end") == "undetermined"
