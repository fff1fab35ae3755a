"""Třebívlice: approaches chosen by the route, signal delays, shunting, and the interlocking table."""

from itertools import combinations

import pytest

from pzsdiag.analysis.rules.routes import exclude
from tests.support.timetable import play, shipped

SITE = shipped("trebivlice")
TRACK = "T1 T2 LK V1-2 1K 2K 3K V3-4 SK V1.plus V2.plus V3.plus V4.plus warning"
TRACK += "".join(f" {route}" for route in SITE.routes)


def at_i1(timetable):
    return play(SITE, timetable, crossing="P9244", also=TRACK)


def departure(lock="0 S1-TK=1", warning="2 warning=1", signal="28 S1.proceed=1"):
    """A train that has stood on track 1 leaves over I1, whose signal delay from S1 is 26 s and tr 3 s."""
    return at_i1(f"""
        -600 1K=1
        {lock}
        {warning}
        {signal}
        40   V1-2=1
        40.3 S1.proceed=0
        50   1K=0
        60   LK=1
        66   V1-2=0
        66.5 warning=0 S1-TK=0
        80
    """)


def test_a_train_held_with_no_route_is_owed_no_warning():
    played = departure()
    (passage,) = played.at("P9244")
    assert (played.findings, passage.approach, passage.verdict) == ([], "I1-4", "ok")
    assert passage.warning_s == pytest.approx(38 + 153 / (60 / 3.6), abs=0.001)


@pytest.mark.parametrize(("warning", "verdict"), [("20 warning=1", "ok"), ("20.1 warning=1", "violation")])
def test_the_warning_is_due_from_the_locking_of_the_route(warning, verdict):
    assert departure(warning=warning).verdict("late-warning") == verdict


@pytest.mark.parametrize(
    ("signal", "verdict"),
    [
        ("25 S1.proceed=1", "ok"),
        ("24.9 S1.proceed=1", "violation"),
        ("1 S1.proceed=1", "violation"),
        ("25.1 S1.proceed=1 ~0.2", "coarse"),
        ("10 S1.proceed=? \n 30 S1.proceed=1", "undetermined"),
    ],
)
def test_early_signal(signal, verdict):
    assert departure(signal=signal).verdict("early-signal") == verdict


def test_a_call_on_has_its_own_delay():
    played = departure(signal="21 S1.call_on=1 \n 41 S1.call_on=0")
    assert (played.findings, played.at("P9244")[0].approach) == ([], "S1 PN")


def test_a_route_that_is_cancelled_releases_the_warning():
    played = at_i1("-600 1K=1 \n 0 S1-TK=1 \n 2 warning=1 \n 20 S1-TK=0 \n 20.5 warning=0 \n 90")
    (passage,) = played.at("P9244")
    assert (played.findings, passage.arrival, passage.verdict) == ([], None, "ok")


def test_a_passage_keeps_its_approach_when_the_route_releases_behind_the_train():
    timetable = """
        -600 1K=1
        -50  S1-TK=1
        0    V1-2=1
        1    P9243.warning=1
        13   LK=1
        16   V1-2=0 S1-TK=0
        31   T2=1
        34   LK=0
        40   T1=1
        43   T2=0 P9243.warning=0
        120  T1=0
    """
    (passage,) = play(SITE, timetable, also="T1 3K").at("P9243")
    assert (passage.approach, passage.verdict) == ("TT10-2", "ok")


def test_a_train_beyond_a_switch_that_leads_elsewhere_does_not_count():
    assert at_i1("-100 V3.plus=0 \n 0 S1-TK=1 \n 10 SK=1 \n 100").at("P9244") == []


@pytest.mark.parametrize(
    ("warning", "violations"),
    [
        ("3 warning=1", []),
        ("3.1 warning=1", ["late-warning"]),
        ("", ["late-warning", "no-warning", "road-unprotected", "unrouted-movement"]),
    ],
)
def test_shunting_with_no_route_owes_only_a_prompt_warning(warning, violations):
    played = at_i1(
        f"-600 1K=1 \n 0 V1-2=1 \n {warning} \n 10 1K=0 \n 60 LK=1 \n 70 V1-2=0 \n 71 warning=0 \n 90"
    )
    assert (played.violations, played.at("P9244")[0].approach) == (violations, None)


def test_the_tables_four_rules_exclude_what_they_name_and_no_more():
    def excluded(one, other):
        return exclude(SITE, SITE.routes[one], SITE.routes[other])

    assert excluded("L-1K", "L-2K")
    assert excluded("L-1K", "S1-TK")
    assert excluded("L-1K", "S-1K")
    assert excluded("L-1K", "Se2-1K")
    assert not excluded("Se1-1K", "Se2-1K")
    assert not excluded("L-1K", "L1-TK")
    assert not excluded("L-1K", "S-2K")
    # Twelve routes in each throat exclude each other, and on each track three opposing pairs do.
    assert sum(excluded(*pair) for pair in combinations(SITE.routes, 2)) == 2 * 66 + 3 * 3


@pytest.mark.parametrize(
    ("then", "verdict"),
    [
        ("0 S-1K=1 \n 1 L-1K=0", "ok"),
        ("0 S-1K=1 \n 1.1 L-1K=0", "violation"),
        ("0 S-2K=1", "ok"),
        ("0 S-1K=1 \n 0.5 L-1K=? \n 9 L-1K=0", "undetermined"),
    ],
)
def test_route_conflict(then, verdict):
    assert play(SITE, f"-50 L-1K=1 \n {then} \n 20").verdict("route-conflict") == verdict


@pytest.mark.parametrize(
    ("then", "verdict"),
    [
        ("1 L.proceed=0", "ok"),
        ("1.1 L.proceed=0", "violation"),
        ("0.5 L.proceed=? \n 9 L.proceed=0", "undetermined"),
    ],
)
def test_route_switch(then, verdict):
    played = play(SITE, f"-50 L-1K=1 \n -48 L.proceed=1 \n 0 V2.plus=0 \n {then} \n 20")
    assert played.verdict("route-switch") == verdict


@pytest.mark.parametrize(
    ("then", "verdict"),
    [
        ("41 S-1K=1", "ok"),
        ("40.9 S-1K=1", "violation"),
        ("40.9 Se2-1K=1", "violation"),
        ("20 S-2K=1", "ok"),
        ("20 1K=0 \n 30 S-1K=1", "ok"),
        ("-1 1K=? \n 40.9 S-1K=1", "undetermined"),
    ],
)
def test_early_release(then, verdict):
    played = play(SITE, f"-90 L-1K=1 \n 0 1K=1 \n 8 L-1K=0 \n {then} \n 60")
    assert played.verdict("early-release") == verdict


@pytest.mark.parametrize(("end", "verdict"), [(1, "ok"), (1.1, "violation")])
def test_a_switch_in_both_positions(end, verdict):
    assert play(SITE, f"0 V1.minus=1 \n {end} V1.plus=0 \n 9").verdict("contradiction") == verdict


def test_a_signal_that_stays_clear_keeps_its_released_route():
    played = at_i1("0 L-1K=1 \n 1 L.proceed=1 \n 10 L-1K=0 \n 20 V1.plus=0 \n 60")
    assert (played.violations, played.finding("route-switch").subject) == (["route-switch"], "L-1K")


def test_a_conflict_in_the_last_row_is_in_doubt():
    assert at_i1("0 L-1K=1 \n 10 L-2K=1").verdicts == {"route-conflict": "undetermined"}
