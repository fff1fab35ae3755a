"""Measurements that several rules share."""

from pzsdiag.analysis.moments import NEVER, Moment, Sight, later, sooner
from pzsdiag.analysis.passages.scene import Scene
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Rule, duration, plain
from pzsdiag.analysis.traces import Stretch, Trace
from pzsdiag.site.points import ROLES


def warning_before(
    rule: Rule, warning: Trace, at: Moment, sight: Sight, limit: float, detail: str = ""
) -> Check | None:
    """Judge the unbroken warning up to a moment. None if the warning was surely off then."""
    shown = warning.values(at.earliest, at.latest, sight)
    if None in shown:
        return plain(rule, "undetermined", limit, "min", detail)
    if True not in shown:
        return None
    start = warning.stretches(True, at.earliest, sight)[0].start
    # If it changed at about the same time, it may have been anything down to nothing.
    return duration(
        rule, Moment(start.earliest, at.latest) if False in shown else start, at, "min", limit, detail
    )


def first_gap(trace: Trace, start: int, sight: Sight) -> int:
    """When the point was first out of sight, from `start` on."""
    events = trace.window(start, sight.until)
    if not events or events[0].time > start:
        return start
    return next((event.time - event.uncertainty for event in events if event.value is None), NEVER)


def aspects(scene: Scene) -> list[Trace]:
    """The recorded aspects that let the train pass its signal."""
    signal = scene.run.terms.signal
    traces = [scene.trace(signal, role) for role in ROLES["signal"]] if signal else []
    return [trace for trace in traces if trace.exists(scene.sight)]


def clearings(scene: Scene, start: int) -> list[Stretch]:
    """The times that the train's signal was clear, in order."""
    found = [each for trace in aspects(scene) for each in trace.stretches(True, start, scene.sight)]
    return sorted(found, key=lambda stretch: stretch.start.latest)


def reached_road(scene: Scene) -> Moment | None:
    """The arrival at the road, once it can be judged."""
    moment = scene.run.at_road
    return moment if moment and (scene.ending or moment.latest <= scene.sight.known) else None


def uncalled_warning(scene: Scene) -> tuple[Moment, Moment] | None:
    """From when to when the warning went on behind the train with nothing calling for it."""
    run, sight = scene.run, scene.sight
    cleared = run.cleared
    if not cleared or cleared.latest > sight.known:
        return None
    warning = next((each for each in scene.warnings if each.end.latest > cleared.latest), None)
    quiet = next(iter(scene.demand.stretches(False, cleared.latest, sight)), None)
    if (
        not (warning and quiet)
        or warning.start.earliest > cleared.latest
        or quiet.start.latest >= run.relieved
    ):
        return None
    start = later(cleared, quiet.start)
    earliest = min(start.earliest, first_gap(scene.demand, cleared.latest, sight))
    return Moment(earliest, start.latest), sooner(warning.end, quiet.end)


def left_unseen(scene: Scene, position: Trace, since: int) -> int | None:
    """When a barrier's end contact was lost from sight, if it may have opened before it was seen again."""
    run, sight = scene.run, scene.sight
    if not (scene.last and run.ended and position.exists(sight)):
        return None
    lost = first_gap(position, since, sight)
    if lost > run.ended or (lost > since and not position.value_at(lost - 1)):
        return None
    seen_to_open = (
        lost < end.latest < NEVER and not running for _, end, running in position.stretches(True, lost, sight)
    )
    return None if any(seen_to_open) else max(lost, since)
