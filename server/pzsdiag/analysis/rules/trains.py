"""What the trains themselves do: run too fast, vanish, or stay away."""

from collections.abc import Iterator

from pzsdiag.analysis.moments import Moment, is_open, no, seconds, some
from pzsdiag.analysis.passages.road import soonest_exit
from pzsdiag.analysis.passages.scene import Asked, PassageScene, passage_rule
from pzsdiag.analysis.results import Verdict
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Values, Wait, measure, plain
from pzsdiag.analysis.rules.common import triggered
from pzsdiag.analysis.tracking.constants import (
    DROP_OUT_HEALS,
    LONGEST_FLICKER,
    SHORTEST_TIMED_M,
    TOO_FAST_TIMES,
)
from pzsdiag.analysis.tracking.readings import Ending, Gap, Loss, Run
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.text import Text
from pzsdiag.core.times import MILLISECOND, SECOND

_IMPOSSIBLE_KMH = 180
"""A speed above this, and far above the permitted one, is no train's."""
_SHORTEST_TRAIN_M = 10
_SAME_READ = 200 * MILLISECOND

OVERSPEED = Rule(
    id="overspeed",
    priority=2,
    stage=Stage.TRAIN,
    title=Text("Overspeed", "Překročení rychlosti"),
    fact=Text(
        "The train ran through the approach at a mean {measured} km/h",
        "Vlak projel přibližovacím úsekem průměrnou rychlostí {measured} km/h",
    ),
    requirement=Text(
        "the design assumes {permitted:.1f} km/h, and the limit is {limit:.1f} km/h",
        "projekt počítá s {permitted:.1f} km/h a mez je {limit:.1f} km/h",
    ),
    advice=Text(
        "Tell the operator of the train. If every train is fast, check the site's kilometres and speeds.",
        "Uvědomte dopravce. Jsou-li rychlé všechny vlaky, zkontrolujte kilometry a rychlosti v popisu "
        "přejezdu.",
    ),
)


