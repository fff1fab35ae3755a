"""Every role that a point can have: whose it is, what it is called, and what its values mean."""

from dataclasses import dataclass
from typing import Literal

from pzsdiag.core.text import Text


@dataclass(frozen=True, slots=True)
class PointRole:
    owner: str
    """The kind of thing that has it: a table of the site file, or `server`."""
    name: Text
    """For a contact, what holds while it is 1. `{id}` stands for the barrier or the light head."""
    off: Text | None = None
    """What holds while a contact is 0; None for a measurement."""
    normal: float | None = 0
    """The value of a contact at rest; None where neither value is remarkable."""
    unit: str | None = None
    """None for a contact, and empty for a count."""
    alarming: int | None = None
    """The value of a contact that deserves a look whenever it holds."""
    group: Literal["state", "command", "part", "house"] = "state"
    """An operator gives a `command`; a `part` is a barrier or a light head; `house` is the relay house."""


# In the order of display. A part is listed without its id: `barrier.up` stands for `barrier.A.up`.
POINT_ROLES = {
    "warning": PointRole("crossing", Text("warning", "výstraha"), Text("warning off", "bez výstrahy")),
    "lights": PointRole(
        "crossing",
        Text("red lights proved", "červená světla svítí"),
        Text("red lights dark", "červená světla nesvítí"),
    ),
    "positive": PointRole(
        "crossing",
        Text("white light", "pozitivní signál"),
        Text("white light off", "pozitivní signál nesvítí"),
        normal=None,
    ),
    "annulment": PointRole("crossing", Text("annulment", "anulace"), Text("no annulment", "bez anulace")),
    "emergency": PointRole(
        "crossing",
        Text("emergency state", "nouzový stav"),
        Text("no emergency state", "bez nouzového stavu"),
        alarming=1,
    ),
    "failure": PointRole(
        "crossing",
        Text("failure state", "poruchový stav"),
        Text("no failure state", "bez poruchového stavu"),
        alarming=1,
    ),
    "manual_close": PointRole(
        "crossing",
        Text("manual closure", "ruční uzavření"),
        Text("no manual closure", "bez ručního uzavření"),
        group="command",
    ),
    "emergency_open": PointRole(
        "crossing",
        Text("emergency opening", "nouzové otevření"),
        Text("no emergency opening", "bez nouzového otevření"),
        alarming=1,
        group="command",
    ),
    "traffic_pause": PointRole(
        "crossing",
        Text("traffic pause", "dopravní klid"),
        Text("no traffic pause", "bez dopravního klidu"),
        group="command",
    ),
    "switched_out": PointRole(
        "crossing",
        Text("switched out", "vypnuto z činnosti"),
        Text("in service", "v činnosti"),
        alarming=1,
        group="command",
    ),
    "bell": PointRole("crossing", Text("bell", "zvuková výstraha"), Text("bell off", "bez zvukové výstrahy")),
    "barrier.up": PointRole(
        "crossing",
        Text("barrier {id} up", "závora {id} nahoře"),
        Text("barrier {id} not up", "závora {id} není nahoře"),
        normal=1,
        group="part",
    ),
    "barrier.down": PointRole(
        "crossing",
        Text("barrier {id} down", "závora {id} dole"),
        Text("barrier {id} not down", "závora {id} není dole"),
        group="part",
    ),
    "barrier.all.up": PointRole(
        "crossing",
        Text("all barriers up", "všechny závory nahoře"),
        Text("barriers not up", "závory nejsou nahoře"),
        normal=1,
        group="part",
    ),
    "barrier.all.down": PointRole(
        "crossing",
        Text("all barriers down", "všechny závory dole"),
        Text("barriers not down", "závory nejsou dole"),
        group="part",
    ),
    "lamp.ok": PointRole(
        "crossing",
        Text("lamps {id} working", "světla {id} v pořádku"),
        Text("lamps {id} failed", "světla {id} v poruše"),
        normal=1,
        alarming=0,
        group="part",
    ),
    "mains": PointRole(
        "crossing",
        Text("mains present", "síťové napájení"),
        Text("mains lost", "výpadek sítě"),
        normal=1,
        alarming=0,
        group="house",
    ),
    "charger_ok": PointRole(
        "crossing",
        Text("charger working", "dobíječ v pořádku"),
        Text("charger failed", "dobíječ v poruše"),
        normal=1,
        alarming=0,
        group="house",
    ),
    "battery_v": PointRole(
        "crossing", Text("battery voltage", "napětí baterie"), normal=None, unit="V", group="house"
    ),
    "door": PointRole(
        "crossing",
        Text("door open", "dveře otevřeny"),
        Text("door closed", "dveře zavřeny"),
        alarming=1,
        group="house",
    ),
    "card": PointRole(
        "crossing", Text("card accepted", "karta přijata"), Text("no card", "bez karty"), group="house"
    ),
    "temperature_c": PointRole(
        "crossing", Text("temperature", "teplota"), normal=None, unit="°C", group="house"
    ),
    "occupied": PointRole("section", Text("occupied", "obsazen"), Text("free", "volný")),
    "axles_in": PointRole("section", Text("axles in", "nápravy dovnitř"), normal=None, unit=""),
    "axles_out": PointRole("section", Text("axles out", "nápravy ven"), normal=None, unit=""),
    "reset": PointRole(
        "section",
        Text("counter reset", "reset počítače náprav"),
        Text("no counter reset", "bez resetu počítače náprav"),
    ),
    "fault": PointRole(
        "section",
        Text("counter fault", "porucha počítače náprav"),
        Text("counter working", "počítač náprav v pořádku"),
        alarming=1,
    ),
    "closed": PointRole(
        "indicator", Text("shows closed", "uzavřený přejezd"), Text("shows open", "otevřený přejezd")
    ),
    "proceed": PointRole(
        "signal", Text("proceed", "dovolující návěst"), Text("no proceed aspect", "bez dovolující návěsti")
    ),
    "shunt": PointRole(
        "signal", Text("shunting allowed", "posun dovolen"), Text("shunting not allowed", "posun zakázán")
    ),
    "call_on": PointRole(
        "signal", Text("call-on", "přivolávací návěst"), Text("no call-on", "bez přivolávací návěsti")
    ),
    "plus": PointRole(
        "switch", Text("plus position", "poloha plus"), Text("not in plus", "není v poloze plus"), normal=None
    ),
    "minus": PointRole(
        "switch",
        Text("minus position", "poloha minus"),
        Text("not in minus", "není v poloze minus"),
        normal=None,
    ),
    "locked": PointRole(
        "route", Text("route locked", "závěr cesty"), Text("route released", "bez závěru cesty")
    ),
    "link": PointRole(
        "source", Text("link up", "spojení"), Text("link down", "bez spojení"), normal=1, alarming=0
    ),
    "clock_ok": PointRole(
        "source",
        Text("clock right", "hodiny v pořádku"),
        Text("clock wrong", "hodiny se rozcházejí"),
        normal=1,
        alarming=0,
    ),
    "running": PointRole(
        "server",
        Text("recording", "záznam běží"),
        Text("not recording", "záznam neběží"),
        normal=1,
        alarming=0,
    ),
    "clock_step_s": PointRole("server", Text("clock step", "skok hodin"), normal=None, unit="s"),
}

TREADLE = PointRole(
    "section", Text("treadle operated", "snímač ovlivněn"), Text("treadle at rest", "snímač v klidu")
)
"""What `occupied` means for a point detector."""


def roles_of(owner: str, *groups: str) -> tuple[str, ...]:
    """The roles of one kind of owner that lie in these groups."""
    return tuple(name for name, role in POINT_ROLES.items() if role.owner == owner and role.group in groups)


COMMANDS = roles_of("crossing", "command")
