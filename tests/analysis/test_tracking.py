"""What the readings make of trains that drop out, set back, divide or return."""

import pytest

from tests.support.timetable import overlapping, play, site_of, with_road_section

PLAIN, SEPARATE = overlapping(), with_road_section()
WITNESSED = overlapping(sections={"J0": (0, 0.19)})
PASSED = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 45 J1=0 \n 45.5 warning=0 \n"
RETURN = "160 J1=1 \n 160.3 warning=1 \n 165 J2=0 \n 220 J1=0 \n 220.5 warning=0 \n 900"


def summary(played):
    return [(passage.direction, passage.verdict) for passage in played.passages]


def test_a_return_that_a_following_train_would_also_explain_is_doubtful():
    played = play(PLAIN, PASSED + RETURN)
    finding = played.finding("doubtful-passage")
    assert (summary(played), played.violations) == (
        [("rising", "ok"), ("falling", "undetermined")],
        [finding.rule],
    )
    assert (finding.priority, finding.passage) == (2, played.passages[1].id)
    assert finding.message.en == (
        "The sections allow two readings. In the simpler, a train reversed in J2, with the road unprotected "
        "(“Short warning”). In the other, a second train entered J1 and a train reversed in J1, which was "
        "safe; the road must be protected while a train is on it."
    )


def test_the_section_behind_rules_the_following_train_out():
    played = play(WITNESSED, "-9 J0=1 \n 3 J0=0 \n 217 J0=1 \n" + PASSED + RETURN)
    assert (summary(played), played.violations) == (
        [("rising", "ok"), ("falling", "violation")],
        ["short-warning"],
    )


def test_of_two_readings_that_are_as_simple_the_lawful_one_wins():
    played = play(PLAIN, PASSED + "60 J1=1 \n 60.5 warning=1 \n 85 J2=0 \n 90")
    assert (summary(played), played.findings) == ([("rising", "ok"), ("rising", "undetermined")], [])


@pytest.mark.parametrize("gap_s", [0.2, 2, 12])
@pytest.mark.parametrize(("section", "lost"), [("R", 42), ("B", 43), ("B", 60)])
def test_a_loss_of_shunt_that_the_warning_bridges_leaves_one_lawful_train(section, lost, gap_s):
    timetable = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 56 A=0 \n"
    timetable += "57 R=0 \n 57.5 warning=0 \n 110 B=0 \n 900 \n"
    played = play(SEPARATE, timetable + f"{lost} {section}=0 \n {lost + gap_s} {section}=1")
    assert (summary(played), played.findings) == ([("rising", "ok")], [])


def test_a_drop_out_does_not_make_a_short_warning_doubtful():
    timetable = (
        "0 J1=1 \n 20 warning=1 \n 40 J2=1 \n 41 J2=0 \n 43 J2=1 \n 50 J1=0 \n 50.5 warning=0 \n 90 J2=0"
    )
    assert play(PLAIN, timetable).violations == ["late-warning", "short-warning"]


@pytest.mark.parametrize("late_s", [1.5, 5, 12])
def test_an_approach_that_frees_late_is_no_second_train(late_s):
    timetable = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 43 R=0 \n 43.5 warning=0 \n"
    timetable += f"{43 + late_s} A=0 \n 85 B=0 \n 900"
    played = play(SEPARATE, timetable)
    assert (summary(played), played.findings) == ([("rising", "ok")], [])


def test_the_rear_of_a_divided_train_is_a_passage_of_its_own():
    timetable = "0 J1=1 \n 0.5 warning=1 \n 100 J2=1 \n 160 J2=0 \n 300 J2=1 \n"
    timetable += "305 J1=0 \n 305.5 warning=0 \n 360 J2=0 \n 900"
    played = play(PLAIN, timetable)
    assert ([each.warning_s for each in played.passages], played.findings) == ([100, 300], [])


@pytest.mark.parametrize(
    ("counts", "violations"),
    [("", []), ("0 J1.axles_in=8 J1.axles_out=0", ["axle-mismatch", "early-end", "lost-train"])],
)
def test_lights_that_go_out_for_a_vanished_train_end_early_only_if_it_is_surely_there(counts, violations):
    timetable = f"0 J1=1 \n 0.5 warning=1 \n 20 J1=0 \n 20.5 warning=0 \n {counts} \n 30"
    assert play(PLAIN, timetable, also="J2").violations == violations


@pytest.mark.parametrize(
    ("house", "staff"),
    [
        ("", ""),
        ("-600 door=1", " (staff were in the relay house)"),
        ("-900 door=1 \n -800 door=0", " (the relay house showed no staff)"),
    ],
)
def test_an_impossible_speed_is_late_detection_or_a_test_by_hand(house, staff):
    played = play(
        PLAIN, f"{house} \n 0 J1=1 \n 0.5 warning=1 \n 3.6 J2=1 \n 6 J1=0 \n 6.5 warning=0 \n 9 J2=0"
    )
    assert (played.story(played.passage), played.passage.speed_kmh) == (["lost-train", "short-warning"], None)
    assert (
        f"3.6 s before the arrival, which is too short for any train: "
        f"it was detected late, or this was a test by hand{staff};" in played.finding("lost-train").message.en
    )


def test_a_train_from_the_side_that_no_approach_describes_is_judged_at_the_road():
    site = overlapping().model_copy()
    crossing = site.crossing[0].model_copy(update={"approach": site.crossing[0].approach[:1]})
    site = type(site)(format=1, section=site.section, crossing=(crossing,))
    played = play(site, "0 J2=1 \n 10 warning=1 \n 40 J1=1 \n 45 J2=0 \n 45.5 warning=0 \n 85 J1=0")
    passage = played.passage
    assert (passage.movement, passage.direction, passage.warning_s) == ("unannounced", "falling", 30.5)


def test_a_train_that_cannot_have_left_yet_is_the_same_when_it_shows_again():
    played = play(PLAIN, PASSED + "55 J2=0 \n 75 J2=1 \n 95 J2=0 \n 900")
    assert (summary(played), played.findings) == ([("rising", "ok")], [])


def test_an_annulment_set_may_lie_wholly_inside_a_block_section():
    track = {"A": (0.19, 0.6), "M": (0.6, 1.4), "R": (0.99, 1.014), "B": (1.4, 1.814)}
    site = site_of(track, {"odd": (0.19, "A", "R"), "even": (1.814, "B", "R")})
    there = "0 A=1 \n 0.5 warning=1 \n 20.5 M=1 \n 25 A=0 \n 40 R=1 \n 46 R=0 \n 46.5 warning=0 \n"
    there += "60.5 B=1 \n 65 M=0 \n 86 B=0 \n"
    back = "200 B=1 \n 200.5 warning=1 \n 221 M=1 \n 225 B=0 \n 240 R=1 \n 246 R=0 \n 246.5 warning=0 \n"
    returns = "400 R=1 \n 400.2 warning=1 \n 410 R=0 \n 410.5 warning=0 \n 900"
    played = play(site, there + back + returns)
    assert [(each.direction, each.warning_s, each.verdict) for each in played.passages] == [
        ("rising", 40, "ok"),
        ("falling", 40, "ok"),
        ("rising", 0.3, "violation"),
    ]
