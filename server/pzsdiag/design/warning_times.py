"""From the crossing zone to the approach time tL: all that the limits for trains need."""

from pzsdiag.design.sheet import Worksheet
from pzsdiag.site.crossing import Barriers, Crossing

PEDESTRIAN = "_pedestrian"
TABLE_TIMES = ("tL", "tz", "tzz")
"""The printed times that trains are judged by."""


def warning_times(crossing: Crossing) -> Worksheet:
    inputs, barriers = crossing.design, crossing.barriers
    sheet = Worksheet()
    sheet.give(vars(inputs))
    if not (inputs.pedestrian or inputs.dp_pedestrian):
        del sheet.values["ds_pedestrian"], sheet.values["Vs_pedestrian"]
    if crossing.table_only:
        sheet.give(dict(table_times(crossing)))
        return sheet

    _clearing_time(sheet, "", barriers)
    if inputs.pedestrian:
        sheet.give(vars(inputs.pedestrian), PEDESTRIAN)
    if sheet.has("ds_pedestrian"):
        _clearing_time(sheet, PEDESTRIAN, barriers)
    clearing = max(filter(sheet.has, ("tv", "tv_pedestrian")), key=sheet.__getitem__)

    if not barriers:
        sheet.add_up("tL", "tr", clearing, "tb1", "tb2")
    elif barriers.wait_for_clearing:
        sheet.take_largest("tz", "tv", "tv_pedestrian")
        sheet.add_up("tL", "tr", "tz", "tb1", "tb2", "tu", "tu2")
    elif barriers.exit:
        _pre_ringing(sheet)
        sheet.derive("tzz", "{tz} + ({tv} − {tz_vehicle})", sheet["tz"] + sheet["tv"] - sheet["tz_vehicle"])
        sheet.add_up("tL", "tr", "tzz", "tb1", "tb2", "tu", "tu2")
    elif barriers.kind == "half":
        _pre_ringing(sheet)
        _lowering_after_clearing(sheet, clearing)
        sheet.add_up("tL", "tr", clearing, "tb1", "tb2", "tx")
    else:
        _pre_ringing(sheet)
        lowering = ("tu", "tu2") if inputs.entry_only_adds_tu else ()
        sheet.add_up("tL", "tr", clearing, "tb1", "tb2", *lowering)
    return sheet


def table_times(crossing: Crossing) -> dict[str, float]:
    """Those of TABLE_TIMES that are printed, and that this crossing's barriers have."""
    barriers = crossing.barriers
    symbols = ["tL"]
    if barriers:
        symbols += ["tz", "tzz"] if barriers.exit else ["tz"]
    return {symbol: crossing.printed[symbol] for symbol in symbols if symbol in crossing.printed}


def _clearing_time(sheet: Worksheet, user: str, barriers: Barriers | None) -> None:
    """`user` is the suffix of the symbols: none for vehicles, or PEDESTRIAN."""

    def given(*parts: str) -> list[str]:
        return [part + user for part in parts if sheet.has(part + user)]

    dp, ds, dT, Vs, d11 = (symbol + user for symbol in ("dp", "ds", "dT", "Vs", "d11"))
    if not sheet.has(d11):
        if barriers and len(given("d4", "d9")) == 2:
            sheet.add_up(d11, *given("d4", "d9"))
        elif not barriers and given("d2"):
            sheet.add_up(d11, *given("d2", "d7"))
    if not sheet.has(dp):
        # The zone ends at the barrier beyond the road, where there is one.
        far_side = ("d3", "d5") if barriers and barriers.kind != "half" else ("d6",)
        sheet.add_up(dp, *given("d1", *far_side, "d8", "d11"))
    sheet.add_up(dT, dp, ds)
    sheet.derive(f"tv{user}", f"3.6 · {{{dT}}} / {{{Vs}}}", 3.6 * sheet[dT] / sheet[Vs])


def _pre_ringing(sheet: Worksheet) -> None:
    if not sheet.has("dZ"):
        sheet.values.setdefault("d10", 0)
        length = sheet["ds"] + sheet["d8"] - sheet["d9"] + sheet["d10"] + sheet["d11"]
        sheet.derive("dZ", "{ds} + {d8} − {d9} + {d10} + {d11}", length)
    sheet.derive("tz_vehicle", "3.6 · {dZ} / {Vs}", 3.6 * sheet["dZ"] / sheet["Vs"])
    sheet.take_largest("tz", "tz_vehicle", "tv_pedestrian")


def _lowering_after_clearing(sheet: Worksheet, clearing: str) -> None:
    """Half barriers start down while the last vehicle is still in the zone; tx is what remains after it."""
    if sheet.has("d1", "d9") and sheet["tz"] == sheet["tz_vehicle"]:
        formula, overlap = "3.6 · ({d1} + {d9}) / {Vs}", 3.6 * (sheet["d1"] + sheet["d9"]) / sheet["Vs"]
    else:
        # The same time from the sums, where the parts are unknown or pedestrians hold the booms back.
        formula, overlap = f"({{{clearing}}} − {{tz}})", sheet[clearing] - sheet["tz"]
    sheet.derive("tx", f"max(0; {{tu}} + {{tu1}} − {formula})", max(0, sheet["tu"] + sheet["tu1"] - overlap))
