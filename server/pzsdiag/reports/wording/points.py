"""What points and their states are called."""

from collections.abc import Iterable
from dataclasses import replace

from pzsdiag.core.events import Event, split_point
from pzsdiag.core.text import Language, Text
from pzsdiag.reports.wording.quantities import quantity
from pzsdiag.site.model import Site
from pzsdiag.site.points import has_role
from pzsdiag.site.roles import POINT_ROLES, TREADLE, PointRole

NO_DATA = Text("no data", "bez dat")
_CHANGE, _BASELINE = Text("change", "změna"), Text("first value", "výchozí stav")


def role_of(point: str, site: Site | None = None) -> PointRole:
    """A point that no rule reads is shown by its own name, with its values as numbers."""
    owner, role = split_point(point)
    if site and role == "occupied" and owner in site.sections and site.sections[owner].kind == "treadle":
        return TREADLE
    if role in POINT_ROLES:
        return POINT_ROLES[role]
    match role.split("."):
        case [kind, name, state] if (known := POINT_ROLES.get(f"{kind}.{state}")) and known.off:
            return replace(known, name=known.name.format(id=name), off=known.off.format(id=name))
        case _ if site and owner in site.crossings and role in site.crossings[owner].other_inputs:
            return unread_contact(role)
        case _:
            return PointRole("", Text(role, role), normal=None, unit="")


def unread_contact(name: str) -> PointRole:
    """A contact that no rule reads has no words for its states, and no known state of rest."""
    return PointRole("", Text(name, name), Text(f"{name} = 0", f"{name} = 0"), normal=None)


def input_name(point: str, site: Site) -> str:
    """A crossing's input with no role goes by the name that its recorder gives it, and by its label."""
    owner, role = split_point(point)
    if has_role(point):
        return point
    name = role if owner in site.crossings else point
    label = next((each.points[point].label for each in site.source if point in each.points), None)
    return f"{name} ({label})" if label and label != name else name


def value_text(point: str, value: float | None, language: Language) -> str:
    if value is None:
        return NO_DATA[language]
    return quantity(value, role_of(point).unit or "", language)


def state_text(point: str, value: float | None, site: Site | None = None) -> Text:
    """A contact in words, `free`; anything else with its name, `battery voltage: 24.5 V`."""
    role = role_of(point, site)
    if role.owner and role.off and value is not None:
        return role.name if value else role.off
    return Text(
        f"{role.name.en}: {value_text(point, value, 'en')}",
        f"{role.name.cs}: {value_text(point, value, 'cs')}",
    )


def kind_of_event(event: Event) -> Text:
    if event.value is None:
        return NO_DATA
    return _BASELINE if event.baseline else _CHANGE


def command_names(commands: Iterable[str]) -> list[Text]:
    return [role_of(f".{role}").name for role in dict.fromkeys(commands)]
