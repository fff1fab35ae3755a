"""A small seed of the campaign in docs/rules.md."""

from dataclasses import replace

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.analysis.results import Results
from pzsdiag.simulator.observe import observe
from tests.campaign.campaign import CONDITIONS, SITES, idle, traffic, trial
from tests.campaign.oracle import Oracle


@pytest.mark.parametrize("name", SITES)
def test_no_false_alarm_and_no_missed_fault(name):
    record = traffic(name, seed=0, days=0.5)
    for condition in CONDITIONS:
        tally = trial(record, condition, name, seed=0)
        assert tally.errors == []
        assert tally.counts["passages ok"] > 20
        assert tally.counts["faults found"] > 5


def test_three_days_with_no_train_are_found():
    tally = trial(idle("p3376", 0), "polling jitter", "p3376", 0)
    assert (tally.errors, tally.planted["no-traffic"]) == ([], 1)


def test_the_oracle_notices_a_false_alarm_and_a_missed_fault():
    record = traffic("p3376", seed=0, days=0.25)
    results = analyze(record.site, observe(record).events)
    lawful = next(passage for passage in results.passages if passage.verdict == "ok")
    invented = replace(results.findings[0], rule="no-warning", subject="P3376", time=lawful.arrival)

    tally = Oracle(record, [], "tampered").judge(Results(results.passages, [invented]))

    assert tally.counts["false alarms"] == 1
    assert tally.counts["faults missed"] > 5


@pytest.mark.parametrize(
    ("name", "seed"),
    [("p7152", 7), ("neighbours", 3), ("neighbours", 6), ("p7152", 10), ("neighbours", 23)],
    ids=[
        "a route released unseen",
        "an early end or a follower",
        "a train that stood since a baseline",
        "an unseen train before a call-on",
        "another train found after it",
    ],
)
def test_rare_outages_prove_nothing_false(name, seed):
    assert trial(traffic(name, seed, days=0.75), "outages", name, seed).errors == []
