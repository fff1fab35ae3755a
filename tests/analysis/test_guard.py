"""Each row of the guard's table: the unsafe run that it finds, and the lawful one that it lets pass."""

import pytest

from tests.support.timetable import BARRIERS, at, overlapping, play, site_of, with_road_section

PLAIN, SEPARATE = overlapping(), with_road_section()
BOOMS = {"design": BARRIERS, "crossing": 'barriers = { kind = "half", entry = ["A"] }'}
CLOSED = "0.5 warning=1 \n 19 barrier.A.up=0 \n 27 barrier.A.down=1 \n"
FOUND = "-90 {}=? {}=? \n"


def long_section(**options):
    """R reaches 100 m to either side of the road, which is 5 s at line speed."""
    track = {"A": (0.1, 0.9), "R": (0.9, 1.104), "B": (1.104, 1.9)}
    return site_of(track, {"odd": (0.1, "A", "R"), "even": (1.9, "B", "R")}, **options)


def one_way(**options):
    """R covers the road, and runs on for 600 m."""
    return site_of({"A": (0.19, 0.99), "R": (0.99, 1.6)}, {"odd": (0.19, "A", "R")}, **options)


def guarded(played, rule="road-unprotected"):
    """When each of the guard's violations began and ended, in seconds."""
    own = [each for each in played.findings if each.rule == rule and each.lasting]
    return [tuple(time and (time - at(0)) / 1e9 for time in (each.time, each.ended)) for each in own]


@pytest.mark.parametrize(
    ("opening", "words"),
    [
        ("warning=0", "the warning was off"),
        ("lights=0", "the red lights were dark"),
        ("positive=1", "the white light showed"),
        ("lamp.L.ok=0 lamp.M.ok=0", "every light head was dark"),
        ("barrier.A.down=0", "barrier A was not down"),
        ("barrier.A.up=1", "barrier A was not down"),
    ],
)
def test_each_way_in_which_the_road_is_open(opening, words):
    site = with_road_section(design=BARRIERS, crossing=BOOMS["crossing"] + '\nlamps = ["L", "M"]')
    played = play(
        site, f"0 A=1 \n 0.5 lights=1 \n {CLOSED} 50 R=1 \n 51 B=1 \n 53 {opening} \n 60 A=0 \n 62 R=0"
    )
    finding = played.finding("road-unprotected")
    assert (finding.priority, finding.time, finding.ended, finding.measured) == (1, at(54), at(62), 9)
    assert words in finding.message.en
    assert finding.message.en.endswith("That lasted 9.0 s.")
    assert played.passage.verdict == "violation"


def test_one_dark_head_of_two_leaves_the_road_protected():
    site = with_road_section(crossing='lamps = ["L", "M"]')
    played = play(
        site, "0 A=1 warning=1 lamp.L.ok=0 \n 40 R=1 \n 41 B=1 \n 44 A=0 \n 45 R=0", also="lamp.M.ok"
    )
    assert played.violations == ["lamp-out"]


@pytest.mark.parametrize(("freed", "found"), [(44, []), (44.1, [(44, 44.1)])])
def test_one_relay_may_follow_another(freed, found):
    assert (
        guarded(
            play(
                SEPARATE,
                f"0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n 42 A=0 \n 43 warning=0 \n {freed} R=0 \n 50",
            )
        )
        == found
    )


def test_a_declared_lag_counts():
    timetable = "0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n 42 A=0 \n 43 warning=0 \n 46 R=0 \n 60"
    assert guarded(play(SEPARATE, timetable)) == [(44, 46)]
    assert (
        guarded(play(with_road_section(more='[contacts]\n"R.occupied" = { lag_off_s = [1, 3] }'), timetable))
        == []
    )


def test_a_section_whose_counter_is_faulty_shows_no_train():
    assert guarded(play(SEPARATE, "0 R=1 \n 0.3 R.fault=1 \n 60", also="warning")) == []


@pytest.mark.parametrize(("site", "sections"), [(SEPARATE, ("A", "R")), (PLAIN, ("J1", "J2"))])
def test_a_train_that_is_found_on_a_dark_road(site, sections):
    played = play(site, FOUND.format(*sections) + "0 {}=1 {}=1 \n 30".format(*sections), also="warning")
    assert guarded(played) == [(1, None)]
    assert "when the data began or came back" in played.finding("road-unprotected").message.en


def test_an_outage_does_not_end_the_finding_and_leaves_its_length_unknown():
    played = play(SEPARATE, "0 R=1 \n 10 R=? \n 40 R=1 \n 50 R=0 \n 60", also="warning")
    assert (guarded(played), played.finding("road-unprotected").measured) == ([(1, 50)], None)


