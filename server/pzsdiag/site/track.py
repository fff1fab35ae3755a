"""The track and what stands beside it: sections, signals, switches, routes and indicators."""

from typing import Literal

from pzsdiag.site.base import Direction, Frozen, Id, Km, Number, Position


class Section(Frozen):
    id: Id
    km: tuple[Km, Km]
    line: str | None = None
    """Needed only where no crossing or route ties the section to a line."""
    track: int = 0
    """Its row on the panel: 0 is the main track, negative above it, positive below."""
    axle_wrap: int = 65536


class Signal(Frozen):
    id: Id
    km: Km
    direction: Direction
    kind: Literal["main", "shunt"] = "main"
    section: Id
    """The section in which a train waits before it."""


class Switch(Frozen):
    id: Id
    km: Km
    section: Id
    branch: Id
    """The section that its minus leg leads to."""


class Route(Frozen):
    id: Id
    name: str = ""
    kind: Literal["train", "shunt"] = "train"
    signal: Id
    sections: tuple[Id, ...]
    """In the order of travel, from the signal on."""
    onto_track: bool = False
    """It ends on a station track, the last of its sections."""
    switches: dict[Id, Position] = {}
    stopping_s: Number | None = None
    """Doba na zastavení."""


class Indicator(Frozen):
    id: Id
    km: Km
    crossing: Id


class Station(Frozen):
    id: Id
    name: str
    line: str
    km: tuple[Km, Km]
