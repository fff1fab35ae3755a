"""How each file of a log was read, so that a person can tell whether it was read rightly."""

from dataclasses import dataclass, field
from typing import Literal

from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import Instant

FIELD_NAMES = {
    "date": Text("date", "datum"),
    "time": Text("time", "čas"),
    "ms": Text("milliseconds", "milisekundy"),
    "zone": Text("zone", "pásmo"),
    "owner": Text("device", "zařízení"),
    "point": Text("point", "bod"),
    "value": Text("value", "hodnota"),
    "quality": Text("quality", "kvalita"),
    "event": Text("event", "událost"),
    "marker": Text("marker", "značka"),
    "uncertainty": Text("uncertainty", "nejistota"),
}
_LONG = Text("Columns: {columns}.", "Sloupce: {columns}.")
_WIDE = Text("Columns: {columns}, and one for each point.", "Sloupce: {columns} a po jednom pro každý bod.")
_ZONE = Text("Times are read in {zone}.", "Časy se čtou v pásmu {zone}.")
_OWN_ZONE = Text("Times state their own zone.", "Časy uvádějí pásmo samy.")
_DATE_FROM = {
    "name": Text("The date is taken from the file's name.", "Datum je převzato z názvu souboru."),
    "title": Text("The date is taken from above the header.", "Datum je převzato z řádků nad záhlavím."),
}
_OFFSET = Text("Its clock is corrected by {offset} s.", "Hodiny jsou opraveny o {offset} s.")
_EXACT = Text("Resolution: times count as exact.", "Rozlišení: časy se berou jako přesné.")
_STATED = Text("Resolution: as each row states.", "Rozlišení: jak uvádí každý řádek.")
_COARSE = Text(
    "Resolution: {seconds} s, so a measurement that close to its limit is undetermined.",
    "Rozlišení: {seconds} s; měření, které je takto blízko meze, nelze rozhodnout.",
)
_SAMPLED = Text(
    "Resolution: sampled every {seconds} s, so a change lies between its row and the one before.",
    "Rozlišení: vzorky po {seconds} s; změna leží mezi svým řádkem a předchozím.",
)
_ORDERED = Text("Rows with one time count in their order.", "Řádky se stejným časem platí ve svém pořadí.")
_OPENING = Text("It opens with the state of its points.", "Začíná výchozím stavem bodů.")
_NO_OPENING = Text(
    "It has no opening state: each contact is taken to have been the opposite of its first row.",
    "Nemá výchozí stav: každý kontakt se před svým prvním řádkem považuje za opačný.",
)
_MATCH = Text("{name} → {point}", "{name} → {point}")
_BIT = Text("bit {bit}", "bit č. {bit}")
_INVERTED = Text("inverted", "negace")
_SUGGESTION = Text(
    "{file} matches {reference} with an offset of {offset} s: {changes} changes agree to {spread} s.",
    "{file} se shoduje s {reference} při posunu {offset} s: shodných změn {changes}, rozptyl {spread} s.",
)


@dataclass(frozen=True, slots=True, kw_only=True)
class RowAsRead:
    row: int
    time: Instant
    """With the file's offset added."""
    name: str
    text: str
    """The name and the value as the file writes them."""
    point: str | None
    """None where the name is unknown or ignored."""
    value: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class UnknownName:
    name: str
    rows: int
    suggestion: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class MatchedName:
    """A name in the file that stands for a point by `[recorder_names]`."""

    name: str
    point: str
    invert: bool = False
    bit: int | None = None
    scale: float = 1
    seems_inverted: bool = False
    """The contact is away from its state of rest nearly all the time."""

    @property
    def text(self) -> Text:
        parts = [_MATCH.format(name=self.name, point=self.point)]
        if self.bit is not None:
            parts.append(_BIT.format(bit=self.bit))
        if self.invert:
            parts.append(_INVERTED)
        if self.scale != 1:
            parts.append(Text(f"× {self.scale}", f"× {self.scale}".replace(".", ",")))
        return joined_texts(parts, ", ")


@dataclass(frozen=True, slots=True, kw_only=True)
class FileDescription:
    name: str
    sha256: str
    size: int
    """The hash and the bytes are those of the file as it was given, so of the whole ZIP for its members."""
    offset_s: float = 0
    rows: int = 0
    start: Instant | None = None
    end: Instant | None = None
    layout: Literal["long", "wide"] = "long"
    """A row for each change, or a column for each point."""
    columns: dict[str, str] = field(default_factory=dict)
    """For each field that was read, such as `time`, the title of its column."""
    zone: str | None = None
    """None where the times state their own."""
    date_from: Literal["rows", "name", "title"] = "rows"
    resolution_s: float = 0
    sampled: bool = False
    ordered: bool = False
    """Whether the order of rows with one time counts as evidence."""
    opening_state: bool = True
    points: tuple[str, ...] = ()
    unknown_names: tuple[UnknownName, ...] = ()
    matched_names: tuple[MatchedName, ...] = ()
    first_rows: tuple[RowAsRead, ...] = ()

    def sentences(self) -> list[Text]:
        """One line each on the columns, the clock, the resolution and the opening state."""
        if not self.rows:
            return []
        titles = [
            Text("{field} = {title}", "{field} = {title}").format(field=FIELD_NAMES[name], title=repr(title))
            for name, title in self.columns.items()
        ]
        clock = [_ZONE.format(zone=self.zone) if self.zone else _OWN_ZONE]
        if self.date_from in _DATE_FROM:
            clock.append(_DATE_FROM[self.date_from])
        if self.offset_s:
            clock.append(_OFFSET.format(offset=_signed(self.offset_s)))
        resolution = [self._resolution()]
        if self.ordered and self.resolution_s:
            resolution.append(_ORDERED)
        return [
            (_LONG if self.layout == "long" else _WIDE).format(columns=joined_texts(titles, ", ")),
            joined_texts(clock, " "),
            joined_texts(resolution, " "),
            _OPENING if self.opening_state else _NO_OPENING,
        ]

    def _resolution(self) -> Text:
        if self.resolution_s:
            return (_SAMPLED if self.sampled else _COARSE).format(seconds=self.resolution_s)
        return _STATED if "uncertainty" in self.columns else _EXACT


@dataclass(frozen=True, slots=True, kw_only=True)
class OffsetSuggestion:
    file: str
    reference: str
    offset_s: float
    """The whole offset to give `file`, in place of any that it has."""
    points: tuple[str, ...]
    changes: int
    spread_s: float

    @property
    def text(self) -> Text:
        return _SUGGESTION.format(
            file=self.file,
            reference=self.reference,
            offset=_signed(self.offset_s),
            changes=self.changes,
            spread=self.spread_s,
        )


def _signed(seconds: float) -> Text:
    return Text("{sign}{size}", "{sign}{size}").format(sign="-" if seconds < 0 else "+", size=abs(seconds))
