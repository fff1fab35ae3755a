"""The warning as the road saw it: commanded, and with its red lights burning wherever the record tells."""

from itertools import groupby

from pzsdiag.analysis.moments import NEVER, Truth, every, some
from pzsdiag.analysis.passages.scene import LOOK_BACK, PassageScene
from pzsdiag.analysis.traces import Trace
from pzsdiag.core.events import Event
from pzsdiag.core.times import MINUTE, to_ns


def shown_warning(scene: PassageScene) -> Trace:
    """Where the warning's own contact is unknown, a white light shows that it was off."""
    crossing, sight, start = scene.crossing, scene.sight, scene.run.opened - LOOK_BACK
    traces = scene.context.traces
    warning, white, lights = (f"{crossing.id}.{role}" for role in ("warning", "positive", "lights"))
    heads = scene.context.survey.heads_of(crossing)
    proofs: list[tuple[str, ...]] = [(lights,)] if traces.of(lights).exists(sight) else []
    recorded = [traces[each] for each in heads if traces.of(each).exists(sight)]
    if recorded and all(each.values(start, sight.until, sight) != {True} for each in recorded):
        proofs.append(heads)
    if not proofs and scene.warning.first_gap(start, sight) == NEVER:
        return scene.warning

    points = [warning, white, *(point for proof in proofs for point in proof)]
    values: dict[str, float | None] = dict.fromkeys(points)
    shown = Trace()
    events = [each for point in points for each in traces.of(point).window(start, sight.until)]
    for _, group in groupby(sorted(events, key=_instant), _instant):
        together = list(group)
        values.update((each.point, each.value) for each in together)
        commanded = 0 if values[warning] is None and values[white] else values[warning]
        lit: Truth = every(commanded, *(some(*map(values.get, proof)) for proof in proofs))
        if not shown.events or shown.events[-1].value != lit:
            shown.add(max(together, key=lambda each: each.uncertainty)._replace(value=lit))
    return shown


def _instant(event: Event) -> tuple[int, bool]:
    """An outage that is noticed only as it ends has both events at one time, the loss of sight first."""
    return event.time, event.value is not None


def _lingered(scene: PassageScene) -> bool:
    """Equipment may open the road behind the approach, but the train was still on it a minute later."""
    if scene.crossing.released_by == "clearing" or not scene.clearing:
        return False
    late, cleared = scene.gone.latest + MINUTE, scene.clearing.moment.earliest
    return late < cleared and scene.warning.values(late, cleared, scene.sight) != {True}


def shown_throughout(scene: PassageScene) -> bool:
    """False if a light was dark or unknown under the train, or if the train lingered on an open road."""
    if not scene.arrival:
        return True
    start = min(scene.arrival.moment.latest, scene.arrival.figure.latest)
    end = max(start, scene.gone.earliest - scene.slack)
    white, owed = scene.trace(scene.crossing.id, "positive"), start - to_ns(scene.limits.warning_s)
    if white.first < owed and white.first_gap(max(owed, scene.run.opened), scene.sight) < end:
        return False
    if _lingered(scene):
        return False
    shown = shown_warning(scene)
    if shown is scene.warning:
        return True
    return shown.values(start, end, scene.sight) <= scene.warning.values(start, end, scene.sight)
