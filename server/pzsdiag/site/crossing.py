"""A crossing: its type, its approaches, and the values that its documents print."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pzsdiag.core.refusals import invalid
from pzsdiag.core.text import Text
from pzsdiag.site.base import (
    NOT_DRAWN,
    Direction,
    Duration,
    Frozen,
    Id,
    Km,
    Label,
    Name,
    Number,
    Position,
    Seconds,
    SpanIfKnown,
    is_schematic,
)
from pzsdiag.site.duty import Location
from pzsdiag.site.inputs import DesignInputs
from pzsdiag.site.profile import read_steps

_USUAL_APPROACHES = {"odd": Text("odd", "lichý směr"), "even": Text("even", "sudý směr")}


def approach_name(approach_id: str) -> Text:
    """A site names its approaches freely; the two usual English names get their Czech."""
    return _USUAL_APPROACHES.get(approach_id) or Text(approach_id, approach_id)


def _tidy_type(text: str) -> str:
    code = re.fullmatch(r"(?:PZS|PZZ)?-?([1-3][SZ][BN]?(?:[IL]|IL|LI)?)", "".join(text.upper().split()))
    if not code:
        raise invalid(
            f'{text[:40]!r} is not a type code such as "PZS 3ZBI": the category, '
            "Z (barriers) or S, then if known B (white light) or N, and I or L",
            f'{text[:40]!r} není označení typu jako "PZS 3ZBI": kategorie, '
            "Z (se závorami) nebo S, a je-li to známo, B (s pozitivním signálem) nebo N, a I nebo L",
        )
    return f"PZS {code[1]}"


def _speed_as_text(value: object) -> object:
    return str(value) if type(value) in (int, float) else value


def _check_profile(text: str) -> str:
    read_steps(text)
    return text


TypeCode = Annotated[str, AfterValidator(_tidy_type)]
Profile = Annotated[
    str, AfterValidator(_check_profile), BeforeValidator(_speed_as_text, json_schema_input_type=str | float)
]


class Barriers(Frozen):
    entry: tuple[Id, ...] = Field(min_length=1)
    """They close the lanes onto the crossing, and start down after tz."""
    exit: tuple[Id, ...] = ()
    """They close the lanes off it, and start down after tzz."""
    kind: Literal["half", "full"] | None = None
    """Half barriers (poloviční závory) leave the lanes off the crossing open; full ones (celé) do not."""

    @property
    def wait_for_clearing(self) -> bool:
        """Full barriers that lower together would trap a vehicle, so they wait until the zone is clear."""
        return self.kind == "full" and not self.exit


class Approach(Frozen):
    """With no trigger and arrival it is calculated and audited, but not watched."""

    id: Label
    kind: Literal["train", "call_on", "shunt"] = "train"
    start_km: Km | None = None
    """Where the approach begins as built (spouštěcí bod)."""
    direction: Direction | None = None
    """Needed only with no start_km."""
    speeds: Profile = Field(default_factory=str)
    """In km/h and in the direction of travel, with each change between: "80 (10,985) 100".

    A crossing with no kilometres may leave it out.
    """
    trigger: Id | None = None
    """The first section that a train occupies."""
    via: tuple[Id, ...] = ()
    """The sections between trigger and arrival, in the order of travel."""
    arrival: Id | None = None
    """The section whose occupation marks the train's arrival at the road."""
    arrival_km: Km | None = None
    """Where this approach enters the arrival section, if not at that section's end (a switch section)."""
    routes: tuple[Id, ...] = ()
    """It applies while any one of these is locked; with none, always."""
    switches: dict[Id, Position] = {}
    """Deciding switches (rozhodující výhybky): the sections beyond them count only in this position."""
    signal: Id | None = None
    """The signal that holds a train back from the crossing."""
    signal_km: Km | None = None
    """By default that signal's kilometre."""
    tzvs: Seconds = 0
    """The deferral of the warning, as set."""
    tns: Seconds | None = None
    """The delay of the signal's proceed aspect, as set."""
    printed: dict[str, Number] = {}
    """Values as the design document prints them, for the audit."""


class Crossing(Frozen):
    id: Id
    name: Name = ""
    type: TypeCode
    """Such as "PZS 3ZBI"."""
    line: Name = ""
    km: Km | None = None
    """The nominal kilometre, which may lie outside the edges."""
    edges: SpanIfKnown = Field(default_factory=lambda: NOT_DRAWN)
    """The kilometres of the road's two edges. With none, trains are judged by the order of the sections."""
    location: Location | None = None
    """The latitude and the longitude in degrees, for the map and for the link to navigate by."""
    design: DesignInputs = DesignInputs(tr=1)
    """With none, trains are judged by `printed.tL` alone, with tr = 1."""
    printed: dict[str, Number] = {}
    """Values as the design document prints them, for the audit."""
    barriers: Barriers | None = None
    lamps: tuple[Id, ...] = ()
    """The light heads (výstražníky) that report whether their lamps burn."""
    other_inputs: tuple[Label, ...] = ()
    """Recorded contacts that no rule reads, such as internal relays. Each is the point `<id>.<name>`."""
    shunting_sections: tuple[Id, ...] = ()
    """Occupying one of these with no route locked must start the warning."""
    limits: dict[str, Number] = {}
    """Overrides of the rules' limits."""
    approach: tuple[Approach, ...] = ()
    legacy: bool = False
    """An older approved table stands, even where today's formulas give more."""
    released_by: Literal["clearing", "approach", "detector"] = "clearing"
    """What ends the warning: the train's clearing the road, its approach's becoming free, or a detector at
    the road that is not recorded."""
    warning_timeout_s: Duration | None = None
    """A timer (mezní výstražná doba) may end a warning that has lasted so long."""

    @property
    def schematic(self) -> bool:
        """It has no kilometres, and `edges` are only its place in a drawing."""
        return is_schematic(self.edges)

    @model_validator(mode="before")
    @classmethod
    def _take_usual_tr(cls, given: object) -> object:
        """Beside a table's tL and no zone, tr is 1 as it is with no design at all."""
        if not isinstance(given, dict):
            return given
        design, printed = given.get("design"), given.get("printed")
        has_table = isinstance(printed, dict) and "tL" in printed
        if has_table and isinstance(design, dict) and design.keys().isdisjoint(("tr", "dp", "d1")):
            return given | {"design": design | {"tr": 1}}
        return given

    @property
    def table_only(self) -> bool:
        """It has no zone to calculate from, so the printed times are all that is known."""
        return "tL" in self.printed and self.design.dp is None and self.design.d1 is None

    @property
    def typed_with_barriers(self) -> bool:
        return self.type[5] == "Z"

    @property
    def has_white_light(self) -> bool:
        """A type such as "PZS 3ZI" does not say, so there may be one."""
        return self.type[6:7] != "N"

    @property
    def deciding_points(self) -> set[str]:
        """Beside the warning, the points without which no train can be judged."""
        sections = (name for each in self.approach for name in (each.trigger, each.arrival))
        return {f"{name}.occupied" for name in sections if name}

    @property
    def barrier_kind(self) -> str | None:
        return self.barriers.kind if self.barriers else None

    @property
    def lacks_barrier_kind(self) -> bool:
        """Its times are calculated from barriers that may be half or full. Exit barriers are always full."""
        return bool(self.barriers and not (self.barriers.kind or self.barriers.exit or self.table_only))

    @property
    def barrier_ids(self) -> tuple[str, ...]:
        return (*self.barriers.entry, *self.barriers.exit) if self.barriers else ()
