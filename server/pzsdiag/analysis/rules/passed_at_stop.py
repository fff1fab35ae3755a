"""A movement past a signal at stop. It reads contacts, because tracking may take it for another train's."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pzsdiag.analysis.moments import Moment, Sight, Truth, is_open
from pzsdiag.analysis.rule import Outcome, Rule, Stage, Wait, plain
from pzsdiag.analysis.rules.common import SHUNTING_KMH
from pzsdiag.analysis.survey import ends
from pzsdiag.analysis.traces import Trace
from pzsdiag.analysis.tracking.constants import CRAWL_KMH, LONGEST_FLICKER
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.core.text import Text
from pzsdiag.core.times import MINUTE, SECOND, to_ns
from pzsdiag.site.course import SIGNS
from pzsdiag.site.track import Signal

PASSED_AT_STOP = Rule(
    id="passed-at-stop",
    priority=2,
    stage=Stage.TRAIN,
    spoils=True,
    title=Text("Signal passed at stop", "Projetí návěsti Stůj"),
    fact=Text(
        "A movement passed signal {subject} at stop, into section {detail}",
        "Vozidlo projelo návěstidlo {subject} v poloze Stůj do úseku {detail}",
    ),
    requirement=Text(
        "it needs a proceed aspect or a call-on", "k jízdě je třeba dovolující nebo přivolávací návěst"
    ),
    advice=Text(
        "Ask the dispatcher whether the movement had another permission. If not, stop the trains that it may "
        "meet. If shunting without aspects is routine here, set unrouted_warning_s = 0.",
        "Zjistěte u dispečera, zda byla jízda dovolena jinak. Pokud ne, zastavte vlaky, které může ohrozit. "
        "Je-li zde posun bez návěstí běžný, nastavte unrouted_warning_s = 0.",
    ),
)
_DROPS_EARLY = {"proceed": 5 * SECOND, "shunt": 5 * SECOND, "call_on": MINUTE}
"""How long before the next section shows the train each aspect may lawfully have gone out."""
_LOSS_OF_SHUNT = 2 * SECOND
_REMEMBERED = 10 * MINUTE


@dataclass(frozen=True, slots=True)
class _Joint:
    """A signal, and one section that a train enters past it."""

    scope: WatchScope
    signal: Signal
    beyond: str
    behind: list[str]
    """The sections into which a train leaves the other way."""

    def judge(self, freed: Moment, sight: Sight) -> Outcome | Wait | None:
        """The section before the signal has become free."""
        before = self._occupation(self.signal.section, freed.earliest - 1, sight)
        entered = self._occupation(self.beyond, freed.latest, sight)
        if not entered and self._occupation(self.beyond, freed.latest - _LOSS_OF_SHUNT, sight):
            # The section beyond has only just freed, and may show the train again.
            healed = freed.latest + _LOSS_OF_SHUNT
            if sight.known < healed:
                return Wait(healed)
            entered = self._occupation(self.beyond, healed, sight)
        if not (before and entered) or is_open(entered.earliest) or entered.latest <= before.latest:
            return None
        if entered.latest < freed.latest - _REMEMBERED or self._may_have_been_allowed(entered, sight):
            return None
        left_other_way = any(
            (each := self._occupation(name, freed.latest, sight)) and each.latest > before.latest
            for name in self.behind
        )
        if left_other_way or self._came_by_another_route(entered, sight) or self._may_shunt(before, entered):
            return None
        if self.signal.kind == "shunt" and self._may_be_a_train(
            Moment(before.earliest, entered.latest), sight
        ):
            return None
        return Outcome(plain(PASSED_AT_STOP, "violation", detail=self.beyond), entered.latest)

    def _trace(self, point: str) -> Trace:
        return self.scope.context.traces.of(point)

    def _shown(self, point: str, at: Moment, sight: Sight, before: int = 0) -> set[Truth]:
        return self._trace(point).values(at.earliest - before, at.latest, sight)

    def _occupation(self, section: str, time: int, sight: Sight) -> Moment | None:
        """When the section became occupied, if it was so at this time."""
        if self._trace(f"{section}.fault").value_at(time):
            return None
        trace = self._trace(f"{section}.occupied")
        stretches = trace.stretches(True, time, sight)
        if not stretches or (start := stretches[0].start).latest > time:
            return None
        # An occupation that follows a loss of shunt is no new entry.
        earlier = trace.stretches(True, start.earliest - LONGEST_FLICKER, sight)
        return start if is_open(start.earliest) else earlier[0].start

    def _may_have_been_allowed(self, entered: Moment, sight: Sight) -> bool:
        """An aspect that is not recorded may have shown wherever the site describes a use for it."""
        site, signal, sign = self.scope.context.site, self.signal, SIGNS[self.signal.direction]
        run_up = to_ns(
            3600 * max(0, ends(site.sections[self.beyond], sign)[0] - sign * signal.km) / CRAWL_KMH
        )
        for aspect, early in _DROPS_EARLY.items():
            point = f"{signal.id}.{aspect}"
            if self._trace(point).exists(sight):
                if self._shown(point, entered, sight, early + run_up) != {False}:
                    return True
            elif self._is_used(aspect, entered, sight):
                return True
        return False

    def _is_used(self, aspect: str, entered: Moment, sight: Sight) -> bool:
        context, signal = self.scope.context, self.signal.id
        if aspect == "call_on":
            crossings = (context.site.crossings[each] for each in context.survey.crossings_of(signal))
            return any(
                each.kind == aspect and each.signal == signal for one in crossings for each in one.approach
            )
        kind = "shunt" if aspect == "shunt" else "train"
        return any(
            route.signal == signal
            and route.kind == kind
            and self._shown(f"{route.id}.locked", entered, sight) != {False}
            for route in context.survey.routes_over(self.beyond)
        )

    def _came_by_another_route(self, entered: Moment, sight: Sight) -> bool:
        survey = self.scope.context.survey
        return any(
            self._shown(f"{route.id}.locked", entered, sight) != {False}
            and self._shown(f"{previous}.occupied", entered, sight) != {False}
            for route in survey.routes_over(self.beyond)
            for previous, section in survey.steps_of(route)
            if section == self.beyond and previous != self.signal.section
        )

    def _may_be_a_train(self, during: Moment, sight: Sight) -> bool:
        """A shunting signal does not govern a train, whose route leads past it."""
        context, step = self.scope.context, (self.signal.section, self.beyond)
        during = Moment(max(during.earliest, during.latest - _REMEMBERED), during.latest)
        routes = [
            each
            for each in context.survey.routes_over(self.beyond)
            if each.signal != self.signal.id and step in context.survey.steps_of(each)
        ]
        crossings = [context.site.crossings[each] for each in context.survey.crossings_of(self.signal.id)]
        needs_no_route = any(
            not approach.routes and step in pairwise(context.survey.chains[crossing.id].get(approach.id, ()))
            for crossing in crossings
            for approach in crossing.approach
            if approach.kind == "train"
        )
        return needs_no_route or any(
            self._shown(f"{each.id}.locked", during, sight) != {False} for each in routes
        )

    def _may_shunt(self, before: Moment, entered: Moment) -> bool:
        """Routine shunting is allowed, and this was not surely faster."""
        limits, (low, high) = self.scope.limits, self.scope.context.site.sections[self.signal.section].km
        fastest_kmh = SHUNTING_KMH * (1 + limits.overspeed_percent / 100)
        slow = entered.latest - before.earliest >= to_ns(3600 * (high - low) / fastest_kmh)
        return limits.unrouted_warning_s == 0 and slow


@watching("signal", "proceed", "shunt")
def passed_at_stop(scope: WatchScope) -> Iterator[EdgeWatch]:
    site, survey = scope.context.site, scope.context.survey
    signal, crossings = site.signals[scope.owner], survey.crossings_of(scope.owner)
    if not crossings or scope.role != ("shunt" if signal.kind == "shunt" else "proceed"):
        return
    sign, crossing = SIGNS[signal.direction], site.crossings[crossings[0]]
    behind = survey.next_to(crossing, signal.section, -sign)
    for beyond in survey.next_to(crossing, signal.section, sign):
        routes = survey.routes_over(beyond)
        sections = {
            *behind,
            *(name for route in routes for step in survey.steps_of(route) if beyond in step for name in step),
        }
        yield EdgeWatch(
            rule=PASSED_AT_STOP,
            context=scope.context,
            subject=signal.id,
            points=(f"{signal.section}.occupied", f"{beyond}.occupied", scope.point),
            optional=(
                *(f"{signal.id}.{aspect}" for aspect in _DROPS_EARLY),
                *(f"{route.id}.locked" for route in routes),
                *(f"{name}.occupied" for name in sorted(sections)),
            ),
            to=False,
            judge=_Joint(scope, signal, beyond, behind).judge,
            before_s=2 * _REMEMBERED / SECOND,
        )
