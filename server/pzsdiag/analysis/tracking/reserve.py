"""Readings in which the latest occupation was false. They count only if something then speaks for that."""

from pzsdiag.analysis.facts import Fact, copy_with
from pzsdiag.analysis.moments import Moment
from pzsdiag.analysis.tracking.constants import BRIEFEST_TRAIN, LONGEST_FLICKER, SAME_STAMP
from pzsdiag.analysis.tracking.costs import Oddity
from pzsdiag.analysis.tracking.phases import Phase
from pzsdiag.analysis.tracking.readings import SectionChange, Surroundings, TrackReading


class Reserve(Fact, frozen=True):
    """It lasts while the sections that became occupied at one instant do nothing but become free again."""

    readings: list[TrackReading]
    first: SectionChange
    occupied: frozenset[str]

    def after(self, change: SectionChange) -> "Reserve | None":
        if change.occupied:
            together = change.moment.latest - self.first.moment.latest < SAME_STAMP
            return copy_with(self, occupied=self.occupied | {change.section}) if together else None
        if change.section in self.occupied:
            return copy_with(self, occupied=self.occupied - {change.section})
        return None

    def is_explained_by_fault(self, section: str, reported: Moment, slack: int) -> bool:
        """A counter's fault may be reported just after the occupation that it has caused."""
        return self.occupied == {section} and reported.earliest <= self.first.moment.latest + slack

    def if_it_flickered(self, release: Moment, around: Surroundings) -> list[TrackReading]:
        """The readings in which a brief occupation of the road was no train's."""
        section, start, plan = self.first.section, self.first.moment, around.plan
        if release.earliest - start.latest > LONGEST_FLICKER or section in plan.treadles:
            return []
        too_brief = release.latest - start.earliest <= BRIEFEST_TRAIN and section in plan.short
        readings = []
        for reading in self.readings:
            shown = [each for each in reading.trains if not all(map(around.hides, each.held))]
            coming = [each.run for each in shown if each.phase is Phase.APPROACHING and each.run]
            due = any(run.way.arrival == section for run in coming)
            passed = section in plan.short and any(each.phase is Phase.LEAVING for each in shown)
            if due or passed or (too_brief and not reading.trains):
                # Near a train it costs as much as that train's touching the section and backing away.
                alone = too_brief and not due
                oddity = Oddity.FALSE_OCCUPATION if alone else Oddity.FALSE_OCCUPATION_NEAR_TRAIN
                readings.append(TrackReading(reading.trains, (*reading.unusual, (oddity, section))))
        return readings