def test_a_command_is_named_and_excuses_nothing():
    played = play(SEPARATE, "-5 switched_out=1 \n 0 R=1 \n 9", also="warning")
    assert "the warning was off (switched out)" in played.finding("road-unprotected").message.en


LEADER = "0 J1=1 \n 10.5 warning=1 \n 50 J2=1 \n 55 J1=0 \n 55.5 warning=0 \n"


@pytest.mark.parametrize(("warned", "found"), [(72.9, []), (80, [(74, 80)])])
def test_a_follower_on_overlapping_sections_may_wait_for_its_deferral(warned, found):
    assert guarded(play(overlapping("tzvs = 10"), f"{LEADER} 60 J1=1 \n {warned} warning=1 \n 90")) == found


def test_the_only_train_on_overlapping_sections_has_no_such_grace():
    site = site_of(
        {"J1": (0.19, 1.014), "J2": (0.99, 1.814)},
        {"odd": (0.19, "J1", "J2", "tzvs = 10"), "even": (1.814, "J2", "J1", "tzvs = 10")},
    )
    assert guarded(play(site, "0 J1=1 \n 10.5 warning=1 \n 50 J2=1 \n 51 warning=0 \n 55 J1=0 \n 60")) == [
        (52, 55)
    ]


def test_a_moment_out_of_sight_gives_it_none_either():
    timetable = "0 J1=1 \n 10.5 warning=1 \n 50 J2=1 \n 51 J2=? \n 52 J2=1 \n 53 warning=0 \n 57 J1=0 \n 60"
    assert guarded(play(overlapping("tzvs = 10"), timetable)) == [(54, 57)]


def test_a_timer_is_not_blamed_for_a_later_train_that_gets_no_warning():
    timetable = "0 A=1 warning=1 \n 120 warning=0 \n 200 A=0 \n 900 A=1 \n 940 R=1 \n 950"
    played = play(with_road_section(crossing="warning_timeout_s = 120"), timetable)
    assert "timer" not in played.finding("road-unprotected").message.en


@pytest.mark.parametrize(("down", "found"), [("90 barrier.A.down=1", []), ("", [(101.16, None)])])
def test_a_followers_booms_have_its_whole_warning_in_which_to_come_down(down, found):
    leader = f"0 J1=1 \n {CLOSED} 50 J2=1 \n 55 J1=0 \n 55.5 barrier.A.down=0 \n"
    assert guarded(play(overlapping(**BOOMS), f"{leader} 60 J1=1 \n {down} \n 120")) == found


@pytest.mark.parametrize(("road", "found"), [("", [(46, 50)]), ("40 R=1 \n 44 R=0", [])])
def test_the_sections_on_both_sides_stand_in_for_a_dead_one_over_the_road(road, found):
    timetable = f"0 A=1 warning=1 \n {road} \n 41 B=1 \n 45 warning=0 \n 50 A=0 \n 60"
    assert guarded(play(SEPARATE, timetable, also="R")) == found


@pytest.mark.parametrize(("down", "found"), [(45.9, []), (50, [(46, 50)])])
def test_booms_may_still_move_while_a_train_runs_up_a_long_section(down, found):
    timetable = f"0 A=1 \n 0.5 warning=1 \n 36 barrier.A.up=0 \n 40 R=1 \n {down} barrier.A.down=1 \n 60"
    assert guarded(play(long_section(**BOOMS), timetable)) == found


@pytest.mark.parametrize(
    ("opens", "sure", "doubtful"),
    [(50, [(51, 60)], []), (65, [], [(66, 70)]), (70.5, [], [])],
)
def test_a_long_section_is_sure_until_the_one_beyond_is_occupied_and_then_doubtful(opens, sure, doubtful):
    played = play(
        long_section(), f"0 A=1 warning=1 \n 40 R=1 \n 45 A=0 \n 60 B=1 \n 70 R=0 \n {opens} warning=0 \n 99"
    )
    assert (guarded(played), guarded(played, "doubtful-passage")) == (sure, doubtful)


BY_APPROACH = with_road_section(crossing='released_by = "approach"')


@pytest.mark.parametrize(
    ("timetable", "sure", "doubtful"),
    [
        ("44 A=0 \n 44.5 warning=0 \n 50 R=0", [], []),
        ("42 warning=0 \n 48 A=0 \n 50 R=0", [(43, 48)], []),
        ("44 A=0 \n 44.5 warning=0 \n 150 R=0", [], [(105.5, 150)]),
    ],
)
def test_equipment_that_its_approach_releases(timetable, sure, doubtful):
    played = play(BY_APPROACH, f"0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n {timetable} \n 200")
    assert (guarded(played), guarded(played, "doubtful-passage")) == (sure, doubtful)
    assert (played.passage.verdict == "ok") == (not sure and not doubtful)


