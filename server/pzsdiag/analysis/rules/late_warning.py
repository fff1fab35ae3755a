"""A warning that does not start when the train calls for it. Its alarm comes before the train."""

from collections.abc import Iterator

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment, is_open, seconds
from pzsdiag.analysis.passages.scene import LOOK_BACK, Asked, PassageScene, passage_rule
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, duration
from pzsdiag.analysis.rules.common import own_warnings
from pzsdiag.analysis.rules.warning_time import warning_time
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.tracking.constants import PATIENCE
from pzsdiag.analysis.tracking.readings import Run
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND, to_ns

LATE_WARNING = Rule(
    id="late-warning",
    priority=2,
    stage=Stage.CONTROL,
    title=Text("Late warning", "Opožděná výstraha"),
    fact=Text(
        "The warning started {measured} s after the train was announced",
        "Výstraha začala {measured} s po ohlášení vlaku",
    ),
    overdue=Text(
        "The warning failed to start within {measured} s of the train's announcement",
        "Výstraha nezačala do {measured} s od ohlášení vlaku",
    ),
    requirement=Text("the design allows {limit} s", "projekt připouští nejvýše {limit} s"),
    advice=Text(
        "Check the relays between the trigger section and the warning.",
        "Zkontrolujte relé mezi přibližovacím úsekem a výstrahou.",
    ),
)
_URGENT_AFTER = 2 * SECOND
_STILL_DARK = Text(
    "The warning is still off, and the train can reach the road in {left} s",
    "Výstraha stále nezačala a vlak může být na přejezdu za {left} s",
)
_WAS_DARK = Text(
    "The warning was still off when the train could reach the road in {left} s",
    "Výstraha nezačala ani v době, kdy vlak mohl být na přejezdu za {left} s",
)
_DUE_WITHIN = Text(
    "the design starts it within {limit} s of the train's announcement",
    "podle projektu má začít do {limit} s od ohlášení vlaku",
)


