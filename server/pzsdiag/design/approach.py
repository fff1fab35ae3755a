"""The arithmetic of one approach: its length, the deferral of the warning, and the signal's delay."""

from dataclasses import dataclass

from pzsdiag.design.rounding import round_down, round_up
from pzsdiag.site.course import Course, course_of
from pzsdiag.site.crossing import Approach, Crossing


@dataclass(frozen=True, slots=True)
class ApproachDesign:
    approach: Approach
    course: Course
    tL: float
    values: dict[str, float]
    """Always Lp, Lp_km and tzvs; with start_km also Lps, Lzv and tzv; with a signal dN, tn and any tns."""

    @property
    def through_warning_s(self) -> float | None:
        """From the end of the deferral to the road, for a train at the permitted speeds."""
        start = self.approach.start_km
        return None if start is None else self.course.seconds_from(start) - self.approach.tzvs

    @property
    def held_warning_s(self) -> float | None:
        """The warning that a train gets if it waits out the delay at its signal."""
        signal, delay = self.approach.signal_km, self.approach.tns
        return self.course.seconds_from(signal) + delay if signal is not None and delay else None


def calculate_approaches(crossing: Crossing, tL: float) -> dict[str, ApproachDesign]:
    """Empty if the crossing has no kilometres to calculate from."""
    if crossing.schematic:
        return {}
    return {each.id: _calculate_approach(crossing, each, tL) for each in crossing.approach}


def _calculate_approach(crossing: Crossing, approach: Approach, tL: float) -> ApproachDesign:
    course = course_of(crossing, approach)
    needed = round_up(course.profile.metres_within(course.edge_km, tL))
    values: dict[str, float] = {"Lp": needed, "Lp_km": course.km_before(needed)}
    if approach.start_km is not None:
        values["Lps"] = course.metres_before(approach.start_km)
        values["Lzv"] = max(0.0, course.metres_before(approach.start_km) - needed)
        spare_s = course.profile.run_time(approach.start_km, values["Lp_km"]) if values["Lzv"] else 0
        values["tzv"] = round_down(spare_s)
    values["tzvs"] = approach.tzvs
    if approach.signal_km is not None:
        values["dN"] = course.metres_before(approach.signal_km)
        values["tn"] = max(0, round_up(tL - course.seconds_from(approach.signal_km)))
    if approach.tns is not None:
        values["tns"] = approach.tns
    return ApproachDesign(approach, course, tL, values)
