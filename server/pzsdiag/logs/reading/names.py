"""Which point a name in a log stands for, and what to say about a name that stands for none."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

from pzsdiag.core.events import SERVER_OWNER, is_status_point, split_point
from pzsdiag.core.text import Text
from pzsdiag.logs.reading.description import MatchedName, UnknownName
from pzsdiag.logs.reading.remedies import SKIP_UNKNOWN
from pzsdiag.logs.reading.samples import Samples
from pzsdiag.logs.reading.values import Coding, Memo
from pzsdiag.logs.reading.vocabulary import STOP_NAMES
from pzsdiag.site.model import Site
from pzsdiag.site.points import ROLES, is_contact, points_of, slip_for
from pzsdiag.site.recorder import Entries, RecorderName, entries_of
from pzsdiag.site.roles import POINT_ROLES
from pzsdiag.tables.cells import clean, fold, shown
from pzsdiag.tables.remarks import Remarks

_MOST_NAMED = 30
_MOST_LISTED = 500
_LONGEST_COMPARED = 200
_PART_OF_CROSSING = re.compile(r"lamp\.[^.]+\.ok|barrier\.[^.]+\.(up|down)", re.IGNORECASE)
_SLIP = Text(
    "unknown point {name}; did you mean {meant}? Correct it, list it in [recorder_names], or {remedy}",
    "neznámý bod {name}; nemá to být {meant}? Opravte název, uveďte jej v konfiguraci v [recorder_names], "
    "nebo {remedy}",
)
_LEFT_OUT = Text(
    "unknown point {name}{hint} is left out of the analysis", "neznámý bod {name}{hint} je z rozboru vynechán"
)
_HINT = Text(" (did you mean {meant}?)", " (nemá to být {meant}?)")
_FURTHER = Text(
    "further unknown points are left out of the analysis", "další neznámé body jsou z rozboru vynechány"
)


class Channel(NamedTuple):
    point: str
    coding: Coding = Coding()


class _Spellings:
    """Finds a name in any letter case, unless the case is all that tells two names apart."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._folded: dict[str, str] = {}
        for name in self._exact:
            key = name.strip().casefold()
            self._folded[key] = "" if key in self._folded else name

    def find(self, name: str) -> str:
        return name if name in self._exact else self._folded.get(name.casefold(), "")


def _coding_of(role: str) -> Coding:
    if is_contact(role):
        return Coding("contact", role.rpartition(".")[2])
    return Coding("count" if POINT_ROLES[role].unit == "" else "number")


def _other_inputs(site: Site) -> dict[str, str]:
    """The point of each by its whole name, and by its own where no other crossing has such an input."""
    uses = Counter(split_point(point)[1] for point in site.other_inputs)
    own = {name: point for point in site.other_inputs if uses[name := split_point(point)[1]] == 1}
    return own | {point: point for point in site.other_inputs}


