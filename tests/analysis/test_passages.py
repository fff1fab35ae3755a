"""Every kind of passage, on sites that give only kilometres."""

import pytest

from tests.support.timetable import at, overlapping, play, site_of, with_road_section

PLAIN, SEPARATE = overlapping(), with_road_section()
FIRST_TRAIN = """
    0    J1=1
    0.5  warning=1
    40   J2=1
    45   J1=0
    45.5 warning=0
"""


def summary(played):
    return [(passage.approach, passage.warning_s, passage.verdict) for passage in played.passages]


@pytest.mark.parametrize(
    "leaving",
    [
        "41 B=1 \n 45 A=0 \n 46 R=0",
        "41 B=1 \n 45.5 R=0 \n 46.4 A=0",
        "39.5 B=1 \n 45 A=0 \n 46 R=0",
        "39.2 A=0 \n 45 R=0 \n 45.9 B=1",
        "40 B=1 A=0 ~0.5 \n 46 R=0",
    ],
)
def test_a_train_leaving_through_the_opposite_approach_is_no_new_train(leaving):
    played = play(
        SEPARATE, f"0 A=1 \n 0.5 warning=1 \n 40 R=1 \n {leaving} \n 46.5 warning=0 \n 85 B=0 \n 200"
    )
    assert (summary(played), played.findings) == ([("odd", 40, "ok")], [])


def test_a_train_may_stand_for_hours_as_it_leaves():
    played = play(PLAIN, FIRST_TRAIN + "20000 J2=0 \n 20100")
    assert (summary(played), played.findings) == ([("odd", 40, "ok")], [])


@pytest.mark.parametrize(
    ("warning", "second", "violations"),
    [
        ("60.5 warning=1", ("odd", 40, "ok"), []),
        ("70.5 warning=1", ("odd", 30, "violation"), ["late-warning", "road-unprotected", "short-warning"]),
        ("", ("odd", 0, "violation"), ["late-warning", "no-warning", *["road-unprotected"] * 2]),
        (
            "60.5 warning=1 \n 90 warning=0",
            ("odd", 0, "violation"),
            ["early-end", "no-warning", "road-unprotected"],
        ),
    ],
)
def test_a_train_follows_before_the_first_has_left(warning, second, violations):
    following = f"60 J1=1 \n {warning} \n 85 J2=0 \n 100 J2=1 \n 105 J1=0 \n 105.5 warning=0 \n 145 J2=0"
    played = play(PLAIN, FIRST_TRAIN + following)
    assert (summary(played), played.violations) == ([("odd", 40, "ok"), second], violations)


def test_a_train_follows_so_closely_that_its_trigger_never_becomes_free():
    timetable = """
        0    A=1
        0.5  warning=1
        40   R=1
        41   B=1
        46   R=0
        85   B=0
        90   R=1
        91   B=1
        95   A=0
        96   R=0
        96.5 warning=0
        135  B=0
    """
    played = play(SEPARATE, timetable)
    assert (summary(played), played.findings) == ([("odd", 40, "ok"), ("odd", 90, "ok")], [])


@pytest.mark.parametrize(
    ("warning", "back"),
    [
        ("160.5 warning=1", ("even", 40, "ok")),
        ("190.5 warning=1", ("even", 10, "violation")),
        ("", ("even", 0, "violation")),
    ],
)
def test_a_train_stops_beyond_the_road_and_comes_back(warning, back):
    returning = f"{warning} \n 200 J1=1 \n 205 J2=0 \n 205.5 warning=0 \n 245 J1=0 \n 300"
    assert summary(play(PLAIN, FIRST_TRAIN + returning)) == [("odd", 40, "ok"), back]


@pytest.mark.parametrize(
    ("site", "timetable"),
    [
        (PLAIN, "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 70 J2=0 \n 130 J1=0 \n 130.5 warning=0"),
        (PLAIN, "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 70 J2=0 \n 70.5 warning=0 \n 130 J1=0"),
        (SEPARATE, "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 70 R=0 \n 130 A=0 \n 130.5 warning=0"),
        (
            SEPARATE,
            "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 60 B=0 \n 70 R=0 \n 130 A=0 \n 130.5 warning=0",
        ),
    ],
)
def test_a_train_reverses_on_the_road(site, timetable):
    played = play(site, timetable + "\n 200", also=" ".join(site.sections))
    assert (summary(played), played.findings) == ([("odd", 40, "ok")], [])


def test_a_second_train_on_the_other_track_holds_the_warning():
    sections = {"J1": (0.19, 1.014), "J2": (0.99, 1.814), "K1": (0.19, 1.014), "K2": (0.99, 1.814)}
    site = site_of(sections, {"one": (0.19, "J1", "J2"), "two": (1.814, "K2", "K1")})
    trains = "0 J1=1 \n 0.5 warning=1 \n 30 K2=1 \n 40 J2=1 \n 45 J1=0 \n"
    trains += "70 K1=1 \n 75 K2=0 \n 85 J2=0 \n 115 K1=0 \n"
    assert summary(play(site, trains + "75.5 warning=0")) == [("one", 40, "ok"), ("two", 70, "ok")]
    too_soon = play(site, trains + "45.5 warning=0")
    assert [too_soon.story(passage) for passage in too_soon.passages] == [
        [],
        ["early-end", "no-warning", "road-unprotected"],
    ]


