"""Faults of one internal relay, each with a train. What one breaks depends on where the relay stands."""

from pzsdiag.simulator.faults.passing import bring
from pzsdiag.simulator.traffic.running import run_through

_SLUGGISH_S = (3, 12)
_STICKING_S = (10, 90)
_DROP_OUT_S = (2, 6)


def never_operates(run, train, relay):
    """An open coil."""
    relay.hold(operated=False)
    yield from run_through(train)
    yield run.world.board.wait(5)
    relay.let_go()


def operates_late(run, train, relay):
    """A sluggish armature."""
    relay.late_once_s = run.world.rng.uniform(*_SLUGGISH_S)
    yield from run_through(train)


def returns_late(run, train, relay):
    """A contact that sticks."""
    moving = run.world.spawn(run_through(train))
    while not (relay.operated or moving.triggered):
        yield run.world.board.wait(0.1)
    relay.late_once_s = run.world.rng.uniform(*_STICKING_S)
    yield moving
    yield from run.world.board.wait_until(lambda: not relay.operated)


def drops_out(run, train, relay):
    """A loose terminal, shaken by the train."""
    yield from bring(train, run.seconds_out(run.world.rng.uniform(8, 16), before=run.visit.arrival))
    moving = run.world.spawn(train.run())
    while not (relay.operated or moving.triggered):
        yield run.world.board.wait(0.1)
    relay.hold(operated=False)
    yield run.world.board.wait(run.world.rng.uniform(*_DROP_OUT_S))
    relay.let_go()
    yield moving


RELAY_FAULTS = (never_operates, operates_late, returns_late, drops_out)
