"""Writes a judged train down as a passage, with its verdict and the reason for any doubt."""

from dataclasses import dataclass, field

from pzsdiag.analysis.facts import Fact
from pzsdiag.analysis.guard.watch import DOUBTFUL_PASSAGE
from pzsdiag.analysis.moments import NEVER, Moment, is_open, seconds, unless_open
from pzsdiag.analysis.passages.judging import Settled
from pzsdiag.analysis.passages.road import Arrival, Clearing
from pzsdiag.analysis.passages.scene import LOOK_BACK, PassageScene
from pzsdiag.analysis.passages.shown_warning import shown_throughout
from pzsdiag.analysis.passages.stories import Choice
from pzsdiag.analysis.results import Check, Finding, Passage, Verdict
from pzsdiag.analysis.rule import RULES, Outcome, Stage
from pzsdiag.analysis.traces import axles_counted
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.core.text import Text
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
    told: object = None
    """What made the last report of it worth storing; None before the first."""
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
        not scene.ending or shown_throughout(scene),
    )


def _axles(scene: PassageScene) -> int | None:
    """Counted into the arrival section, or else out of the one that clears the road."""
    run = scene.run
    if run.ending is not Ending.CLEARED or not (run.arrived and run.gone) or run.blind != NEVER:
        return None
    start, end = (
        run.arrived.earliest - LOOK_BACK // 2,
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
    far = arrival is not None and arrival.far
    warning_s = (figures.warning_s if far else warning.measured) if warning and arrival else None
    if warning_s is not None and warning and warning.high is not None:
        warning_s = min(warning_s, warning.high)
    unwarned = warning is not None and warning.high == 0
    speed = next((check.measured for check in checks if check.rule == "overspeed"), None)
    cleared = figures.clearing.shown if figures.clearing and real else None
    far_end = cleared and run.way.clears_far
    verdict, reason = _verdict(file, run, checks, warning, cut_off)
    known_way = file.choice is not None and not file.choice.guessed
    return Passage(
        id=run.id,
        crossing=crossing,
        approach=run.terms.approach.id
        if run.movement == "train" and run.terms.approach and known_way
        else None,
        verdict=verdict,
        time=run.opened,
        start=run.opened,
        end=file.end if file.closed else None,
        direction=run.way.course.direction if known_way and not run.way.schematic else None,
        arrival=arrival.figure.latest if arrival else None,
        cleared=unless_open(cleared.latest) if cleared else None,
        warning_s=warning_s,
        required_s=required_s,
        margin_s=None if warning_s is None else round((warning_s - required_s) * 1000) / 1000,
        closure_s=figures.closure_s,
        speed_kmh=speed,
        axles=figures.axles,
        checks=tuple(checks),
        findings=findings,
        commands=figures.commands,
        site_version=run.way.site.version,
        movement="shunting"
        if run.movement == "unrouted" and not any(map(_is_owed_to_a_train, checks))
        else run.movement,
        arrival_latest=unless_open(max(arrival.moment.latest, arrival.figure.latest))
        if arrival and far
        else None,
        cleared_earliest=figures.clearing.moment.earliest if far_end and figures.clearing else None,
        at_least=bool(arrival and far and not unwarned and not _was_faster(arrival.moment, arrival.figure)),
        reason=reason,
    )


def _is_owed_to_a_train(check: Check) -> bool:
    return check.rule in ("short-warning", "no-warning") and check.limit is not None


def _was_faster(moment: Moment, figure: Moment) -> bool:
    return moment.earliest < figure.earliest - SECOND // 10


_LONG_ENOUGH = Text("the warning was long enough; ", "výstraha byla dost dlouhá; ")
_NO_TRAIN = Text(
    "later changes of the sections showed that this was no train of its own",
    "pozdější změny úseků ukázaly, že nešlo o samostatný vlak",
)
_TWO_READINGS = Text(
    "the sections allow two readings, and one of them is unsafe",
    "úseky připouštějí dva výklady a jeden z nich je nebezpečný",
)
_ENDS_BEFORE_ARRIVAL = Text("the record ends before the train arrives", "záznam končí před příjezdem vlaku")
_ENDS_BEFORE_CLEAR = Text("the record ends before the road is clear", "záznam končí před uvolněním přejezdu")
_NOT_RECORDED = Text("the warning is not recorded", "výstraha se nezaznamenává")
_DATA_MISSING = Text("data is missing during the passage", "během průjezdu chybějí data")
_UNDER_WAY = Text("the train is still under way", "vlak dosud jede")
_VANISHED = Text(
    "the train did not arrive, and nothing shows whether it backed out",
    "vlak nedojel a nic neukazuje, zda se vrátil",
)
_FAR_ARRIVAL = Text(
    "the section over the road is too long to show when the train reached it",
    "úsek na přejezdu je příliš dlouhý, než aby ukázal okamžik příjezdu vlaku",
)
_NO_KILOMETRES = Text(
    "with no kilometres, the record does not show closely enough when the train reached the road",
    "bez kilometrických poloh záznam neurčuje dost přesně, kdy vlak dojel k vozovce",
)
_TOO_CLOSE = Text(
    "the warning time is too close to its limit for the record's resolution",
    "doba výstrahy je na rozlišení záznamu příliš blízko své meze",
)
_MEANWHILE = Text("“{title}” was reported during the passage", "během průjezdu byl hlášen nález „{title}“")
_NOT_LIT = Text(
    "the record does not show the road warned for all the time that the train needed that",
    "záznam nedokládá výstrahu po celou dobu, kdy ji vlak potřeboval",
)
_NOT_RULED_OUT = Text("“{title}” cannot be ruled out", "nález „{title}“ nelze vyloučit")


def _verdict(
    file: PassageFile, run: Run, checks: list[Check], warning: Check | None, cut_off: bool
) -> tuple[Verdict, Text | None]:
    doubtful = any(check.rule == DOUBTFUL_PASSAGE.id and check.verdict == "violation" for check in checks)
    broken = any(check.verdict == "violation" and check.rule != DOUBTFUL_PASSAGE.id for check in checks)
    if broken or any(map(_condemns, file.findings.values())):
        return "violation", None
    why = _TWO_READINGS if doubtful else _doubt(file, run, checks, warning, cut_off)
    if why is None:
        return "ok", None
    passed = _LONG_ENOUGH if warning and warning.verdict == "ok" and file.choice else Text("", "")
    return "undetermined", Text(passed.en + why.en, passed.cs + why.cs)


def _condemns(finding: Finding) -> bool:
    """A fault of the equipment may explain a bad passage, but does not make a good one bad."""
    return finding.verdict == "violation" and RULES[finding.rule].stage in (Stage.CONTROL, Stage.EFFECT)


def _doubt(
    file: PassageFile, run: Run, checks: list[Check], warning: Check | None, cut_off: bool
) -> Text | None:
    """Why a passage that breaks no rule is not ok."""
    figures = file.figures
    unsure = next((check for check in checks if check.verdict != "ok" and not check.coarse), None)
    if not file.choice:
        return _NO_TRAIN
    if run.blind != NEVER and (
        unsure or not run.arrived or not run.arrival_seen or run.ending is Ending.UNSEEN
    ):
        return _DATA_MISSING
    if cut_off and not (run.ending or (figures.clearing and figures.clearing.shown)):
        return _ENDS_BEFORE_CLEAR if run.arrived else _ENDS_BEFORE_ARRIVAL
    if run.arrived and not figures.warning_recorded:
        return _NOT_RECORDED
    if unsure and unsure is warning and warning.high is not None:
        if run.way.schematic:
            return _NO_KILOMETRES
        return _FAR_ARRIVAL if figures.arrival and figures.arrival.far else _TOO_CLOSE
    if unsure:
        missing = _VANISHED if run.ending is Ending.VANISHED else _DATA_MISSING if unsure is warning else None
        return missing or _NOT_RULED_OUT.format(title=RULES[unsure.rule].title)
    if file.spoiled_by:
        return _MEANWHILE.format(title=RULES[file.spoiled_by].title)
    if not figures.lit_throughout:
        return _NOT_LIT
    return None if (warning if run.arrived else run.ending) else _UNDER_WAY
