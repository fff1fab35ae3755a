"""Questions about a passage that several rules ask."""

from collections.abc import Iterator

from pzsdiag.analysis.moments import NEVER, Moment, Sight, is_open, later, seconds, sooner
from pzsdiag.analysis.passages.scene import PassageScene
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Rule, duration, measure, plain
from pzsdiag.analysis.traces import ContactStretch, Trace
from pzsdiag.core.times import MILLISECOND, to_ns
from pzsdiag.site.points import boom_names

SHUNTING_KMH = 40
_LEAST_LOOK_BACK = 2500 * MILLISECOND


def warning_before(
    rule: Rule, warning: Trace, at: Moment, sight: Sight, limit: float, detail: str = ""
) -> Check | None:
    """Judge the unbroken warning up to a moment. None if the warning was surely off then."""
    shown = warning.values(at.earliest, at.latest, sight)
    if shown == {False}:
        return None
    on = None if None in shown else warning.stretches(True, at.earliest, sight)[0]
    if on is None or is_open(on.start.earliest):
        # However it went on out of sight, it cannot have begun before it was last seen off.
        offs = warning.stretches(False, at.earliest - max(_LEAST_LOOK_BACK, to_ns(limit)), sight)
        if ends := [each.end.earliest for each in offs if each.start.latest <= at.earliest]:
            least = seconds(max(0, at.earliest - on.start.latest)) if on else 0
            return measure(rule, least, seconds(max(0, at.latest - ends[-1])), "min", limit, detail=detail)
    if on is None:
        return plain(rule, "undetermined", limit, "min", detail)
    start, end, running = on
    # If it was seen to change by then, it may have been anything down to nothing.
    changed = start.latest > at.earliest or (not running and end.latest <= at.latest)
    return duration(rule, Moment(start.earliest, at.latest) if changed else start, at, "min", limit, detail)


def triggered(scene: PassageScene) -> Moment | None:
    """When the train entered the trigger section, if it was seen to run from there to its arrival."""
    run, approach = scene.run, scene.approach
    if not (approach and run.arrival_seen and run.way.arrival in run.entered):
        return None
    if approach.trigger and approach.trigger in run.entered:
        return run.entered[approach.trigger]
    return run.called if run.called and is_open(run.called.earliest) else None


def own_warnings(
    scene: PassageScene, called: Moment, warnings: list[ContactStretch]
) -> Iterator[ContactStretch]:
    """Leaves out a warning for something else that ended before this train was owed one."""
    owed = called.latest + to_ns(scene.delay_s)
    logged = called.latest + to_ns(scene.limits.logged_delay_s(scene.approach))
    # The train's own warning may be logged a little late, just after that of the train ahead has ended.
    starts = (each.start for each in scene.warnings)
    owed = max(
        [owed, *(each.latest for each in starts if each.latest <= logged and not is_open(each.earliest))]
    )
    if scene.run.arrived:
        owed = min(owed, scene.run.arrived.latest)
    for each in warnings:
        if (
            each.running
            or each.end.earliest > owed
            or (each.start.earliest > called.latest and not _for_something_else(scene, each))
        ):
            yield each


def _for_something_else(scene: PassageScene, warning: ContactStretch) -> bool:
    start, end = warning.start.earliest, warning.end.earliest
    by_hand = True in scene.trace(scene.crossing.id, "manual_close").values(start, end, scene.sight)
    return by_hand or seconds(end - start) >= scene.limits.warning_s


def uncalled_warning(scene: PassageScene) -> tuple[Moment, Moment] | None:
    """From when to when the warning went on behind the train with nothing calling for it."""
    run, sight, cleared = scene.run, scene.sight, scene.run.gone
    if not (run.arrived and cleared and scene.knows(cleared.latest)):
        return None
    traffic = scene.context.traffic[scene.crossing.id]
    warning = next((each for each in reversed(scene.warnings) if each.start.latest <= cleared.latest), None)
    quiet = next(iter(traffic.demand.stretches(False, cleared.latest, sight)), None)
    if not (warning and quiet) or warning.end.latest <= cleared.latest:
        return None
    if traffic.another_train_cleared(run.ended, quiet.start.latest):
        return None  # It is the warning of a later train that went on.
    start = later(cleared, quiet.start)
    earliest = min(start.earliest, traffic.demand.first_gap(cleared.latest, sight))
    return Moment(earliest, start.latest), sooner(warning.end, quiet.end)


def boom_contacts(scene: PassageScene, end: str) -> dict[str, Trace]:
    """By boom: the contacts of its `up` or `down` position that are recorded."""
    traces = {
        name: scene.trace(scene.crossing.id, f"barrier.{name}.{end}") for name in boom_names(scene.crossing)
    }
    return {name: trace for name, trace in traces.items() if trace.exists(scene.sight)}


def left_unseen(scene: PassageScene, position: Trace, since: int) -> int | None:
    """When a barrier's end contact was lost from sight, if it may have opened before it was seen again."""
    lost = position.first_gap(since, scene.sight)
    if lost > scene.sight.known or (lost > since and not position.value_at(lost - 1)):
        return None
    stretches = position.stretches(True, lost, scene.sight)
    seen_to_open = any(lost < end.latest < NEVER and not running for _, end, running in stretches)
    return None if seen_to_open else max(lost, since)
