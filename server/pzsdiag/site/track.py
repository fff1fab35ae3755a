"""The track and what stands beside it: sections, signals, switches, routes and indicators."""

from typing import Literal

from pydantic import Field

from pzsdiag.site.base import (
    NOT_DRAWN,
    Direction,
    Duration,
    Frozen,
    Id,
    Km,
    Name,
    Position,
    Span,
    SpanIfKnown,
    is_schematic,
)


class Section(Frozen):
    id: Id
    km: SpanIfKnown = Field(default_factory=lambda: NOT_DRAWN)
    """Both ends. At a crossing with no kilometres, list the sections in their order along each track."""
    line: Name | None = None
    """Needed only where no crossing or route ties the section to a line."""
    track: int = Field(0, ge=-100, le=100)
    """Its row on the panel: 0 is the main track, negative above it, positive below."""
    axle_wrap: int = Field(65536, ge=2, le=2**64)
    """Its axle counts return to 0 on reaching this."""
    kind: Literal["track", "treadle"] = "track"
    """A treadle is a point detector, which gives a pulse for a train or for each axle."""
    senses: Direction | None = None
    """The only direction in which this treadle senses trains."""
    road: Literal["short", "long"] | None = None
    """With no km: this arrival section ends near the road on both sides, or has it somewhere within."""
    crossing: Id | None = None
    """With no km: the crossing beside which it lies. Needed only where that could be one of several."""

    @property
    def schematic(self) -> bool:
        """It has no kilometres, and `km` is only its place in a drawing."""
        return is_schematic(self.km)


class Signal(Frozen):
    id: Id
    km: Km
    direction: Direction
    """Of the trains that it governs."""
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
    name: Name = ""
    kind: Literal["train", "shunt"] = "train"
    signal: Id
    sections: tuple[Id, ...] = Field(min_length=1)
    """In the order of travel, from the signal on."""
    onto_track: bool = False
    """It ends on a station track, the last of its sections."""
    switches: dict[Id, Position] = {}
    stopping_s: Duration | None = None
    """Doba na zastavení."""


class Indicator(Frozen):
    id: Id
    km: Km
    crossing: Id
    repeats: Id | None = None
    """The indicator further out that this one repeats (opakovací přejezdník). It may stand near the road."""


class Station(Frozen):
    id: Id
    name: Name
    line: Name
    km: Span
