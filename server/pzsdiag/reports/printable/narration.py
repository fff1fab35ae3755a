"""A scene's events as a timed list in words, and what stood out before the first of them."""

from dataclasses import dataclass

from pzsdiag.core.events import END_POINT, Event, split_point
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import SECOND
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.wording.passages import moments_of, signed
from pzsdiag.reports.wording.points import kind_of_event, role_of, state_text
from pzsdiag.reports.wording.quantities import clock_text, decimals_of, quantity
from pzsdiag.site.model import Site

# As a state these read "warning"; as an event they need a verb.
_CHANGES = {
    ("warning", 1): Text("the warning starts", "začátek výstrahy"),
    ("warning", 0): Text("the warning ends", "konec výstrahy"),
    ("annulment", 1): Text("the annulment starts", "začátek anulace"),
    ("annulment", 0): Text("the annulment ends", "konec anulace"),
}
_SECTION, _CROSSING = Text("Section", "Úsek"), Text("Crossing", "Přejezd")
_SIGNAL, _ROUTE = Text("Signal", "Návěstidlo"), Text("Route", "Jízdní cesta")
_SWITCH = Text("Switch", "Výhybka")
_REPORTED_STATES = ("failure", "emergency")


@dataclass(frozen=True, slots=True)
class Line:
    clock: str
    from_arrival: str
    words: str
    point: str = ""
    """Empty for a moment that the analysis worked out."""
    uncertainty: str = ""


def narrate(scene: Scene, language: Language) -> list[Line]:
    events = [
        event
        for event in scene.timeline.events
        if event.point != END_POINT and not _opens_at_rest(event, scene)
    ]
    decimals = decimals_of(event.time for event in events)
    step = SECOND // 10**decimals
    arrival = scene.focus.arrival if scene.focus else None

    def line(time: int, words: str, *rest: str) -> tuple[int, Line]:
        # Taken from the times as they are written, so that the reader's own subtraction agrees.
        since = (
            signed((time // step - arrival // step) * step / SECOND, "s", language, min(decimals, 1))
            if arrival
            else ""
        )
        return time, Line(clock_text(time, scene.site.zone, language, decimals), since, words, *rest)

    lines = [
        line(event.time, _sentence(event, scene.site, language), event.point, _uncertainty(event, language))
        for event in events
    ]
    lines += [
        line(time, name[0].upper() + name[1:])
        for passage in scene.passages
        for time, name in moments_of(passage, language)
        if scene.timeline.start <= time <= scene.timeline.end
    ]
    return [each for _, each in sorted(lines, key=lambda pair: pair[0])]


def unusual_at_start(scene: Scene, language: Language) -> list[str]:
    """The contacts that were not at rest when the scene begins."""
    return [
        _state(event, scene.site, language)
        for point, event in sorted(scene.timeline.initial.items())
        if (role := role_of(point)).off and role.normal is not None and event.value != role.normal
    ]


def reported_states(scene: Scene, time: int, language: Language) -> list[str]:
    """What the equipment itself said of its failure and emergency states at a time."""
    events = (*scene.timeline.initial.values(), *scene.timeline.events)
    values = {event.point: event.value for event in events if event.time <= time}
    points = [f"{scene.subject}.{role}" for role in _REPORTED_STATES]
    return [state_text(point, values.get(point))[language] for point in points]


def _opens_at_rest(event: Event, scene: Scene) -> bool:
    """A log's opening state would bury its first changes. The first value after a gap is always told."""
    return (
        event.baseline and event.time == scene.timeline.start and event.value == role_of(event.point).normal
    )


def _sentence(event: Event, site: Site, language: Language) -> str:
    owner, role = split_point(event.point)
    if event.baseline:
        return f"{_state(event, site, language)} ({kind_of_event(event)[language]})"
    if event.value is not None and (change := _CHANGES.get((role, int(event.value)))):
        return f"{_element(owner, site, language)}: {change[language]}"
    return _state(event, site, language)


def _state(event: Event, site: Site, language: Language) -> str:
    state = state_text(event.point, event.value, site)[language]
    return f"{_element(split_point(event.point)[0], site, language)}: {state}"


def _element(owner: str, site: Site, language: Language) -> str:
    kinds = (
        (site.sections, _SECTION),
        (site.crossings, _CROSSING),
        (site.signals, _SIGNAL),
        (site.routes, _ROUTE),
        (site.switches, _SWITCH),
    )
    return next((f"{name[language]} {owner}" for known, name in kinds if owner in known), owner)


def _uncertainty(event: Event, language: Language) -> str:
    return quantity(event.uncertainty / SECOND, "s", language) if event.uncertainty else ""
