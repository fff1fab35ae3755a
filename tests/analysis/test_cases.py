"""Whole logs against their expected results: real records, simulated noise, and crossings that fail.

`tests/data/README.md` says where they come from and what the keys of `expect.toml` mean.
"""

import tomllib
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from pzsdiag import load_site, read_log
from tests.support.commands import DATA
from tests.support.timetable import assert_same_live

CASES = sorted(case for kind in ("records", "noise", "failures") for case in (DATA / kind).glob("*/"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_command_finds_what_is_expected_and_nothing_else(cli, case):
    expected = tomllib.loads((case / "expect.toml").read_text(encoding="utf-8"))
    done = cli("analyze", case / "site.toml", case / "log.csv", "--json")
    answer = done.json()
    violations = [each for each in answer["findings"] if each["verdict"] == "violation"]
    assert done.status == int(bool(violations))
    assert_the_right_rules(violations, expected)
    assert_in_time(violations, expected, ZoneInfo(str(load_site(case / "site.toml").timezone)))
    assert_the_right_trains(answer["passages"], expected)


def assert_the_right_rules(violations, expected):
    broken = Counter(each["rule"] for each in violations)
    for entry in expected["must"]:
        found = [rule for rule in entry.split("|") if broken[rule]]
        assert found, f"no {entry}"
        broken[found[0]] -= 1
    assert set(+broken) <= set(expected["may"])


def assert_in_time(violations, expected, zone):
    def local(finding):
        return f"{datetime.fromisoformat(finding['time']).astimezone(zone):%Y-%m-%d %H:%M:%S.%f}"

    if "priority" in expected:
        owed = [local(each) for each in violations if each["priority"] <= expected["priority"]]
        assert owed
        assert min(owed) <= expected.get("by", min(owed))
    assert all(local(each) >= expected.get("quiet_until", "") for each in violations)


def assert_the_right_trains(passages, expected):
    trains = [each for each in passages if each["arrival"]]
    assert len(trains) == expected.get("trains", len(trains))
    assert len(passages) == expected.get("listed", len(passages))
    if "warning_s" in expected:
        assert expected["warning_s"][0] <= trains[-1]["warning_s"] <= expected["warning_s"][1]
    checks = {each["rule"]: each["verdict"] for each in trains[-1]["checks"]} if trains else {}
    assert set(expected.get("checked", [])) <= set(checks)
    if expected.get("warning_ok"):
        assert checks["short-warning"] == "ok"
    if expected.get("not_ok"):
        assert (trains or passages)[-1]["verdict"] != "ok"
    assert all(each["reason"] for each in passages if each["verdict"] == "undetermined")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_running_server_would_have_found_the_same(case):
    site = load_site(case / "site.toml")
    assert_same_live(site, read_log(case / "log.csv", site))
