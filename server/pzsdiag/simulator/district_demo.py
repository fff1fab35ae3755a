"""The district's story: this month and the last, then live trains, a dark crossing, and other faults."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import cycle

from pzsdiag.core.events import Event
from pzsdiag.core.times import HOUR, SECOND, from_datetime, to_datetime
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.demo import observed_until, quickest_run
from pzsdiag.simulator.faults.catalogue import Fault, plant, plantings
from pzsdiag.simulator.faults.warning import dark
from pzsdiag.simulator.timetable import Timetable
from pzsdiag.simulator.traffic.catalogue import TRAFFIC
from pzsdiag.simulator.traffic.running import through
from pzsdiag.simulator.world import SimulatedLine, World
from pzsdiag.site.model import Site

DARK_CROSSING = "P1002"

_HOUR_S = HOUR / SECOND
# A real day's traffic would take minutes to simulate and judge before the demo could open.
_HISTORY = Timetable(
    (12 * _HOUR_S, 36 * _HOUR_S), traffic={name: TRAFFIC[name] for name in ("through", "stopping")}
)
_PAST_FAULT_EVERY_S = (6 * _HOUR_S, 36 * _HOUR_S)
_LIVE_FAULT_EVERY_S = (240, 600)
_FAULTS = (
    *("late-warning", "overspeed", "slow-barrier", "late-end", "lamp-out", "mains-lost", "door-open"),
    *("link-lost", "equipment-emergency", "equipment-failure", "short-warning", "no-warning"),
)
_CROSSINGS_PER_TRAIN = 6


def history(site: Site, end: int) -> list[Event]:
    """Simulated events from the first of last month up to `end`, with every line at rest by then."""
    today = to_datetime(end).astimezone(site.zone).replace(hour=0, minute=0, second=0, microsecond=0)
    start = from_datetime((today.replace(day=1) - timedelta(days=1)).replace(day=1))
    world, last_s = World(site, start), (end - start - HOUR) / SECOND
    for line in world.lines:
        world.spawn(_HISTORY.keep(world, line, world.rng.uniform(0, _HISTORY.pause_s[1]), last_s))
    world.spawn(_faults(world, _PAST_FAULT_EVERY_S, last_s))
    return observed_until(world, end)


def start_live(world: World) -> None:
    for stretch in _stretches(world):
        world.spawn(_shuttle(world, stretch))
    world.spawn(_faults(world, _LIVE_FAULT_EVERY_S))


def _stretches(world: World) -> Iterator[list[SimulatedLine]]:
    """A few neighbouring crossings each, in rising kilometres."""
    for name in world.site.lines:
        own = [line for line in world.lines if world.site.line_of[line.crossings[0]] == name]
        own.sort(key=lambda line: world.site.crossings[line.crossings[0]].edges[0])
        yield from (own[n : n + _CROSSINGS_PER_TRAIN] for n in range(0, len(own), _CROSSINGS_PER_TRAIN))


def _shuttle(world: World, stretch: list[SimulatedLine]) -> Steps:
    """One train goes up and down its stretch."""
    for line in (line for line in stretch if DARK_CROSSING in line.crossings):
        yield from world.play(
            line, "no-warning", plant(world, line, "no-warning", dark(quickest_run(world, line)))
        )
    tour = [*((line, "rising") for line in stretch), *((line, "falling") for line in reversed(stretch))]
    first = world.rng.randrange(len(tour))
    yield world.board.wait(world.rng.uniform(0, 45))
    for line, direction in cycle(tour[first:] + tour[:first]):
        path = world.rng.choice([path for path in line.train_paths if path.direction == direction])
        yield from world.play(line, "through", through(world, line, path))
        yield world.board.wait(world.rng.uniform(10, 40))


def _faults(world: World, every_s: tuple[float, float], last_s: float = float("inf")) -> Steps:
    while True:
        yield world.board.wait(world.rng.uniform(*every_s))
        if world.board.now > last_s:
            return
        line, rule = world.rng.choice(world.lines), world.rng.choice(_FAULTS)
        if found := plantings(world, line, Fault(rule)):
            yield from world.play(line, rule, plant(world, line, rule, world.rng.choice(found)))
