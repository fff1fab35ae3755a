"""Roles, and the identity that a request acts under."""

from dataclasses import dataclass
from typing import Literal, get_args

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


@dataclass(frozen=True, slots=True)
class Identity:
    name: str
    role: Role
    kind: Literal["local", "user", "token"]

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


LOCAL = Identity("local", "admin", "local")
"""Whoever sits at the machine, while there is no account."""
