"""A warning that ends too soon."""

from collections.abc import Iterator
from dataclasses import replace

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, OPEN, Moment, is_open, seconds
from pzsdiag.analysis.passages.scene import Asked, PassageScene, passage_rule
from pzsdiag.analysis.passages.shown_warning import shown_warning
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, doubted, duration, plain
from pzsdiag.analysis.rules.common import own_warnings
from pzsdiag.analysis.rules.lawful_ends import cannot_stop, signal_holds_train, timer_has_run
from pzsdiag.analysis.traces import ContactStretch
from pzsdiag.analysis.tracking.constants import PATIENCE, QUICK_RETURN
from pzsdiag.analysis.tracking.readings import Ending
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND

EARLY_END = Rule(
    id="early-end",
    priority=1,
    stage=Stage.CONTROL,
    title=Text("Warning ended early", "Předčasné ukončení výstrahy"),
    fact=Text(
        "The warning ended {measured} s before the train had left the approach and the road",
        "Výstraha skončila {measured} s předtím, než vlak opustil přibližovací úsek a přejezd",
    ),
    overdue=Text(
        "The warning ended with the train still in the approach or on the road",
        "Výstraha skončila, když byl vlak ještě v přibližovacím úseku nebo na přejezdu",
    ),
    requirement=Text(
        "it must last until the tail has cleared the road", "musí trvat, dokud konec vlaku přejezd neuvolní"
    ),
    advice=Text(
        "Check the detection that ends the warning, the annulment, the supply, and any emergency opening.",
        "Zkontrolujte vyhodnocení průjezdu, anulaci, napájení a případné nouzové otevření.",
    ),
)


_PUT_BACK = Text(
    "The warning ended {measured} s after the signal had gone back to stop in front of the train",
    "Výstraha skončila {measured} s poté, co se návěstidlo před vlakem vrátilo na Stůj",
)
_TIME_TO_STOP = Text(
    "a train at the permitted speed needs {limit} s to stop",
    "vlak jedoucí dovolenou rychlostí potřebuje k zastavení {limit} s",
)


@passage_rule(EARLY_END)
def early_end(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """The warning ends with the train in the approach or on the road."""
    for warning in _warnings_that_ended(scene):
        end = warning.end
        if scene.gone.latest > end.earliest or scene.run.ending is Ending.WITHDRAWN:
            yield Wait(end.earliest + scene.slack)
            yield Wait(end.latest + scene.slack + MILLISECOND)
        by_timer = False if is_open(end.latest) else timer_has_run(scene, warning, end)
        if by_timer is not False:
            yield from _after_timer(scene, end, surely=bool(by_timer))
        elif not signal_holds_train(scene, end):
            yield _time_until_gone(scene, end)
        elif check := cannot_stop(EARLY_END, scene, end):
            yield Outcome(check, _time_of(end), fact=_PUT_BACK, requirement=_TIME_TO_STOP)


@passage_rule(EARLY_END, asked=Asked.AT_THE_END)
def ended_before_train_was_seen(scene: PassageScene) -> Iterator[Outcome]:
    """The train may have come while its approach was out of sight, so an earlier warning may be its own."""
    run, sight = scene.run, scene.sight
    seen_to_come = run.called and not is_open(run.called.earliest) and run.way.sections[0] in run.entered
    since = run.opened - (QUICK_RETURN if seen_to_come else PATIENCE)
    for warning in scene.warning.stretches(True, since, sight):
        if (
            warning.end.latest < run.opened
            and _was_hidden(scene, since)
            and not _let_train_pass(scene, warning)
        ):
            yield Outcome(plain(EARLY_END, "undetermined"), warning.end.latest)


def _was_hidden(scene: PassageScene, since: int) -> bool:
    """Something that would have announced the train was out of sight before its passage opened."""
    way, sight = scene.run.way, scene.sight
    traces = [scene.trace(name, "occupied") for name in way.sections[:-1]]
    traces += [scene.trace(route, "locked") for route in way.routes]
    return any(each.exists(sight) and each.first_gap(since, sight) <= scene.run.opened for each in traces)


def _let_train_pass(scene: PassageScene, warning: ContactStretch) -> bool:
    """Another train was at the road during it, or it lasted long enough for one to pass unseen."""
    start, end = max(warning.start.latest, scene.run.opened - PATIENCE), warning.end.latest
    arrivals = {way.arrival for way in scene.plan.ways}.difference(scene.run.way.sections[:-1])
    shown = {
        each for name in arrivals for each in scene.trace(name, "occupied").values(start, end, scene.sight)
    }
    return True in shown or (
        None in shown and seconds(end - warning.start.earliest) >= scene.limits.warning_s
    )


def _after_timer(scene: PassageScene, end: Moment, surely: bool) -> Iterator[Outcome]:
    """The guard reports a timer that opens the road under a train, wherever a section shows that."""
    arrived = scene.run.arrived
    if not surely or (arrived and arrived.earliest <= end.latest and scene.run.way.clears_far):
        outcome = _time_until_gone(scene, end)
        yield outcome if outcome.check.verdict == "ok" else copy_with(outcome, check=doubted(outcome.check))


def _warnings_that_ended(scene: PassageScene) -> list[ContactStretch]:
    """Of those that were for this train. One that goes out of sight may have ended."""
    run = scene.run
    called = (scene.announced or run.arrived) if run.called else Moment(run.opened, run.opened)
    ended = [each for each in (*scene.warnings, *_lights_that_failed(scene)) if not each.running]
    if not (called and ended):
        return []
    return [each for each in own_warnings(scene, called, ended) if each.start.earliest <= scene.gone.latest]


def _lights_that_failed(scene: PassageScene) -> list[ContactStretch]:
    """Before the train can have arrived. From then on it is for the guard, and may be a collision's doing."""
    if (shown := shown_warning(scene)) is scene.warning:
        return []
    until = scene.arrival.moment.earliest if scene.arrival else OPEN
    ends = {each.end.latest for each in scene.warnings if not is_open(each.end.latest)}
    failed = []
    for lit in shown.stretches(True, scene.run.opened, scene.sight):
        if lit.end.latest in ends:
            continue  # The warning itself ended, and that is judged already.
        # They may have been out of sight before they were seen dark.
        since = max(lit.start.latest, lit.end.earliest)
        after = shown.window(since, min(until, scene.sight.until))
        seen = next((each for each in after if each.time >= since and each.value is not None), None)
        if not lit.running and seen and not seen.value:
            failed.append(lit._replace(end=Moment(lit.end.earliest, seen.time)))
    return failed


def _time_of(end: Moment) -> int:
    return end.earliest if is_open(end.latest) else end.latest


def _time_until_gone(scene: PassageScene, end: Moment) -> Outcome:
    limit, gone = scene.limits.release_order_s, scene.gone
    check = duration(EARLY_END, end, gone, "max", limit)
    resolution = max(end.width, scene.run.gone.width if scene.run.gone else 0)
    with_section = end.latest >= scene.shown_clear - scene.slack
    if check.coarse and (is_open(end.latest) or (gone.width > resolution and not with_section)):
        check = replace(check, coarse=False)  # A long section or an outage leaves it open.
    still_off = gone.latest == NEVER and scene.warning.value_at(scene.sight.until) == 0
    return Outcome(
        check,
        _time_of(end),
        running=check.high is None,
        suspect=still_off and not (scene.clearing and scene.clearing.moment.earliest < scene.sight.known),
    )
