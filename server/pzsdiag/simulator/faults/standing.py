"""Faults that need no train: most are one point held at a wrong value for a while."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, split_point
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Faults, Planting
from pzsdiag.simulator.world import SimulatedLine, World

faults = Faults({})


class _Stuck(NamedTuple):
    role: str
    value: float
    seconds: float


_STUCK = {
    "false-indicator": _Stuck("closed", 1, 8),
    "counter-reset": _Stuck("reset", 1, 3),
    "counter-fault": _Stuck("fault", 1, 20),
    "equipment-emergency": _Stuck("emergency", 1, 30),
    "lamp-out": _Stuck("lamp.*.ok", 0, 30),
    "charger-fault": _Stuck("charger_ok", 0, 30),
    "mains-lost": _Stuck("mains", 0, 90),
    "battery-low": _Stuck("battery_v", 20.8, 20),
    "door-open": _Stuck("door", 1, 60),
    "temperature": _Stuck("temperature_c", 47, 90),
    "link-lost": _Stuck(LINK_ROLE, 0, 30),
    "clock": _Stuck(CLOCK_ROLE, 0, 30),
}
# The first of these roles that the site maps is made to bounce. Each lists the other rules that this may
# break.
_BOUNCING = {"bell": (), "positive": (), "charger_ok": ("charger-fault",), "mains": ("mains-lost",)}
_BOUNCING_WARNING = ("warning-without-train", "late-end")
_QUIET_S = 73 * 3600


def _points(world: World, line: SimulatedLine, pattern: str) -> Iterator[tuple[str, str]]:
    """Owner and point."""
    for point in world.board.shown:
        owner, role = split_point(point)
        if owner in line.ids and fnmatchcase(role, pattern):
            yield owner, point


def _planting(world: World, owner: str, steps: partial[Steps]) -> Planting:
    return Planting(owner, steps, world.site.crossings_of_owner.get(owner, ()))


def _stuck(stuck: _Stuck, world: World, line: SimulatedLine) -> Iterator[Planting]:
    for owner, point in _points(world, line, stuck.role):
        yield _planting(world, owner, partial(world.board.stuck_for, point, stuck.value, stuck.seconds))


faults.finders.update({rule: partial(_stuck, stuck) for rule, stuck in _STUCK.items()})


@faults.rule("contradiction")
def _contradiction(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(first: str, second: str) -> Steps:
        return world.board.stuck_for(second if world.board[first] else first, 1, 6)

    for pattern, opposite in (("barrier.*.up", "down"), ("plus", "minus")):
        for owner, point in _points(world, line, pattern):
            if world.board.records(other := f"{point.rpartition('.')[0]}.{opposite}"):
                yield _planting(world, owner, partial(steps, point, other))


@faults.rule("axle-mismatch")
def _axle_mismatch(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(section: str) -> Steps:
        world.detection.count(section, "axles_in", 1)
        yield world.board.wait(15)
        world.detection.count(section, "axles_out", 1)

    for section, _ in _points(world, line, "axles_in"):
        if world.board.records(f"{section}.axles_out", f"{section}.occupied"):
            yield _planting(world, section, partial(steps, section))


@faults.rule("equipment-failure")
def _equipment_failure(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(crossing: str) -> Steps:
        # Failed equipment falls to its safe side: it closes the road.
        world.crossings[crossing].call("failure")
        world.board.set(f"{crossing}.failure", 1)
        yield world.board.wait(world.limits[crossing].tL)
        world.board.set(f"{crossing}.failure", 0)
        world.crossings[crossing].release("failure")

    return (Planting(owner, partial(steps, owner)) for owner, _ in _points(world, line, "failure"))


@faults.rule("chatter")
def _chatter(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps(point: str) -> Steps:
        for _ in range(25):
            yield from world.board.stuck_for(point, 1 - world.board[point], 0.3)
            yield world.board.wait(0.3)

    for crossing in line.crossings:
        for role, maybe in {**_BOUNCING, "warning": _BOUNCING_WARNING}.items():
            if world.board.records(point := f"{crossing}.{role}"):
                yield Planting(crossing, partial(steps, point), maybe=maybe)
                break


@faults.rule("no-traffic")
def _no_traffic(world: World, line: SimulatedLine) -> Iterator[Planting]:
    def steps() -> Steps:
        yield world.board.wait(_QUIET_S)

    return (Planting(crossing, steps, maybe=("no-traffic",)) for crossing in line.crossings)
