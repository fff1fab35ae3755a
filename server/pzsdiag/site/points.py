"""The points that the rules know: `<owner id>.<role>`."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from pzsdiag.core.events import split_point
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site
from pzsdiag.site.roles import POINT_ROLES, roles_of

_CROSSING_STATES = roles_of("crossing", "state", "command")
_RELAY_HOUSE = roles_of("crossing", "house")

ROLES: dict[str, tuple[str, ...]] = {
    kind: roles_of(kind, "state", "command", "house")
    for kind in ("crossing", "section", "indicator", "signal", "switch", "route")
}
"""By the kind of owner. A crossing also has `lamp.<id>.ok`, `barrier.<id>.up` and `barrier.<id>.down`."""

COMMON_BARRIER = "all"
"""`barrier.all.up` and `barrier.all.down` are one contact for all booms."""

_ADDED_LATER = {"lights", "switched_out"}
"""A site that is older than these roles may have a point of its own with a like name, such as `light`."""
_DIGITS = re.compile(r"\d+")
LAMP_ROLE = re.compile(r"lamp\.([^.]+)\.ok")
MEASUREMENTS = frozenset(name for name, role in POINT_ROLES.items() if role.unit is not None)


def is_contact(role: str) -> bool:
    """Whether a role that the rules know is true or false, as opposed to a measurement or a count."""
    return role not in MEASUREMENTS


def has_role(point: str) -> bool:
    role = split_point(point)[1]
    return role in POINT_ROLES or role.startswith(("barrier.", "lamp."))


def is_known_contact(point: str) -> bool:
    """Whether the rules read this point as true or false. A point that only has a label may hold anything."""
    return has_role(point) and is_contact(split_point(point)[1])


def role_key(point: str) -> str:
    """Its role as `POINT_ROLES` lists it, which is without the id of a barrier or a lamp."""
    first, *rest = split_point(point)[1].split(".")
    return ".".join([first, *rest[-1:]])


def at_rest(point: str) -> float | None:
    """The value of a contact at rest; None where its role gives none."""
    role = POINT_ROLES.get(role_key(point))
    return role.normal if role else None


@lru_cache(maxsize=4096)
def slip_for(role: str, known: tuple[str, ...]) -> str | None:
    """The known role that differs by a letter or two. `door2` is another door, not a slip for `door`."""
    close = get_close_matches(role[:200].lower(), set(known) - _ADDED_LATER, cutoff=0.8)
    return next((each for each in close if _DIGITS.findall(each) == _DIGITS.findall(role)), None)


def boom_names(crossing: Crossing) -> tuple[str, ...]:
    """Each boom, and then the one contact for all of them."""
    return tuple(dict.fromkeys((*crossing.barrier_ids, COMMON_BARRIER))) if crossing.barriers else ()


def barrier_roles(crossing: Crossing) -> list[str]:
    return [f"barrier.{boom}.{end}" for boom in boom_names(crossing) for end in ("up", "down")]


def points_of(site: Site, *, common_contacts: bool = False) -> dict[str, tuple[str, ...]]:
    """For each owner, every role that it may have, in the order of display.

    The contacts for all booms are among them where a source maps them, or everywhere with `common_contacts`.
    """
    mapped = mapped_parts(site)
    roles = {
        crossing.id: _crossing_roles(crossing, mapped.get(crossing.id, []), common_contacts)
        for crossing in site.crossing
    }
    for kind in ("section", "indicator", "signal", "switch", "route"):
        roles |= {owner.id: ROLES[kind] for owner in getattr(site, kind)}
    return roles | {signal.id: ("shunt",) for signal in site.signal if signal.kind == "shunt"}


def _crossing_roles(crossing: Crossing, mapped: list[str], common_contacts: bool) -> tuple[str, ...]:
    states = [role for role in _CROSSING_STATES if role != "positive" or crossing.has_white_light]
    barriers = [
        role
        for role in barrier_roles(crossing)
        if common_contacts or role in mapped or role.split(".")[1] in crossing.barrier_ids
    ]
    return (*states, *barriers, *lamp_roles(crossing, mapped), *_RELAY_HOUSE)


def lamp_roles(crossing: Crossing, mapped: Iterable[str]) -> tuple[str, ...]:
    """One for each of its light heads, whether it is declared or only among the `mapped` roles."""
    declared = (f"lamp.{lamp}.ok" for lamp in crossing.lamps)
    return tuple(dict.fromkeys([*declared, *filter(LAMP_ROLE.fullmatch, mapped)]))


def mapped_parts(site: Site) -> dict[str, list[str]]:
    """A lamp, or a contact for all booms, need not be declared: mapping it is enough."""
    parts: dict[str, list[str]] = {}
    for source in site.source:
        for point in source.points:
            if point.endswith((".ok", f".{COMMON_BARRIER}.up", f".{COMMON_BARRIER}.down")):
                owner, role = split_point(point)
                parts.setdefault(owner, []).append(role)
    return parts
