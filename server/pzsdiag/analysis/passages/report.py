"""Writes a run and its checks down as a passage."""

from collections.abc import Iterable

from pzsdiag.analysis.desk import Desk
from pzsdiag.analysis.moments import NEVER, Sight, is_open, seconds, unless_open
from pzsdiag.analysis.passages.run import Run
from pzsdiag.analysis.passages.scene import LOOK_BACK, Scene
from pzsdiag.analysis.results import Check, Finding, Passage, Verdict
from pzsdiag.analysis.rule import RULES, Stage
from pzsdiag.analysis.traces import Trace
from pzsdiag.core.times import SECOND

_MOST_AXLES = 1000


def axles_between(before: float, after: float, wrap: int) -> int | None:
    """Counters wrap. None if it has moved further than any train could move it, or backwards."""
    axles = int(after - before) % wrap
    return axles if axles <= min(_MOST_AXLES, wrap * 3 // 4) else None


def axles_counted(counter: Trace, wrap: int, start: int, end: int) -> int | None:
    """None if the counter was out of sight or jumped."""
    events = counter.window(start, end)
    counts = [int(event.value) for event in events if event.value is not None]
    if not counts or len(counts) < len(events) or events[0].time > start:
        return None
    return axles_between(counts[0], counts[-1], wrap)


def note_figures(scene: Scene) -> None:
    """Copy into the run what is read from the traces, which are not kept once it has been judged."""
    run, end = scene.run, scene.run.ended or scene.sight.until
    run.closure_s, run.axles = _closure_s(scene), _axles(scene.desk, run, scene.sight)
    run.commands = scene.desk.commands([scene.crossing.id], run.opened, min(end, scene.sight.until))


def _closure_s(scene: Scene) -> float | None:
    run = scene.run
    during = run.at_road or run.gone
    for start, end, _ in scene.warnings:
        if during and start.earliest <= during.latest and end.latest >= during.earliest:
            return (
                None if is_open(start.earliest) or is_open(end.latest) else seconds(end.middle - start.middle)
            )
    return None


def _axles(desk: Desk, run: Run, sight: Sight) -> int | None:
    """Counted into the arrival section, or else out of the one that clears the road."""
    if not (run.arrived and run.cleared and run.arrival_seen) or run.blind != NEVER or run.backed_off:
        return None
    end = min(run.cleared.latest + SECOND + run.blur, sight.until)
    for section, role in ((run.path.sections[-1], "axles_in"), (run.path.clearing, "axles_out")):
        counter = desk.traces.get(f"{section}.{role}")
        wrap, start = desk.site.sections[section].axle_wrap, run.arrived.earliest - LOOK_BACK // 2
        if counter and (axles := axles_counted(counter, wrap, start, end)):
            return axles
    return None


def passage_of(desk: Desk, crossing: str, run: Run, closed: bool, unobserved: bool) -> Passage:
    """`unobserved`: nothing more will be seen of it."""
    checks = [outcome.check for outcome in run.outcomes]
    if run.borrowed:
        checks += [
            each.check
            for each in sorted(
                run.borrowed.values(), key=lambda each: (each.time, each.check.rule, each.check.detail)
            )
        ]
    warning = _first(checks, "short-warning", "no-warning")
    speed = _first(checks, "overspeed")
    at_road, approach = run.at_road if run.arrival_seen else None, run.terms.approach
    return Passage(
        id=run.id,
        crossing=crossing,
        approach=approach.id if approach else None,
        verdict=_verdict(run, checks, closed, unobserved),
        time=run.opened,
        start=run.opened,
        end=run.ended if closed else None,
        direction=run.path.direction,
        arrival=at_road.latest if at_road else None,
        cleared=unless_open(run.cleared.latest) if run.cleared else None,
        warning_s=warning.measured if warning else None,
        required_s=None if run.path.shunting else desk.limits(crossing).warning_s,
        margin_s=warning.margin if warning else None,
        closure_s=run.closure_s,
        speed_kmh=speed.measured if speed else None,
        axles=run.axles,
        checks=tuple(checks),
        findings=_story(desk, crossing, run) if run.findings else (),
        commands=run.commands,
        site_version=desk.site.version,
    )


def _first(checks: Iterable[Check], *rules: str) -> Check | None:
    for check in checks:
        if check.rule in rules:
            return check
    return None


def _verdict(run: Run, checks: list[Check], closed: bool, unobserved: bool) -> Verdict:
    verdicts = {check.verdict for check in checks}
    if "violation" in verdicts or any(map(_condemns, run.findings.values())):
        return "violation"
    if unobserved and not (closed or run.cleared):
        return "undetermined"
    # A train that arrived is lawful only once its warning has been measured.
    warned = run.path.shunting or _first(checks, "short-warning") is not None
    complete = (
        (warned and run.arrival_seen)
        if run.arrived
        else (closed and run.gone and run.blind > run.gone.latest)
    )
    return "ok" if complete and "undetermined" not in verdicts else "undetermined"


def _condemns(finding: Finding) -> bool:
    """A fault of the equipment may explain a bad passage, but does not make a good one bad."""
    return finding.verdict == "violation" and RULES[finding.rule].stage in (Stage.CONTROL, Stage.EFFECT)


def _story(desk: Desk, crossing: str, run: Run) -> tuple[str, ...]:
    """Violations before doubts, and causes before effects."""
    findings = dict(run.findings)
    broken = [each.time for each in findings.values() if each.verdict == "violation" and not each.lasting]
    if broken:
        findings |= {each.id: each for each in desk.logbook(crossing).causes(run.opened, max(broken))}

    def place(finding: Finding) -> tuple[bool, int, int, str]:
        return finding.verdict != "violation", RULES[finding.rule].stage, finding.time, finding.id

    return tuple(finding.id for finding in sorted(findings.values(), key=place))
