"""Which point a name in a log stands for, and what to say about a name that stands for none."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

from pzsdiag.core.events import SERVER_OWNER, is_status_point, split_point
from pzsdiag.recorder.logs.values import Coding, Memo
from pzsdiag.site.model import Site
from pzsdiag.site.points import ROLES, is_contact, points_of, slip_for
from pzsdiag.tables.cells import fold, shown
from pzsdiag.tables.remarks import Remarks

_MOST_NAMED = 30
_PART_OF_CROSSING = re.compile(r"lamp\.[^.]+\.ok|barrier\.[^.]+\.(up|down)", re.IGNORECASE)


class Channel(NamedTuple):
    point: str = ""
    """Empty for a name that is ignored or unknown."""
    coding: Coding = Coding()
    unknown: bool = False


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
        return Coding("contact")
    return Coding("count" if role.startswith("axles_") else "number")


class Names:
    def __init__(self, site: Site, skip_unknown: bool) -> None:
        self._site = site
        self._skip_unknown = skip_unknown
        self._roles = points_of(site)
        self._owners = _Spellings(self._roles)
        self._sources = _Spellings(source.id for source in site.source)
        self._mapped = _Spellings(point for source in site.source for point in source.points)
        self._recorder_names = _Spellings(site.recorder_names)
        self._first_spellings: dict[str, str] = {}
        self._channels = Memo(self._resolve)
        self._complaints: dict[str, str] = {}

    def channel(self, name: str) -> Channel:
        return self._channels[name]

    def mention(self, name: str, place: str, remarks: Remarks) -> None:
        """Tells of a row or column left out. A slip in a known name is an error: verdicts would be wrong."""
        if not self.channel(name).unknown:
            return
        if name not in self._complaints:
            self._complaints[name] = self._judge(name, place, remarks)
        if self._complaints[name]:
            remarks.warn(place, self._complaints[name])

    def _judge(self, name: str, place: str, remarks: Remarks) -> str:
        meant = self._slip_for(name)
        if meant and not self._skip_unknown:
            remedy = "Correct it, list it in [recorder_names], or pass --skip-unknown"
            remarks.error(place, f"unknown point {shown(name)}; did you mean {meant}? {remedy}")
            return ""
        if len(self._complaints) >= _MOST_NAMED:
            return "further unknown points are left out of the analysis"
        meant = meant or self._nearest(name)
        hint = f" (did you mean {meant}?)" if meant else ""
        return f"unknown point {shown(name)}{hint} is left out of the analysis"

    def _resolve(self, name: str) -> Channel:
        spelt = self._recorder_names.find(name)
        if not spelt:
            return self._own_channel(name)
        entry = self._site.recorder_names[spelt]
        channel = self._own_channel(entry.point) if entry.point else Channel()
        return channel._replace(coding=Coding(channel.coding.kind, entry.invert, entry.scale))

    def _own_channel(self, name: str) -> Channel:
        written_owner, role = split_point(name)
        owner = self._owners.find(written_owner)
        if owner and (known_role := self._known_role(owner, role)):
            return Channel(f"{owner}.{known_role}", _coding_of(known_role))
        if mapped := self._mapped.find(name):
            return Channel(mapped)
        if role and is_status_point(name.lower()):
            source = self._sources.find(written_owner) or written_owner
            return Channel(name.lower() if source.lower() == SERVER_OWNER else f"{source}.{role.lower()}")
        return Channel(unknown=True)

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

    def _slip_for(self, name: str) -> str:
        """The known point that differs only in punctuation, or by a letter or two of its role."""
        if meant := self._by_letters.get(fold(name)):
            return meant
        written_owner, role = split_point(name)
        if (owner := self._owners.find(written_owner)) and (close := slip_for(role, self._roles[owner])):
            return f"{owner}.{close}"
        return ""

    def _nearest(self, name: str) -> str:
        written_owner, role = split_point(name)
        owner = self._owners.find(written_owner)
        owners = [owner] if owner else get_close_matches(written_owner, list(self._roles), n=5)
        for owner in owners:
            for close in get_close_matches(role.lower(), self._roles[owner], n=1):
                return f"{owner}.{close}"
        return next(iter(get_close_matches(name, list(self._site.recorder_names), n=1)), "")

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        points = [f"{owner}.{role}" for owner, roles in self._roles.items() for role in roles]
        return {fold(name): name for name in (*points, *self._site.recorder_names)}
