"""Axle counters: counts that do not add up, resets, and faults."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from pzsdiag.analysis.moments import NEVER, Moment, Sight, Truth
from pzsdiag.analysis.rule import Outcome, Rule, Stage, plain
from pzsdiag.analysis.traces import axles_between
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import SECOND

AXLE_MISMATCH = Rule(
    id="axle-mismatch",
    priority=2,
    stage=Stage.EQUIPMENT,
    title=Text("Axle counts differ", "Nesouhlasí počet náprav"),
    fact=Text(
        "Section {subject} shows free although the axles counted in and out differ by {axles}",
        "Úsek {subject} je hlášen jako volný, ačkoli se počty náprav na vjezdu a výjezdu liší o {axles}",
    ),
    requirement=Text("they must agree within {limit} s", "musí se shodovat do {limit} s"),
    advice=Text(
        "Make sure that the section is empty. Check the wheel sensors, their mounting, and the evaluator.",
        "Ověřte volnost úseku. Zkontrolujte kolová čidla, jejich upevnění a vyhodnocovací jednotku.",
    ),
)
_RECOUNT = SECOND
"""After a baseline or a reset, the counters and the section may take this long to agree."""


@dataclass(slots=True, eq=False, kw_only=True)
class _Balance(StateWatch):
    """The counters run on for ever, so what counts is their difference when the section was last empty."""

    wrap: int
    counts: tuple[float, float] | None = field(init=False, default=None)
    offset: int = field(init=False, default=0)
    """The difference between the two counters when the section is empty."""
    recount_until: int = field(init=False, default=NEVER)
    """Until then that difference is taken afresh. NEVER means: the next time that the section is free."""
    excess: int = field(init=False, default=0)

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        counted_in, counted_out, occupied, reset, fault = self.readings.values()
        earliest = time - max(event.uncertainty for event in events)
        if counted_in is None or counted_out is None or reset is None or fault:
            self.counts, self.recount_until = None, NEVER
            return None
        counts, self.counts = self.counts, (counted_in, counted_out)
        jumped = counts and None in (
            axles_between(*pair, self.wrap) for pair in zip(counts, self.counts, strict=True)
        )
        if reset or jumped or (occupied != 0 and earliest <= self.recount_until):
            self.recount_until = NEVER
        if reset or (occupied != 0 and self.recount_until == NEVER):
            return False
        if occupied != 0:
            # The same miscount shows again after every train, and is one finding.
            if self.truth:
                self.held_until(earliest)
            return None if self.finding or occupied is None else False
        difference = int(counted_in - counted_out) % self.wrap
        if earliest <= self.recount_until:
            self.offset, self.recount_until = difference, min(self.recount_until, time + _RECOUNT)
        if not difference:
            self.offset = 0  # The earlier offset was taken while the section had lost its train.
        excess = (difference - self.offset) % self.wrap
        self.excess = min(excess, self.wrap - excess)
        return self.excess != 0

    def began(self) -> None:
        self.values = {"axles": self.excess}


@watching("section", "axles_in")
def axle_mismatch(scope: WatchScope) -> Iterator[StateWatch]:
    yield _Balance(
        rule=AXLE_MISMATCH,
        context=scope.context,
        subject=scope.owner,
        points=(scope.point, scope.sibling("axles_out"), scope.sibling("occupied")),
        optional=(scope.sibling("reset"), scope.sibling("fault")),
        for_s=scope.limits.axle_mismatch_s,
        wrap=scope.context.site.sections[scope.owner].axle_wrap,
    )


COUNTER_RESET = Rule(
    id="counter-reset",
    priority=3,
    stage=Stage.EQUIPMENT,
    title=Text("Counter reset", "Reset počítače náprav"),
    fact=Text(
        "The axle counter of section {subject} was reset", "Počítač náprav úseku {subject} byl resetován"
    ),
    requirement=Text(
        "that is allowed only once the section is known to be empty",
        "to je dovoleno jen po zjištění volnosti úseku",
    ),
    advice=Text(
        "Find out who reset it and why, and whether the section had been seen to be empty.",
        "Zjistěte, kdo a proč reset provedl a zda byla předtím zjištěna volnost úseku.",
    ),
)
_UNDER_A_TRAIN = Text(
    "The axle counter of section {subject} was reset during a train's passage",
    "Počítač náprav úseku {subject} byl resetován během jízdy vlaku",
)


@watching("section", "reset")
def counter_reset(scope: WatchScope) -> Iterator[EdgeWatch]:
    judge = partial(_reset, scope)
    yield EdgeWatch(
        rule=COUNTER_RESET, context=scope.context, subject=scope.owner, points=(scope.point,), judge=judge
    )


def _reset(scope: WatchScope, moment: Moment, sight: Sight) -> Outcome:
    check = plain(COUNTER_RESET, "violation")
    if scope.context.passage_at(scope.owner, moment.latest):
        return Outcome(check, moment.latest, fact=_UNDER_A_TRAIN, priority=1)
    return Outcome(check, moment.latest)


COUNTER_FAULT = Rule(
    id="counter-fault",
    priority=1,
    stage=Stage.EQUIPMENT,
    title=Text("Counter fault", "Porucha počítače náprav"),
    fact=Text(
        "The axle counter of section {subject} reports a fault",
        "Počítač náprav úseku {subject} hlásí poruchu",
    ),
    requirement=Text("it cannot be trusted to detect trains", "na jeho zjišťování vlaků nelze spoléhat"),
    advice=Text(
        "Read the evaluator's diagnostics. Check the wheel sensors and their cables.",
        "Přečtěte diagnostiku vyhodnocovací jednotky. Zkontrolujte kolová čidla a jejich kabely.",
    ),
)


@watching("section", "fault")
def counter_fault(scope: WatchScope) -> Iterator[StateWatch]:
    yield StateWatch(rule=COUNTER_FAULT, context=scope.context, subject=scope.owner, points=(scope.point,))