def test_a_free_approach_does_not_excuse_a_warning_that_never_came():
    assert guarded(play(BY_APPROACH, "0 A=1 \n 40 R=1 \n 40.5 A=0 \n 50 R=0", also="warning")) == [(41, 50)]


@pytest.mark.parametrize(
    ("released_by", "freed", "found"),
    [("clearing", 100, []), ("clearing", 200, [(106, 200)]), ("detector", 200, [])],
)
def test_a_train_that_lingers_over_a_reopened_road(released_by, freed, found):
    site = one_way(crossing=f'released_by = "{released_by}"')
    played = play(site, f"0 A=1 warning=1 \n 40 R=1 \n 44 A=0 \n 45 warning=0 \n {freed} R=0 \n 300")
    assert guarded(played, "doubtful-passage") == found
    assert (played.passage.verdict == "ok") == (released_by == "detector")


def test_a_detector_cannot_have_seen_a_tail_that_is_still_in_the_approach():
    played = play(
        one_way(crossing='released_by = "detector"'),
        "0 A=1 warning=1 \n 40 R=1 \n 41 warning=0 \n 50 A=0 \n 90",
    )
    assert played.violations == ["early-end"]


def test_a_timer_is_named_and_has_no_grace_on_overlapping_sections():
    site = overlapping("tzvs = 10", crossing="warning_timeout_s = 120")
    played = play(
        site, "-200 J1=? \n -100 J1=1 \n 0 warning=1 \n 118 J2=1 \n 120 warning=0 \n 126 J1=0 \n 200"
    )
    assert guarded(played) == [(121, 126)]
    assert "(as designed: the 120 s timer ran out)" in played.finding("road-unprotected").message.en


@pytest.mark.parametrize(("ends_km", "found"), [(1.104, [(61, 90)]), (1.3, [])])
def test_a_long_section_on_a_one_way_track_counts_if_it_is_built_around_the_road(ends_km, found):
    site = site_of({"A": (0.1, 0.9), "R": (0.9, ends_km)}, {"odd": (0.1, "A", "R")})
    assert guarded(play(site, "0 A=1 warning=1 \n 40 R=1 \n 50 A=0 \n 60 warning=0 \n 90 R=0 \n 99")) == found


@pytest.mark.parametrize(("freed", "found"), [(60, []), (200, [(66, 200)])])
def test_a_short_section_that_frees_between_two_occupied_ones_is_doubted(freed, found):
    played = play(SEPARATE, f"0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n 50 R=0 warning=0 \n {freed} A=0 \n 250")
    assert guarded(played, "doubtful-passage") == found


def test_a_boom_that_is_found_up_with_both_sides_occupied_is_doubted_at_once():
    timetable = (
        "-90 J1=? J2=? warning=? barrier.A.down=? \n 0 J1=1 J2=1 warning=1 barrier.A.down=0 \n 15 J1=0 \n 20"
    )
    assert guarded(play(overlapping(**BOOMS), timetable), "doubtful-passage") == [(1, 15)]


def test_the_white_light_may_be_logged_as_late_as_a_followers_warning():
    first = "-9 positive=1 \n 0 J1=1 warning=1 positive=0 \n 40 J2=1 \n 45 J1=0 warning=0 positive=1 \n"
    assert guarded(play(PLAIN, f"{first} 60 J1=1 \n 62.5 warning=1 positive=0 \n 80")) == []
    assert guarded(play(PLAIN, f"{first} 60 J1=1 \n 62.5 warning=1 \n 70 positive=0 \n 80")) == [(64, 70)]


def test_a_boom_may_reach_the_top_just_after_a_follower_has_entered():
    first = f"0 J1=1 \n {CLOSED} 45 J2=1 \n 50 J1=0 barrier.A.down=0 \n"
    follower = "58 J1=1 \n 58.4 barrier.A.up=1 warning=0 \n 60 warning=1 \n 70"
    assert play(overlapping(**BOOMS), first + follower).violations == []


def test_a_drop_out_under_a_leaving_train_does_not_join_it_to_its_follower():
    first = "0 A=1 warning=1 \n 40 R=1 \n 41 B=1 \n 43 A=0 \n 44 R=0 warning=0 \n 48 B=0 \n 49 B=1 \n"
    assert guarded(play(with_road_section("tzvs = 8"), f"{first} 50 A=1 \n 58 warning=1 \n 70")) == []


def test_a_drop_out_in_the_approach_does_not_hide_a_train_that_the_road_section_misses():
    assert guarded(
        play(SEPARATE, "0 A=1 \n 30 A=0 \n 31 A=1 \n 41 B=1 \n 45 A=0 \n 60", also="R warning")
    ) == [(42, 45)]
