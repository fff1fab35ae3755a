"""How much of the approach time a train at the permitted speeds leaves, if an unsafe value is followed."""

from pzsdiag.design.approach import ApproachDesign
from pzsdiag.design.calculate import CrossingDesign
from pzsdiag.design.rounding import denoise

_TIMES_IN_tL = ("tv", "tzz", "tL")
_LENGTHS_IN_tL = ("d11", "dp", "dT")


def left_at_crossing(design: CrossingDesign, symbol: str, stated: float) -> float | None:
    """None for a value that has no bearing on the length of the warning."""
    values = design.values
    if symbol in _TIMES_IN_tL or (symbol == "tz" and "tzz" in values):
        lost = values[symbol] - stated
    elif symbol in _LENGTHS_IN_tL:
        lost = 3.6 * (values[symbol] - stated) / values["Vs"]
    else:
        return None
    return denoise(max(0, values["tL"] - lost))


def left_on_approach(design: ApproachDesign, symbol: str, stated: float) -> float:
    values, course = design.values, design.course

    def run_over(metres: float) -> float:
        return course.seconds_from(course.km_before(max(0, metres)))

    match symbol:
        case "Lp":
            seconds = run_over(stated)
        case "Lp_km":
            seconds = run_over(course.metres_before(stated))
        case "Lzv":
            seconds = run_over(values["Lps"] - stated)
        case "tzv" | "tzvs":
            seconds = run_over(values["Lps"]) - stated
        case "tn" | "tns":
            seconds = run_over(values["dN"]) + stated
        case "dN":
            seconds = run_over(values["dN"]) + max(0, design.tL - run_over(stated))
        case _:
            seconds = max(run_over(min(stated, values["Lps"])) - values["tzvs"], design.held_warning_s or 0)
    return denoise(max(0, seconds))