class Names:
    def __init__(self, site: Site, matches: Mapping[str, Entries]) -> None:
        """`matches` are added to the site's `[recorder_names]`."""
        self._site = site
        self._listed = {**site.recorder_names, **matches}
        self._roles = points_of(site, common_contacts=True)
        self._owners = _Spellings(self._roles)
        self._sources = _Spellings(source.id for source in site.source)
        self._mapped = _Spellings(point for source in site.source for point in source.points)
        self._other_inputs = _other_inputs(site)
        self._other_names = _Spellings(self._other_inputs)
        self._recorder_names = _Spellings(self._listed)
        self._first_spellings: dict[str, str] = {}
        self._channels = Memo(self._resolve)
        self.contacts: set[str] = set()
        """The contacts among the points that have been asked for."""

    def channels(self, name: str) -> tuple[Channel, ...]:
        """Several for a packed word, and none for a name that is unknown or ignored."""
        return self._channels[name] or ()

    def matched(self, names: Iterable[str]) -> tuple[MatchedName, ...]:
        """Those of the names that `[recorder_names]` gives a point."""
        return tuple(
            MatchedName(name=name, point=point, invert=coding.invert, bit=coding.bit, scale=coding.scale)
            for name in sorted(set(filter(self._recorder_names.find, map(clean, names))))
            for point, coding in self.channels(name)
        )

    def meet(self, name: str) -> None:
        """Is told each name that stands where an input's name does, before it is looked up."""

    def see(self, samples: Samples) -> None:
        """Is shown all that is read."""

    def is_unknown(self, name: str) -> bool:
        return self._channels[name] is None

    def is_ignored(self, name: str) -> bool:
        return self._channels[name] == ()

    def _resolve(self, name: str) -> tuple[Channel, ...] | None:
        spelt = self._recorder_names.find(name)
        entries = entries_of(self._listed[spelt]) if spelt else (RecorderName(point=name),)
        channels = []
        for entry in entries:
            if entry.point is None:
                continue
            if (channel := self._own_channel(entry.point)) is None:
                return None
            coding = channel.coding._replace(invert=entry.invert, scale=entry.scale, bit=entry.bit)
            channels.append(Channel(channel.point, coding))
            if coding.kind == "contact":
                self.contacts.add(channel.point)
        return tuple(channels)

    def _own_channel(self, name: str) -> Channel | None:
        written_owner, role = split_point(name)
        owner = self._owners.find(written_owner)
        if owner and (known_role := self._known_role(owner, role)):
            return Channel(f"{owner}.{known_role}", _coding_of(known_role))
        if other := self._other_names.find(name):
            return Channel(self._other_inputs[other], Coding("contact"))
        if mapped := self._mapped.find(name):
            return Channel(mapped)
        if role and is_status_point(name.lower()):
            source = self._sources.find(written_owner) or written_owner
            return Channel(name.lower() if source.lower() == SERVER_OWNER else f"{source}.{role.lower()}")
        return None

    def _known_role(self, owner: str, role: str) -> str:
        """Any role of the owner's kind counts, also one that this owner is not described as having."""
        if found := _Spellings(self._all_roles(owner)).find(role):
            return found
        if owner in self._site.crossings and _PART_OF_CROSSING.fullmatch(role):
            kind, part, state = role.split(".")
            part = self._first_spellings.setdefault(f"{owner}.{kind}.{part}".casefold(), part)
            return f"{kind.lower()}.{part}.{state.lower()}"
        return ""

    def _all_roles(self, owner: str) -> tuple[str, ...]:
        own = self._roles[owner]
        return own + next((roles for roles in ROLES.values() if own[0] in roles), ())

    def slip_for(self, name: str) -> str:
        """The known point that differs only in punctuation, or by a letter or two of its role."""
        if meant := self._by_letters.get(fold(name)):
            return meant
        written_owner, role = split_point(name)
        if (owner := self._owners.find(written_owner)) and (close := slip_for(role, self._roles[owner])):
            return f"{owner}.{close}"
        return ""

    def nearest(self, name: str) -> str:
        name = name[:_LONGEST_COMPARED]
        written_owner, role = split_point(name)
        owner = self._owners.find(written_owner)
        owners = [owner] if owner else get_close_matches(written_owner, list(self._roles), n=5)
        for owner in owners:
            for close in get_close_matches(role.lower(), self._roles[owner], n=1):
                return f"{owner}.{close}"
        return next(iter(get_close_matches(name, list(self._listed), n=1)), "")

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        points = [f"{owner}.{role}" for owner, roles in self._roles.items() for role in roles]
        return {fold(name): name for name in (*points, *self._listed)}


class RawNames(Names):
    """With no site, each input of a log is a point under its own name."""

    def __init__(self, site: Site) -> None:
        super().__init__(site, {})
        self._inputs: set[str] = set()
        self.without_values: set[str] = set()

    def meet(self, name: str) -> None:
        if name and name not in STOP_NAMES and self.is_unknown(name) and len(self._inputs) < _MOST_LISTED:
            self._inputs.add(name)
            self.contacts.add(name)
            self.without_values.add(name)
            self._channels.clear()

    def _own_channel(self, name: str) -> Channel | None:
        return Channel(name, Coding("raw")) if name in self._inputs else super()._own_channel(name)

    def see(self, samples: Samples) -> None:
        pairs = set(zip(samples.points, samples.values, strict=True))
        self.contacts -= {point for point, value in pairs if value not in (0, 1, None)}
        self.without_values -= {point for point, value in pairs if value is not None}


class UnknownNames:
    """The names in one file that stand for no point. A slip in a known name is an error, unless skipped."""

    def __init__(self, names: Names, skip_slips: bool, remarks: Remarks) -> None:
        self._names, self._skip_slips, self._remarks = names, skip_slips, remarks
        self._rows: Counter[str] = Counter()
        self._suggestions: dict[str, str] = {}
        self._complaints: dict[str, Text | None] = {}

    def mention(self, name: str, place: Text, rows: int) -> None:
        """Tells of a row or a column that is left out."""
        if not self._names.is_unknown(name):
            return
        self.count(name, rows)
        if name not in self._complaints:
            self._complaints[name] = self._judge(name, place)
        if complaint := self._complaints[name]:
            self._remarks.warn(place, complaint, max(rows, 1))

    def count(self, name: str, rows: int) -> None:
        if name in self._rows or len(self._rows) < _MOST_LISTED:
            self._rows[name] += rows

    def listed(self) -> tuple[UnknownName, ...]:
        return tuple(
            UnknownName(name=name, rows=rows, suggestion=self._suggestions.get(name))
            for name, rows in self._rows.items()
        )

    def _judge(self, name: str, place: Text) -> Text | None:
        slip = self._names.slip_for(name)
        is_named = len(self._complaints) < _MOST_NAMED
        meant = slip or (self._names.nearest(name) if is_named else "")
        if channels := self._names.channels(meant):
            self._suggestions[name] = channels[0].point
        if slip and not self._skip_slips:
            self._remarks.error(place, _SLIP.format(name=shown(name), meant=slip, remedy=SKIP_UNKNOWN))
            return None
        if not is_named:
            return _FURTHER
        return _LEFT_OUT.format(name=shown(name), hint=_HINT.format(meant=meant) if meant else "")
