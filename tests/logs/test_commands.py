"""`pzsdiag analyze` and `pzsdiag export`, as a user runs them."""

import io
import json
import os
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pzsdiag.analysis.results import Check, Passage, Results
from pzsdiag.cli import terminal
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import DAY, HOUR, format_time, parse_time
from pzsdiag.logs.reading.reader import LogFile, open_logs, read_log
from pzsdiag.logs.summary import LogSummary
from pzsdiag.logs.writer import write_log
from pzsdiag.recorder.journal import Journal
from pzsdiag.recorder.schema import HORIZON
from pzsdiag.reports.caveats import Caveats
from tests.support.commands import PZSDIAG
from tests.support.logs import MORNING, SITE, SITE_FILE, morning_rows, save_csv, site_with

START = parse_time("2026-03-02T06:00:00Z")


def record(folder, events):
    with closing(Journal(folder)) as journal:
        journal.append(events, [], {HORIZON: events[-1].time})
    return folder


def test_the_morning_log_gives_its_known_figures(cli):
    outcome = cli("analyze", SITE_FILE, MORNING, "--json")
    passages, findings = outcome.json()["passages"], outcome.json()["findings"]
    assert (outcome.status, outcome.err) == (1, "")
    assert [passage["verdict"] for passage in passages] == ["ok", "ok", "violation", "undetermined"]
    assert [passage["warning_s"] for passage in passages] == pytest.approx([56.0, 34.1, 28.4, None], abs=0.05)
    assert passages[0]["arrival"].startswith("2026-03-02T06:10:56.")
    assert passages[0]["arrival"].endswith("+01:00")
    violations = {finding["rule"]: finding for finding in findings if finding["verdict"] == "violation"}
    assert violations.keys() == {"short-warning", "late-warning"}
    assert violations["short-warning"]["limit"] == pytest.approx(33.912)


def test_the_summary_puts_the_cause_first_under_its_passage(cli):
    lines = [" ".join(line.split()) for line in cli("analyze", SITE_FILE, MORNING).out.splitlines()]
    row = lines.index("2026-03-02 06:50:00 P3376 even 06:50:34 28.4 s 33.9 s -5.5 s VIOLATION")
    assert lines[row + 1].startswith("06:50:01 VIOLATION late-warning (likely cause): ")
    assert lines[row + 2].startswith("06:50:34 VIOLATION short-warning: ")
    assert "Passages: 4 (ok 2, violation 1, undetermined 1)" in lines


def test_the_summary_says_what_the_log_cannot_show(cli, tmp_path):
    rows = [row for row in morning_rows() if row[1] != "P3376.warning"]
    out = cli("analyze", SITE_FILE, save_csv(tmp_path / "log.csv", rows)).out
    assert "P3376: warning times are NOT checked, as the log lacks P3376.warning." in out
    assert "mains-lost" in out
    assert "NOT checked" not in cli("analyze", SITE_FILE, MORNING).out


def test_the_summary_speaks_czech(cli):
    assert "28,4 s" in cli("analyze", SITE_FILE, MORNING, "--lang", "cs").out


