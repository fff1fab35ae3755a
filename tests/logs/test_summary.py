"""What keeps an investigator from misreading a log: in the text, in the JSON and in the report."""

import re
import tomllib
from dataclasses import fields

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.catalogue import RULES
from pzsdiag.analysis.limits import Limits, limit_keys
from pzsdiag.core.times import HOUR, MINUTE, format_time, parse_time
from pzsdiag.habits.polarity import seeming_inverted
from pzsdiag.logs.reading.reader import read_log
from pzsdiag.logs.uploads.store import UploadStore, write_store
from pzsdiag.reports.story import story_of_passage
from pzsdiag.reports.wording.findings import DEFAULT_LIMITS
from pzsdiag.site.loader import load_site
from tests.support import morning, relays
from tests.support.commands import DATA
from tests.support.logs import MORNING, SITE_FILE, morning_rows, save_csv

REAL = [folder for kind in ("records", "failures") for folder in sorted((DATA / kind).iterdir())]


def case(name):
    (folder,) = (each for each in REAL if each.name == name)
    return folder / "site.toml", folder / "log.csv"


def last_story(site, log):
    results = analyze(site, read_log(log, site))
    passage = results.passages[-1]
    return story_of_passage(passage, [each for each in results.findings if each.id in passage.findings], site)


def test_a_collisions_damage_is_marked_and_is_not_its_cause(cli, tmp_path):
    out = cli("analyze", *case("sk-nove-zamky"), "--html", tmp_path / "report.html").out

    assert "17:03:02  VIOLATION early-end (likely cause)" in out
    assert "17:03:21  VIOLATION equipment-failure (2 s after the arrival)" in out
    times = re.findall(r"^    (17:\d\d:\d\d)  ", out, re.MULTILINE)
    assert len(times) > 3
    assert times == sorted(times)
    assert (tmp_path / "report.html").read_text("utf-8").count("2\xa0s after the arrival") == 2


def test_a_finding_of_no_passage_stands_in_its_place_in_time(cli):
    out = cli("analyze", *case("uk-ufton")).out
    assert out.index("01:50:00  UF  VIOLATION switched-out") < out.index("12:28:56  VIOLATION no-warning")
    assert "after 11 h 10 min 50 s in all" in out

    out = cli("analyze", *case("pisek-P488")).out
    assert out.index("lamp-out (1 s after the arrival)") < out.index(
        "equipment-failure (2 s after the arrival)"
    )


def test_a_slow_raising_is_not_offered_as_the_cause_of_an_open_road():
    site, log = case("uk-lydney")
    assert not any(
        each.is_cause and each.finding.rule == "slow-barrier"
        for each in last_story(load_site(site), log).findings
    )


@pytest.mark.parametrize("deferral", [0, 4])
def test_a_warning_that_never_came_is_not_late_and_no_missing_timer_is_blamed(tmp_path, deferral):
    site = morning.described(relays.RELAYS, ('id = "even"', f'id = "even"\ntzvs = {deferral}'))
    log = save_csv(tmp_path / "log.csv", relays.rows(relays.without("P3376.warning"), normal=0))

    findings = last_story(site, log).findings

    assert findings[0].title.en == "Warning did not start"
    assert not any(each.is_cause or "late" in each.title.en.lower() for each in findings)
    assert any("timer" in each.advice.en for each in findings if each.finding.rule == "late-warning") == bool(
        deferral
    )


def test_a_default_limit_says_so_until_the_site_sets_it(cli, tmp_path):
    site, log = case("zakupy-P3395")
    assert (
        "only pzsdiag's default, not a design value; the crossing's limits.long_warning_s"
        in cli("analyze", site, log).out
    )

    own = tmp_path / "site.toml"
    own.write_text(
        site.read_text("utf-8").replace("[[crossing]]", "[[crossing]]\nlimits = { long_warning_s = 1200 }"),
        "utf-8",
    )
    out = cli("analyze", own, log).out
    assert ("long-warning" in out, "default" in out) == (True, False)


def test_the_table_of_default_limits_names_real_rules_and_keys():
    assert {rule.split()[0] for rule in DEFAULT_LIMITS} <= RULES.keys()
    assert set(DEFAULT_LIMITS.values()) <= {*limit_keys(), *(field.name for field in fields(Limits))}


