"""A crossing's design inputs, under the symbols of ČSN 34 2650. Metres, seconds and km/h."""

from pydantic import ConfigDict, Field

from pzsdiag.site.base import Amount, Duration, Fraction, Frozen, Length, Metres, Seconds, Speed


class Zone(Frozen):
    """The parts of the crossing zone, measured along the road."""

    d1: Length | None = None
    d2: Metres | None = None
    d3: Metres | None = None
    d4: Metres | None = None
    d5: Metres | None = None
    d6: Metres | None = None
    d7: Metres | None = None
    d8: Metres | None = None
    d9: Metres | None = None
    d10: Metres | None = None
    d11: Metres | None = None
    """By default d2 + d7, and with barriers d4 + d9."""


class Holding(Frozen):
    """What may keep the crossing annulled or closed for long."""

    tgA: Seconds | None = None
    """A scheduled stop while the train leaves."""
    LD: Metres | None = None
    """The distance from the last place where a train can be held."""
    te: Seconds | None = None
    """Scheduled stops over that distance."""
    tf: Seconds | None = None
    """The fixed allowance of the critical time."""


class SightInputs(Frozen):
    """Inputs of the sight length for the slowest road vehicle (ČSN 73 6380)."""

    Vz: Speed = 10
    """Vž, the train's speed while the equipment is out of order."""
    Vsn: Speed = 5
    """The slowest road vehicle's speed."""
    Dp: Length
    """The distance that it must clear."""
    Ds: Length = 22
    """Its length."""


class Battery(Frozen):
    loads_Ah: tuple[Amount, ...] = Field(min_length=1)
    """What each load draws over `hours`."""
    efficiency: Fraction
    """0.75 for 75 %."""
    capacity_Ah: Amount | None = None
    """The battery fitted."""
    hours: Amount = 8


class DesignInputs(Zone, Holding):
    # Only a design with a zone needs tr.
    model_config = ConfigDict(
        json_schema_extra={"required": [], "dependentRequired": {"dp": ["tr"], "d1": ["tr"]}}
    )

    dp: Length | None = None
    """The crossing zone (pásmo přejezdu) for vehicles; or give its parts, d1 to d11."""
    ds: Length = 22
    """The longest road vehicle."""
    Vs: Speed = 5
    """The slowest road vehicle."""
    dp_pedestrian: Length | None = None
    """The crossing zone for pedestrians; or give its parts in `pedestrian`."""
    pedestrian: Zone | None = None
    ds_pedestrian: Length = 3
    Vs_pedestrian: Speed = 3
    dZ: Length | None = None
    """The pre-ringing length; or give d4 and d8 to d10."""
    tr: Seconds
    """The equipment's reaction time. With only a table's tL it may be left out, and is then 1."""
    tb1: Seconds = 6
    """The first safety margin."""
    tb2: Seconds = 3
    """The second safety margin."""
    tu: Duration | None = None
    """The time that a barrier takes to come down."""
    tu1: Seconds = 0
    """For half barriers: from the command to lower until the last entry boom's command."""
    tu2: Seconds = 0
    """A further allowance for full barriers."""
    entry_only_adds_tu: bool = True
    """With entry barriers of no stated kind, whether tu and tu2 add to the approach time."""
    dv: Length | None = None
    """The longest train."""
    Vv: Speed | None = None
    """The slowest train."""
    sp: Length | None = None
    """The crossing's width along the track."""
    rising: Holding = Holding()
    """tgA, LD, te and tf for trains toward rising kilometres, where the directions differ."""
    falling: Holding = Holding()
    """The same toward falling kilometres."""
    tAs: Duration | None = None
    """The annulment limit as set (mezní doba anulace)."""
    tks: Duration | None = None
    """The critical time as set (kritická doba)."""
    braking_m: Length | None = None
    """The braking distance (zábrzdná vzdálenost), which indicators must keep."""
    counter_clearance_m: Metres = 5
    """How far from the road a counting point must stay."""
    sight: SightInputs | None = None
    battery: Battery | None = None

    def holding(self, direction: str) -> dict[str, float]:
        """tgA, LD, te and tf for one direction, as far as they are given."""
        own = self.rising if direction == "rising" else self.falling
        return {
            symbol: value
            for table in (self, own)
            for symbol in Holding.model_fields
            if (value := getattr(table, symbol)) is not None
        }
