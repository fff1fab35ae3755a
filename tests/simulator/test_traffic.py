"""Lawful traffic is lawful, judged from the relays by plain arithmetic."""

from functools import cache
from itertools import combinations

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.core.times import HOUR, SECOND
from pzsdiag.design.limits import limits_of
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.timetable import Timetable, send_train
from pzsdiag.simulator.traffic.catalogue import TRAFFIC
from pzsdiag.simulator.virtual import simulate
from pzsdiag.simulator.wiring import fully_wired
from pzsdiag.simulator.world import World
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import with_tables
from tests.support.commands import DATA
from tests.support.simulated import Trace, seconds, shipped_site

BUSY = Timetable(pause_s=(5, 60))
every_site = pytest.mark.parametrize("name", ["shipped", *KINDS])


@cache
def busy_day(name):
    record = simulate(fully_wired(shipped_site()) if name == "shipped" else random_site(name, 1), 1, BUSY)
    return record, Trace(record.changes)


def one_train(site, *names, pace=None):
    world = World(site, 0)
    world.spawn(send_train(world, *names, pace=pace))
    world.run_until(HOUR)
    return world.truth.passages, Trace(world.board.changes)


def test_a_train_at_line_speed_works_the_relays_as_the_kilometres_say():
    (passage,), trace = one_train(load_site(DATA / "p3376.toml"), "odd")
    (trigger,), (arrival,) = trace.turns("BC5-J1.occupied", 1), trace.turns("BC5-J2.occupied", 1)
    (on,), (off,) = trace.turns("P3376.warning", 1), trace.turns("P3376.warning", 0)

    assert seconds(trigger, arrival) == pytest.approx(859 * 3.6 / 60)
    assert 0 < seconds(trigger, on) < 1
    assert 0 < seconds(trace.turns("BC5-J1.occupied", 0)[0], off) < 1
    assert passage.arrival == arrival
    assert passage.warning_s == pytest.approx(seconds(on, arrival) + 6 * 3.6 / 60)
    assert passage.owed_s == pytest.approx(33.912)


def test_the_unsafe_approach_is_short_only_at_line_speed():
    (fast,), _ = one_train(shipped_site(), "CE-S2-TK", pace=1)
    (careful,), _ = one_train(shipped_site(), "CE-S2-TK")
    assert fast.short
    # Braking to 40 km/h and accelerating again add under a second to the design's 40.95 s.
    assert 40.5 < fast.warning_s < 41.7
    assert not careful.short


def test_one_train_passes_all_three_crossings_and_leaves_a_switch_section_at_its_own_track():
    passages, trace = one_train(shipped_site(), "L-3K")
    assert [(p.crossing, p.approaches) for p in passages] == [
        ("P9243", ("TT10-1",)),
        ("P9244", ("I1-2",)),
        ("P9245", ("I2-2 L3",)),
    ]
    (fork,), (track,) = trace.turns("V1-2.occupied", 1), trace.turns("3K.occupied", 1)
    assert seconds(fork, track) == pytest.approx(111 * 3.6 / 40)
    assert not trace.turns("1K.occupied", 1)


def test_every_kind_of_traffic_runs_somewhere():
    played = {episode.name for name in ("shipped", *KINDS) for episode in busy_day(name)[0].truth.episodes}
    assert played == set(TRAFFIC)


@every_site
def test_the_road_gets_its_warning_and_its_barriers(name):
    record, trace = busy_day(name)
    assert len(record.truth.passages) > 100
    for passage in record.truth.passages:
        warning = f"{passage.crossing}.warning"
        assert passage.warning_s >= passage.provable_s - 1e-3 >= passage.owed_s - 1e-3
        if passage.owed_s:
            assert passage.approaches
            assert trace.at(warning, passage.arrival)
            assert seconds(trace.since(warning, passage.at_road), passage.at_road) == pytest.approx(
                passage.warning_s
            )
            for barrier in record.site.crossings[passage.crossing].barrier_ids:
                assert trace.at(f"{passage.crossing}.barrier.{barrier}.down", passage.arrival)


