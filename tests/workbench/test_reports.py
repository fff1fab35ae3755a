import hashlib
import html
import re
import tomllib
from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Results
from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, MINUTE
from pzsdiag.logs.reading.description import FileDescription
from pzsdiag.logs.report import log_report as report_of_log
from pzsdiag.reports.printable.chapter import MOST_STORIES
from pzsdiag.reports.printable.gathering import Excerpts, Gaps
from pzsdiag.reports.printable.page import render_report
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.virtual import plantable, simulate
from pzsdiag.site.model import Site
from tests.support import morning
from tests.support.simulated import shipped_site


def words_of(page):
    body = re.sub(r"<style>.*</style>|<[^>]+>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(body).split())


def log_report(site, results, events, language="en", name="log.csv"):
    file = FileDescription(name=name, sha256="", size=0)
    span = {"start": events[0].time, "end": events[-1].time}
    log = SimpleNamespace(
        events=lambda: events, files=(file,), remarks=[], points={each.point for each in events}, **span
    )
    return render_report(report_of_log(site, log, results), language)


def test_analyze_writes_the_report_with_its_diagrams_as_one_file(cli, tmp_path):
    cli("analyze", morning.SITE_FILE, morning.LOG_FILE, "--html", tmp_path / "report.html")

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    words = words_of(page)
    assert page.count('class="timing"') == 4
    assert "tL = 34.912 s" in words
    assert "99.3 % of the time" in words
    assert "2026-03-02 07:09:50 2026-03-02 07:10:20 30 s" in words
    assert re.search(r"Late warning .{,60} likely cause", words)
    assert "06:50:06.50 −28.4 s Crossing P3376: the warning starts" in words
    assert "Section BC5-J2: free" in words
    assert hashlib.sha256(morning.LOG_FILE.read_bytes()).hexdigest() in words
    assert "Author Position Date Signature" in words
    assert "Simulated" not in words
    assert 'http-equiv="Content-Security-Policy"' in page
    assert not re.search(r"<script|\ssrc=|href=\"(?!data:)", page)


BARRIER_SITE = """
format = 1
section = [{ id = "A", km = [0.2, 1.01] }, { id = "B", km = [0.99, 1.8] }]
[[crossing]]
id = "P1"
type = "PZS 3ZBI"
km = 1
edges = [0.997, 1.003]
printed = { tL = 40 }
barriers = { entry = ["Z"] }
approach = [{ id = "up", start_km = 0.2, speeds = "60", trigger = "A", arrival = "B" }]
"""
BARRIER_LOG = """
09:50:00 A.occupied=0 B.occupied=0 P1.warning=0 P1.barrier.all.up=1 P1.barrier.all.down=0
09:50:00 P1.mains=1 P1.failure=0
09:55:00 P1.mains=0
10:00:00 A.occupied=1
10:00:01 P1.warning=1
10:00:21 P1.barrier.all.up=0
10:00:29 P1.barrier.all.down=1
10:00:29.02 P1.barrier.all.down=0
10:00:29.04 P1.barrier.all.down=1
10:00:47.4 B.occupied=1
10:00:55 A.occupied=0
10:00:55.5 P1.barrier.all.down=0
10:01:02 P1.barrier.all.up=1 P1.warning=0
10:01:50 B.occupied=0
10:05:00 P1.mains=1
"""


def test_the_report_gives_what_an_investigator_works_out():
    site, events = Site.model_validate(tomllib.loads(BARRIER_SITE)), []
    for clock, *changes in map(str.split, BARRIER_LOG.strip().splitlines()):
        for point, value in (change.split("=") for change in changes):
            events.append(
                Event(len(events), point, int(value), morning.at(clock), baseline=clock == "09:50:00")
            )

    words = words_of(log_report(site, analyze(site, events), events))

    for line in (
        "Trigger: A occupied 10:00:00 The warning starts 10:00:01 The train reaches the road 10:00:47.8",
        "against tL − tr 46.8 s 39 s +7.8 s ok",
        "against the table's tL 46.8 s 40 s +6.8 s",
        "Pre-ringing, all barriers 20.0 s",
        "Lowering, all barriers 8.0 s",
        "From down to the arrival, all barriers 18.8 s",
        "60 km/h permitted 60 km/h",
        "Faults beforehand: Mains lost (P1, since 2026-03-02 09:55:",
        "no failure state; emergency state: no data",
    ):
        assert line in words


@pytest.mark.parametrize(
    ("record", "lines"),
    [
        (
            "lochovice-P597",
            [
                "Začátek výstrahy 16:19:09 Příjezd vlaku na přejezd 16:20:18",
                "proti tL z tabulky přejezdu 69 s 43,8 s +25 s",
                "Od začátku výstrahy do sklopení, závora Z (32 až 34 s) 33 s",
                "Od sklopení do příjezdu, závora Z při příjezdu není dole nevyhovuje",
            ],
        ),
        (
            "lochovice-P557",
            [
                "Úsek na přejezdu je příliš dlouhý",
                "nelze určit 1",
                "Příjezd vlaku na přejezd 16:15:20 až 16:16:51",
                "Od sklopení do příjezdu, závora Z nelze určit",
            ],
        ),
        ("olomouc-P7519", ["nejméně 43 s", "Záznam bodu P7519.warning se opožďuje o 3 až 5 s"]),
    ],
)
def test_the_report_of_a_real_record(cli, tmp_path, record, lines):
    folder, report = morning.SITE_FILE.parent / "records" / record, tmp_path / "report.html"

    cli("analyze", folder / "site.toml", folder / "log.csv", "--lang", "cs", "--html", report)

    words = words_of(report.read_text(encoding="utf-8"))
    assert [line for line in lines if line not in words] == []


def test_the_czech_report_is_czech_throughout():
    words = words_of(log_report(morning.site(), morning.results(), morning.events(), "cs"))

    assert "tL = 34,912 s" in words
    assert "2. 3. 2026 06:50:00" in words
    assert not re.search(r"\b(the|of|violation|Passage)\b", words)


def test_the_logs_name_stays_text():
    name = '"<script>.csv'
    for events in (morning.events(), [Event(1, "elsewhere.warning", 0, 0)]):
        assert "<script>" not in log_report(morning.site(), Results(), events, name=name)


def test_a_crossing_whose_warning_was_not_recorded_is_not_called_sound():
    events = [event for event in morning.events() if event.point != "P3376.warning"]

    words = words_of(log_report(morning.site(), Results(), events))

    assert "0 % of the time" in words
    assert "No violation" not in words


def test_a_report_with_only_doubts_says_that_nothing_is_proven():
    doubted = [each for each in morning.results().passages if each.verdict == "undetermined"]

    words = words_of(log_report(morning.site(), Results(doubted), morning.events()))

    assert "No violation is proven, but some cases cannot be decided" in words


def test_the_gravest_troubles_get_the_diagrams_and_the_rest_are_counted():
    grave = next(finding for finding in morning.results().findings if finding.rule == "short-warning")
    minor = [
        replace(grave, id=str(n), rule="door-open", priority=3, time=grave.time - HOUR + n * MINUTE)
        for n in range(30)
    ]

    page = log_report(morning.site(), Results([], [*minor, grave]), morning.events())

    assert page.count('class="timing"') == MOST_STORIES
    assert "✕ Short warning" in page
    assert "Troubles without one: 11." in words_of(page)


def test_every_fault_at_every_shipped_crossing_can_be_reported():
    site = shipped_site()
    record = simulate(site, 0.15, Timetable(pause_s=(20, 40), faults=plantable(site), lawful_between=0))
    events = observe(record, Observer(polling=True, outages_per_day=20, seed=1)).events
    results = analyze(site, events)

    page = log_report(site, results, events, "cs")

    assert len({finding.rule for finding in results.findings}) > 20
    assert all(crossing in page for crossing in site.crossings)
    assert "None" not in words_of(page)


_MOMENTS = st.integers(0, 30)
_CHANGES = st.dictionaries(st.tuples(_MOMENTS, st.sampled_from("abc")), st.sampled_from([0, 1, None]))


def _point_by_point(changes):
    """Not in time order, as events from several sources are not."""
    return sorted(
        (Event(0, point, value, time) for (time, point), value in changes.items()),
        key=lambda e: (e.point, e.time),
    )


@given(_CHANGES, st.lists(st.tuples(_MOMENTS, _MOMENTS).map(sorted), max_size=5).map(sorted))
def test_excerpts_hold_what_filtering_the_whole_log_would_give(changes, intervals):
    events, excerpts = _point_by_point(changes), Excerpts(intervals)
    for event in events:
        excerpts.add(event)

    for (start, end), timeline in zip(intervals, excerpts.timelines(30), strict=True):
        assert timeline.initial == {event.point: event for event in events if event.time < start}
        assert set(timeline.events) == {event for event in events if start <= event.time < end}


@given(_CHANGES, _MOMENTS, _MOMENTS)
def test_the_missed_time_is_that_of_checking_every_moment(changes, start, observed_until):
    events, gaps = _point_by_point(changes), Gaps("a", ["b"])
    for event in events:
        gaps.add(event)
    needed = {"a"} | {event.point for event in events if event.point == "b"}

    def is_missed(time):
        state = {event.point: event.value for event in events if event.time <= time}
        return time >= observed_until or any(state.get(point) is None for point in needed)

    assert gaps.within(start, 31, observed_until).missed == sum(map(is_missed, range(start, 31)))


def test_first_values_at_rest_stand_in_the_appendix():
    words = words_of(log_report(morning.site(), morning.results(), morning.events()))

    told, appendix = words.split("Appendix: what the report rests on")
    assert re.search(r"Points whose record begins: 3 .* BC5-J2: occupied \(first value\)", told)
    assert "free (first value)" not in told
    assert re.search(r"Opening states .* 07:10:20 .*Section BC5-J1: free", appendix)


def test_a_long_list_of_passages_follows_the_troubles_in_the_appendix():
    results = morning.results()
    ordinary = [replace(results.passages[0], id=str(n)) for n in range(30)]
    many = Results([*results.passages, *ordinary], results.findings)

    for shown, is_in_front in ((results, True), (many, False)):
        told, appendix = words_of(log_report(morning.site(), shown, morning.events())).split("Appendix:")
        head = "Time Approach Speed Warning Required"
        assert (head in told, head in appendix) == (is_in_front, not is_in_front)