def test_a_gap_is_told_above_the_verdicts_and_is_in_the_json(cli):
    out = cli("analyze", SITE_FILE, MORNING).out
    assert out.index("P3376 was NOT OBSERVED from 2026-03-02 07:09:50 to 2026-03-02 07:10:20") < out.index(
        "Verdict"
    )
    (gap,) = cli("analyze", SITE_FILE, MORNING, "--json").json()["gaps"]
    assert (gap["crossing"], gap["from"][11:19], gap["to"][11:19]) == ("P3376", "07:09:50", "07:10:20")


def test_a_long_silence_is_mentioned_but_is_no_gap(cli):
    assert (
        "Nothing at all changes from 2011-09-04 01:20:00 to 2011-09-04 12:26:43"
        in cli("analyze", *case("uk-ufton")).out
    )
    assert cli("analyze", *case("uk-ufton"), "--json").json()["gaps"] == []


def test_missing_samples_are_a_gap(cli, tmp_path):
    start = morning.at("06:00:00")
    times = [start + hours * HOUR + number * MINUTE // 60 for hours in (0, 11) for number in range(200)]
    rows = [
        ["time", "BC5-J1.occupied", "BC5-J2.occupied", "P3376.warning"],
        *([format_time(time), 0, 0, 0] for time in times),
    ]

    (gap,) = cli("analyze", SITE_FILE, save_csv(tmp_path / "log.csv", rows), "--json").json()["gaps"]

    assert parse_time(gap["to"]) - parse_time(gap["from"]) == pytest.approx(11 * HOUR, abs=5 * MINUTE)


@pytest.mark.parametrize("name", ["P3376.warning", "SR"])
def test_an_inverted_contact_makes_the_verdicts_provisional_and_its_mend_works(cli, tmp_path, name):
    def turned(time, point, value, *rest):
        is_turned = point == "P3376.warning" and value in ("0", "1")
        return [
            time,
            name if point == "P3376.warning" else point,
            1 - int(value) if is_turned else value,
            *rest,
        ]

    log, site = (
        save_csv(tmp_path / "log.csv", [turned(*row) for row in morning_rows()]),
        tmp_path / "site.toml",
    )
    plain = SITE_FILE.read_text("utf-8")
    site.write_text(f'{plain}\n[recorder_names]\nSR = "P3376.warning"\n', "utf-8")

    outcome = cli("analyze", site, log, "--html", tmp_path / "report.html")

    assert outcome.status == 1
    assert (
        outcome.out.index("PROVISIONAL")
        < outcome.out.index("Verdict")
        < outcome.out.index("VIOLATION no-warning")
    )
    assert "PROVISIONAL" in (tmp_path / "report.html").read_text("utf-8")
    mend = re.search(r" +\[recorder_names\]\n.*\n", outcome.out)[0]
    assert tomllib.loads(mend)["recorder_names"] == {name: {"point": "P3376.warning", "invert": True}}
    site.write_text(f"{plain}\n{mend}", "utf-8")
    mended = cli("analyze", site, log).out
    assert ("PROVISIONAL" in mended, "Passages: 4 (ok 2, violation 1, undetermined 1)" in mended) == (
        False,
        True,
    )


def test_no_real_record_looks_inverted_but_nearly_each_does_with_its_warning_turned_round():
    noticed = moving = 0
    for folder in REAL:
        site = load_site(folder / "site.toml")
        events = read_log(folder / "log.csv", site)
        assert seeming_inverted(site, events) == [], folder.name
        for point in {
            each.point
            for each in events
            if each.point.endswith(".warning") and each.value and not each.baseline
        }:
            turned = [
                e._replace(value=1 - e.value) if e.point == point and e.value is not None else e
                for e in events
            ]
            moving += 1
            noticed += seeming_inverted(site, turned) == [point]
    assert noticed > 0.9 * moving > 30


async def test_an_uploads_list_of_findings_has_the_same_marks(tmp_path):
    site_file, log = case("sk-nove-zamky")
    site = load_site(site_file)
    results = analyze(site, read_log(log, site))
    write_store(tmp_path / "store", [], results.passages, results.findings, site)

    notes = await UploadStore(tmp_path / "store", 0).notes(results.findings)

    marks = {each.rule: notes[each.id].after_arrival for each in results.findings}
    assert (marks["equipment-failure"].en, marks["early-end"]) == ("2\xa0s after the arrival", None)
