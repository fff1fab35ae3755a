"""An observer may know little, but what it says is true."""

from functools import cache
from itertools import pairwise

from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.simulator.designs import random_site
from pzsdiag.simulator.faults.catalogue import Fault
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.virtual import simulate
from tests.support.simulated import Trace

ROUGH = Observer(polling=True, disorder_s=1, outages_per_day=40, seed=3)


@cache
def record():
    return simulate(random_site("barriers", 1), 0.5, Timetable(pause_s=(5, 60)))


def test_a_perfect_observer_sees_every_change_as_it_happens():
    events = observe(record()).events
    assert sorted((e.time, e.point, e.value) for e in events) == sorted(record().changes)
    assert all(e.baseline == (e.time == record().start) and not e.uncertainty for e in events)


def test_every_true_change_lies_within_its_event_s_uncertainty():
    trace, events = Trace(record().changes), observe(record(), ROUGH).events
    changes = [e for e in events if e.value is not None and not e.point.endswith(".link")]
    for event in changes:
        assert trace.at(event.point, event.time) == event.value
        assert event.baseline or event.time - event.uncertainty <= trace.since(event.point, event.time)
    period = record().site.source[0].poll_ms * MILLISECOND
    widths = {e.uncertainty for e in changes if e.point == "X.warning" and not e.baseline}
    assert len(widths) > 50
    assert 0.6 * period <= min(widths) < max(widths) <= 1.4 * period


def test_sources_arrive_out_of_order_but_each_in_its_own():
    events = observe(record(), ROUGH).events
    received = sorted(events, key=lambda event: event.seq)
    assert [e.time for e in events] == sorted(e.time for e in events) != [e.time for e in received]
    assert all(0 <= event.received - event.time <= SECOND for event in events)
    assert all(a.received <= b.received for a, b in pairwise(received))
    for times in Trace(received).times.values():
        assert all(a < b for a, b in pairwise(times))


def test_an_outage_is_bad_events_then_silence_then_baselines():
    events, outages = observe(record(), ROUGH)
    seen = Trace(events)
    assert {outage.source for outage in outages} == {"relays", "counters"}
    for source, start, end in outages:
        point = {"relays": "X.warning", "counters": "A0.occupied"}[source]
        assert seen.at(point, start + SECOND) is None
        assert seen.at(f"{source}.link", start + SECOND) == 0
        assert seen.until(point, start + SECOND) == seen.until(f"{source}.link", start + SECOND) >= end
    for point in ("X.warning", "A0.occupied"):
        own = [event for event in events if event.point == point]
        assert all(after.baseline == (before.value is None) for before, after in pairwise(own))


def test_a_planted_lost_link_is_an_outage():
    run = simulate(random_site("overlapping", 1), 0.002, Timetable(faults=(Fault("link-lost", "relays"),)))
    events, (outage,) = observe(run)
    assert outage.source == "relays"
    assert Trace(events).values["X.mains"] == [1, None, 1]
