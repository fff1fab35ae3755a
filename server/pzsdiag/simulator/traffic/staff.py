"""What operators and maintainers lawfully do at a crossing."""

from collections.abc import Iterable

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.path import Path
from pzsdiag.simulator.traffic.running import through
from pzsdiag.simulator.world import SimulatedLine, World

_CARD_HOLDS_S = 65
"""A door that opens sooner after a card is no intrusion."""


def close_by_hand(world: World, crossing: str, *, closed: bool) -> None:
    logic = world.crossings[crossing]
    world.board.set(f"{crossing}.manual_close", int(closed))
    if closed:
        logic.call("operator")
    else:
        logic.release("operator")


def manual_closure(world: World, line: SimulatedLine, path: Path) -> Steps:
    crossing = world.rng.choice(path.visits).crossing
    close_by_hand(world, crossing, closed=True)
    yield world.board.wait(world.rng.uniform(45, 120))
    if world.rng.random() < 0.5:
        yield from through(world, line, path)
    close_by_hand(world, crossing, closed=False)


def maintenance(world: World, line: SimulatedLine, path: Path) -> Steps:
    crossing = world.rng.choice(line.crossings)
    for role, value, seconds in (
        ("card", 1, 3),
        ("door", 1, world.rng.uniform(20, 90)),
        ("door", 0, 3),
        ("card", 0, _CARD_HOLDS_S),
    ):
        world.board.set(f"{crossing}.{role}", value)
        yield world.board.wait(seconds)


def traffic_pause(world: World, line: SimulatedLine, path: Path) -> Steps:
    return world.board.stuck_for(
        f"{world.rng.choice(line.crossings)}.traffic_pause", 1, world.rng.uniform(20, 90)
    )


def shows(world: World, crossings: Iterable[str], role: str) -> bool:
    """Without this point a recorder could not tell the episode from a fault."""
    return world.board.records(*(f"{crossing}.{role}" for crossing in crossings))
