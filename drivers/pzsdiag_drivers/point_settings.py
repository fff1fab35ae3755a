"""Where a point is read, and how its raw value is decoded. Imports no protocol library."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from pzsdiag_drivers.addresses import SettingError, parse_node
from pzsdiag_drivers.causes import Words, decimal

Table = Literal["coil", "discrete_input", "input_register", "holding_register"]
Offset = Annotated[int, Field(ge=0, le=65535, strict=True)]

FUNCTIONS: dict[Table, int] = {"coil": 1, "discrete_input": 2, "holding_register": 3, "input_register": 4}
BIT_TABLES = ("coil", "discrete_input")

_CZECH_TABLES: dict[Table, str] = {
    "coil": "cívka",
    "discrete_input": "diskrétní vstup",
    "holding_register": "uchovávací registr",
    "input_register": "vstupní registr",
}
_FIRST_IN_MANUALS: dict[Table, int] = {
    "discrete_input": 10001,
    "input_register": 30001,
    "holding_register": 40001,
}
WIDTH_IN_WORDS = {2: "two", 4: "four"}
_NUMBER_KEYS = ("scale", "add", "deadband")


def describe_read(table: Table, start: int, count: int = 1) -> Words:
    """What is asked of a Modbus device, in words that can be compared with its manual."""
    function, last = FUNCTIONS[table], start + count - 1
    en, cs = (
        (f"offset {start}", f"adresa {start}")
        if count == 1
        else (f"offsets {start} to {last}", f"adresy {start} až {last}")
    )
    return Words(
        f"function {function} ({table.replace('_', ' ')}), {en}",
        f"funkce {function} ({_CZECH_TABLES[table]}), {cs}",
    )


class StrictSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    def _refuse(self, keys: Iterable[str], why: Words) -> None:
        """A key that would be ignored is refused, because it is a mistake."""
        fields, stated = self.__pydantic_fields__, self.model_fields_set
        if unused := [key for key in keys if key in stated and getattr(self, key) != fields[key].default]:
            raise SettingError(f"{', '.join(unused)}: {why.en}", f"{', '.join(unused)}: {why.cs}")


def _check_codes(codes: object) -> object:
    """One message, where pydantic would give one for each member of the union."""
    if not isinstance(codes, list | tuple) or any(type(code) not in (int, float, str) for code in codes):
        raise SettingError(
            'must be a list of numbers or strings, such as [2] or ["vacant"]',
            'musí být seznam čísel nebo textů, například [2] nebo ["vacant"]',
        )
    return codes


Code = int | float | str
Codes = Annotated[tuple[Code, ...], BeforeValidator(_check_codes)]


def _listed(codes: Iterable[Code]) -> str:
    return "/".join(map(repr, codes))


class ContactStates(StrictSettings):
    """The codes or strings that a contact's two states have. Any other makes it unknown."""

    true: Codes
    false: Codes

    def model_post_init(self, context: object) -> None:
        if not self.true or not self.false:
            raise SettingError(
                "give at least one code for true and one for false",
                "zadejte alespoň jeden kód pro true a jeden pro false",
            )
        if both := [code for code in self.true if code in self.false]:
            raise SettingError(
                f"{both[0]!r} cannot mean both true and false", f"{both[0]!r} nemůže znamenat true i false"
            )


