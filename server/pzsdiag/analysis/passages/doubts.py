"""Doubt that repeats. One train that cannot be judged is an accident of the record; three are a fault."""

from dataclasses import dataclass, field

from pzsdiag.analysis.context import RuleContext
from pzsdiag.analysis.guard.watch import DOUBTFUL_PASSAGE
from pzsdiag.analysis.moments import NEVER
from pzsdiag.analysis.rule import RULES, Outcome, Rule, Stage, plain
from pzsdiag.analysis.tracking.readings import Ending, Run
from pzsdiag.analysis.watches.base import Lasting
from pzsdiag.core.text import Text

_IN_A_ROW = 3

REPEATED_DOUBT = Rule(
    id="repeated-doubt",
    priority=2,
    stage=Stage.UNRELATED,
    title=Text("Repeated doubt", "Opakovaná nejistota"),
    fact=Text(
        "Three trains in a row vanished, were missed by a section or could not be judged, with no outage",
        "Tři vlaky po sobě zmizely, úsek je nezjistil nebo je nešlo posoudit, ačkoli data nechyběla",
    ),
    requirement=Text(
        "the record must show that each train is warned", "záznam musí u každého vlaku doložit výstrahu"
    ),
    advice=Text(
        "Ask the dispatcher whether these trains crossed the road. If they did, a section is dead, and "
        "trains from its side get no warning.",
        "Zjistěte u dispečera, zda tyto vlaky přejezdem projely. Pokud ano, některý úsek nereaguje a vlaky z "
        "jeho strany nespouštějí výstrahu.",
    ),
)


@dataclass(slots=True, eq=False, kw_only=True)
class RepeatedDoubt(Lasting):
    """Its finding stands until a train has been judged. A train that an outage hid counts neither way."""

    rows: dict[int, dict[str, int]] = field(init=False, default_factory=dict)
    """By track and passage: when each doubtful train was first seen. A sound track clears no other."""

    @classmethod
    def at(cls, context: RuleContext, crossing: str) -> "RepeatedDoubt":
        return cls(rule=REPEATED_DOUBT, context=context, subject=crossing, points=())

    @property
    def since(self) -> int | None:
        """From when a restart must replay the journal, so that it does not lose the count."""
        opened = [time for row in self.rows.values() for time in row.values()]
        return None if self.finding else min(opened, default=None)

    def review(self, now: int, last: bool) -> int:
        return NEVER

    def count(self, run: Run, outcomes: list[Outcome]) -> None:
        row = self.rows.setdefault(self.context.site.sections[run.way.arrival].track, {})
        if _is_in_doubt(run, outcomes) or self._was_missed(run):
            if len(row) < _IN_A_ROW:
                row[run.id] = run.opened
            if len(row) == _IN_A_ROW and not self.finding:
                self.stand(self.begin(run.opened, Outcome(plain(self.rule, "violation"), run.ended)))
        elif run.arrived and run.arrival_seen:
            row.clear()
            if self.finding and all(len(each) < _IN_A_ROW for each in self.rows.values()):
                self.end(self.finding, run.ended)

    def _was_missed(self, run: Run) -> bool:
        """It crossed the road, and the arrival section stayed free."""
        if run.outage or not (run.arrived and run.arrival_seen) or run.way.arrival in run.entered:
            return False
        return self.context.traces.of(f"{run.way.arrival}.occupied").value_at(run.arrived.earliest) == 0


def _is_in_doubt(run: Run, outcomes: list[Outcome]) -> bool:
    """True if the train vanished, had two readings or arrived unseen, and no outage explains that."""
    if run.outage:
        return False
    checks = [each.check for each in outcomes]
    return (
        run.ending in (Ending.VANISHED, Ending.LOST, Ending.UNSEEN)
        or any(each.rule == DOUBTFUL_PASSAGE.id for each in checks)
        or (not run.arrival_seen and any(RULES[each.rule].decisive for each in checks))
    )
