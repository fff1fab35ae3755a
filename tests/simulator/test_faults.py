"""Each planted fault shows in the relays, well beyond its limit."""

from functools import cache

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.core.times import SECOND
from pzsdiag.simulator.designs import KINDS, random_site
from pzsdiag.simulator.faults.catalogue import FAULTS, Fault
from pzsdiag.simulator.timetable import Timetable, send_fault
from pzsdiag.simulator.virtual import finish, plantable, simulate
from pzsdiag.simulator.wiring import fully_wired
from pzsdiag.simulator.world import World
from pzsdiag.site.loader import load_site
from tests.support.commands import DATA
from tests.support.simulated import Trace, relay_wired, seconds, shipped_site

BARRIERS = [f"P7152.barrier.{name}" for name in "ABCD"]


@cache
def site():
    return fully_wired(shipped_site())


class Planted(Trace):
    def __init__(self, fault):
        world = World(site(), 0)
        world.run_until(SECOND)
        world.spawn(send_fault(world, Fault.parse(fault)))
        finish(world)
        super().__init__(world.board.changes)
        (self.fault,), self.calls = world.truth.faults, world.truth.calls
        self.overruns = world.truth.overruns
        self.passage = next((p for p in world.truth.passages if p.crossing == self.fault.subject), None)

    def first(self, point, value=1):
        return self.turns(point, value)[0]

    def trigger(self):
        return min(self.first("BC5-J1.occupied"), self.first("BC5-J2.occupied"))

    def delay_s(self):
        return seconds(self.trigger(), self.first("P3376.warning"))

    def mean_kmh(self):
        metres = 859 if self.passage.direction == "rising" else 576
        return 3.6 * metres / seconds(self.trigger(), self.passage.arrival)

    def held(self, point, value, least_s):
        return max(self.lasted(point, value)) >= least_s

    def locked_with(self, route):
        time = self.first(f"{route}.locked")
        return [other for other in site().routes if other != route and self.at(f"{other}.locked", time)]

    def related(self, ids):
        return next(name for name in self.fault.related - {self.fault.subject} if name in ids)


def late_end(run):
    clear = min(run.first("BC5-J1.occupied", 0), run.first("BC5-J2.occupied", 0))
    return seconds(clear, run.first("P3376.warning", 0)) > 12


def early_end(run):
    clear = min(run.first("BC5-J1.occupied", 0), run.first("BC5-J2.occupied", 0))
    return seconds(run.first("P3376.warning", 0), clear) > 5


def lost_train(run):
    trigger = run.related(site().sections)
    free = run.first(f"{trigger}.occupied", 0)
    uncounted = run.at(f"{trigger}.axles_in", free) != run.at(f"{trigger}.axles_out", free)
    return uncounted and free < run.passage.arrival and not run.passage.short


def unprotected(run):
    """The second movement over the road meets a dark crossing, or loses the lights while on it."""
    second = run.calls[-1]
    lit = run.at("P3376.warning", second.off_road) and not second.passage.short
    return len(run.calls) == 2 and not run.passage.short and not lit


def early_signal(run):
    cleared = run.first(f"{run.related(site().signals)}.proceed")
    return seconds(run.first("P7152.warning"), cleared) < 5 and not run.passage.short


def route_switch(run):
    switch = run.related(site().switches)
    time = run.first("L.proceed") + 6 * SECOND
    return (
        run.at("L.proceed", time)
        and not run.at(f"{switch}.plus", time)
        and not run.at(f"{switch}.minus", time)
    )


def early_release(run):
    return 0 < seconds(run.first("1K.occupied"), run.first("S-1K.locked")) < 30 and not run.locked_with(
        "S-1K"
    )


def contradiction(run):
    return any(run.at(f"{b}.up", time) for b in BARRIERS for time in run.turns(f"{b}.down", 1))


def road_unprotected(run):
    """The warning relay is on, but what proves the lights is not."""
    time = run.passage.at_road
    proofs = [point for point in run.times if point.startswith(("P3376.lights", "P3376.lamp."))]
    return run.at("P3376.warning", time) and run.passage.short and not all(run.at(p, time) for p in proofs)


def passed_at_stop(run):
    signal = run.related(site().signals)
    return [each.signal for each in run.overruns] == [signal] and not run.turns(f"{signal}.proceed", 1)


def switched_out(run):
    lasted_s = run.lasted("P3376.switched_out", 1)[0]
    return not run.turns("P3376.warning", 1) and (run.passage or lasted_s > 1820)


