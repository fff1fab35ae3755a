"""What several takes have in common: the steps that they all make, and which step follows which."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from pzsdiag.core.times import MILLISECOND, SECOND
from pzsdiag.habits.takes import Move, Step, is_stimulus
from pzsdiag.site.points import has_role

FEWEST_NORMAL = 10
"""Fewer passages than this show no habit."""

# Relays, timers and drives repeat their times this closely. Whatever a train drives varies more.
_STEADY_WITHIN, _STEADY_SHARE = SECOND, 0.1
_LEAST_MARGIN, _MARGIN_SHARE = 250 * MILLISECOND, 0.02
# A section is often read from another device, and may be stamped a little after what it caused.
_STIMULUS_LAG = SECOND
# A contact that goes to one value more often than this in a passage is a flasher.
_MOST_REPEATS = 3


@dataclass(frozen=True, slots=True)
class Link:
    """In normal passages a step comes between `low` and `high` after its `cause`."""

    cause: Step
    low: int
    mean: float
    high: int
    uncertainty: int

    @property
    def is_steady(self) -> bool:
        return self.high - self.low <= _STEADY_WITHIN + _STEADY_SHARE * self.mean + 2 * self.uncertainty

    @property
    def margin(self) -> int:
        """A few dozen passages do not show the rarest normal delay, so the range is widened by this."""
        return round(max(_LEAST_MARGIN, self.high - self.low, _MARGIN_SHARE * self.mean))

    def admits(self, cause: Move, effect: Move) -> bool:
        shortest = effect.time - effect.uncertainty - cause.time
        longest = effect.time - cause.time + cause.uncertainty
        return longest >= self.low - self.margin and shortest <= self.high + self.margin


def nearest(links: Iterable[Link]) -> Link:
    """Of causes that come together, such as the warning and its bell, the warning says the most."""
    return min(links, key=lambda link: (abs(link.mean), not link.cause.point.endswith(".warning")))


class Habits:
    def __init__(self, takes: Sequence[Mapping[Step, Move]], exceptions: int) -> None:
        """A habit is what holds in all of `takes`, with at most so many `exceptions`."""
        self._exceptions = exceptions
        self._moves: dict[Step, dict[int, Move]] = {}
        for number, moves in enumerate(takes):
            for step, move in moves.items():
                self._moves.setdefault(step, {})[number] = move
        self.flashers = {
            step.point
            for step, moves in self._moves.items()
            if step.nth == _MOST_REPEATS and len(moves) > len(takes) / 2
        }
        starts = [
            next((m.time for step, m in moves.items() if is_stimulus(step.point)), 0) for moves in takes
        ]
        places = {
            step: median(move.time - starts[number] for number, move in moves.items())
            for step, moves in self._moves.items()
            if len(moves) >= len(takes) - exceptions
        }
        # Of a flasher only the start can be a habit, and only if the train starts it.
        self._places = {
            step: place
            for step, place in places.items()
            if step.point not in self.flashers or (step.nth == 0 and place > 0)
        }
        self.steps = sorted(self._places, key=self._places.__getitem__)
        """The habitual ones, in about their usual order."""

    def is_rare(self, step: Step) -> bool:
        return len(self._moves.get(step, ())) <= self._exceptions and step.point not in self.flashers

    def links_to(self, effect: Step) -> Iterator[Link]:
        """The links from each step that always comes before `effect`. The nearest come first, since they
        usually decide."""
        place = self._places.get(effect)
        if place is None:
            return
        for cause in sorted(self.steps, key=lambda step: abs(self._places[step] - place)):
            if cause != effect and (link := self.link(cause, effect)) and _leads(link, effect):
                yield link

    def link(self, cause: Step, effect: Step) -> Link | None:
        """None unless both are habitual, and the cause comes at most a little after the effect."""
        if cause not in self._places or effect not in self._places:
            return None
        causes = self._moves[cause]
        pairs = [(causes[number], move) for number, move in self._moves[effect].items() if number in causes]
        delays = sorted(after.time - before.time for before, after in pairs)
        middle = delays[len(delays) // 2]
        if middle < -_STIMULUS_LAG:
            return None
        uncertainty = sorted(max(one.uncertainty, other.uncertainty) for one, other in pairs)[len(pairs) // 2]
        # Only a delay that stands apart is an exception: trimming always would hide a poll's rounding.
        apart = _STEADY_WITHIN / 2 + _STEADY_SHARE * middle + 2 * uncertainty
        usual = [delay for delay in delays if abs(delay - middle) <= apart]
        if len(delays) - len(usual) > self._exceptions:
            usual = delays
        return Link(cause, usual[0], fmean(usual), usual[-1], uncertainty)


def _leads(link: Link, effect: Step) -> bool:
    """Whether the link's cause comes before the effect, as far as the record can tell."""
    if link.low > 0:
        return True
    if is_stimulus(link.cause.point):
        return link.mean > -_STIMULUS_LAG and link.low >= -link.uncertainty - _STIMULUS_LAG
    if link.high < 0:
        return False
    # Polls show the order of two close changes only on average. Where even that is nearly a tie, an internal
    # relay is taken to drive an output, and not the other way round.
    least_lead = 0.0
    if has_role(link.cause.point) != has_role(effect.point):
        least_lead = link.uncertainty / 4 if has_role(link.cause.point) else -link.uncertainty / 4
    return link.mean > least_lead and link.low >= -2 * link.uncertainty