@passage_rule(OVERSPEED, on_warning=False, asked=Asked.UNTIL_OK)
def overspeed(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """The mean speed from trigger to arrival is above the profile's."""
    timed, arrived = scene.run.terms.timed, scene.run.arrived
    if not (timed and arrived and (entered := triggered(scene))):
        return
    if not scene.knows(arrived.latest):
        yield Wait(arrived.latest)
        return

    def speed(elapsed: int) -> float | None:
        return (
            None if elapsed <= 0 or is_open(elapsed) else round(360 * timed.metres * SECOND / elapsed) / 100
        )

    least, permitted = speed(arrived.latest - entered.earliest), 3.6 * timed.metres / timed.permitted_s
    if least and least > max(_IMPOSSIBLE_KMH, TOO_FAST_TIMES * permitted):
        yield _detected_late(scene, entered, arrived)
        return
    limit = round(permitted * (100 + scene.limits.overspeed_percent)) / 100
    most = speed(arrived.earliest - entered.latest)
    check = measure(
        OVERSPEED, least, most, "max", limit, unit="km/h", start=entered.latest, end=arrived.latest
    )
    yield Outcome(check, arrived.latest, values={"permitted": permitted})


LOST_TRAIN = Rule(
    id="lost-train",
    priority=2,
    stage=Stage.TRAIN,
    title=Text("Lost train", "Ztráta obsazení"),
    fact=Text(
        "Section {detail} became free although the train had neither arrived nor backed out",
        "Úsek {detail} se uvolnil, ačkoli vlak nedojel k přejezdu ani se nevrátil",
    ),
    requirement=Text(
        "a train that enters the approach must be detected until it leaves",
        "vlak musí být od vjezdu do přibližovacího úseku zjišťován, dokud jej neopustí",
    ),
    advice=Text(
        "Ask whether a train reversed or a vehicle was taken off the track. If not, check the section's "
        "detection: rusty rail, a wheel sensor, a reset.",
        "Ověřte, zda se vlak nevrátil nebo zda nebylo vozidlo sneseno z koleje. Pokud ne, zkontrolujte "
        "detekci v úseku: ztrátu šuntu, kolové čidlo, reset.",
    ),
)


_NOISE_FOR = {Loss.AT_ROAD: LONGEST_FLICKER, Loss.ORDER: DROP_OUT_HEALS}
"""Track circuits do these for so long with no fault, and the train is not lost by it."""
_LOST_ON_THE_WAY = Text("Section {detail} became free under the train", "Úsek {detail} se uvolnil pod vlakem")
_DETECTED_LATE = Text(
    "Section {detail} became occupied only {elapsed} s before the arrival, which is too short for any train: "
    "it was detected late, or this was a test by hand{staff}",
    "Úsek {detail} se obsadil jen {elapsed} s před příjezdem, což žádný vlak nestihne: "
    "vlak byl zjištěn pozdě, nebo šlo o ruční zkoušku{staff}",
)
_STAFF = {
    True: Text(" (staff were in the relay house)", " (v reléovém domku byla údržba)"),
    False: Text(" (the relay house showed no staff)", " (reléový domek přítomnost údržby nehlásil)"),
}
_VISIT = 2 * 60 * SECOND


@passage_rule(LOST_TRAIN, on_warning=False)
def lost_train(scene: PassageScene) -> Iterator[Outcome | Wait]:
    """A section frees under a train that has not backed out."""
    for gap in scene.run.gaps:
        deadline = gap.lost.latest + _NOISE_FOR.get(gap.kind, scene.slack) + MILLISECOND
        if not (gap.found or scene.must_decide or scene.knows(deadline)):
            yield Wait(deadline)
        elif verdict := _verdict_on(gap, deadline, scene):
            fact = None if gap.kind is Loss.WHOLE else _LOST_ON_THE_WAY
            yield Outcome(plain(LOST_TRAIN, verdict, detail=gap.section), gap.lost.latest, fact=fact)


@passage_rule(LOST_TRAIN, on_warning=False, asked=Asked.AT_THE_END)
def lost_while_clearing(scene: PassageScene) -> Iterator[Outcome]:
    run = scene.run
    if run.gone and (section := _freed_with_the_road(scene)):
        yield Outcome(plain(LOST_TRAIN, "violation", detail=section), run.gone.latest, fact=_LOST_ON_THE_WAY)
    elif run.gone and (_cleared_too_soon(run, scene.crossing.released_by) or _cleared_unshown(run)):
        yield Outcome(plain(LOST_TRAIN, "undetermined", detail=run.way.clearing), run.gone.latest)


def _verdict_on(gap: Gap, deadline: int, scene: PassageScene) -> Verdict | None:
    """None for what track circuits do with no fault."""
    run = scene.run
    if gap.kind is Loss.HEAD:
        return None
    soon_found = gap.found is not None and gap.found.earliest < deadline
    if soon_found or (not gap.found and run.ending is Ending.BACKED_OUT):
        return "ok" if gap.kind is Loss.WHOLE else None
    may_have_left = not gap.found and run.ending in (Ending.VANISHED, Ending.SET_BACK)
    cut_short = not gap.found and gap.kind is not Loss.WHOLE and not scene.knows(deadline)
    unproved = (
        may_have_left or cut_short or gap.kind in (Loss.ORDER, Loss.UNPROVED) or run.blind <= gap.lost.latest
    )
    return "undetermined" if unproved else "violation"


def _freed_with_the_road(scene: PassageScene) -> str | None:
    """A long section beyond the road that freed as the road did. No tail gets through it in an instant."""
    run, way = scene.run, scene.run.way
    if way.schematic or run.ending is not Ending.CLEARED or not (freed := run.left.get(way.clearing)):
        return None
    beyond = [name for name in run.entered if way.exit_m(name) > way.exit_m(way.clearing)]
    for name in beyond:
        if soonest_exit(way, name, scene.plan) - way.exit_m(way.clearing) < SHORTEST_TIMED_M:
            return None
        after = scene.trace(name, "occupied").values(
            freed.latest + _SAME_READ, scene.sight.known, scene.sight
        )
        if after != {False}:
            return None
    return next(iter(beyond), None)


def _cleared_unshown(run: Run) -> bool:
    """The section over the road lost the train for good, so nothing tells when the tail had passed."""
    freed = run.left.get(run.way.clearing)
    lost = [gap for gap in run.gaps if gap.section == run.way.clearing and gap.kind is not Loss.ORDER]
    return freed is not None and any(gap.found and gap.found.latest > freed.latest for gap in lost)


def _cleared_too_soon(run: Run, released_by: str) -> bool:
    """No train is through the sections at the road so fast, so one of them has probably lost it."""
    way = run.way
    if way.schematic or run.ending is not Ending.CLEARED or not (run.arrived and run.gone):
        return False
    if way.arrival not in run.entered:
        return False
    if released_by == "approach" and len(way.sections) > 1 and (freed := run.left.get(way.sections[-2])):
        joined = way.exit_m(way.sections[-2]) >= way.arrival_m
        if (
            joined
            and freed.latest - run.arrived.earliest < way.fastest_run(0, _SHORTEST_TRAIN_M) / TOO_FAST_TIMES
        ):
            return True
    return (
        run.gone.latest - run.arrived.earliest < way.fastest_run(way.arrival_m, way.exit_m(way.clearing)) // 2
    )


def _detected_late(scene: PassageScene, entered: Moment, arrived: Moment) -> Outcome:
    assert scene.approach
    house = [scene.trace(scene.crossing.id, role) for role in ("door", "card")]
    shown = {
        value for each in house for value in each.values(entered.latest - _VISIT, arrived.latest, scene.sight)
    }
    known = shown - {None}
    values: Values = {
        "elapsed": round(seconds(arrived.middle - entered.middle), 1),
        "staff": _STAFF[True in known] if known else "",
    }
    verdict: Verdict = "undetermined" if scene.run.outage else "violation"
    check = plain(LOST_TRAIN, verdict, detail=scene.approach.trigger or "")
    return Outcome(check, arrived.latest, fact=_DETECTED_LATE, values=values)


NO_TRAFFIC = Rule(
    id="no-traffic",
    priority=3,
    stage=Stage.UNRELATED,
    title=Text("No traffic", "Bez provozu"),
    fact=Text("No train has passed for {hours} h", "Přejezdem {hours} h neprojel žádný vlak"),
    requirement=Text(
        "one is expected in that time, and without it the equipment goes untested",
        "v této době se vlak očekává a bez něj se činnost zařízení neověří",
    ),
    advice=Text(
        "If trains have run, the recorded sections are stuck. If not, test the crossing, and mind rusty "
        "rails.",
        "Pokud vlaky jezdily, zaznamenávané úseky nereagují. Pokud ne, přejezd přezkoušejte a počítejte s "
        "korozí kolejnic.",
    ),
)


@watching("section", "occupied")
def no_traffic(scope: WatchScope) -> Iterator[StateWatch]:
    for crossing in scope.context.survey.crossings_of(scope.owner):
        arrivals = sorted({chain[-1] for chain in scope.context.survey.chains[crossing].values()})
        if arrivals and arrivals[0] == scope.owner:
            hours = scope.context.limits(crossing).no_traffic_h
            yield StateWatch(
                rule=NO_TRAFFIC,
                context=scope.context,
                subject=crossing,
                points=tuple(f"{name}.occupied" for name in arrivals),
                holds=lambda *occupied: no(some(*occupied)),
                for_s=hours * 3600,
                # A train may pass in any outage, so each one starts the count again.
                doubts=False,
                values={"hours": hours},
            )
