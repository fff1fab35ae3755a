"""The design arithmetic of ČSN 34 2650 for a crossing as a whole. Metres, seconds and km/h."""

from dataclasses import dataclass

from pzsdiag.design.approach import ApproachDesign, calculate_approaches
from pzsdiag.design.rounding import round_up
from pzsdiag.design.sheet import Worksheet
from pzsdiag.design.warning_times import warning_times
from pzsdiag.site.course import SIGNS
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.inputs import Battery, SightInputs


@dataclass(frozen=True, slots=True)
class CrossingDesign:
    crossing: Crossing
    values: dict[str, float]
    """Inputs and results by symbol. What cannot be computed from the inputs is absent."""
    formulas: dict[str, str]
    approaches: dict[str, ApproachDesign]


def calculate(crossing: Crossing) -> CrossingDesign:
    inputs = crossing.design
    sheet = warning_times(crossing)
    approaches = calculate_approaches(crossing, sheet["tL"])
    if sheet.has("dv", "sp", "Vv"):
        sheet.derive("td", "3.6 · ({dv} + {sp}) / {Vv}", 3.6 * (sheet["dv"] + sheet["sp"]) / sheet["Vv"])
    for direction in SIGNS:
        sheet.give(dict(inputs.holding(direction)), f"_{direction}")
        _annulment_limit(sheet, direction, list(approaches.values()))
    sheet.take_largest("tA", "tA_rising", "tA_falling")
    for direction in SIGNS:
        _critical_time(sheet, direction)
    sheet.take_largest("tk", "tk_rising", "tk_falling")
    if inputs.sight:
        _sight_length(sheet, inputs.sight)
    if inputs.battery:
        _battery(sheet, inputs.battery)
    return CrossingDesign(crossing, sheet.values, sheet.formulas, approaches)


def _annulment_limit(sheet: Worksheet, direction: str, approaches: list[ApproachDesign]) -> None:
    """A train leaves through the approach of the opposite direction."""
    opposite = [a.values["Lps"] for a in approaches if a.course.direction != direction and "Lps" in a.values]
    tgA, L = f"tgA_{direction}", f"L_{direction}"
    if opposite and sheet.has("td") and (sheet.has(tgA) or sheet.has("tAs")):
        sheet.give({tgA: sheet.values.get(tgA, 0), L: max(opposite)})
        seconds = sheet[tgA] + sheet["td"] + 3.6 * sheet[L] / sheet["Vv"]
        sheet.derive(f"tA_{direction}", f"⌈{{{tgA}}} + {{td}} + 3.6 · {{{L}}} / {{Vv}}⌉", round_up(seconds))


def _critical_time(sheet: Worksheet, direction: str) -> None:
    tf, te, LD = (f"{symbol}_{direction}" for symbol in ("tf", "te", "LD"))
    if sheet.has(tf, te, LD, "dv", "Vv"):
        seconds = sheet[tf] + 1.5 * sheet[te] + 3.6 * (sheet[LD] + sheet["dv"]) / sheet["Vv"]
        formula = f"⌈{{{tf}}} + 1.5 · {{{te}}} + 3.6 · ({{{LD}}} + {{dv}}) / {{Vv}}⌉"
        sheet.derive(f"tk_{direction}", formula, round_up(seconds))


def _sight_length(sheet: Worksheet, sight: SightInputs) -> None:
    sheet.give(vars(sight))
    sheet.derive("sight", "{Vz} / {Vsn} · ({Dp} + {Ds})", sight.Vz / sight.Vsn * (sight.Dp + sight.Ds))
    sheet.derive("sight_whole", "⌈{sight}⌉", round_up(sheet["sight"]))


def _battery(sheet: Worksheet, battery: Battery) -> None:
    loads = {f"load{number}": load for number, load in enumerate(battery.loads_Ah, 1)}
    sheet.give({**loads, "efficiency": battery.efficiency, "capacity": battery.capacity_Ah})
    sheet.add_up("load", *loads)
    sheet.derive("battery", "{load} / {efficiency}", sheet["load"] / battery.efficiency)
