"""A crossing: its design inputs, its approaches, and the values that its documents print."""

from typing import Literal

from pzsdiag.site.base import Direction, Frozen, Id, Km, Number, Position


class DesignInputs(Frozen):
    dp: Number | None = None
    dp_pedestrian: Number | None = None
    dZ: Number | None = None
    ds: Number = 22
    Vs: Number = 5
    tr: Number
    tb1: Number = 6
    tb2: Number = 3
    tu: Number | None = None
    tu2: Number = 0


class Barriers(Frozen):
    entry: tuple[Id, ...]
    exit: tuple[Id, ...] = ()


class Approach(Frozen):
    """With no trigger and arrival it is calculated and audited, but not watched."""

    id: str
    kind: Literal["train", "call_on", "shunt"] = "train"
    start_km: Km | None = None
    direction: Direction | None = None
    speeds: str
    trigger: Id | None = None
    via: tuple[Id, ...] = ()
    """The sections between trigger and arrival, in the order of travel."""
    arrival: Id | None = None
    arrival_km: Km | None = None
    """Where this approach enters the arrival section, if not at that section's end (a switch section)."""
    routes: tuple[Id, ...] = ()
    """It applies while any one of these is locked; with none, always."""
    switches: dict[Id, Position] = {}
    """Deciding switches (rozhodující výhybky): the sections beyond them count only in this position."""
    signal: Id | None = None
    signal_km: Km | None = None
    tzvs: Number = 0
    tns: Number | None = None
    printed: dict[str, Number] = {}


class Crossing(Frozen):
    id: Id
    name: str = ""
    type: str
    line: str = ""
    km: Km
    edges: tuple[Km, Km]
    design: DesignInputs
    printed: dict[str, Number] = {}
    barriers: Barriers | None = None
    shunting_sections: tuple[Id, ...] = ()
    """Occupying one of these with no route locked must start the warning."""
    limits: dict[str, Number] = {}
    """Overrides of the rules' limits."""
    approach: tuple[Approach, ...] = ()
