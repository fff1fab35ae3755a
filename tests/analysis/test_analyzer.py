"""The analyzer as the server drives it: when results come, restarts, reloads, limits and memory."""

import gc
import re
import tracemalloc
from pathlib import Path

import pytest

from pzsdiag.analysis.analyzer import Analyzer, analyze
from pzsdiag.analysis.catalogue import RULES, coverage, limit_problems
from pzsdiag.analysis.limits import limit_keys
from pzsdiag.analysis.results import Finding
from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, SECOND
from tests.support.analysing import Store, resumed
from tests.support.timetable import at, events_of, overlapping, play, shipped, site_of

PLAIN = overlapping()
LAWFUL = "0 J1=1 \n 0.5 warning=1 \n 40 J2=1 \n 45 J1=0 \n 45.5 warning=0 \n 85 J2=0"
LATE = LAWFUL.replace("0.5 warning=1", "12 warning=1")


def fed(timetable, site=PLAIN):
    analyzer = Analyzer(site)
    analyzer.feed(events_of(site, timetable))
    return analyzer


def second_by_second(analyzer, start, end):
    for second in range(start, end):
        results = analyzer.advance(at(second))
        yield from ((second, each) for each in results.findings + results.passages)


def test_a_lawful_passage_is_reported_when_its_train_arrives_and_when_it_closes():
    reports = [(second, each.verdict, each.end) for second, each in second_by_second(fed(LAWFUL), 0, 120)]
    assert reports == [(41, "ok", None), (48, "ok", at(45.5))]


def test_a_finding_is_reported_as_soon_as_it_is_sure():
    reports = second_by_second(fed(LATE), 0, 120)
    findings = [(second, each) for second, each in reports if isinstance(each, Finding)]
    assert [(second, each.rule, each.priority, each.measured) for second, each in findings] == [
        (4, "late-warning", 2, 1),
        (9, "late-warning", 1, 1),
        (13, "late-warning", 1, 12),
        (41, "short-warning", 1, 28.5),
    ]


def test_a_passage_under_way_is_reported_again_once_its_finding_has_a_figure():
    reports = second_by_second(fed(LATE), 0, 20)
    passage = [each for _, each in reports if not isinstance(each, Finding)][-1]
    assert [check.measured for check in passage.checks if check.rule == "late-warning"] == [12]


def test_a_deadline_waits_for_a_slow_poll():
    slow = fed("0 J1=1 ~5 \n 5.5 warning=1 ~5 \n 60 J2=1 ~5")
    assert "violation" not in {each.verdict for _, each in second_by_second(slow, 0, 70)}


def test_a_change_read_later_than_any_before_puts_a_violation_in_doubt():
    reports = second_by_second(fed("0 battery_v=21 \n 20 battery_v=25 ~19"), 0, 30)
    first, second = (each for _, each in reports)
    assert (first.verdict, second.verdict, second.id) == ("violation", "undetermined", first.id)


def test_it_is_busy_from_the_trigger_until_the_passage_closes():
    analyzer, busy = fed(LAWFUL), []
    for second in (-1, 20, 46, 60):
        analyzer.advance(at(second))
        busy.append(analyzer.busy_since())
    assert busy == [None, at(0), at(0), None]


@pytest.mark.parametrize("second", [2, 8, 20, 42, 44, 47, 60])
def test_a_restart_in_mid_passage_repeats_nothing(second):
    timetable = "-500 mains=0 \n" + LATE
    events, analyzer = events_of(PLAIN, timetable), fed(timetable)
    store = Store()
    store.versions += [each for _, each in second_by_second(analyzer, -600, second + 1)]
    store.findings = {each.id: each for each in store.versions if isinstance(each, Finding)}
    restarted = resumed(PLAIN, analyzer, store, events, at(second))
    assert list(second_by_second(restarted, second + 1, 120)) == list(
        second_by_second(analyzer, second + 1, 120)
    )


def restarted(timetable, second, site=PLAIN):
    analyzer = fed(timetable)
    store = Store().keep(analyzer.advance(at(second)))
    return store, resumed(site, analyzer, store, events_of(PLAIN, timetable), at(second))


def test_a_standing_finding_older_than_the_replay_is_adopted():
    store, analyzer = restarted("0 mains=0 \n 100 mains=? \n 200 mains=0 \n 30000 mains=1", 10000)
    (stored,) = store.standing
    assert analyzer.advance(at(20000)).findings == []
    (urgent,) = analyzer.advance(at(23410)).findings
    (ended,) = analyzer.advance(at(30001)).findings
    assert (urgent.id, urgent.priority, ended.id, ended.ended) == (stored.id, 1, stored.id, at(30000))


def test_a_reload_ends_the_findings_of_what_has_left_the_site():
    other = site_of({"K1": (0.19, 1.014), "K2": (0.99, 1.814)}, {"odd": (0.19, "K1", "K2")})
    _, analyzer = restarted("0 J1.fault=1 gone.link=0 mains=0", 50, other)
    ended = {(each.rule, each.ended) for each in analyzer.advance(at(60)).findings}
    assert ended == {("counter-fault", at(50)), ("link-lost", at(50))}


