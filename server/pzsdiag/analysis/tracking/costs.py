"""What each unusual event costs a reading. The manual's table is drawn from this file."""

from enum import Enum, unique


@unique
class Oddity(Enum):
    """Its cost and its rank. Of two explanations that cost the same, the lower rank comes first."""

    DROP_OUT = 1, 1
    """A section became free under a train, and now detects the same train again."""
    SLOW_RELEASE = 1, 2
    """A section is slow to free, so the next section frees first."""
    SECOND_TRAIN = 1, 3
    """A second train has entered, although the first train could also explain the occupation."""
    HEAD_ON = 2, 3
    """A train comes head-on toward one that waits at a signal, and no outer section showed it coming."""
    REVERSAL = 1, 4
    """A train changes its direction, with no route locked for the way back."""
    DIVISION = 1, 5
    """A train parts in two."""
    HEAD_DROP_OUT = 1, 6
    """The section under a train's head becomes free, but the train is still there."""
    DROP_OUT_AGAINST_COUNTS = 2, 6
    """A train is still in a free section, although all its axles were counted out."""
    JOINED = 1, 7
    """A train moves on into a section that another train already occupies."""
    OVERDUE = 1, 8
    """A train reaches a treadle much later than expected."""
    NO_ROUTE = 1, 9
    """A train passes a signal with no route locked."""
    MISSED = 1, 10
    """A short section stays free while a train crosses it."""
    OUT_OF_NOWHERE = 1, 11
    """A train appears in a section that it had no way of reaching."""
    FALSE_OCCUPATION = 1, 12
    """A section or a treadle is briefly occupied with no train in it."""
    FALSE_OCCUPATION_NEAR_TRAIN = 2, 12
    """A section at the road is falsely occupied, although a nearby train could have occupied it."""
    TOO_FAST = 1, 13
    """A train runs through a section far faster than any train does."""
    UNHEALED = 2, 14
    """A section has lost its train for over 15 s, and the train had no way of leaving."""
    UNHEALED_BESIDE_WAY_OUT = 1, 14
    """A section has lost its train for over 15 s, although the train could have moved on."""

    def __init__(self, cost: int, rank: int) -> None:
        self.cost, self.rank = cost, rank


DETECTION_FAULTS = frozenset(
    {
        Oddity.DROP_OUT,
        Oddity.HEAD_DROP_OUT,
        Oddity.DROP_OUT_AGAINST_COUNTS,
        Oddity.UNHEALED,
        Oddity.UNHEALED_BESIDE_WAY_OUT,
        Oddity.MISSED,
    }
)
"""A section fails to show a train that is there."""

Unusual = tuple[tuple[Oddity, str], ...]
"""Each with the section in which it happened."""


def cost_of(unusual: Unusual) -> int:
    return sum([oddity.cost for oddity, _ in unusual])