@pytest.mark.parametrize("recorded", [True, False])
def test_sections_between_trigger_and_arrival_need_not_be_named_or_recorded(recorded):
    sections = {"A": (0.19, 0.5), "M": (0.5, 0.99), "R": (0.99, 1.014), "B": (1.014, 1.814)}
    site = site_of(sections, {"odd": (0.19, "A", "R"), "even": (1.814, "B", "R")})
    there = "0 A=1 \n 0.5 warning=1 \n 20 A=0 \n 40 R=1 \n 41 B=1 \n 46 R=0 \n 46.5 warning=0 \n 85 B=0 \n"
    back = "200 B=1 \n 200.5 warning=1 \n 240 R=1 \n 245 B=0 \n 246 R=0 \n"
    back += "246.5 warning=0 \n 266 A=1 \n 286 A=0 \n"
    middle = "15 M=1 \n 45 M=0 \n 241 M=1 \n 271 M=0" if recorded else ""
    played = play(site, there + back + middle)
    assert (summary(played), played.findings) == ([("odd", 40, "ok"), ("even", 40, "ok")], [])


def test_a_warning_that_ends_while_the_train_is_between_sections_ends_early():
    site = site_of({"A": (0.19, 0.25), "R": (0.99, 1.014)}, {"odd": (0.19, "A", "R")})
    played = play(site, "0 A=1 \n 0.5 warning=1 \n 8 A=0 \n 20 warning=0 \n 40 R=1 \n 46 R=0 \n 60")
    assert played.violations == ["early-end", "no-warning", "road-unprotected"]


def test_a_train_that_its_trigger_missed_is_still_judged():
    played = play(SEPARATE, "40 R=1 \n 41 B=1 \n 46 R=0 \n 85 B=0", also="A warning")
    assert (summary(played), played.violations) == (
        [(None, 0, "violation")],
        ["no-warning", "road-unprotected"],
    )


def test_one_of_two_overlapping_sections_alone_shows_no_arrival():
    played = play(PLAIN, "0 J2=1 \n 0.5 warning=1 \n 45 J2=0 \n 45.5 warning=0 \n 90")
    assert (played.passage.arrival, played.passage.verdict, played.violations) == (None, "undetermined", [])


def test_two_sections_occupied_in_one_read_have_no_order():
    played = play(PLAIN, "0 J1=1 J2=1 ~0.1 \n 0.5 warning=1 \n 60 J1=0 J2=0 ~0.1 \n 60.5 warning=0 \n 90")
    assert (played.violations, played.passage.verdict) == ([], "undetermined")


@pytest.mark.parametrize("points", ["J1=?", "J2=?", "warning=?", "J1=? J2=? warning=?"])
@pytest.mark.parametrize(("start", "end"), [(-5, 10), (-5, 42), (10, 42), (35, 50), (35, 100), (42, 50)])
def test_no_outage_turns_a_lawful_train_into_a_violation(points, start, end):
    changes = {"J1": (0, 45), "J2": (40, 85), "warning": (0.5, 45.5)}
    lines = [f"{start} {points}", "200"]
    for name, (on, off) in changes.items():
        lost = f"{name}=?" in points
        lines += [
            f"{time} {name}={value}"
            for time, value in ((on, 1), (off, 0))
            if not (lost and start < time < end)
        ]
        lines += [f"{end} {name}={int(on < end < off)}"] * lost
    played = play(PLAIN, "\n".join(lines))
    assert played.violations == []
    if start < 40 < end and ("J2" in points or "warning" in points):
        assert "ok" not in {passage.verdict for passage in played.passages}


def test_a_train_that_was_leaving_when_the_data_began_is_not_taken_for_an_arrival():
    following = "60 J1=1 \n 60.5 warning=1 \n 85 J2=0 \n 100 J2=1 \n 105 J1=0 \n 105.5 warning=0 \n 145 J2=0"
    played = play(PLAIN, "0 J1=? J2=? \n 50 J1=0 J2=1 \n" + following)
    assert (summary(played), played.findings) == ([("odd", 40, "ok")], [])


def test_a_passage_that_is_open_at_the_end_of_a_log_is_listed_with_what_is_known():
    passage = play(PLAIN, "0 J1=1 \n 0.5 warning=1 \n 40 J2=1").passage
    assert (passage.warning_s, passage.arrival, passage.cleared, passage.end) == (40, at(40.5), None, None)


def test_an_arrival_is_still_judged_after_the_sections_were_out_of_sight():
    timetable = "0 J1=1 \n 12 warning=1 \n 20 J1=? J2=? \n 25 J1=1 J2=0 \n"
    timetable += "40 J2=1 \n 45 J1=0 \n 45.5 warning=0 \n 85"
    assert play(overlapping(), timetable).passage.warning_s == 28.5
