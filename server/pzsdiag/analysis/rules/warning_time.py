"""How long the road had been warned when the train reached it."""

from collections.abc import Iterator
from dataclasses import replace

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment, seconds
from pzsdiag.analysis.passages.road import Arrival, least_speeds, mark_beyond, marks_before, tail_marks
from pzsdiag.analysis.passages.scene import LOOK_BACK, Asked, PassageScene, passage_rule
from pzsdiag.analysis.passages.shown_warning import shown_warning
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Values, Wait, doubted, duration, measure, plain
from pzsdiag.analysis.rules.common import SHUNTING_KMH, warning_before
from pzsdiag.analysis.survey import Chain
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.crossing import Approach, Crossing

NO_WARNING = Rule(
    id="no-warning",
    priority=1,
    stage=Stage.EFFECT,
    decisive=True,
    title=Text("No warning", "Jízda bez výstrahy"),
    fact=Text("A train reached the road with the warning off", "Vlak vjel na přejezd bez výstrahy"),
    requirement=Text(
        "the design requires at least {limit} s of warning",
        "projekt požaduje výstrahu dlouhou nejméně {limit} s",
    ),
    advice=Text(
        "Have trains run with caution. Check the supply, the trigger section, the annulment, and any "
        "emergency opening or traffic pause.",
        "Zaveďte jízdu se zvýšenou opatrností. Zkontrolujte napájení, přibližovací úsek, anulaci a případné "
        "nouzové otevření nebo dopravní klid.",
    ),
)
SHORT_WARNING = Rule(
    id="short-warning",
    priority=1,
    stage=Stage.EFFECT,
    decisive=True,
    title=Text("Short warning", "Krátká výstraha"),
    fact=Text(
        "The warning had lasted {measured} s when the train reached the road",
        "Při příjezdu vlaku na přejezd trvala výstraha {measured} s",
    ),
    requirement=Text("the design requires at least {limit} s", "projekt požaduje nejméně {limit} s"),
    advice=Text(
        "See whether the warning started late or the train was too fast. If neither, audit the length of the "
        "approach.",
        "Zjistěte, zda výstraha začala pozdě, nebo zda vlak jel příliš rychle. Pokud ne, prověřte délku "
        "přibližovacího úseku.",
    ),
)
UNROUTED_MOVEMENT = Rule(
    id="unrouted-movement",
    priority=2,
    stage=Stage.EFFECT,
    decisive=True,
    title=Text("Movement with no route", "Jízda bez jízdní cesty"),
    fact=Text(
        "A movement with no route reached the road after {measured} s of warning",
        "Vozidlo bez jízdní cesty vjelo na přejezd po {measured} s výstrahy",
    ),
    requirement=Text(
        "a train is owed at least {limit} s", "před vlakem musí výstraha trvat nejméně {limit} s"
    ),
    advice=Text(
        "Ask the dispatcher whether it was shunting, and how the road was protected. If not, a vehicle has "
        "run away or passed a signal at stop.",
        "Zjistěte u dispečera, zda šlo o posun a jak byl přejezd střežen. Pokud o posun nešlo, vozidlo "
        "ujelo nebo projelo návěst Stůj.",
    ),
)
_LIT_FOR = Text(
    "The warning was commanded, but the red lights had burnt unbroken for {measured} s when the train came",
    "Povel k výstraze byl dán, ale červená světla při příjezdu vlaku svítila nepřetržitě {measured} s",
)
_SIGNALLED = Text(
    "A train that was signalled with no route reached the road after {measured} s of warning",
    "Vlak, kterému návěstidlo dovolilo jízdu bez jízdní cesty, vjel na přejezd po {measured} s výstrahy",
)
_TOO_FAST_TO_SHUNT = Text(
    "A train with no route, too fast to be shunting, reached the road after {measured} s of warning",
    "Vlak bez jízdní cesty, na posun příliš rychlý, vjel na přejezd po {measured} s výstrahy",
)
_OWED_TO_SHUNTING = Text(
    "shunting must start it within {delay} s", "při posunu musí výstraha začít do {delay} s"
)