class PointSettings(StrictSettings):
    """Exactly one of the four tables (an offset on the wire, from 0), or `node`."""

    coil: Offset | None = None
    discrete_input: Offset | None = None
    input_register: Offset | None = None
    holding_register: Offset | None = None
    node: str | None = None
    """An OPC UA node id, best with its namespace URI: nsu=urn:example:plc;s=J1.Occupied"""
    index: int | None = Field(None, ge=0, strict=True)
    """One element of a node that holds an array; 0 is the first."""
    bit: int | None = Field(None, ge=0, le=63, strict=True)
    """One bit of an integer; 0 is the least significant."""
    type: Literal["uint16", "int16", "uint32", "int32", "float32", "uint64", "int64", "float64"] = "uint16"
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = "ABCD"
    """Bytes on the wire; A is the most significant. CDAB and DCBA send the lowest register first."""
    unknown_when: Codes = ()
    """Raw values that mean "unknown", such as [0x8000]. They are compared before bit, scale and add."""
    states: ContactStates | None = None
    """For a contact that is told by a code: { true = [2], false = [1] }"""
    scale: float = 1
    add: float = 0
    """Added after scale."""
    deadband: float = Field(0, ge=0)
    """After scaling. A smaller change is not reported."""
    invert: bool = False
    """0 reads as 1, and anything else as 0."""
    label: str | None = None
    """A note for people, such as the relay's name."""

    @property
    def location(self) -> tuple[Table, int]:
        """The table and the offset of a Modbus point."""
        return next((table, offset) for table in FUNCTIONS if (offset := getattr(self, table)) is not None)

    @property
    def width(self) -> int:
        """How many registers, or bits of a bit table, a Modbus point takes."""
        return int(self.type[-2:]) // 16

    @property
    def is_contact(self) -> bool:
        """Whether these settings can only give 0 or 1."""
        two_valued = (self.coil, self.discrete_input, self.bit, self.states)
        return self.invert or any(setting is not None for setting in two_valued)

    @property
    def address(self) -> Words:
        """What is asked of the device."""
        if self.node is None:
            start = describe_read(*self.location)
            rest = "" if self.width == 1 else f", {self.type} {self.order}"
        else:
            start = Words(f"node {self.node}", f"uzel {self.node}")
            rest = "" if self.index is None else f", index {self.index}"
        if self.bit is not None:
            rest += f", bit {self.bit}"
        return Words(start.en + rest, start.cs + rest)

    @property
    def decoding(self) -> Words:
        """What is done to the raw value, step by step; empty if nothing is."""
        steps: list[tuple[str, ...]] = []
        if self.unknown_when:
            codes = _listed(self.unknown_when)
            steps.append((f"{codes} → unknown", f"{codes} → bez dat"))
        if self.states:
            true, false = _listed(self.states.true), _listed(self.states.false)
            steps.append((f"{true} → 1, {false} → 0",) * 2)
        if self.invert:
            steps.append(("inverted", "negováno"))
        if self.scale != 1:
            scale = decimal(self.scale)
            steps.append((f"× {scale.en}", f"× {scale.cs}"))
        if self.add:
            sign, size = "+" if self.add > 0 else "−", decimal(abs(self.add))
            steps.append((f"{sign} {size.en}", f"{sign} {size.cs}"))
        return Words(", ".join(en for en, _ in steps), ", ".join(cs for _, cs in steps))

    @property
    def notation_warning(self) -> Words | None:
        """For an offset that looks copied from a manual. It is still read exactly as written."""
        if self.node is None:
            table, offset = self.location
            first = _FIRST_IN_MANUALS.get(table)
            if first and first - 1 <= offset < first + 9999:
                return Words(
                    f"{offset} is sent as it stands; a manual's {first} is offset 0",
                    f"{offset} se odesílá beze změny; {first} z příručky je adresa 0",
                )
        return None

    def model_post_init(self, context: object) -> None:
        """Checks the keys once. A validator would run again for each source that shares this point."""
        offsets = (self.coil, self.discrete_input, self.input_register, self.holding_register)
        if (*offsets, self.node).count(None) != len(offsets):
            raise SettingError(
                f"give exactly one of {', '.join(FUNCTIONS)} and node",
                f"zadejte právě jedno z {', '.join(FUNCTIONS)} a node",
            )
        if self.node is not None:
            parse_node(self.node)
            self._refuse(
                ("type", "order"),
                Words("an OPC UA node tells its own type", "uzel OPC UA udává svůj typ sám"),
            )
        elif self.coil is not None or self.discrete_input is not None:
            keys = ("bit", "type", "order", "unknown_when", "states", *_NUMBER_KEYS)
            self._refuse(
                keys, Words("only for registers, not for one bit", "jen pro registry, ne pro jeden bit")
            )
        else:
            self._check_register()
        if self.node is None:
            self._refuse(
                ("index",),
                Words(
                    "only for an OPC UA node that holds an array", "jen pro uzel OPC UA, který obsahuje pole"
                ),
            )
        if self.bit is not None:
            self._refuse(
                ("states",),
                Words("not with bit, which is 0 or 1 already", "ne spolu s bit, který už je 0 nebo 1"),
            )
        if self.is_contact:
            self._refuse(
                _NUMBER_KEYS,
                Words(
                    "not for a contact, which bit, invert or states makes of this point",
                    "ne pro kontakt, kterým tento bod činí bit, invert nebo states",
                ),
            )
        if self.scale == 0:
            raise SettingError("scale: 0 would make every value 0", "scale: s 0 by každá hodnota byla 0")

    def _check_register(self) -> None:
        if self.location[1] + self.width > 2**16:
            raise SettingError(
                f"a {self.type} takes {WIDTH_IN_WORDS[self.width]} registers, and 65535 is the last",
                f"{self.type} zabírá více registrů ({self.width}) a 65535 je poslední",
            )
        if self.bit is not None and (self.type.startswith("float") or self.bit >= 16 * self.width):
            raise SettingError(
                f"bit: a {self.type} has no bit {self.bit}; bits count from 0",
                f"bit: {self.type} nemá bit {self.bit}; bity se počítají od 0",
            )
        states = (*self.states.true, *self.states.false) if self.states else ()
        for key, codes in (("unknown_when", self.unknown_when), ("states", states)):
            if impossible := [code for code in codes if not self._can_hold(code)]:
                raise SettingError(
                    f"{key}: a {self.type} never holds {impossible[0]!r}",
                    f"{key}: {self.type} nikdy neobsahuje {impossible[0]!r}",
                )

    def _can_hold(self, code: Code) -> bool:
        """Manuals write one word as 0x8000 or as -32768, so both are taken, whatever the type's sign."""
        if isinstance(code, str):
            return False
        bits = 16 * self.width
        return self.type.startswith("float") or (code == int(code) and -(2 ** (bits - 1)) <= code < 2**bits)
