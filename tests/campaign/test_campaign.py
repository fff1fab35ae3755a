"""A small seed of the campaign in docs/simulator.md, and proof that its oracle can fail."""

from dataclasses import replace
from functools import cache

import pytest

from pzsdiag.core.times import SECOND
from pzsdiag.simulator.observe import Observed, Outage
from tests.campaign.campaign import CONDITIONS, IDLE_DAYS, SITES, Run, described, live, prepared, trial
from tests.campaign.referee import Referee

RUN = Run("road-section", 0, "clean", days=0.25)


@pytest.mark.parametrize("name", SITES)
def test_nothing_is_wrong(name):
    """Each site meets every third condition, so that each condition meets four sites."""
    for condition in list(CONDITIONS)[SITES.index(name) % 3 :: 3]:
        tally = trial(Run(name, 0, condition, days=0.35))
        assert not tally.avoidable, "\n".join(map(described, tally.avoidable))
        assert tally.counts["passages ok"] > 20
        assert tally.counts["faults found"] > 5


def test_three_days_with_no_train_are_found():
    tally = trial(Run("p3376", 0, "polling", IDLE_DAYS))
    assert (tally.planted["no-traffic"], tally.counts["faults found"]) == (1, 1)


@cache
def honest():
    record, events, _ = prepared(RUN)
    store = live(record.site, events)
    return list(store.passages.values()), list(store.findings.values()), store.shown


def newly_wrong(passages=None, findings=None, shown=None):
    given = (
        each if each is not None else true
        for each, true in zip((passages, findings, shown), honest(), strict=True)
    )
    before, after = prepared(RUN)[2].judge(*honest()), prepared(RUN)[2].judge(*given)
    return {error.kind for error in after.errors if error not in before.errors}


def test_the_oracle_counts_each_wrong_passage_for_what_it_is():
    passages = honest()[0]
    lawful = next(each for each in passages if each.verdict == "ok" and each.arrival)
    short = next(each for each in passages if each.verdict == "violation" and (each.margin_s or 0) < -5)

    def but(passage, *instead):
        return [*(each for each in passages if each is not passage), *instead]

    early = dict.fromkeys(("time", "start", "end", "arrival"), lawful.start - 86400 * SECOND)
    assert newly_wrong(but(lawful)) == {"trains lost"}
    assert newly_wrong([*passages, replace(lawful, id="twin")]) == {"trains doubled"}
    assert newly_wrong([*passages, replace(lawful, id="ghost", **early)]) == {"trains invented"}
    assert newly_wrong(but(lawful, replace(lawful, verdict="undetermined"))) == {"needless doubts"}
    assert newly_wrong(but(lawful, replace(lawful, warning_s=lawful.warning_s + 1))) == {"wrong figures"}
    assert newly_wrong(but(short, replace(short, verdict="ok"))) == {"unsafe runs passed as ok"}


def test_the_oracle_counts_each_wrong_finding_for_what_it_is():
    passages, findings, shown = honest()
    lawful = next(each for each in passages if each.verdict == "ok" and each.arrival)
    found = next(each for each in findings if each.rule == "short-warning")
    invented = replace(found, id="invented", time=lawful.arrival)

    assert newly_wrong(findings=[*findings, invented]) == {"false alarms"}
    assert newly_wrong(findings=[*findings, replace(invented, rule="doubtful-passage")]) == {
        "lawful trains called doubtful"
    }
    assert newly_wrong(findings=[*findings, replace(found, id="beside", rule="slow-barrier")]) == {
        "false alarms"
    }
    assert newly_wrong(findings=[each for each in findings if each is not found]) == {"faults missed"}
    assert newly_wrong(shown=shown | {(found.id, 1): shown[found.id, 1] + 10 * SECOND}) == {"late alarms"}


def test_an_outage_excuses_only_what_it_hid():
    record, events, oracle = prepared(RUN)
    breach = next(each for each in oracle.breaches if each.rule == "no-warning" and each.certain)
    call = breach.call

    def is_hidden_by_an_outage_at(time):
        outages = [Outage(source.id, time - SECOND, time + SECOND) for source in record.site.source]
        breaches = Referee(record, Observed(events, outages), blur_s=0).breaches()
        return next(each.hidden for each in breaches if (each.rule, each.call) == (breach.rule, call))

    assert is_hidden_by_an_outage_at(call.passage.arrival)
    assert not is_hidden_by_an_outage_at(call.start + 3 * SECOND)
