"""Whether anything calls for a warning that is on. It tells a lawful wait from a late end."""

from enum import IntEnum

from pzsdiag.analysis.passages.occupancy import Basis
from pzsdiag.analysis.passages.openings import Openings


class Demand(IntEnum):
    NONE = 0
    POSSIBLE = 1
    CERTAIN = 2


def demand_of(openings: Openings, undecided: bool) -> Demand | None:
    """None where data is missing. `undecided`: an occupation has rival readings."""
    claims, moving = openings.claims, openings.progress.moving
    for run in moving:
        if not run.gone:
            return Demand.CERTAIN
    if claims.closed_anyway:
        return Demand.CERTAIN
    if moving or undecided or _may_be_called(openings):
        return Demand.POSSIBLE
    return (
        None if None in openings.sections.state.values() or None in claims.contacts.values() else Demand.NONE
    )


def _may_be_called(openings: Openings) -> bool:
    """A train of unknown heading stands in an approach, or a route is locked for the next one."""
    paths, sections, claims = openings.paths, openings.sections, openings.claims
    for section, label in sections.leaving.items():
        if label.basis is not Basis.PASSED and sections.state[section] and section in paths.always_calling:
            return True
    return any(claims.free_route(path) for path in paths.every if path.routes)
