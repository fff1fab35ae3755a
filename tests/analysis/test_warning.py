"""The warning that a train is owed: 34 s at these crossings, starting within 1 s."""

from pathlib import Path

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.recorder.logs.reader import read_log
from pzsdiag.site.loader import load_site
from tests.support.timetable import at, overlapping, play, with_road_section

DATA = Path(__file__).parent.parent / "data"
PLAIN = overlapping()


def train(warning="0.5 warning=1", arrival=40, end="45.5 warning=0"):
    return f"""
        0          J1=1
        {warning}
        {arrival}  J2=1
        45         J1=0
        {end}
        85         J2=0
    """


def test_a_morning_at_p3376():
    site = load_site(DATA / "p3376.toml")
    results = analyze(site, read_log(DATA / "p3376-morning.csv", site))
    assert [(each.approach, each.warning_s, each.verdict) for each in results.passages] == [
        ("odd", 55.985, "ok"),
        ("even", 34.12, "ok"),
        ("even", 28.42, "violation"),
        ("even", None, "undetermined"),
    ]
    violations = [
        (each.rule, each.measured, each.limit) for each in results.findings if each.verdict == "violation"
    ]
    assert violations == [("late-warning", 6.5, 1), ("short-warning", 28.42, 33.912)]


def test_a_lawful_passage_carries_its_figures():
    played = play(PLAIN, train())
    passage = played.passage
    assert played.findings == []
    assert (passage.verdict, passage.direction, passage.speed_kmh) == ("ok", "rising", 72)
    assert (passage.arrival, passage.cleared, passage.end) == (at(40.5), at(45), at(45.5))
    assert (passage.warning_s, passage.required_s, passage.margin_s, passage.closure_s) == (40, 34, 6, 45)
    figures = {check.rule: (check.measured, check.limit, check.margin) for check in passage.checks}
    expected = {
        "short-warning": (40, 34, 6),
        "late-warning": (0.5, 1, 0.5),
        "early-end": (0, 1, 1),
        "late-end": (0.5, 6, 5.5),
        "overspeed": (72, 75.6, 3.6),
    }
    assert {rule: figures[rule] for rule in expected} == expected


@pytest.mark.parametrize(
    ("warning", "verdict"),
    [
        ("6.5 warning=1", "ok"),
        ("6.501 warning=1", "violation"),
        ("6.5 warning=1 ~0.2", "ok"),
        ("6.6 warning=1 ~0.2", "undetermined"),
        ("6.8 warning=1 ~0.2", "violation"),
        ("0.5 warning=1 \n 20 warning=0 \n 21 warning=1", "violation"),
        ("0.5 warning=1 \n 20 warning=? \n 21 warning=1", "undetermined"),
        ("0.5 warning=1 \n 39 warning=? \n 42 warning=1", "undetermined"),
    ],
)
def test_short_warning(warning, verdict):
    assert play(PLAIN, train(warning)).verdict("short-warning") == verdict


def test_a_finding_says_what_was_measured_and_what_is_required():
    finding = play(PLAIN, train("12.25 warning=1")).finding("short-warning")
    assert (finding.subject, finding.time, finding.priority) == ("X", at(40.5), 1)
    assert finding.message.en == (
        "The warning had lasted 28.3 s when the train reached the road; the design requires at least 34 s."
    )
    assert (
        finding.message.cs
        == "Při příjezdu vlaku na přejezd trvala výstraha 28,3 s; projekt požaduje nejméně 34 s."
    )


def test_the_stricter_of_the_printed_and_the_computed_time_holds():
    printed = overlapping(crossing="printed = { tL = 42 }")
    assert play(printed, train()).finding("short-warning").limit == 41
    lenient = overlapping(crossing="printed = { tL = 20 }")
    assert play(lenient, train("10 warning=1")).finding("short-warning").limit == 34


@pytest.mark.parametrize(
    ("warning", "verdicts"),
    [
        ("40.4 warning=1", ("ok", "violation")),
        ("40.6 warning=1", ("violation", "ok")),
        ("40.6 warning=1 ~0.2", ("ok", "violation")),
        ("5 warning=? \n 44 warning=0", ("ok", "undetermined")),
        ("30 warning=? \n 44 warning=0", ("ok", "violation")),  # It was still off 10 s before the train.
    ],
)
def test_no_warning_replaces_short_warning(warning, verdicts):
    played = play(PLAIN, train(warning))
    assert (played.verdict("no-warning"), played.verdict("short-warning")) == verdicts


