"""The noise of real equipment, read from the relays and the events by plain arithmetic."""

from functools import cache
from itertools import pairwise

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.simulator.designs import random_site
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.traffic.catalogue import TRAFFIC
from pzsdiag.simulator.virtual import simulate
from pzsdiag.site.contacts import ContactSettings
from tests.support.simulated import Trace, relay_wired, seconds, with_contacts


def run(site, *kinds, **noise):
    traffic = {kind: TRAFFIC[kind] for kind in kinds or ["through"]}
    record = simulate(site, 0.1, Timetable((5, 60), traffic=traffic, **noise))
    return record, Trace(record.changes)


@cache
def plain():
    return run(random_site("barriers", 1))


def design(kind, wanted):
    return next(site for seed in range(20) if wanted(site := random_site(kind, seed)))


def test_a_bounce_is_undone_within_100_ms_and_every_true_change_stays():
    record, _ = plain()
    seen = {(e.time, e.point, e.value) for e in observe(record, Observer(bounce=0.5)).events}
    extra = Trace(map(record.changes[0]._make, sorted(seen - set(record.changes))))
    assert seen > set(record.changes)
    assert {"X.warning", "A0.occupied", "X.barrier.A.down"} < extra.times.keys()
    for times in extra.times.values():
        assert all(
            0 < back - away < 100 * MILLISECOND for away, back in zip(times[::2], times[1::2], strict=True)
        )


def test_the_record_follows_by_the_lag_that_the_site_declares():
    contacts = {"*.occupied": ContactSettings(lag_s=(1, 1.5), lag_off_s=(3, 5))}
    record, true = run(with_contacts(random_site("road-section", 1), contacts))
    seen = Trace(observe(record).events)
    for value, (least, most) in ((1, (1, 1.5)), (0, (3, 5))):
        lags = list(map(seconds, true.turns("R0.occupied", value), seen.turns("R0.occupied", value)))
        assert least <= min(lags) < max(lags) <= most
    assert seen.times["X.warning"] == true.times["X.warning"]


def test_a_whole_second_recorder_keeps_the_true_order():
    record, _ = plain()
    exact, coarse = observe(record).events, observe(record, Observer(resolution_s=1)).events
    assert [event.point for event in coarse] == [event.point for event in exact]
    assert all(first.time < second.time for first, second in pairwise(coarse))
    for true, event in zip(exact, coarse, strict=True):
        assert event.time % SECOND < 100
        assert event.baseline or (
            event.uncertainty == SECOND and event.time - SECOND <= true.time <= event.time
        )


def test_a_track_circuit_loses_a_train_for_a_moment_and_the_lights_stay_on():
    record, trace = run(relay_wired(random_site("road-section", 1)), shunt_loss=0.5)
    assert len(record.truth.dropouts) > 20
    for dropout in record.truth.dropouts:
        assert dropout.start in trace.turns(f"{dropout.section}.occupied", 0)
        assert 0.2 <= seconds(dropout.start, dropout.end) <= 1.5
    assert len(trace.turns("X.warning", 0)) == len(record.truth.passages)


def test_a_slow_track_relay_holds_the_warning():
    record, trace = run(relay_wired(random_site("road-section", 1)), pickup_s=3)
    for call in record.truth.calls:
        free = trace.until("R0.occupied", call.cleared)
        assert 0 < seconds(call.cleared, free) < 3
        assert trace.until("X.warning", call.cleared) > free


def test_axle_counters_cannot_lose_their_shunt():
    with pytest.raises(InputError, match="only a track circuit"):
        run(random_site("road-section", 1), shunt_loss=0.1)


def test_a_common_contact_leaves_the_top_with_the_first_boom_and_is_down_with_the_last():
    site = design("barriers", lambda site: site.crossing[0].barriers.exit)
    (_, each), (_, common) = run(site), run(relay_wired(site))
    assert common.turns("X.barrier.all.up", 0) == list(
        map(min, *(each.turns(f"X.barrier.{boom}.up", 0) for boom in "ABCD"))
    )
    assert common.turns("X.barrier.all.down", 1) == list(
        map(max, *(each.turns(f"X.barrier.{boom}.down", 1) for boom in "ABCD"))
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_treadle_pulses_for_the_trains_that_it_senses_or_for_their_axles(seed):
    record, trace = run(random_site("treadles", seed))
    senses = record.site.sections["A0"].senses
    trains = [passage for passage in record.truth.passages if senses in (None, passage.direction)]
    assert len(trace.turns("A0.occupied", 1)) in (len(trains), sum(train.axles for train in trains))
    assert max(trace.lasted("A0.occupied", 1)) < 25


def test_older_equipment_goes_dark_when_the_approach_frees_or_its_timer_runs_out():
    site = design(
        "older", lambda s: s.crossing[0].released_by == "approach" and s.crossing[0].warning_timeout_s
    )
    record, trace = run(site, "through", "backing-out")
    assert all(call.released < call.cleared for call in record.truth.calls if call.passage)
    _, trace = run(site, "backing-out")
    assert max(trace.lasted("X.warning", 1)) == pytest.approx(site.crossing[0].warning_timeout_s, abs=1)


def test_the_warning_returns_when_the_annulment_runs_out():
    record, trace = run(random_site("road-section", 1), "returning")
    assert max(trace.lasted("X.annulment", 1)) == pytest.approx(record.site.crossing[0].design.tAs, abs=0.7)
    _, out, back, *_ = record.truth.passages
    assert (out.train, out.direction != back.direction, back.short) == (back.train, True, False)
