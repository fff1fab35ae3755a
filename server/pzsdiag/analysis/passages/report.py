"""Writes a judged train down as a passage."""

from pzsdiag.analysis.moments import unless_open
from pzsdiag.analysis.passages.file import PassageFigures, PassageFile, warning_check
from pzsdiag.analysis.passages.road import Arrival
from pzsdiag.analysis.passages.verdict import verdict_and_reason
from pzsdiag.analysis.results import Check, Passage
from pzsdiag.analysis.tracking.readings import Run
from pzsdiag.core.times import SECOND


def passage_of(
    file: PassageFile, run: Run, crossing: str, required_s: float, findings: tuple[str, ...], *, cut_off: bool
) -> Passage:
    """`cut_off`: the record ends, so nothing more will be seen of it."""
    checks = [outcome.check for outcome in file.outcomes]
    if file.borrowed:
        later = sorted(
            file.borrowed.values(), key=lambda each: (each.time, each.check.rule, each.check.detail)
        )
        checks += [each.check for each in later]
    figures, warning, real = file.figures, warning_check(file), file.choice is not None
    arrival = figures.arrival if run.arrival_seen and real else None
    clearing = figures.clearing if figures.clearing and figures.clearing.shown and real else None
    warning_s = _warning_s(figures, arrival, warning) if arrival and warning else None
    far_arrival = arrival if arrival and arrival.far else None
    verdict, reason = verdict_and_reason(file, run, checks, warning, cut_off)
    known_way = file.choice is not None and not file.choice.guessed
    approach = run.terms.approach if run.movement == "train" and known_way else None
    shunting = run.movement == "unrouted" and not any(map(_is_owed_to_a_train, checks))
    return Passage(
        id=run.id,
        crossing=crossing,
        approach=approach.id if approach else None,
        verdict=verdict,
        time=run.opened,
        start=run.opened,
        end=file.end if file.closed else None,
        direction=run.way.course.direction if known_way and not run.way.schematic else None,
        arrival=arrival.figure.latest if arrival else None,
        cleared=unless_open(clearing.shown.latest) if clearing and clearing.shown else None,
        warning_s=warning_s,
        required_s=required_s,
        margin_s=None if warning_s is None else round((warning_s - required_s) * 1000) / 1000,
        closure_s=figures.closure_s,
        speed_kmh=next((check.measured for check in checks if check.rule == "overspeed"), None),
        axles=figures.axles,
        checks=tuple(checks),
        findings=findings,
        commands=figures.commands,
        site_version=run.way.site.version,
        movement="shunting" if shunting else run.movement,
        arrival_latest=_latest(far_arrival) if far_arrival else None,
        cleared_earliest=clearing.moment.earliest if clearing and run.way.clears_far else None,
        at_least=far_arrival is not None and _may_have_had_more(far_arrival, warning),
        reason=reason,
    )


def _warning_s(figures: PassageFigures, arrival: Arrival, warning: Check) -> float | None:
    """In a long section it is that of a train at the permitted speed, as far as the evidence allows."""
    warning_s = figures.warning_s if arrival.far else warning.measured
    return warning_s if warning_s is None or warning.high is None else min(warning_s, warning.high)


def _latest(arrival: Arrival) -> int | None:
    return unless_open(max(arrival.moment.latest, arrival.figure.latest))


def _may_have_had_more(arrival: Arrival, warning: Check | None) -> bool:
    """The figure is a lower bound, unless the train had no warning at all or was faster than permitted."""
    unwarned = warning is not None and warning.high == 0
    return not unwarned and arrival.moment.earliest >= arrival.figure.earliest - SECOND // 10


def _is_owed_to_a_train(check: Check) -> bool:
    return check.rule in ("short-warning", "no-warning") and check.limit is not None
