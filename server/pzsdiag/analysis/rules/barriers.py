"""Barriers: not down too soon, and down for as long as the train is there."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from pzsdiag.analysis.limits import Limits
from pzsdiag.analysis.moments import NEVER, Moment, Sight, is_open
from pzsdiag.analysis.passages.scene import Asked, PassageScene, has_barriers, passage_rule
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, measure, plain
from pzsdiag.analysis.rules.common import boom_contacts, left_unseen, warning_before
from pzsdiag.analysis.rules.lawful_ends import cannot_stop, signal_holds_train, timer_has_run
from pzsdiag.analysis.rules.warning_time import may_be_shunting
from pzsdiag.analysis.survey import Chain
from pzsdiag.analysis.traces import ContactStretch, Trace
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.words import boom_words
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND, to_ns
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.points import boom_names

SHORT_PRERING = Rule(
    id="short-prering",
    priority=1,
    stage=Stage.CONTROL,
    title=Text("Short pre-ringing", "Krátké předzvánění"),
    fact=Text(
        "{Barrier} started down after {measured} s of warning",
        "{Barrier} se začala sklápět po {measured} s výstrahy",
    ),
    requirement=Text(
        "the design requires {limit} s for the road to clear", "projekt požaduje předzváněcí dobu {limit} s"
    ),
    advice=Text(
        "A vehicle may be hit or shut in. Check the pre-ringing timer, and the barrier's hold in its top "
        "position.",
        "Hrozí zasažení nebo uzavření vozidla. Zkontrolujte časový obvod předzvánění a přídrž břevna v "
        "horní poloze.",
    ),
)


@watching("crossing", "barrier.*.up")
def short_prering(scope: WatchScope) -> Iterator[EdgeWatch]:
    limit = _prering_s(scope.context.site.crossings[scope.owner], scope.limits, scope.part)
    if limit is not None:
        yield EdgeWatch(
            rule=SHORT_PRERING,
            context=scope.context,
            subject=scope.owner,
            points=(scope.point, scope.sibling("warning")),
            to=False,
            judge=partial(_prering, scope, limit),
            after_s=scope.limits.relay_follow_s,
            part_of_passage=True,
        )


def _prering_s(crossing: Crossing, limits: Limits, barrier: str) -> float | None:
    if not crossing.barriers or barrier not in boom_names(crossing):
        return None
    return limits.prering_exit_s if barrier in crossing.barriers.exit else limits.prering_entry_s


def _prering(scope: WatchScope, limit: float, left: Moment, sight: Sight) -> Outcome | None:
    traces, settled = scope.context.traces, left.latest + to_ns(scope.limits.relay_follow_s)
    bounced = any(
        each.start.latest <= settled for each in traces[scope.point].stretches(True, left.latest, sight)
    )
    if bounced or (sight.known < settled and not sight.final):
        return None
    check = warning_before(SHORT_PRERING, traces[scope.sibling("warning")], left, sight, limit, scope.part)
    check = check or measure(SHORT_PRERING, 0, 0, "min", limit, detail=scope.part)
    return Outcome(check, left.latest, values=boom_words(scope.part))


def _top_contacts(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{crossing.id}.barrier.{each}.up",) for each in boom_names(crossing)]


@passage_rule(SHORT_PRERING, needs=_top_contacts, applies=has_barriers, asked=Asked.AT_THE_END)
def unseen_prering(scene: PassageScene) -> Iterator[Outcome]:
    for barrier, up in boom_contacts(scene, "up").items():
        limit = _prering_s(scene.crossing, scene.limits, barrier)
        if limit is not None and (lost := left_unseen(scene, up, scene.run.opened)):
            yield Outcome(plain(SHORT_PRERING, "undetermined", limit, "min", barrier), lost)


BARRIER_NOT_DOWN = Rule(
    id="barrier-not-down",
    priority=1,
    stage=Stage.EFFECT,
    title=Text("Barrier not down", "Nesklopená závora"),
    fact=Text(
        "{Barrier} was not down with the train on the road",
        "{Barrier} nebyla při jízdě vlaku sklopena",
    ),
    requirement=Text(
        "it must be down from the train's arrival until the road is clear",
        "musí být sklopena od příjezdu vlaku až do uvolnění přejezdu",
    ),
    advice=Text(
        "Look for a broken or blocked boom. Check the drive and its bottom contact.",
        "Zjistěte, zda břevno není ulomené nebo zablokované. Zkontrolujte pohon a kontakt dolní polohy.",
    ),
)
_RESOLUTION = 5 * SECOND
_WHEN_OWED = Text(
    "{Barrier} was not down with a train announced and the whole warning run",
    "{Barrier} nebyla sklopena, ačkoli byl ohlášen vlak a přibližovací doba uplynula",
)
_FROM_THEN_ON = Text(
    "from then on the train may reach the road at any moment",
    "od té chvíle může vlak kdykoli vjet na přejezd",
)


def _bottom_contacts(crossing: Crossing, approach: Approach, chain: Chain) -> list[tuple[str, ...]]:
    return [(f"{chain[-1]}.occupied", f"{crossing.id}.barrier.{each}.down") for each in boom_names(crossing)]


@passage_rule(BARRIER_NOT_DOWN, needs=_bottom_contacts, on_warning=False, applies=has_barriers)
def barrier_not_down(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A barrier is not down from the time that the train may arrive until the road is clear."""
    bottoms = boom_contacts(scene, "down")
    for barrier, contact in (boom_contacts(scene, "up") | bottoms).items():
        openings = contact.stretches(barrier not in bottoms, scene.run.opened, scene.sight)
        for warning, opening in product(_closing_warnings(scene), openings):
            yield from _open_when_owed(scene, barrier, warning, opening)
    if not scene.arrival:
        return
    at_road = scene.arrival.moment
    yield Wait(at_road.latest)
    # Shunting may reach the road while the booms are still on their way.
    if (scene.must_decide or scene.knows(at_road.latest)) and not may_be_shunting(scene):
        for barrier, down in bottoms.items():
            yield from _down_under_train(scene, barrier, down, at_road)


