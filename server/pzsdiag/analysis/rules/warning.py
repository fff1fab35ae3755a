"""The warning that a train is owed: on in time, long enough, and on until the train has gone."""

from collections.abc import Iterator

from pzsdiag.analysis.moments import NEVER, Moment, is_open, later, seconds
from pzsdiag.analysis.passages.scene import LOOK_BACK, Scene, passage_rule
from pzsdiag.analysis.results import Check
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Values, duration, measure, plain
from pzsdiag.analysis.rules.common import aspects, clearings, first_gap, reached_road, warning_before
from pzsdiag.analysis.traces import Stretch
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns

NO_WARNING = Rule(
    id="no-warning",
    priority=1,
    stage=Stage.EFFECT,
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
    title=Text("Short warning", "Krátká výstraha"),
    fact=Text(
        "The warning had lasted {measured} s when the train reached the road",
        "Při příjezdu vlaku na přejezd trvala výstraha {measured} s",
    ),
    requirement=Text("the design requires at least {limit} s", "projekt požaduje nejméně {limit} s"),
    advice=Text(
        "See whether the warning started late or the train was too fast. If neither, audit the length of the "
        "approach and the set deferral.",
        "Zjistěte, zda výstraha začala pozdě, nebo zda vlak jel příliš rychle. Pokud ne, prověřte délku "
        "přibližovacího úseku a nastavené odložení výstrahy.",
    ),
)


_OWED_TO_SHUNTING = Text(
    "shunting must start it within {delay} s", "při posunu musí výstraha začít do {delay} s"
)


@passage_rule(NO_WARNING, SHORT_WARNING)
def warning_time(scene: Scene) -> Iterator[Outcome]:
    run, limit, at_road = scene.run, scene.limits.warning_s, reached_road(scene)
    if run.path.shunting:
        yield from _unwarned_shunting(scene)
    elif at_road and not run.arrival_seen:
        yield Outcome(plain(SHORT_WARNING, "undetermined", limit, "min"), at_road.latest)
    elif at_road:
        check = warning_before(SHORT_WARNING, scene.warning, at_road, scene.sight, limit)
        time = at_road.latest
        yield Outcome(check or measure(NO_WARNING, 0, 0, "min", limit, start=time, end=time), time)


def _unwarned_shunting(scene: Scene) -> Iterator[Outcome]:
    """It is owed no warning in advance, but it must get one."""
    run = scene.run
    if scene.last and run.arrived and run.cleared and run.blind == NEVER:
        shown = scene.warning.values(run.arrived.earliest, run.cleared.latest, scene.sight)
        if shown == {False} and seconds(run.cleared.earliest - run.arrived.latest) > scene.delay_s:
            check = Check(rule=NO_WARNING.id, verdict="violation", measured=0, low=0, high=0)
            values: Values = {"delay": scene.delay_s}
            yield Outcome(check, run.arrived.latest, requirement=_OWED_TO_SHUNTING, values=values)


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
        "Check the deferral timer against tzvs, and the relays between the trigger section and the warning.",
        "Porovnejte časový obvod odložení výstrahy s hodnotou tzvs a zkontrolujte relé mezi přibližovacím "
        "úsekem a výstrahou.",
    ),
)


@passage_rule(LATE_WARNING)
def late_warning(scene: Scene) -> Iterator[Outcome]:
    run, sight, called = scene.run, scene.sight, _called(scene)
    if called is None:
        return
    # What the warning did long before the train was known to be coming is not in the scene.
    called, limit = Moment(called.earliest, max(called.latest, run.opened - LOOK_BACK)), scene.delay_s
    over = (run.gone if run.path.shunting or not run.arrived else run.at_road) or Moment(sight.known, NEVER)
    # It is surely missing only while both the warning and the train are in sight.
    in_sight = min(first_gap(scene.warning, called.latest, sight), run.blind, over.earliest, sight.known)
    start = next((each.start for each in _own_warnings(scene, called)), None)
    started = start is not None and start.latest <= sight.known and start.earliest <= over.latest
    if start and not (is_open(start.earliest) and start.latest > called.latest):
        in_sight = min(in_sight, start.earliest)
    latest = start.latest if start and started else over.latest if scene.last else NEVER
    check = duration(LATE_WARNING, called, Moment(in_sight, latest), "max", limit)
    if started or check.verdict == "violation" or (scene.last and check.verdict == "undetermined"):
        yield Outcome(check, min(called.latest + to_ns(limit), over.latest), running=not started)


