"""How an approach lies on the line: its direction, the edge that it meets, and its speeds."""

from dataclasses import dataclass

from pzsdiag.core.refusals import invalid
from pzsdiag.site.base import Direction
from pzsdiag.site.crossing import Approach, Crossing
from pzsdiag.site.profile import SpeedProfile, parse_profile

SIGNS: dict[Direction, int] = {"rising": 1, "falling": -1}
_SLOWEST_LINE_KMH = "40"
"""For a schematic crossing that states no speed. It gives the longest likely run to the road."""


@dataclass(frozen=True, slots=True)
class Course:
    direction: Direction
    edge_km: float
    """The edge of the road that the train meets first."""
    far_edge_km: float
    profile: SpeedProfile

    @property
    def sign(self) -> int:
        return self.profile.sign

    def metres_before(self, km: float) -> float:
        """How far a place lies before the near edge; negative past it."""
        return round(self.sign * (self.edge_km - km) * 1000, 6)

    def km_before(self, metres: float) -> float:
        return round(self.edge_km - self.sign * metres / 1000, 9)

    def seconds_from(self, km: float) -> float:
        """The run time from a place to the near edge, at the permitted speeds."""
        return self.profile.run_time(km, self.edge_km)

    def entry_km(self, span: tuple[float, float]) -> float:
        """The end at which the train enters a section."""
        return span[0] if self.sign > 0 else span[1]


def direction_of(crossing: Crossing, approach: Approach) -> Direction:
    if approach.start_km is not None:
        return "rising" if approach.start_km <= crossing.edges[0] else "falling"
    if approach.direction is None:
        raise invalid(
            "an approach needs start_km or direction", "přibližovací úsek potřebuje start_km nebo direction"
        )
    return approach.direction


def course_of(crossing: Crossing, approach: Approach) -> Course:
    """Never fails for a site that has loaded."""
    direction = direction_of(crossing, approach)
    sign = SIGNS[direction]
    near, far = crossing.edges[::sign]
    return Course(direction, near, far, parse_profile(approach.speeds or _SLOWEST_LINE_KMH, sign))
