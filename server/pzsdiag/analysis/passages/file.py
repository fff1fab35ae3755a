"""All that has been found out about one train, kept until its passage has been reported."""

from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.moments import NEVER, is_open, seconds
from pzsdiag.analysis.passages.judging import Settled
from pzsdiag.analysis.passages.road import Arrival, Clearing
from pzsdiag.analysis.passages.scene import PassageScene
from pzsdiag.analysis.passages.shown_warning import shown_throughout
from pzsdiag.analysis.passages.stories import Choice
from pzsdiag.analysis.results import Check, Finding
from pzsdiag.analysis.rule import Outcome
from pzsdiag.analysis.traces import axles_counted
from pzsdiag.analysis.tracking.constants import COUNTS_LEAD
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.core.times import SECOND

_WARNING_TIME = ("short-warning", "no-warning", "unrouted-movement")


class PassageFigures(Fact, frozen=True):
    """What was read from the traces when the train was last judged, because those are soon discarded."""

    arrival: Arrival | None = None
    clearing: Clearing | None = None
    warning_s: float | None = None
    closure_s: float | None = None
    axles: int | None = None
    commands: tuple[str, ...] = ()
    warning_recorded: bool = True
    lit_throughout: bool = True


class PassageNews(Fact, frozen=True):
    """A passage is reported again whenever any of this changes."""

    verdicts: AbstractSet[tuple[str, str, int]]
    """The id, the verdict and the priority of each of its findings."""
    spoiled_by: str | None
    while_open: tuple[bool, set[str]] | None
    """Whether its warning has been measured, and the rules that are still timing something."""
    once_closed: tuple[Choice | None, int] | None
    """The story that was chosen, and the number of checks that other rules have added."""


@dataclass(slots=True, eq=False)
class PassageFile:
    """All that has been found out about one train."""

    choice: Choice | None = None
    """None until tracking has told of it, and again if the train turns out not to exist."""
    run: Run | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    settled: Settled = field(default_factory=dict)
    figures: PassageFigures = field(default_factory=PassageFigures)
    end: int | None = None
    """The end of the warning that it had, once it has been judged for the last time."""
    borrowed: dict[str, Outcome] = field(default_factory=dict)
    """Checks of barrier movements during it, by the id that a finding on them has."""
    awaited: int = 0
    """How many of those are still being timed."""
    findings: dict[str, Finding] = field(default_factory=dict)
    worded: dict[str, Outcome] = field(default_factory=dict)
    """By finding of its own rules: the outcome from which that was written."""
    reported: PassageNews | None = None
    """What its last report said; None before the first."""
    closed: bool = False
    spoiled_by: str | None = None
    """A rule that was broken meanwhile, and keeps any passage from being ok."""


def figures_of(scene: PassageScene, end: int) -> PassageFigures:
    run, arrival = scene.run, scene.arrival
    during = arrival.figure if arrival else run.gone
    warning_s = closure_s = None
    for start, stop, _ in scene.warnings:
        if during and start.earliest <= during.latest and stop.latest >= during.earliest:
            out_of_sight = is_open(stop.latest) and stop.earliest < min(during.earliest, scene.sight.known)
            if not (is_open(start.earliest) or out_of_sight):
                warning_s = seconds(max(0, during.middle - start.middle))
                closure_s = None if is_open(stop.latest) else seconds(stop.middle - start.middle)
            break
    else:
        warning_s = 0 if arrival and scene.warning.value_at(arrival.figure.latest) == 0 else None
    commands = scene.context.commands((scene.crossing.id,), run.opened, end)
    return PassageFigures(
        arrival,
        scene.clearing,
        warning_s,
        closure_s,
        _axles(scene),
        commands,
        scene.warning.exists(scene.sight),
        not scene.must_decide or shown_throughout(scene),
    )


def _axles(scene: PassageScene) -> int | None:
    """Counted into the arrival section, or else out of the one that clears the road."""
    run = scene.run
    if run.ending is not Ending.CLEARED or not (run.arrived and run.gone) or run.blind != NEVER:
        return None
    start, end = (
        run.arrived.earliest - COUNTS_LEAD,
        min(run.gone.latest + SECOND + run.gone.width, scene.sight.until),
    )
    for section, role in ((run.way.arrival, "axles_in"), (run.way.clearing, "axles_out")):
        counter = scene.context.traces.get(f"{section}.{role}")
        if counter and (
            axles := axles_counted(counter, scene.plan.site.sections[section].axle_wrap, start, end)
        ):
            return axles
    return None


def warning_check(file: PassageFile) -> Check | None:
    for outcome in reversed(file.outcomes):
        if outcome.check.rule in _WARNING_TIME and (
            outcome.check.bound == "min" and outcome.check.limit is not None
        ):
            return outcome.check
    return None
