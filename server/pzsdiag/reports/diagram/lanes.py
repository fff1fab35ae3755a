"""Turns events into lanes, and picks the lanes that tell the story."""

from collections.abc import Collection, Iterable

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.text import Language
from pzsdiag.core.timeline import Timeline
from pzsdiag.reports.diagram.model import Comparison, HeldValue, Lane, Scene
from pzsdiag.reports.wording.points import role_of, unread_contact
from pzsdiag.site.model import Site
from pzsdiag.site.roles import POINT_ROLES

# Measurements change all the time, so they get a lane only beside a finding that they explain.
_MEASUREMENTS_OF_RULE = {
    "axle-mismatch": ("axles_in", "axles_out"),
    "lost-train": ("axles_in", "axles_out"),
    "battery-low": ("battery_v",),
    "charger-fault": ("battery_v",),
    "mains-lost": ("battery_v",),
    "temperature": ("temperature_c",),
}
_ROLE_ORDER = {role: index for index, role in enumerate(POINT_ROLES)}


def all_lanes(scene: Scene, language: Language) -> list[Lane]:
    events, lanes = _by_point(scene.timeline), []
    for point in sorted(events, key=lambda point: _place(point, scene)):
        owner, role = split_point(point)[0], role_of(point, scene.site)
        if not role.owner and all(event.value in (0, 1, None) for event in events[point]):
            role = unread_contact(role.name.en)
        label = role.name[language] if owner in scene.site.crossings else f"{owner} {role.name[language]}"
        lanes.append(Lane(point, label, role, stretches_of(events[point], scene.timeline)))
    return lanes


def compare_lanes(lanes: Iterable[Lane], comparison: Comparison) -> None:
    events, shift = _by_point(comparison.timeline), comparison.shift
    for lane in lanes:
        if lane.role.unit is None:
            stretches = stretches_of(events.get(lane.point, ()), comparison.timeline)
            lane.compared = [
                each._replace(start=each.start - shift, end=each.end - shift) for each in stretches
            ]


def _by_point(timeline: Timeline) -> dict[str, list[Event]]:
    events = {point: [event] for point, event in timeline.initial.items()}
    for event in timeline.events:
        events.setdefault(event.point, []).append(event)
    return events


def stretches_of(events: Iterable[Event], timeline: Timeline) -> list[HeldValue]:
    """They cover the whole interval, with None before the first event and after observation ends."""
    until = max(timeline.start, timeline.observed_until)
    stretches = []
    held = HeldValue(timeline.start, until, None)
    for event in events:
        if event.time > until or event.value == held.value:
            continue
        start = max(event.time, timeline.start)
        if start > held.start:
            stretches.append(held._replace(end=start))
        seen = event.time >= timeline.start and not event.baseline and event.value is not None
        held = HeldValue(start, until, event.value, event.uncertainty if seen else None)
    if held.value is None:
        return [*stretches, held._replace(end=timeline.end)]
    unobserved = [HeldValue(until, timeline.end, None)] if until < timeline.end else []
    return [*stretches, held, *unobserved]


def telling_lanes(lanes: Iterable[Lane], scene: Scene, wanted: Collection[str]) -> list[Lane]:
    """The warning, the barriers and the track, and then whatever moved, is not at rest, or is `wanted`."""
    explaining = {role for finding in scene.findings for role in _MEASUREMENTS_OF_RULE.get(finding.rule, ())}
    suspects = {finding.subject for finding in scene.findings}

    def tells(lane: Lane) -> bool:
        owner, role = split_point(lane.point)
        if lane.point in wanted or role in ("warning", "occupied") or role.startswith("barrier."):
            return True
        if lane.role.unit is not None:
            return role in explaining and owner in suspects
        values = {stretch.value for stretch in (*lane.stretches, *(lane.compared or ()))} - {None}
        normal = lane.role.normal
        return len(values) > 1 or (normal is not None and bool(values - {normal}))

    return list(filter(tells, lanes))


def _place(point: str, scene: Scene) -> tuple[int, int, float, str, int, str, bool]:
    """Sections come in the order in which the train meets them; a barrier's up comes before its down."""
    owner, role = split_point(point)
    kind, *which = role.split(".")
    first_of_kind = "lamp.ok" if kind == "lamp" else f"{kind}.up"
    name = first_of_kind if which else role
    sign = -1 if scene.passages and scene.passages[0].direction == "falling" else 1
    section = scene.site.sections.get(owner)
    # Only parallel lines are kept apart; a station's tracks stay between its switches.
    track = section.track if section and not scene.site.station else 0
    km = sign * sum(section.km) if section else 0
    order = _ROLE_ORDER.get(name, len(POINT_ROLES))
    return _group(owner, scene.site), track, km, owner, order, "".join(which[:1]), role.endswith(".down")


def _group(owner: str, site: Site) -> int:
    groups: tuple[Collection[str], ...] = (
        site.sections,
        site.crossings,
        site.signals,
        site.routes,
        site.switches,
    )
    return next((index for index, group in enumerate(groups) if owner in group), len(groups))
