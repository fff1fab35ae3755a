from functools import cache
from statistics import linear_regression

from pzsdiag.core.times import DAY, HOUR, SECOND
from pzsdiag.simulator import demo
from pzsdiag.simulator.demo_duty import with_duty
from pzsdiag.simulator.demo_relays import with_relays
from pzsdiag.simulator.virtual import MONDAY_MORNING as END
from pzsdiag.simulator.world import World
from tests.support.simulated import Trace, seconds, shipped_site


@cache
def history():
    return demo.history(with_relays(shipped_site()), END)


@cache
def live():
    world = World(with_relays(shipped_site()), END, counts=demo.axle_counts(history()))
    demo.start_live(world)
    world.run_until(END + 6 * HOUR)
    return world.truth, Trace(world.board.changes)


def test_each_crossing_has_somebody_to_call_and_a_place_of_its_own():
    site = with_duty(shipped_site())
    for crossing in site.crossing:
        assert sum(crossing.line in each.lines for each in site.on_call) == 1
    links = {site.navigation_link(crossing.id) for crossing in site.crossing} - {None}
    assert len(links) == len(site.crossing) == 5


def test_the_history_is_two_weeks_that_end_at_rest():
    events = history()
    assert len(events) < 50_000
    assert events[0].time == END - 14 * DAY
    assert all(event.time <= event.received < END for event in events)
    last = {event.point: event.value for event in events}
    assert not any(
        value for point, value in last.items() if point.endswith((".warning", ".occupied", ".locked"))
    )


def test_exactly_one_barrier_drifts_and_is_due_in_one_to_two_weeks():
    trace = Trace(history())
    for name in "ABCD":
        times, took = zip(*trace.lowerings(f"P7152.barrier.{name}"), strict=True)
        per_day, today = linear_regression([(time - END) / DAY for time in times], took)
        assert max(took) < 9.5
        assert 7 < (10 - today) / per_day < 14 if name == "B" else abs(per_day) < 0.01


def test_the_live_part_continues_the_history():
    past, (_, now) = Trace(history()), live()
    assert now.values["BC5-J1.axles_out"][0] == past.values["BC5-J1.axles_out"][-1]
    assert min(took for _, took in now.lowerings("P7152.barrier.B")) > 8.4


def test_the_live_part_opens_with_trains_everywhere_and_a_short_warning():
    truth, trace = live()
    assert 10 <= seconds(END, trace.turns("BC5-J2.occupied", 1)[0]) < 15
    for ends in (("CE-T1", "CE-T2"), ("T1", "T3")):
        assert any(trace.at(f"{section}.occupied", END + 25 * SECOND) for section in ends)
    first = truth.passages[0]
    assert (first.crossing, first.short) == ("P3376", True)
    assert seconds(END, first.at_road) < 55


def test_later_faults_are_rare_and_the_unsafe_approach_stays_quiet():
    truth, _ = live()
    assert 5 < len(truth.faults) < len(truth.episodes) / 15
    for passage in truth.passages:
        assert not passage.short or any(f.start <= passage.at_road <= f.end for f in truth.faults)
