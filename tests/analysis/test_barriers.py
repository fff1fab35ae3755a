"""Entry barrier A may start down after 18 s and exit barrier C after 24.84 s; each has 10 s."""

import pytest

from tests.support.timetable import BARRIERS, at, play, with_road_section

GATED = with_road_section(design=BARRIERS, crossing='barriers = { entry = ["A"], exit = ["C"] }')
LAWFUL = {
    "a_leaves": "19 barrier.A.up=0",
    "a_down": "27 barrier.A.down=1",
    "c_leaves": "26 barrier.C.up=0",
    "a_rises": "66.5 barrier.A.down=0",
    "a_up": "73 barrier.A.up=1",
    "end": "73.5 warning=0",
}


def passage(**changed):
    lines = "\n".join((LAWFUL | changed).values())
    return play(
        GATED,
        f"""
        0    A=1
        0.5  warning=1
        34   barrier.C.down=1
        60   R=1
        61   B=1
        65   A=0
        66   R=0
        66.5 barrier.C.down=0
        73   barrier.C.up=1
        200  B=0
        {lines}
        """,
    )


def test_a_lawful_passage_carries_the_time_of_each_movement():
    played = passage()
    times = {check.detail: check.measured for check in played.passage.checks if check.rule == "slow-barrier"}
    assert (played.findings, played.passage.verdict) == ([], "ok")
    assert times == {"A lowering": 8, "C lowering": 8, "A raising": 6.5, "C raising": 6.5}


def test_the_warning_may_also_end_as_the_barriers_start_up():
    assert passage(end="66.4 warning=0").findings == []


@pytest.mark.parametrize(
    ("changed", "verdict"),
    [
        ({"a_leaves": "18.5 barrier.A.up=0"}, "ok"),
        ({"a_leaves": "18.4 barrier.A.up=0"}, "violation"),
        ({"c_leaves": "25.34 barrier.C.up=0"}, "ok"),
        ({"c_leaves": "25.3 barrier.C.up=0"}, "violation"),
        ({"a_leaves": "18.6 barrier.A.up=0 ~0.2"}, "coarse"),
        ({"gap": "5 warning=? \n 6 warning=1"}, "undetermined"),
        ({"falls": "-100 barrier.A.up=0 \n -95 barrier.A.up=1"}, "violation"),
        ({"bounces": "74 barrier.A.up=0 \n 74.2 barrier.A.up=1"}, "ok"),
    ],
)
def test_short_prering(changed, verdict):
    assert passage(**changed).verdict("short-prering") == verdict


@pytest.mark.parametrize(
    ("changed", "verdict"),
    [
        ({"a_down": "29 barrier.A.down=1"}, "ok"),
        ({"a_down": "29.1 barrier.A.down=1"}, "violation"),
        ({"a_down": "29.1 barrier.A.down=1 ~0.2"}, "coarse"),
        ({"a_down": "25 barrier.A.down=? \n 31 barrier.A.down=1"}, "undetermined"),
        ({"a_up": "78.5 barrier.A.up=1", "end": "79 warning=0"}, "ok"),
        ({"a_up": "78.6 barrier.A.up=1", "end": "79 warning=0"}, "violation"),
        ({"a_up": ""}, "violation"),
        ({"a_rises": "", "a_up": ""}, "violation"),
    ],
)
def test_slow_barrier(changed, verdict):
    assert passage(**changed).verdict("slow-barrier") == verdict


def test_a_barrier_that_sticks_is_reported_when_its_limit_passes():
    timetable = "0 A=1 \n 0.5 warning=1 \n 19 barrier.A.up=0 \n 30"
    finding = play(GATED, timetable, also="R B barrier.A.down").finding("slow-barrier")
    assert (finding.time, finding.detail, finding.limit) == (at(29), "A lowering", 10)


@pytest.mark.parametrize(
    "reversal", ["27 warning=0 \n 35 barrier.A.up=1", "35 barrier.A.up=1 \n 35.5 warning=0"]
)
def test_a_movement_that_the_warning_reverses_is_not_judged(reversal):
    timetable = f"0 manual_close=1 warning=1 \n 19 barrier.A.up=0 \n 27 manual_close=0 \n {reversal} \n 100"
    assert play(GATED, timetable, also="A R B barrier.A.down").findings == []


@pytest.mark.parametrize(
    ("changed", "verdict"),
    [
        ({"a_down": "45.5 barrier.A.down=1"}, "ok"),
        ({"a_down": "45.6 barrier.A.down=1"}, "violation"),
        ({"a_rises": "65.1 barrier.A.down=0"}, "ok"),
        ({"a_rises": "64.9 barrier.A.down=0"}, "violation"),
        ({"gap": "62 barrier.A.down=? \n 63 barrier.A.down=1"}, "undetermined"),
    ],
)
def test_barrier_not_down(changed, verdict):
    assert passage(**changed).verdict("barrier-not-down") == verdict


@pytest.mark.parametrize(("end", "verdict"), [("79 warning=0", "ok"), ("79.1 warning=0", "violation")])
def test_a_late_end_is_counted_from_when_the_barriers_are_up(end, verdict):
    assert passage(end=end).verdict("late-end") == verdict


@pytest.mark.parametrize(
    ("end", "verdict"),
    [
        ("1 barrier.A.down=0", "ok"),
        ("1.1 barrier.A.down=0", "violation"),
        ("0.5 barrier.A.down=? \n 5 barrier.A.down=0", "undetermined"),
    ],
)
def test_contradiction(end, verdict):
    played = play(GATED, f"0 barrier.A.down=1 \n {end} \n 90", also="barrier.A.up")
    assert played.verdicts == ({} if verdict == "ok" else {"contradiction": verdict})


@pytest.mark.parametrize(
    ("changed", "doubts"),
    [
        (
            {"a_leaves": "2 barrier.A.up=? \n 10 barrier.A.up=0"},
            {"short-prering": "A", "slow-barrier": "A lowering"},
        ),
        ({"a_rises": "66.2 barrier.A.down=? \n 72 barrier.A.down=0"}, {"slow-barrier": "A raising"}),
        ({"gap": "2 barrier.A.up=? \n 10 barrier.A.up=1"}, {}),
        ({"gap": "40 barrier.A.up=? \n 50 barrier.A.up=0"}, {}),
    ],
)
def test_a_movement_that_began_out_of_sight_does_not_pass(changed, doubts):
    played = passage(**changed)
    assert {finding.rule: finding.detail for finding in played.findings} == doubts
    assert played.passage.verdict == ("undetermined" if doubts else "ok")


@pytest.mark.parametrize(
    ("end", "violations"), [("83.9 warning=0 barrier.A.down=0", []), ("", ["slow-barrier"])]
)
def test_a_barrier_that_stays_down_under_lights_that_wait_for_it(end, violations):
    played = passage(a_rises="", a_up="90 barrier.A.up=1" if end else "", end=end)
    assert played.violations == violations


def test_a_log_may_end_with_the_barrier_leaving_the_top():
    played = play(GATED, "0 A=1 \n 0.5 warning=1 \n 5 barrier.A.up=0", also="R B")
    assert played.violations == ["short-prering"]