def _called(scene: Scene) -> Moment | None:
    """With no route to tell, a train before a signal calls for the warning only once the signal clears."""
    run, called = scene.run, scene.run.announced
    if called is None or run.route or run.path.last_before_signal < 0 or not aspects(scene):
        return called
    cleared = next((each.start for each in clearings(scene, called.latest)), run.passed_signal)
    return later(called, cleared) if cleared else None


def _own_warnings(scene: Scene, called: Moment) -> Iterator[Stretch]:
    """Leaves out a warning for something else that ended before this train was owed one."""
    owed = called.latest + to_ns(scene.delay_s)
    if scene.run.arrived:
        owed = min(owed, scene.run.arrived.latest)
    for each in scene.warnings:
        if (
            each.running
            or each.end.earliest > owed
            or (each.start.earliest > called.latest and not _for_something_else(scene, each))
        ):
            yield each


def _for_something_else(scene: Scene, warning: Stretch) -> bool:
    start, end = warning.start.earliest, warning.end.earliest
    by_hand = True in scene.trace(scene.crossing.id, "manual_close").values(start, end, scene.sight)
    return by_hand or seconds(end - start) >= scene.limits.warning_s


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


@passage_rule(EARLY_END)
def early_end(scene: Scene) -> Iterator[Outcome]:
    run, limit = scene.run, scene.limits.release_order_s
    called = _called(scene) if run.called else Moment(run.opened, run.opened)
    called = called or run.arrived
    if called is None:
        return
    gone = run.gone or Moment(scene.sight.known, NEVER)
    gone = Moment(min(gone.earliest, run.blind, scene.sight.known), gone.latest if scene.last else NEVER)
    worst: tuple[Check, int] | None = None
    for each in _own_warnings(scene, called):
        if each.running or each.start.earliest > gone.latest or _nothing_owed(scene, each.end):
            continue
        check, time = duration(EARLY_END, each.end, gone, "max", limit), each.end.latest
        if check.verdict == "violation":
            yield Outcome(check, time, running=check.high is None)
            return
        if worst is None or worst[0].verdict == "ok":
            worst = check, each.end.earliest if is_open(time) else time
    if scene.last:
        gap = first_gap(scene.warning, min(called.latest + to_ns(scene.delay_s), gone.latest), scene.sight)
        if gap < gone.latest - to_ns(limit):
            yield Outcome(plain(EARLY_END, "undetermined", limit), max(gap, run.opened))
        elif worst:
            yield Outcome(*worst)
    elif scene.ending and worst and not run.gone and scene.warning.value_at(scene.sight.until) == 0:
        yield Outcome(*worst)


def _nothing_owed(scene: Scene, end: Moment) -> bool:
    """No section showed the train then, or it was held before a signal at stop."""
    run, slack = scene.run, to_ns(scene.limits.release_order_s)
    for gap in run.gaps:
        if gap.found and gap.lost.earliest - slack <= end.latest and end.earliest <= gap.found.latest:
            return True
    if run.passed_signal and run.passed_signal.earliest <= end.earliest + 2 * slack:
        return False
    shown = aspects(scene)
    clear = ({True} == each.values(end.earliest - slack, end.earliest + slack, scene.sight) for each in shown)
    return bool(shown) and not any(clear)