@passage_rule(NO_WARNING, SHORT_WARNING, asked=Asked.UNTIL_OK)
def warning_time(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A train arrives with the warning off, or the unbroken warning before it is too short."""
    run, limit = scene.run, scene.limits.warning_s
    if not scene.arrival:
        return
    yield from _await_arrival(scene, scene.arrival)
    if may_be_shunting(scene):
        yield from _never_warned(scene)
        if run.routes_unknown and (outcome := _measured(scene, SHORT_WARNING, limit)):
            yield (
                outcome if outcome.check.verdict == "ok" else copy_with(outcome, check=doubted(outcome.check))
            )
    elif outcome := _measured(scene, SHORT_WARNING, limit, NO_WARNING):
        if run.movement == "unrouted":
            outcome = copy_with(outcome, fact=_SIGNALLED if _was_signalled(scene) else _TOO_FAST_TO_SHUNT)
        yield outcome


def _routed_arrival(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    if not approach.routes:
        return [(f"{chain[-1]}.occupied",)] if crossing.shunting_sections else []
    return [(f"{chain[-1]}.occupied", f"{route}.locked") for route in approach.routes]


@passage_rule(UNROUTED_MOVEMENT, needs=_routed_arrival)
def unrouted_movement(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A movement with no route reaches the road before the warning owed to a train has run."""
    if scene.run.movement == "unrouted" and scene.arrival:
        yield from _await_arrival(scene, scene.arrival)
        limit = scene.limits.unrouted_warning_s
        if outcome := _measured(scene, UNROUTED_MOVEMENT, scene.limits.warning_s if limit is None else limit):
            yield outcome


def _await_arrival(scene: PassageScene, arrival: Arrival) -> list[Wait]:
    """In a long section, the train can be at the road long before it must be."""
    return [Wait(time) for time in (arrival.figure.latest, arrival.moment.latest) if not scene.knows(time)]


def may_be_shunting(scene: PassageScene) -> bool:
    """It had no route that is known, no train's signal, and was not surely faster than shunting."""
    run = scene.run
    if (run.movement != "unrouted" and not run.routes_unknown) or _was_signalled(scene):
        return False
    if run.left.keys() == run.entered.keys() == {run.way.arrival}:
        return True  # No other section showed it, so the time that it took is not that of a run.
    beyond = mark_beyond(run, scene.plan, scene.context.traces, scene.sight)
    marks = marks_before(run)[-2:]
    speeds = least_speeds([*marks, beyond] if beyond else marks)
    if not beyond or beyond.moment.earliest == (run.arrived and run.arrived.earliest):
        speeds += least_speeds(tail_marks(run, scene.plan))  # No section beyond has timed the head.
    return 3.6 * max(speeds, default=0) <= SHUNTING_KMH * (1 + scene.limits.overspeed_percent / 100)


def _was_signalled(scene: PassageScene) -> bool:
    """Its signal let a train pass, just before this movement did."""
    run = scene.run
    if not run.way.signal:
        return False
    beyond = run.way.sections[run.way.last_before_signal + 1]
    passed = run.entered[beyond].latest if beyond in run.entered else run.opened
    return any(
        True in scene.trace(run.way.signal, aspect).values(passed - LOOK_BACK, passed, scene.sight)
        for aspect in ("proceed", "call_on")
    )


def _measured(scene: PassageScene, rule: Rule, limit: float, if_dark: Rule | None = None) -> Outcome | None:
    arrival = scene.arrival
    if not arrival or not (
        scene.must_decide or scene.knows(min(arrival.figure.latest, arrival.moment.latest))
    ):
        return None
    time = min(arrival.figure.latest, arrival.moment.latest)
    if not scene.run.arrival_seen:
        check: Check | None = plain(rule, "undetermined", limit, "min")
    elif arrival.far:
        check = _warning_before_interval(scene, rule, arrival, limit)
    else:
        check = warning_before(rule, shown_warning(scene), arrival.moment, scene.sight, limit)
    commanded = scene.warning.value_at(time)
    check = check or measure(rule if commanded else if_dark or rule, 0, 0, "min", limit, start=time, end=time)
    unlit = commanded and check.verdict == "violation" and rule is SHORT_WARNING and _was_unlit(scene, time)
    return Outcome(check, time, fact=_LIT_FOR if unlit else None, suspect=True)


def _was_unlit(scene: PassageScene, arrival: int) -> bool:
    """The lights were dark for a part of the commanded warning that was owed, other than at its start."""
    began = scene.warning.stretches(True, arrival, scene.sight)[0].start.latest
    start = max(began + to_ns(scene.limits.late_logging_s), arrival - to_ns(scene.limits.warning_s))
    return False in shown_warning(scene).values(min(start, arrival), arrival, scene.sight)


def _warning_before_interval(scene: PassageScene, rule: Rule, arrival: Arrival, limit: float) -> Check | None:
    """The least is the warning at the earliest arrival. Whether it went on is for `early-end` to say."""
    earliest, latest, sight = arrival.moment.earliest, arrival.moment.latest, scene.sight
    known = scene.knows(latest) or (scene.must_decide and latest != NEVER)
    warning = shown_warning(scene)
    shown = warning.values(earliest, latest, sight)
    if None in shown or (shown == {False} and not known):
        return plain(rule, "undetermined", limit, "min")
    if True not in shown:
        return None
    start = warning.stretches(True, earliest, sight)[0].start
    check = duration(rule, start, Moment(earliest, latest if known else NEVER), "min", limit)
    figure = seconds(max(0, arrival.figure.middle - start.middle))
    figure = min(max(figure, check.low or 0), figure if check.high is None else check.high)
    if start.earliest == -NEVER:
        return check
    return replace(check, measured=figure, margin=round(figure - limit, 3), end=arrival.figure.latest)


def _never_warned(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """Even shunting, which may get little warning, must get one."""
    run = scene.run
    if not (run.arrived and run.gone and run.blind == NEVER):
        return
    yield Wait(run.gone.latest)
    if scene.knows(run.gone.latest):
        shown = scene.warning.values(run.arrived.earliest, run.gone.latest, scene.sight)
        if shown == {False} and seconds(run.gone.earliest - run.arrived.latest) > scene.delay_s:
            check = Check(rule=NO_WARNING.id, verdict="violation", measured=0, low=0, high=0)
            values: Values = {"delay": scene.delay_s}
            yield Outcome(check, run.arrived.latest, requirement=_OWED_TO_SHUNTING, values=values)