def test_a_reload_reports_what_a_stricter_limit_finds():
    _, analyzer = restarted("0 battery_v=23", 50, overlapping(crossing="limits = { battery_low_v = 24 }"))
    assert [each.rule for each in analyzer.advance(at(60)).findings] == ["battery-low"]


@pytest.mark.parametrize(
    ("limits", "timetable", "violations"),
    [
        ("warning_s = 41", LAWFUL, ["short-warning"]),
        ("warning_s = 20, warning_delay_s = 15", LATE, []),
        ("late_end_s = 0.4", LAWFUL, ["late-end"]),
        ("long_warning_s = 44", LAWFUL, ["long-warning"]),
        ("overspeed_percent = 50", LAWFUL.replace("40 J2", "35 J2"), []),
        ("axle_mismatch_s = 30", "0 J1.axles_in=1 J1.axles_out=0 J1=0 \n 20 J1.axles_out=1", []),
    ],
)
def test_a_crossing_overrides_a_limit_also_for_its_sections(limits, timetable, violations):
    assert play(overlapping(crossing=f"limits = {{ {limits} }}"), timetable).violations == violations


def test_unknown_and_impossible_limits_are_named():
    site = overlapping(
        crossing="limits = { late_end = 5, raising_s = -1, temperature_min_c = 50, warning_s = 0 }"
    )
    assert limit_problems(site) == [
        "crossing X: limits.late_end: there is no such limit; did you mean late_end_s?",
        "crossing X: limits.raising_s: -1 is impossible; it must be above 0",
        "crossing X: limits.warning_s: 0 is impossible; it must be above 0",
        "crossing X: limits: temperature_min_c must be below temperature_max_c",
    ]


def test_coverage_says_which_rules_run_and_what_the_others_lack():
    covered = coverage(PLAIN, {"J1.occupied", "J2.occupied", "X.warning", "X.door"})["X"]
    assert {"short-warning", "overspeed", "long-warning"} < set(covered.running)
    assert covered.lacking["door-open"] == ("X.card",)
    assert "slow-barrier" not in {*covered.running, *covered.lacking}


def test_the_shipped_sites_between_them_run_every_rule():
    running = set()
    for site in map(shipped, ("p3376", "p7152", "trebivlice")):
        covered = coverage(site, {point for source in site.source for point in source.points})
        running.update(*(each.running for each in covered.values()))
    assert running == set(RULES)


def test_the_manual_lists_every_rule_and_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `([a-z-]+)`[^|]*\| (\d)", page, re.MULTILINE))
    assert listed == {rule.id: str(rule.priority) for rule in RULES.values()}
    assert [key for key in limit_keys() if f"`{key}`" not in page] == []


def test_ids_come_from_times_and_are_safe_in_a_url():
    events = events_of(PLAIN, LATE)
    results = analyze(PLAIN, events)
    assert analyze(PLAIN, [event._replace(seq=7, received=1) for event in events]) == results
    assert all(each.id.isalnum() for each in results.passages + results.findings)


def test_a_baseline_with_no_bad_event_before_it_is_still_no_change():
    events = events_of(PLAIN, LATE)
    marked = [event._replace(baseline=True) if event.time == at(12) else event for event in events]
    assert {each.verdict for each in analyze(PLAIN, marked).findings} == {"undetermined"}


def test_memory_stays_flat():
    analyzer, hour = fed(""), events_of(PLAIN, LATE + "\n 100 mains=0 \n 200 mains=1 \n 300 label.x=1")

    def used_after(hours):
        for number in hours:
            shift = number * HOUR
            analyzer.feed(Event(0, each.point, each.value, each.time + shift) for each in hour)
            analyzer.advance(at(50) + shift)
            analyzer.advance(at(1000) + shift + SECOND // 2)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = used_after(range(100)), used_after(range(100, 400))
    finally:
        tracemalloc.stop()
    assert late - early < 20_000


def test_a_finding_that_one_reload_ends_and_the_next_brings_back_is_a_new_one():
    events, relaxed = (
        events_of(PLAIN, "0 battery_v=21"),
        overlapping(crossing="limits = { battery_low_v = 20 }"),
    )
    store, analyzer = restarted("0 battery_v=21", 50, relaxed)
    store.keep(analyzer.advance(at(60)))
    store.keep(resumed(PLAIN, analyzer, store, events, at(60)).advance(at(70)))
    assert [each.ended for each in store.findings.values()] == [at(50), None]


def test_a_reload_that_relaxes_a_time_ends_its_finding_until_the_new_time_has_passed():
    store, analyzer = restarted(
        "0 warning=1", 1300, overlapping(crossing="limits = { long_warning_s = 2000 }")
    )
    store.keep(analyzer.advance(at(2100)))
    found = [(each.time, each.ended) for each in store.findings.values() if each.rule == "long-warning"]
    assert found == [(at(1200), at(1300)), (at(2000), None)]


def test_a_reload_ends_a_finding_whose_point_is_no_longer_recorded():
    timetable = "0 warning=1 positive=1"
    store, _ = restarted(timetable, 50)
    events = [each for each in events_of(PLAIN, timetable) if each.point != "X.warning"]
    ended = Analyzer.resume(PLAIN, events, at(50), store.standing).advance(at(60)).findings
    assert [(each.rule, each.ended) for each in ended] == [("false-positive-signal", at(50))]
