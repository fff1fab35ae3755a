"""Single sign-on: a proxy has logged a person in, and names them and their groups in headers."""

import hmac
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote

from pzsdiag.accounts.roles import LOCAL, LONGEST_NAME, ROLES, Identity, tidy_display_name
from pzsdiag.alarms.audit import COMMAND_LINE, SIGNAL
from pzsdiag.core.errors import InputError
from pzsdiag.core.events import SERVER_OWNER
from pzsdiag.core.refusals import RefusalError
from pzsdiag.core.secrets import read_secret
from pzsdiag.core.text import Text
from pzsdiag.site.services import SignOnSettings

SECRET_HEADER = "X-Pzsdiag-Secret"

_RESERVED_NAMES = {name.casefold() for name in (LOCAL.name, SERVER_OWNER, COMMAND_LINE, SIGNAL)}
_NOT_VOUCHED = Text(
    "a sign-on counts only from a trusted proxy, with the right secret in {header}",
    "jednotné přihlášení platí jen od důvěryhodné proxy a se správným tajemstvím v hlavičce {header}",
)
_REPEATED = Text(
    "the header {header} came twice; the proxy must replace it, and not add to it",
    "hlavička {header} přišla dvakrát; proxy ji musí nahradit, ne přidat",
)
_BAD_NAME = Text(
    "the header {header} must hold a name in UTF-8 that the audit log does not reserve",
    "hlavička {header} musí obsahovat jméno v UTF-8, které není vyhrazeno pro protokol obsluhy",
)
_NO_GROUP = Text(
    "{name} is in no group that has a role in pzsdiag",
    "{name} není v žádné skupině, která má v pzsdiag roli",
)


class NotSignedOnError(RefusalError):
    """The headers do not prove who is calling."""


class NoRoleError(RefusalError):
    """The person is known, but is in no group that has a role."""


@dataclass(frozen=True, slots=True)
class SignOn:
    settings: SignOnSettings
    secret: str = field(repr=False)

    @classmethod
    def of(cls, settings: SignOnSettings | None) -> Self | None:
        """Raises InputError if the secret is not set."""
        if settings is None:
            return None
        # A header loses the spaces around it, so a blank secret would match a missing one.
        secret = (read_secret(settings.secret_env, None, "server.sign_on") or "").strip()
        if not secret:
            raise InputError(f"server.sign_on: the environment variable {settings.secret_env} is blank")
        return cls(settings, secret)

    def identify(self, headers: Mapping[str, Sequence[str]], *, from_proxy: bool) -> Identity | None:
        """None if no user is named. `headers` has all the values of each header, by its lower-case name."""

        def value_of(header: str | None) -> str:
            values = headers.get((header or "").lower(), [""])
            if len(values) > 1:
                raise NotSignedOnError(_REPEATED.format(header=header or ""))
            return values[0].strip()

        settings = self.settings
        if not (name := value_of(settings.user_header)):
            return None
        if not (from_proxy and hmac.compare_digest(_bytes(value_of(SECRET_HEADER)), _bytes(self.secret))):
            raise NotSignedOnError(_NOT_VOUCHED.format(header=SECRET_HEADER))
        if len(name) > LONGEST_NAME or not name.isprintable() or name.casefold() in _RESERVED_NAMES:
            raise NotSignedOnError(_BAD_NAME.format(header=settings.user_header))
        groups = {
            group.strip() for group in value_of(settings.groups_header).split(settings.groups_separator)
        }
        roles = [role for group, role in settings.roles.items() if group in groups]
        if not roles:
            raise NoRoleError(_NO_GROUP.format(name=name))
        role = max(roles, key=ROLES.index)
        return Identity(name, role, "sign-on", _display_name(value_of(settings.name_header)))


def _display_name(value: str) -> str:
    """Some proxies percent-encode what is not ASCII. A garbled name keeps nobody from their work."""
    try:
        return tidy_display_name(unquote(value))
    except RefusalError:
        return ""


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
