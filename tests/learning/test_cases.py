"""Whole logs with a known truth: three stored ones, and a seeded part of the trial."""

import tomllib
from datetime import datetime, timedelta

import pytest

from pzsdiag.site.loader import load_site
from tests.learning.plain import asked, learned
from tests.learning.trial import roles_of, score
from tests.support.commands import DATA

CASES = sorted((DATA / "learn").iterdir())
NEAR = timedelta(seconds=5)


def truth_of(case):
    return tomllib.loads((case / "truth.toml").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_stored_log_gives_its_roles_and_its_bad_trains(case, cli, tmp_path):
    truth, log, output = truth_of(case), case / "log.csv.gz", tmp_path / "site.toml"
    flags = ("--warning-time", truth["tL"], "--crossing", "P1", "--warning", truth["warning"])
    assert cli("learn", log, *flags, "--output", output).status == 0

    site = load_site(output)
    found = {name: (each.point.rpartition(".")[2], each.invert) for name, each in roles_of(site).items()}
    true = {name: (each["point"].rpartition(".")[2], each["invert"]) for name, each in truth["roles"].items()}
    # Nothing in their behaviour tells the door from the mains.
    assert found == {name: role for name, role in true.items() if role[0] not in ("door", "mains")}
    owners = {name: each["point"].rpartition(".")[0] for name, each in truth["roles"].items()}
    assert {(owners[each.trigger], owners[each.arrival]) for each in site.crossing[0].approach} == set(
        map(tuple, truth["approaches"])
    )
    pairs = {(each.point.rpartition(".")[0], owners[name]) for name, each in roles_of(site).items()}
    assert len(pairs) == len(dict(pairs)), "two booms' contacts are paired"

    passages = cli("analyze", output, log, "--json").json()["passages"]
    assert len(passages) == truth["trains"]
    short = 0
    for passage in passages:
        arrival = datetime.fromisoformat(passage["arrival"][:19])
        near = (
            each
            for each in truth["too_short"]
            if abs(datetime.fromisoformat(each["arrival"]) - arrival) < NEAR
        )
        missing_s = next((truth["tL"] - 1 - each["warning_s"] for each in near), None)
        # With no kilometres, the road lies up to 30 m into the arrival section: 2.7 s at the least speed.
        if missing_s is None:
            assert passage["verdict"] != "violation"
        else:
            assert passage["verdict"] in (("violation",) if missing_s > 3 else ("violation", "undetermined"))
            short += 1
    assert short == len(truth["too_short"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_with_no_name_given_the_warning_is_asked_for_and_offered_first(case):
    truth = truth_of(case)
    (question,) = learned(case / "log.csv.gz", tL=truth["tL"])
    assert asked([question])["warning"][0] == truth["warning"]
    (lane,) = (each for each in question.example.lanes if each.name == truth["warning"])
    assert lane.spells == ((10, pytest.approx(question.example.seconds - 10)),)


@pytest.mark.parametrize(
    ("traits", "questions"),
    [
        ({"shape": "overlap", "tracks": 1, "barriers": True, "outer": 2}, []),
        ({"shape": "short", "tracks": 2, "barriers": False, "split": True}, []),
        ({"shape": "short", "tracks": 2, "one_way": True, "outer": 1}, []),
        ({"shape": "overlap", "tracks": 2, "one_way": True, "barriers": False}, ["road", "road"]),
        ({"shape": "long", "tracks": 1}, ["road"]),
        ({"shape": "vud", "tracks": 1, "barriers": True, "resolution_s": 0.01}, ["release"]),
    ],
    ids=str,
)
def test_a_simulated_crossing_gets_the_true_roles_and_verdicts(traits, questions, tmp_path):
    fixed = {"one_way": False, "resolution_s": 1, "faults": (), "days": 0.4, "pause_s": (200, 600)}
    result = score(3, tmp_path, **fixed | traits)
    assert result.faults == []
    assert [question.partition(":")[0] for question in result.questions] == questions
    assert result.short and result.trains > 30


def test_naming_the_start_relay_as_the_warning_brings_a_note_of_the_trains_that_it_would_hide():
    log = DATA / "learn" / "half" / "log.csv.gz"
    assert learned(log, tL=41.16, warning="DI12").notes == ()
    (note, *_) = (each.en for each in learned(log, tL=41.16, warning="DI17").notes if "follows" in each.en)
    assert note.startswith("DI12 usually follows DI17, but did not move in 2 of its warnings")


def test_the_manual_shows_lines_that_are_really_written():
    page = (DATA.parent.parent / "docs" / "learning.md").read_text()
    shown = page.split("```toml\n")[1].split("```")[0]
    written = learned(DATA / "learn" / "half" / "log.csv.gz", tL=41.16, warning="DI12").text
    assert set(shown.splitlines()) <= set(written.splitlines())
