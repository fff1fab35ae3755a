"""A scene's events as a timed list in words, and what stood out before the first of them."""

from collections.abc import Iterable, Iterator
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
_LOST = Text("Points with no data from now on: {count}", "Bodů, které jsou od této chvíle bez dat: {count}")
_REGAINED = Text(
    "Points whose record begins: {count} (their states are in the appendix)",
    "Bodů, jejichž záznam začíná: {count} (jejich stav je v příloze)",
)
# When more points than this lose their data together, one line counts them.
_MOST_NAMED = 3
_REPORTED_STATES = ("failure", "emergency")


@dataclass(frozen=True, slots=True)
class Line:
    clock: str
    from_arrival: str
    words: str
    point: str = ""
    uncertainty: str = ""
    is_worked_out: bool = False
    """It is a moment that the analysis worked out, and no recorded change."""


def narrate(scene: Scene, language: Language) -> list[Line]:
    """First values that are at rest would bury the changes, and are left to `opening_states`."""
    recorded = [event for event in scene.timeline.events if event.point != END_POINT]
    first_values = [event for event in recorded if event.baseline and event.value is not None]
    regained = _in_bursts(event for event in first_values if event.time > scene.timeline.start)
    lost = [burst for burst in _in_bursts(e for e in recorded if e.value is None) if len(burst) > _MOST_NAMED]
    folded = {event for event in first_values if not _is_unusual(event)}.union(*lost)
    events = [event for event in recorded if event not in folded]
    decimals = decimals_of(event.time for event in events)
    step = SECOND // 10**decimals
    arrival = scene.focus.arrival if scene.focus else None

    def line(
        time: int, words: str, point: str = "", uncertainty: str = "", *, worked_out: bool = False
    ) -> tuple[int, Line]:
        # Taken from the times as they are written, so that the reader's own subtraction agrees.
        since = (
            signed((time // step - arrival // step) * step / SECOND, "s", language, min(decimals, 1))
            if arrival
            else ""
        )
        clock = clock_text(time, scene.site.zone, language, decimals)
        return time, Line(clock, since, words, point, uncertainty, worked_out)

    lines = [
        line(burst[0].time, text.format(count=len(burst))[language])
        for text, bursts in ((_LOST, lost), (_REGAINED, regained))
        for burst in bursts
    ]
    lines += [
        line(event.time, _sentence(event, scene.site, language), event.point, _uncertainty(event, language))
        for event in events
    ]
    lines += [
        line(time, name[0].upper() + name[1:], worked_out=True)
        for passage in scene.passages
        for time, name in moments_of(passage, language)
        if scene.timeline.start <= time <= scene.timeline.end
    ]
    return [each for _, each in sorted(lines, key=lambda pair: pair[0])]


def unusual_at_start(scene: Scene, language: Language) -> list[str]:
    """The contacts that were not at rest when the scene begins."""
    return [
        _state(event, scene.site, language)
        for _, event in sorted(scene.timeline.initial.items())
        if _is_unusual(event)
    ]


def opening_states(scene: Scene, language: Language) -> Iterator[tuple[int, list[str]]]:
    """What held at the scene's start, and the first values after each gap, element by element."""
    timeline = scene.timeline
    held = [event._replace(time=timeline.start) for event in timeline.initial.values()]
    first_values = [event for event in timeline.events if event.baseline]
    for burst in _in_bursts(
        e for e in (*held, *first_values) if e.value is not None and e.point != END_POINT
    ):
        states: dict[str, list[str]] = {}
        for event in sorted(burst, key=lambda event: event.point):
            element = _element(split_point(event.point)[0], scene.site, language)
            states.setdefault(element, []).append(state_text(event.point, event.value, scene.site)[language])
        yield burst[0].time, [f"{element}: {', '.join(each)}" for element, each in states.items()]


def reported_states(scene: Scene, time: int, language: Language) -> list[str]:
    """What the equipment itself said of its failure and emergency states at a time."""
    events = (*scene.timeline.initial.values(), *scene.timeline.events)
    values = {event.point: event.value for event in events if event.time <= time}
    points = [f"{scene.subject}.{role}" for role in _REPORTED_STATES]
    return [state_text(point, values.get(point))[language] for point in points]


def _is_unusual(event: Event) -> bool:
    role = role_of(event.point)
    return role.off is not None and role.normal is not None and event.value != role.normal


def _in_bursts(events: Iterable[Event]) -> list[list[Event]]:
    """Those within a second of the first belong together, as the points of a source that comes or goes do."""
    bursts: list[list[Event]] = []
    for event in events:
        if bursts and event.time - bursts[-1][0].time < SECOND:
            bursts[-1].append(event)
        else:
            bursts.append([event])
    return bursts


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
