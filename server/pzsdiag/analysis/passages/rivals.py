"""Two readings of one occupation, where overlapping sections allow both.

With a train in the near section that is not known to be approaching, the far section becoming occupied
is either that train arriving, or a following train entering the approach. What happens next tells which,
and nothing is judged until it does. Where the warning is lawful in only one reading, that one wins.
"""

from dataclasses import dataclass
from enum import Enum, auto

from pzsdiag.analysis.moments import NEVER, Moment
from pzsdiag.analysis.passages.occupancy import Change
from pzsdiag.analysis.passages.paths import Path
from pzsdiag.analysis.passages.run import Run


class Reading(Enum):
    ARRIVAL = auto()
    FOLLOWER = auto()


@dataclass(slots=True, eq=False)
class Rivals:
    arrival: Run
    follower: Run
    continues: bool
    """The arrival would be that of a run opened earlier, which an outage made uncertain."""
    near_passed: bool
    """The train in the near section was seen to pass the road."""
    moment: Moment
    warned: bool | None
    """The warning at that moment."""
    follower_due: int
    """When a follower's warning would have to be on."""
    tolerance: int
    deadline: int
    unclear: bool
    """Data is missing, or another train may be the cause of the warning."""
    near_freed: Change | None = None
    warning_ended: int = NEVER

    @property
    def path(self) -> Path:
        return self.arrival.path

    @property
    def near(self) -> str:
        return self.path.sections[-2]

    @property
    def far(self) -> str:
        return self.path.sections[-1]

    @property
    def cut_short(self) -> bool:
        """The warning has ended with both sections occupied."""
        return self.warning_ended != NEVER

    @property
    def likelier(self) -> Reading:
        returned = self.warned and not self.cut_short
        return Reading.ARRIVAL if returned or self.continues else Reading.FOLLOWER

    def on_warning(self, warning: bool | None, seen: bool, time: int) -> Reading | None:
        if warning is None or not seen:
            self.unclear = True
            return None
        if warning:
            return Reading.FOLLOWER
        if self.near_freed:
            return Reading.ARRIVAL
        # The near section may yet be reported free.
        self.warning_ended, self.deadline = time, time + self.tolerance
        return None

    def on_section(self, change: Change) -> Reading | None:
        if change.occupied is None:
            self.unclear = True
            return self.likelier
        if change.section == self.far:
            backed_out_in_time = self.warned is False and change.moment.latest <= self.follower_due
            return Reading.ARRIVAL if self.near_freed and not backed_out_in_time else Reading.FOLLOWER
        if change.occupied:
            return Reading.FOLLOWER if change.seen else None
        self.near_freed = change
        return Reading.ARRIVAL if self.cut_short else None

    def on_deadline(self) -> Reading:
        return Reading.FOLLOWER if self.cut_short else self.likelier
