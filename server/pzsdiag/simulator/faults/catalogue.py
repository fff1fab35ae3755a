"""All faults by the rule that they break, and the planting of one."""

from typing import NamedTuple

from pzsdiag.core.errors import InputError
from pzsdiag.simulator.board import Steps
from pzsdiag.simulator.faults import barriers, movements, open_road, standing, station, warning
from pzsdiag.simulator.faults.model import Finder, Planting
from pzsdiag.simulator.truth import PlantedFault
from pzsdiag.simulator.world import SimulatedLine, World

FAULTS: dict[str, Finder] = {
    rule: finder
    for module in (warning, open_road, movements, barriers, station, standing)
    for rule, finder in module.faults.finders.items()
}


class Fault(NamedTuple):
    rule: str
    subject: str | None = None
    """None: anywhere."""

    @classmethod
    def parse(cls, text: str) -> "Fault":
        """Read `RULE` or `RULE:SUBJECT`."""
        rule, _, subject = text.partition(":")
        if rule not in FAULTS:
            raise InputError(f"fault {text!r}: no such rule; choose from {', '.join(sorted(FAULTS))}")
        return cls(rule, subject or None)


def plantings(world: World, line: SimulatedLine, fault: Fault) -> list[Planting]:
    found = list(FAULTS[fault.rule](world, line))
    named = [planting for planting in found if fault.subject in (None, planting.subject)]
    return named or [planting for planting in found if str(fault.subject) in planting.related]


def lines_for(world: World, fault: Fault) -> list[SimulatedLine]:
    """The lines on which it can be planted. Raises InputError if there is none."""
    if lines := [line for line in world.lines if plantings(world, line, fault)]:
        return lines
    subjects = sorted({found.subject for line in world.lines for found in FAULTS[fault.rule](world, line)})
    if subjects:
        raise InputError(
            f"fault {fault.rule}: cannot be planted at {fault.subject!r}; choose from {', '.join(subjects)}"
        )
    raise InputError(f"fault {fault.rule}: the site lacks the equipment for it, or maps none of its points")


def plant(world: World, line: SimulatedLine, rule: str, planting: Planting) -> Steps:
    start = world.board.time
    world.truth.begun.append((start, rule, planting.subject))
    # A recorder dates a lost link from its last good read, which must fall inside the window too.
    yield world.board.wait(1)
    yield from planting.steps()
    yield from world.settle(line)
    planted = PlantedFault(
        rule=rule,
        subject=planting.subject,
        related=frozenset((planting.subject, *planting.related)),
        start=start,
        end=world.board.time,
        also=frozenset(planting.also),
        maybe=frozenset(planting.maybe),
        line=line.ids,
        instead=frozenset(planting.instead),
    )
    world.truth.faults.append(planted)
