"""The demo's internal relays at P3376: one grows slower for weeks, and one holds up a train's warning."""

from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults.model import Planting
from pzsdiag.simulator.faults.passing import PlainRun
from pzsdiag.simulator.relays import Relay
from pzsdiag.simulator.traffic.running import run_through
from pzsdiag.simulator.wiring import with_other_inputs
from pzsdiag.simulator.world import World
from pzsdiag.site.model import Site, with_tables
from pzsdiag_drivers.point_settings import PointSettings

CROSSING = "P3376"
SLUGGISH, CREEPING = "SR1", "VR1"
CREEP_S = 0.5
"""Over the whole history."""

# The names are invented. Five relays form the chain, and three repeat the warning and the two sections.
_RELAYS = ("PR", "SR", SLUGGISH, "SR2", "VR", CREEPING, "J1R", "J2R")
_FIRST_FREE_INPUT = 40
_SOUND_S = 0.15
_MISSING_S = 8


def with_relays(site: Site) -> Site:
    """They are wired to the device that reads the crossing's warning."""
    added = {
        f"{CROSSING}.{name}": PointSettings(discrete_input=_FIRST_FREE_INPUT + place)
        for place, name in enumerate(_RELAYS)
    }
    sources = tuple(
        each.model_copy(update={"points": each.points | added})
        if f"{CROSSING}.warning" in each.points
        else each
        for each in site.source
    )
    return with_tables(with_other_inputs(site, {CROSSING: _RELAYS}), source=sources)


def aged_relay(world: World, creep_s: float) -> Relay:
    relay = _relay(world, CREEPING)
    relay.delay_s = _SOUND_S + creep_s
    return relay


def short_warning(run: PlainRun) -> Planting:
    def steps(run: PlainRun) -> Steps:
        limits = run.logic.limits
        spare_s = run.seconds_to(run.visit.edge) - run.seconds_to(run.announced) - (limits.tL - limits.tr)
        _relay(run.world, SLUGGISH).late_once_s = spare_s + _MISSING_S
        return run_through(run.train())

    return run.planting(steps, ("late-warning",))


def _relay(world: World, name: str) -> Relay:
    return world.crossings[CROSSING].relays.by_point[f"{CROSSING}.{name}"]