@passage_rule(LATE_WARNING, asked=Asked.UNTIL_OK)
def late_warning(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """The warning starts too long after the train is announced."""
    run, sight, called = scene.run, scene.sight, scene.announced
    if called is None:
        return
    found = _found_with_warning_off(scene) if is_open(called.earliest) else None
    if found:
        called = Moment(called.earliest, found)
    else:
        # What the warning did long before the train was known to be coming is not in the scene.
        called = Moment(called.earliest, max(called.latest, run.opened - LOOK_BACK))
    deadline = called.latest + to_ns(scene.delay_s)
    # A train that is announced only by its own arrival needs the warning until it has gone.
    needed_until = scene.arrival.figure if scene.arrival and run.called != run.arrived else scene.gone
    start = next((each.start for each in own_warnings(scene, called, scene.warnings)), None)
    started = start is not None and start.latest <= sight.known and start.earliest <= needed_until.latest
    # It is surely missing only while both the warning and the train are in sight.
    train_seen_until = needed_until.earliest if found else _train_seen_until(scene, called, needed_until)
    dark_until = min(train_seen_until, _seen_off_until(scene, called, deadline, start))
    latest = needed_until.latest if scene.last else NEVER
    if start and started:
        latest = start.latest
    check = duration(LATE_WARNING, called, Moment(dark_until, latest), "max", scene.delay_s)
    if check.verdict != "ok":
        # A sound crossing may log its warning a little late, which matters only if the warning is then short.
        allowed_s = scene.limits.logged_delay_s(scene.approach)
        lenient = duration(LATE_WARNING, called, Moment(dark_until, latest), "max", allowed_s)
        if lenient.verdict != "violation" and "violation" not in _warning_verdicts(scene):
            check, deadline = lenient, called.latest + to_ns(allowed_s)
    outcome = Outcome(check, min(deadline, needed_until.latest), running=not started)
    if check.verdict == "violation":
        yield from _urgent(scene, outcome, called, dark_until)
    elif is_open(called.earliest) and _warning_verdicts(scene) == {"ok"}:
        return  # Nobody saw the train announced, but the road had its whole warning.
    elif started or (scene.last and check.verdict == "undetermined"):
        yield outcome
    else:
        yield Wait(deadline + MILLISECOND)


def _train_seen_until(scene: PassageScene, called: Moment, needed_until: Moment) -> int:
    if scene.run.blind == NEVER:
        return needed_until.earliest
    in_approach = min(_shown_in_approach(scene, called), needed_until.latest)
    return max(min(scene.run.blind, needed_until.earliest), in_approach)


def _seen_off_until(scene: PassageScene, called: Moment, deadline: int, start: Moment | None) -> int:
    """An outage that was over by then does not matter if the warning was seen off when it was due."""
    off_when_due = scene.knows(deadline) and scene.warning.value_at(deadline) == 0
    gap = scene.warning.first_gap(deadline if off_when_due else called.latest, scene.sight)
    if start is None or (is_open(start.earliest) and start.latest > called.latest):
        return min(gap, scene.sight.known)
    return min(gap, scene.sight.known, start.earliest)


def _warning_verdicts(scene: PassageScene) -> set[str]:
    return {each.check.verdict for each in warning_time(scene) if isinstance(each, Outcome)}


def _found_with_warning_off(scene: PassageScene) -> int | None:
    """When the data began with the train in its approach and the warning off, if it then came straight on.

    One that takes long to arrive, or was under an annulment, may have been leaving and have turned round.
    """
    run, sight = scene.run, scene.sight
    if not (run.arrived and run.arrival_seen) or run.way.routes or run.way.signal:
        return None
    since = run.arrived.latest - PATIENCE
    starts = [
        each.start.latest
        for name in run.way.sections[:-1]
        for each in scene.trace(name, "occupied").stretches(True, since, sight)
        if is_open(each.start.earliest) and since <= each.start.latest < run.arrived.earliest
    ]
    if not starts:
        return None
    found = max(starts)
    offs = scene.warning.stretches(False, found, sight)
    off_from_then = bool(offs) and offs[0].start.latest <= found + scene.slack
    later = [
        each
        for each in scene.warning.stretches(True, found, sight)
        if each.start.latest <= run.arrived.latest
    ]
    annulled = True in scene.trace(scene.crossing.id, "annulment").values(found, found + scene.slack, sight)
    if not off_from_then or annulled or any(each.end.latest < run.opened for each in later):
        return None
    return max(found, offs[0].start.latest)


def _entered_by(run: Run, sections: Chain, called: Moment) -> list[str]:
    return [name for name in sections if name in run.entered and run.entered[name].latest <= called.latest]


def _shown_in_approach(scene: PassageScene, called: Moment) -> int:
    """Until when the section that announced the train surely held it, whatever else was out of sight."""
    run, sight = scene.run, scene.sight
    behind = _entered_by(run, run.way.sections[:-1], called)
    if not behind:
        return -NEVER
    traces = [scene.trace(behind[-1], "occupied")]
    if run.route:
        traces.append(scene.trace(run.route, "locked"))
    firsts = [next(iter(each.stretches(True, called.latest, sight)), None) for each in traces]
    return min(
        each.end.earliest if each and each.start.latest <= called.latest else -NEVER for each in firsts
    )


def _urgent(
    scene: PassageScene, outcome: Outcome, called: Moment, dark_until: int
) -> Iterator[Outcome | Wait]:
    """Priority 1, once the warning is still off 2 s after a train at the permitted speed needed it."""
    at_road = _soonest_at_road(scene, called)
    urgent = max(outcome.time, at_road - to_ns(scene.limits.warning_s)) + _URGENT_AFTER
    yield Wait(urgent)
    in_sight = min(scene.gone.earliest, scene.arrival.moment.earliest if scene.arrival else NEVER)
    off_again = (
        outcome.running
        and urgent <= in_sight
        and False in scene.warning.values(urgent, in_sight, scene.sight)
    )
    if dark_until < urgent and not off_again:
        yield outcome
    elif not outcome.running:
        yield copy_with(outcome, priority=1)
    else:
        fact = _WAS_DARK if scene.last or at_road <= urgent else _STILL_DARK
        left = int(seconds(max(0, at_road - urgent)))
        yield copy_with(outcome, priority=1, fact=fact, requirement=_DUE_WITHIN, values={"left": left})


def _soonest_at_road(scene: PassageScene, called: Moment) -> int:
    """From where the train was announced. Open while its signal holds it."""
    run, way = scene.run, scene.run.terms
    if way.schematic:
        # An approach is built so that the fastest train gets its whole warning, and may give no more.
        return called.latest + to_ns(scene.delay_s + scene.limits.warning_s)
    behind = _entered_by(run, run.way.sections, called)
    soonest = [run.entered[name].latest + way.run_time(way.entry_m(name), 0) for name in behind]
    if scene.approach and way.signal and (not run.passed_signal or run.passed_signal.latest > called.latest):
        start = called.latest
        if scene.aspects():
            free = next((each.start for each in scene.signal_cleared(start)), run.passed_signal)
            start = max(start, free.latest) if free else NEVER
        soonest.append(start + way.run_time(way.place(scene.plan.site.signals[way.signal].km), 0))
    return max(soonest, default=called.latest)