def test_with_no_warning_its_time_is_zero():
    played = play(PLAIN, train(warning=""))
    assert played.passage.warning_s == 0
    assert (played.finding("no-warning").measured, played.finding("no-warning").limit) == (0, 34)
    assert played.story(played.passage) == ["late-warning", "no-warning", "road-unprotected"]


@pytest.mark.parametrize(
    ("tzvs", "warning", "verdict"),
    [
        (0, "1 warning=1", "ok"),
        (0, "3 warning=1", "ok"),
        (0, "3.001 warning=1", "violation"),
        (0, "3.1 warning=1 ~0.2", "coarse"),
        (0, "4 warning=1 ~3.5", "coarse"),
        (0, "0.5 warning=? \n 5 warning=1", "undetermined"),
        (0, "4 warning=? \n 5 warning=1", "violation"),
        (0, "-20 manual_close=1 warning=1 \n 5 manual_close=0", "ok"),
        (5, "6 warning=1", "ok"),
        (5, "6.6 warning=1", "violation"),  # It is within 3 s, but leaves the warning short.
    ],
)
def test_late_warning(tzvs, warning, verdict):
    site = overlapping(f"tzvs = {tzvs}")
    timetable = train(warning).replace("J1=1", "J1=1 log.mark=1")
    if "~3.5" in warning:
        timetable = "-50 manual_close=1 warning=1 ~3.5 \n -20 manual_close=0 warning=0 ~3.5 \n" + timetable
    assert play(site, timetable).verdict("late-warning") == verdict


def test_late_warning_fires_at_its_deadline_before_the_train_arrives():
    played = play(PLAIN, "0 J1=1 \n 3.5", also="J2 warning")
    assert played.finding("late-warning").time == at(1)
    assert (played.passage.verdict, played.passage.arrival, played.passage.end) == ("violation", None, None)


def test_a_deadline_after_the_last_row_does_not_fire():
    played = play(PLAIN, "0 J1=1 \n 0.9", also="J2 warning")
    assert (played.findings, played.passage.verdict) == ([], "undetermined")


@pytest.mark.parametrize(
    ("end", "verdict"),
    [
        ("44 warning=0", "ok"),
        ("43.9 warning=0", "violation"),
        ("44.1 warning=0 ~0.2", "coarse"),
        ("45 warning=0 ~0.5", "ok"),
        ("42 warning=? \n 46 warning=0", "undetermined"),
        ("41 J1=? \n 42 warning=0", "undetermined"),
        ("20 warning=0 \n 22 warning=1 \n 45.5 warning=0", "violation"),
    ],
)
def test_early_end(end, verdict):
    assert play(PLAIN, train(end=end)).verdict("early-end") == verdict


def test_the_section_over_the_road_must_be_free_before_the_warning_ends():
    timetable = """
        0    A=1
        0.5  warning=1
        40   R=1
        41   B=1
        45   A=0
        45.5 warning=0
        48   R=0
        85   B=0
    """
    assert play(with_road_section(), timetable).finding("early-end").measured == 2.5


def test_the_warning_of_the_train_before_may_end_during_the_deferral():
    timetable = """
        0    A=1
        5.5  warning=1
        40   R=1
        41   B=1
        45   A=0
        45.8 A=1
        46   R=0
        46.5 warning=0
        51.5 warning=1
        85   B=0
        90   R=1
        91   B=1
        95   A=0
        96   R=0
        96.5 warning=0
        135  B=0
    """
    played = play(with_road_section("tzvs = 5"), timetable)
    assert [passage.verdict for passage in played.passages] == ["ok", "ok"]


@pytest.mark.parametrize("command", ["emergency_open", "traffic_pause"])
def test_an_operators_command_is_shown_beside_the_findings_that_it_explains(command):
    played = play(PLAIN, train(end=f"20 {command}=1 \n 20.3 warning=0 \n 60 {command}=0"))
    assert played.violations == ["early-end", "no-warning", "road-unprotected", "switched-out"]
    assert {finding.commands for finding in played.findings} == {(command,)}
    assert played.passage.commands == (command,)


