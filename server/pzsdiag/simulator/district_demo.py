"""The district's story: weeks of timetabled trains and assorted faults, then a train at a dark crossing."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import cycle

from pzsdiag.core.events import Event
from pzsdiag.core.times import DAY, HOUR, SECOND, from_datetime, to_datetime
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.demo import HISTORY_DAYS, LEAD_IN_S, observed_until, quickest_run
from pzsdiag.simulator.faults.catalogue import Fault, plant, plantings
from pzsdiag.simulator.faults.warning import dark
from pzsdiag.simulator.traffic.running import through
from pzsdiag.simulator.world import SimulatedLine, World
from pzsdiag.site.base import Direction
from pzsdiag.site.model import Site

DARK_CROSSING = "P1002"

_HOUR_S = HOUR / SECOND
# On a working day, line by line. They are quiet branch lines, since each train lengthens the start.
_TRAINS_A_DAY = (14, 18, 12, 12, 10, 10, 8, 8)
_SHARE_AT_WEEKENDS = 0.7
_FIRST_HOUR, _LAST_HOUR = 5, 21
_TRAVEL_KMH = 50
_MEAN_DELAY_S = 150
# A train that set off later could still be on its way when the history ends.
_QUIET_END_S = 1200

_PAST_FAULT_EVERY_S = (2 * _HOUR_S, 14 * _HOUR_S)
_LIVE_FAULT_EVERY_S = (240, 600)
_EVERYDAY_FAULTS = ("mains-lost", "lamp-out", "link-lost", "overspeed", "slow-barrier", "equipment-failure")
_RARE_FAULTS = (
    *("late-warning", "late-end", "door-open", "equipment-emergency", "charger-fault"),
    *("short-warning", "no-warning", "barrier-not-down", "early-end", "false-positive-signal"),
)
_FAULTS = 3 * _EVERYDAY_FAULTS + _RARE_FAULTS
_CROSSINGS_PER_TRAIN = 6
# One boom on each of the first lines slows by this share of tu over the history, and stays within it.
_WORN_LINES, _WEAR = 2, 0.18


def history(
    site: Site, end: int, days: int = HISTORY_DAYS, progress: Callable[[float], None] | None = None
) -> list[Event]:
    """Simulated events of so many days up to `end`, with every line at rest by then."""
    world = World(site, end - days * DAY)
    last_s = days * DAY / SECOND - _QUIET_END_S
    _wear_barriers(world, over_days=days)
    for crossings, trains in zip(_railway_lines(world), cycle(_TRAINS_A_DAY)):
        for number, seconds in enumerate(_departures(world, days, trains)):
            world.spawn(_journey(world, crossings, "falling" if number % 2 else "rising", seconds, last_s))
    world.spawn(_faults(world, _PAST_FAULT_EVERY_S, last_s))
    return observed_until(world, end, progress)


def start_live(world: World) -> None:
    """Trains run far more often than in the history, so that there is something to watch."""
    _wear_barriers(world, over_days=None)
    for crossings in _railway_lines(world):
        for first in range(0, len(crossings), _CROSSINGS_PER_TRAIN):
            world.spawn(_shuttle(world, crossings[first : first + _CROSSINGS_PER_TRAIN]))
    world.spawn(_faults(world, _LIVE_FAULT_EVERY_S))


def _railway_lines(world: World) -> list[list[SimulatedLine]]:
    """The simulator's lines, which here hold one crossing each, grouped by railway line and sorted by km."""
    ordered = sorted(world.lines, key=lambda line: _km(world, line))
    line_of = world.site.line_of
    return [[line for line in ordered if line_of[line.crossings[0]] == name] for name in world.site.lines]


def _km(world: World, line: SimulatedLine) -> float:
    return world.site.crossings[line.crossings[0]].edges[0]


def _wear_barriers(world: World, over_days: int | None) -> None:
    """The barriers wear over so many days. With None they are worn already, as the history left them."""
    for crossings in _railway_lines(world)[:_WORN_LINES]:
        logics = (world.crossings[line.crossings[0]] for line in reversed(crossings))
        if logic := next((each for each in logics if each.barriers), None):
            boom, tu = next(iter(logic.barriers.values())), logic.limits.tu or 10
            boom.lowering_s = tu * 0.7
            if over_days:
                boom.wear_s_per_day = tu * _WEAR / over_days
            else:
                boom.lowering_s += tu * _WEAR


def _departures(world: World, days: int, trains: int) -> Iterator[float]:
    """In seconds from the world's start: at even intervals through each day, and none at night."""
    start = world.board.start
    first_midnight = to_datetime(start, world.site.zone).replace(hour=0, minute=0, second=0, microsecond=0)
    first_hour = _FIRST_HOUR + world.rng.random()
    for day in range(days + 1):
        midnight = first_midnight + timedelta(days=day)
        count = round(trains * _SHARE_AT_WEEKENDS) if midnight.weekday() >= 5 else trains
        for number in range(count):
            hour = first_hour + number * (_LAST_HOUR - _FIRST_HOUR) / (count - 1)
            seconds = (from_datetime(midnight + timedelta(hours=hour)) - start) / SECOND
            if seconds > 0:
                yield seconds + world.rng.expovariate(1 / _MEAN_DELAY_S)


def _journey(
    world: World, crossings: list[SimulatedLine], direction: Direction, departure_s: float, last_s: float
) -> Steps:
    """One train from end to end of its line."""
    ordered = crossings if direction == "rising" else crossings[::-1]
    for line in ordered:
        due_s = departure_s + abs(_km(world, line) - _km(world, ordered[0])) / _TRAVEL_KMH * _HOUR_S
        yield world.board.wait(max(0, due_s - world.board.now))
        if world.board.now > last_s:
            return
        yield from _pass(world, line, direction)


def _pass(world: World, line: SimulatedLine, direction: Direction) -> Steps:
    path = world.rng.choice([path for path in line.train_paths if path.direction == direction])
    return world.play(line, "through", through(world, line, path))


def _shuttle(world: World, stretch: list[SimulatedLine]) -> Steps:
    """One train goes up and down a few neighbouring crossings."""
    yield world.board.wait(LEAD_IN_S)
    for line in stretch:
        if DARK_CROSSING in line.crossings:
            planted = plant(world, line, "no-warning", dark(quickest_run(world, line)))
            yield from world.play(line, "no-warning", planted)
    tour: list[tuple[SimulatedLine, Direction]] = [(line, "rising") for line in stretch]
    tour += [(line, "falling") for line in reversed(stretch)]
    first = world.rng.randrange(len(tour))
    yield world.board.wait(world.rng.uniform(0, 45))
    for line, direction in cycle(tour[first:] + tour[:first]):
        yield from _pass(world, line, direction)
        yield world.board.wait(world.rng.uniform(10, 40))


def _faults(world: World, every_s: tuple[float, float], last_s: float = float("inf")) -> Steps:
    """Plants each kind of fault in turn, at a random crossing that has the equipment for it."""
    for rule in cycle(world.rng.sample(_FAULTS, len(_FAULTS))):
        yield world.board.wait(world.rng.uniform(*every_s))
        if world.board.now > last_s:
            return
        for line in world.rng.choices(world.lines, k=10):
            if found := plantings(world, line, Fault(rule)):
                yield from world.play(line, rule, plant(world, line, rule, world.rng.choice(found)))
                break