def test_the_summary_survives_a_console_with_no_czech_letters():
    command = [*PZSDIAG, "analyze", SITE_FILE, MORNING, "--lang", "cs"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert (b"28,4 s" in done.stdout, done.stderr) == (True, b"")


def test_a_long_summary_lists_passages_that_are_ok_only_on_request(cli, tmp_path):
    header, *train = morning_rows()[:10]
    rows = [[format_time(parse_time(row[0]) + hour * HOUR), *row[1:]] for hour in range(101) for row in train]
    path = save_csv(tmp_path / "log.csv", [header, *rows])
    assert cli("analyze", SITE_FILE, path).out.count("56.0 s") == 0
    assert cli("analyze", SITE_FILE, path, "--all").out.count("56.0 s") == 101


def test_only_a_violation_gives_status_1(cli, tmp_path):
    rows = morning_rows()
    path = save_csv(tmp_path / "log.csv", [*rows[:16], *rows[22:], [rows[-1][0], "P1.warning", 1]])
    outcome = cli("analyze", SITE_FILE, path, "--json")
    assert outcome.status == 0
    assert outcome.json()["passages"][-1]["verdict"] == "undetermined"
    assert outcome.err == f"warning: {outcome.json()['warnings'][0]}\n"


def test_a_warning_that_outlasts_its_limit_is_found_by_a_repeated_row(cli, tmp_path):
    rows = morning_rows()[:6]
    path = save_csv(tmp_path / "log.csv", [*rows, ["2026-03-02T07:00:00+01:00", *rows[-1][1:]]])
    assert "long-warning" in cli("analyze", SITE_FILE, path).out


def test_a_log_with_no_records_has_no_passages(cli, log):
    answer = cli("analyze", SITE_FILE, log(), "--json").json()
    assert (answer["passages"], answer["findings"], answer["warnings"]) == ([], [], [])


def test_the_recorder_may_keep_another_zone(cli, tmp_path):
    header, *rows = morning_rows()
    path = save_csv(tmp_path / "log.csv", [header, *([row[0][:-6], *row[1:]] for row in rows)])
    assert "09:10:56" in cli("analyze", SITE_FILE, path, "--timezone", "-02:00").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", SITE_FILE, "none.csv"], "none.csv: No such file"),
        (["analyze", SITE_FILE, MORNING, "--timezone", "Praha"], "--timezone Praha: not a zone"),
        (["analyze", SITE_FILE, "log.csv", "--html", "log.csv"], "would overwrite an input"),
        (["export", "--data", "none", "--from", "noon"], "--from: 'noon' is not a time"),
        (["export", "--data", "none", "--from", "2026-03-02T06:00Z", "--to", "2026-03-01T06:00Z"], "later"),
        (["export", "--data", "none"], "none"),
    ],
)
def test_bad_input_gives_status_2_and_no_output(cli, arguments, cause):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(cli, monkeypatch, is_terminal):
    monkeypatch.setattr(terminal, "_QUIET_S", 0)
    monkeypatch.setattr(terminal, "_REDRAW_S", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    outcome = cli("analyze", SITE_FILE, MORNING, "--json")
    assert ("\rreading" in outcome.err and "100%" in outcome.err) == is_terminal
    assert outcome.json()["passages"]


def test_an_export_piped_into_analyze_gives_the_same_findings(cli, tmp_path):
    exported = cli("export", "--data", record(tmp_path, read_log(MORNING, SITE))).out
    piped = subprocess.run(
        [*PZSDIAG, "analyze", SITE_FILE, "-", "--json"], input=exported, capture_output=True, text=True
    )
    direct = cli("analyze", SITE_FILE, MORNING, "--json").json()
    assert json.loads(piped.stdout) | {"files": None} == direct | {"files": None}


def test_an_export_of_an_interval_opens_with_the_state_at_its_start(cli, tmp_path):
    interval = ["--from", "2026-03-02T06:30:00.5+01:00", "--to", "2026-03-02T06:30:34.56+01:00"]
    folder = record(tmp_path, read_log(MORNING, SITE))
    lines = cli("export", "--data", folder, *interval, "--timezone", "Europe/Prague").out.splitlines()
    assert lines[0] == "time,point,value,quality,uncertainty_ms"
    assert lines[3].endswith("+01:00,BC5-J2.occupied,1,good,0")
    assert lines[4:] == ["2026-03-02T06:30:00.800+01:00,P3376.warning,1,good,0"]


def test_an_export_is_utf_8_in_any_locale(tmp_path):
    folder = record(tmp_path, [Event(1, "Úsek.occupied", 1, START, received=START)])
    environment = os.environ | {"PYTHONIOENCODING": "cp1250"}
    exported = subprocess.check_output([*PZSDIAG, "export", "--data", folder], env=environment)
    assert "Úsek.occupied".encode() in exported


@given(
    st.lists(
        st.tuples(
            st.integers(1, 400 * DAY) | st.sampled_from([1, 1000, 10**6, 10**9]),
            st.none() | st.floats(allow_nan=False, allow_infinity=False),
            st.integers(0, 4000 * DAY) | st.integers(0, 10**9),
        ),
        unique_by=lambda row: row[1],
    )
)
def test_a_written_log_reads_back_exactly(tmp_path, rows):
    events, time = [], START
    for step, value, uncertainty in rows:
        time += step
        events.append(Event(0, "P3376.battery_v", value, time, uncertainty))
    text = io.StringIO()
    write_log(events, text, SITE.zone)
    (tmp_path / "log.csv").write_text(text.getvalue())
    assert [event[1:5] for event in read_log(tmp_path / "log.csv", SITE)] == [event[1:5] for event in events]


def test_json_says_what_was_not_checked(cli, tmp_path):
    rows = [row for row in morning_rows() if row[1] != "P3376.warning"]
    answer = cli("analyze", SITE_FILE, save_csv(tmp_path / "log.csv", rows), "--json").json()
    assert answer["unchecked"]["P3376"]["short-warning"] == ["P3376.warning"]


@pytest.mark.parametrize(
    ("fields", "shown"),
    [
        ({"warning_s": 41.86, "margin_s": 7.95, "at_least": True}, "at least 41 s"),
        ({"checks": (Check(rule="short-warning", verdict="undetermined", low=12, high=340),)}, "12 to 340 s"),
        (
            {"verdict": "undetermined", "reason": Text("The record ends.", "Záznam končí.")},
            "The record ends.",
        ),
        ({"approach": None, "movement": "unannounced"}, "unannounced train"),
        ({"commands": ("emergency_open",)}, "operator commands: emergency opening"),
    ],
)
def test_the_summary_says_no_more_and_no_less_than_is_known(fields, shown):
    passage = Passage(id="a", crossing="P3376", approach="odd", verdict="ok", time=START, start=START)
    with open_logs([LogFile(MORNING)], SITE) as log:
        summary = LogSummary(SITE, log, Results([replace(passage, **fields)]), Caveats(), "en")
        assert shown in "\n".join(summary.lines(every_passage=False))


def test_an_export_disguises_a_name_that_a_spreadsheet_would_run(tmp_path):
    site = site_with(section=[{"id": "=1+1", "km": [1, 2]}], crossing=[], source=[])
    with (tmp_path / "log.csv").open("w") as file:
        write_log([Event(1, "=1+1.occupied", 1, START)], file)
    assert ",'=1+1.occupied," in (tmp_path / "log.csv").read_text()
    assert [event.point for event in read_log(tmp_path / "log.csv", site)] == ["=1+1.occupied"]
