"""What diagrams, reports and exports call points, their states, measurements and verdicts."""

from dataclasses import dataclass
from datetime import tzinfo

from pzsdiag.alarms.titles import title_of
from pzsdiag.analysis.results import Check
from pzsdiag.core.events import Event, split_point
from pzsdiag.core.text import Language, Text, date_text, format_number
from pzsdiag.core.times import to_datetime

NO_DATA = Text("no data", "bez dat")
_CHANGE, _BASELINE = Text("change", "změna"), Text("first value", "výchozí stav")
VERDICTS = {
    "ok": Text("ok", "vyhovuje"),
    "undetermined": Text("undetermined", "nelze určit"),
    "violation": Text("violation", "nevyhovuje"),
}
DIRECTIONS = {
    "rising": Text("toward rising km", "ve směru staničení"),
    "falling": Text("toward falling km", "proti směru staničení"),
}


@dataclass(frozen=True, slots=True)
class Role:
    name: Text
    """For a contact, what holds while it is 1."""
    normal: float | None = 0
    """The value of a contact at rest; None where neither value is remarkable."""
    unit: str | None = None
    """None for a contact."""


ROLES = {
    "warning": Role(Text("warning", "výstraha")),
    "positive": Role(Text("white light", "pozitivní signál"), None),
    "annulment": Role(Text("annulment", "anulace")),
    "emergency": Role(Text("emergency state", "nouzový stav")),
    "failure": Role(Text("failure state", "poruchový stav")),
    "manual_close": Role(Text("manual closure", "ruční uzavření")),
    "emergency_open": Role(Text("emergency opening", "nouzové otevření")),
    "traffic_pause": Role(Text("traffic pause", "dopravní klid")),
    "bell": Role(Text("bell", "zvuková výstraha")),
    "barrier.up": Role(Text("barrier {id} up", "závora {id} nahoře"), 1),
    "barrier.down": Role(Text("barrier {id} down", "závora {id} dole")),
    "lamp.ok": Role(Text("lamps {id} working", "světla {id} v pořádku"), 1),
    "mains": Role(Text("mains present", "síťové napájení"), 1),
    "charger_ok": Role(Text("charger working", "dobíječ v pořádku"), 1),
    "battery_v": Role(Text("battery voltage", "napětí baterie"), None, "V"),
    "door": Role(Text("door open", "dveře otevřeny")),
    "card": Role(Text("card accepted", "karta přijata")),
    "temperature_c": Role(Text("temperature", "teplota"), None, "°C"),
    "occupied": Role(Text("occupied", "obsazen")),
    "axles_in": Role(Text("axles in", "nápravy dovnitř"), None, ""),
    "axles_out": Role(Text("axles out", "nápravy ven"), None, ""),
    "reset": Role(Text("counter reset", "reset počítače náprav")),
    "fault": Role(Text("counter fault", "porucha počítače náprav")),
    "closed": Role(Text("shows closed", "uzavřený přejezd")),
    "proceed": Role(Text("proceed", "dovolující návěst")),
    "shunt": Role(Text("shunting allowed", "posun dovolen")),
    "call_on": Role(Text("call-on", "přivolávací návěst")),
    "plus": Role(Text("plus position", "poloha plus"), None),
    "minus": Role(Text("minus position", "poloha minus"), None),
    "locked": Role(Text("route locked", "závěr cesty")),
    "link": Role(Text("link up", "spojení"), 1),
    "clock_ok": Role(Text("clock right", "hodiny v pořádku"), 1),
    "running": Role(Text("recording", "záznam běží"), 1),
    "clock_step_s": Role(Text("clock step", "skok hodin"), None, "s"),
}

# A rule is named for its failure; the thing that it measures needs a neutral name.
_MEASURES = {
    "no-warning": Text("warning at the arrival", "výstraha při příjezdu"),
    "short-warning": Text("warning before the arrival", "výstraha před příjezdem"),
    "early-end": Text(
        "end of the warning before the road is clear", "konec výstrahy před uvolněním přejezdu"
    ),
    "late-warning": Text("delay of the warning", "zpoždění výstrahy"),
    "overspeed": Text("mean speed", "průměrná rychlost"),
    "long-warning": Text("length of the warning", "délka výstrahy"),
    "late-end": Text("delay of the warning's end", "zpoždění konce výstrahy"),
    "lost-train": Text("arrival of the train", "příjezd vlaku"),
    "long-annulment": Text("length of the annulment", "doba anulace"),
    "short-prering": Text("pre-ringing", "předzvánění"),
    "slow-barrier": Text("travel", "chod"),
    "barrier-not-down": Text("down for the train", "dolní poloha při průjezdu"),
    "early-signal": Text("delay of the signal", "zpoždění návěsti"),
}
_MOVEMENTS = {"lowering": Text("lowering", "sklápění"), "raising": Text("raising", "zvedání")}


def role_of(point: str) -> Role:
    """A point that no rule reads is shown by its own name, with its values as numbers."""
    role = split_point(point)[1]
    match role.split("."):
        case [kind, name, state] if known := ROLES.get(f"{kind}.{state}"):
            return Role(known.name.format(id=name), known.normal)
        case _:
            return ROLES.get(role) or Role(Text(role, role), None, "")


def value_text(point: str, value: float | None, language: Language) -> str:
    if value is None:
        return NO_DATA[language]
    return quantity(value, role_of(point).unit or "", language)


def kind_of_event(event: Event) -> Text:
    return NO_DATA if event.value is None else _BASELINE if event.baseline else _CHANGE


def quantity(value: float | None, unit: str, language: Language, spec: str = "") -> str:
    if value is None:
        return "–"
    return f"{format_number(value, language, spec).replace('-', '−')}\u00a0{unit}".rstrip()


def measure_of(check: Check) -> Text:
    """What the check measured: `lowering A`."""
    barrier, _, movement = check.detail.rpartition(" ")
    if movement in _MOVEMENTS:
        name, which = _MOVEMENTS[movement], barrier
    else:
        name, which = _MEASURES.get(check.rule) or title_of(check.rule), check.detail
    return Text(f"{name.en} {which}".strip(), f"{name.cs} {which}".strip())


def measured_text(check: Check, language: Language, spec: str) -> str:
    """Of something that was not seen to end, only a bound is known."""
    text = quantity(check.measured, check.unit, language, spec)
    if check.measured is None or (check.low is None) == (check.high is None):
        return text
    return f"{'>' if check.high is None else '<'}\u00a0{text}"


def limit_text(check: Check, language: Language) -> str:
    """`≥ 33.912 s`; empty for a check with no figure."""
    sign = "≥" if check.bound == "min" else "≤"
    return "" if check.limit is None else f"{sign}\u00a0{quantity(check.limit, check.unit, language)}"


def clock_text(time: int, zone: tzinfo, language: Language, decimals: int = 0) -> str:
    moment = to_datetime(time, zone)
    fraction = f"{',' if language == 'cs' else '.'}{moment:%f}"[: decimals + 1] if decimals else ""
    return f"{moment:%H:%M:%S}{fraction}"


def moment_text(time: int, zone: tzinfo, language: Language, decimals: int = 0) -> str:
    day = date_text(to_datetime(time, zone).date())
    return f"{day[language]} {clock_text(time, zone, language, decimals)}"
