"""Roles, and the identity that a request acts under."""

import unicodedata
from dataclasses import dataclass
from typing import Literal, get_args

from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.text import Text
from pzsdiag.site.services import Role as Role

ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that the ones before it may."""
ROLE_NAMES: dict[str, Text] = {
    "viewer": Text("viewer", "pozorovatel"),
    "dispatcher": Text("dispatcher", "dispečer"),
    "maintainer": Text("maintainer", "udržující zaměstnanec"),
    "admin": Text("admin", "správce"),
}
LONGEST_NAME = 100
_BAD_DISPLAY_NAME = Text(
    "a display name has at most {most} characters, all of them printable",
    "zobrazované jméno smí mít nejvýše {most} znaků, a to jen tisknutelných",
)


@dataclass(frozen=True, slots=True)
class Identity:
    name: str
    role: Role
    kind: Literal["local", "user", "token", "sign-on"]
    display_name: str = ""
    """Such as "Jiří Novák". The records hold `name`."""

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    @property
    def may_lift_measures(self) -> bool:
        """Whoever repairs a crossing does not also decide that trains may run over it as usual."""
        return self.role in ("dispatcher", "admin")


LOCAL = Identity("local", "admin", "local")
"""Whoever sits at the machine, while there is no account."""


def tidy_display_name(name: str) -> str:
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if len(tidy) > LONGEST_NAME or not tidy.isprintable():
        raise RefusalError(_BAD_DISPLAY_NAME.format(most=LONGEST_NAME))
    return tidy
