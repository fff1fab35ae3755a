"""Each mapped point, and each recorder name, stands for a point that can exist, and is mapped once."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain

from pzsdiag.core.causes import cause_of
from pzsdiag.core.events import CLOCK_ROLE, LINK_ROLE, SERVER_OWNER, split_point
from pzsdiag.core.text import Text
from pzsdiag.site.base import check_id, check_label
from pzsdiag.site.contacts import compile_pattern, named_owner
from pzsdiag.site.loading.draft import SiteDraft
from pzsdiag.site.model import Site
from pzsdiag.site.points import LAMP_ROLE, ROLES, barrier_roles, has_role, is_contact, slip_for
from pzsdiag.site.problems import KINDS, Key, Problem, error_at, quoted, warning_at
from pzsdiag.site.recorder import entries_of
from pzsdiag_drivers.point_settings import PointSettings
from pzsdiag_drivers.settings import bus_conflicts

_LABEL_HINT = Text(
    "a point that no rule reads needs a label", "bod, který nečte žádné pravidlo, potřebuje label"
)
_UNMAPPED_HINT = Text("and no source maps this point", "a tento bod nečte žádný zdroj")
_SLIP_HINT = Text("so no rule reads this point", "takže tento bod nečte žádné pravidlo")
_NO_OWNER = Text("nothing has the id {owner} ({hint})", "nic nemá id {owner} ({hint})")
_NO_ROLE = Text("the {kind} has no role {role} ({hint})", "{kind} nemá roli {role} ({hint})")
_NO_MATCH = Text("matches no contact of this site", "neodpovídá žádnému kontaktu v konfiguraci")
_RULE_ROLES = ("warning", "occupied", "locked", "proceed")


class _Roles:
    """Which points the rules know. Owners come from the draft, so that an invalid one hides no other slip."""

    def __init__(self, draft: SiteDraft, site: Site) -> None:
        self.kinds = {owner: kind for kind in reversed(ROLES) for owner in draft.ids(kind)}
        self._crossings = site.crossings

    def knows(self, owner: str, role: str) -> bool:
        kind = self.kinds.get(owner)
        crossing = self._crossings.get(owner)
        if crossing and role in crossing.other_inputs:
            return True
        if kind == "crossing" and "." in role:
            return not crossing or bool(LAMP_ROLE.fullmatch(role)) or role in barrier_roles(crossing)
        return kind is not None and role in ROLES[kind]

    def points(self, owner: str | None) -> Iterator[str]:
        """Those that the rules know of one owner, or with None of all."""
        owners = self.kinds if owner is None else self.kinds.keys() & {owner}
        for each in owners:
            yield from (f"{each}.{role}" for role in self._of(each))

    def _of(self, owner: str) -> list[str]:
        roles = list(ROLES[self.kinds[owner]])
        if crossing := self._crossings.get(owner):
            roles += [*barrier_roles(crossing), *(f"lamp.{lamp}.ok" for lamp in crossing.lamps)]
            roles += crossing.other_inputs
        return roles

    def is_slip(self, owner: str, role: str) -> bool:
        """Whether a labelled point was meant for a rule. An I/O list labels even a misspelt name."""
        if kind := self.kinds.get(owner):
            barriers = self._crossings.get(owner) if "." in role else None
            return slip_for(role, tuple(barrier_roles(barriers)) if barriers else ROLES[kind]) is not None
        return role in _RULE_ROLES

    def unknown(self, key: Key, point: str, hint: Text) -> Problem:
        owner, role = split_point(point)
        if kind := self.kinds.get(owner):
            cause = _NO_ROLE.format(kind=Text(kind, KINDS[kind]), role=quoted(role), hint=hint)
            return Problem(key, cause, role, self._of(owner))
        return Problem(key, _NO_OWNER.format(owner=quoted(owner), hint=hint), owner, self.kinds)


def mapping_problems(draft: SiteDraft, site: Site) -> Iterator[Problem]:
    roles = _Roles(draft, site)
    mapped_by: dict[str, object] = {}
    # Crossings are wired alike, so a role with the same settings on the same kind of owner is judged once.
    sound: set[tuple[str | None, str, bool, int]] = set()
    for key, source in draft.items("source"):
        if "id" in source and (cause := _name_fault(str(source["id"]), "link")):
            yield Problem((*key, "id"), cause)
        points = source["points"] if isinstance(source["points"], dict) else {}
        for point, settings in points.items():
            owner, _, role = point.partition(".")
            kind = roles.kinds.get(owner)
            if point in mapped_by:
                yield error_at(
                    (*key, "points", point),
                    f"is mapped twice: also by the source {quoted(mapped_by[point])}",
                    f"je zadán dvakrát: také u zdroje {quoted(mapped_by[point])}",
                )
            elif (case := (kind, role, roles.knows(owner, role), id(settings))) not in sound:
                if problem := _point_problem(roles, key, point, settings):
                    yield problem
                elif kind and "." not in role:
                    sound.add(case)
            mapped_by[point] = source.get("id")
    if mapped_by:
        yield from _unwatched(site, mapped_by)
    yield from _other_inputs(site)
    yield from _recorder_names(site, roles, mapped_by)
    yield from _contacts(site, roles, mapped_by)
    yield from (Problem(("source", source), Text(*cause)) for source, cause in bus_conflicts(site.source))


def _unwatched(site: Site, mapped: Collection[str]) -> Iterator[Problem]:
    for crossing in site.crossing:
        sections = [name for each in crossing.approach for name in (each.trigger, each.arrival) if name]
        needed = dict.fromkeys([f"{crossing.id}.warning", *(f"{name}.occupied" for name in sections)])
        if sections and (absent := [point for point in needed if point not in mapped]):
            yield warning_at(
                ("crossing", crossing.id),
                f"no source maps {', '.join(absent)}, so the warning of its trains is not checked in full",
                f"žádný zdroj nečte {', '.join(absent)}, takže výstraha jeho vlaků se neověřuje úplně",
            )


def _other_inputs(site: Site) -> Iterator[Problem]:
    """Under the name of a role, an input would be read by the rules after all."""
    for crossing in site.crossing:
        for name in crossing.other_inputs:
            if has_role(f"{crossing.id}.{name.lower()}"):
                yield error_at(
                    ("crossing", crossing.id, "other_inputs"),
                    f"{quoted(name)} is the name of a role; leave it out here, or call the input otherwise",
                    f"{quoted(name)} je název role; zde jej vynechte, nebo vstup nazvěte jinak",
                )


def _point_problem(roles: _Roles, source: Key, point: str, settings: PointSettings) -> Problem | None:
    key, (owner, role) = (*source, "points", point), split_point(point)
    if not role:
        return error_at(key, 'a point is named "<owner id>.<role>"', 'bod se jmenuje "<id objektu>.<role>"')
    if owner == SERVER_OWNER or role in (LINK_ROLE, CLOCK_ROLE):
        return error_at(
            key,
            "this name is reserved for what the server records about itself and its sources",
            "tento název je vyhrazen pro to, co server zaznamenává o sobě a svých zdrojích",
        )
    if roles.knows(owner, role):
        cause = _kind_fault(role, settings) or (_name_fault(owner, role) if "." in role else None)
        return Problem(key, cause) if cause else None
    if not settings.label:
        return roles.unknown(key, point, _LABEL_HINT)
    if cause := _name_fault(owner, role):
        return Problem(key, cause)
    if roles.is_slip(owner, role):
        return replace(roles.unknown(key, point, _SLIP_HINT), warning=True)
    return None


def _name_fault(owner: str, role: str) -> Text | None:
    try:
        check_id(owner)
        check_label(role)
    except ValueError as error:
        return cause_of(error)
    return None


def _kind_fault(role: str, settings: PointSettings) -> Text | None:
    if is_contact(role):
        if settings.scale != 1 or settings.deadband or settings.add:
            keys = "scale, add" if settings.add else "scale"
            return Text(
                f"{role} is true or false, and takes no {keys} or deadband",
                f"{role} je kontakt a nemá {keys} ani deadband",
            )
    elif settings.is_contact:
        return Text(
            f"{role} is a number: map a whole register or a node, with no bit or invert, and no states",
            f"{role} je číslo: zadejte celý registr nebo uzel, bez bit, invert a states",
        )
    return None


def _contacts(site: Site, roles: _Roles, mapped: Collection[str]) -> Iterator[Problem]:
    """A lag that reached no point would change verdicts in silence, so it is an error."""
    for pattern in site.contacts:
        key, (owner, role) = ("contacts", pattern), split_point(pattern)
        if "*" in pattern:
            points = chain(roles.points(named_owner(pattern)), mapped)
            matching = filter(compile_pattern(pattern).match, points)
            if not any(is_contact(split_point(point)[1]) for point in matching):
                known = [f"{owner}.{each}" for kind in ROLES.values() for each in kind if is_contact(each)]
                meant = "" if "*" in role or pattern in known else pattern
                yield Problem(key, _NO_MATCH, meant, known)
        elif not role:
            yield error_at(
                key,
                'write the name of a point in quotes: "P3376.warning" or "*.occupied"',
                'název bodu pište v uvozovkách: "P3376.warning" nebo "*.occupied"',
            )
        elif not roles.knows(owner, role) and pattern not in mapped:
            yield roles.unknown(key, pattern, _UNMAPPED_HINT)
        elif not is_contact(role):
            yield error_at(
                key,
                f"{role} is a number, and only a contact bounces or lags",
                f"{role} je číslo, a zákmity či zpoždění má jen kontakt",
            )


def _recorder_names(site: Site, roles: _Roles, mapped: Collection[str]) -> Iterator[Problem]:
    entries = ((name, entry) for name, listed in site.recorder_names.items() for entry in entries_of(listed))
    for name, entry in entries:
        if entry.point is None:
            continue
        key, (owner, role) = ("recorder_names", name), split_point(entry.point)
        if not roles.knows(owner, role):
            if entry.point not in mapped:
                yield roles.unknown(key, entry.point, _UNMAPPED_HINT)
        elif entry.invert and not is_contact(role):
            yield error_at(
                key, f"{role} is a number, and cannot be inverted", f"{role} je číslo a nelze je negovat"
            )
        elif entry.bit is not None and not is_contact(role):
            yield error_at(key, f"{role} is a number, and takes no bit", f"{role} je číslo a nemá bit")
        elif entry.scale != 1 and is_contact(role):
            yield error_at(
                key, f"{role} is true or false, and takes no scale", f"{role} je kontakt a nemá scale"
            )