SHOWS = {
    "road-unprotected:P3376": road_unprotected,
    "switched-out:P3376": switched_out,
    "passed-at-stop:P7152": lambda run: passed_at_stop(run) and not run.passage.short,
    "no-warning:P3376": lambda run: run.passage.warning_s == 0 and not run.turns("P3376.warning", 1),
    "short-warning:P3376": lambda run: 20 < run.passage.warning_s < 30,
    "early-end:P3376": early_end,
    "late-warning:P3376": lambda run: run.delay_s() > 4 and not run.passage.short,
    "overspeed:P3376": lambda run: run.mean_kmh() > 60 * 1.2,
    "long-warning:P7152": lambda run: run.held("P7152.warning", 1, 1820),
    "late-end:P3376": late_end,
    "warning-without-train:P3376": lambda run: run.held("P3376.warning", 1, 3) and not run.passage,
    "lost-train:P3376": lost_train,
    "unrouted-movement:P9245": lambda run: not run.passage.routed and run.passage.short,
    "doubtful-passage:P3376": unprotected,
    "long-annulment:P9243": lambda run: run.held("P9243.annulment", 1, 370),
    "false-positive-signal:P3376": lambda run: run.at(
        "P3376.warning", run.first("P3376.positive") + 5 * SECOND
    ),
    "false-indicator:X-741": lambda run: run.held("X-741.closed", 1, 5) and not run.turns("P3376.warning", 1),
    "short-prering:P7152": lambda run: (
        seconds(run.first("P7152.warning"), run.first(f"{BARRIERS[0]}.up", 0)) < 16
    ),
    "slow-barrier:P7152": lambda run: sum(run.lowerings(barrier)[0][1] > 12 for barrier in BARRIERS) == 1,
    "barrier-not-down:P7152": lambda run: (
        sum(run.at(f"{b}.down", run.passage.at_road) for b in BARRIERS) == 3
    ),
    "contradiction:P7152": contradiction,
    "early-signal:P7152": early_signal,
    "route-conflict:L-1K": lambda run: run.locked_with("L-1K"),
    "route-switch:L-1K": route_switch,
    "early-release:S-1K": early_release,
    "axle-mismatch:1K": lambda run: seconds(run.times["1K.axles_in"][1], run.times["1K.axles_out"][1]) > 5,
    "counter-reset:1K": lambda run: run.held("1K.reset", 1, 2),
    "counter-fault:1K": lambda run: run.held("1K.fault", 1, 5),
    "equipment-failure:P3376": lambda run: run.at("P3376.warning", run.first("P3376.failure") + 2 * SECOND),
    "equipment-emergency:P3376": lambda run: run.held("P3376.emergency", 1, 5),
    "lamp-out:P9243": lambda run: run.turns("P9243.lamp.A.ok", 0) or run.turns("P9243.lamp.B.ok", 0),
    "charger-fault:P3376": lambda run: run.held("P3376.charger_ok", 0, 5),
    "mains-lost:P3376": lambda run: run.held("P3376.mains", 0, 60),
    "battery-low:P3376": lambda run: run.held("P3376.battery_v", 20.8, 10),
    "door-open:P3376": lambda run: run.held("P3376.door", 1, 30) and not run.turns("P3376.card", 1),
    "temperature:P3376": lambda run: max(run.values["P3376.temperature_c"]) > 45,
    "chatter:P3376": lambda run: seconds(run.first("P3376.bell"), run.turns("P3376.bell", 1)[14]) < 10,
    "no-traffic:P3376": lambda run: seconds(run.fault.start, run.fault.end) > 72.5 * 3600 and not run.passage,
    "link-lost:relays": lambda run: run.held("relays.link", 0, 20),
    "clock:counters": lambda run: run.held("counters.clock_ok", 0, 20),
}


@pytest.mark.parametrize("fault", SHOWS)
def test_the_fault_shows(fault):
    run = Planted(fault)
    assert f"{run.fault.rule}:{run.fault.subject}" == fault
    assert SHOWS[fault](run)


def test_a_fault_is_known_from_its_start():
    world = World(site(), 0)
    world.spawn(send_fault(world, Fault("short-warning", "P3376")))
    world.run_until(SECOND)
    assert (world.truth.begun, world.truth.faults) == ([(0, "short-warning", "P3376")], [])


def test_three_trains_in_a_row_vanish_from_track_circuits():
    design = relay_wired(random_site("overlapping", 0))
    truth = simulate(design, 0.001, Timetable(faults=(Fault("repeated-doubt"),), lawful_between=0)).truth
    assert (len(truth.faults), len(truth.calls), truth.passages) == (1, 3, [])


def test_every_fault_is_tested_and_fits_the_shipped_wiring():
    """The shipped sites count axles before every crossing, so no train can vanish unnoticed."""
    assert {fault.partition(":")[0] for fault in SHOWS} == set(FAULTS) - {"repeated-doubt"}
    unfit = set(FAULTS) - {fault.rule for fault in plantable(shipped_site())}
    assert unfit == {"repeated-doubt"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_fault_leaves_nothing_behind(kind):
    design = random_site(kind, 2)
    faults = tuple(fault for fault in plantable(design) if fault.rule != "no-traffic")
    truth = simulate(design, 0.5, Timetable((5, 20), faults)).truth
    assert {fault.rule for fault in truth.faults} == {fault.rule for fault in faults}
    for passage in truth.passages:
        during = [fault for fault in truth.faults if fault.start <= passage.at_road <= fault.end]
        broken = {rule for fault in during for rule in (fault.rule, *fault.also, *fault.maybe)}
        assert not passage.short or broken & {"short-warning", "no-warning"}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("sunspots", "no such rule; choose from axle-mismatch"),
        ("slow-barrier", "lacks the equipment"),
        ("door-open", "maps none of its points"),
        ("no-warning:P1", "cannot be planted at 'P1'; choose from P3376"),
    ],
)
def test_a_fault_that_does_not_fit_is_refused(fault, message):
    with pytest.raises(InputError, match=message):
        simulate(load_site(DATA / "p3376.toml"), 1, Timetable(faults=(Fault.parse(fault),)))
