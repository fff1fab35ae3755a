"""What every page needs of the site, and what the page of one crossing needs. No addresses, no secrets."""

import hashlib
from collections import Counter
from dataclasses import dataclass

from pzsdiag.alarms.titles import TITLES
from pzsdiag.analysis.limits import Limits, limits_for
from pzsdiag.core.events import split_point
from pzsdiag.core.text import Text
from pzsdiag.design.audit import audit_crossing
from pzsdiag.design.calculate import calculate
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.duty import OnCall
from pzsdiag.site.model import Site
from pzsdiag.site.points import lamp_roles, mapped_parts
from pzsdiag.site.roles import POINT_ROLES, TREADLE, PointRole


@dataclass(frozen=True, slots=True)
class StationSummary:
    name: str
    km: tuple[float, float]


@dataclass(frozen=True, slots=True)
class LineSummary:
    name: str
    crossings: int
    stations: list[StationSummary]


@dataclass(frozen=True, slots=True)
class CrossingSummary:
    id: str
    name: str
    line: str
    km: float | None
    type: str
    barriers: tuple[str, ...]
    lamp_roles: tuple[str, ...]
    """The roles of the points by which its light heads report, such as `lamp.A.ok`."""
    unsafe: int
    """How many rows of its design's audit are unsafe."""


@dataclass(frozen=True, slots=True)
class SiteSummary:
    version: str
    revision: str
    """Also changes with the mapped points and their labels, which `version` leaves out."""
    timezone: str
    simulated: bool
    lines: list[LineSummary]
    crossings: list[CrossingSummary]
    roles: dict[str, Text]
    """What each role of a point is called; `{id}` stands for the barrier or the light head."""
    role_facts: dict[str, PointRole]
    rules: dict[str, Text]
    """The title of each rule that can raise an alarm."""
    point_facts: dict[str, PointRole]
    """For the points that are not called as their role is: those of treadles."""
    shifts: tuple[str, ...]
    """The times of day at which a shift begins."""
    on_call: tuple[OnCall, ...]
    empty: bool
    """The server watches nothing, and serves only to analyse logs."""


@dataclass(frozen=True, slots=True)
class MappedPoint:
    point: str
    source: str
    label: str | None


@dataclass(frozen=True, slots=True)
class CrossingDetail:
    id: str
    barriers: tuple[str, ...]
    lamp_roles: tuple[str, ...]
    white_light: bool
    limits: Limits
    """What the rules check it against: the design's times, with its overrides."""
    warning_overridden: bool
    """`limits.warning_s` is set by hand, and need not be tL − tr."""
    unsafe: list[Text]
    points: list[MappedPoint]
    """Its own, and those of its sections, signals, switches, routes and indicators."""
    navigation: str | None


def summarise(site: Site, simulated: bool) -> SiteSummary:
    """Audits every design, which takes seconds on a large site."""
    mapped = mapped_parts(site)
    crossings = [
        CrossingSummary(
            each.id,
            each.name,
            each.line,
            each.km,
            each.type,
            each.barrier_ids,
            lamp_roles(each, mapped.get(each.id, ())),
            len(_unsafe(site, each)),
        )
        for each in site.crossing
    ]
    counts = Counter(crossing.line for crossing in site.crossing)
    stations: dict[str, list[StationSummary]] = {}
    for station in site.station:
        stations.setdefault(station.line, []).append(StationSummary(station.name, station.km))
    lines = [
        LineSummary(name, counts[name], stations.get(name, [])) for name in site.lines if name or counts[name]
    ]
    roles = {role: meaning.name for role, meaning in POINT_ROLES.items()}
    treadles = {f"{each.id}.occupied": TREADLE for each in site.section if each.kind == "treadle"}
    return SiteSummary(
        site.version,
        _revision(site),
        site.timezone,
        simulated,
        lines,
        crossings,
        roles,
        POINT_ROLES,
        TITLES,
        treadles,
        site.server.shifts,
        site.on_call,
        empty=not (site.crossing or site.section or site.source),
    )


def describe_crossing(site: Site, crossing: Crossing) -> CrossingDetail:
    owners = site.owners_of_crossing[crossing.id]
    sources = set(site.with_sources(owners))
    points = [
        MappedPoint(point, source.id, settings.label)
        for source in site.source
        if source.id in sources
        for point, settings in source.points.items()
        if split_point(point)[0] in owners
    ]
    roles = [role for owner, role in (split_point(each.point) for each in points) if owner == crossing.id]
    return CrossingDetail(
        id=crossing.id,
        barriers=crossing.barrier_ids,
        lamp_roles=lamp_roles(crossing, roles),
        white_light=crossing.has_white_light,
        limits=limits_for(crossing),
        warning_overridden="warning_s" in crossing.limits,
        unsafe=_unsafe(site, crossing),
        points=points,
        navigation=site.navigation_link(crossing.id),
    )


def _unsafe(site: Site, crossing: Crossing) -> list[Text]:
    return [row.message for row in audit_crossing(site, calculate(crossing)) if row.verdict == "unsafe"]


def _revision(site: Site) -> str:
    digest = hashlib.sha256(repr((site.version, site.server.shifts)).encode())
    for source in site.source:
        labels = {point: settings.label for point, settings in source.points.items()}
        digest.update(repr((source.id, labels)).encode())
    return digest.hexdigest()[:12]
