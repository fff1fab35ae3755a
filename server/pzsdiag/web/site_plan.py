"""The topology from which the panel lays out its drawing: of one line, or around one crossing."""

from collections.abc import Iterable
from dataclasses import dataclass

from pzsdiag.site.base import SCHEMATIC_KM, is_schematic
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.points import lamp_roles, mapped_parts
from pzsdiag.site.track import Indicator, Route, Section, Signal, Station, Switch


@dataclass(frozen=True, slots=True)
class PlanCrossing:
    id: str
    name: str
    km: float | None
    edges: tuple[float, float] | None
    barriers: tuple[str, ...]
    """Entry barriers first."""
    lamp_roles: tuple[str, ...]
    """The roles of the points by which its light heads report, such as `lamp.A.ok`."""
    white_light: bool
    sections: list[str]
    paths: list[tuple[str, ...]]
    """The sections of each approach, in the order of travel."""


@dataclass(frozen=True, slots=True)
class Plan:
    crossings: list[PlanCrossing]
    sections: list[Section]
    signals: list[Signal]
    switches: list[Switch]
    routes: list[Route]
    indicators: list[Indicator]
    stations: list[Station]
    schematic: dict[str, tuple[int, int]]
    """Where to draw the sections and roads that have no kilometres, by id. Only the order means anything."""


def plan_of(site: Site, owners: Iterable[str]) -> Plan:
    """Whatever stands on track outside `owners` is left out, so the plan names nothing that it lacks."""
    held = set(owners)
    lines = {site.line_of[owner] for owner in held}
    routes = [
        route.model_copy(update={"sections": sections})
        for route in site.route
        if route.id in held and (sections := tuple(filter(held.__contains__, route.sections)))
    ]
    spans = {each.id: each.km for each in site.section} | {each.id: each.edges for each in site.crossing}
    mapped = mapped_parts(site)
    return Plan(
        crossings=[
            _place(site, each, held, mapped.get(each.id, [])) for each in site.crossing if each.id in held
        ],
        sections=[section for section in site.section if section.id in held],
        signals=[signal for signal in site.signal if {signal.id, signal.section} <= held],
        switches=[switch for switch in site.switch if {switch.id, switch.section, switch.branch} <= held],
        routes=routes,
        indicators=[each for each in site.indicator if {each.id, each.crossing} <= held],
        stations=[station for station in site.station if station.line in lines],
        schematic={
            name: _drawn_at(span) for name, span in spans.items() if name in held and is_schematic(span)
        },
    )


def _drawn_at(span: tuple[float, float]) -> tuple[int, int]:
    low, high = (round(1000 * (end - SCHEMATIC_KM)) for end in span)
    return low, high


def _place(site: Site, crossing: Crossing, held: set[str], mapped: list[str]) -> PlanCrossing:
    owners = site.owners_of_crossing[crossing.id]
    paths = (
        tuple(section for section in (each.trigger, *each.via, each.arrival) if section and section in held)
        for each in crossing.approach
    )
    return PlanCrossing(
        id=crossing.id,
        name=crossing.name,
        km=crossing.km,
        edges=None if crossing.schematic else crossing.edges,
        barriers=crossing.barrier_ids,
        lamp_roles=lamp_roles(crossing, mapped),
        white_light=crossing.has_white_light,
        sections=[owner for owner in owners if owner in site.sections and owner in held],
        paths=list(dict.fromkeys(filter(None, paths))),
    )
