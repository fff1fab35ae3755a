"""The demo's story: two weeks in which a barrier and a relay wear, then live traffic with a short warning."""

from collections.abc import Callable, Iterable

from pzsdiag.core.events import RUNNING_POINT, Event
from pzsdiag.core.times import DAY, HOUR, SECOND
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.crossing import Barrier
from pzsdiag.simulator.demo_relays import CREEP_S, aged_relay, short_warning
from pzsdiag.simulator.faults.catalogue import Fault, plant, plantings
from pzsdiag.simulator.faults.passing import PlainRun, runs
from pzsdiag.simulator.observe import Observer, observe
from pzsdiag.simulator.timetable import Timetable, send_fault
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.virtual import Record
from pzsdiag.simulator.world import SimulatedLine, World
from pzsdiag.site.model import Site

HISTORY_DAYS = 14
WORN_CROSSING, WORN_BARRIER = "P7152", "B"
SHORT_WARNING_CROSSING = "P3376"
LEAD_IN_S = 10
"""The live trains wait this long, so that their diagrams begin with a crossing seen at rest."""

# tu is 10 s: the barrier ends the history at 8.8 s, and would reach the limit ten days later.
_SOUND_S, _WEAR_S = 7.12, 1.68
_HEALTHY_S = 7.0
_LAST_TRAIN_S = 3600
_HISTORY = Timetable(pause_s=(2400, 6000))
_LIVE = Timetable(pause_s=(15, 60))
_RARE_FAULTS = ("late-warning", "overspeed", "lamp-out", "door-open", "mains-lost", "late-end")
_FAULT_EVERY_S = (900, 1800)


def history(
    site: Site, end: int, days: int = HISTORY_DAYS, progress: Callable[[float], None] | None = None
) -> list[Event]:
    """Simulated events of so many days up to `end`, in time order, with every line at rest by then."""
    world = World(site, end - days * DAY)
    _age_barriers(world, 0).wear_s_per_day = _WEAR_S / days
    aged_relay(world, 0).creep_s_per_day = CREEP_S / days
    _HISTORY.start(world, first_s=600, last_s=days * DAY / SECOND - _LAST_TRAIN_S)
    return observed_until(world, end, progress)


def observed_until(world: World, end: int, progress: Callable[[float], None] | None) -> list[Event]:
    start = world.board.start
    for time in range(start, end - SECOND, HOUR):
        world.run_until(time)
        if progress:
            progress((time - start) / (end - start))
    world.run_until(end - SECOND)
    events = observe(Record.of(world), Observer(polling=True)).events
    # Observation ends at the last event, and the quiet time after the last train was observed too.
    until = max(end - SECOND, events[-1].time)
    return [*events, Event(len(events) + 1, RUNNING_POINT, 1, until, baseline=True, received=until)]


def axle_counts(events: Iterable[Event]) -> dict[str, float]:
    """Where the history left the counters, for `run_simulator(counts=...)`."""
    return {e.point: e.value for e in events if e.value is not None and e.point.endswith(".axles_in")}


def start_live(world: World) -> None:
    """Call it once the recorder is connected, so that the first trains are seen from their start."""
    _age_barriers(world, _WEAR_S)
    aged_relay(world, CREEP_S)
    for line in world.lines:
        world.spawn(_live_line(world, line))
    world.spawn(_rare_faults(world))


def _age_barriers(world: World, wear_s: float) -> Barrier:
    barriers = world.crossings[WORN_CROSSING].barriers
    for number, barrier in enumerate(barriers.values()):
        barrier.lowering_s = _HEALTHY_S + 0.1 * number
    barriers[WORN_BARRIER].lowering_s = _SOUND_S + wear_s
    return barriers[WORN_BARRIER]


def _live_line(world: World, line: SimulatedLine) -> Steps:
    yield world.board.wait(LEAD_IN_S)
    run = quickest_run(world, line)
    if run.visit.crossing == SHORT_WARNING_CROSSING:
        yield from world.play(line, "short-warning", plant(world, line, "short-warning", short_warning(run)))
    else:
        yield from world.play(line, "through", run_through(run.train()))
    yield from _LIVE.keep(world, line, first_s=10)


def quickest_run(world: World, line: SimulatedLine) -> PlainRun:
    return min(runs(world, line), key=lambda run: run.seconds_to(run.visit.edge))


def _rare_faults(world: World) -> Steps:
    faults = [f for f in map(Fault, _RARE_FAULTS) if any(plantings(world, line, f) for line in world.lines)]
    while faults:
        yield world.board.wait(world.rng.uniform(*_FAULT_EVERY_S))
        yield from send_fault(world, world.rng.choice(faults))