def test_barriers_keep_their_sequence():
    record, trace = busy_day("shipped")
    limits = limits_of(record.site.crossings["P7152"])
    for barrier, prering in {"A": limits.tz, "B": limits.tz, "C": limits.tzz, "D": limits.tzz}.items():
        for time in trace.turns(f"P7152.barrier.{barrier}.up", 0):
            assert seconds(trace.since("P7152.warning", time), time) > prering
        assert max(took for _, took in trace.lowerings(f"P7152.barrier.{barrier}")) < limits.tu


@every_site
def test_axles_balance_in_a_free_section_and_the_counters_wrap(name):
    record, trace = busy_day(name)
    for section in (each for each in record.site.section if each.kind != "treadle"):
        counts = trace.values[f"{section.id}.axles_in"]
        assert max(counts) < section.axle_wrap
        assert counts != sorted(counts)
        for time in trace.turns(f"{section.id}.occupied", 0):
            assert trace.at(f"{section.id}.axles_in", time) == trace.at(f"{section.id}.axles_out", time)


@pytest.mark.parametrize("name", ["shipped", "station"])
def test_the_interlocking_keeps_routes_apart_and_switches_set(name):
    record, trace = busy_day(name)
    for first, second in combinations(record.site.route, 2):
        if set(first.sections) & set(second.sections):
            for one, other in ((first, second), (second, first)):
                for time in trace.turns(f"{one.id}.locked", 1):
                    assert not trace.at(f"{other.id}.locked", time)
                    if (released := trace.since(f"{other.id}.locked", time)) > record.start:
                        assert seconds(released, time) > (other.stopping_s or 0)
    for route in record.site.route:
        for time in trace.turns(f"{route.id}.locked", 1):
            for switch, position in route.switches.items():
                assert trace.at(f"{switch}.{'plus' if position == '+' else 'minus'}", time)


def test_a_signal_waits_for_the_warning_when_a_train_stands_before_it():
    _, trace = busy_day("shipped")
    waited = [time for time in trace.turns("L2.proceed", 1) if trace.at("2K.occupied", time)]
    assert waited
    assert all(seconds(trace.since("P9245.warning", time), time) > 33 - 3 for time in waited)


def test_a_second_train_arrives_during_the_first_one_s_warning():
    record, trace = busy_day("two-tracks")
    warnings = [(trace.since("X.warning", p.at_road), p.approaches[0][-1]) for p in record.truth.passages]
    assert {start for start, track in warnings if track == "0"} & {s for s, track in warnings if track == "1"}


def test_two_tracks_need_no_row_on_the_panel():
    site = random_site("two-tracks", 1)
    flat = site.model_dump(exclude={"source"}, exclude_unset=True)
    for section in flat["section"]:
        del section["track"]
    (line,) = World(type(site).model_validate(flat), 0).lines
    assert [len({name[-1] for name in path.sections}) for path in line.paths] == [1, 1, 1, 1]


def test_the_seed_decides_everything():
    first, again, other = (simulate(shipped_site(), 0.2, seed=seed).changes for seed in (1, 1, 2))
    assert first == again != other


def test_only_mapped_points_are_recorded_unless_nothing_is_mapped():
    site = load_site(DATA / "p3376.toml")
    assert "P3376.bell" not in Trace(simulate(site, 0.1).changes).times
    assert "P3376.bell" in Trace(simulate(with_tables(site, source=()), 0.1).changes).times


def test_a_site_without_sections_is_refused():
    with pytest.raises(InputError, match="no train can run"):
        simulate(load_site(DATA / "p7152-part.toml"), 1)


def test_a_second_train_sends_rising_booms_back_down():
    world = World(random_site("barriers", 0), 0)
    logic = world.crossings["X"]
    logic.call("first")
    world.run_until(60 * SECOND)
    logic.release("first")
    world.run_until(63 * SECOND)
    logic.call("second")
    world.run_until(75 * SECOND)
    trace = Trace(world.board.changes)
    assert len(trace.turns("X.barrier.A.down", 1)) == 2
    assert trace.turns("X.barrier.A.up", 1) == trace.turns("X.warning", 0) == []
