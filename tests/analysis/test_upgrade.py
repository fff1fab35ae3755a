"""An upgrade in mid-passage. The files hold what the commits 33e7a28 and 0b813f5 reported, and when."""

import json

import pytest

from pzsdiag.analysis.analyzer import Analyzer, analyze
from pzsdiag.analysis.results import Finding, Passage
from pzsdiag.core.codec import from_json
from pzsdiag.core.times import SECOND
from tests.support.analysing import Store
from tests.support.commands import DATA
from tests.support.timetable import at, events_of, shipped

RELEASED = [
    pytest.param(case, id=f"{name}: {case['site']}")
    for name in ("released-results.json", "released-results-2.json")
    for case in json.loads((DATA / name).read_text(encoding="utf-8"))
]


def stored_by(case, second):
    store = Store()
    for reported, kind, text in case["versions"]:
        if reported <= second:
            result = from_json(Passage if kind == "passage" else Finding, json.dumps(text))
            (store.passages if kind == "passage" else store.findings)[result.id] = result
    return store


def of_older_rules(store):
    return {key for key, each in store.findings.items() if each.rule != "road-unprotected"}


@pytest.mark.parametrize("case", RELEASED)
def test_the_results_keep_their_ids_and_none_comes_twice(case):
    site = shipped(case["site"])
    events = events_of(site, case["timetable"], case["crossing"], case["also"])
    released, ours = stored_by(case, 10**6), Store().keep(analyze(site, events))
    assert (ours.passages.keys(), of_older_rules(ours)) == (
        released.passages.keys(),
        released.findings.keys(),
    )
    for second in range(0, (events[-1].time - at(0)) // SECOND, 7):
        before = stored_by(case, second)
        analyzer = Analyzer.resume(site, events, at(second), before.standing)
        after = Store().keep(analyzer.finish())
        assert of_older_rules(after) <= released.findings.keys(), second
        assert after.passages.keys() <= released.passages.keys(), second
