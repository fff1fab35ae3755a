"""A seeded part of the enumeration in docs/simulator.md, and proof that its judge can fail."""

from collections import Counter
from dataclasses import replace

import pytest

from pzsdiag.core.times import SECOND
from tests.campaign.live import live
from tests.enumeration.faults import Fault, run_of
from tests.enumeration.installations import INSTALLATIONS
from tests.enumeration.judge import (
    GAP,
    HARMLESS,
    HIDDEN,
    SEEMING,
    SHOWN,
    SOUND,
    UNJUDGED,
    class_of,
    outcomes,
    wrong_results,
)
from tests.enumeration.scenarios import scenarios_of
from tests.enumeration.truth import truth_of

LIGHTS_OUT_UNDER_THE_TRAIN = "overlapping plain real:dropped:X.warning=0@68-71"


@pytest.mark.parametrize("name", INSTALLATIONS)
def test_nothing_is_wrong(name):
    found = [
        outcome
        for scenario in scenarios_of(INSTALLATIONS[name])
        for outcome in outcomes(name, scenario, share=0.015, doubles=0.3)
    ]
    wrong = [f"{each.wrong}: python -m tests.enumeration.show {each.run}" for each in found if each.wrong]
    assert not wrong, "\n".join(wrong)
    kinds = Counter(outcome.kind for outcome in found)
    assert kinds[SHOWN] and kinds[SOUND] and kinds[GAP]


def named(text):
    name, scenario, *faults = text.split()
    return run_of(INSTALLATIONS[name], scenario, tuple(map(Fault.parse, faults)))


@pytest.mark.parametrize(
    ("run", "kind"),
    [
        ("overlapping plain", SOUND),
        ("overlapping plain record:unseen:X.warning=0@68-71", GAP),
        ("overlapping plain real:late:A0.occupied=0@17-21", HARMLESS),
        ("overlapping plain record:dropped:X.warning=0@68-71", SEEMING),
        (LIGHTS_OUT_UNDER_THE_TRAIN, SHOWN),
        ("overlapping plain real:late:A0.occupied=0@17-42", SHOWN),
        ("half-barriers plain real:dropped:X.barrier.A.up=1@68-71", SHOWN),
        ("timer timed-out-on-road", SHOWN),
        ("overlapping plain real:unseen:X.warning=0@68-71", HIDDEN),
        ("released-by-approach stop-with-tail-on-road", HIDDEN),
        (f"{LIGHTS_OUT_UNDER_THE_TRAIN} record:dropped:X.warning=1@67-72", UNJUDGED),
    ],
)
def test_a_run_falls_in_its_class(run, kind):
    assert class_of(named(run), truth_of(named(run))) == kind


def test_the_equipment_acts_on_a_real_fault_and_not_on_one_in_the_record():
    real, recorded = (
        named(f"overlapping plain {how}:late:A0.occupied=0@17-42") for how in ("real", "record")
    )
    assert real.record.on["A0.occupied"] == recorded.record.on["A0.occupied"]
    assert (real.record.on["X.warning"][0][0], recorded.record.on["X.warning"][0][0]) == (42_400, 17_800)


def wrong_after(text, findings=lambda each: each, passages=lambda each: each, delay=0, kind=None):
    """What the judge says once the analysis's results have been spoilt. None removes a result."""
    run = named(text)
    store, truth = live(run.installation.site, run.record.events()), truth_of(run)
    store.findings = {key: new for key, each in store.findings.items() if (new := findings(each))}
    store.passages = {key: new for key, each in store.passages.items() if (new := passages(each))}
    store.shown = {key: time + delay for key, time in store.shown.items()}
    return {wrong for wrong, _ in wrong_results(run, truth, kind or class_of(run, truth), store)}


def test_the_judge_counts_each_wrong_result_for_what_it_is():
    shown, hidden = LIGHTS_OUT_UNDER_THE_TRAIN, "released-by-approach stop-with-tail-on-road"
    assert wrong_after(shown) == set()
    assert wrong_after(shown, findings=lambda each: None) == {"silent"}
    assert wrong_after(shown, findings=lambda each: replace(each, priority=2)) == {"under-ranked"}
    assert wrong_after(shown, delay=6 * SECOND) == {"late"}
    assert wrong_after(shown, kind=GAP) == {"false alarm"}
    assert wrong_after(hidden, passages=lambda each: replace(each, verdict="ok")) == {"passed as ok"}
    assert wrong_after(hidden, findings=lambda each: None, passages=lambda each: None) == {"unmentioned"}
    assert wrong_after("overlapping plain", passages=lambda each: None) == {"needless doubt"}
