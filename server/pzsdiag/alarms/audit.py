"""The entry of the audit log: one action of an operator, or the expiry of one."""

import secrets
import time
from dataclasses import dataclass
from typing import Literal

from pzsdiag.alarms.model import Action
from pzsdiag.core.times import Instant

AlarmActionName = Literal[
    "acknowledge",
    "shelve",
    "unshelve",
    "shelf-expired",
    "maintenance-open",
    "maintenance-close",
    "maintenance-expired",
]
AccountActionName = Literal[
    "login",
    "login-failed",
    "logout",
    "user-add",
    "user-remove",
    "user-password",
    "user-role",
    "token-add",
    "token-remove",
]
ActionName = AlarmActionName | AccountActionName


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditEntry:
    id: str
    time: Instant
    by: str
    action: ActionName
    target: str
    """The id of the alarm or crossing, or the name of the account or token."""
    note: str = ""
    detail: str = ""
    crossings: tuple[str, ...] = ()


def audit_entry(
    name: ActionName, action: Action, target: str, detail: str = "", crossings: tuple[str, ...] = ()
) -> AuditEntry:
    return AuditEntry(
        # Keeps entries of one instant in order, and needs no counter shared with the commands.
        id=f"{time.time_ns():016x}{secrets.token_hex(3)}",
        time=action.time,
        by=action.by,
        action=name,
        target=target,
        note=action.note,
        detail=detail,
        crossings=crossings,
    )
