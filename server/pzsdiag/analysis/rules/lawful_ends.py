"""What may lawfully reopen the road in front of a train that was announced: a timer, or a signal at stop."""

from pzsdiag.analysis.moments import NEVER, Moment, Truth, is_open, seconds
from pzsdiag.analysis.passages.scene import PassageScene
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Rule, doubted, duration, plain
from pzsdiag.analysis.traces import ContactStretch
from pzsdiag.core.times import to_ns

_BRAKING_M_S2 = 0.7


def timer_has_run(scene: PassageScene, warning: ContactStretch, end: Moment) -> Truth:
    """For this train: one that was announced only late in the warning is still coming at full speed."""
    if (timeout := scene.crossing.warning_timeout_s) is None:
        return False
    starts = [warning.start, scene.announced or warning.start]
    least = timeout - scene.limits.timer_tolerance_s
    earliest = max(each.earliest for each in starts)
    if seconds(end.latest - earliest) < least:
        return False
    unseen = any(is_open(each.earliest) and seconds(end.latest - each.latest) < least for each in starts)
    return None if unseen else True


def signal_holds_train(scene: PassageScene, end: Moment) -> bool:
    """The train had not passed its signal, and that did not surely show a proceed aspect."""
    passed, slack, shown = scene.run.passed_signal, scene.slack, scene.aspects()
    if not shown or (passed and passed.earliest <= end.earliest + 2 * slack):
        return False
    if not (scene.must_decide or scene.knows(end.earliest + slack)):
        return True
    return all(
        each.values(end.earliest - slack, end.earliest + slack, scene.sight) != {True} for each in shown
    )


def cannot_stop(rule: Rule, scene: PassageScene, end: Moment) -> Check | None:
    """The time since its signal went back to stop, unless the train has surely been able to obey that."""
    run, slack = scene.run, scene.slack
    if not (scene.must_decide or scene.knows(end.earliest + slack)):
        return None
    stopping_s = round(max(run.terms.course.profile.speeds) / 3.6 / _BRAKING_M_S2, 1)
    # To stop takes twice as long as to run the braking distance at full speed.
    if _soonest_at_signal(scene) - end.latest >= to_ns(stopping_s / 2):
        return None
    cleared = [each for each in scene.signal_cleared(run.opened) if each.start.latest <= end.earliest]
    since = max(run.opened, end.earliest - to_ns(stopping_s))
    if cleared and cleared[-1].end.latest > since and not is_open(cleared[-1].end.latest):
        check = duration(rule, cleared[-1].end, end, "min", stopping_s)
        if run.blind <= end.latest and check.verdict == "violation":
            return doubted(check)  # The train may have put the signal back itself, by passing it unseen.
        return None if check.verdict == "ok" else check
    if any(None in each.values(since, end.earliest, scene.sight) for each in scene.aspects()):
        return plain(rule, "undetermined", stopping_s, "min")
    return None


def _soonest_at_signal(scene: PassageScene) -> int:
    """At the permitted speed, from the last section that the train was seen to enter before it."""
    run, way = scene.run, scene.run.terms
    if not way.signal:
        return -NEVER
    signal = way.place(scene.plan.site.signals[way.signal].km)
    before = [name for name in run.way.sections[: run.way.last_before_signal + 1] if name in run.entered]
    if not before:
        return -NEVER
    return run.entered[before[-1]].earliest + way.run_time(way.entry_m(before[-1]), signal)