@pytest.mark.parametrize(
    ("last_rows", "verdict", "findings"),
    [
        ("8.5 warning=0", "undetermined", {"early-end": "undetermined"}),
        ("40 J2=1 \n 42", "undetermined", {}),
        ("40 J2=1 \n 42 J1=? J2=? warning=?", "undetermined", {}),
        ("40 J2=1 \n 45 J1=0", "ok", {}),
    ],
)
def test_a_log_that_ends_before_the_road_is_clear_passes_no_train(last_rows, verdict, findings):
    played = play(overlapping(), f"0 J1=1 \n 0.5 warning=1 \n {last_rows}", also="J2")
    assert (played.passage.verdict, played.verdicts) == (verdict, findings)


@pytest.mark.parametrize(("warning", "priority"), [("8.4 warning=1", 2), ("8.6 warning=1", 1), ("", 1)])
def test_a_late_warning_is_urgent_2_s_after_a_train_at_the_permitted_speed_needed_it(warning, priority):
    assert play(PLAIN, train(warning)).finding("late-warning").priority == priority


def test_a_dark_crossing_says_how_soon_the_train_can_reach_the_road():
    finding = play(PLAIN, "0 J1=1 \n 9", also="J2 warning").finding("late-warning")
    assert finding.priority == 1
    assert finding.message.en.startswith(
        "The warning is still off, and the train can reach the road in 32 s;"
    )


@pytest.mark.parametrize(("end", "verdict"), [(44.5, "ok"), (43.9, "violation")])
def test_older_equipment_may_end_the_warning_when_the_approach_frees(end, verdict):
    timetable = f"0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 45 A=0 \n {end} warning=0 \n 50 R=0 \n 85 B=0"
    assert (
        play(with_road_section(crossing='released_by = "approach"'), timetable).verdict("early-end")
        == verdict
    )


@pytest.mark.parametrize(("end", "verdict"), [(178.5, "ok"), (178.4, "violation")])
def test_a_timer_may_end_the_warning_with_the_sections_still_occupied(end, verdict):
    played = play(
        overlapping(crossing="warning_timeout_s = 180"),
        f"0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n {end} warning=0 \n 300",
    )
    assert played.verdict("early-end") == verdict


@pytest.mark.parametrize(
    ("last_rows", "reason"),
    [
        ("20", "the record ends before the train arrives"),
        ("40 J2=1 \n 42", "the warning was long enough; the record ends before the road is clear"),
        ("40 J2=1 \n 42 J1=? \n 900", "the warning was long enough; data is missing during the passage"),
        (
            "20 J1=0 \n 20.5 warning=0 \n 900",
            "the train did not arrive, and nothing shows whether it backed out",
        ),
    ],
)
def test_an_undetermined_passage_says_why_and_what_did_pass(last_rows, reason):
    passage = play(PLAIN, f"0 J1=1 \n 0.5 warning=1 \n {last_rows}", also="J2").passage
    assert (passage.verdict, passage.reason.en) == ("undetermined", reason)


def test_an_interval_too_wide_for_a_figure_is_told_as_a_range():
    played = play(PLAIN, train("30 warning=1 ~12"))
    assert played.passage.warning_s is None
    assert "had lasted 10 to 23 s" in played.finding("short-warning").message.en


@pytest.mark.parametrize(
    ("again", "violations"),
    [("62 warning=1", []), ("75 warning=1", ["early-end", "short-warning"])],
)
def test_the_warning_of_the_train_ahead_may_end_just_before_a_followers_is_logged(again, violations):
    ahead = "0 A=1 \n 0.5 warning=1 \n 40 R=1 \n 41 B=1 \n 55 A=0 \n 56 R=0 \n 61.4 warning=0 \n 95 B=0"
    follower = f"60 A=1 \n {again} \n 100 R=1 \n 101 B=1 \n 105 A=0 \n 106 R=0 \n 106.5 warning=0 \n 150 B=0"
    assert play(with_road_section(), f"{ahead} \n {follower} \n 200").violations == violations
