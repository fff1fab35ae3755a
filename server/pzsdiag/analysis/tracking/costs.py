"""What each unusual event costs a reading. The manual's table is drawn from this file."""

from enum import Enum, unique


@unique
class Oddity(Enum):
    """Its cost and its rank. Of two explanations that cost the same, the lower rank comes first."""

    DROP_OUT = 1, 1
    """A section that had freed behind a train shows it again."""
    SLOW_RELEASE = 1, 2
    """A section frees while the one behind it is still occupied."""
    SECOND_TRAIN = 1, 3
    """A second train enters where the first could have caused the occupation."""
    HEAD_ON = 2, 3
    """A train enters against one that waits at a signal, and nothing outside shows it."""
    REVERSAL = 1, 4
    """A train changes its direction with no route that leads it back."""
    DIVISION = 1, 5
    """A train parts in two."""
    HEAD_DROP_OUT = 1, 6
    """The section under a train's head frees, and the train is still there."""
    DROP_OUT_AGAINST_COUNTS = 2, 6
    """The same, although its axles were counted out."""
    JOINED = 1, 7
    """A train leaves its last section by running up to another train."""
    OVERDUE = 1, 8
    """A train reaches a treadle long after it was due."""
    NO_ROUTE = 1, 9
    """A train passes a signal with no route locked."""
    MISSED = 1, 10
    """A short section does not show a train that crosses it."""
    OUT_OF_NOWHERE = 1, 11
    """A train appears where none can have come from."""
    FALSE_OCCUPATION = 1, 12
    """A section or a treadle is briefly occupied with no train in it."""
    FALSE_OCCUPATION_NEAR_TRAIN = 2, 12
    """The same at the road, where a train could have caused it."""
    TOO_FAST = 1, 13
    """A train runs through a section far faster than any train does."""
    UNHEALED = 2, 14
    """A drop-out lasts, and the train has no other way to have gone."""
    UNHEALED_BESIDE_WAY_OUT = 1, 14
    """A drop-out lasts, and a recorded section tells whether the train left."""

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
    return sum([oddity.cost for oddity, _ in unusual]) if unusual else 0
