"""What the trains themselves do: run too fast, vanish, or stay away."""

from collections.abc import Iterator

from pzsdiag.analysis.moments import is_open
from pzsdiag.analysis.passages.report import axles_counted
from pzsdiag.analysis.passages.run import Gap
from pzsdiag.analysis.passages.scene import LOOK_BACK, Scene, passage_rule
from pzsdiag.analysis.results import Verdict
from pzsdiag.analysis.rule import Outcome, Rule, Stage, measure, plain
from pzsdiag.analysis.watches.base import Scope, watching
from pzsdiag.analysis.watches.state import State, no, some
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND, to_ns

OVERSPEED = Rule(
    id="overspeed",
    priority=2,
    stage=Stage.TRAIN,
    title=Text("Overspeed", "Překročení rychlosti"),
    fact=Text(
        "The train ran through the approach at a mean {measured:.1f} km/h",
        "Vlak projel přibližovacím úsekem průměrnou rychlostí {measured:.1f} km/h",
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


@passage_rule(OVERSPEED, on_warning=False)
def overspeed(scene: Scene) -> Iterator[Outcome]:
    run, timed, entered = scene.run, scene.run.terms.timed, scene.run.triggered
    if not (timed and run.arrived and run.arrival_seen) or run.arrived.latest > scene.sight.known:
        return
    if not entered and run.called and is_open(run.called.earliest):
        entered = run.called  # It entered while nobody was looking.
    if not entered:
        return

    def speed(elapsed: int) -> float | None:
        return (
            None if elapsed <= 0 or is_open(elapsed) else round(360 * timed.metres * SECOND / elapsed) / 100
        )

    permitted = 3.6 * timed.metres / timed.permitted_s
    check = measure(
        OVERSPEED,
        speed(run.arrived.latest - entered.earliest),
        speed(run.arrived.earliest - entered.latest),
        "max",
        round(permitted * (100 + scene.limits.overspeed_percent)) / 100,
        unit="km/h",
        start=entered.latest,
        end=run.arrived.latest,
    )
    yield Outcome(check, run.arrived.latest, values={"permitted": permitted})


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


@passage_rule(LOST_TRAIN, on_warning=False)
def lost_train(scene: Scene) -> Iterator[Outcome]:
    if not scene.run.gaps:
        return
    slack, outcomes = to_ns(scene.limits.release_order_s), []
    for gap in scene.run.gaps:
        if (scene.last or not gap.dark) and gap.lost.latest + slack <= scene.sight.known:
            section = scene.run.path.sections[gap.place]
            outcomes.append(
                Outcome(plain(LOST_TRAIN, _lost(scene, gap, slack), detail=section), gap.lost.latest)
            )
    yield from [each for each in outcomes if each.check.verdict != "ok"][:1] or outcomes[:1]


def _lost(scene: Scene, gap: Gap, slack: int) -> Verdict:
    run, sections = scene.run, scene.run.path.sections
    if run.blind <= gap.lost.latest:
        return "undetermined"
    start, end = gap.lost.earliest - slack, gap.lost.latest + slack
    behind = sections[gap.place - 1 : gap.place] or scene.desk.survey.behind(
        scene.crossing, sections[0], run.path.sign
    )
    shown = {
        value for name in behind for value in scene.trace(name, "occupied").values(start, end, scene.sight)
    }
    left_inside = _axles_left_inside(scene, sections[gap.place], end)
    unseen_way_out = gap.dark or (gap.place and gap.place - 1 in run.path.dark)
    if left_inside or (shown == {False} and not unseen_way_out):
        return "violation"
    return "ok" if True in shown or (left_inside is False and not gap.dark) else "undetermined"


def _axles_left_inside(scene: Scene, section: str, end: int) -> bool | None:
    entered = scene.run.entered.get(section)
    if not entered or entered.earliest < scene.run.opened - LOOK_BACK // 2:
        return None
    start, wrap = entered.earliest - LOOK_BACK // 2, scene.desk.site.sections[section].axle_wrap
    end += scene.run.blur if scene.last else 0
    counted_in, counted_out = (
        axles_counted(scene.trace(section, role), wrap, start, end) for role in ("axles_in", "axles_out")
    )
    if (
        not counted_in
        or counted_out is None
        or True in scene.trace(section, "reset").values(start, end, scene.sight)
    ):
        return None
    return counted_in > counted_out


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
def no_traffic(scope: Scope) -> Iterator[State]:
    for crossing in scope.desk.survey.crossings_of(scope.owner):
        arrivals = sorted({chain[-1] for chain in scope.desk.survey.chains[crossing].values()})
        if arrivals and arrivals[0] == scope.owner:
            hours = scope.desk.limits(crossing).no_traffic_h
            yield State(
                rule=NO_TRAFFIC,
                desk=scope.desk,
                subject=crossing,
                points=tuple(f"{name}.occupied" for name in arrivals),
                holds=lambda *occupied: no(some(*occupied)),
                for_s=hours * 3600,
                # A train may pass in any outage, so each one starts the count again.
                doubts=False,
                values={"hours": hours},
            )
