"""The site file: short, and with the evidence for each learned line beside it."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import NamedTuple

from pzsdiag.core.events import split_point
from pzsdiag.core.text import Language, Text, date_text
from pzsdiag.core.times import SECOND, parse_zone, to_datetime
from pzsdiag.logs.learning.description import ANSWERED, Approach, Case, Description, Line, Role
from pzsdiag.logs.learning.hints import own_role
from pzsdiag.logs.learning.inputs import Contact
from pzsdiag.site.base import MAX_NAME_LENGTH
from pzsdiag.site.points import has_role
from pzsdiag.site.toml import toml_value

_WIDTH = 110
_UNFIT = re.compile(r"[\x00-\x1f\x7f-\x9f\\\u2028\u2029]")

_HEADING = Text(
    "Learned from {files}: {warnings} warnings from {start} to {end}. Each comment gives the evidence for "
    "its line. Check the file against the crossing's table and drawings before you rely on it.",
    "Odvozeno ze záznamu {files}: {start} až {end}, počet výstrah {warnings}. Komentáře uvádějí, o co se "
    "řádek opírá. Než se na soubor spolehnete, porovnejte jej s tabulkou přejezdu a s výkresy.",
)
_TRACK = Text(
    "Track {number}, with its sections in order: {forward} trains ran this way, and {backward} in reverse.",
    "Kolej {number}, úseky v pořadí: počet vlaků tímto směrem {forward}, opačným {backward}.",
)
_SHORT = Text("trains run through it in seconds", "vlaky jej projedou za několik sekund")
_PULSE = Text("a brief pulse for each train", "krátký impulz pro každý vlak")
_ONE_SENSE = Text("leaving trains do not move it", "odjíždějící vlaky jej neovlivní")
_TYPE = Text(
    "the category is assumed; Z means that booms were found, B a white light",
    "kategorie je předpoklad; Z znamená nalezené závory, B pozitivní signál",
)
_GIVEN = Text("as you gave it", "podle vašeho zadání")
_BOOMS = Text("by their contacts below", "podle jejich kontaktů níže")
_SPEEDS = Text(
    "Add the line speed to each approach, as in `speeds = 80`, to decide warnings that are barely too short.",
    "Doplňte ke každému směru traťovou rychlost, například `speeds = 80`, aby se rozhodly i těsné případy.",
)
_VIA = Text("every train passed it on the way", "projel jím každý vlak")
_OTHERS = Text(
    "Inputs with no role. They are recorded and drawn, and no rule reads them.",
    "Vstupy bez přiřazené funkce. Zaznamenávají se a kreslí, ale žádné pravidlo je nečte.",
)
_OCCUPIED = Text(
    "free at {rest}; {trains} trains passed it in order",
    "volný při {rest}; v pořadí jím projelo vlaků: {trains}",
)
_NO_CONTACT = Text("no contact", "není kontakt")
_AS_READ = Text("as the log was read", "jak byl záznam přečten")


class _Entry(NamedTuple):
    """What one input stands for in `[recorder_names]`."""

    contact: Contact
    point: str
    invert: bool = False
    evidence: Text | None = None
    is_suggested: bool = False

    @property
    def value(self) -> object:
        keys: dict[str, object] = {"point": self.point}
        if self.contact.bit is not None:
            keys["bit"] = self.contact.bit
        if self.invert:
            keys["invert"] = True
        return keys if len(keys) > 1 else self.point


def is_learned(text: str) -> bool:
    """Whether a file began as a proposal, as opposed to being written by hand."""
    return text.startswith(tuple(f"# {each.partition('{')[0]}" for each in (_HEADING.en, _HEADING.cs)))


class SiteFile:
    def __init__(self, case: Case, description: Description, language: Language) -> None:
        self._case, self._description, self._language = case, description, language
        self._ids: dict[Contact, str] = {}
        taken = {case.crossing.casefold(), "pzsdiag"}
        for section in description.sections:
            owner, role = split_point(section.name)
            self._ids[section] = _unique(owner if role == "occupied" else section.name, taken, dots=False)
        placed, taken = description.placed, set()
        self._others = {
            contact: _unique(name.removeprefix(f"{case.crossing}."), taken, dots=True)
            for name, contact in case.inputs.contacts.items()
            if contact not in placed
        }

    @property
    def roles(self) -> dict[str, str]:
        """The point of each input that has a role."""
        sections = {section.name: f"{name}.occupied" for section, name in self._ids.items()}
        return sections | {role.contact.name: self._point(role) for role in self._description.roles}

    def text(self) -> str:
        lines = self._description.lines
        blocks: list[Iterable[str]] = [
            self._heading(),
            *(self._sections(number, line) for number, line in enumerate(lines)),
            self._crossing(),
            self._comment(_SPEEDS),
            *(self._approach(each) for line in lines for each in line.approaches),
            self._recorder(),
            self._names(),
        ]
        return "\n\n".join(text for block in blocks if (text := "\n".join(block))) + "\n"

    def _heading(self) -> Iterator[str]:
        inputs = self._case.inputs
        zone = parse_zone(inputs.timezone) if inputs.timezone else UTC
        start, end = (date_text(to_datetime(time, zone)) for time in (inputs.start, inputs.end))
        warnings = len(self._case.warning.spells)
        yield from self._comment(_HEADING.format(files=inputs.files, warnings=warnings, start=start, end=end))
        yield "format = 1"
        if inputs.timezone:
            yield self._line("timezone", inputs.timezone, _AS_READ)

    def _sections(self, number: int, line: Line) -> Iterator[str]:
        forward, backward = len(line.track.forward), len(line.track.backward)
        yield from self._comment(_TRACK.format(number=number + 1, forward=forward, backward=backward))
        for section in line.sections:
            yield "[[section]]"
            yield self._line("id", self._ids[section])
            if number:
                yield self._line("track", number)
            if section in line.treadles:
                yield self._line("kind", "treadle", _PULSE)
            if senses := line.treadles.get(section):
                yield self._line("senses", senses, _ONE_SENSE)
            if section is line.approaches[0].arrival and line.road != "overlap":
                was_asked = line.approaches[0].arrival_evidence is ANSWERED
                yield self._line("road", line.road, ANSWERED if was_asked else _SHORT)

    def _crossing(self) -> Iterator[str]:
        description = self._description
        has_white = any(role.role == "positive" for role in description.roles)
        yield "[[crossing]]"
        yield self._line("id", self._case.crossing)
        kind = ("Z" if description.entry_booms else "S") + ("B" if has_white else "")
        yield self._line("type", f"PZS 3{kind}", _TYPE)
        yield self._line("printed", {"tL": self._case.warning_time / SECOND}, _GIVEN)
        if description.entry_booms:
            booms = {"entry": description.entry_booms, "exit": description.exit_booms}
            yield self._line("barriers", {kind: names for kind, names in booms.items() if names}, _BOOMS)
        if description.released_by_approach:
            yield self._line("released_by", "approach", ANSWERED)
        if self._others:
            yield from self._comment(_OTHERS)
            yield "other_inputs = ["
            yield from _filled(f"{toml_value(label)}," for label in self._others.values())
            yield "]"

    def _approach(self, approach: Approach) -> Iterator[str]:
        trigger = self._ids[approach.trigger]
        yield "[[crossing.approach]]"
        yield self._line("id", f"{Text('from', 'od')[self._language]} {trigger}")
        yield self._line("trigger", trigger, approach.trigger_evidence)
        if approach.via:
            yield self._line("via", [self._ids[section] for section in approach.via], _VIA)
        yield self._line("arrival", self._ids[approach.arrival], approach.arrival_evidence)
        if approach.deferral_s:
            yield self._line("tzvs", approach.deferral_s, approach.deferral_evidence)

    def _recorder(self) -> Iterator[str]:
        if settings := self._case.inputs.recorder.model_dump(exclude_defaults=True):
            yield "[recorder]"
            yield from (self._line(key, value, _AS_READ) for key, value in settings.items())

    def _names(self) -> Iterator[str]:
        yield "[recorder_names]"
        words: dict[str, list[_Entry]] = {}
        for entry in self._entries():
            if entry.contact.bit is None:
                yield _hidden(entry) + self._line(_key(entry.contact.name), entry.value, entry.evidence)
            else:
                words.setdefault(entry.contact.source, []).append(entry)
        for name, entries in words.items():
            yield f"{_key(name)} = ["
            for entry in entries:
                yield f"  {_hidden(entry)}{toml_value(entry.value)},{self._remark(entry.evidence)}"
            yield "]"
        for name in self._case.inputs.others:
            if not own_role(name, self._case.crossing):
                yield self._line(_key(name), {"ignore": True}, _NO_CONTACT)

    def _entries(self) -> Iterator[_Entry]:
        for line in self._description.lines:
            for section in line.sections:
                trains = sum(section in train for train in line.track.trains)
                evidence = _OCCUPIED.format(rest=section.rest, trains=trains)
                yield _Entry(section, f"{self._ids[section]}.occupied", bool(section.rest), evidence)
        for role in self._description.roles:
            yield _Entry(role.contact, self._point(role), role.invert, role.evidence)
        for role in self._description.suggestions:
            yield _Entry(role.contact, self._point(role), role.invert, role.evidence, is_suggested=True)
        for contact, label in self._others.items():
            point = f"{self._case.crossing}.{label}"
            if contact.bit is not None or contact.name not in (label, point):
                yield _Entry(contact, point)

    def _point(self, role: Role) -> str:
        return f"{self._case.crossing}.{role.role}"

    def _line(self, key: str, value: object, evidence: Text | None = None) -> str:
        return f"{key} = {toml_value(value)}{self._remark(evidence)}"

    def _remark(self, evidence: Text | None) -> str:
        return f"  # {_UNFIT.sub(' ', evidence[self._language])}" if evidence else ""

    def _comment(self, text: Text) -> list[str]:
        plain = _UNFIT.sub(" ", text[self._language])
        return textwrap.wrap(plain, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _unique(name: str, taken: set[str], *, dots: bool) -> str:
    """The name as an id or a label, changed only where a site would refuse it."""
    fit = _UNFIT.sub("_", name if dots else name.replace(".", "_"))[: MAX_NAME_LENGTH - 20].strip() or "input"
    if has_role(f"crossing.{fit.lower()}"):
        fit = f"input {fit}"
    unique, number = fit, 1
    while unique.casefold() in taken:
        number += 1
        unique = f"{fit} ({number})"
    taken.add(unique.casefold())
    return unique


def _hidden(entry: _Entry) -> str:
    """A role that is only suggested is written as a comment."""
    return "# " if entry.is_suggested else ""


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def _filled(items: Iterable[str]) -> Iterator[str]:
    """Lines that break only between items."""
    line = " "
    for item in items:
        if line.strip() and len(line) + len(item) >= _WIDTH:
            yield line
            line = " "
        line += f" {item}"
    yield line
