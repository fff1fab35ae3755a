"""Picks the normal passages that one passage can fairly be compared with, and says how far.

The equipment answers what trains and people do. A second train, a set-back or a command lawfully changes its
answer, so passages are compared only for as long as their stimuli are the same.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pzsdiag.analysis.results import Passage
from pzsdiag.core.times import SECOND
from pzsdiag.habits.links import FEWEST_NORMAL
from pzsdiag.habits.takes import Move, Step, Take, is_normal, is_stimulus

MOST_NORMAL = 40
_WAIT_SLACK, _WAIT_SHARE = SECOND, 0.1

_Stage = frozenset[object]
"""All that the stimuli have done up to some moment."""


def normal_passages(passage: Passage, others: Iterable[Passage]) -> list[Passage]:
    """The nearest in time, of the same approach. An unannounced train gets those of its direction."""
    if passage.approach:
        alike = [each for each in others if each.approach == passage.approach]
    elif passage.movement == "unannounced" and passage.direction:
        alike = [each for each in others if each.approach and each.direction == passage.direction]
    else:
        alike = []
    normal = [each for each in alike if each.id != passage.id and is_normal(each)]
    return sorted(normal, key=lambda each: abs(each.time - passage.time))[:MOST_NORMAL]


@dataclass(frozen=True, slots=True)
class Likeness:
    take: Take
    alike: list[Take]
    """Empty if too few began as `take` did."""
    depth: int
    """How many of its stimuli they share."""
    is_unheard_of: bool
    """No normal passage has the stimulus that comes next in this one."""

    def end_of(self, take: Take) -> int:
        """The end of the part of a take that can be compared."""
        return take.moves[take.stimuli[self.depth]].time if self.depth < len(take.stimuli) else take.until

    def moves_of(self, take: Take) -> dict[Step, Move]:
        end = self.end_of(take)
        return {step: move for step, move in take.moves.items() if move.time < end}

    def usual_pace_until(self) -> int:
        """When the train became slower or quicker than in any normal passage. After that, a timer may
        lawfully act."""
        moves = self.take.moves
        for one, other in pairwise(self.take.stimuli[: self.depth]):
            waits = [each.moves[other].time - each.moves[one].time for each in self.alike]
            longest = round(max(waits) * (1 + _WAIT_SHARE)) + _WAIT_SLACK
            shortest = round(min(waits) * (1 - _WAIT_SHARE)) - _WAIT_SLACK
            if not shortest <= moves[other].time - moves[one].time <= longest:
                return min(moves[other].time, moves[one].time + longest)
        if self.depth == 0:
            return self.end_of(self.take)
        last = self.take.stimuli[self.depth - 1]
        longest = max(self.end_of(each) - each.moves[last].time for each in self.alike)
        return min(self.end_of(self.take), moves[last].time + longest)


def likeness_of(take: Take, normals: Sequence[Take]) -> Likeness:
    theirs = [_stages(each) for each in normals]
    alike: list[Take] = []
    depth = 0
    for place, stage in enumerate(_stages(take)):
        same = [each for each, own in zip(normals, theirs, strict=True) if own[place : place + 1] == [stage]]
        if not same:
            return Likeness(take, alike, depth, is_unheard_of=place <= depth + 1)
        if len(same) >= FEWEST_NORMAL:
            alike, depth = same, min(place, len(take.stimuli))
    return Likeness(take, alike, depth, is_unheard_of=False)


def rough_likeness(take: Take, normals: Sequence[Take]) -> Likeness:
    """Compares with all normal passages to their ends, whatever their stimuli. Only the firmest habits hold
    in all of them."""
    return Likeness(take, list(normals), max(len(each.stimuli) for each in (take, *normals)), False)


def _stages(take: Take) -> list[_Stage]:
    """At the start, after each stimulus, and at the end.

    The order of the sections' changes depends on the train's length, so only their place among the other
    stimuli counts.
    """
    done: set[object] = {point for point, event in take.initial.items() if event.value and is_stimulus(point)}
    stages, others = [frozenset(done)], 0
    for step in take.stimuli:
        if not step.point.endswith(".occupied"):
            others += 1
        done.add((step, others))
        stages.append(frozenset(done))
    return [*stages, stages[-1] | {"the end"}] if take.is_whole else stages