def _closing_warnings(scene: PassageScene) -> list[ContactStretch]:
    """The times that the booms had to come down. A warning that is out of sight may have gone on."""
    closing: list[ContactStretch] = []
    for each in scene.warnings:
        if closing and is_open(each.start.earliest) and is_open(closing[-1].end.latest):
            each = each._replace(start=closing.pop().start)
        closing.append(each)
    return closing


def _open_when_owed(
    scene: PassageScene, barrier: str, warning: ContactStretch, opening: ContactStretch
) -> Iterator[Outcome | Wait]:
    """Before the arrival, the boom is open under a warning that has run its whole time."""
    if not (called := scene.announced):
        return
    closing = to_ns(scene.limits.warning_s)
    # A boom that has risen behind another train has this train's whole warning in which to come down.
    rose = opening.start.latest > warning.start.latest
    announced = called.latest + (to_ns(scene.delay_s) + closing if rose else 0)
    owed = max(warning.start.latest + closing, announced, opening.start.latest)
    if owed + scene.slack >= min(opening.end.latest, warning.end.latest, scene.gone.latest):
        return
    warned_until = NEVER if is_open(warning.end.latest) else warning.end.earliest
    surely_until = min(warned_until, opening.end.earliest, scene.gone.earliest)
    for time in [
        owed,
        *(each.start.latest for each in scene.signal_cleared(owed) if each.start.latest > owed),
    ]:
        if scene.arrival and time >= scene.arrival.moment.latest:
            return
        yield Wait(time + scene.slack + MILLISECOND)
        if time + scene.slack < surely_until and not (
            rose and _may_reopen(scene, warning, Moment(time, time))
        ):
            check = plain(BARRIER_NOT_DOWN, "violation", detail=barrier)
            yield Outcome(check, time, fact=_WHEN_OWED, requirement=_FROM_THEN_ON, values=boom_words(barrier))
            return


def _may_reopen(scene: PassageScene, warning: ContactStretch, at: Moment) -> bool:
    if timer_has_run(scene, warning, at) is not False:
        return True
    check = cannot_stop(BARRIER_NOT_DOWN, scene, at)
    return signal_holds_train(scene, at) and not (check and check.verdict == "violation")


def _down_under_train(
    scene: PassageScene, barrier: str, down: Trace, at_road: Moment
) -> Iterator[Outcome | Wait]:
    sight, gone, slack = scene.sight, scene.gone, scene.slack
    if scene.run.arrival_seen:
        for start, end, running in down.stretches(False, at_road.earliest, sight):
            yield Wait(start.latest + slack)
            surely_there = start.latest <= max(at_road.earliest, gone.earliest - slack)
            if surely_there and (running or end.earliest > at_road.latest) and not is_open(at_road.latest):
                check = plain(BARRIER_NOT_DOWN, "violation", detail=barrier)
                yield Outcome(check, max(start.latest, at_road.latest), values=boom_words(barrier))
    if scene.last:
        shown = down.values(at_road.earliest, max(at_road.earliest, gone.latest - slack), sight)
        check = plain(BARRIER_NOT_DOWN, "ok" if shown == {True} else "undetermined", detail=barrier)
        with_section = down.values(at_road.earliest, scene.shown_clear - slack, sight) == {True}
        blurred = shown == {True, False} and (with_section or max(at_road.width, gone.width) <= _RESOLUTION)
        yield Outcome(replace(check, coarse=blurred), min(at_road.latest, scene.run.ended))
